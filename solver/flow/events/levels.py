"""A store's level: the constraints that it imposes, the time at which it reaches a bound, and instant transfers.

A store that is about to leave a bound keeps its constraint until the instant is over. So within an instant
constraints are only added, and the rates cannot chatter.
"""

import math

from solver.engine import meters as m
from solver.flow.events.worklist import has_any, pop, push
from solver.flow.records import (
    EMPTY,
    FULL,
    NO_INFLOW,
    NO_OUTFLOW,
    ZERO_TIME_LOOP,
    State,
    StoreRecord,
)
from solver.flow.statistics import meter_store
from solver.flow.tolerances import INSTANT_THRESHOLD, LEVEL_TOLERANCE, SAME_RATE
from solver.kernels.event_list import schedule
from solver.kernels.jit import inline, routine


@inline
def level_changed(state: State, index: int, now: float) -> None:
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
    low = EMPTY | NO_OUTFLOW if store.level < store.floor else EMPTY if store.level == store.floor else 0
    return low | (FULL | NO_INFLOW if store.level > store.room else FULL if store.level == store.room else 0)


@inline
def release_bounds(state: State) -> None:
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
def set_net_flow(state: State, index: int, now: float) -> None:
    """Work out a store's net flow and its next target level, and schedule the time at which it gets there."""
    store = state.stores[index]
    meter_store(store, now)
    inflow = outflow = 0.0
    for place in range(store.first_link, store.first_giver):
        outflow += state.links[place].amount * state.movers[state.links[place].mover].rate
    for place in range(store.first_giver, store.end_link):
        inflow += state.links[place].amount * state.movers[state.links[place].mover].rate
    flow = inflow - outflow
    if abs(flow) <= SAME_RATE * inflow or store.bound & (FULL if flow > 0.0 else EMPTY) or store.spills:
        flow = 0.0
    store.net_flow = flow
    if flow > 0.0:
        store.target = store.floor if store.level < store.floor else store.room
    else:
        store.target = store.room if store.level > store.room else store.floor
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
def transfer_instantly(state: State, now: float, too_long: bool) -> None:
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
        mover = state.movers[index]
        if mover.rate > INSTANT_THRESHOLD:
            state.meters[index, m.TOTAL] += mover.rate * span
            if mover.watcher:
                mover.lump += mover.rate * span
                push(state.dirty_watchers, mover.watcher - 1)
    while has_any(state.transferring):
        place = pop(state.transferring)
        store = state.stores[place]
        reached = (store.target - store.level) / store.net_flow <= span * (1.0 + SAME_RATE)
        store.level = store.target if reached else store.level + store.net_flow * span
        level_changed(state, place, now)
