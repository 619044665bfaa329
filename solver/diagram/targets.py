"""Addressing one value of a diagram by text: ``demand``, ``Zone/M1.te.mean``, ``Gear.route.2.te``, ``run.redraw``.

``--set``, sweeps, sliders and scenarios all use these targets.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from palette.fields import PRODUCT, WEIGHT, fields_of
from palette.parameters import Kind, Parameter, Unit
from palette.settings import RUN
from palette.values.by_product import OTHERS, is_by_product
from palette.values.errors import shown, suggest
from solver.diagram.model import Diagram
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath, InputError, Problem

BY_PRODUCT = "by_product"
_NUMERIC = (Kind.NUMBER, Kind.SIGNAL, Kind.DURATION)
_NUMBERED = ("route", "orders", "setups")  # The rows of these lists have no names, so they count from 1.
_UNLISTED = ("orders", "setups", "values", "weights", "to")
_RIVALS = {
    "rate": ("interarrival", "orders"),
    "interarrival": ("rate", "orders"),
    "orders": ("rate", "interarrival"),
    "mix": ("sequence",),
    "sequence": ("mix",),
}


@dataclass(frozen=True)
class Target:
    """``keys`` lead into the block's values; with no block, into ``parameters``, ``run`` or ``products``, named first.

    ``parameter`` declares the value that the target is or is a part of, and ``field`` that very part.
    """

    block: BlockPath
    keys: tuple[str, ...]
    parameter: Parameter | None
    field: Parameter | None = None

    @property
    def unit(self) -> Unit:
        return self.field.unit if self.field else Unit.NONE

    @property
    def whole(self) -> bool:
        return self.field is not None and (self.field.whole or self.field.key == "priority")

    @property
    def product(self) -> str | None:
        """The product whose priority, due time or route this is."""
        return self.keys[1] if not self.block and self.keys[0] == "products" else None

    @property
    def takes_a_rate(self) -> bool:
        """Whether it is the time for one part, which can be typed as parts in a unit of time."""
        timed = self.unit is Unit.TIME and self.field is not None and self.field.key in ("te", "interarrival", "mean")
        return timed and not {"te", "interarrival"}.isdisjoint(self.keys)


def find_target(diagram: Diagram, text: str) -> Target:
    if text in diagram.parameters:
        return Target((), ("parameters", text), None)
    names = Names(path for path, _ in diagram.sheet.walk())
    products = _product_names(diagram)
    parts = text.split(".")
    for cut in range(len(parts) - 1, 0, -1):  # A name may itself hold a full stop.
        name, key = ".".join(parts[:cut]), parts[cut]
        product = name if name in products else name.removeprefix("products.")
        if product in products and key in PRODUCT:
            raw = _child(diagram.products, product, "products").get(key)
            keys, field = _leading_in(PRODUCT[key], raw, parts[cut + 1 :], products)
            return Target((), ("products", product, key, *keys), field if key == "route" else PRODUCT[key], field)
        if path := names.find(name):
            block = diagram.block_at(path)
            if parameter := block.kind.parameter(key):
                keys, field = _leading_in(parameter, block.values.get(key), parts[cut + 1 :], products)
                return Target(path, (key, *keys), parameter, field)
            hint = suggest(key, (known.key for known in block.kind.parameters))
            raise InputError(Problem(f"a {block.kind.key} has no parameter {shown(key)}.{hint}", path))
    for setting in RUN:
        if text == f"run.{setting.key}":
            return Target((), ("run", setting.key), setting, setting)
    raise InputError(f"{shown(text)} is no parameter of the diagram or of a block.{suggest(text, targets(diagram))}")


def _leading_in(
    parameter: Parameter, raw: Any, parts: Sequence[str], products: Collection[str]
) -> tuple[tuple[str, ...], Parameter | None]:
    """Group the parts of a target into keys, and find the field that they lead to."""
    keys: list[str] = []
    field: Parameter | None = parameter
    while parts:
        above = keys[-1] if keys else parameter.key
        rows = [row_label(item, row, above) for row, item in enumerate(raw)] if isinstance(raw, list) else []
        joined = (".".join(parts[:count]) for count in range(len(parts), 1, -1))
        key = next((key for key in joined if key in products or key in rows), parts[0])
        if field and field.kind is Kind.MIX:
            field = WEIGHT
        elif field and BY_PRODUCT not in (key, above) and not isinstance(raw, list):
            field = fields_of(field, raw).get(key)
        keys.append(key)
        raw, parts = _child(raw, key, above), parts[key.count(".") + 1 :]
    return tuple(keys), field


def get_value(diagram: Diagram, text: str) -> Any:
    """Return a target's value as the file has it, or its default."""
    target = find_target(diagram, text)
    value = _root(diagram, target)
    for above, key in zip(("", *target.keys), target.keys, strict=False):
        value = _child(value, key, above)
    return target.field.default if value is None and target.field else value


