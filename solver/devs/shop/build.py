"""Writes a shop into the kernel's tables. Its initial parts and its machines' nodes are made as it first runs."""

import math
from itertools import accumulate
from typing import cast

import numpy as np

from palette.values.modes import FAILURE_CLOCKS
from solver.devs import records as r
from solver.devs.build import Tables, link_up
from solver.devs.kernel.shop.machines import FAMILY_BITS
from solver.devs.network import Network
from solver.devs.records import NONE
from solver.devs.shop import records as s
from solver.devs.shop.blocks import MOVER_PURPOSES, ShopLink, ShopMover, ShopStore
from solver.devs.shop.limits import remembers, sets_up
from solver.devs.shop.movers import closes_at, is_simple
from solver.devs.shop.operators import OperatorLayout
from solver.devs.shop.queues import QueueLayout, is_picky
from solver.devs.shop.tasks import TaskLayout, rounded
from solver.engine.meters import Floats
from solver.kernels.random import Streams
from solver.kernels.records import Table, draft, new_table, table_of
from solver.netlist.primitives import Carrier, Link, Mover, Station, Terminal, whole

_Shared = tuple[
    s.ShopSimulator, Table[ShopMover], Table[ShopStore], Table[ShopLink], Table[s.Part],
    Floats, Streams, Floats, Table[r.Lane]
]  # fmt: skip
_FIRST_SPARE_NODES = 4096
_MOST_AHEAD = 10_000  # The parts that an unlimited source holds out, unless they are all alike.


