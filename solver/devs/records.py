"""The line's state, as tables of records, so that no diagram needs a compilation of its own.

Counts of parts are floats, which are exact far beyond any run and let a capacity be infinite. A ``complex`` field
is a time or an amount of work in twice the usual precision: see ``kernel.compensated_time``.
"""

from collections.abc import Callable
from typing import Annotated, NamedTuple, cast

import numpy as np

from solver.engine.meters import MOVER_COLUMNS, STORE_COLUMNS, Floats
from solver.kernels.event_list import EventList
from solver.kernels.random import Streams
from solver.kernels.records import Byte, Index, Record, Table

MAX_EVENTS_AT_ONCE = 2_000_000
MAX_TIMED_PARTS = 500_000  # Beyond this many waiting parts, neighbours share one time of entry.
LOG_LENGTH = 1 << 17
DOUBLINGS = 48  # A histogram covers times down to the longest over 2 to this power.
TIME_BINS = DOUBLINGS * 128
UNFILED_TIMES = 128
MAX_BARS = 1 << 15  # Of the timeline.
LANES = 50  # The machines of a station, or operators of a pool, that the timeline shows.
TERMS = 14  # Of the series for a smooth signal.
UNLIMITED = 1e12  # What an unlimited source offers, and an unlimited demand asks for.

# A helper is compiled anew for each type of integer that it is given, so callers convert to one.
as_int = cast(Callable[[int], int], np.int64)
as_index = cast(Callable[[int], Index], np.uint32)
as_byte = cast(Callable[[int], Byte], np.uint8)
NONE = as_index(0xFFFFFFFF)  # No row: it ends a list of movers, stores, links or drawn models.

STATION, SOURCE, DEMAND, DELAY, CONVEYOR = range(5)  # Kinds of mover.
BUFFER, CAPACITOR, CARDS, GROUND = range(4)  # Kinds of store.
WORKING, DOWN, OFF = range(3)  # A mover's condition.
NO_FAULT, ZERO_TIME_LOOP, NEGATIVE_LIFETIME, NEVER_EMPTY = range(4)  # Why the kernel gave up.


class MoverValues(Record):
    """What the netlist says of a mover. A live change writes these again, and leaves the rest."""

    number: Index
    kind: Byte
    in_shop: bool
    remembers: bool  # Each of its machines has a record of its own, which only a shop's can have.
    unlimited: bool
    waits: bool  # An arrival or an order that cannot be served waits, and is not lost.
    competes: bool  # It shares a store with another taker, so who has asked longest matters.
    smooth: bool  # Its signal, which is its rate or its control, varies between jumps.
    direct: bool  # Nothing competes with it, and it can take the short way: see ``handover``.
    inlet: Index  # The store of its first input,
    outlet: Index  # and that of its output if it has only one.
    assembles: bool
    on_capacitor: bool  # A capacitor counts the parts on its machines.
    coupled: bool  # It is a feed or a tap of a drawn model: see ``network``.
    uses_time: bool  # Its signal depends on the time.
    jumps_move: bool  # When its signal jumps depends on a level.
    inputs: Index  # Its links run from each of these five to the next.
    outputs: Index
    cards_on_start: Index
    cards_on_finish: Index
    links_end: Index
    request_node: Index  # Stands for it in a heap of takers.
    idle_machines: Index  # The list of them, the longest idle first. It is kept only if the station competes.
    port: Index  # The number of its first port.
    duration: Index  # These three are places on the tape.
    signal: Index
    modes: Index
    k: float
    one_in_k: float
    transfer: float


class Mover(MoverValues):
    """A station, a terminal or a carrier. A *job* is a part in work, or the wait for the next arrival or order."""

    requests: float  # How many times it is waiting to take: once for each idle machine, or each open order.
    busy: float  # Machines at work.
    blocked: float  # Machines that hold a finished part.
    requested_at: float  # When its oldest request was made.
    jobs: Index  # The heap of jobs, by the ``work`` at which each is done.
    new_jobs: Index  # Those begun in this round, whose work is still to be drawn.
    next_updated: Index
    next_ready: Index
    updated: bool  # It is on the list of updated movers.
    requesting: bool  # It is ready to take, or on a wait list.
    speed_stale: bool
    new_mode: bool  # Its mode's clocks have to be drawn.
    condition: Byte
    speed: float
    work: complex  # What one machine would have done by ``worked_at``.
    worked_at: complex
    job_due: complex  # When the next job is done.
    next_event: complex  # The earliest of ``job_due``, ``switch_at`` and ``review_at``.
    switch_at: complex  # When its mode ends.
    review_at: float  # Until when ``speed`` holds.
    work_clock: complex  # The busy time that is left before ``work_clock_mode``.
    metered_at: float
    moved_at: float  # When it last moved a part.
    last_event: int  # The number of its last event.
    meters: Annotated[Floats, MOVER_COLUMNS]
    mode: Index
    next_mode: Index
    time_clock_mode: Index
    work_clock_mode: Index
    time_clock: complex  # When ``time_clock_mode`` is due.
    mode_entered: complex
    backlog: float  # Arrivals that wait outside a source.
    gate: float  # The factor that a drawn model has put on its speed.
    unsent: float  # Parts that a tap has taken in this round,
    unsent_product: Index  # and their product.
    lanes: Index  # How many of its machines the timeline shows.
    failed: bool  # These are for a shop: a failure has stopped all its machines,
    repairing: bool  # and the repair is under way.
    held: float  # The parts on it.
    occupied: float  # Machines that have a job.
    setting_up: float
    unstaffed: float  # Machines whose job waits for operators.
    asking: float  # Idle machines that could take a part if they had operators.
    down: float  # Machines that have failed singly.
    reviewed_at: float  # When its signal was last read.
    jump_at: float  # When its signal next jumps.
    scale: float  # The mode's speed times the gate.
    stride: float  # These three are for a smooth signal: the length of a stretch,
    peak: float  # the highest value seen,
    series: Annotated[Floats, TERMS]  # and the Chebyshev series of its integral over the stretch.


