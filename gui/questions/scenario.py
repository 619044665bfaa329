"""The dialog for one scenario: its name, and its changes beside the values of the base design."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.messages import error_text
from gui.common.playback import Playback
from gui.common.widgets import Label
from gui.forms.controls import BUTTON_SIZE, Choice, button, icon_button
from gui.forms.entries import Verdict, as_text
from gui.forms.form import Form, Remark, Section
from gui.forms.pane import scrolling
from gui.questions.values import changes_text, choice_targets, choices_of, offer_values, value_text
from palette.values.errors import BadValue
from palette.values.typed_input import read_typed
from solver.diagram.edits.scenarios import changes_of, fresh_scenario_name, with_scenario, with_values
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, get_value, targets
from solver.export.captions import caption_of, choice_label
from solver.export.wording import problem_text
from solver.netlist.compiler import check

_VALUE_WIDTH = 140
_LONGEST_NAME = 40


class ScenarioDialog(QDialog):
    """Nothing is changed until OK. A scenario that ``takes_sliders`` puts them back, so that the base design stays."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        name: str,
        changes: Mapping[str, Any],
        place: int | None = None,
        takes_sliders: bool = False,
    ) -> None:
        super().__init__(parent.window())
        self._document, self._base, self._place = document, document.base_design, place
        self._start = self._base if takes_sliders else document.diagram
        self._changes = dict(changes)
        self._typed: dict[str, str] = {}
        self.setWindowTitle("New scenario" if place is None else "Scenario")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.name, self.remark = QLineEdit(name), Remark()
        self.name.setAccessibleName("Name")
        self.name.selectAll()
        self.rows = Section(self._build_rows, lambda: list(self._changes))
        self.adder = button("Add a change", self._offer, "plus")
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        naming, ending, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        naming.addWidget(Label("Name"))
        naming.addWidget(self.name, 1)
        ending.addWidget(self.adder)
        ending.addWidget(self.buttons, 1)
        column.addLayout(naming)
        column.addWidget(scrolling(self.rows, margin=0), 1)
        if takes_sliders and document.slider_changes:
            column.addWidget(Label("The sliders then go back to the base design, ready for your next idea.", "faint"))
        column.addWidget(self.remark)
        column.addLayout(ending)
        self.resize(560, 280)
        self.name.textEdited.connect(self._judge)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        document.changed.connect(self.reject)
        self._refresh()
        self.name.setFocus()

    def add_change(self, target: str) -> None:
        self._changes[target] = get_value(self._base, target)
        self._refresh()
        if fields := self.rows.findChildren(QLineEdit):
            fields[-1].setFocus(Qt.FocusReason.TabFocusReason)

    def accept(self) -> None:
        if (diagram := self._judge()) is not None:
            self._document.changed.disconnect(self.reject)
            self._document.edit("Keep a scenario" if self._place is None else "Change a scenario", diagram)
            super().accept()

    def _build_rows(self, form: Form) -> None:
        def add(first: QWidget, before: QWidget, after: QWidget, last: QWidget) -> None:
            for widget in (before, after):
                widget.setFixedWidth(_VALUE_WIDTH)
            last.setFixedWidth(BUTTON_SIZE.width())
            form.add(first, before, after, last)

        add(Label("Value", "faint"), Label("In the base design", "faint"), Label("In this scenario", "faint"), Label())
        for target in self._changes:
            before = Label("It is gone.", "error")
            with suppress(InputError):
                before = Label(value_text(self._base, target, get_value(self._base, target)))
            remove = icon_button("close", "Remove this change", partial(self._remove, target))
            add(Label(caption_of(self._base, target, with_unit=True)), before, self._editor(target), remove)

    def _editor(self, target: str) -> QWidget:
        raw = self._changes[target]
        if choices := choices_of(self._base, target):
            options = {choice: choice_label(choice) for choice in choices}
            return Choice(options, lambda: self._changes.get(target), partial(self._pick, target))
        if isinstance(raw, Mapping | list):
            return Label(value_text(self._base, target, raw))
        field = QLineEdit(self._typed.get(target, as_text(raw)))
        field.setAccessibleName(caption_of(self._base, target))
        field.textEdited.connect(partial(self._type, target))
        return field

    def _offer(self) -> None:
        offers = [text for text in (*targets(self._base), *choice_targets(self._base)) if text not in self._changes]
        offer_values(self.adder, self._base, offers, self.add_change)

    def _pick(self, target: str, choice: str) -> None:
        self._changes[target] = choice
        self._judge()

    def _type(self, target: str, text: str) -> None:
        self._typed[target] = text
        self._judge()

    def _remove(self, target: str) -> None:
        del self._changes[target]
        self._typed.pop(target, None)
        self._refresh()

    def _refresh(self) -> None:
        self.rows.refresh()
        self._judge()

    def _judge(self) -> Diagram | None:
        """Return the diagram with this scenario, or say why there is none."""
        diagram, verdict = None, Verdict("Add the values in which this scenario differs from the base design.")
        try:
            if changes := self._changes | {target: self._read(target) for target in self._typed}:
                known = check(self._base).problems
                for problem in check(with_values(self._base, changes)).problems:
                    if not problem.warning and problem not in known:
                        raise InputError(problem_text(problem, self._base))
                diagram, verdict = with_scenario(self._start, self.name.text(), changes, self._place), Verdict()
        except InputError as error:
            verdict = Verdict(error_text(error), wrong=True)
        self.remark.say(verdict)
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(diagram is not None)
        return diagram

    def _read(self, text: str) -> float | str:
        base, target = self._base, find_target(self._base, text)
        try:
            if not self._typed[text].strip():
                raise BadValue("a value is needed.")
            return read_typed(self._typed[text], target.unit, base.time_unit, base.parameters, target.takes_a_rate)
        except BadValue as error:
            raise InputError(f"{caption_of(base, text)}: {error}") from None


def edit_scenario(parent: QWidget, document: Document, place: int) -> ScenarioDialog:
    scenario = document.diagram.scenarios[place]
    dialog = ScenarioDialog(parent, document, str(scenario.get("name", "")), changes_of(scenario), place)
    dialog.open()
    return dialog


def keep_as_scenario(
    parent: QWidget, document: Document, playback: Playback, more: Mapping[str, Any] | None = None, name: str = ""
) -> ScenarioDialog:
    """Offer the sliders as they stand, and any ``more`` changes, as a new scenario."""
    diagram, slid = document.diagram, document.slider_changes
    changes = slid | dict(more or {})
    name = name or changes_text(diagram, changes)
    name = fresh_scenario_name(diagram, name if 0 < len(name) <= _LONGEST_NAME else "Scenario")
    dialog = ScenarioDialog(parent, document, name, changes, takes_sliders=True)
    if slid:
        dialog.accepted.connect(playback.run_requested)
    dialog.accepted.connect(partial(document.panel_requested.emit, "Scenarios"))
    dialog.open()
    return dialog
