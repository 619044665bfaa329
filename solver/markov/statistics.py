"""Markov rewards: what each meter earns in each state and on each transition, and the readings that they give."""

import math
from collections.abc import Callable
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.markov.build import LineLayout
from solver.markov.chain import Chain, Rewards, Transitions
from solver.markov.layout import MOVERS, STORES, Layout, signal_of
from solver.markov.rate_functions import OFF, ON, RateFunctions, factor_index
from solver.markov.records import STATION, Ints
from solver.markov.report.network import GROUPED, MAX_LEVELS
from solver.markov.states import search
from solver.markov.states.budget import is_open_ended
from solver.markov.states.state_space import StateSpace
from solver.netlist.primitives import Holds, Netlist

_Index = TypeVar("_Index", int, NDArray[np.integer[Any]])

_COLUMNS = (m.STORE_COLUMNS, m.MOVER_COLUMNS, m.POOL_COLUMNS, m.PRODUCT_COLUMNS)
_ACCUMULATED = (  # Beside the counters.
    [m.LEVEL_AREA, m.WAITING_AREA, m.EMPTY, m.FULL],
    [m.TOTAL, m.LOST, *m.SHARES.values(), *m.SHOP_SHARES.values(), m.HELD_AREA, m.BACKLOG_AREA],
    [m.AT_WORK_AREA, m.ON_DUTY_AREA],
    [m.IN_SYSTEM_AREA],
)
_LONGEST_KEPT = 4096  # A longer distribution is grouped until the run ends, or a trace would fill the memory.


