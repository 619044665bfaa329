"""From a netlist to the kernels' tables: a record for each block, and a place in the state for each number."""

import math
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from palette.values.distributions import Duration
from palette.values.modes import ALWAYS_UP, Mode
from palette.values.signals import Signal, levels_used, uses_time
from solver.engine.notes import Kind, Note
from solver.kernels.records import Record, Table, new_record, new_table
from solver.kernels.tape import Tape
from solver.markov import records as r
from solver.markov.records import NONE, ZERO, Clocks, Ints, Tables
from solver.markov.states.budget import is_open_ended, largest_untruncated
from solver.markov.states.phase_type import Phase, fit, with_transfer
from solver.netlist.primitives import Holds, Link, Mover, Netlist, Primitive, Station, Terminal, Valve, whole

_Row = TypeVar("_Row", bound=Record)


class Layout:
    """A line's ``tables`` and ``clocks``, and the layout of its state, which is ``width`` numbers long.

    ``max_phases`` limits each phase-type fit. After a live change, the states of ``before`` must fit in this layout.
    """

    def __init__(self, netlist: Netlist, max_phases: int, before: "Layout | None" = None) -> None:
        self.netlist, self.max_phases = netlist, max_phases
        self.movers: tuple[Station | Terminal, ...] = (*netlist.stations, *netlist.sources, *netlist.demands)
        self.machines = [mover.k if isinstance(mover, Station) else 1 for mover in self.movers]
        self.notes: list[Note] = []
        self.exact = True  # No duration had to be fitted.
        self.poor_fit = False
        self.large = largest_untruncated(netlist, max_phases)
        self.tape = Tape()
        self.width = ZERO + 1
        self.counters = len(self.movers)
        self.truncated: dict[int, Primitive] = {}  # The places of the numbers that need a bound, and their blocks.
        if before:
            self.machines = list(map(max, self.machines, before.machines))
        self._links: list[r.LinkRecord] = []
        self._queues: list[r.QueueRecord] = []
        self._phases: list[Phase] = []
        self._modes: list[r.ModeRecord] = []
        self._switches: list[r.SwitchRecord] = []
        self._indices: list[int] = []

        # A ground is part of the state only if a formula reads it.
        read = {store for mover in self.movers for store in levels_used(signal_of(mover))}
        read |= {store for store, was in enumerate(before.tables.stores if before else ()) if was.waiting_at >= 0}
        stores = _table(r.StoreRecord, [self._store(index, index in read) for index in range(len(netlist.stores))])
        movers = _table(r.MoverRecord, [self._mover(index, mover) for index, mover in enumerate(self.movers)])
        self._tie_stores(stores, movers)
        self._queue_competitors(movers)
        links, queues = _table(r.LinkRecord, self._links), _table(r.QueueRecord, self._queues)
        modes, phases = _table(r.ModeRecord, self._modes), _table(r.PhaseRecord, self._phases)
        self.tables: Tables = Tables(stores, movers, links, queues, modes, np.array(self._indices, np.int32))
        self.clocks = Clocks(phases, _table(r.SwitchRecord, self._switches), self.tape.array())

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

    def _new_place(self, count: int = 1) -> int:
        self.width += count
        return self.width - count

    def _new_counter(self) -> int:
        self.counters += 1
        return self.counters - 1

    def _new_queue(self, length: int, is_idle: bool) -> int:
        self._queues.append(queue := new_record(r.QueueRecord))
        queue.first, queue.last, queue.is_idle = self._new_place(length + 1), self.width, is_idle
        return len(self._queues) - 1

    def _add_indices(self, indices: Sequence[int]) -> tuple[int, int]:
        self._indices += indices
        return len(self._indices) - len(indices), len(self._indices)

    def _store(self, index: int, is_read: bool) -> r.StoreRecord:
        store, record = self.netlist.stores[index], new_record(r.StoreRecord)
        is_ground = store.holds is Holds.EXITS
        place = NONE if store.holds is Holds.LEVEL or (is_ground and not is_read) else self._new_place()
        if place >= 0 and (store.holds in (Holds.EXITS, Holds.CARDS) or is_open_ended(store, self.large)):
            self.truncated[place] = store
        count = "count" if store.holds is Holds.CARDS else "initial level"
        for what, amount in (("capacity", store.capacity), (count, store.initial)):
            if place >= 0 and amount - whole(amount) > 1e-9:
                self._approximate(store, f"its {what}, {amount:g}, is rounded down to {whole(amount):g}.")
        record.waiting_at, record.capacity = place, int(min(whole(store.capacity), r.ENDLESS))
        record.is_wip, record.counter = store.holds is Holds.WIP, self._new_counter() if is_ground else NONE
        return record

    def _mover(self, index: int, mover: Station | Terminal) -> r.MoverRecord:
        signal, record = signal_of(mover), new_record(r.MoverRecord)
        record.unlimited, record.is_on, record.timed = signal == math.inf, signal != 0, uses_time(signal)
        record.held_at, record.unrouted_at, record.idle_queue = self._new_place(), self._new_place(), NONE
        record.signal = self.tape.signal(0.0 if record.unlimited else signal, mover)
        record.first_read, record.last_read = self._add_indices(sorted(levels_used(signal)))
        if isinstance(mover, Station):
            self._fill_station(record, mover)
        else:
            self._fill_terminal(record, mover)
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

    def _fill_terminal(self, record: r.MoverRecord, terminal: Terminal) -> None:
        if not record.unlimited:
            record.first_phase, record.phases = self._add_phases(terminal, "time between arrivals", terminal.gap)
        record.role, record.k = r.DEMAND if terminal.inputs else r.SOURCE, 1
        record.busy_at, record.phase_at, record.lost_counter = ZERO, self._new_place(), self._new_counter()
        record.loses = not terminal.waits and not record.unlimited

    def _add_links(self, mover: int, links: Sequence[Link], can_block: bool = False) -> int:
        """Return the row of the first."""
        for store, amount in links:
            self._links.append(link := new_record(r.LinkRecord))
            link.mover, link.store, link.quantity, link.share = mover, store, round(amount), amount
            link.blocked_at = self._new_place() if can_block else NONE
        return len(self._links) - len(links)

    def _add_modes(self, mover: Mover, modes: Sequence[Mode]) -> int:
        """Return the place of the mode in the state."""
        for mode in modes:
            self._modes.append(record := new_record(r.ModeRecord))
            record.speed, record.first_switch = mode.speed, len(self._switches)
            for switch in mode.switches:
                self._switches.append(row := new_record(r.SwitchRecord))
                what = f"time from {mode.name} to {modes[switch.to].name}"
                row.first_phase, _ = self._add_phases(mover, what, switch.after)
                row.to, row.on_work = tangible_mode(modes, switch.to), switch.on_work
            record.last_switch = len(self._switches)
        if modes == ALWAYS_UP:
            return ZERO
        return self._new_place(1 + max(len(mode.switches) for mode in modes))

    def _add_phases(self, mover: Mover, what: str, duration: Duration) -> tuple[int, int]:
        """Fit a duration, with a note unless the fit is exact. Return its first phase, and how many it has."""
        phases, cv, exact = fit(duration, self.max_phases)
        if not exact:
            self.exact = False
            shape = "an exponential time" if len(phases) == 1 else f"{len(phases)} exponential phases"
            match = f"and cv ({cv:.3g})" if math.isclose(cv, duration.cv, rel_tol=1e-5) else ""
            self.poor_fit |= not match
            match = match or f"but a cv of {cv:.3g} for {duration.cv:.3g}, which overstates queues"
            self._approximate(mover, f"its {what} has a phase-type fit: {shape}, with the same mean {match}.")
        self._phases += phases
        return len(self._phases) - len(phases), len(phases)

    def _approximate(self, block: Primitive, how: str) -> None:
        self.notes.append(Note.about(Kind.APPROXIMATION, [block], how))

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


def signal_of(mover: Mover) -> Signal:
    """Return a station's control, or any other mover's rate."""
    assert isinstance(mover, Station | Terminal | Valve)
    return mover.control if isinstance(mover, Station) else mover.rate


def tangible_mode(modes: Sequence[Mode], mode: int) -> int:
    """Follow the switches that take no time, to a mode in which time passes."""
    while instant := [switch.to for switch in modes[mode].switches if switch.after.mean == 0]:
        mode = instant[0]
    return mode


def _table(record: type[_Row], rows: Sequence[_Row] | Sequence[Phase]) -> Table[_Row]:
    table = new_table(record, len(rows))
    for index, row in enumerate(rows):
        table[index] = row
    return table
