"""The main loop: from one critical time to the next.

A critical time is one at which a mover's capacity changes, or a store runs empty or full. Between two of them
every rate is constant and every level is a straight line.

A store that is about to leave a bound keeps it until the instant is over. So within an instant the bounds only
add up, and the rates cannot chatter.
"""

import math

from solver.engine import meters as m
from solver.flow.clocks import wake
from solver.flow.network import (
    BURST,
    DRY,
    EMPTY,
    ENDLESS,
    FULL,
    OVER,
    SAME_RATE,
    SAME_TIME,
    TOO_FAST,
    Network,
    Record,
    Records,
    Timeline,
    Workspace,
    has_any,
    put,
    take,
)
from solver.flow.offers import plan_rate, spread
from solver.flow.regions import solve_regions
from solver.kernels.event_list import EventList, earliest, schedule
from solver.kernels.jit import inline, kernel, routine

LEVEL_TOLERANCE = 0.001
"""A formula reads a level again when it has moved by this share of itself, or of one part if that is more."""

_MOST_AT_ONCE = 200_000


@kernel
def advance(net: Network, timeline: Timeline, work: Workspace, to: float, effort: float) -> bool:
    """Take the critical times up to ``to``, and say whether all were taken within about that many events' effort."""
    run = net.run[0]
    now, run.effort = run.now, 0.0
    at_once, most_at_once = 0, _MOST_AT_ONCE + 100 * len(net.movers)
    while not run.fault:
        time, item = earliest(timeline.event_list)
        if time > now:
            if has_any(net.touched) or has_any(timeline.stale):
                if run.looped:
                    solve_regions(net, work)
                else:
                    spread(net)
                _set_rates(net, timeline, now)
                continue
            if run.bursting:
                at_once += 1
                _burst(net, timeline, now, at_once > most_at_once)
                continue
            if time > to or run.effort >= effort:
                return time > to
            run.now = now = time
            at_once = 0
            _release(net, timeline)
        at_once += 1
        run.effort += 1.0
        run.events += 1.0
        if at_once > most_at_once:
            run.fault, run.culprit = TOO_FAST, item
        elif item < len(net.movers):
            _change_mover(net, timeline, item, now)
        else:
            store = net.stores[item - len(net.movers)]
            _meter_store(store, now)
            store.level, store.due = store.target, math.inf
            schedule(timeline.event_list, item, math.inf)
            _arrive(net, timeline, item - len(net.movers), now)
    return False


@inline
def _change_mover(net: Network, timeline: Timeline, index: int, now: float) -> None:
    mover = net.movers[index]
    _meter_mover(mover, timeline.meters, index, now)
    before = mover.capacity
    wake(mover, timeline.tape, timeline.streams, index, timeline.seen, now, net.run[0].until)
    mover.due = min(mover.time_due, mover.work_due, mover.signal_due)
    schedule(timeline.event_list, index, mover.due)
    put(net.touched, index)
    if mover.capacity != before:
        for tie in range(mover.first, mover.last):
            store = net.links[net.ties[tie]].store
            if net.stores[store].bound:
                put(net.asking, store)


@inline
def _arrive(net: Network, timeline: Timeline, index: int, now: float) -> None:
    """Take note of a store's new level: of its bounds, and in the formulas that read it."""
    store = net.stores[index]
    store.bound = _bound(store)
    put(net.asking, index)
    put(timeline.stale, index)
    timeline.seen[index] = max(store.level, 0.0)
    for place in range(store.first_reader, store.last_reader):
        reader = net.movers[timeline.readers[place]]
        reader.signal_due = reader.due = now
        schedule(timeline.event_list, timeline.readers[place], now)


@inline
def _bound(store: Record) -> int:
    low = EMPTY | DRY if store.level < 0.0 else EMPTY if store.level == 0.0 else 0
    return low | (FULL | OVER if store.level > store.room else FULL if store.level == store.room else 0)


@inline
def _release(net: Network, timeline: Timeline) -> None:
    """Free the stores that have moved off a bound. They limited no rate, but their offers must be withdrawn."""
    while has_any(timeline.leaving):
        index = take(timeline.leaving)
        if _is_leaving(net.stores[index]):
            net.stores[index].bound = 0
            if not net.run[0].looped:
                put(net.asking, index)


@inline
def _is_leaving(store: Record) -> bool:
    return (store.bound == EMPTY and store.net > 0.0) or (store.bound == FULL and store.net < 0.0)


@inline
def _set_rates(net: Network, timeline: Timeline, now: float) -> None:
    while has_any(net.touched):
        index = take(net.touched)
        mover = net.movers[index]
        if not net.run[0].looped:
            plan_rate(net, mover)
        _set_rate(net, timeline, index, now)
        net.run[0].effort += 0.5
    while has_any(timeline.stale):
        _set_course(net, timeline, take(timeline.stale), now)


