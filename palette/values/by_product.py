"""A value that differs from product to product: ``{"by_product": {"Gear": 4, "*": 2}}``."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from palette.values.errors import BadValue, named, record, shown, suggest, within
from palette.values.signals import Scope

OTHERS = "*"
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class ByProduct(Generic[_Value]):
    """An entry for each product, in the diagram's order. It is None where no value is given."""

    values: tuple[_Value | None, ...]


def for_product(value: "ByProduct[_Value] | _Value | None", product: int) -> _Value | None:
    return value.values[product] if isinstance(value, ByProduct) else value


def is_by_product(raw: object) -> bool:
    return isinstance(raw, Mapping) and "by_product" in raw


def read_by_product(raw: object, scope: Scope, read: Callable[[object], _Value]) -> ByProduct[_Value]:
    entries = record(raw, ("by_product",))["by_product"]
    if not isinstance(entries, Mapping):
        raise BadValue(f"by_product: expected each product with its value, not {shown(entries)}.")
    given: dict[int | None, _Value] = {}
    for name, entry in entries.items():
        product = None if name == OTHERS else read_product(name, scope)
        with within(name):
            given[product] = read(entry)
    return ByProduct(tuple(given.get(product, given.get(None)) for product in range(len(scope.products) or 1)))


def read_product(raw: object, scope: Scope) -> int:
    """Return the index of the product with this name."""
    name = named(raw)
    if name not in scope.products:
        hint = suggest(name, scope.products) if scope.products else " The diagram has no products yet."
        raise BadValue(f"there is no product {shown(name)}.{hint}")
    return scope.products[name]
