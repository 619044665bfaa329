"""An order list or a routing sheet, from cells that were copied in a spreadsheet.

Columns go by their headings if the first row has them, and otherwise by their order. A heading may give a unit of
time, as in "Time (s)". A cell that cannot be read refuses the whole paste.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from palette.fields import ORDER, REWORK, STEP, Fields, by_key
from palette.parameters import Kind, Parameter, Unit
from palette.values.errors import BadValue, shown
from palette.values.products import MAX_PRODUCTS
from palette.values.signals import LARGEST, Scope
from palette.values.typed_durations import read_typed_duration
from palette.values.typed_input import read_typed, tidy
from palette.values.units import time_unit_named
from solver.diagram.edits.naming import checked_name
from solver.diagram.edits.products import product_names
from solver.diagram.edits.retiming import value_in_time_unit
from solver.diagram.edits.routes import with_steps
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath, InputError

Cells = Sequence[Sequence[str]]

_NUMBER = Parameter("step", "Step", Kind.NUMBER, "", low=-LARGEST)
_SHEET = by_key(ORDER["product"], *(STEP[key] for key in ("at", "te", "family", "priority")), *REWORK.values(), _NUMBER)
_PRODUCT_WORDS = "product|part|item|article|job|sku|type"
_ORDER_HEADINGS = {
    "due": "due|deadline",
    "quantity": "quantity|qty|amount|count|pieces|parts|size",
    "time": "time|release|arrival|start",
    "product": _PRODUCT_WORDS,
}
_SHEET_HEADINGS = {
    "to": "back to",
    "share": "rework",
    "step": "step|seq|sequence|op|operation|^no",
    "te": "time|cycle|duration|te",
    "at": "block|work cent(?:re|er)|workcent(?:re|er)|station|machine|resource|at",
    "family": "family",
    "priority": "priority",
    "product": _PRODUCT_WORDS,
}
_NOT_A_STEPS = re.compile(r"\b(?:set-? ?up|changeover|queue|move|wait|name|description)\b")


def with_orders(diagram: Diagram, source: BlockPath, cells: Cells) -> Diagram:
    """Replace a source's order list. Products that the diagram lacks are added."""
    orders = list(_records(diagram, cells, ORDER, _ORDER_HEADINGS, "time"))
    diagram = _with_products(diagram, [order["product"] for order in orders if "product" in order])
    return diagram.with_block(source, diagram.block_at(source).with_value("orders", orders))


def with_routing_sheet(diagram: Diagram, cells: Cells) -> Diagram:
    """Replace the routes of the products that a sheet lists. A row with no product goes on with the one above."""
    is_numbered = all(row[1].strip().isdecimal() for row in cells if len(row) > 1)
    fields = by_key(_SHEET["product"], _NUMBER, *_SHEET.values()) if is_numbered else _SHEET
    routes: dict[str, list[dict[str, Any]]] = {}
    name = None
    for row in _records(diagram, cells, fields, _SHEET_HEADINGS, "at"):
        if (name := row.pop("product", name)) is None:
            raise InputError("The first row names no product. Copy the columns product, block and time.")
        routes.setdefault(name, []).append(row)
    diagram = _with_products(diagram, list(routes))
    for name, rows in routes.items():
        diagram = with_steps(diagram, product_names(diagram).index(name), list(_steps(rows)))
    return diagram


def _steps(rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Put rows in the order of their numbers, such as 10, 20 and 30, to which their rework also refers."""
    numbers = [row.pop("step", None) for row in rows]
    places: dict[object, int] = {}
    if all(isinstance(number, int | float) for number in numbers):
        rows = [rows[at] for at in sorted(range(len(rows)), key=numbers.__getitem__)]
        places = {number: place for place, number in enumerate(sorted(numbers), 1)}
    for place, row in enumerate(rows, 1):
        share, to = row.pop("share", 0), row.pop("to", None)
        share = tidy(share / 100) if not isinstance(share, str) and share > 1 else share
        yield row | ({"rework": {"to": places.get(to, to or place), "share": share}} if share else {})


def _with_products(diagram: Diagram, names: list[str]) -> Diagram:
    known = set(product_names(diagram))
    products = (*diagram.products, *({"name": name} for name in dict.fromkeys(names) if name not in known))
    if len(products) > MAX_PRODUCTS:
        raise InputError(f"A diagram can have at most {MAX_PRODUCTS:,} products.")
    return replace(diagram, products=products)


def _records(
    diagram: Diagram, cells: Cells, fields: Fields, headings: Mapping[str, str], needed: str
) -> Iterator[dict[str, Any]]:
    rows = [(number, row) for number, row in enumerate(cells, 1) if any(cell.strip() for cell in row)]
    columns = _columns(rows[0][1], headings) if rows else {}
    if needed in columns and not any(cell.strip()[:1].isdecimal() for cell in rows[0][1]):
        rows = rows[1:]
    else:
        columns = {key: (column, None) for column, key in enumerate(fields)}
    if not rows:
        raise InputError("There are no rows to paste. Copy them in a spreadsheet first.")
    for number, row in rows:
        record = {}
        for key, (column, unit) in columns.items():
            try:
                if text := "".join(row[column : column + 1]).strip():
                    record[key] = _read(diagram, text, fields[key], unit)
            except BadValue as error:
                raise InputError(f"Row {number}, {fields[key].label}: {error}") from None
        if needed not in record:
            raise InputError(f"Row {number} has no {fields[needed].label.lower()}.")
        yield record


def _columns(row: Sequence[str], headings: Mapping[str, str]) -> dict[str, tuple[int, str | None]]:
    """Return each field's column, and the unit that its heading gives."""
    columns: dict[str, tuple[int, str | None]] = {}
    for column, cell in enumerate(cell.casefold() for cell in row):
        key = next((key for key, words in headings.items() if re.search(rf"\b(?:{words})\b", cell)), None)
        if key and not (key in ("te", "step") and _NOT_A_STEPS.search(cell)):
            columns.setdefault(key, (column, next(filter(None, map(time_unit_named, re.findall(r"\w+", cell))), None)))
    return columns


def _read(diagram: Diagram, text: str, field: Parameter, unit: str | None) -> Any:
    if field.kind in (Kind.PRODUCT, Kind.TEXT):
        return checked_name(text)
    read = read_typed_duration if field.kind is Kind.DURATION else read_typed
    raw = read(text, field.unit, unit or diagram.time_unit, diagram.parameters, field.key == "te")
    if field.key != "share":
        try:
            field.read(raw, Scope(dict.fromkeys(diagram.parameters, 1.0)))
        except BadValue as error:
            raise BadValue(f"{shown(text)} is not a number." if isinstance(raw, str) else str(error)) from None
    return value_in_time_unit(raw, field, unit, diagram.time_unit) if unit and field.unit is Unit.TIME else raw
