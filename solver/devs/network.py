"""A netlist's blocks with numbered ports, and the routes of the messages to and from drawn models.

The kernel's tables and the Couplings panel are both made from it. Where a drawn model trades parts with a store,
that port of the store becomes a terminal: a *feed* is a source whose arrivals are the model's messages, and a *tap*
a demand whose orders are its requests. So drawn models queue by the same rules as the rest.
"""

import math
from collections import defaultdict
from dataclasses import replace
from enum import IntEnum
from itertools import accumulate
from typing import NamedTuple

from palette.values.distributions import Duration
from solver.netlist.primitives import End, Link, Mover, Netlist, Terminal
from solver.netlist.tasks import Task, Way

MAX_MACHINES = 1_000_000

# Every output port has a number. These are added to the first number of a mover, and of a store.
OUT, REQUEST, LOST, MODE, SPEED, TAKE, STARTS, SETS_UP, INTERRUPTS, SCRAPS, FAILS, REPAIRED, MOVER_PORTS = range(13)
LEVEL, GAVE_UP, STORE_PORTS = 1, 2, 3


class Delivery(IntEnum):
    """What a message does where it arrives."""

    INPUT = 0  # It joins a drawn model's bag.
    PART = 1  # The same, and it stands for a part.
    ARRIVAL = 2  # It is an arrival at a feed, or an order at a tap.
    GATE = 3


class Route(NamedTuple):
    """A coupling with a drawn model at one end or both. ``target`` is a drawn model or a mover."""

    port: int
    delivery: Delivery
    target: int
    input: int = 0


class Network:
    """``movers`` are the netlist's, then the feeds and taps. ``ends`` has the drawn end of each of those."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.movers: list[Mover] = list(netlist.movers)
        self.ends: dict[int, End | None] = {}
        self._outputs: list[tuple[End, Delivery, int, int]] = []
        self._cards: defaultdict[int, list[Link]] = defaultdict(list)  # Returned as a tap takes from a store.
        self._couple()
        self.first_store_port = MOVER_PORTS * len(self.movers)
        sizes = (len(atomic.graph.outputs) + len(atomic.graph.inputs) + 1 for atomic in netlist.atomics)
        *self.first_drawn_port, self.port_count = accumulate(sizes, initial=self.pool_port(len(netlist.pools)))
        self.routes = sorted(self._routes())

    @property
    def most_messages(self) -> int:
        """The most messages that drawn models can be sent in one round."""
        return 2 * len(self.routes) + len(self.netlist.events)

    def pool_port(self, pool: int) -> int:
        """Return the port on which the log shows how many of a pool's operators are at work."""
        return self.store_port(len(self.netlist.stores)) + pool

    def store_port(self, store: int) -> int:
        """Return the number of a store's first port."""
        return self.first_store_port + STORE_PORTS * store

    def input_port(self, end: End) -> int:
        """Return the port from which input events reach this input. They follow a drawn model's outputs."""
        return (
            self.first_drawn_port[end.number] + len(self.netlist.atomics[end.number].graph.outputs) + self._input(end)
        )

    def state_port(self, atomic: int) -> int:
        """Return the port on which the log shows a drawn model's changes of state."""
        graph = self.netlist.atomics[atomic].graph
        return self.first_drawn_port[atomic] + len(graph.outputs) + len(graph.inputs)

    def has_controller(self, mover: int) -> bool:
        """Say whether a mover needs several things at once, and so has an assembly controller."""
        return sum(link.amount for link in self.movers[mover].inputs) > 1

    def _couple(self) -> None:
        """Sort the couplings by what their messages do, and add the feeds and taps that they need."""
        receivers, askers = defaultdict(list), defaultdict(list)
        for source, target in self.netlist.couplings:
            if source.among == target.among == "stores":
                self._cards[source.number].append(Link(target.number, 1.0))
            elif source.among == "stores" and source.port == "out":
                receivers[source.number].append(target)
            elif target.among == "atomics":
                self._outputs.append((source, Delivery.INPUT, target.number, self._input(target)))
            elif target.among == "movers":
                self._outputs.append((source, Delivery.GATE, target.number, 0))
            elif target.port == "request":
                askers[target.number].append(source)
            else:
                self._outputs.append(
                    (source, Delivery.ARRIVAL, self._add_terminal(target.number, source, feed=True), 0)
                )
        for store in sorted({*receivers, *askers}):
            self._add_taps(store, receivers[store], askers[store])

    def _add_taps(self, store: int, receivers: list[End], askers: list[End]) -> None:
        """A model that asks gets the part itself. If it has no wire for that, it asks for all that have."""
        served = {end.number for end in receivers}
        ends: list[End | None] = [*receivers] or [None]
        for end in ends:
            asking = [asker for asker in askers if asker.number not in served or (end and asker.number == end.number)]
            tap = self._add_terminal(store, end, rate=0.0 if asking else math.inf)
            self._outputs.extend((asker, Delivery.ARRIVAL, tap, 0) for asker in asking)
            if end:
                self._outputs.append((End("movers", tap, "out"), Delivery.PART, end.number, self._input(end)))

    def _add_terminal(self, store: int, end: End | None, feed: bool = False, rate: float = 0.0) -> int:
        owner = self.netlist.stores[store]
        link = (Link(store, 1.0),)
        inputs, outputs, cards = ((), link, ()) if feed else (link, (), tuple(self._cards[store]))
        gap = Duration("constant", 1.0)
        self.ends[len(self.movers)] = end
        terminal = Terminal(owner.name, owner.path, owner.stream, inputs, outputs, cards, (), rate, gap, waits=True)
        if feed:
            entering = enumerate(owner.entering or range(len(self.netlist.products)))
            tasks = tuple(Task(product, (Way(store, part),)) for product, part in entering if part in owner.parts)
        else:
            tasks = tuple(Task(part, ()) for part in owner.parts)
        self.movers.append(replace(terminal, tasks=tasks, accepts=() if feed else (frozenset(owner.parts),)))
        return len(self.movers) - 1

    def _routes(self) -> list[Route]:
        routes = [Route(self._port(output[0]), *output[1:]) for output in self._outputs]
        driven = {event.target for event in self.netlist.events}
        return routes + [Route(self.input_port(end), Delivery.INPUT, end.number, self._input(end)) for end in driven]

    def _port(self, source: End) -> int:
        if source.among == "atomics":
            graph = self.netlist.atomics[source.number].graph
            return self.first_drawn_port[source.number] + graph.outputs.index(source.port)
        return self.store_port(source.number) + LEVEL if source.among == "stores" else MOVER_PORTS * source.number + OUT

    def _input(self, end: End) -> int:
        return self.netlist.atomics[end.number].graph.inputs.index(end.port)
