"""The items that make up a shop's state, and the records that describe a shop to the kernels.

A state is a *header* of whole numbers, as for a plain line, and a list of *items*. An item is a number of things that
are alike: parts in a queue, machines, orders. Each is in a *lane*. In an ordered lane the items stand as they came,
and only neighbours that are alike are counted together. In any other lane all that are alike are.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.kernels.records import Record, Table, field_names, new_record, new_table
from solver.markov.records import Ints, LinkRecord, ModeRecord, PhaseRecord, StockRecord, SwitchRecord

Longs = NDArray[np.int64]

UNSETTLED = 0  # The place in the header that is 1 while draws are still to be made: a vanishing state.
STATION, SOURCE, DEMAND, DELAY = range(4)
BY_SHARE, SHORTEST_QUEUE, ROUND_ROBIN, FIRST_FREE = range(4)
ON_TIME, ON_WORK, ON_PARTS = range(3)

# An item's stage. The first five are also the activities for which operators may be needed.
SETUP, LOAD, RUN, UNLOAD, REPAIR = range(5)
DONE = 5  # Its work is over, and the fates of its parts are to be drawn.
HOLDING = 6  # A machine whose finished parts are items of their own.
ROUTING = 7  # A finished part, or an arrival, that has no way yet.
BLOCKED = 8  # One that waits to leave by ``way``. Of a source's, it is the head of the backlog.
IDLE = 9  # A machine that wants a part. A delay has one such item, and so has a demand while it has orders.
WAITING = 10  # Parts in a store.
BACKLOG = 11  # The rest of a source's backlog.
ORDER = 12  # A demand's orders, for the product ``part``, or for any if that is NONE.
HEALTH = 13  # The failures of a station whose machines stop together.
REQUEST = 14  # A wish for operators with which to start a part.

LOOSE = 0  # The lane of all items whose order never matters.
ROUTING_LANE = 1


class Item(Record):
    """All fields before ``count`` are its *description*."""

    lane: int
    stage: int
    block: int  # The store of waiting parts, and otherwise the mover.
    part: int  # The class of its part, or of the next part of its batch.
    phase: int  # The row in ``phases`` of its work or its patience. NONE for no time, or no patience.
    family: int  # 1 + the family for which the machine is set up, or 0.
    parts: int  # Those of its job that it has not passed on, before ``makes``.
    cargo: int  # The classes of the later parts of a mixed batch, as digits.
    leaving: int  # The finished parts that it still holds.
    job: int  # Ties a machine to those that are items of their own, or is 0.
    way: int
    resume: int  # 2 + the phase at which the part was interrupted, or 0.
    wear: int  # How far each failure's clock has run, as digits.
    due: int  # A bit for each kind of failure that awaits repair.
    repair: int  # The row in ``phases`` of the repair in hand.
    staffed: int  # It has the operators for what it is doing.
    fresh: int  # It joined its queue at this instant.
    ticket: int  # Its turn among those who wait for operators, or 0.
    count: int
    stamp: int  # Its place in an ordered lane, while an event works on the state.


FIELDS = field_names(Item)
DESCRIPTION = FIELDS.index("count")


class StoreRecord(StockRecord):
    is_cards: bool
    is_hidden: bool
    last_come: bool
    blocked_lane: int
    first_taker: int  # In ``Shop.indices``, the links that lead out.
    last_taker: int
    first_loss: int  # The links of the cards that come back for a part that gives up.
    last_loss: int
    waits_counter: int  # Of the parts that stop waiting. The next counts those that did wait, and then who gave up.
    is_scrap: bool


class SlotRecord(Record):
    """One class of part in one store."""

    lane: int
    count_at: int  # The place of their number, or NONE if the store's own will do.
    patience: int  # Its first phase, or NONE.
    gave_up: int  # The way that it then takes, or NONE.


class ClassRecord(Record):
    product: int
    family: int
    priority: float
    counter: int  # Of its product's finished parts. The next counts those that gave up, and then those rejected.


class MoverRecord(Record):
    """Its links are in four ranges, each of which ends where the next begins, from ``inputs`` to ``last_link``."""

    role: int
    k: int  # The machines on duty.
    most: int  # The greatest k of its table.
    signal: int  # The place of its rate or control on the tape.
    first_read: int  # In ``Shop.indices``, the stores that the signal reads.
    last_read: int
    timed: bool
    held_at: int  # Its parts, or a terminal's backlog.
    present_at: int  # The machines that have not gone off duty.
    down_at: int  # 1 while a failure stops all its machines.
    mode_at: int  # The mode, and after it the phase of each of the mode's switches.
    first_mode: int
    inputs: int
    on_start: int
    on_finish: int
    on_loss: int
    last_link: int
    lead: int  # The link of the input that decides the task.
    first_condition: int  # In ``Shop.indices``, the places on the tape of the conditions for a start.
    last_condition: int
    routing: int
    idle_lane: int
    competes: bool  # Another mover takes from one of its stores.
    asks: bool  # It, or such a rival, needs operators to work. Then every start of its is a request.
    is_instant: bool  # Some part takes no time on it.
    loss_counter: int  # Of lost arrivals, or of scrapped parts.

    smallest: int  # Of a batch. Both are 1 for single parts.
    largest: int
    by_family: bool  # A batch is of one family.
    radix: int  # Of ``Item.cargo``, or 0 if a batch is always of one class.
    makes: int
    preempts: bool
    has_setups: bool
    each: bool  # Each machine has its own failure clocks.
    first_failure: int
    last_failure: int
    has_needs: bool

    unlimited: bool
    is_uniform: bool  # An unlimited source whose parts are all alike, and all go one way.
    ahead: int  # The parts or orders that it holds out, if it is unlimited.
    loses: bool
    phase_at: int  # The phase of a terminal's time between arrivals, counted from ``first_phase``.
    first_phase: int
    first_mix: int  # In ``Shop.chances``, the probability of each product.
    last_mix: int
    first_turn: int  # In ``Shop.indices``, the sequence of products.
    last_turn: int
    sequence_at: int
    first_size: int  # In ``Shop.chances``, the probability of each size of group from 0.
    last_size: int
    limit: int
    arrived_at: int  # The arrivals so far, if there is a limit.


class TaskRecord(Record):
    """What one mover does with one class. Each time is its first phase, or NONE."""

    load: int
    run: int
    unload: int
    good: float
    rework: int  # A way, or NONE.
    first_way: int
    last_way: int
    turn_at: int  # The way whose turn is next, for ROUND_ROBIN.
    lane: int  # Of its jobs until their run is over. It is ordered where they can be interrupted.


class WayRecord(Record):
    store: int
    part: int
    share: float
    condition: int  # Its place on the tape, or NONE.
    backlog_lane: int


class FailureRecord(Record):
    clock: int
    first: int  # The first phase of the time between failures, or in ``Shop.chances`` the hazard of each part.
    steps: int  # The values that its digit of ``Item.wear`` takes.
    unit: int  # The worth of that digit.
    repair: int


class NeedRecord(Record):
    """Of one mover in one activity."""

    is_needy: bool
    priority: float
    ticket_lane: int  # Requests in different lanes never go by their age.


class Cursor(Record):
    """The numbers that change while an event works on a state."""

    time: float  # At which conditions and controls are read.
    items: int
    stamp: int
    depth: int  # The draws made so far.
    paths: int  # The product of their numbers of outcomes.
    probability: float  # Of the outcomes taken.


class Shop(NamedTuple):
    """A shop's tables, and from ``cursor`` on the state that an event works on."""

    stores: Table[StoreRecord]
    slots: Table[SlotRecord]  # By store and then class.
    classes: Table[ClassRecord]
    movers: Table[MoverRecord]
    tasks: Table[TaskRecord]  # By mover and then class.
    ways: Table[WayRecord]
    links: Table[LinkRecord]
    failures: Table[FailureRecord]
    needs: Table[NeedRecord]  # By mover and then activity.
    modes: Table[ModeRecord]
    switches: Table[SwitchRecord]
    phases: Table[PhaseRecord]
    crews: Ints  # By mover, activity and pool: the operators needed.
    on_duty: Ints  # By pool.
    ranks: Ints  # By link, the machine's ``family`` and class: the lowest is taken first, and NONE never.
    setups: Ints  # By mover, the machine's ``family`` and class: the first phase, or NONE.
    ordered: Ints  # By lane.
    indices: Ints
    chances: Floats
    tape: Floats

    cursor: Cursor
    header: Ints
    items: Table[Item]
    cells: Longs  # The same memory as ``items``, with a column for each field.
    spare: Longs
    order: Longs
    counts: Ints
    levels: Floats
    weights: Floats  # Of the outcomes of a draw.
    picks: Longs  # The outcome to take at each draw.
    options: Longs  # The number of outcomes at each.


class Scratch(NamedTuple):
    """The lengths of the arrays that an event works on."""

    items: int = 0
    header: int = 0
    counts: int = 0
    levels: int = 0
    weights: int = 0

    def arrays(self) -> dict[str, Any]:
        """Return the last fields of a ``Shop``."""
        items, (order, picks, options) = new_table(Item, self.items), np.zeros((3, self.items), np.int64)
        cells = cells_of(items)
        fields = (
            new_record(Cursor), np.zeros(self.header, np.int32), items, cells, np.empty_like(cells), order,
            np.zeros(self.counts, np.int32), np.zeros(self.levels), np.zeros(self.weights), picks, options,
        )  # fmt: skip
        return dict(zip(Shop._fields[-len(fields) :], fields, strict=True))


def cells_of(items: Table[Item]) -> Longs:
    """Return the memory of a table of items, with a column for each field."""
    return np.asarray(items).view(np.int64).reshape(len(items), len(FIELDS))
