"""The kernel's state: arrays of records, so that one compiled kernel runs every model.

Counts of parts are floats, which are exact far beyond any run and let a capacity be infinite. A *moment* is a
time or an amount of work in twice the usual precision: see ``moments``.
"""

from typing import Any, NamedTuple

import numpy as np

from solver.engine import meters
from solver.engine.meters import Floats
from solver.kernels.event_list import EventList
from solver.kernels.random import Streams

Row = Any  # One record. Compiled code reads its fields as attributes.
Table = Any  # An array of records.
wide: Any = np.int64  # An index is passed as this one type, or a helper would be compiled for each.

MAX_EVENTS_AT_ONCE = 2_000_000
LOG_LENGTH = 1 << 17
TIME_BINS = 48 * 128
TERMS = 14  # Of the series for a smooth signal.

NONE = np.uint32(0xFFFFFFFF)  # Ends a list of movers, stores, links or drawn models.
PLENTY = 1e12  # What an unlimited source offers, and an unlimited demand asks for.

OPERATION, SOURCE, DEMAND = range(3)  # Kinds of mover.
BUFFER, CAPACITOR, CARDS, GROUND = range(4)  # Kinds of store.
WORKING, DOWN, OFF = range(3)  # A mover's condition.
SOUND, ENDLESS, NEGATIVE_LIFETIME = range(3)  # Why the kernel gave up.

_FLAG, _INDEX, _NUMBER, _MOMENT = np.bool_, np.uint32, np.float64, np.complex128


def _record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# What the netlist says of a mover. A change during a run writes these again, and leaves the rest.
MOVER_VALUES: dict[str, Any] = {
    "number": _INDEX,
    "kind": np.uint8,
    "unlimited": _FLAG,
    "waits": _FLAG,
    "contested": _FLAG,  # It shares a store with another taker, so who has been idle longest matters.
    "smooth": _FLAG,  # Its signal varies between jumps.
    "assembles": _FLAG,
    "counted": _FLAG,  # A capacitor counts the parts on its machines.
    "coupled": _FLAG,  # A feed or a tap.
    "timed": _FLAG,  # Its signal depends on the time.
    "jumps_move": _FLAG,  # When it jumps depends on a level.
    "inputs": _INDEX,  # Its links run from each of these five to the next.
    "outputs": _INDEX,
    "early_cards": _INDEX,
    "late_cards": _INDEX,
    "links_end": _INDEX,
    "ticket": _INDEX,  # The node that stands for it while it waits for parts.
    "rests": _INDEX,  # The queue of its idle machines, if it is contested.
    "port": _INDEX,
    "duration": _INDEX,  # Places on the tape.
    "signal": _INDEX,
    "modes": _INDEX,
    "k": _NUMBER,
    "one_in_k": _NUMBER,
    "transfer": _NUMBER,
}
MOVER = _record(
    **MOVER_VALUES,
    idle=_NUMBER,  # For a demand, the orders that wait.
    busy=_NUMBER,
    blocked=_NUMBER,  # For a source, the arrivals that wait.
    idle_since=_NUMBER,
    jobs=_INDEX,  # The heap of parts in work, by the ``work`` at which each is done.
    begun=_INDEX,  # The list of those begun in this round, whose work is still to be drawn.
    next_touched=_INDEX,
    next_ready=_INDEX,
    touched=_FLAG,
    enlisted=_FLAG,  # It is ready, or parked at an outlet.
    stale=_FLAG,  # Its speed has to be worked out again.
    new_mode=_FLAG,  # Its mode's clocks have to be drawn.
    condition=np.uint8,
    speed=_NUMBER,
    work=_MOMENT,  # What one machine would have done by ``worked_at``.
    worked_at=_MOMENT,
    due=_MOMENT,  # When the next job is done.
    wake=_MOMENT,  # The earliest of ``due``, ``switch_at`` and ``review``.
    switch_at=_MOMENT,
    review=_NUMBER,  # Until when ``speed`` holds.
    wear=_MOMENT,  # What is left on the work clock.
    metered_at=_NUMBER,
    moved_at=_NUMBER,  # The time and the number of its last event.
    last_event=np.int64,
    meters=(_NUMBER, meters.MOVER_COLUMNS),
    mode=_INDEX,
    coming_mode=_INDEX,
    timer_mode=_INDEX,
    wear_mode=_INDEX,
    timer=_MOMENT,  # When the time clock runs out.
    gate=_NUMBER,
    unsent=_NUMBER,  # Parts that a tap has taken in this round.
    reviewed=_NUMBER,
    jump=_NUMBER,  # When its signal next jumps.
    scale=_NUMBER,  # The mode's speed times the gate.
    stride=_NUMBER,  # These three are for a smooth signal: see ``stretches``.
    peak=_NUMBER,
    series=(_NUMBER, TERMS),
)

