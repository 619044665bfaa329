"""Whether anything in a netlist is left to chance."""

import math
from collections.abc import Iterator

from palette.values.distributions import Duration
from solver.netlist.primitives import Mover, Netlist
from solver.netlist.tasks import Routing, Rule


def is_random(netlist: Netlist) -> bool:
    return (
        any(isinstance(time, Duration) and time.family != "constant" for time in _durations(netlist))
        or any(map(_draws_ways, netlist.movers))
        or any(sum(map(bool, terminal.mix)) > 1 for terminal in (*netlist.sources, *netlist.demands))
        or any(Rule.RANDOM in store.discipline for store in netlist.stores)
    )


def _durations(netlist: Netlist) -> Iterator[object]:
    for mover in netlist.movers:
        yield from (time for task in mover.tasks for time in (task.time, task.setup, task.load, task.unload))
    for station in netlist.stations:
        yield from (switch.after for mode in station.modes for switch in mode.switches)
        yield from (changeover.time for changeover in station.changeovers)
        yield from (time for kind in station.failures for time in (kind.between, kind.repair))
    for terminal in (*netlist.sources, *netlist.demands):
        yield terminal.group
        yield terminal.gap if terminal.rate != math.inf and not terminal.orders else None
    yield from (time for store in netlist.stores for time in store.patience)
    yield from (state.lifetime for atomic in netlist.atomics for state in atomic.graph.states)


def _draws_ways(mover: Mover) -> bool:
    """Of several ways with conditions, more than one may be open."""
    by_chance = mover.routing in (Routing.SHARE, Routing.SHORTEST_QUEUE)
    for task in mover.tasks:
        conditional = sum(way.when is not None for way in task.ways)
        if by_chance and max(conditional, len(task.ways) - conditional) > 1:
            return True
        if 0 < task.good < 1 or (task.rework and 0 < task.rework.share < 1):
            return True
    return False
