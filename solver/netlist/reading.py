"""Reading a diagram's values against the palette's declarations, collecting every problem."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from palette.parameters import Parameter
from palette.settings import AUTO, RUN, UNTIL_EMPTY
from palette.values.errors import BadValue, shown, suggest
from palette.values.formula import Name, parse, walk
from palette.values.products import MAX_PRODUCTS, Product, read_product_entry, read_step
from palette.values.signals import LARGEST, Scope, read_number
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError, Problem
from solver.netlist.primitives import Settings


def read_parameters(diagram: Diagram, problems: list[Problem]) -> dict[str, float]:
    """Work out the diagram's parameters, which may use each other in any order. One in error counts as 1."""
    known: dict[str, float] = {}
    scope = Scope(known)
    needs = {name: _names_in(raw) & diagram.parameters.keys() for name, raw in diagram.parameters.items()}
    while ready := [name for name, needed in needs.items() if needed <= known.keys()]:
        for name in ready:
            del needs[name]
            try:
                if name in ("t", "pi"):
                    raise BadValue("this name is reserved.")
                known[name] = read_number(diagram.parameters[name], scope, low=-LARGEST)
            except BadValue as error:
                problems.append(Problem(str(error), key=f"parameters.{name}"))
                known[name] = 1.0
    problems.extend(Problem("its formula leads round in a circle.", key=f"parameters.{name}") for name in needs)
    return known | dict.fromkeys(needs, 1.0)


def _names_in(raw: object) -> set[str]:
    try:
        return {node.text for node in walk(parse(raw)) if isinstance(node, Name)} if isinstance(raw, str) else set()
    except BadValue:
        return set()


def read_values(
    declared: Sequence[Parameter], raw: Mapping[str, Any], scope: Scope
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return the meaning of each good value, and the complaint about each bad or unknown one, by key."""
    keys = {parameter.key: None for parameter in declared}
    complaints = {key: f"unknown key {shown(key)}.{suggest(key, keys)}" for key in raw if key not in keys}
    values = {}
    for parameter in declared:
        try:
            given = raw.get(parameter.key)
            is_read = given is not None or parameter.required
            values[parameter.key] = parameter.read(given, scope) if is_read else parameter.default_meaning
        except BadValue as error:
            complaints[parameter.key] = str(error)
    return values, complaints


def read_settings(diagram: Diagram, scope: Scope, engine: str, problems: list[Problem]) -> Settings | None:
    """Read ``run``, with ``engine`` if it names none."""
    values, complaints = read_values(RUN, diagram.run, scope)
    until_empty, auto_replications = values.get("until") == UNTIL_EMPTY, values.get("replications") == AUTO
    values |= {"until": math.inf} if until_empty else {}
    values |= {"replications": 1} if auto_replications else {}
    if not complaints and until_empty and values["steady"]:
        complaints["until"] = "a run that ends when the line is empty has no long run."
    if not complaints and values["warmup"] >= values["until"]:
        complaints["warmup"] = f"{values['warmup']:g} leaves nothing of a run that ends at {values['until']:g}."
    problems.extend(Problem(message, key=f"run.{key}") for key, message in complaints.items())
    if complaints:
        return None
    values.update(engine=values["engine"] or engine, seed=int(values["seed"]), replications=int(values["replications"]))
    return Settings(**values, auto_replications=auto_replications, until_empty=until_empty)


def read_all_products(diagram: Diagram, scope: Scope, problems: list[Problem]) -> tuple[Product, ...]:
    """Read the products and their routes."""
    if len(diagram.products) > MAX_PRODUCTS:
        raise InputError(Problem(f"there are more than {MAX_PRODUCTS:,}.", key="products"))
    products: dict[str, Product] = {}
    for number, raw in enumerate(diagram.products):
        try:
            product = read_product_entry(raw, scope)
            if product.name in products:
                raise BadValue("two products have this name.")
        except BadValue as error:
            problems.append(product_problem(str(raw.get("name") or f"number {number + 1}"), number, None, str(error)))
            continue
        steps, route = [], raw.get("route") or []
        for step, entry in enumerate(route):
            try:
                steps.append(read_step(entry, len(route), scope))
            except BadValue as error:
                problems.append(product_problem(product.name, number, step, str(error)))
        products[product.name] = replace(product, route=tuple(steps) if len(steps) == len(route) else ())
    return tuple(products.values()) or (Product(""),)


def product_problem(name: str, product: int, step: int | None, message: str, warning: bool = False) -> Problem:
    place = f"product {name}" if step is None else f"product {name}, step {step + 1}"
    return Problem(f"{place}: {message}", warning=warning, product=product, step=step)