class StoreValues(Record):
    """What the netlist says of a store. A live change writes these again, and leaves the rest."""

    number: Index
    kind: Byte
    watched: bool  # A formula, a drawn model or the log reads its level.
    parts: Index  # The queue of parts that wait in it.
    offers: Index  # The queue of those that wait to get in.
    wait_lists: Index
    wait_lists_end: Index
    readers: Index  # Links to the movers whose formulas read it.
    readers_end: Index
    port: Index
    direct: bool  # It is a ground, or its only ``taker`` is a direct one.
    taker: Index
    scrap: bool
    bins: Index  # The first of the histogram of its waits.
    capacity: float
    target: float


class Store(StoreValues):
    """A buffer, a capacitor, cards or a ground."""

    level: float  # What counts against the capacity.
    waiting: float  # The parts in ``parts``, or the free cards.
    offered: float  # The parts in ``offers``.
    wanted: float  # What a taker is about to have, whatever the capacity.
    published: float  # The level that it last made known.
    owed: float  # Cards that were withdrawn while in use.
    metered_at: float
    next_dirty: Index
    next_changed: Index
    dirty: bool
    changed: bool
    meters: Annotated[Floats, STORE_COLUMNS]


class Link(Record):
    """A mover's tie to a store: an input, an output, cards that it returns, or a level that it reads."""

    number: Index
    mover: Index
    store: Index
    wait_list: Index  # Of an input: where its mover waits for parts.
    offer_node: Index  # Of a source's output: stands for the arrivals that wait on it.
    next_pending: Index
    quantity: float  # Parts or cards at a time.
    cumulative_share: float  # Of an output: the sum of the shares up to its own.
    pending: float  # Arrivals or orders of this instant, which are lost if they still wait at its end.


class WaitList(Record):
    """The takers that wait for one quantity from one store."""

    quantity: float
    takers: Index  # A heap, with the oldest request on top.


class Node(Record):
    """A cell of a linked list or a heap, which stands for ``count`` things alike.

    It stands for     key               value              owner
    a job             work when done    time of entry      its mover
    waiting parts     time of joining   time of entry      the mover that had them last
    idle machines     -                 time of going idle -
    a taker           time of request   -                  that mover
    a message         -                 what was sent      its route
    """

    key: complex  # Its order in a heap.
    value: float  # What it carries.
    count: float
    next: Index  # Its two neighbours in a list, or its two children in a heap.
    back: Index
    owner: Index


class Simulator(Record):
    """The variables that the whole run has only one of."""

    now: complex
    instant_end: float  # The last time that is still this instant.
    tolerance: float  # Times that differ by less than this share are one instant.
    until: float  # The length of the run, or a guess at it.
    horizon: float  # The run ends by this time, which is that of a histogram's first bin.
    events: int
    event_limit: int  # The count of events at which this instant is taken for a loop that takes no time.
    hidden_events: int  # Those of the events that Step passes over, such as renewing an integration.

    free: Index  # The first free node of the pool.
    spare: int  # Nodes left before waiting parts have to share them.

    # The heads of the work lists: see ``kernel.work_lists``.
    updated: Index  # Movers that need a new time advance.
    dirty: Index  # Stores that may have room or parts for those who wait.
    ready: Index  # Takers that try for parts next.
    competing: Index  # The heap of takers that try after those, the oldest request first.
    changed: Index  # Watched stores whose level may have changed.
    pending: Index  # Links with arrivals or orders that may be lost.
    active: Index  # Drawn models that have a transition to make.
    deferred: Index  # Drawn models that let this instant's input go first.

    next_input: int  # The first input event that is still to come.
    reinitialise: bool  # The next instant is at ``now``, and looks at every block.
    paused: bool  # It has stopped within an instant, for larger tables.
    emptied: bool
    merged: bool  # Some waiting parts have had to share a node.
    logging: bool
    fault: Byte
    faulty_model: Index
    logged: int
    charted: int
    last_exit: float  # When the last good part left.
    coarse_bits: int  # What a time loses to give its bin, in all histograms but ``exits``.
    last_bin: int
    unfiled: Index
    times: Annotated[Floats, (UNFILED_TIMES, 3)]  # The histogram, time and count of those that are not in ``bins`` yet.
    exits: Annotated[Floats, (TIME_BINS, 2)]  # The count and the sum of the times in the system, by bin.
    log: Annotated[Floats, (LOG_LENGTH, 3)]  # A ring of time, port and value.
    bars: Annotated[Floats, (MAX_BARS, 6)]  # A ring of lane, start, end, activity, product and mover.


class Lane(Record):
    """A machine or an operator in the timeline."""

    holder: Index  # The job that has it.
    activity: Byte  # What that job does.
    shown: Byte  # These four are its open bar.
    product: int
    mover: Index
    start: float


Nodes = Table[Node]


class State(NamedTuple):
    """All that the line's blocks work on. A shop's records extend these: see ``shop.records``.

    The event list's items are the movers, then the drawn models, the list of input events, and a shop's timers.
    ``levels`` is what formulas read. ``bins`` has a count and a sum in each row. Only a watched run has ``lanes``.
    """

    sim: Simulator
    event_list: EventList
    movers: Table[Mover]
    stores: Table[Store]
    links: Table[Link]
    wait_lists: Table[WaitList]
    nodes: Nodes
    tape: Floats
    streams: Streams
    levels: Floats
    bins: Floats
    lanes: Table[Lane]
