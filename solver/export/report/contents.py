"""What a report says, in the order that a manager wants it."""

from collections.abc import Iterator
from datetime import date

from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.line_file import dumps
from solver.diagram.model import Diagram
from solver.export.headline import basis, tiles
from solver.export.pictures.sheet import diagram_svg
from solver.export.report.answer import in_words, question
from solver.export.report.assumptions import assumptions
from solver.export.report.charts import charts
from solver.export.report.parts import Heading, Paragraph, Part, Picture, Report, Rows, Tiles
from solver.export.results import summary_tables, system_text, system_title, table_text
from solver.export.source import Source
from solver.export.wording import CAUTIONS, note_text, plain_words
from solver.release import VERSION
from solver.run.result import Result

_MOST_CAUTIONS = 2  # Beside the answer. The last section has them all.


def report_of(source: Source) -> Report:
    result, diagram, today = source.result(), laid_out(source.diagram), date.today()
    parts = [
        Heading("The question"),
        *question(diagram, result),
        *_section("The answer", _answer(result)),
        *_section("Diagram", _sheets(diagram)),
        *_section("Charts", charts(result)),
        *_section("Tables", _tables(result)),
        *assumptions(diagram, result, result.notes),
    ]
    byline = f"{today.day} {today:%B %Y}. Made with Wipscope {VERSION}."
    return Report(diagram.title or "Wipscope report", byline, parts, dumps(diagram))


def _section(heading: str, parts: Iterator[Part]) -> list[Part]:
    found = list(parts)
    return [Heading(heading), *found] if found else []


def _answer(result: Result) -> Iterator[Part]:
    """Put before the figures whatever may make them misleading."""
    cautions = sorted((note for note in result.notes if note.is_warning), key=lambda note: CAUTIONS.index(note.kind))
    yield from (Paragraph(note_text(note), "warning") for note in cautions[:_MOST_CAUTIONS])
    if more := len(cautions[_MOST_CAUTIONS:]):
        yield Paragraph(f"The last section has {more:,} more warning{'s' * (more > 1)}.", "faint")
    if words := in_words(result):
        yield Paragraph(words, "finding")
    if result.evidence:
        yield Paragraph(plain_words(result.evidence))
    if headline := tiles(result):
        yield Tiles(headline)
    yield Paragraph(basis(result), "faint")


def _sheets(diagram: Diagram) -> Iterator[Part]:
    yield Picture(diagram_svg(diagram))
    for path, block in diagram.sheet.walk():
        if block.inside is not None:
            yield Heading(f"Inside {'/'.join(path)}", minor=True)
            yield Picture(diagram_svg(diagram, path))


def _tables(result: Result) -> Iterator[Part]:
    if figures := system_text(result):
        yield Rows([(system_title(result), ""), *figures])
    yield from (Rows(rows) for table in summary_tables(result) if len(rows := table_text(result, table)) > 1)