STORE_VALUES: dict[str, Any] = {
    "number": _INDEX,
    "kind": np.uint8,
    "watched": _FLAG,  # A formula, a drawn model or the log reads its level.
    "parts": _INDEX,  # The queue of parts that wait in it.
    "offers": _INDEX,  # The queue of those that wait to get in, the longest blocked first.
    "outlets": _INDEX,
    "outlets_end": _INDEX,
    "readers": _INDEX,  # Links to the movers whose formulas read it.
    "readers_end": _INDEX,
    "port": _INDEX,
    "capacity": _NUMBER,
}
STORE = _record(
    **STORE_VALUES,
    level=_NUMBER,
    waiting=_NUMBER,
    offered=_NUMBER,
    wanted=_NUMBER,  # What a taker is about to have, whatever the capacity.
    owed=_NUMBER,  # Cards that were withdrawn while in use.
    metered_at=_NUMBER,
    next_stirred=_INDEX,
    next_changed=_INDEX,
    stirred=_FLAG,
    changed=_FLAG,
    meters=(_NUMBER, meters.STORE_COLUMNS),
)

# A coupling between a mover and a store. An output's ``amount`` is the sum of the shares up to its own.
LINK = _record(
    number=_INDEX,
    mover=_INDEX,
    store=_INDEX,
    outlet=_INDEX,  # For an input: where its mover parks.
    ticket=_INDEX,  # For a source's output: the node that stands for the arrivals that wait on it.
    next_fresh=_INDEX,
    amount=_NUMBER,
    fresh=_NUMBER,  # Arrivals or orders of this instant, which are lost if they still wait at its end.
)

# The takers that wait for one quantity from one store, as a heap with the longest idle on top.
OUTLET = _record(quantity=_NUMBER, parked=_INDEX)

# Parts, an idle machine, a ticket or a message. ``value`` is the time at which parts entered, or what was sent.
NODE = _record(key=_MOMENT, value=_NUMBER, count=_NUMBER, next=_INDEX, back=_INDEX, owner=_INDEX)

CLOCK = _record(
    now=_MOMENT,
    horizon=_NUMBER,  # The last time that is still this instant.
    until=_NUMBER,
    events=np.int64,
    ceiling=np.int64,  # The count of events at which this instant is taken to be endless.
    unseen=np.int64,  # Those of the events that only renewed an integration.
    free=_INDEX,
    spare=np.int64,  # Nodes left before waiting parts have to share them.
    touched=_INDEX,  # The heads of the lists of what this round still has to see to.
    stirred=_INDEX,
    ready=_INDEX,
    contest=_INDEX,
    changed=_INDEX,
    fresh=_INDEX,
    active=_INDEX,
    deferred=_INDEX,
    next_input=np.int64,
    rouse=_FLAG,  # The next instant is at ``now``, and looks at every model.
    crowded=_FLAG,
    logging=_FLAG,
    fault=np.uint8,
    culprit=_INDEX,
    logged=np.int64,
    exits=(_NUMBER, (TIME_BINS, 2)),
    log=(_NUMBER, (LOG_LENGTH, 3)),
)

DRAWN_VALUES: dict[str, Any] = {
    "number": _INDEX,
    "external_first": _FLAG,
    "states": _INDEX,  # Its first row of the states.
    "slots": _INDEX,  # Its first variable. The value received and the time elapsed follow the last.
    "received": _INDEX,
    "bag": _INDEX,
    "stream": _INDEX,
    "state_port": _INDEX,
}
DRAWN = _record(
    **DRAWN_VALUES,
    state=_INDEX,
    arc=_INDEX,  # The internal transition whose output has been sent.
    next_active=_INDEX,
    next_deferred=_INDEX,
    started=_FLAG,
    active=_FLAG,
    imminent=_FLAG,
    listed=_FLAG,  # It is on the deferred list.
    deferred=_FLAG,  # Its lifetime has ended, and it lets this instant's input go first.
    ripe=_FLAG,  # That input has been.
    entered=_MOMENT,
    wake=_MOMENT,
    last_event=np.int64,
    ignored=_NUMBER,  # Parts that no transition took.
)
STATE = _record(lifetime=_INDEX, random=_FLAG, passive=_FLAG, arcs=_INDEX, arcs_end=_INDEX)
ARC = _record(
    input=_INDEX, guard=_INDEX, target=_INDEX, keep_clock=_FLAG, sends=_INDEX, assignments=_INDEX, actions_end=_INDEX
)
ACTION = _record(target=_INDEX, formula=_INDEX)  # The target is a port or a variable.
ROUTE = _record(port=_INDEX, delivery=np.uint8, target=_INDEX, input=_INDEX)
INPUT = _record(time=_NUMBER, port=_INDEX, value=_NUMBER)


class Line(NamedTuple):
    """All that the line's models work on. ``levels`` is what each watched store last made known."""

    clock: Row
    movers: Table
    stores: Table
    links: Table
    outlets: Table
    nodes: Table
    tape: Floats
    streams: Streams
    levels: Floats


class Board(NamedTuple):
    """The drawn models and their couplings. The routes of port p run from ``fanout[p]`` to ``fanout[p + 1]``.

    The event list's items are the movers, then the drawn models, then the list of input events.
    """

    event_list: EventList
    drawn: Table
    states: Table
    arcs: Table
    actions: Table
    routes: Table
    fanout: Table
    inputs: Table
    sent: Floats  # The number of messages so far on each port of a drawn model.
    variables: Floats
