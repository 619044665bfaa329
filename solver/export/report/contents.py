"""What a report says, in the order that a manager wants it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.line_file import dumps
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.notes import Kind, Note
from solver.export.headline import basis, tiles
from solver.export.pictures.sheet import diagram_svg
from solver.export.report.answer import in_words, question
from solver.export.report.assumptions import assumptions
from solver.export.report.charts import charts
from solver.export.report.parts import Heading, Paragraph, Part, Picture, Report, Rows, Tiles
from solver.export.report.studies import Section, section
from solver.export.results import summary_tables, system_text, system_title, table_text
from solver.export.source import Source
from solver.export.wording import CAUTIONS, note_text, plain_words
from solver.release import VERSION
from solver.run.driver import SAMPLES, solve
from solver.run.result import Result
from solver.study.headline import listed
from solver.study.scenarios import Scenarios, compare_scenarios
from solver.study.workers.opening import open_pool

_MOST_CAUTIONS = 2  # Beside the answer. The last section has them all.
_SYMBOLS = {
    "source": "an arrow in a circle is where parts arrive",
    "transistor": "a transistor is a station of machines",
    "capacitor": "two plates are a station's queue and work in progress",
    "buffer": "a ribbed box is a queue",
    "operators": "a battery is a pool of people",
    "ground": "a ground is where parts leave",
}


def report_of(source: Source) -> Report:
    result, studies, notes = _findings(source)
    sections = [found for study in studies if (found := section(study, source.diagram))]
    notes = list(dict.fromkeys([*notes, *(note for each in sections for note in each.notes)]))
    diagram, today = laid_out(source.diagram), date.today()
    parts = [
        *_headed("The question", question(diagram, result, [each.question for each in sections])),
        *_headed("The answer", _answer(result, sections, notes)),
        *_headed("Diagram", _sheets(diagram)),
        *(part for each in sections for part in each.parts),
        *_headed(f"Charts{' of the line as drawn' * bool(sections)}", charts(result)),
        *_headed(f"Tables{' of the line as drawn' * bool(sections)}", _tables(result)),
        *assumptions(diagram, result, notes),
    ]
    byline = f"{today.day} {today:%B %Y}. Made with Wipscope {VERSION}."
    return Report(diagram.title or "Wipscope report", byline, parts, dumps(diagram))


def _findings(source: Source) -> tuple[Result, list[object], Sequence[Note]]:
    """With scenarios, their base is the result, so that no figure has two values in one report.

    They are always run here: the window's comparison may have another base than the diagram as it stands.
    """
    studies = [study for study in source.studies if not isinstance(study, Scenarios)]
    scenarios, failures = None, []
    if source.diagram.scenarios:
        with open_pool(source.workers) as pool:
            progress = source.progress.part(0.0, 0.9)
            try:
                scenarios = compare_scenarios(source.diagram, check=source.check, workers=pool, progress=progress)
            except InputError as error:  # If the fault is not a scenario's, the run below meets it too.
                failures = [Note(Kind.INCOMPLETE, f"The scenarios are left out. {each}") for each in error.problems]
    if scenarios is None or (base := scenarios.base.result) is None:
        result = source.result()
        return result, studies, [*failures, *result.notes]
    if not base.netlist.settings.steady:
        base = replace(base, trace=solve(base.netlist, 0, SAMPLES, source.progress.part(0.9, 1.0)).trace)
    return base, [scenarios, *studies], ()


def _headed(heading: str, parts: Iterator[Part]) -> list[Part]:
    found = list(parts)
    return [Heading(heading), *found] if found else []


def _answer(result: Result, sections: Sequence[Section], notes: Sequence[Note]) -> Iterator[Part]:
    """Put before the figures whatever may make them misleading."""
    cautions = sorted((note for note in notes if note.is_warning), key=lambda note: CAUTIONS.index(note.kind))
    yield from (Paragraph(note_text(note), "warning") for note in cautions[:_MOST_CAUTIONS])
    if more := len(cautions[_MOST_CAUTIONS:]):
        yield Paragraph(f"The last section has {more:,} more warning{'s' * (more > 1)}.", "faint")
    answers = [plain_words(each.answer) for each in sections if each.answer]
    yield from (Paragraph(text, "finding") for text in answers)
    if answers:
        yield Heading("The line as drawn", minor=True)
    yield Paragraph(in_words(result), "plain" if answers else "finding")
    if result.evidence:
        yield Paragraph(plain_words(result.evidence))
    if headline := tiles(result):
        yield Tiles(headline)
    yield Paragraph(basis(result), "faint")


def _sheets(diagram: Diagram) -> Iterator[Part]:
    types = {block.type for _, block in diagram.sheet.walk()}
    meanings = [meaning for kind, meaning in _SYMBOLS.items() if kind in types]
    key = f"The line is drawn as a circuit, in which parts follow the arrows: {listed(meanings)}."
    yield Picture(diagram_svg(diagram), key if "transistor" in types else "")
    for path, block in diagram.sheet.walk():
        if block.inside is not None:
            yield Heading(f"Inside {'/'.join(path)}", minor=True)
            yield Picture(diagram_svg(diagram, path))


def _tables(result: Result) -> Iterator[Part]:
    if figures := system_text(result):
        yield Rows([(system_title(result), ""), *figures])
    yield from (Rows(rows) for table in summary_tables(result) if len(rows := table_text(result, table)) > 1)
