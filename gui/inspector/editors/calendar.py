"""The weekly calendar: a list of shifts over the picture of their week."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, QTime
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QTimeEdit,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from gui.common.widgets import Label
from gui.forms.controls import button, icon_button
from gui.forms.pane import scrolling
from gui.inspector.editors.week import WEEK_HELP, Week
from palette.parameters import Parameter
from solver.diagram.edits.shifts import DAY, DAYS, Shift, week_of

_ADVICE = "Drag across the week to add a shift. One that ends before it starts runs past midnight."


def first_shift(value: float) -> Shift:
    return Shift(frozenset(range(5)), 6 * 60, 14 * 60, value)


class _ShiftRow(QWidget):
    def __init__(self, shift: Shift, parameter: Parameter, changed: Callable[[], None]) -> None:
        super().__init__()
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(3)
        self._days = [QToolButton() for _ in DAYS]
        for day, toggle in enumerate(self._days):
            toggle.setText(DAYS[day])
            toggle.setCheckable(True)
            toggle.setChecked(day in shift.days)
            toggle.toggled.connect(changed)
            row.addWidget(toggle)
        self._ends = [QTimeEdit(QTime(*divmod(minute, 60))) for minute in (shift.start, shift.end)]
        self._value = QDoubleSpinBox()
        self._value.setDecimals(0 if parameter.whole else 6 if round(shift.value, 2) != shift.value else 2)
        self._value.setSingleStep(1 if parameter.whole else 0.1)
        self._value.setRange(0, min(parameter.high, 1e5))
        self._value.setValue(shift.value)
        self._value.setFixedWidth(64)
        self._value.valueChanged.connect(changed)
        for end in self._ends:
            end.setDisplayFormat("HH:mm")
            end.setWrapping(True)
            end.timeChanged.connect(changed)
        names = ("From", "to", parameter.label if parameter.stepped else "Speed")
        for name, editor in zip(names, (*self._ends, self._value), strict=True):
            editor.setAccessibleName(name)
            row.addSpacing(6)
            row.addWidget(Label(name, "faint"))
            row.addWidget(editor)
        row.addStretch(1)
        self.row = row

    def shift(self) -> Shift:
        start, end = (60 * editor.time().hour() + editor.time().minute() for editor in self._ends)
        days = frozenset(day for day, toggle in enumerate(self._days) if toggle.isChecked())
        return Shift(days, start, end, self._value.value())


class CalendarDialog(QDialog):
    """It writes nothing itself: whoever opens it takes ``shifts`` once it is accepted."""

    def __init__(self, parameter: Parameter, shifts: Sequence[Shift], parent: QWidget) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(f"{parameter.label}: weekly shifts")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._parameter, self._rows = parameter, list[_ShiftRow]()
        self.week, self._summary = Week(self.shifts, parameter.stepped, draws=True), Label(tone="faint")
        self.week.drawn.connect(self._add)
        listing = QWidget()
        self._list = QVBoxLayout(listing)
        self._list.setContentsMargins(0, 0, 0, 0)
        standard = QDialogButtonBox.StandardButton
        ends = QDialogButtonBox(standard.Ok | standard.Cancel)
        ends.accepted.connect(self.accept)
        ends.rejected.connect(self.reject)
        self._ok = ends.button(standard.Ok)
        foot = QHBoxLayout()
        foot.addWidget(button("Add shift", self._add_next, "plus", "Add the eight hours after the last shift."))
        foot.addWidget(self._summary, 1)
        foot.addWidget(ends)
        column = QVBoxLayout(self)
        column.addWidget(Label(f"{WEEK_HELP} {_ADVICE}", "faint"))
        column.addWidget(self.week)
        column.addWidget(scrolling(listing, margin=0), 1)
        column.addLayout(foot)
        for shift in shifts:
            self._add(shift)
        self.resize(max(680, listing.sizeHint().width() + 40), 430)

    def shifts(self) -> list[Shift]:
        return [row.shift() for row in self._rows]

    def _add(self, shift: Shift) -> None:
        row = _ShiftRow(shift, self._parameter, self._follow)
        row.row.addWidget(icon_button("close", "Remove this shift", lambda: self._remove(row)))
        self._rows.append(row)
        self._list.addWidget(row)
        self._follow()

    def _add_next(self) -> None:
        last = self._rows[-1].shift() if self._rows else None
        self._add(last._replace(start=last.end, end=(last.end + 8 * 60) % DAY) if last else first_shift(1))

    def _remove(self, row: _ShiftRow) -> None:
        self._rows.remove(row)
        row.hide()
        row.deleteLater()
        self._follow()

    def _follow(self) -> None:
        self.week.refresh()
        hours = sum(map(bool, week_of(self.shifts(), self._parameter.stepped))) / 60
        overlap = "they add up" if self._parameter.stepped else "the faster counts"
        self._summary.setText(
            f"{hours:.4g} hours a week. Where shifts overlap, {overlap}." if hours else "No hours yet."
        )
        self._ok.setEnabled(bool(hours))
