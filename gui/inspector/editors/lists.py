"""A list in the file as a grid with rows to add and remove: a schedule, measured times, input events."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QApplication, QToolButton

from gui.forms.cells import Cells, Rows, with_swap
from gui.forms.controls import button, menu_button
from gui.forms.entries import Entry
from gui.forms.form import Form, Remark
from gui.forms.grid import Grid
from gui.forms.places import Place, as_list
from gui.forms.row_tools import RowTools
from palette.parameters import Unit
from solver.diagram.model import Diagram

_ROWS_IN_VIEW = 6


@dataclass(frozen=True)
class Column:
    """``entry`` makes the cell from the place of its row."""

    heading: str
    unit: Unit
    entry: Callable[[Place], Entry]


class ListCells(Rows):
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

    def added(self, diagram: Diagram, place: int) -> Diagram:
        def add(raw: Any) -> list[Any]:
            rows = as_list(raw)
            return [*rows[:place], self._following(rows[:place]), *rows[place:]]

        return self.place.changed(diagram, add)

    def removed(self, diagram: Diagram, rows: Collection[int]) -> Diagram:
        return self.place.changed(diagram, lambda raw: [row for at, row in enumerate(as_list(raw)) if at not in rows])

    def swapped(self, diagram: Diagram, row: int) -> Diagram:
        return self.place.changed(diagram, lambda raw: [raw[at] for at in with_swap(len(raw), row)])


class ListForm(Form):
    """A grid over its buttons. The rows of an ``ordered`` one can be moved."""

    def __init__(self, cells: ListCells, help: str, ordered: bool = False) -> None:
        super().__init__()
        self._cells, self._help, self._ordered = cells, help, ordered

    def build(self) -> None:
        self.grid = add_grid(self, self._cells, self._help)
        tools = RowTools(self.grid, self._cells, "row")
        self.add(button("Add row", tools.append, "plus", self._help), *tools.buttons(self._ordered))


def add_grid(form: Form, cells: Cells, help: str, most_rows: int = _ROWS_IN_VIEW) -> Grid:
    """Add a grid, with a line under it for what is wrong with its current cell."""
    grid, remark = Grid(cells, most_rows), Remark()
    grid.judged.connect(remark.say)
    form.add(grid, help=help)
    form.add(remark)
    return grid


def data_button(what: str, take: Callable[[str | None], None]) -> QToolButton:
    """Return a button that offers a file or the clipboard. ``take`` is given the copied text, or None for a file."""
    help = f"Take {what} from a spreadsheet: a file, or cells that you copied."
    made = menu_button("file-table-outline", help, {"From a file…": lambda: take(None)})
    paste = made.menu().addAction("Paste copied cells…", lambda: take(QApplication.clipboard().text()))
    made.menu().aboutToShow.connect(lambda: paste.setEnabled(bool(QApplication.clipboard().text().strip())))
    return made
