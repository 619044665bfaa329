"""What plain lines and shops share: places in a state, counters, stores, modes and phase-type fits."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TypeVar

from palette.values.distributions import Duration
from palette.values.modes import ALWAYS_UP, Mode
from palette.values.signals import Signal
from solver.engine import meters as m
from solver.engine.notes import Kind, Note
from solver.kernels.records import Record, Table, new_record, new_table
from solver.kernels.tape import Tape
from solver.markov import records as r
from solver.markov.records import NONE, ZERO, Ints
from solver.markov.states.budget import is_open_ended, largest_untruncated
from solver.markov.states.phase_type import Phase, fit
from solver.netlist.primitives import Holds, Link, Mover, Netlist, Primitive, Station, Terminal, Valve, whole

_Row = TypeVar("_Row", bound=Record)
_Store = TypeVar("_Store", bound=r.StockRecord)

STORES, MOVERS, POOLS, PRODUCTS = range(4)  # The tables of meters.


class Layout(ABC):
    """Where each number is in a state, which is ``width`` numbers long. ``max_phases`` limits each phase-type fit."""

    stores: Table[r.StockRecord]
    is_shop = False

    def __init__(self, netlist: Netlist, max_phases: int) -> None:
        self.netlist, self.max_phases = netlist, max_phases
        self.movers: tuple[Mover, ...] = (*netlist.stations, *netlist.sources, *netlist.demands, *netlist.carriers)
        self.machines = [mover.k if isinstance(mover, Station) else 1 for mover in self.movers]
        self.notes: list[Note] = []
        self.exact = True  # Nothing had to be fitted or approximated.
        self.poor_fit = False
        self.large = largest_untruncated(netlist, max_phases)
        self.tape = Tape()
        self.width = ZERO + 1
        self.counted = [(MOVERS, index, m.TOTAL) for index in range(len(self.movers))]  # The meter of each counter.
        self.truncated: dict[int, Primitive] = {}  # The places of the numbers that need a bound, and their blocks.
        self._links: list[r.LinkRecord] = []
        self._phases: list[Phase] = []
        self._modes: list[r.ModeRecord] = []
        self._switches: list[r.SwitchRecord] = []
        self._indices: list[int] = []

    @property
    def row_width(self) -> int:
        """The numbers in a state."""
        return self.width

    @property
    def most_at_once(self) -> int:
        """The most parts that one move takes or gives."""
        return max(int(link.quantity) for link in self._links) if self._links else 1

    def keeps_order(self, store: int) -> bool:
        """Say whether all the parts in a store leave it in the order in which they came, if its discipline says so."""
        return True

    @abstractmethod
    def start(self) -> Ints:
        """Return the state at time 0, before anything has moved, as the one row of an array."""

    def _new_place(self, count: int = 1) -> int:
        self.width += count
        return self.width - count

    def _new_counter(self, table: int, row: int, *columns: int) -> int:
        """Add a counter for each of these meters, and return the first."""
        self.counted += [(table, row, column) for column in columns]
        return len(self.counted) - len(columns)

    def _add_indices(self, indices: Sequence[int]) -> tuple[int, int]:
        self._indices += indices
        return len(self._indices) - len(indices), len(self._indices)

    def _store(self, record: _Store, index: int, is_read: bool) -> _Store:
        """Fill in what every store has. A ground is part of the state only if a formula reads it."""
        store = self.netlist.stores[index]
        is_ground = store.holds is Holds.EXITS
        place = NONE if store.holds is Holds.LEVEL or (is_ground and not is_read) else self._new_place()
        if place >= 0 and (store.holds in (Holds.EXITS, Holds.CARDS) or is_open_ended(store, self.large)):
            self.truncated[place] = store
        count = "count" if store.holds is Holds.CARDS else "initial level"
        for what, amount in (("capacity", store.capacity), (count, store.initial)):
            if place >= 0 and amount - whole(amount) > 1e-9:
                self._approximate(store, f"its {what}, {amount:g}, is rounded down to {whole(amount):g}.")
        record.waiting_at, record.capacity = place, int(min(whole(store.capacity), r.ENDLESS))
        record.is_wip = store.holds is Holds.WIP
        record.counter = self._new_counter(STORES, index, m.LEVEL) if is_ground else NONE
        return record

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

    def _add_phases(self, mover: Primitive, what: str, duration: Duration) -> tuple[int, int]:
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
        if (note := Note.about(Kind.APPROXIMATION, [block], how)) not in self.notes:
            self.notes.append(note)


def signal_of(mover: Mover) -> Signal:
    """Return a station's control, a terminal's or a valve's rate, or 1."""
    if isinstance(mover, Station):
        return mover.control
    return mover.rate if isinstance(mover, Terminal | Valve) else 1.0


def tangible_mode(modes: Sequence[Mode], mode: int) -> int:
    """Follow the switches that take no time, to a mode in which time passes."""
    while instant := [switch.to for switch in modes[mode].switches if switch.after.mean == 0]:
        mode = instant[0]
    return mode


def table_of(record: type[_Row], rows: Sequence[_Row] | Sequence[Phase]) -> Table[_Row]:
    table = new_table(record, len(rows))
    for index, row in enumerate(rows):
        table[index] = row
    return table
