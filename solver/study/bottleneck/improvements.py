"""The changes that what-if tries, each as an edit of the diagram. A formula stays a formula."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from enum import Enum
from typing import Any

from palette.block_type import Role
from solver.diagram.model import Diagram
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath
from solver.netlist.compiler import compile_diagram
from solver.study.bottleneck.suspects import FASTER

_TIMES = ("mean", "sd", "shift", "low", "mode", "high", "values")


class Change(Enum):
    MACHINE = "One more machine"
    SPEED = f"{FASTER - 1:.0%} more speed"
    SETUP = "Set-ups half as long"
    OPERATOR = "One more operator"
    CARD = "One more card"


def improved(diagram: Diagram, path: BlockPath, change: Change) -> Diagram:
    """Return the diagram with a change made at one block."""
    block = diagram.block_at(path)
    if change is Change.SPEED:
        for key in ("te", "transfer", "load", "unload") if block.role is Role.MACHINE else ("time",):
            if block.values.get(key):
                block = block.with_value(key, _shortened(block.values[key], FASTER))
        diagram = _with_faster_steps(diagram, path)
    elif change is Change.SETUP:
        if block.values.get("setup"):
            block = block.with_value("setup", _shortened(block.values["setup"], 2))
        if rows := block.values.get("setups"):
            block = block.with_value("setups", [{**row, "time": _shortened(row["time"], 2)} for row in rows])
    else:
        key = "k" if change is Change.MACHINE else "count"
        block = block.with_value(key, _one_more(block.values.get(key, 1)))
    return diagram.with_block(path, block)


def _one_more(count: Any) -> Any:
    """In a table, the steps with nobody on duty stay so."""
    if isinstance(count, Mapping):
        return {**count, "steps": [[time, heads and _one_more(heads)] for time, heads in count["steps"]]}
    return _worked_out(count, "{} + 1", lambda number: number + 1)


def _with_faster_steps(diagram: Diagram, path: BlockPath) -> Diagram:
    """Shorten the times of the steps at a machine, and at the stores that feed only it."""
    if not any(step.get("te") for product in diagram.products for step in product.get("route") or ()):
        return diagram
    netlist, names = compile_diagram(diagram), Names(path for path, _ in diagram.sheet.walk())
    inputs = netlist.movers[netlist.mover_index["/".join(path)]].inputs
    own = {path, *(netlist.stores[store].path for store, _ in inputs if len(netlist.takers[store]) == 1)}

    def faster(step: Mapping[str, Any]) -> Mapping[str, Any]:
        here = step.get("te") and names.find(step["at"]) in own
        return {**step, "te": _shortened(step["te"], FASTER)} if here else step

    products = (
        {**product, "route": list(map(faster, product["route"]))} if product.get("route") else product
        for product in diagram.products
    )
    return replace(diagram, products=tuple(products))


def _shortened(time: Any, factor: float) -> Any:
    if isinstance(time, list | tuple):
        return [_shortened(each, factor) for each in time]
    if not isinstance(time, Mapping):
        return _worked_out(time, f"{{}} / {factor}", lambda number: float(f"{number / factor:.10g}"))
    if "by_product" in time:
        return {"by_product": {name: _shortened(each, factor) for name, each in time["by_product"].items()}}
    if time["dist"] == "chi_square":  # Its mean also sets its shape, which has to stay.
        cv = _worked_out(time["mean"], "sqrt(2 / {})", lambda mean: (2 / mean) ** 0.5 if mean else 0.0)
        time = {**time, "dist": "gamma", "cv": cv}
    return {key: _shortened(value, factor) if key in _TIMES else value for key, value in time.items()}


def _worked_out(value: Any, formula: str, on_number: Callable[[float], float]) -> Any:
    if not isinstance(value, str):
        return on_number(value)
    return formula.format(value if value.isidentifier() else f"({value})")
