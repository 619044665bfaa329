"""Changing the steps of a product's route, so that rework, sliders and changeovers go on meaning the same."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from palette.parameters import Kind, Parameter
from palette.values.products import with_products
from palette.values.signals import Scope
from solver.diagram.edits.questions import keys_followed
from solver.diagram.edits.rewriting import Record, Rewriter
from solver.diagram.model import Diagram, with_entry
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath
from solver.diagram.targets import Target


def steps_of(product: Record) -> list[Any]:
    return route if isinstance(route := product.get("route"), list) else []


def with_product(diagram: Diagram, index: int, product: Record) -> Diagram:
    return replace(diagram, products=(*diagram.products[:index], product, *diagram.products[index + 1 :]))


def with_step_added(diagram: Diagram, product: int, step: Record, place: int | None = None) -> Diagram:
    """Put a step in at a place, counted from 0, or at the end."""
    order: list[int | Record] = list(range(len(steps_of(diagram.products[product]))))
    order.insert(len(order) if place is None else place, step)
    return with_steps(diagram, product, order)


def with_steps(diagram: Diagram, product: int, order: Sequence[int | Record]) -> Diagram:
    """Give a route these steps: old ones by their places, and new ones as they are.

    Rework that went back to a step that is gone goes to the next one that is left.
    """
    entry = diagram.products[product]
    old = steps_of(entry)
    numbers = {step + 1: number for number, step in enumerate(order, 1) if isinstance(step, int)}

    def renumbered(step: Any) -> Any:
        rework = step.get("rework") if isinstance(step, Mapping) else None
        if not isinstance(rework, Mapping) or not isinstance(to := rework.get("to"), int):
            return step
        left = min((number for number in numbers if number >= to), default=None)
        return with_entry(step, "rework", left and {**rework, "to": numbers[left]})

    def new_keys(target: Target) -> tuple[str, ...] | None:
        keys = target.keys
        if target.product != entry.get("name") or keys[2:3] != ("route",) or not "".join(keys[3:4]).isdecimal():
            return keys
        return (*keys[:3], str(numbers[int(keys[3])]), *keys[4:]) if int(keys[3]) in numbers else None

    route = [renumbered(old[step]) if isinstance(step, int) else step for step in order]
    after = with_product(diagram, product, with_entry(entry, "route", route or None))
    return keys_followed(diagram, without_lost_families(diagram, after), new_keys)


def timed_by_steps(diagram: Diagram) -> dict[BlockPath, bool]:
    """Find the blocks at which some step has its own time, and say whether that leaves no part to take the block's."""
    steps = [step for product in diagram.products for step in steps_of(product) if isinstance(step, Mapping)]
    if not steps:
        return {}
    names = Names(path for path, _ in diagram.sheet.walk())
    visits = [(path, "te" in step) for step in steps if (path := names.find(str(step.get("at"))))]
    untimed, all_routed = {path for path, is_timed in visits if not is_timed}, all(map(steps_of, diagram.products))
    return {path: all_routed and path not in untimed for path, is_timed in visits if is_timed}


def families_of(diagram: Diagram) -> list[str]:
    return list(with_products(Scope(), diagram.products).families)


def without_lost_families(before: Diagram, after: Diagram) -> Diagram:
    """Take out the changeovers from or to a family that is no more."""
    lost = set(families_of(before)) - set(families_of(after))
    return _WithoutFamilies(lost).diagram(after) if lost else after


class _WithoutFamilies(Rewriter):
    def __init__(self, lost: Collection[str]) -> None:
        self._lost = list(lost)

    def value(self, raw: Any, field: Parameter) -> Any:
        if field.kind is not Kind.CHANGEOVERS or not isinstance(raw, list):
            return raw
        return [row for row in raw if not self._is_lost(row)] or None

    def _is_lost(self, row: object) -> bool:
        return isinstance(row, Mapping) and (row.get("from") in self._lost or row.get("to") in self._lost)
