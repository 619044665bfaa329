"""What a grid shows, and the Qt model that works out each cell as it comes into view."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import Any, NamedTuple

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QObject,
    QPersistentModelIndex,
    Qt,
)
from PySide6.QtGui import QColor, QIcon, QPixmap

from gui.common.document import Document
from gui.common.style import mix
from gui.common.theme import themes
from gui.common.widgets import tooltip
from gui.forms.entries import Entry, Verdict
from solver.diagram.model import Diagram

Index = QModelIndex | QPersistentModelIndex
_SHORT = 12  # Longer text may be cut off in its cell.
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_FIXED = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _FIXED | Qt.ItemFlag.ItemIsEditable


class Cells(ABC):
    """What a grid shows. A cell is an entry, or text that cannot be edited."""

    document: Document

    @abstractmethod
    def headings(self) -> list[tuple[str, str]]:
        """Return each column's heading and help."""

    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def cell(self, row: int, column: int) -> Entry | str: ...

    def group(self, row: int) -> str:
        """Return what stands in the margin beside a row."""
        return ""

    def swatch(self, row: int) -> str:
        """Return the colour that is shown before a row's first cell."""
        return ""

    def grown(self, diagram: Diagram, count: int) -> Diagram | None:
        """Return the diagram with this many rows, or None if rows cannot be added here."""
        return None


class Rows(Cells):
    """Cells whose rows can be added, removed and put in another order. Each edit may raise ``InputError``."""

    @abstractmethod
    def added(self, diagram: Diagram, place: int) -> Diagram:
        """Return the diagram with a new row, which has this many before it."""

    @abstractmethod
    def removed(self, diagram: Diagram, rows: Collection[int]) -> Diagram: ...

    @abstractmethod
    def swapped(self, diagram: Diagram, row: int) -> Diagram:
        """Return the diagram in which this row and the next have changed places."""

    def grown(self, diagram: Diagram, count: int) -> Diagram:
        for place in range(self.count(), count):
            diagram = self.added(diagram, place)
        return diagram


def with_swap(count: int, row: int) -> list[int]:
    """Return the order of some rows once one has changed places with the next."""
    return [*range(row), row + 1, row, *range(row + 2, count)]


class _Look(NamedTuple):
    cell: Entry | str
    text: str
    verdict: Verdict
    roles: dict[int, object]


def _look_at(cell: Entry | str) -> _Look:
    theme = themes.current
    if isinstance(cell, str):
        text, verdict, shown, ink, paper = cell, Verdict(), cell, theme.faint, mix(theme.paper, theme.window, 0.7)
    else:
        text, verdict = cell.text(), cell.verdict()
        shown, ink, paper = text[:200] or cell.placeholder(), theme.ink if text else theme.faint, ""
    if verdict.wrong:
        ink, paper = theme.error, mix(theme.paper, theme.error, 0.15)
    roles: dict[int, object] = {
        _Role.DisplayRole: shown,
        _Role.ToolTipRole: tooltip(verdict.message or (shown if len(shown) > _SHORT else "")) or None,
        _Role.ForegroundRole: QColor(ink),
        _Role.BackgroundRole: QColor(paper) if paper else None,
    }
    return _Look(cell, text, verdict, roles)


def _swatch(colour: str) -> QIcon:
    """A selected cell must not tint it."""
    square, icon = QPixmap(16, 16), QIcon()
    square.fill(QColor(colour))
    for mode in (QIcon.Mode.Normal, QIcon.Mode.Selected):
        icon.addPixmap(square, mode)
    return icon


class CellsModel(QAbstractTableModel):
    def __init__(self, cells: Cells, parent: QObject) -> None:
        super().__init__(parent)
        self.cells = cells
        self._count, self._headings = 0, cells.headings()
        self._seen: dict[tuple[int, int], _Look] = {}

    def refresh(self) -> None:
        """Rows come and go at the end, without a reset, so that the current cell stays."""
        self._seen, headings = {}, self.cells.headings()
        if len(headings) != len(self._headings):
            self.beginResetModel()
            self._headings = headings
            self.endResetModel()
        self._headings = headings
        count = self.cells.count()
        if count > self._count:
            self.beginInsertRows(_ROOT, self._count, count - 1)
            self._count = count
            self.endInsertRows()
        elif count < self._count:
            self.beginRemoveRows(_ROOT, count, self._count - 1)
            self._count = count
            self.endRemoveRows()
        self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self._headings) - 1)
        self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, max(count - 1, 0))

    def look(self, index: Index) -> _Look:
        """A cell is worked out only once it is in view, and then kept until the diagram changes."""
        at = index.row(), index.column()
        if at not in self._seen:
            is_there = 0 <= at[0] < self.cells.count() and at[1] < len(self._headings)
            self._seen[at] = _look_at(self.cells.cell(*at) if is_there else "")
        return self._seen[at]

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._count

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self._headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return self.cells.group(section) if role == _Role.DisplayRole and section < self.cells.count() else None
        heading, help = self._headings[section]
        return heading if role == _Role.DisplayRole else tooltip(help) if role == _Role.ToolTipRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FIXED if isinstance(self.look(index).cell, str) else _EDITABLE

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DecorationRole and not index.column() and index.row() < self.cells.count():
            return _swatch(colour) if (colour := self.cells.swatch(index.row())) else None
        return self.look(index).roles.get(role)
