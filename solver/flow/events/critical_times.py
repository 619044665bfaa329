"""Discrete-event simulation of continuous flow: the event loop, from one critical time to the next.

A critical time is one at which a mover's capacity changes, or a store runs empty or full. Between two of them
every rate is constant and every level is a straight line.
"""

import math

from solver.engine import meters as m
from solver.flow.events.capacities import update_capacity
from solver.flow.events.failures import follow_station, update_station
from solver.flow.events.levels import level_changed, release_bounds, set_net_flow, transfer_instantly
from solver.flow.events.propagation import plan_rate, propagate
from solver.flow.events.regions import solve_regions
from solver.flow.events.repairers import share_repairers
from solver.flow.events.transport import follow_carrier, take_arrivals
from solver.flow.events.worklist import has_any, pop, push
from solver.flow.records import (
    CHATTERING,
    MoverRecord,
    State,
    StoreRecord,
)
from solver.flow.statistics import meter_mover, meter_store
from solver.flow.tolerances import INSTANT_THRESHOLD, SAME_TIME
from solver.kernels.by_reference import by_reference
from solver.kernels.event_list import EventList, earliest, schedule
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.records import Table

_MOST_AT_ONCE = 200_000  # More events than this in one instant are chattering.


@kernel
def make_all_due(
    movers: Table[MoverRecord], stores: Table[StoreRecord], event_list: EventList, items: int, now: float
) -> None:
    """Put every item on the event list for this instant, so that ``advance`` first finds all rates."""
    for index in range(len(movers)):
        mover = movers[index]
        mover.since = mover.due = mover.signal_due = now
    for index in range(len(stores)):
        store = stores[index]
        store.since, store.due, store.target = now, now, store.level
    for item in range(items):
        schedule(event_list, item, now)


@kernel
def advance(state: State, to: float, effort: float) -> bool:
    """Take the critical times up to ``to``, and say whether all were taken within about that many events' effort."""
    return _event_loop(by_reference(state), state, to, effort)


@inline
def _event_loop(state: State, tables: State, to: float, effort: float) -> bool:
    """Take an instant's events, then find the rates, then make any instant transfer, and only then move the clock.

    ``state`` is a reference to ``tables``. Only inlined helpers may see it: then the compiler knows that nothing
    changes it, and need not load the tables' addresses again after each write. A routine gets its own.
    """
    run = state.run[0]
    now, run.effort = run.now, 0.0
    at_once, most_at_once = 0, _MOST_AT_ONCE + 100 * len(state.movers)
    while not run.fault:
        time, item = earliest(state.event_list)
        if time > now:
            if has_any(state.dirty_rates) or has_any(state.dirty_flows):
                if run.has_loop:
                    solve_regions(state, tables)
                else:
                    propagate(state)
                _set_rates(state, now)
                if has_any(state.dirty_watchers):
                    _tell_watchers(by_reference(tables), now)
                continue
            if run.instant_transfer:
                at_once += 1
                transfer_instantly(by_reference(tables), now, at_once > most_at_once)
                continue
            if time > to or run.effort >= effort:
                return time > to
            run.now = now = time
            at_once = 0
            release_bounds(state)
        at_once += 1
        run.effort += 1.0
        run.events += 1.0
        if at_once > most_at_once:
            run.fault, run.faulty_item = CHATTERING, item
        elif item < len(state.movers):
            _change_mover(state, item, now)
        elif item >= len(state.movers) + len(state.stores):
            _take_shop_event(by_reference(tables), item - len(state.movers) - len(state.stores), now)
        else:
            store = state.stores[item - len(state.movers)]
            meter_store(store, now)
            store.level, store.due = store.target, math.inf
            schedule(state.event_list, item, math.inf)
            level_changed(state, item - len(state.movers), now)
    return False


@routine
def _take_shop_event(state: State, index: int, now: float) -> None:
    if index < len(state.stations):
        update_station(state, index, now)
    elif index < len(state.stations) + len(state.carriers):
        take_arrivals(state, index - len(state.stations), now)
    else:
        share_repairers(state, now)


@routine
def _tell_watchers(state: State, now: float) -> None:
    while has_any(state.dirty_watchers):
        index = pop(state.dirty_watchers)
        if index < len(state.stations):
            follow_station(state, index, now)
        else:
            follow_carrier(state, index - len(state.stations), now)


@inline
def _change_mover(state: State, index: int, now: float) -> None:
    """Take a mover's event: update its capacity, and mark dirty the stores that may pass the change on."""
    mover = state.movers[index]
    meter_mover(mover, state.meters, index, now)
    before = mover.capacity
    update_capacity(mover, state.tape, state.streams, index, state.sampled_levels, now, state.run[0].until)
    mover.due = min(mover.time_due, mover.work_due, mover.signal_due)
    schedule(state.event_list, index, mover.due)
    push(state.dirty_rates, index)
    if mover.capacity != before:
        for slot in range(mover.first_link, mover.end_link):
            store = state.links[state.mover_links[slot]].store
            if state.stores[store].bound:
                push(state.dirty_limits, store)


@inline
def _set_rates(state: State, now: float) -> None:
    """Give the dirty movers their new rates, and then the dirty stores their net flows."""
    while has_any(state.dirty_rates):
        index = pop(state.dirty_rates)
        mover = state.movers[index]
        if not state.run[0].has_loop:
            plan_rate(state, mover)
        _set_rate(state, index, now)
        state.run[0].effort += 0.5
    while has_any(state.dirty_flows):
        set_net_flow(state, pop(state.dirty_flows), now)


@inline
def _set_rate(state: State, index: int, now: float) -> None:
    """Put a mover on its planned rate, which also sets the speed of its work clock."""
    mover = state.movers[index]
    meter_mover(mover, state.meters, index, now)
    if mover.capacity > 0.0:
        mover.busy, mover.idle_meter = mover.planned / mover.capacity * mover.available, mover.cause
    else:
        mover.busy, mover.idle_meter = 0.0, m.DOWN if mover.signal_value > 0.0 else m.OFF
    if mover.planned != mover.rate:
        mover.rate = mover.planned
        state.run[0].instant_transfer |= mover.rate > INSTANT_THRESHOLD
        for slot in range(mover.first_link, mover.end_link):
            push(state.dirty_flows, state.links[state.mover_links[slot]].store)
    if mover.watcher:
        push(state.dirty_watchers, mover.watcher - 1)
    if mover.work_left < math.inf:
        mover.work_due = now if mover.work_left <= SAME_TIME * now else now + mover.work_left / mover.busy
        due = min(mover.time_due, mover.work_due, mover.signal_due)
        if due != mover.due:
            mover.due = due
            schedule(state.event_list, index, due)
