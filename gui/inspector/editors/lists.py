"""A list in the file as a grid with rows to add and remove: a schedule, measured times, input events."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QApplication, QMenu, QToolButton

from gui.forms.cells import Cells
from gui.forms.controls import button, icon_button
from gui.forms.entries import Entry
from gui.forms.form import Form, Remark
from gui.forms.grid import Grid
from gui.forms.places import Place, as_list
from palette.parameters import Unit
from solver.diagram.model import Diagram

_ROWS_IN_VIEW = 6


@dataclass(frozen=True)
class Column:
    """``entry`` makes the cell from the place of its row."""

    heading: str
    unit: Unit
    entry: Callable[[Place], Entry]


class ListCells(Cells):
    def __init__(self, place: Place, columns: Sequence[Column], following: Callable[[list[Any]], Any]) -> None:
        """``following`` proposes the row that comes after those given."""
        self.document, self.place = place.document, place
        self._columns, self._following = columns, following

    def headings(self) -> list[tuple[str, str]]:
        units = (column.unit.label(self.place.time_unit) for column in self._columns)
        titles = zip((column.heading for column in self._columns), units, strict=True)
        return [(f"{title} ({unit})" if unit else title, "") for title, unit in titles]

    def count(self) -> int:
        rows = self.place.value
        return len(rows) if isinstance(rows, list | tuple) else 0

    def cell(self, row: int, column: int) -> Entry:
        return self._columns[column].entry(self.place / row)

    def grown(self, diagram: Diagram, count: int) -> Diagram:
        def grow(raw: Any) -> list[Any]:
            rows = as_list(raw)
            while len(rows) < count:
                rows.append(self._following(rows))
            return rows

        return self.place.changed(diagram, grow)


class ListForm(Form):
    def __init__(self, cells: ListCells, help: str) -> None:
        super().__init__()
        self._cells, self._help = cells, help

    def build(self) -> None:
        self.grid, remark = Grid(self._cells, _ROWS_IN_VIEW), Remark()
        self.grid.judged.connect(remark.say)
        self.grid.offer("Insert row", "Ctrl+Shift+=", self._insert)
        self.grid.offer("Remove rows", "Shift+Del", self._remove)
        self.add(self.grid, help=self._help)
        self.add(remark)
        remove = icon_button("table-row-remove", "Remove the selected rows, or else the last one.", self._remove)
        self.add(button("Add row", self._append, "plus", self._help), remove)

    def _append(self) -> None:
        document, count = self._cells.document, self._cells.count()
        document.edit("Add row", self._cells.grown(document.diagram, count + 1))
        self.grid.setCurrentIndex(self.grid.rows.index(count, 0))
        self.grid.setFocus()

    def _insert(self) -> None:
        if chosen := self.grid.selected_rows():
            self._cells.place.edit("Insert row", lambda rows: [*rows[: chosen[0] + 1], *rows[chosen[0] :]])

    def _remove(self) -> None:
        gone = set(self.grid.selected_rows()) or {self._cells.count() - 1}
        self._cells.place.edit("Remove rows", lambda rows: [r for at, r in enumerate(as_list(rows)) if at not in gone])


def data_button(what: str, take: Callable[[str | None], None]) -> QToolButton:
    """Return a button that offers a file or the clipboard. ``take`` is given the copied text, or None for a file."""
    made = icon_button(
        "file-table-outline", f"Take {what} from a spreadsheet: a file, or cells that you copied.", tuple
    )
    menu = QMenu(made)
    menu.addAction("From a file…", lambda: take(None))
    paste = menu.addAction("Paste copied cells…", lambda: take(QApplication.clipboard().text()))
    menu.aboutToShow.connect(lambda: paste.setEnabled(bool(QApplication.clipboard().text().strip())))
    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made