def set_value(diagram: Diagram, text: str, value: Any) -> Diagram:
    """Return the diagram with one target set. The compiler judges the value."""
    target = find_target(diagram, text)

    def changed(holder: Any, depth: int) -> Any:
        if depth == len(target.keys):
            return value
        key, above = target.keys[depth], target.keys[depth - 1] if depth else ""
        old = _child(holder, key, above)
        if isinstance(holder, list | tuple) and (row := _row(holder, key, above)) is not None:
            return [*holder[:row], changed(old, depth + 1), *holder[row + 1 :]]
        if key == BY_PRODUCT and not is_by_product(holder):
            return {key: changed(old, depth + 1)}
        if above in _NUMBERED or (holder is not None and not isinstance(holder, Mapping)):
            place = above if target.block else f"{target.product}.{above}" if target.product else above
            raise InputError(Problem(f"it has no part called {shown(key)}.", target.block, place))
        return {**(holder or {}), key: changed(old, depth + 1)}

    root = changed(_root(diagram, target), 0)
    if not target.block:
        return replace(diagram, **root | {"products": tuple(root["products"])})
    for rival in _RIVALS.get(target.keys[0], ()):
        root.pop(rival, None)
    return diagram.with_block(target.block, replace(diagram.block_at(target.block), values=root))


def targets(diagram: Diagram) -> list[str]:
    """List every target that holds, or could hold, one number. The rows of order lists and matrices are too many."""
    found = list(diagram.parameters)
    for path, block in diagram.sheet.walk():
        for parameter in block.kind.parameters:
            value = block.values.get(parameter.key, None if parameter.section else parameter.default)
            found.extend(_numbers_in(value, parameter, f"{'/'.join(path)}.{parameter.key}"))
    for product in diagram.products:
        for key, field in PRODUCT.items():
            found.extend(_numbers_in(product.get(key), field, f"{product.get('name')}.{key}"))
    return found


def _numbers_in(value: Any, field: Parameter | None, text: str) -> Iterator[str]:
    if value is None or field is None or field.key in _UNLISTED:
        return
    if is_by_product(value) and isinstance(value[BY_PRODUCT], Mapping):
        for product, entry in value[BY_PRODUCT].items():
            yield from _numbers_in(entry, field, f"{text}.{BY_PRODUCT}.{product}")
    elif isinstance(value, Mapping):
        for key in value:
            inner = WEIGHT if field.kind is Kind.MIX else fields_of(field, value).get(key)
            yield from _numbers_in(value[key], inner, f"{text}.{key}")
    elif isinstance(value, list):
        for row, item in enumerate(value):
            if label := row_label(item, row, field.key):
                yield from _numbers_in(item, field, f"{text}.{label}")
    elif field.kind in _NUMERIC:
        yield text


def row_label(item: Any, row: int, list_key: str) -> Any:
    """A row goes by its name, a change of mode by where it leads, and a step or a nameless kind by its number."""
    if not isinstance(item, Mapping):
        return None
    return str(row + 1) if list_key in _NUMBERED else item.get("name", item.get("to", str(row + 1)))


def _product_names(diagram: Diagram) -> set[str]:
    return {name for product in diagram.products if isinstance(name := product.get("name"), str)}


def _root(diagram: Diagram, target: Target) -> Any:
    if target.block:
        return diagram.block_at(target.block).values
    return {"parameters": diagram.parameters, "run": diagram.run, "products": diagram.products}


def _row(rows: Sequence[Any], key: str, list_key: str) -> int | None:
    return next((row for row, item in enumerate(rows) if row_label(item, row, list_key) == key), None)


def _child(holder: Any, key: str, above: str) -> Any:
    """A value that is not yet by product is that of all products, and a product with no entry has the others'."""
    if isinstance(holder, list | tuple):
        return None if (row := _row(holder, key, above)) is None else holder[row]
    if key == BY_PRODUCT and not is_by_product(holder):
        return {} if holder is None else {OTHERS: holder}
    if not isinstance(holder, Mapping):
        return None
    return holder.get(key, holder.get(OTHERS) if above == BY_PRODUCT else None)