class Statistics:
    """Gathers a chain's rewards, and turns its outputs into a reading.

    The outputs are the four tables of meters, the ``scalars``, and then whatever ``reserve`` adds.
    """

    def __init__(self, netlist: Netlist, scalars: list[tuple[str, str]], is_shop: bool = False) -> None:
        self._until = netlist.settings.until
        rows = (len(netlist.stores), len(netlist.movers), len(netlist.pools), len(netlist.products) * is_shop)
        self._firsts = [0, *accumulate(count * columns for count, columns in zip(rows, _COLUMNS, strict=True))]
        self._places = [(slice(*ends), columns) for ends, columns in zip(pairwise(self._firsts), _COLUMNS, strict=True)]
        self.meters, self._is_shop = self._firsts[-1], is_shop
        self.scalars = {key: self.meters + number for number, key in enumerate(scalars)}
        self.size = self.meters + len(scalars)
        self.histograms: list[tuple[str, int, slice]] = []  # The store, its lowest level, and the outputs.
        self.modes: list[tuple[int, slice]] = []  # A station's MODE meter, and the probabilities of its modes.
        self.watched: list[tuple[int, int]] = []
        self.accumulated = np.zeros(self.meters)
        for table, columns in zip(self._tables(self.accumulated), _ACCUMULATED, strict=True):
            table[:, columns] = 1.0
        self._terms: list[tuple[ArrayLike, ...]] = []

    def meter(self, table: int, index: _Index, column: int) -> _Index:
        """Return the output that holds a meter."""
        return self._firsts[table] + index * _COLUMNS[table] + column

    def store(self, index: _Index, column: int) -> _Index:
        """Return the output that holds one of a store's meters."""
        return self.meter(STORES, index, column)

    def mover(self, index: _Index, column: int) -> _Index:
        """Return the output that holds one of a mover's meters."""
        return self.meter(MOVERS, index, column)

    def reserve(self, count: int) -> slice:
        """Add so many outputs, and return their places."""
        self.size += count
        return slice(self.size - count, self.size)

    def add(
        self, output: ArrayLike, cells: NDArray[np.integer[Any]], reward: ArrayLike = 1.0, factor: ArrayLike = 0
    ) -> None:
        """Let ``output`` earn ``reward`` times each cell, scaled by the factor at the place ``factor``."""
        self._terms.append((output, cells, factor, reward))

    def chain(self, transitions: Transitions, view_of: Ints, views: int, functions: RateFunctions) -> Chain:
        """Return the chain, with every reward that has been added."""
        table = np.empty((4, sum(np.size(term[1]) for term in self._terms)))
        start = 0
        for term in self._terms:
            end = start + np.size(term[1])
            table[0, start:end], table[1, start:end], table[2, start:end], table[3, start:end] = term
            start = end
        self._terms.clear()
        table = table[:, table[3] != 0.0]
        output, cell, factor = np.ascontiguousarray(table[:3], np.int32)
        self.shown = self.reserve(min(len(view_of), MAX_LEVELS))
        shown = self.shown.stop - self.shown.start
        rewards = Rewards(view_of, output, cell, factor, table[3].copy(), len(transitions.kind_factor) + views, shown)
        return Chain(
            transitions,
            rewards,
            functions,
            self.size,
            self.accumulated,
            np.array(self.watched, np.int32).reshape(-1, 2),
        )

    def kept(self, part: Floats) -> Floats:
        """Return a part of the outputs that can be kept without holding on to a great many others."""
        return part if self.size <= _LONGEST_KEPT // 4 else part.copy()

    def reading(self, time: float, outputs: Floats, whole: bool = False) -> Reading:
        """Turn outputs into a reading. With ``whole``, or at the end of the run, no distribution is grouped."""
        for meter, probabilities in self.modes:
            outputs[meter] = outputs[probabilities].argmax()
        meters = self.kept(outputs[: self.meters])
        extras: dict[tuple[str, str], float | Floats] = {key: outputs.item(at) for key, at in self.scalars.items()}
        for name, lowest, place in self.histograms:
            p = np.concatenate((np.zeros(lowest), outputs[place])) if lowest else self.kept(outputs[place])
            if len(p) <= _LONGEST_KEPT or whole or time >= self._until:
                extras[name, "p"] = p
            else:
                width = 1 << (4 * len(p) // _LONGEST_KEPT).bit_length()
                extras[name, f"{GROUPED}{width}"] = np.add.reduceat(p, np.arange(0, len(p), width))
        stores, movers, pools, products = self._tables(meters)
        if self._is_shop:
            stores[:, [m.WAIT_TIME, m.IN_TARGET]] = math.nan
        return Reading(time, stores, movers, extras, pools, products)

    def _tables(self, meters: Floats) -> list[Floats]:
        return [meters[place].reshape(-1, columns) for place, columns in self._places]


def generated_chain(
    layout: Layout, space: StateSpace, places: list[int], reward_movers: Callable[[Statistics], None]
) -> tuple[Chain, Statistics]:
    """Put rewards on the tangible states and their transitions. The movers' signals are at these ``places``."""
    netlist = layout.netlist
    queues = {
        index: store
        for index, store in enumerate(netlist.stores)
        if not store.hidden and store.holds in (Holds.WAITING, Holds.WIP, Holds.CARDS)
    }
    scalars = [(store.name, "p0") for store in queues.values()]
    scalars += [(store.name, "full_now") for store in queues.values() if store.capacity < math.inf]
    statistics = Statistics(netlist, scalars, layout.is_shop)
    kind_factor = factor_index(space.kinds[:, search.FUNCTION], space.kinds[:, search.FACTOR])
    _reward_counts(statistics, layout, space.kinds[:, search.COUNTS :], kind_factor)
    _reward_stores(statistics, layout, space)
    reward_movers(statistics)
    for index in queues:
        _reward_distribution(statistics, layout, space, index)
    for index, mover in enumerate(layout.movers):  # A buffer's P0 says nothing of the machines after it.
        if mover.inputs and not any(netlist.stores[store].holds is Holds.WIP for store, _ in mover.inputs):
            statistics.watched.append((statistics.mover(index, m.FLOW),) * 2)
    signals = [0.0 if signal_of(mover) == math.inf else signal_of(mover) for mover in layout.movers]
    functions = RateFunctions(layout.tape, signals, places, space.functions, len(netlist.stores))
    transitions = Transitions(space.first, space.target, space.kind, space.weight, kind_factor)
    return statistics.chain(transitions, space.view_of, len(space.views), functions), statistics


def counter_meters(statistics: Statistics, layout: Layout) -> NDArray[np.integer[Any]]:
    """Return the meter that each of the search's counts adds to."""
    return np.array([statistics.meter(*meter) for meter in layout.counted], np.int32)


def _reward_counts(statistics: Statistics, layout: Layout, counts: Ints, kind_factor: Ints) -> None:
    """Impulse rewards: the parts that each kind of transition passes on, loses or ships."""
    meters = counter_meters(statistics, layout)
    statistics.accumulated[meters] = 1.0
    kind, counter = np.nonzero(counts)
    statistics.add(meters[counter], kind, counts[kind, counter], kind_factor[kind])
    kind, mover = np.nonzero(counts[:, : len(layout.movers)])
    statistics.add(statistics.mover(mover, m.FLOW), kind, counts[kind, mover], kind_factor[kind])


def _reward_stores(statistics: Statistics, layout: Layout, space: StateSpace) -> None:
    """Rate rewards: each store's level and waiting parts, and whether it is empty or full."""
    records = layout.stores
    is_metered = np.zeros(space.view_of.shape[1], bool)
    is_metered[: len(records)] = (records["counter"] < 0) & (records["waiting_at"] >= 0)
    views = np.flatnonzero(is_metered[space.views[:, search.BLOCK]])
    store, level, _, waiting = np.maximum(space.views[views, :4], 0).T  # Cards that are owed are not free ones.
    readings = {m.LEVEL: level, m.LEVEL_AREA: level, m.WAITING: waiting, m.WAITING_AREA: waiting}
    for column, reward in (readings | {m.EMPTY: level == 0, m.FULL: level >= records["capacity"][store]}).items():
        statistics.add(statistics.store(store, column), len(space.kinds) + views, reward)


def reward_line(statistics: Statistics, layout: LineLayout, space: StateSpace) -> None:
    """Rate rewards: the share of a station's machines in each state, its mode, and a terminal's backlog."""
    views = np.flatnonzero(space.views[:, search.BLOCK] >= len(layout.stores))
    column, held, mode, busy, function = space.views[views].T
    mover, cells = column - len(layout.stores), len(space.kinds) + views
    records = layout.tables.movers[mover]
    is_station = records["role"] == STATION
    is_up = layout.tables.modes["speed"][records["first_mode"] + mode] > 0
    machines = np.maximum(records["k"], held)  # A machine that was taken away first finishes its part.
    share, on = (is_station & is_up) / machines, factor_index(function, ON)
    statistics.add(statistics.mover(mover, m.BUSY), cells, share * busy, on)
    statistics.add(statistics.mover(mover, m.BLOCKED), cells, share * (held - busy), on)
    statistics.add(statistics.mover(mover, m.STARVED), cells, share * (machines - held), on)
    statistics.add(statistics.mover(mover, m.DOWN), cells, ~is_up, on)
    statistics.add(statistics.mover(mover, m.OFF), cells, is_station, factor_index(function, OFF))
    for meter in (m.HELD, m.HELD_AREA):
        statistics.add(statistics.mover(mover, meter), cells, is_station * held)
    for meter in (m.BACKLOG, m.BACKLOG_AREA):
        statistics.add(statistics.mover(mover, meter), cells, ~is_station * held)
    reward_modes(statistics, layout, mover, mode, cells)


def reward_modes(
    statistics: Statistics, layout: Layout, mover: Ints, mode: Ints, cells: NDArray[np.integer[Any]]
) -> None:
    """Indicator rewards: the probability of each mode of a station, from the views of the movers."""
    for index, station in enumerate(layout.netlist.stations):
        if len(station.modes) > 1:
            probabilities, own = statistics.reserve(len(station.modes)), mover == index
            statistics.add(probabilities.start + mode[own], cells[own])
            statistics.modes.append((statistics.mover(index, m.MODE), probabilities))


def _reward_distribution(statistics: Statistics, layout: Layout, space: StateSpace, index: int) -> None:
    """Indicator rewards: the probability of each level of one store."""
    store, capacity = layout.netlist.stores[index], int(layout.stores[index].capacity)
    views = np.flatnonzero(space.views[:, search.BLOCK] == index)
    cells, level = len(space.kinds) + views, np.maximum(space.views[views, search.LEVEL], 0)
    lowest, highest = int(level.min()), int(level.max())
    if store.holds is not Holds.CARDS and not is_open_ended(store, layout.large):
        highest = max(highest, capacity)
    place = statistics.reserve(highest - lowest + 1)
    statistics.histograms.append((store.name, lowest, place))
    statistics.add(place.start + level - lowest, cells)
    statistics.add(statistics.scalars[store.name, "p0"], cells[level == 0])
    if store.capacity < math.inf:
        statistics.add(statistics.scalars[store.name, "full_now"], cells[level >= capacity])
    statistics.watched.append((statistics.scalars[store.name, "p0"], statistics.store(index, m.LEVEL)))
