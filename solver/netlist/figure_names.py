"""The figures that a formula may name. Which of them a run has depends on its engine."""

from typing import Literal, NamedTuple

from palette.block_type import Role
from palette.values.formula import quoted
from solver.diagram.model import Block, Diagram
from solver.diagram.names import Names

_STATISTICS = ("mean", "p50", "p90", "p95", "p99")
_STAYS = tuple(f"time_in_system_{each}" for each in _STATISTICS)
_FLOWS, _LEVELS, _LATENESS = ("throughput", "total"), ("mean_level", "level"), ("on_time", "tardiness_mean")
_ENDS = (*_FLOWS, "lost", "backlog", "wait_mean")
_NOW = ("p0", "full_now")

SYSTEM_KEYS = ("throughput", "wip", "cycle_time", *_STAYS, *_LATENESS, "makespan", "settled_at", "p_deadlock")
PRODUCT_KEYS = (*_FLOWS, "wip", *_STAYS, *_LATENESS, "gave_up", "scrapped")
_BLOCK_KEYS = {
    Role.SOURCE: _ENDS,
    Role.DEMAND: _ENDS,
    Role.STORE: (
        *(*_LEVELS, "mean_waiting", "p_empty", "p_full", *(f"wait_{each}" for each in _STATISTICS)),
        *("p_wait", "service_level", "gave_up", "p_gave_up", "cycle_time", "waiting_time", *_NOW),
    ),
    Role.MACHINE: (*_FLOWS, "busy", "starved", "blocked", "down", "off", "setup", "unstaffed", "scrapped"),
    Role.GROUND: _FLOWS,
    Role.CARDS: (*_LEVELS, *_NOW),
    Role.LEVEL: _LEVELS,
    Role.RATE: _FLOWS,
    Role.CARRIER: (*_FLOWS, *_LEVELS),
    Role.OPERATORS: ("busy", "mean_busy"),
}


class FigureName(NamedTuple):
    """Where a result keeps a number. The whole line and the measures have no ``owner``."""

    among: Literal["system", "blocks", "products", "measures"]
    owner: str
    key: str


def keys_of(block: Block) -> tuple[str, ...]:
    if block.role is not Role.ATOMIC:
        return _BLOCK_KEYS.get(block.role, ())
    variables = block.values.get("variables")
    sent = (f"sent on {port.name}" for port in block.ports if not port.is_input)
    return (*(map(str, variables) if isinstance(variables, dict) else ()), "state", *sent)


def product_names(diagram: Diagram) -> list[str]:
    return [name for product in diagram.products if isinstance(name := product.get("name"), str)]


def figure_names(diagram: Diagram) -> list[str]:
    """List every figure as a formula spells it: the whole line's, then the products', then the blocks'."""
    blocks = dict(diagram.sheet.walk())
    names = Names(blocks)
    return [
        *(f"system.{key}" for key in SYSTEM_KEYS),
        *(f"products.{quoted(name)}.{key}" for name in product_names(diagram) for key in PRODUCT_KEYS),
        *(f"{quoted(names.shortest(path))}.{quoted(key)}" for path, block in blocks.items() for key in keys_of(block)),
    ]
