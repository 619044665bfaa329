"""Writes a network into the kernel's tables, as at time 0."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from types import SimpleNamespace
from typing import TypeVar, cast

import numpy as np

from palette.values.devs_graph import Transition
from palette.values.distributions import Duration
from palette.values.formula import COMPARISONS, Call, walk
from palette.values.signals import Signal, is_stepwise, levels_used, uses_time
from solver.devs import records as r
from solver.devs.drawn_records import Action, Arc, DrawnState, InputEvent, Model, Phase, RouteRow
from solver.devs.kernel.compensated_time import NEVER
from solver.devs.kernel.time_advance import PURPOSES
from solver.devs.network import LEVEL, MAX_MACHINES, MOVER_PORTS, Network
from solver.kernels.event_list import new_event_list
from solver.kernels.random import new_streams
from solver.kernels.records import Record, Table, dtype_of, new_record, new_table
from solver.kernels.tape import Tape
from solver.netlist.primitives import Atomic, Holds, Mover, Station, Store, Terminal, whole

_STORE_KINDS = {Holds.WIP: r.CAPACITOR, Holds.CARDS: r.CARDS, Holds.EXITS: r.GROUND}
_Row = TypeVar("_Row", bound=Record)


class Tables:
    """``state`` and ``drawn`` are the kernel's arguments. Networks of one shape get the same numbers for all rows."""

    def __init__(self, network: Network, replication: int) -> None:
        self.network, netlist = network, network.netlist
        self.tape = Tape()
        self._nodes = count(1)
        self._links: list[r.Link] = []
        self._takers: defaultdict[int, list[float]] = defaultdict(list)
        self._readers: defaultdict[int, list[int]] = defaultdict(list)
        for mover in network.movers:
            for store, amount in mover.inputs:
                self._takers[store].append(whole(amount))
        wanted = sorted({(store, amount) for store, amounts in self._takers.items() for amount in amounts})
        self._wait_lists = {want: index for index, want in enumerate(wanted)}
        self._wait_lists_used = 0
        self._routed_ports = {route.port for route in network.routes}

        movers = _table(r.Mover, [self._mover(*item) for item in enumerate(network.movers)])
        stores = _table(r.Store, [self._store(*item) for item in enumerate(netlist.stores)])
        links = _table(r.Link, self._links)
        wait_lists = new_table(r.WaitList, len(wanted))
        wait_lists["quantity"] = [quantity for _, quantity in wanted]
        self.drawn = _DrawnBuilder(network, self.tape, self._nodes).build()
        sim = _new_simulator(netlist.settings.until)
        uses = [(mover, purpose) for mover in network.movers for purpose in PURPOSES]
        self.state = r.State(
            sim,
            new_event_list(len(movers) + len(netlist.atomics) + 1),
            movers,
            stores,
            links,
            wait_lists,
            self._pool(sim, movers, stores, links),
            self.tape.array(),
            new_streams(netlist.settings.seed, replication, [*uses, *((model, "times") for model in netlist.atomics)]),
            np.full(len(stores), math.nan),
        )

    def _mover(self, number: int, mover: Mover) -> r.Mover:
        row = _draft(r.Mover)
        row.number, row.port, row.coupled = number, MOVER_PORTS * number, number in self.network.ends
        if isinstance(mover, Station):
            signal, duration = mover.control, mover.te
            row.kind, row.k, row.one_in_k, row.transfer = r.STATION, mover.k, 1 / mover.k, mover.transfer
            row.modes = self.tape.modes(mover.modes)
        else:
            assert isinstance(mover, Terminal)
            row.kind = r.DEMAND if mover.inputs else r.SOURCE
            row.unlimited, row.waits = mover.rate == math.inf, mover.waits
            signal, duration = 1.0 if row.unlimited else mover.rate, mover.gap
        for store in levels_used(signal):
            self._readers[store].append(number)
        self._add_links(row, mover)
        row.competes = any(len(self._takers[store]) > 1 for store, _ in mover.inputs)
        row.assembles = self.network.has_controller(number)
        row.on_capacitor = any(self.network.netlist.stores[store].holds is Holds.WIP for store, _ in mover.inputs)
        row.smooth, row.uses_time, row.jumps_move = not is_stepwise(signal), uses_time(signal), _jumps_move(signal)
        row.duration, row.signal = self.tape.duration(duration), self.tape.signal(signal, mover)
        row.request_node, row.idle_machines = next(self._nodes), next(self._nodes)
        row.job_due = row.next_event = row.switch_at = row.work_clock = NEVER
        row.review_at, row.gate, row.new_mode = math.inf, 1.0, True
        return row

    def _add_links(self, row: r.Mover, mover: Mover) -> None:
        row.inputs = len(self._links)
        for store, amount in mover.inputs:
            self._link(row.number, store, whole(amount)).wait_list = self._wait_lists[store, whole(amount)]
        row.outputs = len(self._links)
        for (store, _), shares in zip(mover.outputs, accumulate(link.amount for link in mover.outputs), strict=True):
            link = self._link(row.number, store)
            link.cumulative_share, link.offer_node = shares, next(self._nodes) if row.kind == r.SOURCE else 0
        row.cards_on_start = len(self._links)
        for store, amount in mover.cards_on_start:
            self._link(row.number, store, whole(amount))
        row.cards_on_finish = len(self._links)
        for store, amount in mover.cards_on_finish:
            self._link(row.number, store, whole(amount))
        row.links_end = len(self._links)

    def _link(self, mover: int, store: int, quantity: float = 0.0) -> r.Link:
        row = _draft(r.Link)
        row.number, row.mover, row.store, row.quantity = len(self._links), mover, store, quantity
        self._links.append(row)
        return row

    def _store(self, number: int, store: Store) -> r.Store:
        row = _draft(r.Store)
        row.number, row.port = number, self.network.store_port(number)
        row.kind = r.BUFFER if store.hidden else _STORE_KINDS.get(store.holds, r.BUFFER)
        row.watched = bool(self._readers[number]) or row.port + LEVEL in self._routed_ports
        row.parts, row.offers = next(self._nodes), next(self._nodes)
        row.wait_lists = self._wait_lists_used
        row.wait_lists_end = self._wait_lists_used = row.wait_lists + len(set(self._takers[number]))
        row.readers = len(self._links)
        for reader in self._readers[number]:
            self._link(reader, number)
        row.readers_end = len(self._links)
        row.capacity = whole(store.capacity)
        row.level = row.waiting = whole(store.initial)
        return row

    def _pool(self, sim: r.Simulator, movers: Table[r.Mover], stores: Table[r.Store], links: Table[r.Link]) -> r.Nodes:
        """Make the pool, with its empty lists, its requests and offers, and the parts that are there at the start."""
        stocked = stores[(stores["level"] > 0) & (stores["kind"] != r.CARDS)]
        stock = np.array([next(self._nodes) for _ in range(len(stocked))], dtype=np.intp)
        sim.free = first_free = next(self._nodes)
        sim.spare = r.MAX_TIMED_PARTS
        # Past the spare nodes, one may still be needed for each machine, store, terminal and message.
        messages = 2 * len(self.network.routes) + len(self.network.netlist.events)
        size = first_free + r.MAX_TIMED_PARTS + MAX_MACHINES + len(stores) + len(movers) + messages + 2
        nodes = new_table(r.Node, size)
        for rings in (movers["idle_machines"], stores["parts"], stores["offers"], self.drawn.models["bag"]):
            nodes["next"][rings] = nodes["back"][rings] = rings
        nodes["owner"][movers["request_node"]] = movers["number"]
        nodes["owner"][links["offer_node"]] = links["mover"]
        nodes["count"][stock] = stocked["level"]
        for side in ("next", "back"):
            nodes[side][stock], nodes[side][stocked["parts"]] = stocked["parts"], stock
        return nodes


