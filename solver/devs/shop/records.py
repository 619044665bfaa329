"""The part model: parts, the jobs that work on them, and the machines, queues and operators that they meet.

The compiler has lowered routes to classes of part. Here a class in a store is a ``Queue``, what a mover does with it a
``Task``, and where it can go next a ``Way``. A live change writes the ``Values`` records again, and replaces the tables
whose records only have values.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.devs.records import Lane, Node, Simulator
from solver.devs.shop.blocks import ShopLink, ShopMover, ShopStore
from solver.engine.meters import PRODUCT_COLUMNS, Floats
from solver.kernels.random import Streams
from solver.kernels.records import Byte, Index, Record, Table

TIME_CLOCK, WORK_CLOCK, PARTS_CLOCK = range(3)


class Part(Node):
    """A node that stands for ``count`` parts alike, which entered the line at the time ``value``.

    Timers and tickets are such nodes too. In a tree, nodes are in order of ``key``, ``since`` and ``turn``.
    """

    parent: Index  # In a tree, or else 0.
    queue: Index  # Its class, in the store that it is in, is offered to, or was last in.
    task: Index
    way: Index  # The way that it has picked, until it is let in.
    holder: Index  # Its job. For a timer, the job or the part that it times.
    timer: Index  # That of its patience, or 0.
    since: float  # When it joined its queue, or was offered.
    turn: int  # Its place among all who ever joined something.
    weight: float  # The sum of the counts in its subtree.
    due: float
    left: float  # If it was interrupted, its work left over the mean; or else negative.


class Job(Record):
    """A part or a batch on a machine or in a delay, or a repair."""

    number: Index
    mover: Index
    machine: Index  # ``NONE`` where machines are only counted.
    task: Index  # That of its first part.
    node: Index  # Its first part, which stands for it in a tree.
    others: Index  # The chain of the rest of its batch. Of a free job, the next free one.
    setup: Index  # The place of its set-up time.
    phase: Byte  # ``BLOCKED`` once its cycle is over.
    activity: Byte
    working: bool  # Its phase is under way, and it has the operators.
    units: float  # The parts taken, whose cards and places it still holds.
    leaving: float  # The finished parts that have still to leave.
    left: float  # The work left in its phase, while it is not working.
    resumes: float  # The ``left`` of a part that had been interrupted.
    run: float  # The mean of its run, when that was drawn.
    asked: float  # When it asked for operators.
    turn: int
    served: int  # The turn at which it got its operators.
    place: int  # The turn that its first part had in its queue.


class MachineValues(Record):
    number: Index
    mover: Index
    place: Index  # Among its station's machines, from 0.
    next: Index
    clocks: Index  # One for each kind of failure.
    stands_for_all: bool


class Machine(MachineValues):
    """A machine that remembers its family or fails alone; or all of a station's machines, which fail together."""

    started: bool
    draws_clocks: bool
    off: bool
    down: bool
    shown: Byte
    node: Index  # Stands for it among the idle machines, or those that are off.
    family: Index
    job: Index
    repair: Index  # A job, whose node is also the timer of the next failure.
    failure: Index  # The kind that it is down with, from 0.
    wear: float  # The rate at which its work clocks run down.
    timed_at: complex


class QueueValues(Record):
    number: Index
    store: Index
    product: Index
    family: Index
    priority: float
    joins: Index  # The queue in which its parts wait. Classes that nothing tells apart share one.
    rejoins: Index  # That for its interrupted parts.
    interrupted: bool
    in_tree: bool  # ``parts`` is a tree, and not a list.
    parts: Index
    patience: Index
    gave_up: Index  # The queue to which its parts go then.


class Queue(QueueValues):
    """A class of part in a store."""

    next_active: Index
    eligible: bool  # The taker that is choosing could have its parts.
    tied: float  # How many of them are level with the best.
    waiting: float
    offered: float
    of_class: float  # Those of its own class in the store, whichever queue they have joined.


class TaskValues(Record):
    number: Index
    mover: Index
    product: Index
    becomes: Index
    family: Index
    priority: float
    time: Index  # These four are places on the tape.
    setup: Index
    load: Index
    unload: Index
    time_mean: float  # Rounded so that equal means tie.
    run: float  # The mean run, with the transfer.
    setup_mean: float
    good: float
    rework: Index  # A way, whose share is the probability.
    ways: Index
    ways_end: Index
    next_queue: Index  # If it has only one way, where that ends; or else ``NONE``.
    next_store: Index
    rota: Index  # The task that keeps the turn for all of the mover's that have the same ways.
    deliberates: bool  # Which ways are open depends on the state of the shop.
    undecided: Index  # The list of its parts that wait for a way to open.


