"""The Scenarios panel: the designs that were kept, and each one's figures beside those of the base design."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.theme import themes
from gui.forms.controls import button
from gui.plots.diverging import DivergingBars, Row, Span
from gui.questions.figures import axis_for_formula, formula_label
from gui.questions.measure_menu import measures_button
from gui.questions.scenario import edit_scenario, keep_as_scenario
from gui.questions.values import changes_text
from gui.studies.fields import OneOf
from gui.studies.panel import Job, StudyPanel
from gui.studies.views import estimate_cell, in_two_lines, scrolled
from solver.diagram.edits.scenarios import (
    adopted,
    changes_of,
    fresh_scenario_name,
    scenario_names,
    with_scenario,
    without_scenario,
)
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.notes import Note
from solver.netlist.compiler import check
from solver.netlist.primitives import Netlist
from solver.study.scenarios import Scenario, Scenarios, compare_scenarios

_BASE, _SLIDERS = "Base design", "The sliders now"
_COLOURS = {"better": 2, "worse": 1, "too close to call": 7}  # Any other difference has the first of the series.


class ScenariosPanel(StudyPanel):
    """The table has the base design first, then the file's scenarios, and then the sliders, if they have been moved."""

    key = "scenarios"
    action = "Compare"
    invitation = "Compare runs each scenario on the same random numbers as the base design."
    explores = True
    answer: Scenarios | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.new_button = button("New…", self.add, help="Make a scenario, with the sliders as they stand.")
        self.edit_button = button("Edit…", self.edit, help="Rename the chosen scenario, or change its values.")
        self.delete_button = button("Delete", self.delete, help="Delete the chosen scenario. Undo brings it back.")
        self.apply_button = button(
            "Apply", self.apply, help="Make the chosen scenario the base design, and keep the former one as a scenario."
        )
        self.figure = OneOf("The figure to compare first", letters=10)
        self.table, self.chart = Table(), DivergingBars()
        controls = (self.new_button, self.edit_button, self.delete_button, self.apply_button)
        self.lay_out_in_a_row(*controls, after=[self.figure, measures_button(document)])
        self.views.addWidget(self.table)
        self.views.addWidget(scrolled(self.chart))
        self.views.setSizes([560, 290])
        self.figure.edited.connect(self._show_figure)
        self.table.selectionModel().currentRowChanged.connect(self.show_verdict)
        self.table.row_activated.connect(self.edit)
        themes.changed.connect(self._show_figure)

    def subject(self) -> object:
        diagram = self._compared()
        base = check(diagram) if self.document.slider_changes else self.document.compilation
        return base.netlist, diagram.scenarios

    def prepare(self, diagram: Diagram, netlist: Netlist) -> Mapping[str, Any]:
        if self.answer is not None and not self.is_current:  # Its rows may no longer be those of the list.
            self.answer = None
        return {}

    def follow_question(self) -> None:
        for control in (self.edit_button, self.delete_button, self.apply_button):
            control.setEnabled(self._place() is not None)
        self.figure.setVisible(self.answer is not None)

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        if not (compared := self._compared()).scenarios:
            raise InputError("there is nothing to compare yet. Move a slider, or press New.")
        return partial(compare_scenarios, compared)

    def idle_summary(self) -> tuple[str, Sequence[Note]]:
        advice = "A scenario is a design to compare with this one. Move a slider and keep it, or press New."
        return (self.invitation if self._compared().scenarios else advice), ()

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        row = self.table.current_row()
        return (self.answer.others[row - 1].sentence if row else self.answer.sentence), self.answer.notes

    def show_answer(self) -> None:
        diagram = self.document.diagram
        self.figure.offer((formula_label(diagram, each), each) for each in (self.answer.figures if self.answer else ()))
        self._show_figure()

    def add(self) -> None:
        keep_as_scenario(self, self.document, self.playback)

    def edit(self) -> None:
        if (place := self._place()) is not None:
            edit_scenario(self, self.document, place)

    def delete(self) -> None:
        if (place := self._place()) is not None:
            self.document.edit("Delete a scenario", without_scenario(self.document.diagram, place))

    def apply(self) -> None:
        if (place := self._place()) is not None:
            try:
                self.apply_and_run("Apply a scenario", adopted(self.document.base_design, place))
            except InputError as error:
                self.fail(error)

    def _compared(self) -> Diagram:
        base, slid = self.document.base_design, self.document.slider_changes
        is_new = slid and slid not in map(changes_of, base.scenarios)
        return with_scenario(base, fresh_scenario_name(base, _SLIDERS), slid) if is_new else base

    def _place(self) -> int | None:
        """The chosen scenario's place in the file."""
        row = self.table.current_row()
        return row - 1 if row and row <= len(self.document.diagram.scenarios) else None

    def _show_figure(self) -> None:
        diagram, answer, chosen = self._compared(), self.answer, self.figure.value()
        changes = ["", *(changes_text(diagram, changes_of(each)) for each in diagram.scenarios)]
        row = self.table.currentIndex().row()
        names = [_BASE, *scenario_names(diagram)]
        if answer is None or chosen is None:
            self.table.set_rows(["Scenario", "Changes"], list(zip(names, changes, strict=True)))
        else:
            designs = (answer.base, *answer.others)
            headings = ["Scenario", "Verdict"]
            rows = [
                [Cell(name, tip=text), _verdict(each, chosen)]
                for each, name, text in zip(designs, names, changes, strict=False)
            ]
            for formula in sorted(answer.figures, key=lambda formula: formula != chosen):
                factor, label = _axis(diagram, answer, formula)
                headings += [in_two_lines(label), "Difference"]
                for cells, each in zip(rows, designs, strict=False):
                    gap = each.differences[formula].gap if formula in each.differences else None
                    cells += [estimate_cell(each.figures.get(formula), factor), estimate_cell(gap, factor, signed=True)]
            self.table.set_rows(headings, rows)
            self.table.selectRow(max(row, 1))
        self._draw(diagram, chosen)
        self.show_verdict()

    def _draw(self, diagram: Diagram, formula: str | None) -> None:
        self.chart.clear_all("" if self.answer else "The differences will be drawn here.")
        if self.answer is None or formula is None:
            self.chart.set_rows([])
            return
        factor, label = _axis(diagram, self.answer, formula)
        rows, legend = [], dict[str, int]()
        for scenario in self.answer.others:
            spans = []
            if difference := scenario.differences.get(formula):
                (change, width, _), colour = difference.gap, _COLOURS.get(difference.verdict, 0)
                spans.append(Span(factor * change, width and factor * width, colour))
                legend |= {difference.verdict.capitalize(): colour} if colour else {}
            rows.append(Row(scenario.name, spans))
        unit = label.removeprefix(formula_label(diagram, formula)).replace("%", "points")
        self.chart.set_labels(f"Difference{unit}", "")
        self.chart.set_rows(rows, legend=list(legend.items()))


def _axis(diagram: Diagram, answer: Scenarios, formula: str) -> tuple[float, str]:
    base = answer.base.figures.get(formula)
    return axis_for_formula(diagram, formula, base.mean if base else 0.0)


def _verdict(scenario: Scenario, formula: str) -> Cell:
    if (difference := scenario.differences.get(formula)) is None:
        return Cell("No answer" if scenario.refused else "", tip=scenario.refused)
    return Cell(difference.verdict.capitalize(), swatch=themes.current.series[_COLOURS.get(difference.verdict, 0)])
