"""Lowering: a netlist reduced to the movers and stores that can limit a rate. All three methods start from it.

A source that waits, or a demand that keeps a backlog, becomes a plain source, a store for the backlog, and a mover
that takes no time. What can never limit a rate is left out, and worked out on reading: grounds, and an unlimited
source wired straight in.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from palette.values.modes import ALWAYS_UP, Mode
from palette.values.signals import Signal, levels_used
from solver.flow.tolerances import FASTEST, INSTANT
from solver.netlist.primitives import Holds, Link, Mover, Netlist, Station, Terminal


@dataclass
class FluidMover:
    """A mover of fluid. Its capacity is ``nominal_rate`` times its mode's speed times ``signal``.

    ``flows`` holds what it gives to each store for each unit that it moves; what it takes is negative.
    """

    owner: Mover
    nominal_rate: float
    signal: Signal
    modes: tuple[Mode, ...] = ALWAYS_UP
    flows: list[Link] = field(default_factory=list)


def is_unlimited(mover: Mover) -> bool:
    return isinstance(mover, Terminal) and mover.rate == math.inf


def has_random_modes(netlist: Netlist) -> bool:
    """Say whether a time between modes is random. No other randomness is left in the fluid."""
    return any(
        switch.after.cv > 0 for station in netlist.stations for mode in station.modes for switch in mode.switches
    )


class FluidNetwork:
    """A lowered netlist. The netlist's movers and stores keep their indices, and added ones come after them."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.rooms = [max(s.capacity - netlist.machine_places(i), 0.0) for i, s in enumerate(netlist.stores)]
        """Each store's capacity, less the places on its machines."""
        self.initial = [store.initial for store in netlist.stores]
        self.movers = [_lower(mover) for mover in netlist.movers]
        self.backlogs: dict[int, int] = {}
        """For each mover that waits, the store of its backlog."""
        self.exits: list[tuple[int, int, float]] = []
        """What goes to a ground that was left out, as (store, mover, share)."""
        self.supplies: list[tuple[int, int, float]] = []
        """What comes from a source that was left out, as (source, mover, quantity)."""
        self._add_backlogs()
        self.readers: defaultdict[int, list[int]] = defaultdict(list)
        """For each store, the movers whose formulas read its level."""
        for index, mover in enumerate(self.movers):
            for store in levels_used(mover.signal):
                self.readers[store].append(index)
        self._leave_out_ends()

    def _add_backlogs(self) -> None:
        for index, mover in enumerate(self.netlist.movers):
            if isinstance(mover, Terminal) and mover.waits and not is_unlimited(mover):
                self.backlogs[index] = store = len(self.rooms)
                self.rooms.append(math.inf)
                self.initial.append(0.0)
                self.movers[index] = FluidMover(
                    mover, INSTANT, 1.0, flows=[*self.movers[index].flows, Link(store, -1.0)]
                )
                self.movers.append(FluidMover(mover, 1.0, mover.rate, flows=[Link(store, 1.0)]))

    def _leave_out_ends(self) -> None:
        netlist, left_out = self.netlist, set()
        for index, store in enumerate(netlist.stores):
            givers, takers = netlist.givers[index], netlist.takers[index]
            if store.holds is Holds.EXITS and index not in self.readers:
                self.exits += [(index, mover, share) for mover, share in givers]
                left_out.add(index)
            elif store.hidden and len(givers) == len(takers) == 1:
                source = netlist.movers[givers[0][0]]
                if is_unlimited(source) and not source.inputs and len(source.outputs) == 1:
                    self.supplies.append((givers[0][0], *takers[0]))
                    self.movers[givers[0][0]].nominal_rate = 0.0
                    left_out.add(index)
        for mover in self.movers:
            mover.flows = [flow for flow in mover.flows if flow.store not in left_out]

    def has_loop(self) -> bool:
        """Say whether the links close a loop, whichever way they point: parallel machines make one."""
        parents = list(range(len(self.rooms) + len(self.movers)))  # Union-find, over the stores and then the movers.

        def root(node: int) -> int:
            while parents[node] != node:
                parents[node] = parents[parents[node]]
                node = parents[node]
            return node

        for index, mover in enumerate(self.movers, len(self.rooms)):
            for store, _ in mover.flows:
                if root(store) == root(index):
                    return True
                parents[root(index)] = root(store)
        return False


def _lower(mover: Mover) -> FluidMover:
    """Return a station or a terminal as a mover of fluid, for which cards are material like any other."""
    takes = dict(mover.inputs)
    gives: dict[int, float] = {}
    for store, amount in (*mover.outputs, *mover.cards_on_start, *mover.cards_on_finish):
        if amount < takes.get(store, 0.0):  # Rework straight back only lessens what is taken.
            takes[store] -= amount
        else:
            gives[store] = gives.get(store, 0.0) + amount
    flows = [Link(store, -amount) for store, amount in takes.items()] + [Link(*item) for item in gives.items()]
    if isinstance(mover, Station):
        nominal_rate = mover.k / mover.cycle if mover.cycle * FASTEST > 1 else INSTANT
        return FluidMover(mover, nominal_rate, mover.control, mover.modes, flows)
    assert isinstance(mover, Terminal)
    return (
        FluidMover(mover, INSTANT, 1.0, flows=flows)
        if is_unlimited(mover)
        else FluidMover(mover, 1.0, mover.rate, flows=flows)
    )
