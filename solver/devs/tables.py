"""Writes a network into the kernel's tables, as at time 0."""

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate, count
from typing import Any

import numpy as np

from palette.values.distributions import Duration
from palette.values.formula import COMPARISONS, Call, walk
from palette.values.signals import Signal, is_stepwise, levels_used, uses_time
from solver.devs import records as r
from solver.devs.moments import NEVER
from solver.devs.network import LEVEL, MAX_MACHINES, MOVER_PORTS, Network
from solver.devs.pace import PURPOSES
from solver.devs.records import Board, Line, Table
from solver.kernels.event_list import new_event_list
from solver.kernels.random import new_streams
from solver.kernels.tape import Tape
from solver.netlist.primitives import Atomic, Holds, Mover, Station, Store, Terminal, whole

MAX_TIMED_PARTS = 500_000  # Beyond this many waiting parts, neighbours share one time of entry.

_STORE_KINDS = {Holds.WIP: r.CAPACITOR, Holds.CARDS: r.CARDS, Holds.EXITS: r.GROUND}
_Rows = list[dict[str, Any]]


class Tables:
    """``line`` and ``board`` are the kernel's arguments. Networks of one shape get the same numbers for all rows."""

    def __init__(self, network: Network, replication: int) -> None:
        self.network, netlist = network, network.netlist
        self.tape = Tape()
        self._nodes = count(1)
        self._links: _Rows = []
        self._takers: defaultdict[int, list[float]] = defaultdict(list)
        self._readers: defaultdict[int, list[int]] = defaultdict(list)
        for mover in network.movers:
            for store, amount in mover.inputs:
                self._takers[store].append(whole(amount))
        outlets = sorted({(store, amount) for store, amounts in self._takers.items() for amount in amounts})
        self._outlets = {outlet: index for index, outlet in enumerate(outlets)}
        self._outlets_used = 0
        self._routed_ports = {route.port for route in network.routes}
        self._states: _Rows = []
        self._arcs: _Rows = []
        self._actions: _Rows = []
        self._variables: list[float] = []

        movers = _table(r.MOVER, [self._mover(*item) for item in enumerate(network.movers)])
        stores = _table(r.STORE, [self._store(*item) for item in enumerate(netlist.stores)])
        drawn = _table(r.DRAWN, [self._drawn(*item) for item in enumerate(netlist.atomics)])
        links = _table(r.LINK, self._links)
        for field in ("due", "wake", "switch_at", "wear"):
            movers[field] = NEVER
        movers["review"], movers["gate"], movers["new_mode"] = math.inf, 1.0, True
        clock = self._clock()
        uses = [(mover, purpose) for mover in network.movers for purpose in PURPOSES]
        self.line = Line(
            clock,
            movers,
            stores,
            links,
            _table(r.OUTLET, [{"quantity": quantity} for _, quantity in outlets]),
            self._pool(clock, movers, stores, links, drawn),
            self.tape.array(),
            new_streams(netlist.settings.seed, replication, [*uses, *((model, "times") for model in netlist.atomics)]),
            np.full(len(stores), math.nan),
        )
        routes = np.array(network.routes, r.ROUTE)
        self.board = Board(
            new_event_list(len(movers) + len(drawn) + 1),
            drawn,
            _table(r.STATE, self._states),
            _table(r.ARC, self._arcs),
            _table(r.ACTION, self._actions),
            routes,
            routes["port"].searchsorted(np.arange(network.port_count + 1)).astype(np.int64),
            np.array([(time, network.input_port(end), value) for time, end, value in netlist.events], r.INPUT),
            np.zeros(network.port_count),
            np.array(self._variables, dtype=np.float64),
        )

    def _mover(self, number: int, mover: Mover) -> dict[str, Any]:
        row: dict[str, Any] = {"number": number, "port": MOVER_PORTS * number, "coupled": number in self.network.ends}
        if isinstance(mover, Station):
            signal, duration = mover.control, mover.te
            row.update(kind=r.OPERATION, k=mover.k, one_in_k=1 / mover.k, transfer=mover.transfer)
            row.update(modes=self.tape.modes(mover.modes))
        else:
            assert isinstance(mover, Terminal)
            unlimited = mover.rate == math.inf
            signal, duration = 1.0 if unlimited else mover.rate, mover.gap
            row.update(kind=r.DEMAND if mover.inputs else r.SOURCE, unlimited=unlimited, waits=mover.waits)
        for store in levels_used(signal):
            self._readers[store].append(number)

        row["inputs"] = len(self._links)
        for store, amount in mover.inputs:
            self._link(number, store, whole(amount), outlet=self._outlets[store, whole(amount)])
        row["outputs"] = len(self._links)
        for (store, _), shares in zip(mover.outputs, accumulate(link.amount for link in mover.outputs), strict=True):
            self._link(number, store, shares, ticket=next(self._nodes) if row["kind"] == r.SOURCE else 0)
        for side, cards in (("early_cards", mover.cards_on_start), ("late_cards", mover.cards_on_finish)):
            row[side] = len(self._links)
            for store, amount in cards:
                self._link(number, store, whole(amount))
        return row | {
            "links_end": len(self._links),
            "contested": any(len(self._takers[store]) > 1 for store, _ in mover.inputs),
            "assembles": self.network.has_controller(number),
            "smooth": not is_stepwise(signal),
            "timed": uses_time(signal),
            "jumps_move": _jumps_move(signal),
            "counted": any(self.network.netlist.stores[store].holds is Holds.WIP for store, _ in mover.inputs),
            "duration": self.tape.duration(duration),
            "signal": self.tape.signal(signal, mover),
            "ticket": next(self._nodes),
            "rests": next(self._nodes),
        }

    def _link(self, mover: int, store: int, amount: float, **more: int) -> None:
        self._links.append({"number": len(self._links), "mover": mover, "store": store, "amount": amount, **more})

    def _store(self, number: int, store: Store) -> dict[str, Any]:
        readers, outlets, port = len(self._links), self._outlets_used, self.network.store_port(number)
        for reader in self._readers[number]:
            self._link(reader, number, 0.0)
        self._outlets_used += len(set(self._takers[number]))
        return {
            "number": number,
            "kind": r.BUFFER if store.hidden else _STORE_KINDS.get(store.holds, r.BUFFER),
            "watched": bool(self._readers[number]) or port + LEVEL in self._routed_ports,
            "parts": next(self._nodes),
            "offers": next(self._nodes),
            "outlets": outlets,
            "outlets_end": self._outlets_used,
            "readers": readers,
            "readers_end": len(self._links),
            "port": port,
            "capacity": whole(store.capacity),
            "level": whole(store.initial),
            "waiting": whole(store.initial),
        }

    def _drawn(self, number: int, model: Atomic) -> dict[str, Any]:
        graph, first_port = model.graph, self.network.first_drawn_port[number]
        row = {
            "number": number,
            "external_first": graph.external_first,
            "states": len(self._states),
            "slots": len(self._variables),
            "received": len(graph.variables),
            "bag": next(self._nodes),
            "stream": len(PURPOSES) * len(self.network.movers) + number,
            "state_port": self.network.state_port(number),
        }
        self._variables += [*(initial for _, initial in graph.variables), 0.0, 0.0]
        leaving = defaultdict(list)
        for arc in graph.transitions:
            leaving[arc.source].append(arc)
        for index, state in enumerate(graph.states):
            first_arc, lifetime = len(self._arcs), state.lifetime
            for arc in leaving[index]:
                sends = self._act(model, ((first_port + port, formula) for port, formula in arc.sends))
                self._arcs.append(
                    {
                        "input": r.NONE if arc.port is None else arc.port,
                        "guard": self.tape.signal(arc.guard, model),
                        "target": arc.target,
                        "keep_clock": arc.keep_clock,
                        "sends": sends,
                        "assignments": self._act(model, arc.assignments),
                        "actions_end": len(self._actions),
                    }
                )
            place = (
                self.tape.duration(lifetime) if isinstance(lifetime, Duration) else self.tape.signal(lifetime, model)
            )
            self._states.append(
                {
                    "lifetime": place,
                    "random": isinstance(lifetime, Duration),
                    "passive": lifetime == math.inf,
                    "arcs": first_arc,
                    "arcs_end": len(self._arcs),
                }
            )
        return row

    def _act(self, model: Atomic, pairs: Iterable[tuple[int, Any]]) -> int:
        first = len(self._actions)
        self._actions += [{"target": target, "formula": self.tape.signal(formula, model)} for target, formula in pairs]
        return first

    def _clock(self) -> r.Row:
        clock = np.zeros(1, r.CLOCK)[0]
        for head in ("touched", "stirred", "ready", "changed", "fresh", "active", "deferred"):
            clock[head] = r.NONE
        clock["until"], clock["rouse"] = self.network.netlist.settings.until, True
        return clock

    def _pool(self, clock: r.Row, movers: Table, stores: Table, links: Table, drawn: Table) -> Table:
        """Make the pool, with its empty queues, its tickets, and the parts that are there at the start."""
        stocked = stores[(stores["level"] > 0) & (stores["kind"] != r.CARDS)]
        stock = np.array([next(self._nodes) for _ in stocked], dtype=np.intp)
        clock["free"] = first_free = next(self._nodes)
        clock["spare"] = MAX_TIMED_PARTS
        # Past the spare nodes, one may still be needed for each machine, store, terminal and message.
        messages = 2 * len(self.network.routes) + len(self.network.netlist.events)
        size = first_free + MAX_TIMED_PARTS + MAX_MACHINES + len(stores) + len(movers) + messages + 2
        nodes = np.zeros(size, r.NODE)
        for queues in (movers["rests"], stores["parts"], stores["offers"], drawn["bag"]):
            nodes["next"][queues] = nodes["back"][queues] = queues
        nodes["owner"][movers["ticket"]] = movers["number"]
        nodes["owner"][links["ticket"]] = links["mover"]
        nodes["count"][stock] = stocked["level"]
        for side in ("next", "back"):
            nodes[side][stock], nodes[side][stocked["parts"]] = stocked["parts"], stock
        return nodes


def _jumps_move(signal: Signal) -> bool:
    """Say whether some test in a formula reads both the time and a level."""
    calls = [node for node in walk(signal) if isinstance(node, Call)] if isinstance(signal, Call) else []
    tests = [call.args[0] if call.op == "if" else call for call in calls if call.op in (*COMPARISONS, "floor", "if")]
    return any(uses_time(test) and levels_used(test) for test in tests)


def _table(record: np.dtype[np.void], rows: _Rows) -> Table:
    """Make an array of records. A field that a row leaves out is 0."""
    table = np.zeros(len(rows), record)
    for field in {field for row in rows for field in row}:
        table[field] = [row.get(field, 0) for row in rows]
    return table
