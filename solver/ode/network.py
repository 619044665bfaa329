"""Lowers a netlist to places and pumps.

A station is a place for the parts on its machines, between a pump with no limit that loads them and one
that finishes them at a rate in proportion to their number. So what waits is kept apart from what is in
process, and assembly, cards and parallel machines need no rules of their own.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from palette.values.signals import Signal, is_stepwise, levels_used
from solver.kernels.event_list import new_event_list
from solver.kernels.random import new_streams
from solver.kernels.tape import Tape
from solver.netlist.primitives import Holds, Link, Netlist, Station, Terminal, Valve
from solver.ode import tolerances
from solver.ode.meters import MOVER_METER, STORE_METER
from solver.ode.noise import fit_reciprocal
from solver.ode.ramps import duty, ramped, timed_part
from solver.ode.records import CLUSTER, INSTANT, LINK, MAX_TEARS, NONE, PATCH, PLACE, PUMP, STATION, Net

_PRECEDENCE = 1e9  # A weight this many times another is served first.


def is_instant(station: Station, netlist: Netlist) -> bool:
    return station.cycle <= tolerances.NO_TIME * netlist.settings.until


def is_redrawn(station: Station, netlist: Netlist) -> bool:
    return netlist.settings.noise and station.te.cv > 0 and not is_instant(station, netlist)


def is_smooth(signal: Signal) -> bool:
    return bool(levels_used(signal)) or not is_stepwise(signal)


class Network:
    """The places are what waits in each store, each store's whole level, and what each mover holds.

    The pumps are the movers, and then a second for each: a station's loading, or the arrivals of a source or
    demand that waits. Places and pumps that are not needed have no links, so that netlists of one shape give
    records that correspond.
    """

    def __init__(self, netlist: Netlist, replication: int) -> None:
        self.netlist = netlist
        self.tape = Tape()
        stores, movers = len(netlist.stores), len(netlist.movers)
        self.places = np.zeros(2 * stores + movers, PLACE)
        self.pumps = np.zeros(2 * movers, PUMP)
        self.stations = np.zeros(len(netlist.stations), STATION)
        self.store_meters = np.zeros(stores, STORE_METER)
        self.mover_meters = np.zeros(movers, MOVER_METER)
        self._amounts: defaultdict[tuple[int, int], float] = defaultdict(float)
        self._reads: set[tuple[int, int]] = set()
        self._signals: dict[int, Signal] = {}

        self._set_defaults()
        for index, mover in enumerate(netlist.movers):
            if isinstance(mover, Station):
                self._add_station(index, mover)
            elif isinstance(mover, Terminal):
                self._add_terminal(index, mover)
            elif isinstance(mover, Valve):
                self._add_valve(index, mover)
        self._add_stores()
        self.net = self._assemble(replication)

    def whole(self, store: int) -> int:
        """Return the place for a capacitor's whole level."""
        return len(self.netlist.stores) + store

    def inside(self, mover: int) -> int:
        """Return the place for the parts on a station's machines, or for a backlog."""
        return 2 * len(self.netlist.stores) + mover

    def second(self, mover: int) -> int:
        return len(self.netlist.movers) + mover

    def _set_defaults(self) -> None:
        places, pumps, stations = self.places, self.pumps, self.stations
        places["capacity"] = places["expiry"] = places["due"] = math.inf
        places["noise"], places["slot"] = tolerances.LEVEL_NOISE, NONE
        pumps["rate"] = pumps["speed"] = pumps["setting"] = pumps["nominal"] = 1.0
        pumps["due"] = stations["work_due"] = stations["redraw"] = math.inf
        pumps["driver"] = pumps["helper"] = self.mover_meters["backlog"] = NONE
        pumps["boss"] = np.arange(len(pumps))
        pumps["signal"] = pumps["jumps"] = self.tape.signal(1.0, self.netlist.movers[0])
        stations["entering"] = True

    def _add_station(self, index: int, station: Station) -> None:
        held, loader, record = self.inside(index), self.second(index), self.stations[index]
        instant = is_instant(station, self.netlist)
        self._help(loader, index)
        self.pumps[loader].loads = not instant
        self._link(loader, station.inputs, -1)
        self._link(loader, (Link(held, 1.0), *station.cards_on_start), +1)
        self._link(index, (Link(held, 1.0),), -1)
        self._link(index, (*station.outputs, *station.cards_on_finish), +1)
        self._signal(index, station.control, index)
        self.places[held].capacity = record.machines = station.k
        if instant:
            self.pumps[index].driver, self.pumps[index].rate = held, INSTANT
            self.pumps[index].nominal = station.k * _PRECEDENCE
        else:
            self._drive(index, held)
            self.pumps[index].nominal = station.k / station.cycle
        record.te, record.transfer, record.modes = station.te.mean, station.transfer, self.tape.modes(station.modes)
        record.duty = self.tape.signal(duty(station.control), station)
        if is_redrawn(station, self.netlist):
            record.draws = self.tape.duration(fit_reciprocal(station.te, station.k).law)
            record.period, record.redraw = self.netlist.settings.redraw or station.te.mean, 0.0

    def _add_terminal(self, index: int, terminal: Terminal) -> None:
        self._link(index, terminal.inputs, -1)
        self._link(index, (*terminal.outputs, *terminal.cards_on_start, *terminal.cards_on_finish), +1)
        if terminal.rate == math.inf:  # It has what the others leave.
            self.pumps[index].rate, self.pumps[index].nominal = INSTANT, 1 / _PRECEDENCE
        elif terminal.waits:
            backlog, arrivals = self.inside(index), self.second(index)
            self.mover_meters[index].backlog = backlog
            self._help(index, arrivals)
            self._link(arrivals, (Link(backlog, 1.0),), +1)
            self._link(index, (Link(backlog, 1.0),), -1)
            self._signal(arrivals, terminal.rate, index)
        else:
            self.mover_meters[index].loses = True
            self._signal(index, terminal.rate, index)

    def _add_valve(self, index: int, valve: Valve) -> None:
        self._link(index, valve.inputs, -1)
        self._link(index, valve.outputs, +1)
        self._drive(index, valve.inputs[0].store)
        self._signal(index, valve.rate, index)

    def _add_stores(self) -> None:
        netlist = self.netlist
        read = {store for signal in self._signals.values() for store in levels_used(signal)}
        for index, store in enumerate(netlist.stores):
            wip = store.holds is Holds.WIP
            level = self.whole(index) if wip else index
            self.store_meters[index] = (index, level, wip)
            self.places[index].counts_work = wip
            self.places[index].level = self.places[level].level = store.initial
            self.places[level].capacity, self.places[level].slot = store.capacity, index
            if wip and (store.capacity < math.inf or index in read):
                for mover, amount in netlist.givers[index]:
                    self._amounts[level, mover] += amount
                for mover, quantity in netlist.takers[index]:
                    self._amounts[level, mover] -= quantity
        for pump, signal in self._signals.items():
            self._reads.update((int(self.store_meters[store].level), pump) for store in levels_used(signal))

    def _link(self, pump: int, links: Iterable[Link], sign: int) -> None:
        for place, amount in links:
            self._amounts[place, pump] += sign * amount

    def _help(self, helper: int, boss: int) -> None:
        """Make a pump with no limit of its own, whose share of a short supply goes by another's capacity."""
        self.pumps[helper].rate, self.pumps[helper].boss, self.pumps[boss].helper = INSTANT, boss, helper
        self.pumps[helper].alarm = math.inf

    def _drive(self, pump: int, place: int) -> None:
        self.pumps[pump].driver, self.places[place].noise = place, tolerances.DRIVER_NOISE
        self._reads.add((place, pump))

    def _signal(self, pump: int, signal: Signal, mover: int) -> None:
        record, owner = self.pumps[pump], self.netlist.movers[mover]
        record.signal = record.jumps = self.tape.signal(ramped(signal), owner)
        record.smooth = is_smooth(signal)
        if levels_used(signal):
            record.jumps = self.tape.signal(timed_part(signal), owner)
            self._signals[pump] = signal

    @cached_property
    def _loops(self) -> list[int]:
        """Label the stores and then the movers, alike where material can go from each to the other."""
        from scipy.sparse import coo_array, csgraph  # Slow to import, and few diagrams need it.

        stores, movers = self.netlist.stores, self.netlist.movers
        arcs = [(link.store, len(stores) + index) for index, mover in enumerate(movers) for link in mover.inputs]
        arcs += [(len(stores) + index, link.store) for index, mover in enumerate(movers) for link in mover.outputs]
        graph = coo_array((np.ones(len(arcs)), np.transpose(arcs)), shape=(len(stores) + len(movers),) * 2)
        return list(csgraph.connected_components(graph, connection="strong")[1])

    def _priority(self, place: int, pump: int) -> float:
        """Let what comes round a loop into a full store first. Shared with new material, the loop would jam."""
        stores = len(self.netlist.stores)
        if place >= 2 * stores or pump >= len(self.stations) or self.places[place].capacity == math.inf:
            return 1.0
        store = place % stores
        merges = self._amounts[place, pump] > 0 and len(self.netlist.givers[store]) > 1
        return _PRECEDENCE if merges and self._loops[store] == self._loops[stores + pump] else 1.0

    def _assemble(self, replication: int) -> Net:
        netlist, places, pumps = self.netlist, self.places, self.pumps
        pairs = sorted({pair for pair, amount in self._amounts.items() if amount} | self._reads)
        links = np.zeros(len(pairs), LINK)
        links["place"], links["pump"] = np.reshape(pairs, (-1, 2)).T
        links["amount"] = [self._amounts[pair] for pair in pairs]
        links["priority"] = [self._priority(*pair) for pair in pairs]
        links["reads"] = [pair in self._reads for pair in pairs]
        links["grant"] = math.inf
        ties = np.argsort(links["pump"], kind="stable")
        for records, owners in ((places, links["place"]), (pumps, links["pump"][ties])):
            edges = np.searchsorted(owners, np.arange(len(records) + 1))
            records["first"], records["last"] = edges[:-1], edges[1:]

        driven = (pumps["driver"][links["pump"]] == links["place"]) & (pumps["rate"][links["pump"]] < INSTANT)
        places["floored"][links["place"][(links["amount"] < 0) & ~driven]] = True
        places["floored"][self.whole(0) : self.inside(0)] = False  # It is what waits that runs out.
        places["read"][links["place"][links["reads"]]] = True

        patch = np.zeros(1, PATCH)
        patch["until"], patch["horizon"] = netlist.settings.until, 2 * netlist.settings.until
        uses = [(station, purpose) for station in netlist.stations for purpose in ("times", "modes")]
        return Net(
            places, pumps, links, ties, self.stations, self.tape.array(), np.zeros(len(netlist.stores)),
            new_streams(netlist.settings.seed, replication, uses), new_event_list(len(places) + len(pumps)), patch,
            np.zeros(len(places), np.int64), np.zeros(len(pumps), np.int64), np.zeros(len(places), np.int64),
            np.zeros(len(places), np.int64), np.zeros(len(places), np.int64), np.zeros((len(places), 2 * MAX_TEARS)),
            np.zeros(len(pumps), CLUSTER),
        )  # fmt: skip
