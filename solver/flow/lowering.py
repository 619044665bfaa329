"""Lowering: a netlist reduced to the movers and stores that can limit a rate. All three methods start from it.

A source that waits, or a demand that keeps a backlog, becomes a plain source, a store for the backlog, and a mover
that takes no time. A carrier becomes an entry, an exit, and a store between them that counts what it holds. What can
never limit a rate is left out, and worked out on reading: grounds, and an unlimited source wired straight in.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from palette.values.modes import ALWAYS_UP, Mode
from palette.values.signals import Signal, levels_used
from solver.flow.shop.mix import Mix, group_size
from solver.flow.tolerances import FASTEST, INSTANT
from solver.netlist.primitives import Carrier, Holds, Link, Mover, Netlist, Station, Terminal


@dataclass
class FluidMover:
    """A mover of fluid. Its capacity is ``nominal_rate`` times its mode's speed times ``signal``.

    ``flows`` holds what it gives to each store for each unit that it moves; what it takes is negative.
    It stops when the integral of its signal reaches ``limit``.
    """

    owner: Mover
    nominal_rate: float
    signal: Signal
    modes: tuple[Mode, ...] = ALWAYS_UP
    flows: list[Link] = field(default_factory=list)
    limit: float = math.inf


@dataclass(frozen=True)
class FluidCarrier:
    """A transport delay from the mover ``entry`` to the mover ``arrival``, which gives to ``store``.

    The exit takes from that store. On a belt that ``stops``, the arrival is the exit, and the store has the free
    places that the entry needs. The store ``held`` counts all that is on the carrier. An order list has none, and
    nothing enters it: its ``lumps`` are on their way from the start, as (time, amount).
    """

    entry: int
    arrival: int
    store: int
    held: int | None = None
    time: float = math.inf
    top_rate: float = INSTANT
    stops: bool = False
    lumps: tuple[tuple[float, float], ...] = ()


def is_unlimited(mover: Mover) -> bool:
    return isinstance(mover, Terminal) and mover.rate == math.inf


def has_random_modes(netlist: Netlist) -> bool:
    """Say whether a time between modes or failures is random. No other randomness is left in the fluid."""
    return any(
        any(switch.after.cv > 0 for mode in station.modes for switch in mode.switches)
        or any(kind.between.cv > 0 or kind.repair.cv > 0 for kind in station.failures)
        for station in netlist.stations
    )


class FluidNetwork:
    """A lowered netlist. The netlist's movers and stores keep their indices, and added ones come after them.

    A carrier's own index is that of its exit.
    """

    def __init__(self, netlist: Netlist) -> None:
        self.netlist, self.mix = netlist, netlist.derived(Mix)
        self.rooms = [max(s.capacity - netlist.machine_places(i), 0.0) for i, s in enumerate(netlist.stores)]
        """Each store's capacity, less the places on its machines."""
        self.initial = [store.initial for store in netlist.stores]
        self.givers: list[list[tuple[int, float]]] = [[] for _ in netlist.stores]
        """As the netlist's, but after yield, ``makes`` and the mix."""
        self.scrapped = {i: share for i in range(len(netlist.stations)) if (share := self.mix.scrapped(i))}
        """For each station with a yield, the share that it scraps."""
        self.backlogs: dict[int, int] = {}
        """For each mover that waits, the store of its backlog."""
        self.paced: dict[int, int] = {}
        """For each source and demand with a rate, the mover that has that rate."""
        self.stocks: dict[int, int] = {}
        """For each unlimited source with a limit, the store of what it has yet to bring."""
        self.carriers: dict[int, FluidCarrier] = {}
        """By the index of the carrier, or of the source with an order list."""
        self.exits: list[tuple[int, int, float]] = []
        """What goes to a ground that was left out, as (store, mover, share)."""
        self.supplies: list[tuple[int, int, float]] = []
        """What comes from a source that was left out, as (source, mover, quantity)."""
        self.movers = [self._lower(index, mover) for index, mover in enumerate(netlist.movers)]
        for index, mover in enumerate(netlist.movers):
            if isinstance(mover, Terminal):
                self._add_arrivals(index, mover)
            elif isinstance(mover, Carrier) and self.mix.time(index):
                self._add_carrier(index, mover)
        self.readers: defaultdict[int, list[int]] = defaultdict(list)
        """For each store, the movers whose formulas read its level."""
        for index, lowered in enumerate(self.movers):
            for store in levels_used(lowered.signal):
                self.readers[store].append(index)
        self._leave_out_ends()

    def _lower(self, index: int, mover: Mover) -> FluidMover:
        """Return a mover of fluid, for which cards are material like any other."""
        gives = [*self.mix.outputs(index), *mover.cards_on_start, *mover.cards_on_finish]
        if isinstance(mover, Station) and index in self.scrapped:
            gives += [Link(store, cards * self.scrapped[index]) for store, cards in mover.cards_on_loss]
        for store, amount in gives:
            self.givers[store].append((index, amount))
        flows = _flows(mover.inputs, gives)
        if isinstance(mover, Station):
            cycle = self.mix.time(index)
            nominal_rate = mover.k / cycle if cycle * FASTEST > 1 else INSTANT
            return FluidMover(mover, nominal_rate, mover.control, mover.modes, flows)
        if isinstance(mover, Terminal) and not is_unlimited(mover):
            return FluidMover(mover, group_size(mover), mover.rate, flows=flows, limit=mover.limit)
        return FluidMover(mover, INSTANT, 1.0, flows=flows)

    def _add_arrivals(self, index: int, terminal: Terminal) -> None:
        own = self.movers[index]
        if is_unlimited(terminal):
            if terminal.limit < math.inf:
                self.stocks[index] = self._add_store(initial=terminal.limit * group_size(terminal))
                own.flows.append(Link(self.stocks[index], -1.0))
        elif terminal.waits or terminal.orders:
            self.backlogs[index] = store = self._add_store()
            self.movers[index] = FluidMover(terminal, INSTANT, 1.0, flows=[*own.flows, Link(store, -1.0)])
            own.flows = [Link(store, 1.0)]
            self.paced[index] = feeder = self._add_mover(own)
            if terminal.orders:
                orders = sorted(terminal.orders, key=lambda order: order.time)
                placed = orders[: int(min(terminal.limit, len(orders)))]
                lumps = tuple((order.time, float(order.quantity)) for order in placed)
                self.carriers[index] = FluidCarrier(feeder, feeder, store, lumps=lumps)
        else:
            self.paced[index] = index

    def _add_carrier(self, index: int, carrier: Carrier) -> None:
        time, stops = self.mix.time(index), carrier.is_conveyor and not carrier.accumulating
        top_rate = min(carrier.capacity / time, FASTEST) if carrier.is_conveyor else INSTANT
        held, store = self._add_store(room=math.inf if stops else carrier.capacity), self._add_store()
        entering = [*_flows(carrier.inputs, carrier.cards_on_start), Link(held, 1.0)]
        leaving = [*_flows((), (*self.mix.outputs(index), *carrier.cards_on_finish)), Link(held, -1.0)]
        if stops:
            entering.append(Link(store, -1.0))
            self.movers[index], arrival = FluidMover(carrier, 0.0, 1.0, flows=[*leaving, Link(store, 1.0)]), index
        else:
            self.movers[index] = FluidMover(carrier, top_rate, 1.0, flows=[*leaving, Link(store, -1.0)])
            arrival = self._add_mover(FluidMover(carrier, 0.0, 1.0, flows=[Link(store, 1.0)]))
        entry = self._add_mover(FluidMover(carrier, top_rate, 1.0, flows=entering))
        self.carriers[index] = FluidCarrier(entry, arrival, store, held, time, top_rate, stops)

    def _add_store(self, room: float = math.inf, initial: float = 0.0) -> int:
        self.rooms.append(room)
        self.initial.append(initial)
        return len(self.rooms) - 1

    def _add_mover(self, mover: FluidMover) -> int:
        self.movers.append(mover)
        return len(self.movers) - 1

    def _leave_out_ends(self) -> None:
        netlist, left_out = self.netlist, set()
        for index, store in enumerate(netlist.stores):
            givers, takers = self.givers[index], netlist.takers[index]
            if store.holds is Holds.EXITS and index not in self.readers:
                self.exits += [(index, mover, share) for mover, share in givers]
                left_out.add(index)
            elif store.hidden and len(givers) == len(takers) == 1:
                (giver, _), (taker, quantity) = givers[0], takers[0]
                if is_unlimited(netlist.movers[giver]) and len(self.movers[giver].flows) == 1:
                    self.supplies.append((giver, self._taker(taker), quantity))
                    self.movers[giver].nominal_rate = 0.0
                    left_out.add(index)
        for mover in self.movers:
            mover.flows = [flow for flow in mover.flows if flow.store not in left_out]

    def _taker(self, index: int) -> int:
        """Return the mover that has a block's inputs."""
        return self.carriers[index].entry if index in self.carriers and index not in self.backlogs else index

    def has_loop(self) -> bool:
        """Say whether the links close a loop, whichever way they point: parallel machines make one."""
        parents = list(range(len(self.rooms) + len(self.movers)))  # Union-find, over the stores and then the movers.
        never_bound = {c.held for c in self.carriers.values() if c.held is not None and self.rooms[c.held] == math.inf}

        def root(node: int) -> int:
            while parents[node] != node:
                parents[node] = parents[parents[node]]
                node = parents[node]
            return node

        for index, mover in enumerate(self.movers, len(self.rooms)):
            for store, _ in mover.flows:
                if store in never_bound:
                    continue
                if root(store) == root(index):
                    return True
                parents[root(index)] = root(store)
        return False


def _flows(inputs: Iterable[Link], outputs: Iterable[Link]) -> list[Link]:
    takes: dict[int, float] = dict(inputs)
    gives: dict[int, float] = {}
    for store, amount in outputs:
        if amount < takes.get(store, 0.0):  # Rework straight back only lessens what is taken.
            takes[store] -= amount
        else:
            gives[store] = gives.get(store, 0.0) + amount
    return [Link(store, -amount) for store, amount in takes.items()] + [Link(*item) for item in gives.items()]
