"""The records of a shop's movers, stores and links. Each extends a plain line's, so the loop works on both.

A pair of fields such as ``tasks`` and ``tasks_end`` is a range of rows. A place on the tape is ``NONE`` for no value.
"""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from solver.devs.records import Link, Mover, Store, as_byte
from solver.kernels.records import Byte, Index, Record
from solver.netlist.tasks import Routing, Rule

BY_SHARE, SHORTEST_QUEUE, ROUND_ROBIN, FIRST_FREE = map(as_byte, range(len(Routing)))
PRIORITY, FIFO, LIFO, SPT, EDD, LEAST_SETUP, RANDOM = map(as_byte, range(len(Rule)))

# A shop's further random streams, in a row for each mover and for each store.
MOVER_PURPOSES = ("setups", "handling", "yield", "products", "groups")
SETUPS, HANDLING, YIELD, PRODUCTS, GROUPS = range(len(MOVER_PURPOSES))
STORE_PURPOSES = ("patience", "order")
PATIENCE, ORDER = range(len(STORE_PURPOSES))


class ShopMoverValues(Record):
    """What the netlist says of a shop's mover. A live change writes these again, and leaves the rest."""

    streams: Index
    tasks: Index
    tasks_end: Index
    routing: Byte
    ticket: Index  # The node that stands for it among those who wait to be served.
    timer: Index  # For a batch's longest wait, the next order on a list, or a belt's exit.
    second_timer: Index  # For a change of staffing, or a belt's entry.

    # A taker.
    lead: Index  # The link whose part decides the task.
    conditions: Index  # All must hold for it to start.
    conditions_end: Index
    rank: float  # Takers are served by this first, unless it is ``staffed``.
    staffed: bool  # It, or a rival for its parts, needs operators to work.
    crews: Index  # A row for each phase.
    has_crews: bool
    stamps: Index  # The list of the times since which each of its ``asking`` machines has asked.

    # A station or a delay.
    running: Index  # The tree of the jobs at work. ``jobs`` is its first.
    makes: float
    most: float  # These four are its batch, which is 1 if it has none.
    least: float
    longest_wait: float
    mixes_families: bool
    preempts: bool
    sets_up: bool
    changeovers: Index
    changeovers_end: Index
    staffing: Index
    off_machines: Index  # The tree of the machines that are not staffed, if it ``remembers``.
    failures: Index
    failures_end: Index
    fails_singly: bool
    wears: bool  # One of its failures has a work clock.
    loss_cards: Index  # The links by which a scrapped part returns its cards.
    loss_cards_end: Index

    # A terminal.
    choices: Index
    choices_end: Index
    in_sequence: bool
    has_orders: bool  # Its choices are an order list.
    picky: bool  # Each order of this demand is for one product.
    open_orders: Index  # Where those are counted, by product.
    uniform: bool  # All that this unlimited source brings is alike, and goes one way.
    ahead: float  # How many parts an unlimited source holds out.
    group: Index
    limit: float
    closes_at: float  # From then on its rate is 0.

    # A conveyor.
    belt: Index  # The list of the parts on their way. The key of each is the belt's clock as it got on.
    travel: float
    pitch: float  # The least time between two parts.
    accumulating: bool


class ShopMover(Mover, ShopMoverValues):
    """A station, a terminal or a carrier."""

    woken: bool
    next_woken: Index
    losing: bool  # It is on the list of terminals that may lose arrivals.
    next_losing: Index
    seen_condition: Byte
    staff: float  # How many machines its table wants now.
    unfinished: float  # Jobs whose cycle is not over.
    up_and_idle: float  # If it ``remembers``.
    machines: Index  # The first of its chain of machines.
    all_machines: Index  # The machine that stands for all, if they fail together.
    arrivals: float

    # What it would do next, as ``planning`` last found.
    next_job: Index  # A job that can have its operators; or else ``NONE``, and it starts
    next_part: Index  # this part
    next_machine: Index  # on this machine,
    victim: Index  # in place of this job.

    stood_still: float  # For how long a belt has stood in all. Its clock is the time less this.
    stopped_at: complex
    last_on: complex  # Its clock when the last part got on.
    at_exit: Index  # The product of the part that is ``blocked``.


class ShopStoreValues(Record):
    """What the netlist says of a shop's store. A live change writes these again, and leaves the rest."""

    streams: Index
    hidden: bool
    queues: Index
    queues_end: Index
    stock: Index  # The queue of its initial parts.
    takers: Index  # Rows of ``members``, which are the links that take from it.
    takers_end: Index
    rules: Annotated[NDArray[np.uint8], len(Rule)]
    rule_count: Byte
    by_priority: bool  # That is its first rule, and its queues are in that order.
    by_due: bool  # These three say whether it has a rule that tells the parts of one queue apart.
    last_first: bool
    at_random: bool
    impatient: bool
    times_offers: bool  # A batch's longest wait counts from when a part was offered.
    loss_cards: Index  # The links by which a part that gives up returns its cards.
    loss_cards_end: Index


class ShopStore(Store, ShopStoreValues):
    """A buffer, a capacitor, cards or a ground. Its parts are in its queues."""

    active: Index  # The first of its queues that have parts, waiting or on offer. They are chained in order.
    luck: float  # The random number that decides its next choice.


class ShopLink(Link):
    """A mover's tie to a store."""

    tasks: int  # Of an input: add a queue's number for its row of ``task_at``.
    backlog: Index  # Of a source's output: the list of the arrivals that wait on it.
