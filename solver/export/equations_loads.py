"""What can be said of a line without running it: each station's load, and a single station's exact solution."""

import math
from typing import NamedTuple

import numpy as np

from palette.values.formula import OPERATIONS, Call, Node
from palette.values.signals import Signal, Table, levels_used
from solver.netlist.primitives import Holds, Netlist, Station, Store, Terminal
from solver.study.bottleneck.traffic import mean_speed

_SAMPLES = 500


class Load(NamedTuple):
    """A station in the long run, at mean rates. ``arrivals`` is infinite if its supply is unlimited."""

    station: Station
    capacity: float
    arrivals: float

    @property
    def utilisation(self) -> float:
        return self.arrivals / self.capacity if self.capacity else math.inf

    @property
    def overloaded(self) -> bool:
        return self.utilisation > 1 + 1e-9

    @property
    def cycle_time(self) -> float:
        """By Little's law. Unless the station is overloaded nothing waits, and its WIP is what is in process."""
        return math.inf if self.overloaded else self.station.k / self.capacity

    @property
    def wip(self) -> float:
        return math.inf if self.overloaded else self.arrivals * self.cycle_time


def station_loads(netlist: Netlist) -> list[Load]:
    """Return the loads as if no store were ever full, or none if cards or levels steer the flows."""
    terminals = (*netlist.sources, *netlist.demands)
    signals = [station.control for station in netlist.stations] + [terminal.rate for terminal in terminals]
    if any(store.holds is Holds.CARDS for store in netlist.stores) or any(map(levels_used, signals)):
        return []
    limits = [_mean(signal, netlist.settings.until) for signal in signals]
    for index, station in enumerate(netlist.stations):
        if speed := limits[index] * mean_speed(station.modes):
            limits[index] = speed * station.k / station.cycle if station.cycle else math.inf
        else:
            limits[index] = 0.0

    flows, offers = [0.0] * len(limits), [0.0] * len(limits)
    stale = dict.fromkeys(range(len(netlist.stations), len(limits)))
    for _ in range(1000 * len(limits)):  # Round a loop, the flows only come ever closer.
        if not stale:
            break
        del stale[index := next(iter(stale))]
        mover = netlist.movers[index]
        offers[index] = min((_offer(netlist, limits, flows, index, *link) for link in mover.inputs), default=math.inf)
        before, flows[index] = flows[index], min(offers[index], limits[index])
        if not math.isclose(before, flows[index], rel_tol=1e-12):
            for store, _ in (*mover.inputs, *mover.outputs):
                stale.update(dict.fromkeys(taker for taker, _ in netlist.takers[store] if taker != index))
            if {link.store for link in mover.inputs} & {link.store for link in mover.outputs}:
                stale[index] = None
    return [Load(station, limits[index], offers[index]) for index, station in enumerate(netlist.stations)]


def _offer(netlist: Netlist, limits: list[float], flows: list[float], mover: int, store: int, quantity: float) -> float:
    """Return a taker's part of what flows into a store: its share by capacity, or all that the others leave."""
    inflow = sum(flows[giver] * share for giver, share in netlist.givers[store])
    rivals = [(taker, amount) for taker, amount in netlist.takers[store] if taker != mover]
    wanted = sum(limits[taker] * amount for taker, amount in rivals)
    if inflow == math.inf or not wanted:
        return inflow / quantity
    fair = inflow / (quantity + wanted / limits[mover]) if limits[mover] and wanted < math.inf else 0.0
    if all(len(netlist.movers[taker].inputs) == 1 for taker, _ in rivals):  # Then each takes its full share.
        return fair
    return max(fair, (inflow - sum(flows[taker] * amount for taker, amount in rivals)) / quantity)


def _mean(signal: Signal, until: float) -> float:
    """Average over one round of a table that repeats, and otherwise over the run."""
    if isinstance(signal, float):
        return signal
    if isinstance(signal, Table):
        end = signal.repeat if signal.repeat < math.inf else until
        edges = np.unique(np.minimum([*signal.times, end], end))
        middles = (edges[:-1] + edges[1:]) / 2
        steps = np.array(signal.values)[np.searchsorted(signal.times, middles) - 1]
        return (
            float(np.diff(edges) @ (np.interp(middles, signal.times, signal.values) if signal.linear else steps)) / end
        )
    return sum(max(0.0, _value(signal, until * (sample + 0.5) / _SAMPLES)) for sample in range(_SAMPLES)) / _SAMPLES


def _value(node: Node, time: float) -> float:
    if not isinstance(node, Call):
        return node if isinstance(node, float) else time
    try:
        return float(OPERATIONS[node.op](*(_value(arg, time) for arg in node.args)))
    except (ArithmeticError, ValueError):
        return 0.0


class Piece(NamedTuple):
    """From ``start``, WIP = level + slope * (t - start) + gap * exp(-(t - start) / te)."""

    start: float
    level: float
    slope: float = 0.0
    gap: float = 0.0


class Solution(NamedTuple):
    """A single station's WIP. ``te`` is a whole cycle at its speed, and a time that never comes is infinite."""

    store: Store
    station: Station
    source: Terminal
    te: float
    pieces: list[Piece]
    saturates: float
    fills: float


def single_station(netlist: Netlist) -> Solution | None:
    """Solve a constant source, one store and one station that never changes its speed, with its mean time."""
    if (len(netlist.stations), len(netlist.sources), len(netlist.movers)) != (1, 1, 2):
        return None
    (station,), (source,) = netlist.stations, netlist.sources
    rate, control, k = source.rate, station.control, station.k
    if not (isinstance(rate, float) and isinstance(control, float) and rate < math.inf and len(station.modes) == 1):
        return None
    speed, place = control * station.modes[0].speed, station.inputs[0].store
    leaves = all(netlist.stores[link.store].holds is Holds.EXITS for link in station.outputs)
    if not (source.outputs == station.inputs == ((place, 1.0),) and leaves and speed and station.cycle):
        return None

    store, te = netlist.stores[place], station.cycle / speed
    most = store.capacity + (0 if store.holds is Holds.WIP else k)
    settled, slope = rate * te, rate - k / te
    time, level, pieces = 0.0, store.initial, []
    saturates, fills = 0.0 if level >= k else math.inf, math.inf
    if level > k and slope < 0:  # It first works off what waits.
        pieces.append(Piece(0.0, level, slope))
        time, level = (k - level) / slope, k
    if level < min(k, most) or settled < level <= k:
        pieces.append(Piece(time, settled, gap=level - settled))
        if settled <= min(k, most) * (1 + 1e-12):
            return Solution(store, station, source, te, pieces, saturates, fills)
        time, level = time + te * math.log((settled - level) / (settled - min(k, most))), min(k, most)
        saturates = time if k <= most else math.inf
    if level < most:
        pieces.append(Piece(time, level, slope))
        time = time + (most - level) / slope if slope > 0 else math.inf
    if time < math.inf:
        pieces.append(Piece(fills := time, most))
    return Solution(store, station, source, te, pieces, saturates, fills)
