"""The fields of a study's question. Each can ``load`` whatever a file holds, and gives a ``value`` fit for one."""

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QSizePolicy,
    QSpinBox,
    QWidget,
)

from palette.parameters import Unit
from palette.values.errors import BadValue, shown
from palette.values.typed_input import as_typed, read_typed
from solver.diagram.problems import InputError

_MOST_LINES = 5


class Number(QLineEdit):
    """A number as people type it. ``value`` is None if the field is empty, and raises ``InputError`` if it is wrong."""

    edited = Signal()

    def __init__(self, name: str, unit: Unit = Unit.NONE, hint: str = "") -> None:
        super().__init__()
        self.name, self.unit, self.time_unit = name, unit, "min"
        self.setAccessibleName(name)
        self.setPlaceholderText(hint)
        self.setMinimumWidth(44)
        self.textEdited.connect(self.edited)

    def load(self, raw: Any) -> None:
        self.setText(as_typed(raw) if isinstance(raw, int | float | str) else "")

    def value(self) -> float | None:
        if not self.text().strip():
            return None
        try:
            number = read_typed(self.text(), self.unit, self.time_unit)
        except BadValue as error:
            raise InputError(f"{self.name}: {error}") from None
        if isinstance(number, str):
            raise InputError(f"{self.name}: {shown(number)} is not a number.")
        return number

    def needed(self) -> float:
        if (number := self.value()) is None:
            raise InputError(f"{self.name}: a number is needed.")
        return number


class Count(QSpinBox):
    edited = Signal()

    def __init__(self, name: str, least: int, most: int) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setRange(least, most)
        self.valueChanged.connect(self.edited)

    def load(self, raw: Any) -> None:
        if isinstance(raw, int):
            self.setValue(max(self.minimum(), min(raw, self.maximum())))


class OneOf(QComboBox):
    """One of some (label, value) options."""

    edited = Signal()

    def __init__(self, name: str, options: Iterable[tuple[str, Any]] = (), letters: int = 12) -> None:
        super().__init__()
        self._values: list[Any] = []
        self.setAccessibleName(name)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(letters)
        self.offer(options)
        self.currentIndexChanged.connect(self.edited)

    def offer(self, options: Iterable[tuple[str, Any]]) -> None:
        """Replace the options, and keep the chosen one if it is still there."""
        chosen, options = self.value(), list(options)
        self.blockSignals(True)
        self.clear()
        self._values = [value for _, value in options]
        self.addItems([text for text, _ in options])
        self.load(chosen)
        self.blockSignals(False)
        longest = max((text for text, _ in options), key=len, default="")
        self.view().setMinimumWidth(min(500, self.fontMetrics().horizontalAdvance(longest) + 40))

    def load(self, raw: Any) -> None:
        value = tuple(raw) if isinstance(raw, list) else raw
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))

    def value(self) -> Any:
        return self._values[self.currentIndex()] if self._values else None


class Ticks(QListWidget):
    """Any of some names, in a column or in one row."""

    edited = Signal()

    def __init__(self, name: str, row: bool = False) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFlow(QListWidget.Flow.LeftToRight if row else QListWidget.Flow.TopToBottom)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.itemChanged.connect(self.edited)

    def offer(self, names: Sequence[str]) -> None:
        ticked = self.value()
        self.clear()
        for name in names:
            item = QListWidgetItem(name)
            item.setCheckState(Qt.CheckState.Checked if name in ticked else Qt.CheckState.Unchecked)
            self.addItem(item)
        lines = min(len(names), _MOST_LINES)
        if self.flow() == QListWidget.Flow.LeftToRight:
            lines = 1
            self.setFixedWidth(
                sum(self.sizeHintForIndex(self.model().index(at, 0)).width() for at in range(len(names))) + 12
            )
        self.setFixedHeight(max(1, lines) * max(self.sizeHintForRow(0), 16) + 6)

    def load(self, raw: Any) -> None:
        items = [self.item(row) for row in range(self.count())]
        if isinstance(raw, list) and any(item.text() in raw for item in items):
            for item in items:
                item.setCheckState(Qt.CheckState.Checked if item.text() in raw else Qt.CheckState.Unchecked)

    def value(self) -> list[str]:
        items = (self.item(row) for row in range(self.count()))
        return [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]


class Share(Number):
    """A share, which is shown in per cent."""

    def load(self, raw: Any) -> None:
        super().load(f"{100 * raw:.10g}%" if isinstance(raw, float) else raw)

    def value(self) -> float | None:
        return None if (share := super().value()) is None else as_share(self.name, share)


class Formula(OneOf):
    """One of some figures. A formula that is none of them, such as one from the file, is offered as it is."""

    def load(self, raw: Any) -> None:
        if isinstance(raw, str) and raw not in self._values:
            self._values.append(raw)
            self.addItem(raw)
        super().load(raw)

    def needed(self) -> str:
        if self.value() is None:
            raise InputError("this diagram has no figure to choose.")
        return str(self.value())


def as_share(name: str, number: float) -> float:
    if not 0 <= number <= 1:
        raise InputError(f"{name}: a share is from 0 to 100%. Write it like 80%.")
    return number


def side_by_side(*parts: QWidget | str) -> QHBoxLayout:
    row = QHBoxLayout()
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(6)
    for part in parts:
        row.addWidget(QLabel(part) if isinstance(part, str) else part)
    return row


def percentage(value: float, half_width: float | None, whole: float) -> str:
    """Write a change as a signed share of a whole, with no more decimals than its size and its interval call for."""
    digits = 2 if 1e-6 < abs(value / whole) < 0.01 else 1
    spread = 100 * (half_width or 0.0) / abs(whole)
    digits = min(digits, 0 if spread >= 3 else 1 if spread >= 0.3 else 2)
    width = f" ± {max(spread, 10.0**-digits):.{digits}f}" if half_width else ""
    return f"{round(100 * value / abs(whole), digits) + 0.0:+.{digits}f}{width}%"
