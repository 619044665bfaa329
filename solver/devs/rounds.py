"""The lists of what a round still has to see to. They keep an event's cost apart from the size of the model.

A model is *touched* (a store is *tallied*) before it changes: that is where its elapsed time is accounted for.
"""

from solver.devs.metering import meter_station, meter_store
from solver.devs.moments import NEVER, between, later
from solver.devs.pool import push
from solver.devs.records import OPERATION, WORKING, Row, Table
from solver.devs.stretches import area_to
from solver.kernels.jit import inline


@inline
def touch(clock: Row, mover: Row) -> None:
    """Bring a mover's meters, work and wear up to now, and have its time advance worked out after this round."""
    if mover.touched:
        return
    mover.touched, mover.next_touched, clock.touched = True, clock.touched, mover.number
    now = clock.now
    if mover.kind == OPERATION:
        meter_station(mover, now.real - mover.metered_at)
        mover.metered_at = now.real
    elapsed = between(mover.worked_at, now)
    if elapsed > 0.0:
        if mover.jobs:
            done = mover.speed * elapsed
            if mover.smooth:
                done = mover.scale * (area_to(mover, now.real)[0] - area_to(mover, mover.worked_at.real)[0])
            mover.work = later(mover.work, done)
            if mover.wear.real < NEVER.real:
                mover.wear = later(mover.wear, -elapsed * busy_share(mover))
        mover.worked_at = now


@inline
def busy_share(mover: Row) -> float:
    return mover.busy / max(mover.k, mover.busy + mover.blocked) if mover.condition == WORKING else 0.0


@inline
def count_event(clock: Row, mover: Row) -> None:
    clock.events += 1
    mover.last_event, mover.moved_at = clock.events, clock.now.real


@inline
def tally(clock: Row, store: Row) -> None:
    """Bring a store's meters up to now, and have its level made known after this round."""
    meter_store(store, clock.now.real - store.metered_at)
    store.metered_at = clock.now.real
    if store.watched and not store.changed:
        store.changed, store.next_changed, clock.changed = True, clock.changed, store.number


@inline
def stir(clock: Row, store: Row) -> None:
    """Have a store look at who waits for it: it may have room now, or parts."""
    if not store.stirred:
        store.stirred, store.next_stirred, clock.stirred = True, clock.stirred, store.number


@inline
def enlist(clock: Row, nodes: Table, mover: Row) -> None:
    """Have a taker try for parts, unless it is waiting for them already."""
    if not mover.enlisted:
        mover.enlisted = True
        make_ready(clock, nodes, mover)


@inline
def make_ready(clock: Row, nodes: Table, mover: Row) -> None:
    if mover.contested:
        nodes[mover.ticket].key = mover.idle_since
        clock.contest = push(nodes, clock.contest, mover.ticket)
    else:
        put_next(clock, mover)


@inline
def put_next(clock: Row, mover: Row) -> None:
    """Have a taker try before any that is contested."""
    mover.next_ready, clock.ready = clock.ready, mover.number
