"""Which stores each mover takes from and gives to, with a hidden store wherever a wire needs one."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from palette.block_type import Role
from palette.blocks.buffer import GAVE_UP
from palette.blocks.capacitor import CAPACITOR
from palette.wiring import split
from solver.diagram.model import Block
from solver.diagram.problems import BlockPath, Problem, WireRef
from solver.netlist.flatten import Connection, Pin
from solver.netlist.primitives import Atomic, Coupling, End, Holds, Link, Store

STORE_ROLES = (Role.STORE, Role.CARDS, Role.GROUND, Role.LEVEL)
MOVER_ROLES = (Role.MACHINE, Role.SOURCE, Role.DEMAND, Role.RATE, Role.CARRIER)


@dataclass(frozen=True)
class Checked:
    """A block whose values have all been read."""

    path: BlockPath
    stream: str
    block: Block
    values: Mapping[str, Any]

    @property
    def name(self) -> str:
        return "/".join(self.path)

    @property
    def identity(self) -> tuple[str, BlockPath, str]:
        return self.name, self.path, self.stream


@dataclass
class MoverTies:
    """A mover's links while they are gathered: amounts by store, and the connection behind each."""

    inputs: dict[int, float] = field(default_factory=dict)
    outputs: dict[int, float] = field(default_factory=dict)
    cards_on_start: dict[int, float] = field(default_factory=dict)
    cards_on_finish: dict[int, float] = field(default_factory=dict)
    wires_in: dict[int, Connection] = field(default_factory=dict)
    wires_out: dict[int, Connection] = field(default_factory=dict)
    operators: list[Connection] = field(default_factory=list)


def links(amounts: Mapping[int, float]) -> tuple[Link, ...]:
    return tuple(Link(store, amount) for store, amount in sorted(amounts.items()) if amount)


