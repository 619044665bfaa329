"""The kernel's records: movers, stores and the links between them. ``State`` is the tuple of their tables.

Updates are lazy. A mover's or a store's meters and level stand at its own time ``since``, and are brought up to
date only when its rate changes.
"""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.flow.events.worklist import Worklist
from solver.flow.shop.records import (
    CarrierRecord,
    KindRecord,
    MachineRecord,
    NeedRecord,
    PoolRecord,
    SegmentRecord,
    StationRecord,
)
from solver.kernels.event_list import EventList
from solver.kernels.random import Streams
from solver.kernels.records import Index, Record, Table

Indices = NDArray[np.int64]

INT_ZERO = cast(int, np.int64(0))  # Starts a count. Given a literal 0, numba would compile each callee twice.

# The flags of a store's ``bound``: the constraints that it puts on its flows.
EMPTY = 1  # The outflow is at most the inflow.
FULL = 2  # The inflow is at most the outflow.
NO_OUTFLOW = 4  # It owes cards, or is empty in a loop that no material reaches.
NO_INFLOW = 8  # It holds more than it has room for.

# The values of a run's ``fault``: why it cannot go on.
NO_FAULT, ZERO_TIME_LOOP, CHATTERING, REGION_TOO_LARGE, OUT_OF_SEGMENTS = range(5)


class MoverRecord(Record):
    """A mover of fluid. Its capacity is ``nominal_rate`` × ``available`` × its mode's speed × ``signal_value``."""

    nominal_rate: float
    signal_value: float  # The present value of a station's control, or of a terminal's rate.
    capacity: float  # The rate at which it would go if no store held it back.
    rate: float
    busy: float  # The rate over the capacity, times ``available``.
    available: float  # The share of a station's machines that are staffed and have not failed.
    since: float

    time_due: float  # When the time clock next changes its mode.
    work_due: float  # When the work clock does, at the present busy share.
    signal_due: float  # When the signal is read again.
    due: float  # The earliest of these three: its time on the event list.
    work_left: float  # The busy time left on the work clock.

    planned: float  # The rate that it is about to take.

    first_link: Index  # Its links are listed in ``State.mover_links[first_link:end_link]``.
    end_link: Index
    modes_at: Index  # A place on the tape.
    signal_at: Index  # A place on the tape.
    mode: Index
    time_next: Index  # The mode to which the time clock leads.
    work_next: Index  # The mode to which the work clock leads.
    idle_meter: Index  # The meter that counts the time in which it is not busy.
    cause: Index  # The meter that names what limits ``planned``.
    column: Index  # Its variable in a region's linear program.
    priority: Index  # The stage of that program in which its fair share is raised; 0 is the first.
    watcher: Index  # The station or carrier that follows its rate, counted from 1, or 0.

    smooth: bool  # Its signal varies continuously.
    loses: bool  # What it cannot move counts as lost.
    in_region: bool  # It is listed in ``State.region_movers``.

    signal_step: float  # The length of a smooth signal's last step.
    signal_peak: float  # A smooth signal's greatest value so far.
    staffed: float  # The share of a station's machines that its table for k allows.
    lump: float  # What it has moved in no time, and its watcher has not yet seen.
    limit: float  # The number of arrivals after which a source stops.
    arrived: float  # With a limit, its arrivals up to ``counted``.
    counted: float


class StoreRecord(Record):
    room: float  # Its capacity, less the places on its machines.
    floor: float  # The level at which it is empty: 0, or -inf if it only counts what a carrier holds.
    level: float
    net_flow: float
    since: float
    target: float  # The next level at which something happens: a bound, or one at which a formula reads it again.
    due: float  # When it reaches the target: its time on the event list.

    level_area: float  # The integral of the level.
    time_empty: float
    time_full: float

    first_link: Index  # Its links are ``State.links[first_link:end_link]``: its takers', and then its givers'.
    first_giver: Index
    end_link: Index
    first_reader: Index  # The movers whose formulas read it are ``State.readers[first_reader:end_reader]``.
    end_reader: Index
    bound: Index  # The flags of its active constraints.

    in_region: bool  # It is listed in ``State.region_stores``.
    rations: bool  # In the last sweep, several movers shared a flow too small for them all.
    spills: bool  # What is not taken at once is gone, as the free places that pass a belt's entry are.


class LinkRecord(Record):
    """A mover takes from a store, or gives to it."""

    amount: float  # For each unit that the mover moves.
    request: float  # The rate at which the mover would go but for this store.
    limit: float  # The greatest rate that this store allows it.
    store: Index
    mover: Index
    gives: bool


class RunRecord(Record):
    now: float
    until: float
    effort: float  # The work done in this call of the kernel, in units of about one event.
    events: float
    repairs: float  # How many the pools have begun.
    fault: Index
    faulty_item: Index  # The mover or store at fault, numbered as on the event list.
    has_loop: bool  # The links close a loop, whichever way they point.
    instant_transfer: bool  # Some rate may be above ``INSTANT_THRESHOLD``.


class State(NamedTuple):
    """All the tables of one run."""

    run: Table[RunRecord]  # One row.
    movers: Table[MoverRecord]
    stores: Table[StoreRecord]
    links: Table[LinkRecord]  # In the order of their stores.
    mover_links: NDArray[np.uint32]  # The rows of ``links``, in the order of their movers.
    readers: Indices  # The movers whose formulas read a level, in the order of the stores that they read.
    instant_movers: Indices  # The movers that take no time.

    event_list: EventList  # ``events.items`` gives the order of its items.
    tape: Floats
    streams: Streams  # One for each mover, and then for each machine.
    meters: Floats  # A row for each mover.
    sampled_levels: Floats  # The levels as formulas last read them.

    dirty_limits: Worklist  # The stores whose links' limits are out of date.
    dirty_rates: Worklist  # The movers whose rates are out of date.
    dirty_flows: Worklist  # The stores whose net flows are out of date.
    transferring: Worklist  # The stores that an instant transfer fills or drains.
    leaving_bound: Worklist  # The stores that are about to be neither empty nor full.

    # A shop's tables, which on a plain line have no rows.
    stations: Table[StationRecord]
    machines: Table[MachineRecord]
    kinds: Table[KindRecord]
    clocks: Floats
    needs: Table[NeedRecord]
    pools: Table[PoolRecord]
    carriers: Table[CarrierRecord]
    segments: Table[SegmentRecord]
    dirty_watchers: Worklist  # The stations, and then the carriers, whose movers' rates have been set.

    # Working space for a network with loops.
    maybe_fed: Worklist  # The movers to visit in the search for the stores that material can reach.
    region_movers: Indices
    region_stores: Indices
    tableau: Floats
    basic: Indices  # The variable of each row of the tableau.
    nonbasic: Indices  # The variable of each column.
