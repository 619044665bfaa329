"""Lowers a netlist to a network of stocks and flows, and fills the tables of a run.

A station becomes a stock for the parts on its machines, between a flow with no limit that loads them and one that
finishes them at a rate in proportion to their number. So what waits is kept apart from what is in process, and
assembly, cards and parallel machines need no rules of their own.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from palette.values.signals import Signal, Table, is_stepwise, levels_used, peak
from solver.kernels.random import new_streams
from solver.kernels.records import new_table
from solver.kernels.tape import Tape
from solver.netlist.primitives import Holds, Link, Netlist, Station, Terminal, Valve
from solver.ode import tolerances
from solver.ode.records import (
    NONE,
    UNLIMITED,
    Flow,
    FlowLink,
    MoverMeter,
    State,
    StationState,
    Stock,
    StoreMeter,
    new_state,
)
from solver.ode.redraw import fit_reciprocal
from solver.ode.regularisation import duty, ramped, timed_part

_PRECEDENCE = 1e9  # A weight this many times another is served first.


def is_instant(station: Station, netlist: Netlist) -> bool:
    """Say whether a station is so quick that neither its time nor the parts on it could show in any figure."""
    return station.cycle <= netlist.derived(_negligible_time)


def _negligible_time(netlist: Netlist) -> float:
    rates = [peak(source.rate) for source in netlist.sources if isinstance(source.rate, float | Table)]
    fastest = max([1.0, *(rate for rate in rates if rate < math.inf)])
    return min(tolerances.NO_TIME * netlist.settings.until, tolerances.NO_WIP / fastest)


def is_redrawn(station: Station, netlist: Netlist) -> bool:
    return netlist.settings.noise and station.te.cv > 0 and not is_instant(station, netlist)


def is_smooth(signal: Signal) -> bool:
    """Say whether a signal varies between its jumps, with the time or with a level."""
    return bool(levels_used(signal)) or not is_stepwise(signal)


class Network:
    """The tables of one run, and where each block of the netlist is in them.

    The stocks are what waits in each store, then each store's WIP, then what each mover holds. The flows are the
    movers, and then a second flow for each: a station's loading, or the arrivals of a source or demand that waits.
    Stocks and flows that are not needed have no links, so that netlists of one shape give tables whose rows
    correspond.
    """

    def __init__(self, netlist: Netlist, replication: int) -> None:
        self.netlist = netlist
        self.tape = Tape()
        stores, movers = len(netlist.stores), len(netlist.movers)
        self.stocks = new_table(Stock, 2 * stores + movers)
        self.flows = new_table(Flow, 2 * movers)
        self.stations = new_table(StationState, len(netlist.stations))
        self.store_meters = new_table(StoreMeter, stores)
        self.mover_meters = new_table(MoverMeter, movers)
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
        self.state = self._assemble(replication)

    def wip_stock(self, store: int) -> int:
        """Return the stock for a capacitor's WIP: what waits, and what is on its machines."""
        return len(self.netlist.stores) + store

    def held_stock(self, mover: int) -> int:
        """Return the stock for the parts on a station's machines, or for a backlog."""
        return 2 * len(self.netlist.stores) + mover

    def second_flow(self, mover: int) -> int:
        """Return the flow that loads a station, or that brings arrivals to a backlog."""
        return len(self.netlist.movers) + mover

    def _set_defaults(self) -> None:
        stocks, flows, stations = self.stocks, self.flows, self.stations
        stocks["capacity"] = stocks["expiry"] = stocks["due"] = math.inf
        stocks["absolute_tolerance"], stocks["store"] = tolerances.LEVEL_NOISE, NONE
        flows["coefficient"] = flows["speed"] = flows["signal_value"] = flows["nominal_weight"] = 1.0
        flows["due"] = stations["work_due"] = stations["redraw_time"] = math.inf
        flows["driver"] = flows["follower"] = self.mover_meters["backlog"] = NONE
        flows["leader"] = np.arange(len(flows))
        flows["signal"] = flows["jump_signal"] = self.tape.signal(1.0, self.netlist.movers[0])
        stations["entering"] = True

    def _add_station(self, index: int, station: Station) -> None:
        held, loader, record = self.held_stock(index), self.second_flow(index), self.stations[index]
        instant = is_instant(station, self.netlist)
        self._follow(loader, index)
        self.flows[loader].before_first_load = not instant
        self._link(loader, station.inputs, -1)
        self._link(loader, (Link(held, 1.0), *station.cards_on_start), +1)
        self._link(index, (Link(held, 1.0),), -1)
        self._link(index, (*station.outputs, *station.cards_on_finish), +1)
        self._signal(index, station.control, index)
        self.stocks[held].capacity = record.machines = station.k
        if instant:
            self.flows[index].driver, self.flows[index].coefficient = held, UNLIMITED
            self.flows[index].nominal_weight = station.k * _PRECEDENCE
        else:
            self._drive(index, held)
            self.flows[index].nominal_weight = station.k / station.cycle
        record.te, record.transfer, record.modes = station.te.mean, station.transfer, self.tape.modes(station.modes)
        record.cycle = station.cycle
        record.duty = self.tape.signal(duty(station.control), station)
        if is_redrawn(station, self.netlist):
            record.distribution = self.tape.duration(fit_reciprocal(station.te, station.k).distribution)
            record.period, record.redraw_time = self.netlist.settings.redraw or station.te.mean, 0.0

    def _add_terminal(self, index: int, terminal: Terminal) -> None:
        self._link(index, terminal.inputs, -1)
        self._link(index, (*terminal.outputs, *terminal.cards_on_start, *terminal.cards_on_finish), +1)
        if terminal.rate == math.inf:  # It has what the others leave.
            self.flows[index].coefficient, self.flows[index].nominal_weight = UNLIMITED, 1 / _PRECEDENCE
        elif terminal.waits:
            backlog, arrivals = self.held_stock(index), self.second_flow(index)
            self.mover_meters[index].backlog = backlog
            self._follow(index, arrivals)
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
            level = self.wip_stock(index) if wip else index
            self.store_meters[index] = (index, level, wip)
            self.stocks[index].in_capacitor = wip
            self.stocks[index].level = self.stocks[level].level = store.initial
            self.stocks[level].capacity, self.stocks[level].store = store.capacity, index
            if wip and (store.capacity < math.inf or index in read):
                for mover, amount in netlist.givers[index]:
                    self._amounts[level, mover] += amount
                for mover, quantity in netlist.takers[index]:
                    self._amounts[level, mover] -= quantity
        for flow, signal in self._signals.items():
            self._reads.update((int(self.store_meters[store].level), flow) for store in levels_used(signal))

    def _link(self, flow: int, links: Iterable[Link], sign: int) -> None:
        for stock, amount in links:
            self._amounts[stock, flow] += sign * amount

    def _follow(self, follower: int, leader: int) -> None:
        """Make a flow with no limit of its own, whose share of a short supply goes by its leader's capacity."""
        record = self.flows[follower]
        record.coefficient, record.leader, record.timer = UNLIMITED, leader, math.inf
        self.flows[leader].follower = follower

    def _drive(self, flow: int, stock: int) -> None:
        """Make a flow's limit proportional to a stock's level."""
        self.flows[flow].driver, self.stocks[stock].absolute_tolerance = stock, tolerances.DRIVER_NOISE
        self._reads.add((stock, flow))

    def _signal(self, flow: int, signal: Signal, mover: int) -> None:
        record, owner = self.flows[flow], self.netlist.movers[mover]
        record.signal = record.jump_signal = self.tape.signal(ramped(signal), owner)
        record.smooth = is_smooth(signal)
        if levels_used(signal):
            record.jump_signal = self.tape.signal(timed_part(signal), owner)
            self._signals[flow] = signal

    @cached_property
    def _loops(self) -> list[int]:
        """Label the stores, and then the movers, by their strongly connected components."""
        from scipy.sparse import coo_array, csgraph  # Slow to import, and few diagrams need it.

        stores, movers = self.netlist.stores, self.netlist.movers
        arcs = [(link.store, len(stores) + index) for index, mover in enumerate(movers) for link in mover.inputs]
        arcs += [(len(stores) + index, link.store) for index, mover in enumerate(movers) for link in mover.outputs]
        graph = coo_array((np.ones(len(arcs)), np.transpose(arcs)), shape=(len(stores) + len(movers),) * 2)
        return list(csgraph.connected_components(graph, connection="strong")[1])

    def _priority(self, stock: int, flow: int) -> float:
        """Let what comes round a loop into a full store first. Shared with new material, the loop would jam."""
        stores = len(self.netlist.stores)
        if stock >= 2 * stores or flow >= len(self.stations) or self.stocks[stock].capacity == math.inf:
            return 1.0
        store = stock % stores
        merges = self._amounts[stock, flow] > 0 and len(self.netlist.givers[store]) > 1
        return _PRECEDENCE if merges and self._loops[store] == self._loops[stores + flow] else 1.0

    def _assemble(self, replication: int) -> State:
        """Make the table of links, index it by stock and by flow, and put the state together."""
        netlist, stocks, flows = self.netlist, self.stocks, self.flows
        pairs = sorted({pair for pair, amount in self._amounts.items() if amount} | self._reads)
        links = new_table(FlowLink, len(pairs))
        links["stock"], links["flow"] = np.reshape(pairs, (-1, 2)).T
        links["amount"] = [self._amounts[pair] for pair in pairs]
        links["priority"] = [self._priority(*pair) for pair in pairs]
        links["reads"] = [pair in self._reads for pair in pairs]
        links["allocation"] = math.inf
        flow_links = np.argsort(links["flow"], kind="stable")
        for records, owners in ((stocks, links["stock"]), (flows, links["flow"][flow_links])):
            edges = np.searchsorted(owners, np.arange(len(records) + 1))
            records["first_link"], records["end_link"] = edges[:-1], edges[1:]

        driven = (flows["driver"][links["flow"]] == links["stock"]) & (flows["coefficient"][links["flow"]] < UNLIMITED)
        stocks["can_empty"][links["stock"][(links["amount"] < 0) & ~driven]] = True
        stocks["can_empty"][self.wip_stock(0) : self.held_stock(0)] = False  # It is what waits that runs out.
        stocks["is_read"][links["stock"][links["reads"]]] = True

        uses = [(station, purpose) for station in netlist.stations for purpose in ("times", "modes")]
        streams = new_streams(netlist.settings.seed, replication, uses)
        tape = self.tape.array()
        state = new_state(stocks, flows, links, flow_links, self.stations, tape, streams, len(netlist.stores))
        state.region[0].until, state.region[0].horizon = netlist.settings.until, 2 * netlist.settings.until
        return state
