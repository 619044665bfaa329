"""The closed-form WIP of a single station with a constant supply of fluid."""

import math
from typing import NamedTuple

from solver.netlist.features import Feature, features
from solver.netlist.primitives import Holds, Netlist, Station, Store, Terminal

_PLAIN = {  # The features that leave the equation as it is.
    Feature.FINITE_STORES, Feature.CAPACITORS, Feature.PARALLEL_MACHINES, Feature.SPLITS, Feature.MODES,
    Feature.RANDOM_TIMES, Feature.RANDOM_ARRIVALS, Feature.GENERAL_TIMES, Feature.LOADING,
}  # fmt: skip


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
    if not features(netlist).keys() <= _PLAIN:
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
