"""A table with a row for each product: its time, its yield, or its weight in a mix."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gui.common.theme import themes
from gui.forms.cells import Cells
from gui.forms.controls import button, icon_button
from gui.forms.entries import Amount, Entry, Percentage
from gui.forms.form import Form, Remark
from gui.forms.places import Place, as_mapping
from gui.inspector.editors.lists import add_grid
from gui.inspector.editors.recasting import by_product, for_all_products
from gui.inspector.editors.rows import add_amount, complaint
from palette.parameters import Parameter
from palette.values.by_product import OTHERS, is_by_product
from solver.diagram.edits.products import product_names
from solver.diagram.targets import BY_PRODUCT


class ProductCells(Cells):
    """A name that the file has and that is no product's gets a row too, so that it can be cleared."""

    has_others = True

    def __init__(self, place: Place, parameter: Parameter, entry: Callable[[Place], Amount]) -> None:
        self.document, self.place = place.document, place
        self._parameter, self._entry = parameter, entry

    def names(self) -> list[str]:
        given = [name for name in as_mapping(self.place.value) if name != OTHERS or not self.has_others]
        return list(dict.fromkeys([*product_names(self.document.diagram), *given, *[OTHERS] * self.has_others]))

    def headings(self) -> list[tuple[str, str]]:
        unit = self._parameter.unit.label(self.place.time_unit)
        return [("Product", ""), (f"Time ({unit})" if unit else self._parameter.label, self._parameter.help)]

    def count(self) -> int:
        return len(self.names())

    def swatch(self, row: int) -> str:
        return themes.current.product(row) if row < len(self.document.diagram.products) else ""

    def cell(self, row: int, column: int) -> Entry | str:
        name = self.names()[row]
        is_others = self.has_others and name == OTHERS
        if not column:
            return "All others" if is_others else name
        entry = self._entry(self.place / name)
        entry.label = f"{entry.label} of {'all others' if is_others else name}"
        if self.has_others and not is_others:
            entry.hint = self._entry(self.place / OTHERS).text() or entry.hint
        return entry


class YieldForm(Form):
    def __init__(self, place: Place, parameter: Parameter) -> None:
        super().__init__()
        self._place, self._parameter = place, parameter

    def shape(self) -> tuple[bool, bool]:
        return is_by_product(self._place.value), bool(self._place.document.diagram.products)

    def build(self) -> None:
        place, one = self._place, replace(self._parameter, by_product=False)
        edit = partial(place.edit, f"Change {one.label}")
        is_split, has_products = self.shape()
        if is_split:
            add_grid(self, ProductCells(place / BY_PRODUCT, one, lambda entry: Percentage(entry, one)), one.help)
            self.add(Remark(lambda: complaint(place, lambda raw: self._parameter.read(raw, place.scope))))
            self.add(button("One yield for all products", partial(edit, for_all_products)))
        else:
            split = (
                icon_button("format-list-bulleted", "Give each product its own yield.", partial(edit, by_product))
                if has_products
                else None
            )
            add_amount(self, Percentage(place, one), more=[split] if split else [])