class Task(TaskValues):
    """What a mover does with a class of part. Row 0 is for the parts that an assembly only uses up."""

    listed: bool
    next_undecided: Index
    next_way: Index  # Whose turn it is, from 0.
    total: float


class Way(Record):
    queue: Index
    link: Index  # Of a source: where its arrivals wait.
    condition: Index
    open: bool
    share: float


class ConditionValues(Record):
    number: Index
    mover: Index
    formula: Index
    reads: Index  # Links to the stores whose levels it reads. The ``quantity`` of each is the level last read.
    reads_end: Index
    uses_time: bool
    jumps_move: bool
    timer: Index


class Condition(ConditionValues):
    """The ``when`` of a wire."""

    timed: bool
    jump_at: float
    jumped_at: float


class Changeover(Record):
    """A station's rows are in order of ``pair``, which is made of the two families."""

    pair: int
    time: Index
    time_mean: float


class Failure(Record):
    clock: Byte
    between: Index
    repair: Index


class Crew(Record):
    """The operators that a mover needs for one phase."""

    needs: Index
    needs_end: Index
    rank: float
    waiting: Index  # The tree of the jobs that wait for it.


class Need(Record):
    pool: Index
    quantity: float


class PoolValues(Record):
    number: Index
    shifts: Index  # The place of its count.
    pauses: bool
    users: Index  # Rows of ``members``, which are the movers that need it.
    users_end: Index
    timer: Index
    port: Index
    first_lane: int
    lanes: int


class Pool(PoolValues):
    """Operators."""

    count: float
    at_work: float
    metered_at: float
    at_work_area: float
    on_duty_area: float


class Choice(Record):
    """An entry of a terminal's mix, sequence or order list."""

    product: Index
    task: Index
    cumulative_share: float
    time: float
    quantity: float
    due: float


class ProductValues(Record):
    allowed: float
    bins: Index  # The first of the histogram of its times in the system.


class Product(ProductValues):
    metered_at: float
    meters: Annotated[Floats, PRODUCT_COLUMNS]


class Tally(Record):
    """The parts of one family that a batch could have."""

    count: float
    oldest: float
    ready: bool


class ShopSimulator(Simulator):
    """The variables that a whole shop has only one of."""

    started: bool
    turn: int
    timer_item: int
    reserve: int  # The most nodes that one step can need.
    free_job: Index
    spare_jobs: int

    timers: Index  # These five are trees: the timers that are set,
    due: Index  # those of this instant, by kind,
    staying: Index  # jobs whose operators may stay on for the next phase,
    tickets: Index  # movers that can be served,
    scratch: Index  # and one that is empty between uses.
    done: Index  # The lists of the finished parts, and of the arrivals, that have still to pick a way.
    arrived: Index
    woken: Index  # The heads of three chains: movers that may be able to do something,
    undecided: Index  # tasks with parts that wait for a way,
    losing: Index  # and terminals.

    until_empty: bool
    has_feeds: bool
    has_patience: bool
    impatient: float  # Parts that may give up.
    witness: Index  # The mover that last showed that the shop had not emptied.
    entries_and_exits: float
    seen_entries_and_exits: float
    progress_event: int  # The count of events when that last changed.


class Shop(NamedTuple):
    """All that a shop's blocks work on. The first nine are those of ``State``."""

    sim: ShopSimulator
    movers: Table[ShopMover]
    stores: Table[ShopStore]
    links: Table[ShopLink]
    parts: Table[Part]
    tape: Floats
    streams: Streams
    bins: Floats
    lanes: Table[Lane]
    jobs: Table[Job]
    machines: Table[Machine]
    clocks: Floats  # What is left on each clock of a failure.
    queues: Table[Queue]
    tasks: Table[Task]
    task_at: NDArray[np.uint32]
    ways: Table[Way]
    conditions: Table[Condition]
    levels: Floats  # What conditions read.
    changeovers: Table[Changeover]
    failures: Table[Failure]
    crews: Table[Crew]
    needs: Table[Need]
    pools: Table[Pool]
    members: NDArray[np.uint32]
    choices: Table[Choice]
    open_orders: Floats
    products: Table[Product]
    tallies: Table[Tally]
