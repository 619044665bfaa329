"""Transport delays: what enters a carrier at one time arrives, at the same rate, when the carrier's time has passed.

Each change of the entry's rate starts a segment, and the arrival of a segment is a critical time. A belt that does
not accumulate moves at the share of its exit's flow that can leave. Its segments are then stretches of the belt, and
its entry gets free places at that same speed.
"""

import math

from solver.engine import meters as m
from solver.flow.events.items import add_to_store, carrier_item, set_due, wake_mover
from solver.flow.records import OUT_OF_SEGMENTS, State
from solver.flow.shop.records import CarrierRecord
from solver.flow.tolerances import INSTANT_THRESHOLD, NEGLIGIBLE, SAME_DENSITY, SAME_TIME
from solver.kernels.jit import inline, routine


@routine
def follow_carrier(state: State, index: int, now: float) -> None:
    """Act on a new rate at a carrier's entry or exit."""
    carrier = state.carriers[index]
    entry, arrival = state.movers[carrier.entry], state.movers[carrier.arrival]
    position = _move(carrier, now)
    if carrier.stops:
        carrier.speed = arrival.busy if arrival.capacity > 0.0 else 1.0
    density = carrier.entering
    if carrier.speed > 0.0 and entry.rate < INSTANT_THRESHOLD:
        density = entry.rate / carrier.speed if entry.rate > NEGLIGIBLE else 0.0
    if entry.lump > NEGLIGIBLE or abs(density - carrier.entering) > SAME_DENSITY * density:
        _start_segment(state, carrier, position + carrier.time, density, entry.lump, now)
        if carrier.length == carrier.slots:
            state.run[0].fault, state.run[0].faulty_item = OUT_OF_SEGMENTS, carrier.entry
    entry.lump = 0.0
    _schedule_arrival(state, index, position, now)


@routine
def take_arrivals(state: State, index: int, now: float) -> None:
    """Take the segments that have reached the exit."""
    carrier = state.carriers[index]
    position, lump = _move(carrier, now), 0.0
    while carrier.length and state.segments[carrier.first + carrier.head].position - position <= SAME_TIME * now:
        segment = state.segments[carrier.first + carrier.head]
        carrier.arriving, lump = segment.density, lump + segment.lump
        carrier.head, carrier.length = (carrier.head + 1) % carrier.slots, carrier.length - 1
    wake_mover(state, carrier.arrival, now)
    state.movers[carrier.arrival].nominal_rate = carrier.arriving
    if carrier.stops:
        # While nothing is at the exit, nothing can stop the belt, and a level of 1 lifts the limit on its entry.
        places, is_free = state.stores[carrier.store], carrier.arriving == 0.0
        state.links[places.first_giver].amount = 1.0 if is_free else carrier.top_rate / carrier.arriving
        add_to_store(state, carrier.store, (1.0 if is_free else 0.0) - places.level, now)
    elif lump > 0.0:
        state.meters[carrier.arrival, m.TOTAL] += lump
        add_to_store(state, carrier.store, lump, now)
    _schedule_arrival(state, index, position, now)


@inline
def _move(carrier: CarrierRecord, now: float) -> float:
    """Bring a belt up to ``now``, and return its position."""
    carrier.lag += (1.0 - carrier.speed) * (now - carrier.since)
    carrier.since = now
    return now - carrier.lag


@inline
def _start_segment(
    state: State, carrier: CarrierRecord, position: float, density: float, lump: float, now: float
) -> None:
    """Add a segment. One that only rounding parts from the last replaces it, or slivers would circle for ever."""
    last = state.segments[carrier.first + (carrier.head + carrier.length + carrier.slots - 1) % carrier.slots]
    if not carrier.length or position - last.position > SAME_TIME * now:
        last = state.segments[carrier.first + (carrier.head + carrier.length) % carrier.slots]
        last.position, last.lump = position, 0.0
        carrier.length += 1
    carrier.entering = last.density = density
    last.lump += lump


@routine
def _schedule_arrival(state: State, index: int, position: float, now: float) -> None:
    carrier, due = state.carriers[index], math.inf
    if carrier.length:
        front = state.segments[carrier.first + carrier.head].position
        if front - position <= SAME_TIME * now:
            due = now
        elif carrier.speed == 1.0:
            due = front + carrier.lag
        elif carrier.speed > 0.0:
            due = now + (front - position) / carrier.speed
    set_due(state, carrier_item(state, index), due)
