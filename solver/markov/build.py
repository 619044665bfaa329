"""From a plain line's netlist to the kernels' tables: a record for each block, and a place for each number."""

import math

import numpy as np

from palette.values.modes import ALWAYS_UP
from palette.values.signals import levels_used, uses_time
from solver.engine import meters as m
from solver.kernels.records import Table, new_record
from solver.markov import records as r
from solver.markov.layout import MOVERS, Layout, signal_of, table_of, tangible_mode
from solver.markov.records import NONE, ZERO, Clocks, Ints, Tables
from solver.markov.states.phase_type import with_transfer
from solver.netlist.primitives import Mover, Netlist, Station, Terminal, whole


class LineLayout(Layout):
    """A plain line's ``tables`` and ``clocks``. After a live change, the states of ``before`` must fit in it."""

    def __init__(self, netlist: Netlist, max_phases: int, before: "LineLayout | None" = None) -> None:
        super().__init__(netlist, max_phases)
        if before:
            self.machines = list(map(max, self.machines, before.machines))
        self._queues: list[r.QueueRecord] = []

        read = {store for mover in self.movers for store in levels_used(signal_of(mover))}
        read |= {store for store, was in enumerate(before.tables.stores if before else ()) if was.waiting_at >= 0}
        stores = table_of(
            r.StoreRecord,
            [self._store(new_record(r.StoreRecord), index, index in read) for index in range(len(netlist.stores))],
        )
        movers = table_of(r.MoverRecord, [self._mover(index, mover) for index, mover in enumerate(self.movers)])
        self._tie_stores(stores, movers)
        self._queue_competitors(movers)
        links, queues = table_of(r.LinkRecord, self._links), table_of(r.QueueRecord, self._queues)
        modes, phases = table_of(r.ModeRecord, self._modes), table_of(r.PhaseRecord, self._phases)
        self.tables: Tables = Tables(stores, movers, links, queues, modes, np.array(self._indices, np.int32))
        self.stores = stores
        self.clocks = Clocks(phases, table_of(r.SwitchRecord, self._switches), self.tape.array())

    def start(self) -> Ints:
        """Return the state at time 0, before anything has moved, as the one row of an array."""
        rows = np.zeros((1, self.width), np.int32)
        for store, place in zip(self.netlist.stores, self.tables.stores["waiting_at"], strict=True):
            if place >= 0:
                rows[0, place] = whole(store.initial)
        for mover, record in zip(self.movers, self.tables.movers, strict=True):
            if isinstance(mover, Station):
                rows[0, record.mode_at] = tangible_mode(mover.modes, 0)
            elif record.unlimited and record.role == r.SOURCE:
                rows[0, record.unrouted_at] = 1
        return rows

    def _new_queue(self, length: int, is_idle: bool) -> int:
        self._queues.append(queue := new_record(r.QueueRecord))
        queue.first, queue.last, queue.is_idle = self._new_place(length + 1), self.width, is_idle
        return len(self._queues) - 1

    def _mover(self, index: int, mover: Mover) -> r.MoverRecord:
        signal, record = signal_of(mover), new_record(r.MoverRecord)
        record.unlimited, record.is_on, record.timed = signal == math.inf, signal != 0, uses_time(signal)
        record.held_at, record.unrouted_at, record.idle_queue = self._new_place(), self._new_place(), NONE
        record.signal = self.tape.signal(0.0 if record.unlimited else signal, mover)
        record.first_read, record.last_read = self._add_indices(sorted(levels_used(signal)))
        if isinstance(mover, Station):
            self._fill_station(record, mover)
        else:
            assert isinstance(mover, Terminal)
            self._fill_terminal(record, index, mover)
        record.first_mode = len(self._modes)
        record.mode_at = self._add_modes(mover, mover.modes if isinstance(mover, Station) else ALWAYS_UP)
        record.inputs = self._add_links(index, mover.inputs)
        record.outputs = self._add_links(index, mover.outputs, can_block=True)
        record.on_start = self._add_links(index, mover.cards_on_start)
        record.on_finish = self._add_links(index, mover.cards_on_finish)
        record.last_link = len(self._links)
        if isinstance(mover, Terminal) and mover.waits and not record.unlimited:
            backlogs = [link.blocked_at for link in self._links[record.outputs : record.on_start]] or [record.held_at]
            self.truncated.update(dict.fromkeys(map(int, backlogs), mover))
        return record

    def _fill_station(self, record: r.MoverRecord, station: Station) -> None:
        first, count = self._add_phases(station, "cycle time", with_transfer(station.te, station.transfer))
        record.role, record.k, record.first_phase, record.phases = r.STATION, station.k, first, count
        record.busy_at, record.phase_at, record.lost_counter = self._new_place(max(1, count)), ZERO, NONE
        if station.k > self.large:
            self.truncated[int(record.held_at)] = station

    def _fill_terminal(self, record: r.MoverRecord, index: int, terminal: Terminal) -> None:
        if not record.unlimited:
            record.first_phase, record.phases = self._add_phases(terminal, "time between arrivals", terminal.gap)
        record.role, record.k = r.DEMAND if terminal.inputs else r.SOURCE, 1
        record.busy_at, record.phase_at, record.lost_counter = (
            ZERO,
            self._new_place(),
            self._new_counter(MOVERS, index, m.LOST),
        )
        record.loses = not terminal.waits and not record.unlimited

    def _tie_stores(self, stores: Table[r.StoreRecord], movers: Table[r.MoverRecord]) -> None:
        """List each store's links. Where several lead in, the parts that are blocked on it stand in a queue."""
        givers: list[list[int]] = [[] for _ in stores]
        takers: list[list[int]] = [[] for _ in stores]
        for mover in movers:
            for link in range(mover.inputs, mover.on_start):
                (takers if link < mover.outputs else givers)[self._links[link].store].append(link)
        for store, into, out_of in zip(stores, givers, takers, strict=True):
            store.first_giver, store.last_giver = self._add_indices(into)
            store.first_taker, store.last_taker = self._add_indices(out_of)
            length = sum(self.machines[self._links[link].mover] for link in into)
            merges = len(into) > 1 and store.counter < 0
            store.blocked_queue = self._new_queue(length, is_idle=False) if merges else NONE

    def _queue_competitors(self, movers: Table[r.MoverRecord]) -> None:
        """Movers that share a store, directly or through an assembly, stand in one queue while idle."""
        group_of: dict[int, set[int]] = {}
        for takers in self.netlist.takers:
            competitors = {mover for mover, _ in takers if mover < len(self.movers)}
            if len(competitors) > 1:
                group = competitors.union(*(group_of.get(mover, ()) for mover in competitors))
                group_of.update(dict.fromkeys(group, group))
        for group in {min(group): group for group in group_of.values()}.values():
            queue = self._new_queue(sum(self.machines[mover] for mover in group), is_idle=True)
            for mover in group:
                movers[mover].idle_queue = queue
