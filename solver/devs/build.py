"""Writes a network into the kernel's tables, as at time 0."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, count
from typing import ClassVar

import numpy as np

from palette.values.distributions import NO_TIME
from palette.values.formula import COMPARISONS, Call, walk
from palette.values.signals import Signal, is_stepwise, levels_used, uses_time
from solver.devs import records as r
from solver.devs.drawn_build import DrawnBuilder
from solver.devs.kernel.compensated_time import NEVER
from solver.devs.kernel.time_advance import PURPOSES
from solver.devs.network import LEVEL, MAX_MACHINES, MOVER_PORTS, Network
from solver.devs.statistics import FINE_BITS
from solver.devs.time_scale import time_scale
from solver.kernels.event_list import new_event_list
from solver.kernels.random import new_streams
from solver.kernels.records import Table, draft, new_record, new_table, table_of
from solver.kernels.tape import Tape
from solver.netlist.primitives import Carrier, Holds, Mover, Primitive, Station, Store, Terminal, whole

_STORE_KINDS = {Holds.WIP: r.CAPACITOR, Holds.CARDS: r.CARDS, Holds.EXITS: r.GROUND}
_MAX_FINE_HISTOGRAMS = 250  # With more, each has a quarter of the bins.


class Tables:
    """``state`` and ``drawn`` are the kernel's arguments. Networks of one shape get the same numbers for all rows.

    ``timed`` has the first row of ``bins`` for each store whose waits are reported.
    """

    SIMULATOR: ClassVar[type[r.Simulator]] = r.Simulator
    MOVER: ClassVar[type[r.Mover]] = r.Mover
    STORE: ClassVar[type[r.Store]] = r.Store
    LINK: ClassVar[type[r.Link]] = r.Link

    def __init__(self, network: Network, replication: int) -> None:
        self.network, netlist = network, network.netlist
        self.tape = Tape()
        self.nodes = count(1)
        self.uses: list[tuple[Primitive, str]] = [(mover, purpose) for mover in network.movers for purpose in PURPOSES]
        self.uses += [(model, "times") for model in netlist.atomics]
        self.link_rows: list[r.Link] = []
        self._takers: defaultdict[int, list[float]] = defaultdict(list)
        self._readers: defaultdict[int, list[int]] = defaultdict(list)
        for mover in network.movers:
            for store, amount in mover.inputs:
                self._takers[store].append(whole(amount))
        wanted = sorted({(store, amount) for store, amounts in self._takers.items() for amount in amounts})
        self._wait_lists = {want: index for index, want in enumerate(wanted)}
        self._wait_lists_used = 0
        self._routed_ports = {route.port for route in network.routes}
        queues = [i for i in netlist.store_index.values() if netlist.stores[i].holds in (Holds.WAITING, Holds.WIP)]
        self.sim = self._simulator(len(queues) + len(netlist.products))
        self._histograms = count(1)  # The first takes the waits that nobody reads.
        self.timed = {store: self.new_histogram() for store in queues}

        self.mover_rows = [self._mover(*item) for item in enumerate(network.movers)]
        self.store_rows = [self._store(*item) for item in enumerate(netlist.stores)]
        self.drawn = DrawnBuilder(network, self.tape, self.nodes).build()
        self._extend()
        for mover, row in zip(network.movers, self.mover_rows, strict=True):
            if row.direct and mover.inputs:
                store_row = self.store_rows[mover.inputs[0].store]
                store_row.direct, store_row.taker = True, row.number
        movers, stores = table_of(self.MOVER, self.mover_rows), table_of(self.STORE, self.store_rows)
        links, wait_lists = table_of(self.LINK, self.link_rows), new_table(r.WaitList, len(wanted))
        wait_lists["quantity"] = [quantity for _, quantity in wanted]
        nodes = self._pool(stores)
        link_up(nodes, [*movers["idle_machines"], *stores["offers"], *self.drawn.models["bag"]])
        nodes["owner"][movers["request_node"]] = movers["number"]
        nodes["owner"][links["offer_node"]] = links["mover"]
        self.state = r.State(
            self.sim,
            new_event_list(len(movers) + len(netlist.atomics) + 2),
            movers,
            stores,
            links,
            wait_lists,
            nodes,
            self.tape.array(),
            new_streams(netlist.settings.seed, replication, self.uses),
            np.zeros(len(stores)),
            np.zeros((self.new_histogram(), 2)),
            new_table(r.Lane, 0),
        )

    def new_histogram(self) -> int:
        """Return the first of some more rows of ``bins``."""
        return next(self._histograms) * (int(self.sim.last_bin) + 1)

    def add_link(self, mover: int, store: int, quantity: float = 0.0) -> r.Link:
        row = draft(r.Link)
        row.number, row.mover, row.store, row.quantity = len(self.link_rows), mover, store, quantity
        self.link_rows.append(row)
        return row

    def _extend(self) -> None:
        """Add to the rows before they become tables."""

    def _simulator(self, histograms: int) -> r.Simulator:
        sim, scale = new_record(self.SIMULATOR), self.network.netlist.derived(time_scale)
        sim.updated = sim.dirty = sim.ready = sim.changed = sim.pending = sim.active = sim.deferred = r.NONE
        sim.tolerance, sim.until, sim.horizon = scale.tolerance, scale.length, scale.horizon
        coarser = 2 * (histograms > _MAX_FINE_HISTOGRAMS)
        sim.coarse_bits, sim.last_bin = FINE_BITS + coarser, (r.TIME_BINS >> coarser) - 1
        sim.reinitialise, sim.last_exit = True, math.nan
        return sim

    def _mover(self, number: int, mover: Mover) -> r.Mover:
        row = draft(r.Mover)
        row.number, row.port, row.coupled = number, MOVER_PORTS * number, number in self.network.ends
        signal: Signal = 1.0
        if isinstance(mover, Station):
            signal, duration = mover.control, mover.te
            row.kind, row.k, row.one_in_k, row.transfer = r.STATION, mover.k, 1 / mover.k, mover.transfer
            row.modes, row.lanes = self.tape.modes(mover.modes), min(mover.k, r.LANES)
            row.on_capacitor = any(self.network.netlist.stores[store].holds is Holds.WIP for store, _ in mover.inputs)
        elif isinstance(mover, Carrier):
            row.kind, row.k, duration = r.CONVEYOR if mover.is_conveyor else r.DELAY, whole(mover.capacity), NO_TIME
        else:
            assert isinstance(mover, Terminal)
            row.kind = r.DEMAND if mover.inputs else r.SOURCE
            row.unlimited, row.waits = mover.rate == math.inf, mover.waits
            signal, duration = 1.0 if row.unlimited else mover.rate, mover.gap
        for store in sorted(levels_used(signal).union(*map(levels_used, mover.starts_when))):
            self._readers[store].append(number)
        self._add_links(row, mover)
        row.competes = any(len(self._takers[store]) > 1 for store, _ in mover.inputs)
        row.assembles = self.network.has_controller(number)
        row.smooth, row.uses_time, row.jumps_move = not is_stepwise(signal), uses_time(signal), jumps_move(signal)
        row.inlet = mover.inputs[0].store if mover.inputs else r.NONE
        row.outlet = mover.outputs[0].store if len(mover.outputs) == 1 else r.NONE
        cards = mover.cards_on_start or mover.cards_on_finish
        endless = isinstance(mover, Terminal) and (row.kind == r.DEMAND or row.unlimited or row.coupled)
        row.direct = not (row.competes or row.assembles or row.smooth or cards or endless or row.kind == r.CONVEYOR)
        row.duration, row.signal = self.tape.duration(duration), self.tape.signal(signal, mover)
        row.request_node, row.idle_machines = next(self.nodes), next(self.nodes)
        row.job_due = row.next_event = row.switch_at = row.work_clock = NEVER
        row.review_at, row.gate, row.new_mode = math.inf, 1.0, True
        return row

    def _add_links(self, row: r.Mover, mover: Mover) -> None:
        row.inputs = len(self.link_rows)
        for store, amount in mover.inputs:
            self.add_link(row.number, store, whole(amount)).wait_list = self._wait_lists[store, whole(amount)]
        row.outputs = len(self.link_rows)
        for (store, _), shares in zip(mover.outputs, accumulate(link.amount for link in mover.outputs), strict=True):
            link = self.add_link(row.number, store)
            link.cumulative_share, link.offer_node = shares, next(self.nodes) if row.kind == r.SOURCE else 0
        row.cards_on_start = len(self.link_rows)
        for store, amount in mover.cards_on_start:
            self.add_link(row.number, store, whole(amount))
        row.cards_on_finish = len(self.link_rows)
        for store, amount in mover.cards_on_finish:
            self.add_link(row.number, store, whole(amount))
        row.links_end = len(self.link_rows)

    def _store(self, number: int, store: Store) -> r.Store:
        row = draft(r.Store)
        row.number, row.port = number, self.network.store_port(number)
        row.kind = r.BUFFER if store.hidden else _STORE_KINDS.get(store.holds, r.BUFFER)
        row.watched = bool(self._readers[number]) or row.port + LEVEL in self._routed_ports
        row.parts, row.offers = next(self.nodes), next(self.nodes)
        row.wait_lists = self._wait_lists_used
        row.wait_lists_end = self._wait_lists_used = row.wait_lists + len(set(self._takers[number]))
        row.readers = len(self.link_rows)
        for reader in self._readers[number]:
            self.add_link(reader, number)
        row.readers_end = len(self.link_rows)
        row.direct = row.kind == r.GROUND
        row.scrap, row.bins = store.scrap, self.timed.get(number, 0)
        row.capacity, row.target = whole(store.capacity), math.inf if store.target is None else store.target
        row.level = row.waiting = whole(store.initial)
        row.published = math.nan
        return row

    def _pool(self, stores: Table[r.Store]) -> r.Nodes:
        """Make the pool, with the parts that are there at the start."""
        stocked = stores[(stores["level"] > 0) & (stores["kind"] != r.CARDS)]
        stock = np.array([next(self.nodes) for _ in range(len(stocked))], dtype=np.intp)
        self.sim.free = first_free = next(self.nodes)
        self.sim.spare = r.MAX_TIMED_PARTS
        # Past the spare nodes, one may still be needed for each machine, store, terminal and message.
        others = MAX_MACHINES + len(stores) + len(self.mover_rows) + self.network.most_messages + 2
        nodes = new_table(r.Node, first_free + r.MAX_TIMED_PARTS + others)
        link_up(nodes, stores["parts"])
        nodes["count"][stock] = stocked["level"]
        for side in ("next", "back"):
            nodes[side][stock], nodes[side][stocked["parts"]] = stocked["parts"], stock
        return nodes


def link_up(nodes: r.Nodes, lists: Iterable[int]) -> None:
    """Make each of these nodes an empty list."""
    rings = np.fromiter(lists, np.intp)
    nodes["next"][rings] = nodes["back"][rings] = rings


def jumps_move(signal: Signal) -> bool:
    """Say whether some test in a formula reads both the time and a level."""
    calls = [node for node in walk(signal) if isinstance(node, Call)] if isinstance(signal, Call) else []
    tests = [call.args[0] if call.op == "if" else call for call in calls if call.op in (*COMPARISONS, "floor", "if")]
    return any(uses_time(test) and levels_used(test) for test in tests)
