"""The Optimise panel: the best design for one objective within some limits, its runners-up, and the trade-off."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.theme import themes
from gui.forms.controls import button
from gui.plots.plot import Curve, Plot
from gui.questions.figures import as_asked, axis_for_formula, formula_options
from gui.questions.measure_menu import measures_button
from gui.questions.scenario import keep_as_scenario
from gui.questions.values import changes_text, value_text
from gui.studies.fields import Formula, OneOf, side_by_side
from gui.studies.panel import Job, StudyPanel
from gui.studies.rows import Constraints, Variables
from gui.studies.views import estimate_cell, in_two_lines
from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, targets
from solver.engine.notes import Note
from solver.export.captions import caption_of
from solver.netlist.primitives import Netlist
from solver.study.headline import better, words, written
from solver.study.optimize.best_design import best_design
from solver.study.optimize.optimum import Candidate, Optimum
from solver.study.optimize.problem import Constraint, Objective, Options, Range
from solver.study.ranges import is_whole
from solver.study.statistics.intervals import Estimate
from solver.study.variants import described

_GOALS = [("Minimise", "minimize"), ("Maximise", "maximize")]
_GAIN = re.compile("profit|margin|revenue|income|sales", re.IGNORECASE)  # Any other measure is taken for a cost.
_FORM_WIDTH = 300
_MOST_BY_DEFAULT = 3


class OptimizePanel(StudyPanel):
    key = "optimize"
    action = "Optimise"
    invitation = "Find the numbers and the choices that give the best value of a figure or a measure, such as a cost."
    explores = True
    answer: Optimum | None
    _improved = Signal(object, object)  # From the job's thread: which search it is, and its best so far.

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.apply_button = button("Apply", self.apply, help="Take the chosen design and run. Undo takes it back.")
        self.keep_button = button("Keep…", self.keep, help="Keep the chosen design as a scenario.")
        form = self.lay_out_with_a_form(self.apply_button, self.keep_button, width=_FORM_WIDTH)
        self.goal = self.field("goal", OneOf("Goal", _GOALS, letters=6))
        self.objective = self.field("objective", Formula("Objective", letters=4))
        self.variables = self.field("vary", Variables(document))
        self.constraints = self.field("subject_to", Constraints(document))
        aim = side_by_side(self.goal, self.objective, measures_button(document))
        aim.setStretch(1, 1)
        form.addRow(aim)
        for title, rows in (("by varying", self.variables), ("while keeping", self.constraints)):
            heading = side_by_side(title, rows.adder)
            heading.setStretch(0, 1)
            form.addRow(heading)
            form.addRow(rows)
        self.plot, self.table = Plot(), Table("The best design will be listed here, with any that are as good.")
        self.views.addWidget(self.table)
        self.views.addWidget(self.plot)
        self.views.setSizes([290, 250])
        self._about = document.diagram  # What the answer's names and units are those of.
        self._search: list[Candidate] = []  # Each best so far, the latest first.
        self.objective.activated.connect(self._suggest_goal)
        self._improved.connect(self._show_best)
        self.task.busy_changed.connect(self._forget_search)

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        options, known = formula_options(diagram, netlist), targets(diagram)
        self.objective.offer(options)
        self.constraints.offer(options)
        slid = [slider["set"] for slider in diagram.sliders if slider.get("set") in known]
        counts = [text for text in slid if is_whole(diagram, find_target(diagram, text))]
        return {
            "goal": "maximize" if not diagram.measures or _GAIN.search(next(iter(diagram.measures))) else "minimize",
            "objective": options[0][1] if options else None,
            "vary": [{"set": text} for text in (counts or slid)[:_MOST_BY_DEFAULT]],
            "subject_to": [],
        }

    def follow_question(self) -> None:
        for control in (self.apply_button, self.keep_button):
            control.setEnabled(self.is_current)

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        variables = [
            Options(row["set"], tuple(row["among"])) if "among" in row else Range(row["set"], row["low"], row["high"])
            for row in self.variables.value()
        ]
        if not variables:
            raise InputError("add something to vary, such as a number of machines or people.")
        objective = Objective(as_asked(diagram, self.objective.needed()), self.goal.value() == "maximize")
        constraints = [
            Constraint(as_asked(diagram, row["formula"]), row["is"] == ">=", row["limit"])
            for row in self.constraints.value()
        ]
        self._about, self._search = diagram, []
        on_best = partial(self._improved.emit, self._search)
        return partial(best_design, diagram, variables, objective, constraints, on_best=on_best)

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        diagram, values = self._about, self.answer.best.values
        text = self.answer.sentence.replace(described(values), changes_text(diagram, values))
        for each in self.answer.constraints:
            bound = written(each.formula, Estimate(each.bound, 0.0), diagram.time_unit)
            limit = f"the limit of at {'least' if each.at_least else 'most'} {bound} on {words(each.formula)}"
            text = text.replace(str(each), limit, 1)
        return text, self.answer.notes

    def show_answer(self) -> None:
        answer = self.answer
        self.plot.clear_all("" if answer else "The trade-off will be drawn here.")
        if answer is None:
            self.table.set_rows([], [])
            return
        first = Cell("Best") if answer.feasible else Cell("Nearest", colour=themes.current.warning)
        rival = Cell("As good", tip="The runs cannot tell this design from the first.")
        self._list([first, *[rival] * len(answer.runners_up)], self._designs())
        self.table.selectRow(0)
        self._draw(answer)

    def apply(self) -> None:
        if values := self._chosen():
            self.apply_and_run("Apply the optimiser's design", with_values(self.document.diagram, values))

    def keep(self) -> None:
        if values := self._chosen():
            keep_as_scenario(self, self.document, self.playback, values)

    def _suggest_goal(self) -> None:
        if direction := better(self.objective.value()):
            self.goal.load("maximize" if direction > 0 else "minimize")

    def _designs(self) -> list[Candidate]:
        """The best is shown on its fresh random numbers, as the luck that picked it would flatter it."""
        return [self.answer.confirmed, *self.answer.runners_up] if self.answer else []

    def _chosen(self) -> Mapping[str, Any]:
        return self._designs()[self.table.current_row() or 0].values if self.is_current else {}

    def _show_best(self, search: list[Candidate], best: Candidate) -> None:
        if search is self._search and self.task.busy:
            search.insert(0, best)
            first = Cell("Best so far" if best.feasible else "Nearest so far")
            self._list([first, *[Cell("Before", colour=themes.current.faint)] * (len(search) - 1)], search)

    def _forget_search(self, busy: bool) -> None:
        if not busy:
            self.show_answer()

    def _list(self, titles: Sequence[Cell], designs: Sequence[Candidate]) -> None:
        """The objective comes first, as many values would push it out of sight."""
        diagram, (varied, figures, _) = self._about, designs[0]
        columns: list[tuple[str, Sequence[Cell | str]]] = []
        for formula in (formula for formula in figures if formula not in varied):
            factor, label = axis_for_formula(diagram, formula, figures[formula].mean)
            columns.append((label, [estimate_cell(each.figures.get(formula), factor) for each in designs]))
        columns[1:1] = [
            (
                caption_of(diagram, text, with_unit=True),
                [value_text(diagram, text, each.values[text]) for each in designs],
            )
            for text in varied
        ]
        rows = list(zip(titles, *(cells for _, cells in columns), strict=True))
        self.table.set_rows(["Design", *(in_two_lines(label) for label, _ in columns)], rows)

    def _draw(self, answer: Optimum) -> None:
        diagram, across, objective = self._about, answer.across, answer.objective.formula

        def x_of(design: Candidate) -> Any:
            return design.values[across] if across in design.values else design.figures[across].mean

        designs = [
            each for each in answer.curve if objective in each.figures and across in {*each.values, *each.figures}
        ]
        if len(designs) < 2 or not all(isinstance(x_of(design), int | float) for design in designs):
            self.plot.set_message("There is no trade-off to draw.")
            return
        designs.sort(key=x_of)
        x_factor, x_label = axis_for_formula(diagram, across, list(map(x_of, designs)))
        y_factor, y_label = axis_for_formula(diagram, objective, [each.figures[objective].mean for each in designs])

        def curve(name: str, some: Sequence[Candidate], colour: int, joined: bool) -> Curve:
            xs, found = [x_factor * x_of(each) for each in some], [each.figures[objective] for each in some]
            widths = [y_factor * (each.half_width or 0.0) for each in found] if joined else None
            ys = [y_factor * each.mean for each in found]
            return Curve(name, xs, ys, colour, dots=True, half_width=widths, listed=not joined, joined=joined)

        outside = [design for design in designs if not design.feasible]
        self.plot.set_curves(
            [curve(y_label, designs, 0, True), *[curve("Breaks a limit", outside, 1, False)] * bool(outside)]
        )
        self.plot.set_marks([(x_factor * x_of(answer.best), "best" if answer.feasible else "nearest")], at_top=True)
        self.plot.set_labels(x_label, y_label)
        self.plot.fit()
