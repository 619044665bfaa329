"""How long a run is beside its shortest time, and so how close two times can be and still be two instants."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from palette.values.distributions import Duration
from palette.values.signals import Signal, Table, peak
from solver.netlist.primitives import Netlist, Primitive, Station

USUAL_TOLERANCE = 1e-12
_LEAST_TOLERANCE = 4e-15  # Some twenty roundings of a float.
_MARGIN = 100  # Where it can be, an instant is this much shorter than any time in the diagram.
SHORTEST_SHARE = 1e-13  # Of the run: shorter times cannot be told from 0 near its end.
_NEGLIGIBLE = 1e-6  # Of the longest processing time: it stands for "no time at all".


class TimeScale(NamedTuple):
    """``length`` is the run's, or a guess for one until empty, which ends by ``horizon``.

    ``lost`` has the times that are too short for the run, with their blocks. Below ``negligible`` they do no harm.
    """

    length: float
    horizon: float
    tolerance: float
    lost: tuple[tuple[Primitive, float], ...]
    negligible: float


def time_scale(netlist: Netlist) -> TimeScale:
    times = [(block, time) for block, time in _times(netlist) if 0 < time < math.inf]
    length = horizon = netlist.settings.until
    if netlist.settings.until_empty:
        length = max([*_listed_times(netlist), *(1000 * time for _, time in times)], default=0.0) or 1.0
        horizon = length * 2**20
    lost = tuple((block, time) for block, time in times if time < SHORTEST_SHARE * length)
    shortest = min((time for _, time in times if time >= SHORTEST_SHARE * length), default=math.inf)
    tolerance = min(USUAL_TOLERANCE, max(_LEAST_TOLERANCE, shortest / length / _MARGIN))
    longest = max((task.work for mover in (*netlist.stations, *netlist.carriers) for task in mover.tasks), default=0.0)
    return TimeScale(length, horizon, tolerance, lost, _NEGLIGIBLE * longest)


def _times(netlist: Netlist) -> Iterator[tuple[Primitive, float]]:
    """Yield the mean of each time in the diagram, at the highest speed."""
    for mover in (*netlist.stations, *netlist.carriers):
        speed, transfer, others = 1.0, 0.0, []
        if isinstance(mover, Station):
            speed, transfer = max(mode.speed for mode in mover.modes) * _highest(mover.control), mover.transfer
            others = [switch.after for mode in mover.modes for switch in mode.switches]
            others += [kind.repair for kind in mover.failures] + [row.time for row in mover.changeovers]
        work = {task.time.mean + transfer for task in mover.tasks}
        work |= {time.mean for task in mover.tasks for time in (task.setup, task.load, task.unload) if time}
        yield from ((mover, time / speed) for time in work if speed)
        yield from ((mover, time.mean) for time in others)
    for terminal in (*netlist.sources, *netlist.demands):
        if isinstance(terminal.rate, float | Table) and (rate := peak(terminal.rate)):
            yield terminal, 1 / rate
    for store in netlist.stores:
        yield from ((store, time.mean) for time in store.patience if time)
    for atomic in netlist.atomics:
        lifetimes = (state.lifetime for state in atomic.graph.states)
        means = (time.mean if isinstance(time, Duration) else time for time in lifetimes)
        yield from ((atomic, time) for time in means if isinstance(time, float))


def _highest(signal: Signal) -> float:
    return peak(signal) if isinstance(signal, float | Table) else 1.0


def _listed_times(netlist: Netlist) -> Iterator[float]:
    for source in netlist.sources:
        yield from (order.time for order in source.orders[-1:])
        yield from source.rate.times[-1:] if isinstance(source.rate, Table) else ()
    yield from (event.time for event in netlist.events[-1:])
