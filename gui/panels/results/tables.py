"""A table for the products, one for each kind of block, and one for the rest of the whole line's figures."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.common.table import Cell, Table
from gui.common.theme import themes
from solver.export import results
from solver.export.headline import line_keys
from solver.run.figures import Figures
from solver.run.result import Result

_MOST_ROWS = 15  # A longer table scrolls by itself.
_LINE = "Whole line"


class Tables(QWidget):
    block_activated = Signal(str)
    product_activated = Signal(str)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.views: dict[str, Table] = {}
        self._tables: dict[str, results.Table] = {}
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)

    def show_result(self, result: Result | None) -> None:
        tables = results.summary_tables(result) if result else []
        if result and (
            rest := tuple(key for key in result.system if key not in line_keys(result) and _tells(result, key))
        ):
            tables.append(results.Table(_LINE, rest, ("",)))
        self._tables = {table.title: _without_empty_rows(result, table) for table in tables if result}
        if list(self._tables) != list(self.views):
            for view in self.views.values():
                view.hide()
                view.deleteLater()
            self.views = {title: self._new_view(title) for title in self._tables}
        for title, table in self._tables.items():
            assert result is not None
            _fill(self.views[title], result, table)

    def _new_view(self, title: str) -> Table:
        view = Table()
        view.setAccessibleName(title)
        (view.row_clicked if self._tables[title].products else view.row_activated).connect(
            partial(self._activate, title)
        )
        self._column.addWidget(view)
        return view

    def _activate(self, title: str, row: int) -> None:
        table = self._tables[title]
        (self.product_activated if table.products else self.block_activated).emit(table.names[row])


def _tells(result: Result, key: str) -> bool:
    return key not in ("p_lost", "makespan") and not isinstance(result.system[key], list)


def _owners(result: Result, table: results.Table) -> dict[str, Figures]:
    return result.products if table.products else result.blocks | {"": result.system}


def _without_empty_rows(result: Result, table: results.Table) -> results.Table:
    owners = _owners(result, table)
    return replace(table, names=tuple(name for name in table.names if owners[name].keys() & table.keys))


def _fill(view: Table, result: Result, table: results.Table) -> None:
    owners, products = _owners(result, table), enumerate(result.netlist.products) if table.products else ()
    colours = {product.name: themes.current.product(place) for place, product in products}
    (title, *headings), *texts = results.table_text(result, table)
    rows = [
        [
            Cell(name or "All parts", swatch=colours.get(name, "")),
            *(Cell(text, owners[name].get(key)) for key, text in zip(table.keys, row, strict=True)),
        ]
        for name, *row in texts
    ]
    view.set_rows([title + ("\n(one run)" if result.one_run else ""), *map(_in_two_lines, headings)], rows)
    view.fit_height(_MOST_ROWS)


def _in_two_lines(heading: str) -> str:
    """Break a heading at its comma or before its unit, so that a shop's many columns fit."""
    return heading.replace(", ", ",\n", 1) if ", " in heading else heading.replace(" (", "\n(", 1)
