"""Discrete-event simulation of continuous flow: the event loop, from one critical time to the next.

A critical time is one at which a mover's capacity changes, or a store runs empty or full. Between two of them
every rate is constant and every level is a straight line.

A store that is about to leave a bound keeps its constraint until the instant is over. So within an instant
constraints are only added, and the rates cannot chatter.
"""

import math

from solver.engine import meters as m
from solver.flow.events.capacities import update_capacity
from solver.flow.events.propagation import plan_rate, propagate
from solver.flow.events.regions import solve_regions
from solver.flow.events.worklist import has_any, pop, push
from solver.flow.records import (
    CHATTERING,
    EMPTY,
    FULL,
    NO_INFLOW,
    NO_OUTFLOW,
    ZERO_TIME_LOOP,
    MoverRecord,
    State,
    StoreRecord,
)
from solver.flow.statistics import meter_mover, meter_store
from solver.flow.tolerances import INSTANT_THRESHOLD, LEVEL_TOLERANCE, SAME_RATE, SAME_TIME
from solver.kernels.by_reference import by_reference
from solver.kernels.event_list import EventList, earliest, schedule
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.records import Table

_MOST_AT_ONCE = 200_000  # More events than this in one instant are chattering.


@kernel
def make_all_due(movers: Table[MoverRecord], stores: Table[StoreRecord], event_list: EventList, now: float) -> None:
    """Put every mover and store on the event list for this instant, so that ``advance`` first finds all rates."""
    for index in range(len(movers)):
        mover = movers[index]
        mover.since = mover.due = mover.signal_due = now
    for index in range(len(stores)):
        store = stores[index]
        store.since, store.due, store.target = now, now, store.level
    for item in range(len(movers) + len(stores)):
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
                continue
            if run.instant_transfer:
                at_once += 1
                _transfer_instantly(by_reference(tables), now, at_once > most_at_once)
                continue
            if time > to or run.effort >= effort:
                return time > to
            run.now = now = time
            at_once = 0
            _release_bounds(state)
        at_once += 1
        run.effort += 1.0
        run.events += 1.0
        if at_once > most_at_once:
            run.fault, run.faulty_item = CHATTERING, item
        elif item < len(state.movers):
            _change_mover(state, item, now)
        else:
            store = state.stores[item - len(state.movers)]
            meter_store(store, now)
            store.level, store.due = store.target, math.inf
            schedule(state.event_list, item, math.inf)
            _level_changed(state, item - len(state.movers), now)
    return False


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
def _level_changed(state: State, index: int, now: float) -> None:
    """Act on a store's new level: update its constraints, and make the formulas that read it due."""
    store = state.stores[index]
    store.bound = _bound(store)
    push(state.dirty_limits, index)
    push(state.dirty_flows, index)
    state.sampled_levels[index] = max(store.level, 0.0)
    for place in range(store.first_reader, store.end_reader):
        reader = state.movers[state.readers[place]]
        reader.signal_due = reader.due = now
        schedule(state.event_list, state.readers[place], now)


@inline
def _bound(store: StoreRecord) -> int:
    """Return the flags of the constraints that a store's level imposes."""
    low = EMPTY | NO_OUTFLOW if store.level < 0.0 else EMPTY if store.level == 0.0 else 0
    return low | (FULL | NO_INFLOW if store.level > store.room else FULL if store.level == store.room else 0)


@inline
def _release_bounds(state: State) -> None:
    """Drop the constraints of the stores that have moved off a bound. No rate changes, but their limits do."""
    while has_any(state.leaving_bound):
        index = pop(state.leaving_bound)
        if _is_leaving(state.stores[index]):
            state.stores[index].bound = 0
            if not state.run[0].has_loop:
                push(state.dirty_limits, index)


@inline
def _is_leaving(store: StoreRecord) -> bool:
    return (store.bound == EMPTY and store.net_flow > 0.0) or (store.bound == FULL and store.net_flow < 0.0)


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
        _set_net_flow(state, pop(state.dirty_flows), now)


