"""Lowering: checked blocks and connections become stores, movers and couplings."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from palette.block_type import Role
from palette.blocks.capacitor import CAPACITOR
from palette.values.distributions import Duration, scaled
from palette.values.modes import ALWAYS_UP
from palette.wiring import split
from solver.diagram.model import Block
from solver.diagram.problems import BlockPath, Problem, WireRef
from solver.netlist.flatten import Connection, Pin
from solver.netlist.primitives import Atomic, Coupling, End, Holds, Link, Mover, Station, Store, Terminal, Valve

STORE_ROLES = (Role.STORE, Role.CARDS, Role.GROUND, Role.LEVEL)
MOVER_ROLES = (Role.MACHINE, Role.SOURCE, Role.DEMAND, Role.RATE)
_GAPS = {"even": Duration("constant", 1.0), "poisson": Duration("exponential", 1.0, 1.0, (1.0, 1.0))}


@dataclass(frozen=True)
class Checked:
    """A block whose values have all been read."""

    path: BlockPath
    stream: str
    block: Block
    values: Mapping[str, Any]

    @property
    def identity(self) -> tuple[str, BlockPath, str]:
        return "/".join(self.path), self.path, self.stream


@dataclass
class _Ties:
    """A mover's links while they are gathered, as amounts by store."""

    inputs: dict[int, float] = field(default_factory=dict)
    outputs: dict[int, float] = field(default_factory=dict)
    cards_on_start: dict[int, float] = field(default_factory=dict)
    cards_on_finish: dict[int, float] = field(default_factory=dict)

    def links(self) -> dict[str, Any]:
        return {
            side: tuple(Link(store, amount) for store, amount in sorted(ties.items()) if amount)
            for side, ties in vars(self).items()
        }


class Lowering:
    """Lowers ``blocks``, given in the netlist's order. The drawn stores keep their places, before hidden ones."""

    def __init__(self, blocks: list[Checked], connections: list[Connection], problems: list[Problem]) -> None:
        self.problems = problems
        self.blocks = {item.path: item for item in blocks}
        self.stores = [_store(item) for item in blocks if item.block.role in STORE_ROLES]
        self.atomics = [Atomic(*item.identity, item.values["graph"]) for item in blocks if "graph" in item.values]
        drawn_movers = [item for role in MOVER_ROLES for item in blocks if item.block.role is role]
        self.store_at = {store.path: index for index, store in enumerate(self.stores)}
        self.atomic_at = {atomic.path: index for index, atomic in enumerate(self.atomics)}
        self.mover_at = {item.path: index for index, item in enumerate(drawn_movers)}
        self.ties = {path: _Ties() for path in self.mover_at}
        self.couplings: list[Coupling] = []
        self.wire_flows: defaultdict[WireRef, list[tuple[int, float]]] = defaultdict(list)
        self._counters: dict[BlockPath, int] = {}

        connections = sorted(connections, key=lambda c: (self._rank(c.source), self._rank(c.target)))
        shares = self._shares(connections)
        returns = [connection for connection in connections if connection.target.block.role is Role.CARDS]
        for connection in connections:
            if connection.target.block.role is not Role.CARDS:
                self._connect(connection, shares.get(id(connection), 1.0))
        for connection in returns:
            self._return_cards(connection)
        self.movers = [self._mover(item) for item in drawn_movers]

    def _rank(self, pin: Pin) -> tuple[str, str]:
        return self.blocks[pin.path].stream, pin.port.name

    def _shares(self, connections: list[Connection]) -> dict[int, float]:
        leaving = defaultdict(list)
        for connection in connections:
            if connection.source.path in self.ties and not connection.carries_cards:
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
        giver = self.ties.get(source.path)
        taker = None if target.port.signal else self.ties.get(target.path)
        quantity = connection.quantity or 1.0
        if giver is None and taker is None:
            self.couplings.append(Coupling(self._end(source), self._end(target)))
            return
        store = self.store_at.get(source.path, self.store_at.get(target.path))
        if store is None:
            store = self._store_between(source, target)
        if taker is not None:
            taker.inputs[store] = quantity
        if giver is not None:
            giver.outputs[store] = share
        self._show_flow(connection, *((source.path, share) if giver else (target.path, quantity)))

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
            returners = {taker: ties.inputs[store] for taker, ties in self.ties.items() if store in ties.inputs}
            out, request = End("stores", store, "out"), End("stores", store, "request")
            if any(source == out or target == request for source, target in self.couplings):  # An atomic model takes.
                self.couplings.append(Coupling(out, End("stores", cards, "in")))
        for returner, count in returners.items():
            ties = self.ties[returner]
            early = store is not None and self.stores[store].holds is Holds.WAITING
            side = ties.cards_on_start if early else ties.cards_on_finish
            side[cards] = side.get(cards, 0.0) + count
            self._show_flow(connection, returner, count)

    def _show_flow(self, connection: Connection, mover: BlockPath, factor: float) -> None:
        for segment in connection.segments:
            self.wire_flows[segment].append((self.mover_at[mover], factor))

    def _mover(self, item: Checked) -> Mover:
        role, values, ties = item.block.role, item.values, self.ties[item.path]
        self._close_open_ends(item, ties)
        if role is Role.RATE:
            return Valve(*item.identity, **ties.links(), rate=values["rate"])
        if role is Role.MACHINE:
            modes = values["modes"] or values["failures"] or ALWAYS_UP
            timing: dict[str, Any] = {key: values[key] for key in ("te", "transfer", "control")}
            return Station(*item.identity, k=int(values["k"]), modes=modes, **ties.links() | timing)
        rate, gap = values["rate"], _GAPS[values["arrivals"]]
        if (between := values["interarrival"]) is not None:
            rate, gap = 1 / between.mean, scaled(between, 1 / between.mean)
        waits = values.get("when_full", values.get("when_empty")) != "lose"
        return Terminal(*item.identity, **ties.links(), rate=rate, gap=gap, waits=waits)

    def _close_open_ends(self, item: Checked, ties: _Ties) -> None:
        """Give a half-wired mover a store of no capacity, so that it stands still and the rest can run."""
        role, name = item.block.role, "/".join(item.path)
        material = [store for store in ties.inputs if self.stores[store].holds is not Holds.CARDS]
        if role is Role.RATE:
            if len(ties.inputs) != 1 or len(ties.outputs) != 1:
                self.problems.append(Problem("a rate needs one wire in and one wire out.", item.path))
            return
        if role is Role.DEMAND and len(material) > 1:
            self.problems.append(Problem("a demand takes from one store. Merge its supplies into a buffer.", item.path))
        if role is not Role.SOURCE and not material:
            ties.inputs[self._hide(f"→ {name}", item.path, 0.0)] = 1.0
            self.problems.append(Problem("no material is wired into it, so it gets none.", item.path, warning=True))
        if role is not Role.DEMAND and not ties.outputs:
            ties.outputs[self._hide(f"{name} →", item.path, 0.0)] = 1.0
            self.problems.append(Problem("its parts have nowhere to go. Wire it onward.", item.path, warning=True))


def _store(item: Checked) -> Store:
    values = item.values
    holds = {Role.CARDS: Holds.CARDS, Role.GROUND: Holds.EXITS, Role.LEVEL: Holds.LEVEL}.get(item.block.role)
    holds = holds or (Holds.WIP if item.block.kind is CAPACITOR else Holds.WAITING)
    return Store(
        *item.identity, holds, values.get("capacity", math.inf), values.get("initial", values.get("count", 0.0))
    )
