"""A diagram's products and their routes, as the file lists them. The compiler finds the blocks that they name."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from palette.values.by_product import OTHERS
from palette.values.distributions import Duration, read_duration
from palette.values.errors import BadValue, listed, named, record, within
from palette.values.signals import LARGEST, Scope, read_number

MAX_PRODUCTS = 1_000
MAX_STEPS = 1_000


@dataclass(frozen=True)
class Step:
    """``rework`` is the index of the step that a share of the parts go back to, and that share."""

    at: str
    te: Duration | None
    priority: float | None
    family: int | None
    rework: tuple[int, float] | None


@dataclass(frozen=True)
class Product:
    """``priority`` and ``due`` are infinite where none is given."""

    name: str
    priority: float = math.inf
    due: float = math.inf
    between: str | None = None
    route: tuple[Step, ...] = ()


def with_products(scope: Scope, products: Sequence[Mapping[str, Any]]) -> Scope:
    """Add the names of products and families to a scope, whatever else is wrong with them."""
    names = _numbered([product.get("name") for product in products])
    routes = (route for product in products if isinstance(route := product.get("route"), list))
    families = [step.get("family") for route in routes for step in route if isinstance(step, Mapping)]
    return replace(scope, products=names, families=_numbered([*names, *families]))


def _numbered(names: Sequence[object]) -> dict[str, int]:
    texts = dict.fromkeys(name for name in names if isinstance(name, str) and name.strip())
    return {name: number for number, name in enumerate(texts)}


def read_product_entry(raw: object, scope: Scope) -> Product:
    """Read all of a product but its route."""
    entry = record(raw, ("name",), ("priority", "due", "between", "route"))
    with within("name"):
        if named(entry["name"]) == OTHERS:
            raise BadValue(f'"{OTHERS}" stands for all other products, so it cannot name one.')
    with within("due"):
        due = math.inf if entry.get("due") is None else read_number(entry["due"], scope)
    with within("between"):
        between = None if entry.get("between") is None else named(entry["between"])
    with within("route"):
        if len(listed(entry.get("route") or [], "steps")) > MAX_STEPS:
            raise BadValue(f"it has more than {MAX_STEPS:,} steps.")
    priority = _priority(entry, scope)
    return Product(entry["name"], math.inf if priority is None else priority, due, between)


def read_step(raw: object, steps: int, scope: Scope) -> Step:
    step = record(raw, ("at",), ("te", "priority", "family", "rework"))
    with within("te"):
        te = None if step.get("te") is None else read_duration(step["te"], scope)
    with within("family"):
        family = None if step.get("family") is None else scope.families[named(step["family"])]
    with within("rework"):
        rework = None if step.get("rework") is None else _rework(step["rework"], steps, scope)
    with within("at"):
        at = named(step["at"])
    return Step(at, te, _priority(step, scope), family, rework)


def _priority(entry: Mapping[str, Any], scope: Scope) -> float | None:
    with within("priority"):
        return None if entry.get("priority") is None else read_number(entry["priority"], scope, low=-LARGEST)


def _rework(raw: object, steps: int, scope: Scope) -> tuple[int, float] | None:
    rework = record(raw, ("to", "share"))
    with within("to"):
        target = int(read_number(rework["to"], scope, low=1, high=steps, whole=True)) - 1
    with within("share"):
        share = read_number(rework["share"], scope, high=1)
        if share == 1:
            raise BadValue("with a share of 1, no part would ever get past this step.")
    return (target, share) if share else None
