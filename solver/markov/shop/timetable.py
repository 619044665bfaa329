"""The values that change a shop's rules at set times: staffing, shifts, and conditions or controls that use the time.

Between two such times is a *period*, which has a chain of its own.
"""

import math
from collections.abc import Iterator

import numpy as np

from palette.values.formula import call
from palette.values.signals import Signal, Table, uses_time
from solver.kernels.tape import Tape
from solver.markov.rate_functions import VALUE, RateFunctions
from solver.netlist.primitives import Netlist, Primitive, Station

_MOST_IDLE_ROWS = 1000


def as_condition(when: Signal) -> Signal:
    """Return a signal that is above 0 just where a condition is true."""
    return when if isinstance(when, Table) else call("!=", when, 0.0)


def timed_rules(netlist: Netlist) -> Iterator[tuple[Primitive, Signal]]:
    """Yield each signal of time that decides an immediate move, with its block."""
    yield from ((pool, pool.count) for pool in netlist.pools if isinstance(pool.count, Table))
    for mover in netlist.movers:
        conditions = [*mover.starts_when, *(way.when for task in mover.tasks for way in task.ways)]
        if isinstance(mover, Station):
            yield from [(mover, mover.staffing)] if mover.staffing else ()
            conditions += [mover.control] if any(need.phases - {"repair"} for need in mover.needs) else []
        yield from ((mover, as_condition(when)) for when in conditions if when is not None and uses_time(when))


class Timetable:
    """Reads a netlist's timed rules."""

    def __init__(self, netlist: Netlist) -> None:
        tape, rules = Tape(), list(timed_rules(netlist))
        self._signals, self._horizon = [signal for _, signal in rules], 2 * netlist.settings.until
        self._is_steady = netlist.settings.steady
        places = [tape.signal(signal, block) for block, signal in rules]
        rows = np.arange(len(rules), dtype=np.int32).reshape(-1, 1)
        self._functions = RateFunctions(tape, self._signals, places, rows, len(netlist.stores))

    def count(self, value: float | Table, time: float) -> int:
        """Return a number of machines or operators at a time."""
        return round(self._values(time)[self._signals.index(value)] if isinstance(value, Table) else value)

    @property
    def last_change(self) -> float:
        """The time from which every table that ends has its last value."""
        return max((signal.times[-1] for signal in self._signals if isinstance(signal, Table)), default=0.0)

    def period_end(self, time: float) -> float:
        """Return the next time at which any of the values changes."""
        if self._is_steady or not self._signals:
            return math.inf
        values = self._values(time)
        for _ in range(_MOST_IDLE_ROWS):
            time = self._functions.interval(time, self._horizon, np.empty(0))[0]
            if time >= self._horizon:
                return math.inf
            if self._values(time) != values:
                break
        return time

    def _values(self, time: float) -> list[float]:
        values: list[float] = self._functions.factors(time, np.empty(0))[VALUE::3].tolist()
        return values
