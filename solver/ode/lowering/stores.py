"""Stores as stocks: one for what waits in each lane, and in a lane of several classes one for the WIP of each.

A lane's stock is what runs empty, and so ties the flow in to the flow out. The WIP of a class only says how the lane is
made up (a co-flow), so full stores, cards and assembly need to know nothing of classes.
"""

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from palette.values.formula import Node
from palette.values.signals import levels_used
from solver.engine import meters as m
from solver.kernels.records import new_table
from solver.netlist.primitives import Carrier, Holds, Mover, Station, Terminal, Valve
from solver.netlist.tasks import Task, Way
from solver.ode import tolerances
from solver.ode.currents import Lane, exits, first_class, lanes, lanes_for, shortest_time
from solver.ode.lowering.sharing import Occupancy
from solver.ode.lowering.tables import LAST, PRECEDENCE, Tables
from solver.ode.records import StoreMeter


class Stores:
    def __init__(self, tables: Tables) -> None:
        netlist = self._netlist = tables.netlist
        self._tables, self._lanes = tables, lanes(netlist)
        self.meters = new_table(StoreMeter, len(netlist.stores))
        self.waiting: dict[Lane, int] = {}
        self.wip: dict[tuple[int, int], int] = {}
        """By (store, class), in lanes of several classes: what waits, and what is on machines."""
        self.held: dict[Lane, dict[int, int]] = {}
        """By station, the stock of a lane's parts that are on its machines."""
        self._lane_of = {(lane.store, part): lane for own in self._lanes for lane in own for part in lane.parts}
        self._bounded: dict[int, int] = {}  # The store of each stock that can be full.
        signals = [station.control for station in netlist.stations]
        signals += [mover.rate for mover in netlist.movers if isinstance(mover, Terminal | Valve)]
        read = {store for signal in signals for store in levels_used(signal)}
        self._wip_matters = {
            index
            for index, store in enumerate(netlist.stores)
            if store.holds is Holds.WIP and (store.capacity < math.inf or index in read)
        }
        for index in range(len(netlist.stores)):
            self._add_store(index)

    def _add_store(self, index: int) -> None:
        tables, store, own = self._tables, self._netlist.stores[index], self._lanes[index]
        level = full = tables.level_stock(index)
        tables.stocks[index].in_capacitor = level != index
        tables.stocks[index].level = tables.stocks[level].level = store.initial
        tables.stocks[level].store = index
        for lane in own:
            stock = self.waiting[lane] = index if len(own) == 1 else tables.add_stock()
            self.held[lane] = {}
            if stock != index:
                tables.sums.add(index)
                tables.stocks[stock].level = store.initial * (first_class(store) in lane.parts)
            if stock != index and level == index and not store.capacity:  # Their sum would be an algebraic loop.
                full, tables.stocks[stock].capacity, self._bounded[stock] = stock, 0.0, index
            for part in lane.parts if store.holds in (Holds.WAITING, Holds.WIP) else ():
                if len(lane.parts) > 1:
                    stock = self.wip[index, part] = tables.add_stock()
                    tables.stocks[stock].level = store.initial * (part == first_class(store))
                tables.ledger.count_wip(part, stock)
        if store.capacity < math.inf:
            tables.stocks[full].capacity, self._bounded[full] = store.capacity, index
        self.meters[index] = (index, full, level != index)

    def put(self, flow: int, ways: Iterable[Way], factor: float = 1.0) -> None:
        """Make a flow deliver parts."""
        tables = self._tables
        for index, part, share, _ in ways:
            store, amount = self._netlist.stores[index], share * factor
            stocks = {index, self.waiting[self._lane_of.get((index, part), self._lanes[index][0])]}
            stocks |= {self.wip[index, part]} if (index, part) in self.wip else set()
            stocks |= {tables.wip_stock(index)} if index in self._wip_matters else set()
            tables.link(flow, [(stock, amount) for stock in stocks], +1)
            if store.holds is Holds.EXITS:
                tables.ledger.count_parts(part, m.REJECTED if store.scrap else m.FINISHED, flow, amount)

    def deliver(self, flow: int, mover: Mover, task: Task) -> None:
        """Make a flow send on the parts of a task, and return their cards."""
        ways = exits(mover, task, self._netlist)
        self.put(flow, ways)
        self._tables.link(flow, mover.cards_on_finish, +1)
        products = {self._netlist.classes[part].product for part in (task.part, *(way.part for way in ways))}
        if len(products) > 1 or (isinstance(mover, Station) and mover.makes > 1):
            self._tables.ledger.mix_up([task.part, *(way.part for way in ways)])

    def take(self, flow: int, taker: int, lane: Lane | None) -> None:
        """Make a flow take a mover's inputs, with the lead one from ``lane``. With no lane, it never gets any."""
        tables, mover = self._tables, self._netlist.movers[taker]
        tables.link(flow, mover.cards_on_start, +1)
        if not isinstance(mover, Station):
            self.release(flow, mover)
        for place, (store, quantity) in enumerate(mover.inputs):
            if self._netlist.stores[store].holds is Holds.CARDS:
                tables.link(flow, [(store, quantity)], -1)
                continue
            own = lanes_for(self._netlist, store, taker) if place != mover.lead else [lane] if lane else []
            supply = self.waiting[own[0]] if len(own) == 1 else self._merged(own, mover)
            tables.link(flow, [(stock, quantity) for stock in {store, supply}], -1)
            if place != mover.lead or quantity != 1:
                tables.ledger.mix_up([*(part for each in own for part in each.parts), *(lane.parts if lane else ())])

    def _merged(self, own: list[Lane], mover: Mover) -> int:
        """Add a stock that holds nothing, through which a mover takes from any of these lanes."""
        tables = self._tables
        stock = tables.add_stock(0.0)
        for lane in own:
            flow = tables.add_unlimited(mover, PRECEDENCE)
            tables.link(flow, [(self.waiting[lane], -1.0), (stock, 1.0)], +1)
        return stock

    def release(self, flow: int, mover: Mover) -> None:
        """Make a flow free the room of a mover's parts in the capacitors that they came from."""
        wips = [(self._tables.wip_stock(store), each) for store, each in mover.inputs if store in self._wip_matters]
        self._tables.link(flow, wips, -1)

    def occupancy(self, lane: Lane) -> Occupancy:
        """Return the formulas that divide a lane's machines among its classes. Its stations must all be known."""
        slot = self._tables.slot
        ranks = [[slot(self.wip[lane.store, part]) for part in rank] for rank in lane.ranks]
        held: dict[int, Node] = {station: slot(stock) for station, stock in self.held[lane].items()}
        return Occupancy(slot(self.waiting[lane]), held, ranks)

    def add_patience(self) -> None:
        """Let what waits leak away at 1 / its mean patience."""
        for lane in self.waiting:
            store = self._netlist.stores[lane.store]
            for rank, parts in enumerate(lane.ranks if store.patience else ()):
                for part in parts:
                    if patience := store.patience[self._netlist.classes[part].product]:
                        self._add_leak(lane, rank, part, max(patience.mean, shortest_time(self._netlist)))

    def _add_leak(self, lane: Lane, rank: int, part: int, patience: float) -> None:
        tables, index, store = self._tables, lane.store, self._netlist.stores[lane.store]
        flow, stocks = tables.add_flow(store), {index, self.waiting[lane]}
        tables.flows[flow].coefficient = 1 / patience
        if len(lane.parts) > 1:
            stocks.add(self.wip[index, part])
            tables.drive(flow, self.wip[index, part], tolerances.LEVEL_NOISE)
            tables.set_share(flow, self.occupancy(lane).waiting_share(rank))
        else:
            tables.drive(flow, self.waiting[lane])
        stocks |= {tables.wip_stock(index)} if index in self._wip_matters else set()
        tables.link(flow, [(stock, 1.0) for stock in stocks], -1)
        tables.link(flow, store.cards_on_loss, +1)
        tables.ledger.add("stores", index, m.GAVE_UP, "total", flow)
        tables.ledger.count_parts(part, m.ABANDONED, flow)
        if way := store.gave_up and store.gave_up[self._netlist.classes[part].product]:
            door, onward, away = tables.add_stock(0.0), *(tables.add_unlimited(store, weight) for weight in (1.0, LAST))
            for each, sign in ((flow, +1), (onward, -1), (away, -1)):  # What finds no room leaves the line.
                tables.link(each, [(door, 1.0)], sign)
            self.put(onward, [way])

    def loop_priority(self, stock: int, flow: int) -> float:
        """Let what comes round a loop into a full store first. Shared with new material, the loop would jam."""
        store, owner, netlist = self._bounded.get(stock), self._tables.owners[flow], self._netlist
        if store is None or not isinstance(owner, Station | Carrier):
            return 1.0
        merges = self._tables.amounts[stock, flow] > 0 and len(netlist.givers[store]) > 1
        mover = len(netlist.stores) + netlist.mover_index[owner.name]
        return PRECEDENCE if merges and self._loops[store] == self._loops[mover] else 1.0

    @cached_property
    def _loops(self) -> list[int]:
        """Label the stores, and then the movers, by their strongly connected components."""
        from scipy.sparse import coo_array, csgraph  # Slow to import, and few diagrams need it.

        stores, movers = self._netlist.stores, self._netlist.movers
        arcs = [(link.store, len(stores) + index) for index, mover in enumerate(movers) for link in mover.inputs]
        arcs += [(len(stores) + index, link.store) for index, mover in enumerate(movers) for link in mover.outputs]
        graph = coo_array((np.ones(len(arcs)), np.transpose(arcs)), shape=(len(stores) + len(movers),) * 2)
        return list(csgraph.connected_components(graph, connection="strong")[1])
