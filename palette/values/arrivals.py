"""What a source brings, or a demand asks for: a mix, a sequence, or a list of orders."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from palette.values.by_product import read_product
from palette.values.errors import BadValue, listed, record, shown, within
from palette.values.signals import Scope, read_number

MAX_GROUP = 1_000_000


class Order(NamedTuple):
    """``due`` is a time on the clock. It is infinite if the product's own time allowed applies."""

    time: float
    product: int
    quantity: int
    due: float


def read_mix(raw: object, scope: Scope) -> tuple[float, ...]:
    """Return each product's probability."""
    if not isinstance(raw, Mapping):
        raise BadValue(f'expected each product with its weight, like {{"Gear": 3, "Shaft": 1}}, not {shown(raw)}.')
    weights = [0.0] * len(scope.products)
    for name, weight in raw.items():
        product = read_product(name, scope)
        with within(name):
            weights[product] = read_number(weight, scope)
    if not (total := sum(weights)):
        raise BadValue("at least one product needs a weight above 0.")
    return tuple(weight / total for weight in weights)


def read_products(raw: object, scope: Scope) -> tuple[int, ...]:
    """Read a list of products' names, or one name."""
    names = [raw] if isinstance(raw, str) else listed(raw, "products")
    if not names:
        raise BadValue("the list is empty.")
    return tuple(read_product(name, scope) for name in names)


def read_orders(raw: object, scope: Scope) -> tuple[Order, ...]:
    """Return the orders by their times. Those of one time stay as listed."""
    orders = []
    for number, entry in enumerate(listed(raw, "orders"), 1):
        with within(f"order {number}"):
            row = record(entry, ("time",), ("product", "quantity", "due"))
            with within("time"):
                time = read_number(row["time"], scope)
            with within("quantity"):
                quantity = read_number(row.get("quantity", 1), scope, low=1, high=MAX_GROUP, whole=True)
            with within("due"):
                due = math.inf if row.get("due") is None else read_number(row["due"], scope)
            product = 0 if row.get("product") is None else read_product(row["product"], scope)
            orders.append(Order(time, product, int(quantity), due))
    if not orders:
        raise BadValue("the list is empty.")
    return tuple(sorted(orders, key=lambda order: order.time))
