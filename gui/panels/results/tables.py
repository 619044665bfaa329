"""A table for the products, one for each kind of block, and one for the rest of the whole line's figures."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.common.table import Cell, Table
from gui.common.theme import themes
from gui.panels.results.headline import line_keys
from solver.export import results
from solver.export.numbers import label, written
from solver.run.result import Result

_MOST_ROWS = 15  # A longer table scrolls by itself.
_PRODUCTS, _LINE = "Products", "Whole line"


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
        self._tables = {table.title: table for table in tables}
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
        (view.row_clicked if title == _PRODUCTS else view.row_activated).connect(partial(self._activate, title))
        self._column.addWidget(view)
        return view

    def _activate(self, title: str, row: int) -> None:
        (self.product_activated if title == _PRODUCTS else self.block_activated).emit(self._tables[title].names[row])


def _tells(result: Result, key: str) -> bool:
    return key not in ("p_lost", "makespan") and not isinstance(result.system[key], list)


def _fill(view: Table, result: Result, table: results.Table) -> None:
    of_products, theme = table.title == _PRODUCTS, themes.current
    owners = result.products if of_products else result.blocks | {"": result.system}
    colours = {each.name: theme.product(place) for place, each in enumerate(result.netlist.products) if of_products}
    texts = {name: [written(result, name, key, of_products) for key in table.keys] for name in table.names}
    units = [
        next((row[place].unit for row in texts.values() if row[place].unit), "") for place in range(len(table.keys))
    ]
    rows = [
        [
            Cell(name or "All parts", swatch=colours.get(name, "")),
            *(Cell(text.number, owners[name].get(key)) for key, text in zip(table.keys, texts[name], strict=True)),
        ]
        for name in table.names
    ]
    headings = [_heading(key, unit) for key, unit in zip(table.keys, units, strict=True)]
    view.set_rows([table.title + ("\n(one run)" if result.one_run else ""), *headings], rows)
    view.fit_height(_MOST_ROWS)


def _heading(key: str, unit: str) -> str:
    """A long heading takes two lines, so that a shop's many columns fit."""
    first, _, second = label(key).partition(", ")
    second = f"{second} ({unit})".strip() if unit not in ("", "parts") else second
    return f"{first}\n{second}".strip()
