"""The dialog in which a measure is built."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.messages import error_text
from gui.common.playback import Playback
from gui.common.widgets import Label
from gui.forms.entries import as_text
from gui.questions.term_list import TermList, terms
from palette.values.errors import BadValue, shown
from palette.values.formula import DOTTED, parts_of
from solver.diagram.edits.naming import FreshNames, checked_name
from solver.diagram.edits.questions import with_measure_renamed
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError, Problem
from solver.export.numbers import figure
from solver.netlist.measures import read_measures
from solver.run.measures import no_value, with_measures
from solver.study.workers.outcome import MEASURE

_UNFINISHED = "=+-*/^(,"  # A formula that ends in one of these is waiting for a pick.
_ADVICE = "Type numbers and + - * / as in a spreadsheet, and click below for a figure or a parameter."


class MeasureDialog(QDialog):
    """Nothing is changed until OK. With no ``name`` it makes a new measure."""

    def __init__(self, parent: QWidget, document: Document, playback: Playback, name: str | None) -> None:
        super().__init__(parent.window())
        self._document, self._playback, self._old_name = document, playback, name
        diagram, result = document.diagram, playback.result
        self._result = result if result is not None and document.is_current(result.netlist) else None
        self._picked = (0, 0, "")  # Where the last term was put, its length, and the formula that this made.
        self.setWindowTitle("New measure" if name is None else "Measure")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.name = QLineEdit(name or FreshNames({*diagram.measures, *diagram.parameters}).like("Cost"))
        self.formula = QLineEdit(as_text(diagram.measures.get(name or "")))
        self.remark, self.search = Label(), QLineEdit(placeholderText="Search the figures and parameters")
        self.remark.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.remark.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)  # So the list stays still.
        self.terms = TermList(terms(diagram, self._result, name))
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        if name is not None:
            self.delete_button = self.buttons.addButton("Delete", QDialogButtonBox.ButtonRole.ResetRole)
            self.delete_button.clicked.connect(self._delete)
        form, column = QFormLayout(), QVBoxLayout(self)
        form.addRow("Name", self.name)
        form.addRow("Formula", self.formula)
        column.addLayout(form)
        for widget in (self.remark, self.search, self.terms, self.buttons):
            column.addWidget(widget)
        self.resize(600, 520)
        for field in (self.name, self.formula):
            field.textChanged.connect(self._judge)
        self.search.textChanged.connect(self.terms.narrow)
        self.terms.picked.connect(self.insert)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        document.replaced.connect(self.reject)
        self._judge()
        self.formula.setFocus()

    def open(self) -> None:
        super().open()
        self.formula.end(False)  # Qt has selected it all, and the first pick would replace it.

    def insert(self, spelling: str) -> None:
        """As in a spreadsheet, a second pick with nothing typed in between replaces the first."""
        start, length, text = self._picked
        if length and (text, start + length) == (self.formula.text(), self.formula.cursorPosition()):
            self.formula.setSelection(start, length)
        start = self.formula.selectionStart() if self.formula.hasSelectedText() else self.formula.cursorPosition()
        self.formula.insert(spelling)
        self._picked = start, self.formula.cursorPosition() - start, self.formula.text()
        self.formula.setFocus()

    def accept(self) -> None:
        if (diagram := self._judge()) is not None:
            self._finish("Add a measure" if self._old_name is None else "Change a measure", diagram)

    def _delete(self) -> None:
        diagram = self._document.diagram
        others = {name: raw for name, raw in diagram.measures.items() if name != self._old_name}
        for name, raw in others.items():
            if any(parts_of(found)[1] == [self._old_name] for found in DOTTED.findall(as_text(raw))):
                self._say(f"{name} uses this measure. Change {name} first.", "error")
                return
        self._finish("Delete a measure", replace(diagram, measures=others))

    def _finish(self, text: str, diagram: Diagram) -> None:
        before = self._document.diagram
        self._document.edit(text, diagram)
        if self._document.diagram is not before and self._playback.result is not None:
            self._playback.run_requested.emit()
        super().accept()

    def _judge(self) -> Diagram | None:
        """Return the diagram with this measure, and say what it comes to, or why it cannot be."""
        diagram = None
        try:
            if (formula := self.formula.text().strip()) and formula[-1] not in _UNFINISHED:
                diagram = self._with_measure(name := checked_name(self.name.text()))
                self._say(*self._outcome(diagram, name))
            else:
                self._say(_ADVICE, "faint")
        except (BadValue, InputError) as error:
            diagram = None
            self._say(error_text(error), "error")
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(diagram is not None)
        return diagram

    def _with_measure(self, name: str) -> Diagram:
        diagram, old = self._document.diagram, self._old_name
        if name != old and name in diagram.measures:
            raise BadValue(f"another measure is called {shown(name)}.")
        if old is not None:
            diagram = with_measure_renamed(diagram, old, name, MEASURE)
        return replace(diagram, measures={**diagram.measures, name: self.formula.text().strip()})

    def _outcome(self, diagram: Diagram, name: str) -> tuple[str, str]:
        problems, known = list[Problem](), list[Problem]()
        measures = read_measures(diagram, problems)
        read_measures(self._document.diagram, known)
        for problem in problems:
            if problem.key == f"measures.{name}" or problem.message not in (each.message for each in known):
                raise BadValue(problem.message)
        if self._result is None or problems:
            return "The formula is sound. A run will give its value.", "faint"
        netlist = replace(self._result.netlist, measures=measures)
        result = with_measures(replace(self._result, netlist=netlist, notes=()))
        if name not in result.measures:
            return next(note.text for note in result.notes if note.text.startswith(no_value(name))), "warning"
        return f"From the figures of the last run, it comes to {figure(result.measures[name])}.", ""

    def _say(self, text: str, tone: str) -> None:
        self.remark.setText(text)
        self.remark.set_tone(tone)
