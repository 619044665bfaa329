"""Numbers and signals: what a value in a file means, once its names are known."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from palette.values.errors import BadValue, listed, record, shown, suggest, within
from palette.values.formula import COMPARISONS, Call, Node, Slot, Time, bind, parse, walk

LARGEST = 1e30


@dataclass(frozen=True)
class Scope:
    """The names that a block's values may use.

    ``level`` returns the index of the store with a given name, or None. ``machines`` is the block's ``k``,
    for ``station_cv``. ``products`` and ``families`` give the index of each name; every product is a family too.
    """

    parameters: Mapping[str, float] = field(default_factory=dict)
    level: Callable[[str], int | None] = lambda name: None
    level_names: tuple[str, ...] = ()
    machines: int = 1
    products: Mapping[str, int] = field(default_factory=dict)
    families: Mapping[str, int] = field(default_factory=dict)

    def constant(self, name: str) -> float:
        if name in self.parameters:
            return self.parameters[name]
        if name == "pi":
            return math.pi
        if name == "t" or self.level(name) is not None:
            raise BadValue(f'"{name}" changes during a run, so only a rate or a control can use it.')
        raise BadValue(f"{shown(name)} is not a parameter.{suggest(name, self.parameters)}")

    def varying(self, name: str) -> Node:
        if name == "t":
            return Time()
        index = self.level(name)
        if index is not None and name in self.parameters:
            raise BadValue(f'"{name}" names both a parameter and a store. Rename one of them.')
        if index is not None:
            return Slot(index)
        if name in self.parameters or name == "pi":
            return self.constant(name)
        known = (*self.parameters, *self.level_names, "t")
        raise BadValue(f"{shown(name)} is not a parameter or a store.{suggest(name, known)}")


@dataclass(frozen=True, slots=True)
class Table:
    """A value over time. ``times`` starts at 0 and never falls; ``repeat`` is infinite if the last value holds."""

    times: tuple[float, ...]
    values: tuple[float, ...]
    linear: bool
    repeat: float


Signal = Node | Table
"""A rate or a control: a float, a table, or a formula of ``Time`` and of levels (``Slot``)."""


def read_formula(raw: object, meaning: Callable[[str], Node]) -> Node:
    """Read a number, or a formula whose names ``meaning`` resolves."""
    if isinstance(raw, str):
        node = bind(parse(raw), meaning)
    elif isinstance(raw, int | float) and not isinstance(raw, bool):
        node = float(raw) if abs(raw) <= LARGEST else math.inf
    else:
        raise BadValue(f"expected a number or a formula, not {shown(raw)}.")
    if isinstance(node, float) and not abs(node) <= LARGEST:
        raise BadValue(f"must be a number below {LARGEST:g} in size.")
    return node


def read_number(
    raw: object, scope: Scope, *, low: float = 0.0, high: float = LARGEST, positive: bool = False, whole: bool = False
) -> float:
    """Read a number or a formula of parameters, and check its range."""
    value = read_formula(raw, scope.constant)
    assert isinstance(value, float)
    if positive and value < 1 / LARGEST:
        raise BadValue(f"must be more than 0, not {value:g}.")
    if value < low:
        raise BadValue(f"cannot be negative: {value:g}." if low == 0 else f"must be at least {low:g}, not {value:g}.")
    if value > high:
        raise BadValue(f"must be at most {high:,.12g}, not {value:g}.")
    if whole and abs(value - round(value)) > 1e-9:
        raise BadValue(f"must be a whole number, not {value:g}.")
    return float(round(value)) if whole else value


def read_signal(raw: object, scope: Scope) -> Signal:
    """Read a number, a table, or a formula that may use the time and levels."""
    if isinstance(raw, Mapping):
        return _read_table(raw, scope)
    node = read_formula(raw, scope.varying)
    return read_number(node, scope) if isinstance(node, float) else node


def _read_table(raw: Mapping[str, object], scope: Scope) -> Table:
    record(raw, optional=("steps", "points", "repeat"))
    if ("steps" in raw) == ("points" in raw):
        raise BadValue('a table has either "steps" or "points".')
    linear = "points" in raw
    rows = []
    for number, row in enumerate(listed(raw["points" if linear else "steps"], "[time, value] rows"), 1):
        with within(f"row {number}"):
            if not isinstance(row, list | tuple) or len(row) != 2:
                raise BadValue(f"expected [time, value], not {shown(row)}.")
            rows.append((read_number(row[0], scope), read_number(row[1], scope)))
    if not rows:
        raise BadValue("the table has no rows.")
    if raw.get("repeat") is not None:
        rows = _unwrapped(rows)
    for (before, _), (after, _) in pairwise(rows):
        if after < before or (after == before and not linear):
            raise BadValue(f"the times must rise, but {after:g} follows {before:g}.")
    repeat = math.inf
    if raw.get("repeat") is not None:
        with within("repeat"):
            repeat = read_number(raw["repeat"], scope, positive=True)
            if repeat < rows[-1][0]:
                raise BadValue(f"{repeat:g} is before the last row's time, {rows[-1][0]:g}.")
    if rows[0][0] > 0:  # Before its first row a table is 0 (steps) or level (points); one that repeats wraps round.
        start = rows[0][1] if linear else rows[-1][1] if repeat < math.inf else 0.0
        rows.insert(0, (0.0, start))
    times, values = zip(*rows, strict=True)
    return Table(times, values, linear, repeat)


def _unwrapped(rows: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Put the rows that follow midnight first, as in a night shift from 22 to 6."""
    turn = next((row for row in range(1, len(rows)) if rows[row][0] < rows[row - 1][0]), 0)
    return rows[turn:] + rows[:turn] if rows[-1][0] < rows[0][0] else rows


def read_counts(raw: Mapping[str, object], scope: Scope, high: float) -> Table:
    """Read a table of steps whose values are whole numbers, such as the staff on duty."""
    table = _read_table(raw, scope)
    if table.linear:
        raise BadValue('a count changes in "steps", not along "points".')
    counts = tuple(read_number(value, scope, high=high, whole=True) for value in table.values)
    if not any(counts):
        raise BadValue("the table is 0 all the time.")
    return replace(table, values=counts)


def peak(count: float | Table) -> float:
    return max(count.values) if isinstance(count, Table) else count


def uses_time(signal: Signal) -> bool:
    return isinstance(signal, Table) or any(isinstance(node, Time) for node in walk(signal))


def levels_used(signal: Signal) -> frozenset[int]:
    """Return the indices of the stores that a signal reads."""
    nodes = () if isinstance(signal, Table) else walk(signal)
    return frozenset(node.index for node in nodes if isinstance(node, Slot))


def is_stepwise(signal: Signal) -> bool:
    """Say whether, with the levels held still, the signal is constant between its jumps."""
    if isinstance(signal, Table):
        return not signal.linear or len(set(signal.values)) == 1
    if not isinstance(signal, Call):
        return not isinstance(signal, Time)
    if signal.op in (*COMPARISONS, "floor"):
        return True
    return all(is_stepwise(arg) for arg in signal.args[signal.op == "if" :])