class _DrawnBuilder:
    """Writes the drawn models' tables. ``nodes`` counts out the nodes of the pool."""

    def __init__(self, network: Network, tape: Tape, nodes: Iterator[int]) -> None:
        self._network, self._tape, self._nodes = network, tape, nodes
        self._phases: list[Phase] = []
        self._arcs: list[Arc] = []
        self._actions: list[Action] = []
        self._variables: list[float] = []

    def build(self) -> DrawnState:
        network = self._network
        models = _table(Model, [self._model(*item) for item in enumerate(network.netlist.atomics)])
        routes = np.array(network.routes, dtype_of(RouteRow))
        events = [(time, network.input_port(end), value) for time, end, value in network.netlist.events]
        return DrawnState(
            models,
            _table(Phase, self._phases),
            _table(Arc, self._arcs),
            _table(Action, self._actions),
            cast(Table[RouteRow], routes),
            routes["port"].searchsorted(np.arange(network.port_count + 1)).astype(np.int64),
            cast(Table[InputEvent], np.array(events, dtype_of(InputEvent))),
            np.zeros(network.port_count),
            np.array(self._variables, dtype=np.float64),
        )

    def _model(self, number: int, atomic: Atomic) -> Model:
        graph, row = atomic.graph, _draft(Model)
        row.number, row.external_first, row.bag = number, graph.external_first, next(self._nodes)
        row.phases, row.slots, row.received = len(self._phases), len(self._variables), len(graph.variables)
        row.stream = len(PURPOSES) * len(self._network.movers) + number
        row.state_port = self._network.state_port(number)
        self._variables += [*(initial for _, initial in graph.variables), 0.0, 0.0]
        leaving = defaultdict(list)
        for arc in graph.transitions:
            leaving[arc.source].append(arc)
        for index, state in enumerate(graph.states):
            phase, lifetime = _draft(Phase), state.lifetime
            phase.arcs = len(self._arcs)
            self._arcs += [self._arc(atomic, self._network.first_drawn_port[number], arc) for arc in leaving[index]]
            phase.arcs_end, phase.passive = len(self._arcs), lifetime == math.inf
            if isinstance(lifetime, Duration):
                phase.lifetime, phase.random = self._tape.duration(lifetime), True
            else:
                phase.lifetime = self._tape.signal(lifetime, atomic)
            self._phases.append(phase)
        return row

    def _arc(self, atomic: Atomic, first_port: int, arc: Transition) -> Arc:
        row = _draft(Arc)
        row.input, row.target, row.keep_clock = r.NONE if arc.port is None else arc.port, arc.target, arc.keep_clock
        row.sends = len(self._actions)
        for port, formula in arc.sends:
            self._action(atomic, formula).port = first_port + port
        row.guard = self._tape.signal(arc.guard, atomic)
        row.assignments = len(self._actions)
        for variable, formula in arc.assignments:
            self._action(atomic, formula).variable = variable
        row.actions_end = len(self._actions)
        return row

    def _action(self, atomic: Atomic, formula: Signal) -> Action:
        row = _draft(Action)
        row.formula = self._tape.signal(formula, atomic)
        self._actions.append(row)
        return row


def _new_simulator(until: float) -> r.Simulator:
    sim = new_record(r.Simulator)
    sim.updated = sim.dirty = sim.ready = sim.changed = sim.pending = sim.active = sim.deferred = r.NONE
    sim.until, sim.reinitialise = until, True
    return sim


def _jumps_move(signal: Signal) -> bool:
    """Say whether some test in a formula reads both the time and a level."""
    calls = [node for node in walk(signal) if isinstance(node, Call)] if isinstance(signal, Call) else []
    tests = [call.args[0] if call.op == "if" else call for call in calls if call.op in (*COMPARISONS, "floor", "if")]
    return any(uses_time(test) and levels_used(test) for test in tests)


def _draft(record: type[_Row]) -> _Row:
    """Return a row to fill in for ``_table``. mypy checks its fields, and it is far quicker to write than a record."""
    return cast(_Row, SimpleNamespace())


def _table(record: type[_Row], drafts: Sequence[_Row]) -> Table[_Row]:
    """Make a table of drafts. A field that a draft leaves out is 0."""
    table, rows = new_table(record, len(drafts)), [vars(draft) for draft in drafts]
    for field in {field for row in rows for field in row}:
        table[field] = [row.get(field, 0) for row in rows]
    return table
