"""A generated level network as a diagram of ``level`` and ``rate`` blocks, which can be edited and run."""

import math
from collections.abc import Sequence

from palette.values.formula import COMPARISONS, Call, Node, Slot, quoted
from palette.values.signals import Signal, Table
from solver.diagram.drawing.layout import laid_out
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.markov.report.network import LevelNetwork
from solver.netlist.primitives import Netlist

_SUM, _PRODUCT, _POWER, _ATOM = range(1, 5)
_BINDING = dict.fromkeys(COMPARISONS, 0) | {"+": _SUM, "-": _SUM, "*": _PRODUCT, "/": _PRODUCT, "^": _POWER}


def network_diagram(network: LevelNetwork, netlist: Netlist, title: str = "") -> Diagram:
    """Return the diagram of a complete network, laid out, to be run for as long as ``netlist`` is."""
    names = [level.name for level in network.levels]
    blocks = [Block(level.name, "level", {"initial": level.initial}) for level in network.levels]
    wires, taken = [], set(names)
    for rate in network.rates:
        name = f"{names[rate.source]}→{names[rate.target]}"
        while name in taken:
            name += "′"
        taken.add(name)
        blocks.append(Block(name, "rate", {"rate": written(rate.value, names)}))
        wires += [Wire(names[rate.source], name), Wire(name, names[rate.target])]
    description = "Each level is the chance of one state of the line, and each rate moves its share of that chance."
    if network.truncated:
        description += " The levels end where the chance of going further was negligible at these rates."
    settings = netlist.settings
    return laid_out(
        Diagram(
            Sheet(tuple(blocks), tuple(wires)),
            f"{title}: level network" if title else "Level network",
            description,
            netlist.time_unit,
            run={"engine": "markov", "until": settings.until, "warmup": settings.warmup, "steady": settings.steady},
        )
    )


def written(value: Signal, names: Sequence[str]) -> object:
    """Return a rate as a file has it. ``names`` are those of the levels that it may read."""
    if isinstance(value, Table):
        rows = [list(row) for row in zip(value.times, value.values, strict=True)]
        return {"points" if value.linear else "steps": rows} | (
            {"repeat": value.repeat} if value.repeat < math.inf else {}
        )
    return float(f"{value:.14g}") if isinstance(value, float) else _formula(value, names, 0)


def _formula(node: Node, names: Sequence[str], least: int) -> str:
    """Write a formula, in brackets if it binds less tightly than ``least``."""
    binds = _ATOM
    if isinstance(node, float):
        text, binds = f"{node:.14g}", _ATOM if node >= 0 else _SUM
    elif isinstance(node, Slot):
        text = quoted(names[node.index])
    elif not isinstance(node, Call):
        text = "t"
    elif node.op == "neg":
        text, binds = f"-{_formula(node.args[0], names, _ATOM)}", _SUM
    elif node.op in _BINDING:
        binds = _BINDING[node.op]
        left = _formula(node.args[0], names, binds if binds in (_SUM, _PRODUCT) else binds + 1)
        text = f"{left} {node.op} {_formula(node.args[1], names, binds + 1)}"
    else:
        text = f"{node.op}({', '.join(_formula(arg, names, 0) for arg in node.args)})"
    return text if binds >= least else f"({text})"
