"""Who can be staffed, the queue that they serve, and the periods of the day."""

import math
from contextlib import suppress
from typing import NamedTuple

from palette.values.errors import BadValue, shown, some_of, suggest
from palette.values.signals import Table
from palette.values.units import length_of
from solver.diagram.model import Diagram
from solver.diagram.names import Names
from solver.diagram.problems import InputError
from solver.netlist.compiler import check
from solver.netlist.primitives import Netlist, Pool, Station, Store
from solver.run import timing

MOST_PERIODS = 400


class Staffed(NamedTuple):
    """A station whose machines are people, or a pool of operators, and the index of the store that they serve."""

    block: Station | Pool
    queue: int

    @property
    def target(self) -> str:
        return f"{self.block.name}.{'k' if isinstance(self.block, Station) else 'count'}"

    @property
    def present(self) -> float | Table:
        return (self.block.staffing or float(self.block.k)) if isinstance(self.block, Station) else self.block.count


class Periods(NamedTuple):
    """The times at which the periods start, and the ``end`` of the last. If they ``repeat``, they do so from there."""

    starts: tuple[float, ...]
    end: float
    repeat: bool

    @property
    def spans(self) -> list[tuple[float, float]]:
        return list(zip(self.starts, (*self.starts[1:], self.end), strict=True))

    def table(self, people: tuple[int, ...]) -> dict[str, object]:
        steps = [[_stored(start), count] for start, count in zip(self.starts, people, strict=True)]
        return {"steps": steps, **({"repeat": _stored(self.end)} if self.repeat else {})}


def staffable(diagram: Diagram) -> list[str]:
    """List the stations and pools that serve a queue with a target wait."""
    netlist = check(diagram).netlist
    return list(dict.fromkeys(each.block.name for each in _all_staffed(netlist))) if netlist else []


def find_staffed(netlist: Netlist, block: str | None, queue: str | None) -> Staffed:
    """Either name may be left out where there is only one choice. Operators are chosen before their station."""
    found = _all_staffed(netlist)
    if not found:
        raise InputError('a staffing plan needs a queue with a "target" wait, and a station that serves it.')
    if block is not None:
        path = _find(block, [each.block for each in found], "serves no queue that has a target wait")
        found = [each for each in found if each.block.path == path]
    if queue is not None:
        path = _find(queue, [netlist.stores[each.queue] for each in found], "is not a queue of theirs with a target")
        found = [each for each in found if netlist.stores[each.queue].path == path]
    if len({each.queue for each in found}) == 1:
        found = [each for each in found if isinstance(each.block, Pool)] or found
    if len(blocks := list(dict.fromkeys(each.block.name for each in found))) > 1:
        raise InputError(f"say which block to staff: {some_of(blocks)}.")
    if len(found) > 1:
        raise InputError(f"say which queue counts: {some_of([netlist.stores[each.queue].name for each in found])}.")
    return found[0]


def _find(name: str, blocks: list[Station | Pool] | list[Store], complaint: str) -> tuple[str, ...]:
    if (path := Names({block.path for block in blocks}).find(name)) is None:
        raise InputError(f"{shown(name)} {complaint}.{suggest(name, (block.name for block in blocks))}")
    return path


def _all_staffed(netlist: Netlist) -> list[Staffed]:
    found: dict[tuple[str, int], Staffed] = {}
    for station in netlist.stations:
        pools = [netlist.pools[need.pool] for need in station.needs if set(need.phases) != {"repair"}]
        blocks: list[Station | Pool] = [station, *pools]
        for store, _ in station.inputs:
            if netlist.stores[store].target is not None:
                found |= {(block.name, store): Staffed(block, store) for block in blocks}
    return list(found.values())


def periods_of(netlist: Netlist, staffed: Staffed, length: float | None) -> Periods:
    """With no ``length``, follow the steps of the present staffing, or else of the arrivals, or else the hours."""
    until, cycle = netlist.settings.until, timing.period(netlist)
    repeat = 0 < cycle < until and not timing.last_change(netlist) and not netlist.settings.until_empty
    end = cycle if repeat else until
    arrivals = [source.rate for source in netlist.sources]
    if length is None:
        for signals in ([staffed.present], arrivals):
            if len(starts := sorted({time for signal in signals for time in _steps(signal, end)})) > 1:
                return _checked(Periods(tuple(starts), end, repeat))
        steady = all(isinstance(rate, float) for rate in arrivals) and not timing.last_change(netlist)
        length = end if steady else _an_hour(netlist.time_unit, end)
    if not 0 < length < math.inf:
        raise InputError(f"a period must be longer than 0, not {length:g}.")
    count = min(math.ceil(end / length - 1e-9), MOST_PERIODS + 1)
    return _checked(Periods(tuple(number * length for number in range(max(1, count))), end, repeat))


def _steps(signal: object, end: float) -> list[float]:
    if not isinstance(signal, Table) or signal.linear:
        return []
    rounds = min(math.ceil(end / signal.repeat), MOST_PERIODS + 1)
    offsets = [number * signal.repeat for number in range(rounds)] or [0.0]
    return [time for offset in offsets for step in signal.times if (time := offset + step) < end]


def _an_hour(time_unit: str, end: float) -> float:
    with suppress(BadValue):
        if 2 <= end / (hour := length_of("h", time_unit)) <= MOST_PERIODS:
            return hour
    return end / 12


def _checked(periods: Periods) -> Periods:
    if len(periods.starts) > MOST_PERIODS:
        raise InputError(f"a plan has at most {MOST_PERIODS} periods. Make them longer, or the run shorter.")
    return periods


def _stored(time: float) -> float:
    return int(time) if time == int(time) else float(f"{time:.12g}")
