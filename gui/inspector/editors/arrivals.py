"""What a source brings or a demand asks for: when, by a rate, a gap or an order list; and which products."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from gui.common.widgets import Label
from gui.forms.controls import button
from gui.forms.entries import Amount, Entry, Verdict, as_text, plain
from gui.forms.form import Form, Remark
from gui.forms.grid import clipboard_rows
from gui.forms.places import Place, View, as_list, as_mapping
from gui.inspector.editors.by_product import ProductCells
from gui.inspector.editors.duration import DurationForm
from gui.inspector.editors.either import EitherOr
from gui.inspector.editors.lists import Column, ListCells, ListForm, add_grid
from gui.inspector.editors.recasting import family_of, mean_of
from gui.inspector.editors.rows import add_parameter, complaint
from gui.inspector.editors.schedule import SignalForm
from palette.block_type import BlockType, Role
from palette.fields import ORDER, WEIGHT
from palette.parameters import Unit
from palette.values.arrivals import read_mix
from palette.values.by_product import read_product
from palette.values.errors import BadValue
from palette.values.signals import Scope, read_number
from solver.diagram.edits.pasting import with_orders
from solver.diagram.edits.products import product_names

NOT_WITH_ORDERS = ("arrivals", "mix", "sequence", "group", "limit")
_ORDERS_HELP = "Each row is an order. Type, or paste cells from a spreadsheet."
_PASTE_HELP = "Replace the list by copied rows of time, product, quantity and due time. New products are added."


def _inverse(raw: Any, scope: Scope) -> Any:
    """Return 1 over a value, as a formula where a number would have to be rounded."""
    try:
        inverse = 1 / read_number(raw, scope, positive=True)
    except BadValue:
        return 1
    if isinstance(raw, str):
        with suppress(ValueError):
            return plain(float(raw.removeprefix("1/"))) if raw.startswith("1/") else plain(1 / float(raw))
        if raw.startswith("1/") and raw[2:].isidentifier():
            return raw[2:]
        return f"1/{raw}" if raw.isidentifier() else f"1/({raw.lstrip('= ')})"
    return plain(inverse) if plain(inverse, 6) == inverse else f"1/{as_text(raw)}"


def _product_entry(place: Place, optional: bool = False) -> Entry:
    def check(raw: Any) -> None:
        if raw is not None or not optional:
            read_product(raw, place.scope)

    entry = Entry(place, "Product", check, tuple(product_names(place.document.diagram)))
    entry.hint = "".join(entry.choices[:optional])
    return entry


class ArrivalsForm(EitherOr):
    keys = ("rate", "arrivals", "interarrival", "orders")
    label = "Given by"
    help = "Say how many come in a unit of time, or how long it is from one to the next, or list them."

    def __init__(self, place: Place, kind: BlockType) -> None:
        super().__init__(place, kind)
        ways = {"rate": "A rate", "interarrival": "The time between", "orders": "An order list"}
        self.ways = {way: text for way, text in ways.items() if way in self.declared}

    def recast(self, values: Mapping[str, Any], way: str, scope: Scope) -> dict[str, Any]:
        if way == "orders":  # An order that found no room would otherwise be lost.
            return {**dict.fromkeys(NOT_WITH_ORDERS), "orders": [{"time": 0}], "when_full": "wait"}
        if way == "interarrival":
            gap = _inverse(values.get("rate"), scope)
            random = values.get("arrivals") == "poisson"
            return {"interarrival": {"dist": "exponential", "mean": gap} if random else gap, "arrivals": None}
        between = values.get("interarrival")
        random = family_of(between) == "exponential"
        return {"rate": _inverse(mean_of(between, scope), scope), "arrivals": "poisson" if random else None}

    def details_shape(self) -> object:
        return self.way(), self.way() != "rate" and (self.place / "arrivals").value is not None

    def build_way(self, form: Form, way: str) -> None:
        if way == "rate":
            form.add(SignalForm(self.place / way, self.declared[way]))
        elif way == "orders":
            self._add_orders(form, self.place / way)
        else:
            form.add(DurationForm(self.place / way, self.declared[way]))
        if way == "rate" or (self.place / "arrivals").value is not None:
            add_parameter(form, self.place / "arrivals", self.declared["arrivals"])

    def _add_orders(self, form: Form, place: Place) -> None:
        def entry(key: str, row: Place) -> Entry:
            return _product_entry(row / key, optional=True) if key == "product" else Amount(row / key, ORDER[key])

        def following(rows: list[Any]) -> dict[str, Any]:
            return {"time": 0} | {key: raw for row in rows[-1:] for key, raw in as_mapping(row).items() if key != "due"}

        columns = [Column(field.label, Unit.NONE, partial(entry, key)) for key, field in ORDER.items()]
        listing = ListForm(ListCells(place, columns, following), _ORDERS_HELP)
        form.add(Remark(lambda: Verdict(f"Times are in {place.time_unit}, from the start of the run.")))
        form.add(listing)

        def paste() -> None:
            listing.grid.attempt(
                "Paste orders", lambda diagram: with_orders(diagram, place.holder.path, clipboard_rows())
            )

        if len(place.values) == 1:
            form.add(button("Paste a whole list", paste, "content-paste", _PASTE_HELP))
        form.add(Remark(partial(complaint, place, lambda raw: self.declared["orders"].read(raw, place.scope))))


class _MixCells(ProductCells):
    has_others = False

    def __init__(self, place: Place) -> None:
        super().__init__(place, WEIGHT, lambda entry: Amount(entry, replace(WEIGHT, required=False, default=0)))

    def headings(self) -> list[tuple[str, str]]:
        return [*super().headings(), ("Share", "The weight's part of the whole.")]

    def cell(self, row: int, column: int) -> Entry | str:
        if column < 2:
            return super().cell(row, column)
        with suppress(BadValue, IndexError):
            return f"{100 * read_mix(self.place.value, self.place.scope)[row]:.3g}%"
        return ""


class ProductsBroughtForm(EitherOr):
    keys = ("mix", "sequence")
    help = "Products may be drawn at random by their weights, or come in a fixed order, again and again."

    def __init__(self, place: Place, kind: BlockType) -> None:
        super().__init__(place, kind)
        self.label, plain_way = (
            ("Brings", "The first product") if kind.role is Role.SOURCE else ("Takes", "Any product")
        )
        self.ways = {"plain": plain_way, "mix": "A random mix", "sequence": "A fixed sequence"}

    def _names(self) -> list[str]:
        return product_names(self.place.document.diagram)

    def shape(self) -> bool:
        return bool(self._names()) or self.way() != "plain"

    def build(self) -> None:
        if self.shape():
            super().build()
        else:
            self.add(Label("There is only one kind of part so far.", "faint"))
            self.add(button("Add products…", lambda: self.place.document.step_requested.emit(0, None), "plus"))

    def recast(self, values: Mapping[str, Any], way: str, scope: Scope) -> dict[str, Any]:
        if way == "sequence":
            return {way: [name for name, weight in as_mapping(values.get("mix")).items() if weight] or self._names()}
        names = [name for name in as_list(values.get("sequence")) if isinstance(name, str)] or self._names()
        return {way: dict(Counter(names))} if way == "mix" else {}

    def build_way(self, form: Form, way: str) -> None:
        place = self.place / way
        if way == "plain":
            return
        if way == "mix":
            add_grid(form, _MixCells(place), self.declared[way].help)
        else:
            view = View(place, lambda raw: {"rows": [raw] if isinstance(raw, str) else raw}, lambda _, new: new["rows"])
            rows = Place(place.document, view) / "rows"
            cells = ListCells(rows, [Column("Product", Unit.NONE, _product_entry)], self._next_in_turn)
            form.add(ListForm(cells, self.declared[way].help, ordered=True))
        form.add(Remark(partial(complaint, place, lambda raw: self.declared[way].read(raw, place.scope))))

    def _next_in_turn(self, rows: list[Any]) -> str:
        names = self._names() or [""]
        return names[(names.index(rows[-1]) + 1) % len(names) if rows and rows[-1] in names else 0]
