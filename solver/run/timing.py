"""What a netlist does over time, read from its values with no run: its schedules, its supply and its time scales."""

import heapq
import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

from palette.values.distributions import Duration
from palette.values.formula import OPERATIONS, Call, Node, Slot, Time
from palette.values.signals import Signal, Table, uses_time
from solver.netlist.primitives import Holds, Netlist, Primitive, Station, Terminal, Valve

_FORMULA_SAMPLES = 64
_GOLDEN = (math.sqrt(5) - 1) / 2  # Its multiples fall evenly in (0, 1), and in step with no period.


def signals(netlist: Netlist) -> Iterator[tuple[Primitive, Signal]]:
    """Yield each rate, control, count and condition, with its block."""
    for mover in netlist.movers:
        own: list[Signal | None] = [*mover.starts_when, *(way.when for task in mover.tasks for way in task.ways)]
        if isinstance(mover, Station):
            own += [mover.control, mover.staffing]
        elif isinstance(mover, Terminal | Valve):
            own.append(mover.rate)
        yield from ((mover, signal) for signal in own if signal is not None)
    yield from ((pool, pool.count) for pool in netlist.pools if isinstance(pool.count, Table))


def tables(netlist: Netlist) -> list[tuple[Primitive, Table]]:
    """List the tables whose value changes."""
    return [(block, each) for block, each in signals(netlist) if isinstance(each, Table) and len(set(each.values)) > 1]


def period(netlist: Netlist) -> float:
    """Return the longest time after which a table repeats, or 0."""
    return max((table.repeat for _, table in tables(netlist) if table.repeat < math.inf), default=0.0)


def has_formula_of_time(netlist: Netlist) -> bool:
    return any(not isinstance(signal, Table) and uses_time(signal) for _, signal in signals(netlist))


def last_change(netlist: Netlist) -> float:
    """Return the time after which tables only repeat or hold, and every limited supply is expected to have ended."""
    times = [table.times[-1] for _, table in tables(netlist) if table.repeat == math.inf]
    for terminal in (*netlist.sources, *netlist.demands):
        times += [order.time for order in terminal.orders]
        if terminal.limit < math.inf and (rate := final_value(terminal.rate, netlist)):
            times.append(terminal.limit / rate)
    return max([*times, *(event.time for event in netlist.events)], default=0.0)


def lasts(terminal: Terminal) -> bool:
    """Say whether arrivals or orders may go on for ever."""
    rate = terminal.rate
    if terminal.limit < math.inf:
        return False
    if isinstance(rate, Table):
        return any(rate.values) if rate.repeat < math.inf else rate.values[-1] > 0
    return rate != 0


def runs_out(netlist: Netlist) -> bool:
    """Say whether the line has a way out, and only so many parts to send there."""
    leaves = netlist.demands or any(store.holds is Holds.EXITS for store in netlist.stores)
    return bool(leaves) and not netlist.atomics and not any(map(lasts, netlist.sources))


def final_value(signal: Signal, netlist: Netlist) -> float:
    """Return a signal's mean in the long run. For a formula, that over the run has to do."""
    if isinstance(signal, Table):
        return signal.values[-1] if signal.repeat == math.inf else _area(signal, signal.repeat) / signal.repeat
    until = netlist.settings.until if netlist.settings.until < math.inf else 1.0
    return integral(signal, until, netlist) / until


def integral(signal: Signal, until: float, netlist: Netlist) -> float:
    """Integrate a signal from 0. A formula is sampled, with each store at its initial level."""
    if isinstance(signal, Table):
        if until <= signal.repeat:
            return _area(signal, until)
        cycle = _area(signal, signal.repeat)
        if until == math.inf:
            return cycle and math.inf
        return until // signal.repeat * cycle + _area(signal, until % signal.repeat)
    if not isinstance(signal, float):
        times = (number * _GOLDEN % 1 * min(until, 1e30) for number in range(1, _FORMULA_SAMPLES + 1))
        signal = fmean(_sample(signal, time, netlist) for time in times)
    return signal and signal * until


def _area(table: Table, until: float) -> float:
    rows = [*zip(table.times, table.values, strict=True), (math.inf, table.values[-1])]
    area = 0.0
    for (start, value), (end, after) in pairwise(rows):
        if (width := min(end, until) - start) > 0:
            rise = (after - value) * width / (end - start) if table.linear and after != value else 0.0
            area += (value + rise / 2) and (value + rise / 2) * width
    return area


def _sample(formula: Node, time: float, netlist: Netlist) -> float:
    def value(node: Node) -> float:
        if isinstance(node, Call):
            if node.op == "if":
                return value(node.args[1 if value(node.args[0]) else 2])
            return float(OPERATIONS[node.op](*map(value, node.args)))
        if isinstance(node, Slot):
            return netlist.stores[node.index].initial
        assert isinstance(node, float | Time)
        return node if isinstance(node, float) else time

    try:
        return min(max(0.0, value(formula)), 1e100)
    except (ArithmeticError, ValueError):
        return 0.0


def spells(station: Station) -> list[tuple[Duration, Duration]]:
    """List each way in which a station changes its speed: the time until it does, and the time until the next."""
    found = [
        (switch.after, min(after, key=lambda time: time.mean))
        for mode in station.modes
        for switch in mode.switches
        if (after := [then.after for then in station.modes[switch.to].switches])
    ]
    for kind in station.failures:
        scale = station.cycle if kind.clock == "parts" else 1.0
        found.append((Duration(kind.between.family, kind.between.mean * scale, kind.between.cv), kind.repair))
    return found


def longest_time(netlist: Netlist) -> float:
    """Return the longest period, cycle of failure and repair, or time for one operation."""
    times = [first.mean + second.mean for station in netlist.stations for first, second in spells(station)]
    times += [task.work for mover in netlist.movers for task in mover.tasks]
    return max([period(netlist), *times])


def passage_time(netlist: Netlist) -> float:
    """Return the mean work on the quickest way from a source to a good exit, by Dijkstra's method. 0 if none."""
    front = [(0.0, netlist.mover_index[source.name]) for source in netlist.sources]
    seen: set[int] = set()
    while front:
        time, index = heapq.heappop(front)
        if index in seen:
            continue
        seen.add(index)
        mover = netlist.movers[index]
        time += min((task.work for task in mover.tasks), default=0.0)
        stores = [netlist.stores[store] for store, _ in mover.outputs]
        if not stores or any(store.holds is Holds.EXITS and not store.scrap for store in stores):
            return time
        for store, _ in mover.outputs:
            for taker, _ in netlist.takers[store]:
                heapq.heappush(front, (time, taker))
    return 0.0


def downstream(netlist: Netlist, starts: list[int]) -> list[int]:
    """List some movers and all that parts from them can reach, breadth first."""
    found, seen = list(starts), set(starts)
    for index in found:
        stores = [store for store, _ in netlist.movers[index].outputs]
        stores += [way.store for store in list(stores) for way in netlist.stores[store].gave_up if way]
        for taker in (taker for store in stores for taker, _ in netlist.takers[store]):
            if taker not in seen:
                seen.add(taker)
                found.append(taker)
    return found
