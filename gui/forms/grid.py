"""A table that is edited like a spreadsheet: type into any cell, copy, paste, and clear."""

import csv
import io
from collections.abc import Callable, Sequence
from contextlib import suppress

from PySide6.QtCore import (
    QAbstractItemModel,
    QEvent,
    QObject,
    QSize,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import (
    QApplication,
    QCompleter,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QWidget,
)

from gui.common.messages import error_text
from gui.common.table import inert
from gui.common.theme import themes
from gui.forms.cells import Cells, CellsModel, Index
from gui.forms.controls import Choice
from gui.forms.entries import Entry, Verdict
from gui.forms.fields import Field
from palette.values.errors import BadValue
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError


def clipboard_rows() -> list[list[str]]:
    """Return the cells on the clipboard, as spreadsheets put them there."""
    text = QApplication.clipboard().text().rstrip("\r\n")
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    except csv.Error:
        rows = [line.split("\t") for line in text.splitlines()]
    return [[cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell for cell in row] or [""] for row in rows]


class _Editors(QStyledItemDelegate):
    """A cell is edited in a ``Field``, which writes to its own entry whatever happens to the rows meanwhile."""

    def __init__(self, grid: "Grid") -> None:
        super().__init__(grid)
        self._grid = grid

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        entry = self._grid.rows.look(index).cell
        assert isinstance(entry, Entry)
        editor: Choice | Field
        if entry.choices and not self._grid.is_typing:
            editor = Choice({choice: choice for choice in entry.choices}, entry.text, entry.write)
            editor.setParent(parent)
        else:
            editor = Field(entry, parent, with_unit=False)
            editor.typing.judged.connect(self._grid.judged)
            if entry.choices:
                completer = QCompleter(sorted(entry.choices, key=len), editor)  # So that M1 is not taken for M10.
                completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
                completer.setCompletionMode(QCompleter.CompletionMode.InlineCompletion)
                editor.setCompleter(completer)
        editor.refresh()
        if isinstance(editor, Choice):  # A pick is all there is to do, so the list opens at once and then goes.
            editor.activated.connect(lambda: self.closeEditor.emit(editor))
            QTimer.singleShot(0, editor, editor.showPopup)
        return editor

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        pass

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        if isinstance(editor, Field):
            editor.typing.commit()
            if editor.typing.pending:
                self._grid.refusal = editor.verdict

    def eventFilter(self, editor: QObject, event: QEvent) -> bool:
        if isinstance(editor, Field) and isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            editor.typing.revert()
        return super().eventFilter(editor, event)


class Grid(QTableView):
    judged = Signal(object)  # The Verdict on the current cell, on what is being typed, or on a paste.

    def __init__(self, cells: Cells, most_rows: int | None = None) -> None:
        """With ``most_rows``, the grid is as tall as its rows, up to that many."""
        super().__init__()
        self.cells, self.rows, self._most_rows = cells, CellsModel(cells, self), most_rows
        self.refusal: Verdict | None = None  # Why the last thing typed was not taken, until that has been shown.
        self.is_typing = False  # Whether a key is opening the cell. A cell with choices then completes what is typed.
        self.setIconSize(QSize(10, 10))
        self.setModel(self.rows)
        self.setItemDelegate(_Editors(self))
        self.setSelectionMode(QTableView.SelectionMode.ContiguousSelection)
        self.setWordWrap(False)
        self.setStyleSheet("QTableCornerButton::section { background: palette(base); border: none; }")
        self.setTabKeyNavigation(most_rows is None)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        themes.changed.connect(self.refresh)
        self.offer("Copy", QKeySequence.StandardKey.Copy, self.copy)
        self.offer("Paste", QKeySequence.StandardKey.Paste, self.paste)
        self.offer("Clear", QKeySequence.StandardKey.Delete, self.clear)

    def offer(self, text: str, keys: QKeySequence.StandardKey | str, act: Callable[[], None]) -> None:
        """Add to the context menu."""
        action = QAction(text, self)
        action.setShortcut(QKeySequence(keys))
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(lambda: act())
        self.addAction(action)

    def refresh(self) -> None:
        self.rows.refresh()
        self.viewport().update()
        if self._most_rows is not None:
            rows = min(self.cells.count(), self._most_rows) * self.verticalHeader().defaultSectionSize()
            scrolls = self.horizontalScrollBarPolicy() == Qt.ScrollBarPolicy.ScrollBarAlwaysOn
            bar = self.horizontalScrollBar().sizeHint().height() if scrolls else 0
            self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + bar + 2)
        self._judge()

    def current_cell(self) -> Entry | str:
        return self.rows.look(self.currentIndex()).cell if self.currentIndex().isValid() else ""

    def go_to(self, row: int, column: int = 0) -> None:
        self.setCurrentIndex(self.rows.index(min(row, self.rows.rowCount() - 1), max(column, 0)))

    def attempt(self, text: str, edit: Callable[[Diagram], Diagram]) -> bool:
        """Make an edit, or say why it cannot be made."""
        document = self.cells.document
        try:
            document.edit(text, edit(document.diagram))
        except InputError as error:
            self.judged.emit(Verdict(error_text(error), wrong=True))
            return False
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.is_typing = bool(event.text().strip())
        super().keyPressEvent(event)
        self.is_typing = False

    def selected_rows(self) -> list[int]:
        return sorted({index.row() for index in self.selectedIndexes()})

    def copy(self) -> None:
        columns = sorted({index.column() for index in self.selectedIndexes()})
        texts = ([self.rows.look(self.rows.index(row, c)).text for c in columns] for row in self.selected_rows())
        QApplication.clipboard().setText("\n".join("\t".join(map(inert, row)) for row in texts))

    def paste(self) -> None:
        """Paste from the selection's top left cell. A single value fills the whole selection."""
        rows, chosen = clipboard_rows(), [(index.row(), index.column()) for index in self.selectedIndexes()]
        if len(rows) == len(rows[0] if rows else ()) == 1 and chosen:
            self._write("Paste", [(row, column, rows[0][0]) for row, column in chosen])
        elif rows:
            top, left = min(chosen, default=(0, 0))
            texts = [
                (top + down, left + across, text) for down, row in enumerate(rows) for across, text in enumerate(row)
            ]
            self._write("Paste", texts)

    def clear(self) -> None:
        self._write("Clear cells", [(index.row(), index.column(), "") for index in self.selectedIndexes()])

    def _write(self, action: str, texts: Sequence[tuple[int, int, str]]) -> None:
        """Make one edit of many cells. A row's name comes first, so it is written last: the rest go by it."""
        document, count = self.cells.document, self.cells.count()
        diagram, needed = document.diagram, 1 + max((row for row, _, _ in texts), default=0)
        with suppress(InputError):  # There would be too many rows, so those that are over are left out.
            if needed > count and (grown := self.cells.grown(diagram, needed)) is not None:
                diagram, count = grown, needed
        left_out = []
        for row, column, text in sorted(texts, key=lambda cell: -cell[1]):
            cell = self.cells.cell(row, column) if row < count and column < self.rows.columnCount() else None
            try:
                if isinstance(cell, Entry):
                    diagram = cell.applied(diagram, text)
                elif text.strip() and text != cell:
                    raise BadValue("it lies outside the table." if cell is None else "that cell cannot be edited.")
            except BadValue as error:
                left_out.append(f"row {row + 1}, column {column + 1}: {error}")
        document.edit(action, diagram)
        if left_out:
            many = (
                f"{len(left_out)} cells were left out. The first is" if len(left_out) > 1 else "One cell was left out,"
            )
            self.judged.emit(Verdict(f"{many} {left_out[0]}", wrong=True))

    def _judge(self) -> None:
        current = self.currentIndex()
        self.judged.emit(self.refusal or (self.rows.look(current).verdict if current.isValid() else Verdict()))
        self.refusal = None

    def currentChanged(self, current: Index, previous: Index) -> None:
        super().currentChanged(current, previous)
        self._judge()

    def closeEditor(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        """Enter goes down a row, as in a spreadsheet."""
        refusal = self.refusal
        super().closeEditor(editor, hint)
        below = self.currentIndex().siblingAtRow(self.currentIndex().row() + 1)
        if hint == QStyledItemDelegate.EndEditHint.SubmitModelCache and below.isValid() and not refusal:
            self.setCurrentIndex(below)
        self.refusal = refusal
        self._judge()