class Ties:
    """Ties up ``blocks``, given in the netlist's order. The drawn stores keep their places, before hidden ones."""

    def __init__(self, blocks: list[Checked], connections: list[Connection], problems: list[Problem]) -> None:
        self.problems = problems
        self.blocks = {item.path: item for item in blocks}
        self.stores = [_store(item) for item in blocks if item.block.role in STORE_ROLES]
        self.atomics = [Atomic(*item.identity, item.values["graph"]) for item in blocks if "graph" in item.values]
        drawn_movers = [item for role in MOVER_ROLES for item in blocks if item.block.role is role]
        self.store_at = {store.path: index for index, store in enumerate(self.stores)}
        self.atomic_at = {atomic.path: index for index, atomic in enumerate(self.atomics)}
        self.mover_at = {item.path: index for index, item in enumerate(drawn_movers)}
        self.movers = {path: MoverTies() for path in self.mover_at}
        self.gave_up: defaultdict[int, dict[int, Connection]] = defaultdict(dict)
        self.couplings: list[Coupling] = []
        self.wire_flows: defaultdict[WireRef, list[tuple[int, float]]] = defaultdict(list)
        self._counters: dict[BlockPath, int] = {}
        self._dead_ends: dict[BlockPath, int] = {}

        connections = sorted(connections, key=lambda c: (self._rank(c.source), self._rank(c.target)))
        shares = self._shares(connections)
        for connection in connections:
            if connection.carries_operators:
                self.movers[connection.target.path].operators.append(connection)
            elif connection.source.block.role is Role.STORE and connection.source.port == GAVE_UP:
                self._connect_gave_up(connection)
            elif connection.target.block.role is not Role.CARDS:
                self._connect(connection, shares.get(id(connection), 1.0))
        for connection in connections:
            if connection.target.block.role is Role.CARDS:
                self._return_cards(connection)

    def material(self, mover: BlockPath) -> list[int]:
        """Return the stores from which a mover takes parts, by name."""
        return sorted(store for store in self.movers[mover].inputs if self.stores[store].holds is not Holds.CARDS)

    def add_input(self, mover: BlockPath, capacity: float = 0.0) -> int:
        store = self._hide(f"→ {'/'.join(mover)}", mover, capacity)
        self.movers[mover].inputs[store] = 1.0
        return store

    def dead_end(self, mover: BlockPath) -> int:
        """Return a store of no capacity for a mover with no wire out, so that it stands still and the rest can run."""
        if mover not in self._dead_ends:
            self._dead_ends[mover] = self._hide(f"{'/'.join(mover)} →", mover, 0.0)
            self.movers[mover].outputs[self._dead_ends[mover]] = 1.0
            self.problems.append(Problem("its parts have nowhere to go. Wire it onward.", mover, warning=True))
        return self._dead_ends[mover]

    def close_open_ends(self, routed: bool) -> None:
        """Give each half-wired mover its missing store. Where parts are ``routed``, it may need no wire out."""
        for path, ties in self.movers.items():
            role, material = self.blocks[path].block.role, self.material(path)
            if role is Role.RATE:
                if len(ties.inputs) != 1 or len(ties.outputs) != 1:
                    self.problems.append(Problem("a rate needs one wire in and one wire out.", path))
                continue
            if role is Role.DEMAND and len(material) > 1:
                self.problems.append(Problem("a demand takes from one store. Merge its supplies into a buffer.", path))
            if role is not Role.SOURCE and not material:
                self.add_input(path)
                self.problems.append(Problem("no material is wired into it, so it gets none.", path, warning=True))
            if role is not Role.DEMAND and not ties.outputs and not routed:
                self.dead_end(path)

    def _rank(self, pin: Pin) -> tuple[str, str]:
        return self.blocks[pin.path].stream, pin.port.name

    def _shares(self, connections: list[Connection]) -> dict[int, float]:
        leaving = defaultdict(list)
        for connection in connections:
            if connection.source.path in self.movers and not connection.carries_cards:
                leaving[connection.source.path].append(connection)
        shares: dict[int, float] = {}
        for path, ways in leaving.items():
            fractions = split([way.share for way in ways])
            if not any(fractions):
                self.problems.append(Problem("every wire that leaves it has a share of 0.", path))
            shares.update(zip(map(id, ways), fractions, strict=True))
        return shares

    def _connect(self, connection: Connection, share: float) -> None:
        source, target = connection.source, connection.target
        giver = self.movers.get(source.path)
        taker = None if target.port.signal else self.movers.get(target.path)
        quantity = connection.quantity or 1.0
        if giver is None and taker is None:
            self.couplings.append(Coupling(self._end(source), self._end(target)))
            return
        store = self.store_at.get(source.path, self.store_at.get(target.path))
        if store is None:
            store = self._store_between(source, target)
        if taker is not None:
            taker.inputs[store] = quantity
            if giver is None:
                taker.wires_in[store] = connection
        if giver is not None:
            giver.outputs[store], giver.wires_out[store] = share, connection
        self._show_flow(connection, *((source.path, share) if giver else (target.path, quantity)))

    def _connect_gave_up(self, connection: Connection) -> None:
        """Parts that give up cannot be blocked, so on the way to a machine they wait on the wire."""
        source, target = connection.source.path, connection.target.path
        store = self.store_at.get(target)
        if store is None:
            store = self._hide(f"{'/'.join(source)} → {'/'.join(target)}", target, math.inf)
            self.movers[target].inputs[store] = connection.quantity or 1.0
            self._show_flow(connection, target, connection.quantity or 1.0)
        self.gave_up[self.store_at[source]][store] = connection

    def _store_between(self, source: Pin, target: Pin) -> int:
        """Add the store that a wire needs when neither end is one."""
        name = f"{'/'.join(source.path)} → {'/'.join(target.path)}"
        if target.path in self.atomic_at:  # An atomic model takes every part that it is sent.
            store = self._hide(name, target.path, math.inf, Holds.EXITS)
            self.couplings.append(Coupling(End("stores", store, "out"), self._end(target)))
        elif source.path in self.atomic_at:  # It cannot be blocked either, so its parts wait on the wire.
            store = self._hide(name, target.path, math.inf)
            self.couplings.append(Coupling(self._end(source), End("stores", store, "in")))
        elif target.block.role is Role.DEMAND:  # Wires into a demand merge.
            if target.path not in self._counters:
                self._counters[target.path] = self._hide(f"→ {'/'.join(target.path)}", target.path, 0.0)
            store = self._counters[target.path]
        else:
            store = self._hide(name, target.path, 0.0)
        return store

    def _hide(self, name: str, path: BlockPath, capacity: float, holds: Holds = Holds.WAITING) -> int:
        self.stores.append(Store(name, path, name, holds, capacity, 0.0, hidden=True))
        return len(self.stores) - 1

    def _end(self, pin: Pin) -> End:
        places = {"atomics": self.atomic_at, "stores": self.store_at, "movers": self.mover_at}
        among = next(name for name, index in places.items() if pin.path in index)
        return End(among, places[among][pin.path], pin.port.name)

    def _return_cards(self, connection: Connection) -> None:
        """A part leaves a buffer when it is taken, and a capacitor or a machine when its work is done."""
        path, cards = connection.source.path, self.store_at[connection.target.path]
        store = self.store_at.get(path)
        if store is None:
            returners = {path: 1.0}
        else:
            returners = {taker: ties.inputs[store] for taker, ties in self.movers.items() if store in ties.inputs}
            out, request = End("stores", store, "out"), End("stores", store, "request")
            if any(source == out or target == request for source, target in self.couplings):  # An atomic model takes.
                self.couplings.append(Coupling(out, End("stores", cards, "in")))
        for returner, count in returners.items():
            ties = self.movers[returner]
            early = store is not None and self.stores[store].holds is Holds.WAITING
            side = ties.cards_on_start if early else ties.cards_on_finish
            side[cards] = side.get(cards, 0.0) + count
            self._show_flow(connection, returner, count)

    def _show_flow(self, connection: Connection, mover: BlockPath, factor: float) -> None:
        for segment in connection.segments:
            self.wire_flows[segment].append((self.mover_at[mover], factor))


def _store(item: Checked) -> Store:
    values = item.values
    holds = {Role.CARDS: Holds.CARDS, Role.GROUND: Holds.EXITS, Role.LEVEL: Holds.LEVEL}.get(item.block.role)
    holds = holds or (Holds.WIP if item.block.kind is CAPACITOR else Holds.WAITING)
    return Store(
        *item.identity, holds, values.get("capacity", math.inf), values.get("initial", values.get("count", 0.0))
    )
