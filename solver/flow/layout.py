"""A netlist as fluid sees it, and as the kernels' arrays.

Two things are lowered, so that the kernels know only movers and stores. A source that waits, or a demand that
keeps a backlog, becomes a plain source, a store for the backlog, and a mover that takes no time. And what can
never limit a rate is left out and worked out on reading: grounds, and an unlimited source wired straight in.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from palette.values.modes import ALWAYS_UP, Mode
from palette.values.signals import Signal, is_stepwise, levels_used
from solver.engine import meters as m
from solver.flow.network import FASTEST, INSTANT, LINK, MOVER, RUN, STORE, Network, Timeline, Workspace, new_pile
from solver.kernels.event_list import new_event_list
from solver.kernels.random import new_streams
from solver.kernels.tape import Tape
from solver.netlist.primitives import Holds, Link, Mover, Netlist, Station, Terminal

MAX_REGION = 2000
"""The most movers, or stores, in one region that needs the linear program."""


@dataclass
class Pump:
    """A mover of fluid. Its capacity is ``base`` times its mode's speed times ``signal``.

    ``flows`` holds what it gives to each store for each unit that it moves; what it takes is negative.
    """

    owner: Mover
    base: float
    signal: Signal
    modes: tuple[Mode, ...] = ALWAYS_UP
    flows: list[Link] = field(default_factory=list)


def is_unlimited(mover: Mover) -> bool:
    return isinstance(mover, Terminal) and mover.rate == math.inf


def fluid_reading(netlist: Netlist, time: float, stores: m.Floats, movers: m.Floats) -> m.Reading:
    """Finish a reading: all that a store holds is waiting, and only stations have shares of time."""
    stores[:, m.WAITING], stores[:, m.WAITING_AREA] = stores[:, m.LEVEL], stores[:, m.LEVEL_AREA]
    movers[len(netlist.stations) :, m.BUSY : m.OFF + 1] = 0.0
    return m.Reading(time, stores, movers)


class Layout:
    """The netlist's movers and stores keep their places; those that lowering adds come after them."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.rooms = [max(s.capacity - netlist.machine_places(i), 0.0) for i, s in enumerate(netlist.stores)]
        self.initial = [store.initial for store in netlist.stores]
        self.pumps = [_pump(mover) for mover in netlist.movers]
        self.backlogs: dict[int, int] = {}
        """For each mover that waits, the store of its backlog."""
        self.exits: list[tuple[int, int, float]] = []
        """What goes to a ground that was left out, as (store, mover, share)."""
        self.supplies: list[tuple[int, int, float]] = []
        """What comes from a source that was left out, as (source, mover, quantity)."""
        self._add_backlogs()
        self.readers: defaultdict[int, list[int]] = defaultdict(list)
        for index, pump in enumerate(self.pumps):
            for store in levels_used(pump.signal):
                self.readers[store].append(index)
        self._leave_out_ends()

    def _add_backlogs(self) -> None:
        for index, mover in enumerate(self.netlist.movers):
            if isinstance(mover, Terminal) and mover.waits and not is_unlimited(mover):
                self.backlogs[index] = store = len(self.rooms)
                self.rooms.append(math.inf)
                self.initial.append(0.0)
                self.pumps[index] = Pump(mover, INSTANT, 1.0, flows=[*self.pumps[index].flows, Link(store, -1.0)])
                self.pumps.append(Pump(mover, 1.0, mover.rate, flows=[Link(store, 1.0)]))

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
                    self.pumps[givers[0][0]].base = 0.0
                    left_out.add(index)
        for pump in self.pumps:
            pump.flows = [flow for flow in pump.flows if flow.store not in left_out]

    def network(self, replication: int, tape: Tape) -> tuple[Network, Timeline]:
        """Return the state at time 0, with nothing yet on the event list."""
        settings, pumps, count = self.netlist.settings, self.pumps, len(self.rooms)
        links = np.zeros(sum(len(pump.flows) for pump in pumps), LINK)
        rows = sorted((s, amount > 0, i, abs(amount)) for i, pump in enumerate(pumps) for s, amount in pump.flows)
        for name, column in zip(("store", "gives", "mover", "amount"), zip(*rows, strict=True), strict=False):
            links[name] = column
        links["limit"] = math.inf

        movers = np.zeros(len(pumps), MOVER)
        movers["base"] = [pump.base for pump in pumps]
        movers["modes"] = [tape.modes(pump.modes) for pump in pumps]
        movers["signal"] = [tape.signal(pump.signal, pump.owner) for pump in pumps]
        movers["smooth"] = [not is_stepwise(pump.signal) for pump in pumps]
        movers["loses"] = [isinstance(pump.owner, Terminal) and pump.base != INSTANT for pump in pumps]
        movers["first"], movers["last"] = _stretches([len(pump.flows) for pump in pumps])
        movers["work_due"], movers["idle"] = math.inf, m.STARVED

        stores = np.zeros(count, STORE)
        stores["room"], stores["level"], stores["due"] = self.rooms, self.initial, math.inf
        stores["first"], stores["last"] = _stretches(np.bincount(links["store"], minlength=count).tolist())
        stores["middle"] = stores["first"] + np.bincount(links["store"][~links["gives"]], minlength=count)
        readers = [self.readers.get(store, []) for store in range(count)]
        stores["first_reader"], stores["last_reader"] = _stretches([len(group) for group in readers])

        run = np.zeros(1, RUN)
        run["until"], run["looped"] = settings.until, self._has_loop()
        ties = np.argsort(links["mover"], kind="stable").astype(np.uint32)
        net = Network(run, movers, stores, links, ties, new_pile(max(count, len(pumps))), new_pile(len(pumps)))
        return net, Timeline(
            event_list=new_event_list(len(pumps) + count),
            tape=tape.array(),
            streams=new_streams(settings.seed, replication, ((pump.owner, "modes") for pump in pumps)),
            meters=np.zeros((len(pumps), m.MOVER_COLUMNS)),
            seen=stores["level"].copy(),
            readers=np.array([reader for group in readers for reader in group], np.int64),
            instants=np.flatnonzero(movers["base"] == INSTANT).astype(np.int64),
            stale=new_pile(count),
            rushed=new_pile(count),
            leaving=new_pile(count),
        )

    def _has_loop(self) -> bool:
        """Say whether the links close a loop, whichever way they point: parallel machines make one."""
        parents = list(range(len(self.rooms) + len(self.pumps)))

        def root(node: int) -> int:
            while parents[node] != node:
                parents[node] = parents[parents[node]]
                node = parents[node]
            return node

        for index, pump in enumerate(self.pumps, len(self.rooms)):
            for store, _ in pump.flows:
                if root(store) == root(index):
                    return True
                parents[root(index)] = root(store)
        return False


