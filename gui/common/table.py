"""A read-only table that sorts and copies, and shows the user's text as text."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QKeySequence, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QTableView,
    QWidget,
)

from gui.common.theme import themes
from gui.common.widgets import tooltip

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_HEADING_MARGIN = 20


class Cell(NamedTuple):
    """A cell whose text is not what it sorts by, such as "8.4 ± 0.1". With a ``value`` it aligns right."""

    text: str
    value: float | None = None
    tip: str = ""
    colour: str = ""
    swatch: str = ""


class _Rows(QAbstractTableModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.headings: list[str] = []
        self.rows: list[tuple[int, list[Cell]]] = []  # Each with the place at which it was given.

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headings):
            return None
        if role == Qt.ItemDataRole.TextAlignmentRole:
            return _alignment(any(cells[section].value is not None for _, cells in self.rows[:50]))
        return self.headings[section] if role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        cell = self.rows[index.row()][1][index.column()]
        match role:
            case Qt.ItemDataRole.DisplayRole:
                return cell.text
            case Qt.ItemDataRole.TextAlignmentRole:
                return _alignment(cell.value is not None)
            case Qt.ItemDataRole.ToolTipRole:
                return tooltip(cell.tip or (cell.text if len(cell.text) > 30 else "")) or None
            case Qt.ItemDataRole.ForegroundRole if cell.colour:
                return QColor(cell.colour)
            case Qt.ItemDataRole.DecorationRole if cell.swatch:
                return QColor(cell.swatch)
        return None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def rank(row: tuple[int, list[Cell]]) -> tuple[bool, float, str]:
            cell = row[1][column]
            return cell.value is not None, cell.value or 0.0, cell.text.casefold()

        self.beginResetModel()
        if 0 <= column < len(self.headings):
            self.rows.sort(key=rank, reverse=order == Qt.SortOrder.DescendingOrder)
        else:
            self.rows.sort(key=lambda row: row[0])
        self.endResetModel()


def _alignment(numeric: bool) -> Qt.AlignmentFlag:
    return Qt.AlignmentFlag.AlignVCenter | (Qt.AlignmentFlag.AlignRight if numeric else Qt.AlignmentFlag.AlignLeft)


def _cell(value: Cell | str | float | None) -> Cell:
    if isinstance(value, Cell):
        return value
    if value is None or isinstance(value, str):
        return Cell(value or "")
    return Cell(str(value) if isinstance(value, int) else f"{value:.6g}", value)


class Table(QTableView):
    """A read-only table that sorts by a click on a heading and copies to a spreadsheet.

    With no rows it shows ``message``. Rows are always known by the place at which they were given.
    """

    row_clicked = Signal(int)
    row_activated = Signal(int)  # By a double click or Enter.

    def __init__(self, message: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.message = message
        self._rows = _Rows(self)
        self.setModel(self._rows)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setIconSize(QSize(11, 11))
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(50)
        header.setSortIndicatorClearable(True)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        copy = QAction("Copy", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        self.addAction(copy)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.clicked.connect(self._click)
        self.activated.connect(self._activate)

    def set_rows(self, headings: Sequence[str], rows: Sequence[Sequence[Cell | str | float | None]]) -> None:
        header = self.horizontalHeader()
        self._rows.beginResetModel()
        self._rows.headings = list(headings)
        padding = [None] * len(headings)
        self._rows.rows = list(enumerate([_cell(value) for value in [*row, *padding[len(row) :]]] for row in rows))
        self._rows.endResetModel()
        self._rows.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        for column, heading in enumerate(headings):  # Qt would leave room for a sorting arrow in every one.
            self.setColumnWidth(column, max(self.sizeHintForColumn(column), self._heading_width(heading)))

    def fit_height(self, most_rows: int) -> None:
        """Be as tall as the rows, up to a limit, and a scroll bar."""
        rows = min(len(self._rows.rows), most_rows) * self.verticalHeader().defaultSectionSize()
        bar = self.horizontalScrollBar().sizeHint().height()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + bar)

    def texts(self) -> list[list[str]]:
        """Return the headings and then the rows, as shown."""
        return [self._rows.headings, *([cell.text for cell in cells] for _, cells in self._rows.rows)]

    def current_row(self) -> int | None:
        return self._rows.rows[self.currentIndex().row()][0] if self.currentIndex().isValid() else None

    def copy(self) -> None:
        """Copy the headings and the selected rows, or all rows if none is selected."""
        headings, *rows = self.texts()
        chosen = [rows[row] for row in sorted(index.row() for index in self.selectionModel().selectedRows())]
        lines = ("\t".join(map(inert, row)) for row in [headings, *(chosen or rows)])
        QApplication.clipboard().setText("\n".join(lines))

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._rows.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(themes.current.faint))
                area = self.viewport().rect().adjusted(12, 0, -12, 0)
                painter.drawText(area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)

    def _heading_width(self, heading: str) -> int:
        return max(map(self.fontMetrics().horizontalAdvance, heading.split("\n"))) + _HEADING_MARGIN

    def _click(self, index: QModelIndex) -> None:
        self.row_clicked.emit(self._rows.rows[index.row()][0])

    def _activate(self, index: QModelIndex) -> None:
        self.row_activated.emit(self._rows.rows[index.row()][0])


def inert(text: str) -> str:
    """Keep a pasted name in one cell, and from being taken for a formula."""
    text = " ".join(text.split())
    is_number = text[1:].split(" ")[0].rstrip("%").replace(",", "").lstrip("0123456789.e+-") == ""
    return f"'{text}" if text.startswith(("=", "@")) or (text.startswith(("+", "-")) and not is_number) else text
