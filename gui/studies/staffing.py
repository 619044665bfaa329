"""The Staffing plan panel: the fewest people in each period that hold a service level, beside those there are now."""

from collections.abc import Mapping, Sequence
from functools import partial
from math import nan
from typing import Any

from PySide6.QtWidgets import QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Table
from gui.forms.controls import button
from gui.plots.plot import Curve, Plot
from gui.questions.scenario import keep_as_scenario
from gui.studies.fields import Number, OneOf, Share
from gui.studies.panel import Job, StudyPanel
from gui.studies.views import show_text_rows
from palette.parameters import Unit
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import set_value
from solver.engine.notes import Note
from solver.export.decisions import staffing_rows
from solver.netlist.primitives import Netlist
from solver.study.staffing.plan import StaffingPlan, staff
from solver.study.staffing.roles import staffable

_USUAL_LEVEL = 0.8
_GREY = 7
_NEEDS_A_TARGET = "A staffing plan needs a queue with a target wait. Click the queue, and give it one in the inspector."


class StaffingPanel(StudyPanel):
    key = "staffing"
    action = "Plan"
    invitation = "Find the fewest people in each period who serve this share within the queue's target wait."
    explores = True
    answer: StaffingPlan | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.block = self.field("block", OneOf("Who is planned", letters=8))
        self.queue = self.field("queue", OneOf("The queue that counts", letters=8))
        self.level = self.field("level", Share("Service level"))
        self.period = self.field("period", Number("Period", Unit.TIME, "auto"))
        self.period.setToolTip("A time such as 30 min. Left empty, the periods are those of the diagram's tables.")
        for field in (self.level, self.period):
            field.setFixedWidth(60)
        self.apply_button = button("Apply", self.apply, help="Staff by this plan and run. Undo takes it back.")
        self.keep_button = button("Keep…", self.keep, help="Keep this plan as a scenario.")
        controls = (self.block, self.queue, "Service level", self.level, "Period", self.period)
        self.lay_out_in_a_row(*controls, after=[self.apply_button, self.keep_button])
        self.people, self.service, self.table = Plot(), Plot(), Table("Each period will be listed here.")
        for view in (self.people, self.service, self.table):
            self.views.addWidget(view)
        self.views.setSizes([238, 238, 374])

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        self.block.offer((name, name) for name in staffable(diagram))
        self.queue.offer((store.name, store.name) for store in netlist.stores if store.target is not None)
        return {"level": _USUAL_LEVEL}

    def follow_question(self) -> None:
        self.queue.setVisible(self.queue.count() > 1)
        for control in (self.apply_button, self.keep_button):
            control.setEnabled(self.is_current)

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        if self.block.value() is None:
            raise InputError(_NEEDS_A_TARGET)
        block, queue = self.block.value(), self.queue.value()
        return partial(staff, diagram, level=self.level.needed(), block=block, queue=queue, period=self.period.value())

    def idle_summary(self) -> tuple[str, Sequence[Note]]:
        return (self.invitation if self.block.count() else _NEEDS_A_TARGET), ()

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        return self.answer.sentence, self.answer.notes

    def show_answer(self) -> None:
        show_text_rows(self.table, staffing_rows(self.answer) if self.answer else [])
        for plot, what in ((self.people, "The people in each period"), (self.service, "Their service level")):
            plot.clear_all("" if self.answer else f"{what} will be drawn here.")
        if self.answer is not None:
            self._draw(self.answer)

    def apply(self) -> None:
        if self.answer is not None and self.is_current:
            diagram = set_value(self.document.diagram, self.answer.target, self.answer.table)
            self.apply_and_run("Apply the staffing plan", diagram)

    def keep(self) -> None:
        if self.answer is not None and self.is_current:
            changes = {self.answer.target: self.answer.table}
            keep_as_scenario(self, self.document, self.playback, changes, f"Staffed for {self.answer.level:.0%}")

    def _draw(self, plan: StaffingPlan) -> None:
        periods, time = plan.periods, f"Time ({plan.result.netlist.time_unit})"
        edges, held = [*(period.start for period in periods), periods[-1].end], [*periods, periods[-1]]
        before = Curve("As drawn", edges, [period.before for period in held], _GREY, dashed=True, steps=True)
        self.people.set_curves([Curve("Plan", edges, [period.people for period in held], steps=True), before])
        self.people.set_labels(time, "People")
        middles, levels = [(each.start + each.end) / 2 for each in periods], [each.service_level for each in periods]
        means = [100 * level.mean if level else nan for level in levels]
        widths = [100 * (level.half_width or 0.0) if level else 0.0 for level in levels]
        wanted = Curve("Wanted", [edges[0], edges[-1]], [100 * plan.level] * 2, 1, dashed=True)
        self.service.set_curves([Curve("Plan", middles, means, dots=True, half_width=widths), wanted])
        self.service.set_labels(time, "Service level (%)")
        for plot in (self.people, self.service):
            plot.fit()
