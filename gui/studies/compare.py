"""The Compare engines panel: every engine's curves on one plot, and a t-test of each difference."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.theme import themes
from gui.plots.plot import Curve, Plot
from gui.questions.figures import figure_label
from gui.studies.fields import Count, OneOf, Ticks, percentage
from gui.studies.panel import Job, StudyPanel
from palette.settings import ENGINES
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.notes import Kind, Note
from solver.export.numbers import figure, written
from solver.netlist.primitives import Netlist
from solver.run.engines import with_settings
from solver.study.compare import Comparison, Difference, compare
from solver.study.workers.outcome import Figure, figure_of

_SAMPLES = 200
_USUAL_REPLICATIONS = 10


class ComparePanel(StudyPanel):
    key = "compare"
    action = "Compare engines"
    invitation = "Solve this diagram with every engine that can, and test whether they agree."
    answer: Comparison | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.replications = self.field("replications", Count("Replications", 1, 1_000_000))
        self.engines = self.field("engines", Ticks("Engines", row=True))
        self.engines.offer(list(ENGINES))
        self.curve = OneOf("Curve", letters=10)
        self.curve.edited.connect(self._draw_curves)
        self.plot = Plot()
        self.table = Table("The differences between the engines will be listed here.")
        self.lay_out_in_a_row(self.engines, "Replications", self.replications, "Plot", self.curve)
        self.views.addWidget(self.plot)
        self.views.addWidget(self.table)
        self.views.setSizes([290, 580])
        themes.changed.connect(self.show_answer)

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        return {"replications": max(netlist.settings.replications, _USUAL_REPLICATIONS), "engines": list(ENGINES)}

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        netlist = with_settings(netlist, replications=self.replications.value(), auto_replications=False)
        if len(engines := self.engines.value()) < 2:
            raise InputError("tick at least two engines.")
        return partial(compare, netlist, engines=engines, samples=_SAMPLES)

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        results, reference, differences = self.answer.results, self.answer.reference, self.answer.differences
        verdicts = []
        for engine in results.keys() - {reference}:
            ours = [difference for difference in differences if difference.engine == engine]
            if differing := sum(bool(difference.significant) for difference in ours):
                verdicts.append(f"{engine} differs in {differing} of {len(ours)} figures")
            else:
                untested = any(difference.significant is None for difference in ours)
                verdicts.append(f"{engine} needs two replications to be tested" if untested else f"{engine} agrees")
        text = f"Against {reference}: {'; '.join(sorted(verdicts))}." if verdicts else f"Only {reference} can solve it."
        refusals = [Note(Kind.INCOMPLETE, f"{engine} cannot: {why}") for engine, why in self.answer.refused.items()]
        notes = [replace(note, text=f"{engine}: {note}") for engine, result in results.items() for note in result.notes]
        return " ".join([text, *map(str, refusals)]), [*refusals, *notes]

    def show_answer(self) -> None:
        curves = dict.fromkeys(name for bands in self.answer.bands.values() for name in bands) if self.answer else {}
        self.curve.offer((figure_label(name, curve=True), name) for name in curves)
        self.curve.setEnabled(bool(curves))
        self._draw_curves()
        if self.answer is None or not self.answer.differences:
            self.table.set_rows([], [])
            return
        headings = ["Figure", "Engine", "Value", self.answer.reference, "Difference", "t-test at 95%"]
        self.table.set_rows(headings, [_row(self.answer, difference) for difference in self.answer.differences])

    def _draw_curves(self) -> None:
        chosen: Figure | None = self.curve.value()
        curves = []
        if self.answer is not None and chosen is not None:
            for engine, result in self.answer.results.items():
                colour = list(ENGINES).index(engine)
                if band := self.answer.bands[engine].get(chosen):
                    curves.append(Curve(engine, band.times, band.mean, colour, half_width=band.half_width))
                elif (level := figure_of(result, chosen)[0]) is not None:
                    curves.append(Curve(f"{engine}, long run", [0, result.time], [level, level], colour, dashed=True))
            unit = self.answer.results[self.answer.reference].netlist.time_unit
            self.plot.set_labels(f"Time ({unit})", figure_label(chosen, unit, curve=True))
        self.plot.set_curves(curves)
        self.plot.set_message("" if curves else "Each engine's mean curve will be drawn here.")
        self.plot.fit()


def _row(comparison: Comparison, difference: Difference) -> list[Cell | str]:
    (name, key), gap, percent = difference.figure, difference.gap, difference.percent
    engines = (difference.engine, comparison.reference)
    ours, theirs = (written(comparison.results[engine], name, key, difference.product) for engine in engines)
    title = figure_label(difference.figure)
    if ours.unit == theirs.unit:
        title += f" ({ours.unit})" if ours.unit not in ("", "parts") else ""
        ours, theirs = ours._replace(unit=""), theirs._replace(unit="")
    absolute = figure(gap.mean, gap.half_width)
    relative = absolute if percent is None else percentage(gap.mean, gap.half_width, difference.reference)
    if difference.significant is None:
        test = "one run only"
    elif difference.p is None:
        test = "differs" if difference.significant else "same"
    else:
        p_value = "p < 0.001" if difference.p < 0.001 else f"p = {difference.p:.2g}"
        test = f"{'differs' if difference.significant else 'agrees'}, {p_value}"
    return [
        title,
        difference.engine,
        Cell(str(ours), difference.value),
        Cell(str(theirs), difference.reference),
        Cell(relative, percent or 0.0, tip=absolute),
        Cell(test, colour=themes.current.warning if difference.significant else ""),
    ]