@inline
def _set_rate(state: State, index: int, now: float) -> None:
    """Put a mover on its planned rate, which also sets the speed of its work clock."""
    mover = state.movers[index]
    meter_mover(mover, state.meters, index, now)
    if mover.capacity > 0.0:
        mover.busy, mover.idle_meter = mover.planned / mover.capacity, mover.cause
    else:
        mover.busy, mover.idle_meter = 0.0, m.DOWN if mover.signal_value > 0.0 else m.OFF
    if mover.planned != mover.rate:
        mover.rate = mover.planned
        state.run[0].instant_transfer |= mover.rate > INSTANT_THRESHOLD
        for slot in range(mover.first_link, mover.end_link):
            push(state.dirty_flows, state.links[state.mover_links[slot]].store)
    if mover.work_left < math.inf:
        mover.work_due = now if mover.work_left <= SAME_TIME * now else now + mover.work_left / mover.busy
        due = min(mover.time_due, mover.work_due, mover.signal_due)
        if due != mover.due:
            mover.due = due
            schedule(state.event_list, index, due)


@inline
def _set_net_flow(state: State, index: int, now: float) -> None:
    """Work out a store's net flow and its next target level, and schedule the time at which it gets there."""
    store = state.stores[index]
    meter_store(store, now)
    inflow = outflow = 0.0
    for place in range(store.first_link, store.first_giver):
        outflow += state.links[place].amount * state.movers[state.links[place].mover].rate
    for place in range(store.first_giver, store.end_link):
        inflow += state.links[place].amount * state.movers[state.links[place].mover].rate
    flow = inflow - outflow
    if abs(flow) <= SAME_RATE * inflow or store.bound & (FULL if flow > 0.0 else EMPTY):
        flow = 0.0
    store.net_flow = flow
    if flow > 0.0:
        store.target = 0.0 if store.level < 0.0 else store.room
    else:
        store.target = store.room if store.level > store.room else 0.0
    if store.first_reader < store.end_reader:
        sampled = state.sampled_levels[index]
        margin = LEVEL_TOLERANCE * max(sampled, 1.0)
        store.target = min(store.target, sampled + margin) if flow > 0.0 else max(store.target, sampled - margin)
    due = math.inf
    if store.bound != _bound(store) and (store.level == 0.0 or store.level == store.room):
        store.target, due = store.level, now
    elif 0.0 < abs(flow) < INSTANT_THRESHOLD:
        due = now + max((store.target - store.level) / flow, 0.0)
    if due != store.due:
        store.due = due
        schedule(state.event_list, len(state.movers) + index, due)
    if _is_leaving(store):
        push(state.leaving_bound, index)


@routine
def _transfer_instantly(state: State, now: float, too_long: bool) -> None:
    """Let the movers that take no time move material, with the clock stopped, until a store reaches its target."""
    run = state.run[0]
    run.instant_transfer = False
    span = math.inf
    for index in state.instant_movers:
        mover = state.movers[index]
        if mover.rate > INSTANT_THRESHOLD:
            run.instant_transfer = True
            for slot in range(mover.first_link, mover.end_link):
                place = state.links[state.mover_links[slot]].store
                store = state.stores[place]
                if abs(store.net_flow) > INSTANT_THRESHOLD:
                    span = min(span, max((store.target - store.level) / store.net_flow, 0.0))
                    push(state.transferring, place)
    if not run.instant_transfer:
        return
    if span == math.inf or too_long:
        run.fault = ZERO_TIME_LOOP
        return
    for index in state.instant_movers:
        if state.movers[index].rate > INSTANT_THRESHOLD:
            state.meters[index, m.TOTAL] += state.movers[index].rate * span
    while has_any(state.transferring):
        place = pop(state.transferring)
        store = state.stores[place]
        reached = (store.target - store.level) / store.net_flow <= span * (1.0 + SAME_RATE)
        store.level = store.target if reached else store.level + store.net_flow * span
        _level_changed(state, place, now)
