"""The fields of a study's question. Each can ``load`` whatever a file holds, and gives a ``value`` fit for one."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QLineEdit, QListWidget, QListWidgetItem, QSizePolicy, QSpinBox

from palette.parameters import Unit
from palette.values.errors import BadValue, shown
from palette.values.typed_input import as_typed, read_typed
from solver.diagram.problems import InputError
from solver.export.numbers import label, unit_of
from solver.netlist.primitives import Carrier, Holds, Netlist, Station, Terminal
from solver.study.workers.outcome import LINE, Figure

_MOST_BLOCKS = 200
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


Field = Number | Count | OneOf | Ticks


def figure_label(figure: Figure, time_unit: str = "", curve: bool = False) -> str:
    """Name a figure, with its unit if the diagram's is given. As a ``curve`` it is no mean, and not at the end."""
    name, key = figure
    text = {"wip": "WIP", "level": "Level"}.get(key, label(key)) if curve else label(key)
    text = text if name == LINE else f"{name}: {text.lower()}"
    return f"{text} ({unit})" if time_unit and (unit := unit_of(key, time_unit)) else text


def percentage(value: float, half_width: float | None, whole: float) -> str:
    """Write a change as a signed share of a whole, with no more decimals than its size and its interval call for."""
    digits = 2 if 1e-6 < abs(value / whole) < 0.01 else 1
    spread = 100 * (half_width or 0.0) / abs(whole)
    digits = min(digits, 0 if spread >= 3 else 1 if spread >= 0.3 else 2)
    width = f" ± {max(spread, 10.0**-digits):.{digits}f}" if half_width else ""
    return f"{round(100 * value / abs(whole), digits) + 0.0:+.{digits}f}{width}%"


def figure_options(netlist: Netlist) -> list[tuple[str, Figure]]:
    """List the figures that a netlist's blocks have, the line's first."""
    is_line = netlist.stations or netlist.carriers or netlist.sources or netlist.demands
    figures = [(LINE, key) for key in ("throughput", "wip", "cycle_time") if is_line]
    figures += [(LINE, "on_time")] * any(product.due < math.inf for product in netlist.products)
    figures += [(LINE, "makespan")] * netlist.settings.until_empty
    figures += [(name, key) for name in netlist.order[:_MOST_BLOCKS] for key in _keys_of(netlist, name)]
    return [(figure_label(figure), figure) for figure in figures]


def _keys_of(netlist: Netlist, name: str) -> list[str]:
    if name in netlist.store_index:
        store = netlist.stores[netlist.store_index[name]]
        plain = {Holds.EXITS: ["throughput"], Holds.CARDS: ["mean_level"], Holds.LEVEL: ["level", "mean_level"]}
        service = ["service_level"] * (store.target is not None) + ["p_gave_up"] * any(store.patience)
        return plain.get(store.holds, ["mean_level", "waiting_time", "p_empty", "p_full", *service])
    if name not in netlist.mover_index:
        return ["busy", "mean_busy"] * any(pool.name == name for pool in netlist.pools)
    mover = netlist.movers[netlist.mover_index[name]]
    if isinstance(mover, Station):
        sets_up = bool(mover.changeovers) or any(task.setup for task in mover.tasks)
        return ["throughput", "busy", "starved", "blocked", *["setup"] * sets_up, *["unstaffed"] * bool(mover.needs)]
    return ["throughput", *["lost"] * isinstance(mover, Terminal), *["mean_level"] * isinstance(mover, Carrier)]
