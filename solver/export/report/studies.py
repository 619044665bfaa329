"""A report's sections on scenarios and the other studies, and what each adds to its question and its answer."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import singledispatch
from typing import NamedTuple

import numpy as np

from palette.values.typed_input import as_typed
from solver.diagram.model import Diagram
from solver.engine.notes import Note
from solver.export import decisions
from solver.export.captions import CHOICE_LABELS, caption_of
from solver.export.pictures.bars import Bar, Segment, bars_svg
from solver.export.pictures.chart import charts_svg
from solver.export.pictures.colours import STATE_COLOURS
from solver.export.report.parts import WIDTH, Heading, Paragraph, Part, Picture, Rows
from solver.export.results import Chart
from solver.export.wording import note_text, plain_words
from solver.study.headline import heading, listed, words, written
from solver.study.optimize.optimum import Optimum
from solver.study.scenarios import BETTER, HIGHER, LOWER, MIXED, SAME, TOO_CLOSE, UNKNOWN, WORSE, Scenarios
from solver.study.staffing.plan import StaffingPlan
from solver.study.tornado import Tornado
from solver.study.variants import Values
from solver.study.wip_curve import WipCurve

_MOST_NAMED = 6
_MOST_CHARTS = 3
_MOST_BARS = 12
_HEIGHT = 200
_BLUE, _ORANGE, _GREY = "#0072b2", STATE_COLOURS["blocked"], STATE_COLOURS["off"]
_AGAINST = "The word under a figure compares it with the base."
_PAIRED = f"{_AGAINST} All ran on the same random numbers, so a difference can be sure even where intervals overlap."
_VERDICTS = {
    BETTER: "The line runs better with {}.",
    MIXED: "The line gains in some ways and loses in others with {}.",
    WORSE: "The line runs worse with {}.",
    TOO_CLOSE: "The effect of {} is too close to call.",
    SAME: "Nothing changes with {}.",
    UNKNOWN: "One run cannot tell the effect of {}.",
}


class Section(NamedTuple):
    question: str
    answer: str
    parts: Sequence[Part]
    notes: Sequence[Note]


@singledispatch
def section(study: object, diagram: Diagram) -> Section | None:
    """Return None for a study that reports leave out."""
    return None


@section.register
def _(study: Scenarios, diagram: Diagram) -> Section:
    parts: list[Part] = [
        Heading("Scenarios"),
        Rows(
            [("Scenario", "What changes"), *((each.name, _changes(diagram, each.values)) for each in study.others)],
            True,
        ),
        Rows(list(_side_by_side(study, diagram.time_unit))),
        Paragraph(_PAIRED if study.base.result and study.base.result.replications > 1 else _AGAINST, "faint"),
        *(Paragraph(plain_words(each.sentence), "item") for each in study.others),
        *_scenario_bars(study, diagram.time_unit),
    ]
    asked = f"How does the line as drawn compare with {_names([each.name for each in study.others])}?"
    return Section(asked, " ".join(_verdicts(study, diagram.time_unit)), parts, study.notes)


def _changes(diagram: Diagram, values: Values) -> str:
    typed = {caption_of(diagram, target, with_unit=True): as_typed(value) for target, value in values.items()}
    return "\n".join(f"{name} = {CHOICE_LABELS.get(value, value)}" for name, value in typed.items()) or "Nothing"


def _side_by_side(study: Scenarios, time_unit: str) -> Iterator[list[str]]:
    """Put each verdict under its figure. The sentences give the differences, which would make the table too wide."""
    everyone = (study.base, *study.others)
    yield ["Figure", *(each.name for each in everyone)]
    for formula in study.figures:
        row, like = [heading(formula)], next(each.figures[formula] for each in everyone if formula in each.figures)
        for each in everyone:
            value = written(formula, each.figures[formula], time_unit, like.mean) if formula in each.figures else ""
            verdict = each.differences[formula].verdict if formula in each.differences else ""
            row.append(f"{value}\n{'one run' if verdict == UNKNOWN else verdict}".strip())
        yield row


def _verdicts(study: Scenarios, time_unit: str) -> Iterator[str]:
    """Sum the scenarios up by their verdicts, and then by each measure: a line that runs better may cost more."""
    for verdict, sentence in _VERDICTS.items():
        if names := [each.name for each in study.others if each.verdict == verdict]:
            yield sentence.format(_names(names))
    for measure in list(study.base.result.measures if study.base.result else ())[:_MOST_CHARTS]:
        found = [(each.name, each.differences[measure]) for each in study.others if measure in each.differences]
        changes = [
            f"{verdict} by {written(measure, gap._replace(mean=abs(gap.mean)), time_unit, gap=True)} with “{name}”"
            for name, (gap, verdict) in sorted(found, key=lambda pair: pair[1].gap.mean)
            if verdict in (LOWER, HIGHER)
        ]
        if 0 < len(changes) <= _MOST_NAMED:
            yield f"{measure} is {listed(changes)}."
    if refused := [each.name for each in study.others if each.result is None]:
        yield f"{_names(refused)} could not be run."


def _names(names: Sequence[str]) -> str:
    more = [f"{len(names) - _MOST_NAMED:,} more"] * (len(names) > _MOST_NAMED)
    return listed([*(f"“{name}”" for name in names[:_MOST_NAMED]), *more])


def _scenario_bars(study: Scenarios, time_unit: str) -> Iterator[Part]:
    """Draw the figures that a scenario changes by more than chance: the measures, then those that change most."""

    def change(formula: str) -> float:
        found = (each.differences[formula] for each in study.others if formula in each.differences)
        gaps = [abs(gap.mean) for gap, verdict in found if verdict not in (TOO_CLOSE, SAME, UNKNOWN)]
        return max(gaps) / (abs(study.base.figures[formula].mean) or 1) if gaps else 0.0

    everyone, measures = (study.base, *study.others), study.base.result.measures if study.base.result else {}
    changed = sorted(filter(change, study.figures), key=lambda formula: (formula not in measures, -change(formula)))
    for formula in changed[:_MOST_CHARTS]:
        values = {each.name: each.figures[formula] for each in everyone if formula in each.figures}
        low, high = (pick(0.0, *(value.mean for value in values.values())) for pick in (min, max))
        bars = []
        for name, value in values.items():
            before, length = min(value.mean, 0.0) - low, abs(value.mean)
            colour = _GREY if name == study.base.name else _BLUE
            segments = [Segment("", "none", before / (high - low)), Segment("", colour, length / (high - low))]
            bars.append(Bar(name, segments, written(formula, value, time_unit, next(iter(values.values())).mean)))
        yield Heading(heading(formula), minor=True)
        yield Picture(bars_svg(bars, WIDTH))


@section.register
def _(study: Optimum, diagram: Diagram) -> Section:
    parts: list[Part] = [Heading("The best design"), Rows(decisions.optimum_rows(study))]
    if len(study.curve) > 1:
        parts += [Heading("The trade-off", minor=True), Rows(decisions.curve_rows(study))]
    goal = (
        f"{'highest' if study.objective.maximize else 'lowest'} {words(study.objective.formula).removeprefix('the ')}"
    )
    limits = [
        f"{words(each.formula)} at {'least' if each.at_least else 'most'} {each.bound:g}" for each in study.constraints
    ]
    varied = [caption_of(diagram, target) for target in study.best.values]
    asked = (
        f"What {'values' if varied[1:] else 'value'} of {listed(varied)} {'give' if varied[1:] else 'gives'} the {goal}"
    )
    return Section(
        f"{asked}{', with ' * bool(limits)}{listed(limits)}?",
        study.sentence,
        parts,
        _of("The best design", study.notes),
    )


@section.register
def _(study: StaffingPlan, diagram: Diagram) -> Section:
    times = np.array([(period.start, period.end) for period in study.periods]).ravel()
    people = np.repeat([(period.people, period.before) for period in study.periods], 2, axis=0).astype(float)
    rows = decisions.staffing_rows(study)
    rows[0] = ["Before" if cell == "As drawn" else cell for cell in rows[0]]  # The plan may have been applied since.
    chart = Chart(
        "People on duty", times, f"Time ({diagram.time_unit})", {"Before": people[:, 1], "Planned": people[:, 0]}
    )
    parts: list[Part] = [
        Heading("Staffing plan"),
        *_plot(chart),
        Rows(rows),
    ]
    asked = f"How few people keep the service level of {study.queue} at {100 * study.level:.4g}% in every period?"
    return Section(asked, study.sentence, parts, _of("The staffing plan", study.notes))


@section.register
def _(study: Tornado, diagram: Diagram) -> Section:
    ends = {
        caption_of(diagram, bar.target): [
            Segment(label, colour, end.change.mean)
            for label, colour, end in (("Input lowered", _BLUE, bar.low), ("Input raised", _ORANGE, bar.high))
            if end.change
        ]
        for bar in study.bars[:_MOST_BARS]
    }
    headings, *rows = decisions.tornado_rows(study)
    named = [headings, *([caption_of(diagram, target), *cells] for target, *cells in rows)]
    parts: list[Part] = [Heading("What matters most"), Rows(named)]
    if reach := max((abs(end.share) for pair in ends.values() for end in pair), default=0.0):
        bars = [Bar(target, _about_the_middle(pair, 2 * reach), "") for target, pair in ends.items()]
        caption = f"To the left of the middle, {words(study.formula)} falls. To the right, it rises."
        parts.insert(1, Picture(bars_svg(bars, WIDTH), caption))
    return Section(
        f"Which inputs matter most to {words(study.formula)}?",
        study.sentence,
        parts,
        _of("The tornado chart", study.notes),
    )


def _about_the_middle(changes: Sequence[Segment], scale: float) -> list[Segment]:
    """Stack changes so that each reaches as far from the middle of the bar as it is large."""
    falls = sorted((each for each in changes if each.share < 0), key=lambda each: each.share)
    rises = sorted((each for each in changes if each.share >= 0), key=lambda each: each.share)
    edges = [-scale / 2, *(each.share for each in falls), 0.0, *(each.share for each in rises)]
    segments = [Segment("", "none", 0.0), *falls, *rises]
    return [each._replace(share=length / scale) for each, length in zip(segments, np.diff(edges).tolist(), strict=True)]


@section.register
def _(study: WipCurve, diagram: Diagram) -> Section:
    points = sorted(study.points, key=lambda point: point.wip.mean)
    wips = np.array([point.wip.mean for point in points])
    cases = {"Best case": study.best, "Practical worst case": study.practical_worst, "Worst case": study.worst}
    parts: list[Part] = [Heading("Throughput and cycle time against WIP")]
    for place, title in enumerate((f"Throughput (parts/{diagram.time_unit})", f"Cycle time ({diagram.time_unit})")):
        curves = {"This line": np.array([(point.throughput, point.cycle_time)[place].mean for point in points])}
        curves |= {name: np.array([case(wip)[place] for wip in wips.tolist()]) for name, case in cases.items()}
        parts += _plot(Chart(title, wips, "Mean WIP", curves))
    parts.append(Rows(decisions.wip_curve_rows(study)))
    return Section(
        "How much WIP does the line need?", study.sentence, parts, _of("The curves against WIP", study.notes)
    )


def _plot(chart: Chart) -> list[Part]:
    return [Heading(chart.title, minor=True), Picture(charts_svg([chart], WIDTH, _HEIGHT, titled=False))]


def _of(study: str, notes: Sequence[Note]) -> list[Note]:
    """Say whose notes these are, as they may be about other designs than the one that is drawn."""
    return [replace(note, text=f"{study}: {note_text(note)}", blocks=()) for note in notes]
