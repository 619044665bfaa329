"""The Buffer sizing panel: a goal, the capacities that meet it, and the trade-offs round them."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QPushButton, QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.plots.plot import Curve, Plot
from gui.questions.figures import axis_for
from gui.studies.fields import Number, OneOf, Ticks
from gui.studies.panel import Job, StudyPanel
from palette.parameters import Unit
from solver.diagram.model import Diagram
from solver.engine.notes import Note
from solver.export.numbers import figure
from solver.netlist.primitives import Netlist
from solver.run.digits import rate
from solver.run.engines import traits_of, with_settings
from solver.study.bottleneck.layout import always_stocked
from solver.study.optimize.goals import BestSplit, Goal, LeastCapacity, MostProfit
from solver.study.optimize.sizing import Sizing, optimize, with_capacities
from solver.study.optimize.trials import sizable
from solver.study.workers.outcome import THROUGHPUT

_GOALS = [("Least capacity", "least"), ("Most profit", "profit"), ("Best split of a total", "split")]
_METHODS = [("Search", "search"), ("Linear program (milp)", "milp")]
_NEARLY_ALL = 0.98
_MOST_BY_DEFAULT = 12


class SizingPanel(StudyPanel):
    key = "sizing"
    action = "Find sizes"
    invitation = (
        "Find the least capacity that reaches a throughput, the most profitable one, or the best split of a total."
    )
    explores = True
    answer: Sizing | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.apply_button = QPushButton("Apply")
        self.apply_button.setToolTip("Give the buffers these capacities and run. Undo takes it back.")
        self.form = self.lay_out_with_a_form(self.apply_button)
        self.goal = self.field("goal", OneOf("Goal", _GOALS, letters=8))
        self.throughput = self.field("throughput", Number("Throughput", Unit.RATE, f"{_NEARLY_ALL:.0%} of the best"))
        self.price = self.field("price", Number("Price", hint="for each part"))
        self.holding = self.field("holding", Number("Holding cost", hint="for each part held"))
        self.total = self.field("total", Number("Total", Unit.PARTS, "parts"))
        self.method = self.field("method", OneOf("Method", _METHODS, letters=8))
        self.buffers = self.field("buffers", Ticks("Buffers"))
        for field in self.fields.values():
            self.form.addRow(field.accessibleName(), field)
        self.holding.setToolTip("The cost of holding one part for one unit of time")
        self.plots = [Plot(), Plot()]
        self.table = Table()
        for view in (self.plots[0], self.plots[1], self.table):
            self.views.addWidget(view)
        self.views.setSizes([300, 300, 240])
        self.apply_button.clicked.connect(self.apply)

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        names = sizable(netlist)
        self.buffers.offer(names)
        inner = [name for name in names if not always_stocked(netlist, netlist.store_index[name])] or names
        capacities = {name: netlist.stores[netlist.store_index[name]].capacity for name in inner[:_MOST_BY_DEFAULT]}
        finite = {name: capacity for name, capacity in capacities.items() if capacity < math.inf}
        return {
            "goal": "split" if len(finite) > 1 else "least",
            "price": 100,
            "holding": 1,
            "total": sum(finite.values()) or 10 * len(capacities),
            "method": "search",
            "buffers": list(finite or capacities),
        }

    def follow_question(self) -> None:
        goal = self.goal.value()
        for field, needed_by in (
            (self.throughput, "least"),
            (self.price, "profit"),
            (self.holding, "profit"),
            (self.total, "split"),
        ):
            self.form.setRowVisible(field, goal == needed_by)
        self.form.setRowVisible(self.method, self._has_methods())
        self.apply_button.setEnabled(self.is_current)

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        goal, buffers = self._goal(), self.buffers.value()
        method = self.method.value() if self._has_methods() else "search"
        if method == "milp":  # Only the engine that auto now stands for has it.
            netlist = with_settings(netlist, engine=self.document.engine)
        return partial(optimize, netlist, buffers, goal, method=method, curve=True)

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        answer, unit = self.answer, self.answer.netlist.time_unit
        name, capacity = next(iter(answer.capacities.items()))
        sizes = (
            f"{name} = {figure(capacity)}" if len(answer.capacities) == 1 else f"A total of {figure(answer.best.total)}"
        )
        text = f"{sizes} gives {rate(answer.best.throughput, unit)}"
        text += "." if answer.profit is None else f", and a profit of {figure(answer.profit)}."
        if any(each.half_width for each in answer.confirmed.values()):
            fresh = ", ".join(f"{key} {figure(each.mean, each.half_width)}" for key, each in answer.confirmed.items())
            text += f" On fresh random numbers: {fresh}."
        return text, answer.notes

    def show_answer(self) -> None:
        several = self.answer is not None and len(self.answer.capacities) > 1
        self.table.setVisible(several)
        self.plots[1].setVisible(self.answer is not None and not several)
        for plot in self.plots:
            plot.clear_all("" if self.answer else "What more capacity would give will be drawn here.")
        if self.answer is not None:
            self._draw(self.answer, several)
            rows = [(name, Cell(figure(capacity), capacity)) for name, capacity in self.answer.capacities.items()]
            self.table.set_rows(["Buffer", "Capacity"], rows)

    def apply(self) -> None:
        if self.answer is not None and self.is_current:
            self.apply_and_run("Size the buffers", with_capacities(self.document.diagram, self.answer.capacities))

    def _has_methods(self) -> bool:
        netlist = self.document.netlist
        simulated = netlist is not None and "method" in traits_of(netlist).settings and not netlist.settings.steady
        return simulated and self.goal.value() == "least"

    def _goal(self) -> Goal:
        if self.goal.value() == "profit":
            return MostProfit(self.price.needed(), self.holding.needed())
        if self.goal.value() == "split":
            return BestSplit(self.total.needed())
        throughput = self.throughput.value()
        return LeastCapacity(_NEARLY_ALL, of_best=True) if throughput is None else LeastCapacity(throughput)

    def _draw(self, answer: Sizing, several: bool) -> None:
        (left, right), unit, goal = self.plots, answer.netlist.time_unit, answer.goal
        totals, across = [trial.total for trial in answer.curve], "Total capacity" if several else "Capacity"
        factor, rates_label = axis_for(THROUGHPUT, answer.best.throughput, unit)
        throughputs, dots = [factor * trial.throughput for trial in answer.curve], len(totals) < 25
        left.set_marks([(answer.best.total, figure(answer.best.total))])
        if isinstance(goal, MostProfit):
            profits = [goal.profit(trial.throughput, trial.level) for trial in answer.curve]
            left.set_curves([Curve("Profit", totals, profits, dots=dots, listed=False)])
            left.set_labels(across, f"Profit per {unit}")
        else:
            wanted = [factor * goal.throughput] * len(totals) if isinstance(goal, LeastCapacity) else None
            target = [Curve("Target", totals, wanted, colour=1, dashed=True, listed=False)] if wanted else []
            left.set_curves([Curve("Throughput", totals, throughputs, dots=dots, listed=False), *target])
            left.set_labels(across, rates_label)
        if optima := answer.by_holding_cost():
            # Each dot is the best buffer at some holding cost: a dearer stock trades throughput for cycle time.
            points = sorted({trial for _, trial in optima if trial.throughput}, key=lambda trial: trial.cycle_time)
            times, rates = [trial.cycle_time for trial in points], [factor * trial.throughput for trial in points]
            span = f"Holding cost {optima[-1][0]:.2g} to {optima[0][0]:.2g}"
            right.set_curves([Curve(span, times, rates, colour=2, dots=True)])
            right.set_marks([(answer.best.cycle_time, "chosen")] if answer.best.throughput else [])
            right.set_labels(f"Cycle time ({unit})", rates_label)
        else:
            right.set_curves([Curve("Mean level", totals, [trial.level for trial in answer.curve], 2, listed=False)])
            right.set_marks(left.marks)
            right.set_labels(across, "Mean level (parts)")
        for plot in self.plots:
            plot.fit()