@inline
def _set_rate(net: Network, timeline: Timeline, index: int, now: float) -> None:
    """Put a mover on its planned rate, which also sets the pace of its work clock."""
    mover = net.movers[index]
    _meter_mover(mover, timeline.meters, index, now)
    if mover.capacity > 0.0:
        mover.busy, mover.idle = mover.planned / mover.capacity, mover.cause
    else:
        mover.busy, mover.idle = 0.0, m.DOWN if mover.gate > 0.0 else m.OFF
    if mover.planned != mover.rate:
        mover.rate = mover.planned
        net.run[0].bursting |= mover.rate > BURST
        for tie in range(mover.first, mover.last):
            put(timeline.stale, net.links[net.ties[tie]].store)
    if mover.work_left < math.inf:
        mover.work_due = now if mover.work_left <= SAME_TIME * now else now + mover.work_left / mover.busy
        due = min(mover.time_due, mover.work_due, mover.signal_due)
        if due != mover.due:
            mover.due = due
            schedule(timeline.event_list, index, due)


@inline
def _set_course(net: Network, timeline: Timeline, index: int, now: float) -> None:
    """Work out a store's net flow, the next level that matters, and when it gets there."""
    store = net.stores[index]
    _meter_store(store, now)
    inflow = outflow = 0.0
    for place in range(store.first, store.middle):
        outflow += net.links[place].amount * net.movers[net.links[place].mover].rate
    for place in range(store.middle, store.last):
        inflow += net.links[place].amount * net.movers[net.links[place].mover].rate
    flow = inflow - outflow
    if abs(flow) <= SAME_RATE * inflow or store.bound & (FULL if flow > 0.0 else EMPTY):
        flow = 0.0
    store.net = flow
    if flow > 0.0:
        store.target = 0.0 if store.level < 0.0 else store.room
    else:
        store.target = store.room if store.level > store.room else 0.0
    if store.first_reader < store.last_reader:
        seen = timeline.seen[index]
        reach = LEVEL_TOLERANCE * max(seen, 1.0)
        store.target = min(store.target, seen + reach) if flow > 0.0 else max(store.target, seen - reach)
    due = math.inf
    if store.bound != _bound(store) and (store.level == 0.0 or store.level == store.room):
        store.target, due = store.level, now
    elif 0.0 < abs(flow) < BURST:
        due = now + max((store.target - store.level) / flow, 0.0)
    if due != store.due:
        store.due = due
        schedule(timeline.event_list, len(net.movers) + index, due)
    if _is_leaving(store):
        put(timeline.leaving, index)


@routine
def _burst(net: Network, timeline: Timeline, now: float, too_long: bool) -> None:
    """Let the movers that take no time move material, with the clock stopped, until a store reaches its target."""
    run = net.run[0]
    run.bursting = False
    span = math.inf
    for index in timeline.instants:
        mover = net.movers[index]
        if mover.rate > BURST:
            run.bursting = True
            for tie in range(mover.first, mover.last):
                place = net.links[net.ties[tie]].store
                store = net.stores[place]
                if abs(store.net) > BURST:
                    span = min(span, max((store.target - store.level) / store.net, 0.0))
                    put(timeline.rushed, place)
    if not run.bursting:
        return
    if span == math.inf or too_long:
        run.fault = ENDLESS
        return
    for index in timeline.instants:
        if net.movers[index].rate > BURST:
            timeline.meters[index, m.TOTAL] += net.movers[index].rate * span
    while has_any(timeline.rushed):
        place = take(timeline.rushed)
        store = net.stores[place]
        reached = (store.target - store.level) / store.net <= span * (1.0 + SAME_RATE)
        store.level = store.target if reached else store.level + store.net * span
        _arrive(net, timeline, place, now)


@inline
def _meter_mover(mover: Record, meters: m.Floats, index: int, now: float) -> None:
    span = now - mover.since
    if span > 0.0:
        mover.since = now
        mover.work_left -= mover.busy * span
        meters[index, m.TOTAL] += mover.rate * span
        meters[index, m.BUSY] += mover.busy * span
        meters[index, mover.idle] += (1.0 - mover.busy) * span
        if mover.loses:
            meters[index, m.LOST] += (mover.capacity - mover.rate) * span


@inline
def _meter_store(store: Record, now: float) -> None:
    span = now - store.since
    if span > 0.0:
        store.since = now
        still = store.net == 0.0
        store.empty += span if store.level == 0.0 and still else 0.0
        store.full += span if store.level > store.room or (store.level == store.room and still) else 0.0
        store.area += max(store.level + 0.5 * store.net * span, 0.0) * span
        store.level += store.net * span
        rounding = SAME_TIME * now * abs(store.net)
        if abs(store.level) <= rounding:
            store.level = 0.0
        elif abs(store.level - store.room) <= rounding:
            store.level = store.room


@kernel
def schedule_all(event_list: EventList, items: int, time: float) -> None:
    for item in range(items):
        schedule(event_list, item, time)


@kernel
def catch_up(movers: Records, stores: Records, meters: m.Floats, now: float) -> None:
    """Bring every meter and level up to a time before the next critical one. To read a run, use a copy."""
    for index in range(len(movers)):
        _meter_mover(movers[index], meters, index, now)
    for index in range(len(stores)):
        _meter_store(stores[index], now)
