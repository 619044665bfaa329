"""The WIP curve panel: throughput and cycle time against WIP, over the best, worst and practical worst cases."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtWidgets import QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Table
from gui.plots.plot import Curve, Plot
from gui.questions.figures import axis_for
from gui.studies.fields import OneOf
from gui.studies.panel import Job, StudyPanel
from gui.studies.views import show_text_rows
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.notes import Note
from solver.export.captions import caption_of
from solver.export.decisions import wip_curve_rows
from solver.netlist.primitives import Netlist
from solver.study.wip_curve import WipCurve, wip_controls, wip_curve
from solver.study.workers.outcome import LINE

_SAMPLES = 120
_NEEDS_A_CONTROL = "This curve needs a line whose WIP can be set: one with cards, or with a steady rate of release."


class WipCurvePanel(StudyPanel):
    key = "wip_curve"
    action = "Draw the curves"
    invitation = "See what more WIP buys in throughput and costs in cycle time, beside the best and worst cases."
    explores = True
    answer: WipCurve | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.target = self.field("target", OneOf("What sets the WIP", letters=16))
        self.view = self.field("view", OneOf("Show as", [("Plots", "plots"), ("Table", "table")], letters=5))
        self.plots, self.table = {"throughput": Plot(), "cycle_time": Plot()}, Table("Each point will be listed here.")
        self.lay_out_in_a_row("by varying", self.target, after=[self.view])
        for plot in self.plots.values():
            self.views.addWidget(plot)
        self.views.addWidget(self.table)
        self.views.setSizes([400, 400, 800])
        self.view.edited.connect(self.show_answer)

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        self.target.offer((caption_of(diagram, text), text) for text in wip_controls(diagram))
        return {"view": "plots"}

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        if self.target.value() is None:
            raise InputError(_NEEDS_A_CONTROL)
        return partial(wip_curve, diagram, self.target.value())

    def idle_summary(self) -> tuple[str, Sequence[Note]]:
        return (self.invitation if self.target.count() else _NEEDS_A_CONTROL), ()

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        return self.answer.sentence, self.answer.notes

    def show_answer(self) -> None:
        tabled = self.view.value() == "table"
        self.table.setVisible(tabled)
        show_text_rows(self.table, wip_curve_rows(self.answer) if self.answer else [])
        for place, (key, plot) in enumerate(self.plots.items()):
            plot.setVisible(not tabled)
            plot.clear_all("" if self.answer else f"{key.replace('_', ' ').capitalize()} will be drawn here.")
            if self.answer is not None:
                self._draw(plot, self.answer, key, place)

    def _draw(self, plot: Plot, answer: WipCurve, key: str, place: int) -> None:
        points = sorted(answer.points, key=lambda point: point.wip.mean)
        wips, found = (
            [point.wip.mean for point in points],
            [(each.throughput, each.cycle_time)[place] for each in points],
        )
        means, widths = np.array([(each.mean, each.half_width or 0.0) for each in found]).T
        factor, label = axis_for((LINE, key), means, self.document.diagram.time_unit)
        across = np.union1d(np.linspace(1, max(*wips, answer.critical_wip, 2), _SAMPLES), [max(1, answer.critical_wip)])
        cases = (("Best", answer.best, 2), ("Practical worst", answer.practical_worst, 3), ("Worst", answer.worst, 1))
        bounds = [
            Curve(name, across, [factor * case(wip)[place] for wip in across], colour, dashed=True)
            for name, case, colour in cases
        ]
        plot.set_curves([Curve("This line", wips, factor * means, 0, dots=True, half_width=factor * widths), *bounds])
        plot.set_marks([(answer.critical_wip, "critical WIP")], at_top=True)
        plot.set_labels("WIP (parts)", label)
        plot.fit()
        # The worst cycle time climbs so steeply that it would flatten the others.
        plot.setYRange(0, 1.25 * max(float(np.max(curve.y)) for curve in plot.curves[:-1]), padding=0)
