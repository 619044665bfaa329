"""The Replications panel: mean curves with their bands, a suggested warm-up, and running to a precision."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QPushButton, QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.plots.plot import Curve, Plot
from gui.questions.figures import figure_label, figure_options
from gui.studies.fields import Count, OneOf
from gui.studies.panel import Job, StudyPanel
from palette.values.typed_input import tidy
from solver.diagram.model import Diagram
from solver.engine.notes import Note
from solver.export.numbers import figure, written
from solver.netlist.primitives import Netlist
from solver.run.engines import with_settings
from solver.study.statistics.precision import Replicated, replicate_with_bands
from solver.study.workers.outcome import WIP, Figure, figure_of

_USUAL_REPLICATIONS = 20
_PRECISIONS = (0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001)


class ReplicationsPanel(StudyPanel):
    key = "replications"
    action = "Replicate"
    invitation = (
        "Run the diagram many times, to see its mean curves, how sure they are, and how long it takes to settle."
    )
    answer: Replicated | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        rules = [("This many times", "count"), ("Until precise", "precision")]
        self.rule = self.field("rule", OneOf("When to stop", rules, letters=11))
        self.count = self.field("count", Count("Replications", 2, 1_000_000))
        self.figure = self.field("figure", OneOf("The figure to be precise about", letters=10))
        shares = [(f"to ± {100 * share:g}%", share) for share in _PRECISIONS]
        self.precision = self.field("precision", OneOf("Precision", shares, letters=7))
        self.curve = OneOf("Curve", letters=9)
        self.use_button = QPushButton("Use these settings")
        self.use_button.setToolTip("Give the diagram this number of replications, and the suggested warm-up.")
        self.plot = Plot()
        self.table = Table("The means and their 95% intervals will be listed here.")
        controls = (self.rule, self.count, self.figure, self.precision, "Plot", self.curve)
        self.lay_out_in_a_row(*controls, after=[self.use_button])
        self.views.addWidget(self.plot)
        self.views.addWidget(self.table)
        self.views.setSizes([480, 390])
        self.curve.edited.connect(self._draw_curve)
        self.use_button.clicked.connect(self.use_settings)

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        self.figure.offer(figure_options(netlist))
        count = max(netlist.settings.replications, _USUAL_REPLICATIONS)
        return {"rule": "count", "count": count, "figure": WIP, "precision": 0.02}

    def follow_question(self) -> None:
        counted = self.rule.value() == "count"
        self.count.setVisible(counted)
        for widget in (self.figure, self.precision):
            widget.setVisible(not counted)
        self.use_button.setEnabled(self.is_current)

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        precision = None if self.rule.value() == "count" else self.precision.value()
        netlist = with_settings(netlist, replications=self.count.value(), auto_replications=False)
        watched = self.figure.value() or WIP
        return partial(replicate_with_bands, netlist, precision=precision, figure=watched)

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        result, warmup = self.answer.result, self.answer.warmup
        runs = f"{result.replications:,} replications on {result.engine}"
        if not self.answer.random:
            runs = f"Nothing is random on {result.engine}, so one run is exact"
        elif not self.answer.reached:
            runs += " did not reach the precision"
        if WIP not in self.answer.bands:
            return f"{runs}.", result.notes
        if warmup is None:
            advice = "The WIP has not settled by half time: run for longer, or look for a station that is overloaded."
        else:
            advice = f"Suggested warm-up (MSER-5): {figure(warmup)} {result.netlist.time_unit}."
        return f"{runs}. {advice}", result.notes

    def show_answer(self) -> None:
        bands = self.answer.bands if self.answer else {}
        self.curve.offer((figure_label(name, curve=True), name) for name in bands)
        self.curve.setEnabled(bool(bands))
        self._draw_curve()
        rows: list[list[Cell | str | None]] = []
        if self.answer is not None:
            for text, name in figure_options(self.answer.result.netlist):
                mean, width = figure_of(self.answer.result, name)
                if mean is not None:
                    share = (
                        Cell(f"± {width / abs(mean):.1%}", width / abs(mean))
                        if mean and width and width > 1e-9 * abs(mean)
                        else None
                    )
                    rows.append([text, Cell(str(written(self.answer.result, *name)), mean), share])
        self.table.set_rows(["Figure", "Mean", "Precision"] if rows else [], rows)

    def use_settings(self) -> None:
        if self.answer is not None:
            warmup = None if self.answer.warmup is None else tidy(self.answer.warmup)
            count = self.answer.result.replications if self.answer.random else None
            self.document.edit(
                "Change the run settings", self.document.diagram.with_run(warmup=warmup, replications=count)
            )

    def _draw_curve(self) -> None:
        chosen: Figure | None = self.curve.value()
        curves, marks = [], []
        if self.answer is not None and chosen is not None:
            band, unit = self.answer.bands[chosen], self.answer.result.netlist.time_unit
            name = "Mean" if band.half_width is None else "Mean, with its 95% band"
            curves = [Curve(name, band.times, band.mean, half_width=band.half_width)]
            marks = [(self.answer.warmup, "Suggested warm-up")] if self.answer.warmup else []
            self.plot.set_labels(f"Time ({unit})", figure_label(chosen, unit, curve=True))
        self.plot.set_curves(curves)
        self.plot.set_marks(marks)
        self.plot.set_message("" if curves else "The mean curve will be drawn here.")
        self.plot.fit()