def new_workspace(net: Network) -> Workspace:
    """The tableau is not filled in, so it takes memory only as far as it is used."""
    movers, stores = (min(len(items), MAX_REGION) if net.run["looped"][0] else 0 for items in (net.movers, net.stores))
    rows, columns = 2 * (movers + stores) + 2, 2 * movers + 2
    lists = [np.zeros(length, np.int64) for length in (len(net.movers), len(net.stores), rows, columns)]
    return Workspace(lists[0], lists[1], np.empty((rows, columns), order="F"), lists[2], lists[3])


def _pump(mover: Mover) -> Pump:
    takes = dict(mover.inputs)
    gives: dict[int, float] = {}
    for store, amount in (*mover.outputs, *mover.cards_on_start, *mover.cards_on_finish):
        if amount < takes.get(store, 0.0):  # Rework straight back only lessens what is taken.
            takes[store] -= amount
        else:
            gives[store] = gives.get(store, 0.0) + amount
    flows = [Link(store, -amount) for store, amount in takes.items()] + [Link(*item) for item in gives.items()]
    if isinstance(mover, Station):
        base = mover.k / mover.cycle if mover.cycle * FASTEST > 1 else INSTANT
        return Pump(mover, base, mover.control, mover.modes, flows)
    assert isinstance(mover, Terminal)
    return Pump(mover, INSTANT, 1.0, flows=flows) if is_unlimited(mover) else Pump(mover, 1.0, mover.rate, flows=flows)


def _stretches(lengths: list[int]) -> tuple[list[int], list[int]]:
    """Return where each of several lists starts and ends, when they are laid end to end."""
    ends = np.cumsum([0, *lengths]).tolist()
    return ends[:-1], ends[1:]
