"""What each of a line's meters makes of the kinds of transition and the views of a state."""

import math

import numpy as np

from solver.engine import meters as m
from solver.markov.build import Layout, signal_of
from solver.markov.chain import Chain, Moves
from solver.markov.rate_functions import OFF, ON, Dials, gain
from solver.markov.records import STATION, Ints
from solver.markov.states import search
from solver.markov.states.budget import is_open_ended
from solver.markov.states.state_space import Reach
from solver.markov.statistics import Gauges
from solver.netlist.primitives import Holds


def line_chain(layout: Layout, found: Reach) -> tuple[Chain, Gauges]:
    netlist = layout.netlist
    queues = {
        index: store
        for index, store in enumerate(netlist.stores)
        if not store.hidden and store.holds in (Holds.WAITING, Holds.WIP, Holds.CARDS)
    }
    scalars = [(store.name, "p0") for store in queues.values()]
    scalars += [(store.name, "full_now") for store in queues.values() if store.capacity < math.inf]
    gauges = Gauges(netlist, scalars)
    kind_gain = gain(found.kinds[:, search.DIAL], found.kinds[:, search.GAIN])
    _wire_counts(gauges, layout, found.kinds[:, search.COUNTS :], kind_gain)
    _wire_stores(gauges, layout, found)
    _wire_movers(gauges, layout, found)
    for index in queues:
        _wire_distribution(gauges, layout, found, index)
    for index, mover in enumerate(layout.movers):  # A buffer's P0 says nothing of the machines after it.
        if mover.inputs and not any(netlist.stores[store].holds is Holds.WIP for store, _ in mover.inputs):
            gauges.watched.append((gauges.mover(index, m.FLOW),) * 2)
    signals = [0.0 if signal_of(mover) == math.inf else signal_of(mover) for mover in layout.movers]
    dials = Dials(layout.tape, signals, layout.line.movers["signal"], found.dials, len(netlist.stores))
    moves = Moves(found.first, found.target, found.kind, found.weight, kind_gain)
    return gauges.chain(moves, found.seen, len(found.views), dials), gauges


def counter_meters(gauges: Gauges, layout: Layout) -> Ints:
    """Return the meter that each of the search's counts adds to."""
    meters = gauges.mover(np.arange(layout.counters, dtype=np.int32), m.TOTAL)
    for index, record in enumerate(layout.records):
        if record["lost_counter"] >= 0:
            meters[record["lost_counter"]] = gauges.mover(index, m.LOST)
    for index, record in enumerate(layout.stores):
        if record["counter"] >= 0:
            meters[record["counter"]] = gauges.store(index, m.LEVEL)
    return meters


def _wire_counts(gauges: Gauges, layout: Layout, counts: Ints, kind_gain: Ints) -> None:
    meters = counter_meters(gauges, layout)
    gauges.summed[meters] = 1.0
    kind, counter = np.nonzero(counts)
    gauges.add(meters[counter], kind, counts[kind, counter], kind_gain[kind])
    kind, mover = np.nonzero(counts[:, : len(layout.movers)])
    gauges.add(gauges.mover(mover, m.FLOW), kind, counts[kind, mover], kind_gain[kind])


def _wire_stores(gauges: Gauges, layout: Layout, found: Reach) -> None:
    records = layout.line.stores
    is_metered = np.zeros(found.seen.shape[1], bool)
    is_metered[: len(records)] = (records["counter"] < 0) & (records["waiting_at"] >= 0)
    views = np.flatnonzero(is_metered[found.views[:, 0]])
    store, level, _, waiting, _ = np.maximum(found.views[views], 0).T  # Cards that are owed are not free ones.
    readings = {m.LEVEL: level, m.LEVEL_AREA: level, m.WAITING: waiting, m.WAITING_AREA: waiting}
    for column, factor in (readings | {m.EMPTY: level == 0, m.FULL: level >= records["capacity"][store]}).items():
        gauges.add(gauges.store(store, column), len(found.kinds) + views, factor)


def _wire_movers(gauges: Gauges, layout: Layout, found: Reach) -> None:
    views = np.flatnonzero(found.views[:, 0] >= len(layout.stores))
    column, held, mode, busy, dial = found.views[views].T
    mover, cells = column - len(layout.stores), len(found.kinds) + views
    records = layout.line.movers[mover]
    is_station = records["role"] == STATION
    is_up = layout.line.modes["speed"][records["first_mode"] + mode] > 0
    machines = np.maximum(records["k"], held)  # A machine that was taken away first finishes its part.
    share, on = (is_station & is_up) / machines, gain(dial, ON)
    gauges.add(gauges.mover(mover, m.BUSY), cells, share * busy, on)
    gauges.add(gauges.mover(mover, m.BLOCKED), cells, share * (held - busy), on)
    gauges.add(gauges.mover(mover, m.STARVED), cells, share * (machines - held), on)
    gauges.add(gauges.mover(mover, m.DOWN), cells, ~is_up, on)
    gauges.add(gauges.mover(mover, m.OFF), cells, is_station, gain(dial, OFF))
    gauges.add(gauges.mover(mover, m.HELD_AREA), cells, is_station * held)
    gauges.add(gauges.mover(mover, m.BACKLOG), cells, ~is_station * held)
    for index, station in enumerate(layout.netlist.stations):
        if len(station.modes) > 1:
            chances, own = gauges.reserve(len(station.modes)), mover == index
            gauges.add(chances.start + mode[own], cells[own])
            gauges.modes.append((gauges.mover(index, m.MODE), chances))


def _wire_distribution(gauges: Gauges, layout: Layout, found: Reach, index: int) -> None:
    store, capacity = layout.netlist.stores[index], layout.stores[index]["capacity"]
    views = np.flatnonzero(found.views[:, 0] == index)
    cells, level = len(found.kinds) + views, np.maximum(found.views[views, search.HELD], 0)
    lowest, highest = int(level.min()), int(level.max())
    if store.holds is not Holds.CARDS and not is_open_ended(store):
        highest = max(highest, capacity)
    place = gauges.reserve(highest - lowest + 1)
    gauges.histograms.append((store.name, lowest, place))
    gauges.add(place.start + level - lowest, cells)
    gauges.add(gauges.scalars[store.name, "p0"], cells[level == 0])
    if store.capacity < math.inf:
        gauges.add(gauges.scalars[store.name, "full_now"], cells[level >= capacity])
    gauges.watched.append((gauges.scalars[store.name, "p0"], gauges.store(index, m.LEVEL)))