class ShopTables(Tables):
    """``shop`` gives the kernel's third argument. ``machine_rows`` has only the machines of this netlist's k."""

    SIMULATOR, MOVER, STORE, LINK = s.ShopSimulator, ShopMover, ShopStore, ShopLink
    sim: s.ShopSimulator

    def __init__(self, network: Network, replication: int) -> None:
        self._lists: list[int] = []
        self._members: list[int] = []
        self._changeovers: list[s.Changeover] = []
        self._failures: list[s.Failure] = []
        self._choices: list[s.Choice] = []
        self.machine_rows: list[s.Machine] = []
        self._clocks = self._open_orders = 0
        self._most_at_once = 0.0
        super().__init__(network, replication)

        state, netlist = self.state, network.netlist
        link_up(state.nodes, self._lists)
        markers = state.links[state.links["offer_node"] > 0]
        state.nodes["way"][markers["offer_node"]], state.nodes["holder"][markers["offer_node"]] = (
            NONE,
            markers["number"],
        )
        state.nodes["turn"][state.movers["ticket"]] = state.movers["number"]
        self.sim.free_job, self.sim.spare_jobs = 1, len(self.machine_rows) + 64
        self._shop = s.Shop(
            *self._shared(),
            jobs=new_table(s.Job, 2 + self.sim.spare_jobs),
            machines=table_of(s.Machine, self.machine_rows),
            clocks=np.zeros(self._clocks),
            queues=table_of(s.Queue, self._queues.rows),
            tasks=table_of(s.Task, self._tasks.rows),
            task_at=np.array(self._tasks.task_at, np.uint32),
            ways=table_of(s.Way, self._tasks.ways),
            conditions=table_of(s.Condition, self._tasks.conditions),
            levels=np.zeros(len(netlist.stores)),
            changeovers=table_of(s.Changeover, self._changeovers),
            failures=table_of(s.Failure, self._failures),
            crews=table_of(s.Crew, self._operators.crews),
            needs=table_of(s.Need, self._operators.needs),
            pools=table_of(s.Pool, self._operators.pools),
            members=np.array(self._members, np.uint32),
            choices=table_of(s.Choice, self._choices),
            open_orders=np.zeros(self._open_orders),
            products=self._products,
            tallies=new_table(s.Tally, 1 + max(part.family for part in netlist.classes)),
        )

    @property
    def shop(self) -> s.Shop:
        """The shop's tables, with those of ``state`` as they are now."""
        shared = self._shared()
        if any(table is not old for table, old in zip(shared, self._shop, strict=False)):
            self._shop = s.Shop._make((*shared, *self._shop[len(shared) :]))
        return self._shop

    @shop.setter
    def shop(self, shop: s.Shop) -> None:
        self._shop = shop

    def _shared(self) -> _Shared:
        t = self.state
        return cast(_Shared, (t.sim, t.movers, t.stores, t.links, t.nodes, t.tape, t.streams, t.bins, t.lanes))

    def _extend(self) -> None:
        sim, network, netlist = self.sim, self.network, self.network.netlist
        sim.timers, sim.due, sim.staying, sim.tickets, sim.scratch = (next(self.nodes) for _ in range(5))
        sim.done, sim.arrived = self._list(), self._list()
        sim.woken = sim.undecided = sim.losing = NONE
        sim.timer_item, sim.until_empty = len(network.movers) + len(netlist.atomics) + 1, netlist.settings.until_empty
        sim.has_patience = any(store.patience for store in netlist.stores)
        sim.has_feeds = any(network.movers[mover].outputs for mover in network.ends)
        self._queues = QueueLayout(self, self._members, self._lists)
        self._tasks = TaskLayout(self, self._queues, self._lists)
        self._operators = OperatorLayout(self, self._queues, self._members)
        for mover, row in zip(network.movers, self.mover_rows, strict=True):
            self._add_mover(mover, cast(ShopMover, row))
        for store, store_row in zip(netlist.stores, cast(list[ShopStore], self.store_rows), strict=True):
            store_row.loss_cards, store_row.loss_cards_end = self._card_links(0, store.cards_on_loss)
        self._products = new_table(s.Product, len(netlist.products))
        self._products["allowed"] = [product.due for product in netlist.products]
        self._products["bins"] = [self.new_histogram() for _ in netlist.products]

    def _pool(self, stores: Table[r.Store]) -> r.Nodes:
        """Make a small pool, with room for the initial parts and the machines. ``growth`` makes it larger."""
        sim, network = self.sim, self.network
        sim.reserve = int(2 * self._most_at_once) + 4 * (len(network.movers) + network.most_messages) + 64
        stock = sum(2 * whole(store.initial) if store.patience else 1 for store in network.netlist.stores)
        sim.free = next(self.nodes)
        sim.spare = _FIRST_SPARE_NODES + 2 * sim.reserve + int(stock) + 2 * len(self.machine_rows)
        return new_table(s.Part, int(sim.free + sim.spare) + 1)

    def _list(self) -> int:
        self._lists.append(next(self.nodes))
        return self._lists[-1]

    def _card_links(self, mover: int, cards: tuple[Link, ...]) -> tuple[int, int]:
        first = len(self.link_rows)
        for store, amount in cards:
            self.add_link(mover, store, whole(amount))
        return first, len(self.link_rows)

    def _add_mover(self, mover: Mover, row: ShopMover) -> None:
        row.in_shop, row.streams, row.makes, row.most, row.least = True, len(self.uses), 1.0, 1.0, 1.0
        self.uses += [(mover, purpose) for purpose in MOVER_PURPOSES]
        row.ticket, row.timer, row.second_timer, row.running, row.off_machines = (next(self.nodes) for _ in range(5))
        row.stamps, row.machines = self._list(), NONE
        tasks = self._tasks.add(mover, row, cast(list[ShopLink], self.link_rows))
        self._operators.add(mover, row)
        row.direct = row.direct and is_simple(mover, self.network.netlist)
        row.staff = math.inf  # Until a station reads its own.
        if isinstance(mover, Station):
            self._add_station(mover, row)
        elif isinstance(mover, Terminal):
            self._add_terminal(mover, row, tasks)
        elif isinstance(mover, Carrier) and mover.is_conveyor:
            row.belt, row.accumulating = self._list(), mover.accumulating
            row.travel = mover.tasks[0].time.mean if mover.tasks else 0.0
            row.pitch = row.travel / row.k
            row.last_on = complex(-row.pitch)

    def _add_station(self, station: Station, row: ShopMover) -> None:
        row.makes, row.preempts, row.sets_up = station.makes, station.preempt, sets_up(station)
        if station.batch:
            row.most, row.least, row.longest_wait, row.mixes_families = station.batch
            self._most_at_once += station.batch.most
        row.staffing = self.tape.signal(station.staffing or float(station.k), station)
        row.loss_cards, row.loss_cards_end = self._card_links(row.number, station.cards_on_loss)
        pairs = {((int(NONE) if old is None else old) << FAMILY_BITS) + new: t for old, new, t in station.changeovers}
        row.changeovers = len(self._changeovers)
        for pair, time in sorted(pairs.items()):
            change = draft(s.Changeover)
            change.pair, change.time, change.time_mean = pair, self._tasks.place(time), rounded(time.mean)
            self._changeovers.append(change)
        row.changeovers_end, row.failures = len(self._changeovers), len(self._failures)
        for kind in station.failures:
            failure = draft(s.Failure)
            failure.clock = FAILURE_CLOCKS.index(kind.clock)
            failure.between, failure.repair = self.tape.duration(kind.between), self.tape.duration(kind.repair)
            self._failures.append(failure)
        row.failures_end, row.fails_singly = len(self._failures), any(kind.each for kind in station.failures)
        row.remembers, row.wears = remembers(station), any(kind.clock == "work" for kind in station.failures)
        for place in range(station.k if row.remembers else 0):
            machine = self._machine(row, place, len(station.failures) * row.fails_singly)
            machine.next, row.machines = row.machines, machine.number
        if station.failures and not row.fails_singly:
            machine = self._machine(row, 0, len(station.failures))
            machine.stands_for_all, row.all_machines = True, machine.number

    def _machine(self, station: ShopMover, place: int, clocks: int) -> s.Machine:
        row = draft(s.Machine)
        row.number, row.mover, row.place, row.clocks = len(self.machine_rows), station.number, place, self._clocks
        self._clocks += clocks
        self.machine_rows.append(row)
        return row

    def _add_terminal(self, terminal: Terminal, row: ShopMover, tasks: dict[int, int]) -> None:
        products = len(self.network.netlist.products)
        for link in self.link_rows[row.outputs : row.cards_on_start]:
            cast(ShopLink, link).backlog = self._list()
        row.group = self.tape.duration(terminal.group) if terminal.group else NONE
        row.limit = min(terminal.limit, len(terminal.orders) or math.inf)
        row.has_orders, row.in_sequence, row.picky = bool(terminal.orders), bool(terminal.sequence), is_picky(terminal)
        row.closes_at = 0.0 if row.coupled else math.inf if terminal.orders else closes_at(terminal)
        row.open_orders, self._open_orders = self._open_orders, self._open_orders + products * row.picky
        row.choices = len(self._choices)
        if terminal.orders:
            for order in terminal.orders:
                choice = self._choice(order.product, tasks)
                choice.time, choice.quantity, choice.due = order.time, order.quantity, order.due
        elif terminal.mix and not terminal.sequence:
            for product, shares in enumerate(accumulate(terminal.mix)):
                if terminal.mix[product]:
                    self._choice(product, tasks).cumulative_share = shares
        else:
            for product in range(products) if row.coupled else terminal.sequence or (0,):
                self._choice(product, tasks)
        row.choices_end = len(self._choices)

        stores = {way.store for task in terminal.tasks for way in task.ways}
        ways = [way for task in terminal.tasks for way in task.ways]
        one_way = len(ways) == 1 and ways[0].when is None and not terminal.sequence
        row.uniform = row.unlimited and not terminal.group and (not row.picky if terminal.inputs else one_way)
        row.ahead = min(self._queues.most_taken(*stores), _MOST_AHEAD) if len(stores) == 1 else 1.0
        self._most_at_once += len(terminal.orders) + row.ahead * row.unlimited

    def _choice(self, product: int, tasks: dict[int, int]) -> s.Choice:
        row = draft(s.Choice)
        row.product, row.task, row.due = product, tasks.get(product, tasks.get(0, 0)), math.inf
        self._choices.append(row)
        return row
