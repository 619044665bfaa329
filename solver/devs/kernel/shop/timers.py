"""Timers: events that belong to no mover's time advance. Together they are one item on the event list.

Those of one instant fire in the order of their kinds, and then of their numbers, so that rounding has no say in it.
"""

from solver.devs.kernel.compensated_time import NEVER
from solver.devs.kernel.shop.trees import first, insert, pop, remove
from solver.devs.shop.records import Shop
from solver.kernels.event_list import EventList, schedule, time_of
from solver.kernels.jit import inline, routine
from solver.kernels.records import Index

MACHINE, SHIFT, STAFFING, BELT_EXIT, BELT_ENTRY, BATCH, ORDERS, CONDITION, JUMP, PATIENCE = map(float, range(10))
FIRST_LATE = JUMP  # These fire only when nothing else can happen at their instant.


@routine
def set_timer(shop: Shop, timer: Index, time: complex, kind: float, number: int) -> None:
    """Set a timer, or set it again. An infinite time only clears it."""
    clear_timer(shop, timer)
    if time.real < NEVER.real:
        row = shop.parts[timer]
        row.key, row.since, row.turn = shop.sim.now if time.real < shop.sim.now.real else time, kind, number
        insert(shop.parts, shop.sim.timers, timer)


@inline
def clear_timer(shop: Shop, timer: Index) -> None:
    if shop.parts[timer].parent:
        remove(shop.parts, timer)


@inline
def next_timer(shop: Shop) -> complex:
    """Return when the next timer is due."""
    timer = first(shop.parts, shop.sim.timers)
    return shop.parts[timer].key if timer else NEVER


@inline
def first_due(shop: Shop) -> Index:
    """Return the timer of this instant that fires next, or ``EMPTY``."""
    sim, parts = shop.sim, shop.parts
    while next_timer(shop).real <= sim.instant_end:
        timer = pop(parts, sim.timers)
        parts[timer].key = 0.0
        insert(parts, sim.due, timer)
    return first(parts, sim.due)


@inline
def schedule_timers(shop: Shop, event_list: EventList) -> None:
    """Put the next timer on the event list."""
    if next_timer(shop).real != time_of(event_list, shop.sim.timer_item):
        schedule(event_list, shop.sim.timer_item, next_timer(shop).real)
