"""The records that describe a line to the kernels.

A state of the chain is a row of whole numbers. A field that ends in ``_at`` is a place in that row. A pair of fields
``first_x`` and ``last_x`` is a range of rows in another table, without the last.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.kernels.records import Record, Table

Ints = NDArray[np.int32]

ENDLESS = 2**30
NONE = -1  # In place of a place, a counter or a queue.
PASSING = 0  # The place that holds 1 + the link of an arrival or order that is lost unless it is served at once.
ZERO = 1  # A place that always holds 0. A mover has it for each number that it does not need.
STATION, SOURCE, DEMAND = range(3)


class StockRecord(Record):
    """What a store has, on a plain line and in a shop alike."""

    waiting_at: int  # NONE for a level, and for a ground that no formula reads.
    capacity: int
    is_wip: bool  # Its level includes the parts on the machines that it feeds.
    counter: int  # Of the parts that a ground receives.


class StoreRecord(StockRecord):
    blocked_queue: int  # Where several links lead in: 1 + the link of each part that is blocked on the store.
    first_giver: int  # In ``Tables.indices``, the links that lead in.
    last_giver: int
    first_taker: int  # In ``Tables.indices``, the links that lead out.
    last_taker: int


class MoverRecord(Record):
    """Its links are in four ranges, each of which ends where the next begins, from ``inputs`` to ``last_link``."""

    role: int  # STATION, SOURCE or DEMAND.
    k: int
    is_on: bool  # Its rate or control is not the constant 0.
    unlimited: bool
    loses: bool  # An arrival or an order that cannot be served at once is lost.
    timed: bool  # Its rate or control depends on time.
    held_at: int  # What it has taken in and not passed on: parts, or a demand's orders.
    unrouted_at: int  # The parts that are done, or have arrived, and have no output link yet.
    busy_at: int  # From here, the number of a station's machines in each phase.
    phase_at: int  # The phase of a terminal's time between arrivals.
    mode_at: int  # The mode, and after it the phase of each of the mode's switches.
    first_phase: int
    phases: int
    first_mode: int
    idle_queue: int  # Where movers compete for a store: 1 + the mover of each idle machine.
    lost_counter: int
    inputs: int
    outputs: int
    on_start: int  # The cards that it returns when a part starts.
    on_finish: int  # The cards that it returns when a part leaves.
    last_link: int
    signal: int  # The place of its rate or control on the tape.
    first_read: int  # In ``Tables.indices``, the stores that the signal reads.
    last_read: int


class LinkRecord(Record):
    mover: int
    store: int
    quantity: int  # The parts or cards that move at a time.
    share: float  # The probability that a part takes this output.
    blocked_at: int  # The parts that wait to leave by this output. A source's backlog is counted here.


class QueueRecord(Record):
    """A range of places in the state that lists who waits, the longest first, and is padded with zeros.

    A source's backlog has one entry, however long it is.
    """

    first: int
    last: int
    is_idle: bool  # It lists idle machines, and not blocked parts.


class PhaseRecord(Record):
    rate: float
    exit: float  # The probability that the duration ends with this phase.


class ModeRecord(Record):
    speed: float
    first_switch: int
    last_switch: int


class SwitchRecord(Record):
    to: int
    on_work: bool  # Its clock runs only while machines work.
    first_phase: int


class Tables(NamedTuple):
    """What the immediate moves need to know of a line."""

    stores: Table[StoreRecord]
    movers: Table[MoverRecord]
    links: Table[LinkRecord]
    queues: Table[QueueRecord]
    modes: Table[ModeRecord]
    indices: Ints


class Clocks(NamedTuple):
    """What the timed transitions need beside the ``Tables``."""

    phases: Table[PhaseRecord]
    switches: Table[SwitchRecord]
    tape: Floats


class Instant(NamedTuple):
    """A state while an event works on it."""

    state: Ints
    counts: Ints  # What each mover has passed and lost, and each ground has received.
    earlier: Ints  # How many in each queue were there before this instant.
