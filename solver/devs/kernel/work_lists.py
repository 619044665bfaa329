"""Work lists: what a round has still to see to. They keep an event's cost apart from the size of the diagram.

A mover or a store is *updated* before it changes: that is where the time since its last change is accounted for.
"""

from solver.devs.kernel.compensated_time import NEVER, between, later
from solver.devs.kernel.smooth_signals import integral_to
from solver.devs.records import WORKING, Mover, Simulator, Store
from solver.devs.statistics import meter_mover, meter_store
from solver.kernels.jit import inline


@inline
def update_mover(sim: Simulator, mover: Mover) -> None:
    """Have a mover catch up, and list it for a new time advance."""
    if not mover.updated:
        mover.updated, mover.next_updated, sim.updated = True, sim.updated, mover.number
        catch_up(sim, mover)


@inline
def catch_up(sim: Simulator, mover: Mover) -> None:
    """Bring a mover's meters, work and work clock up to now."""
    now = sim.now
    update_meters(sim, mover)
    elapsed = between(mover.worked_at, now)
    if elapsed > 0.0:
        if mover.jobs:
            done = mover.speed * elapsed
            if mover.smooth:
                done = mover.scale * (integral_to(mover, now.real)[0] - integral_to(mover, mover.worked_at.real)[0])
            mover.work = later(mover.work, done)
            if mover.work_clock.real < NEVER.real:
                mover.work_clock = later(mover.work_clock, -elapsed * busy_share(mover))
        mover.worked_at = now


@inline
def update_meters(sim: Simulator, mover: Mover) -> None:
    """Bring only a mover's meters up to now, before a change that has no bearing on when it next acts."""
    meter_mover(mover, sim.now.real - mover.metered_at)
    mover.metered_at = sim.now.real


@inline
def busy_share(mover: Mover) -> float:
    """Return the share of a station's machines that are working, at which its work clock runs down."""
    return mover.busy / max(mover.k, mover.busy + mover.blocked) if mover.condition == WORKING else 0.0


@inline
def count_event(sim: Simulator, mover: Mover) -> None:
    """Count an event that moves a part, and remember it for the reports on loops and deadlocks."""
    sim.events += 1
    mover.last_event, mover.moved_at = sim.events, sim.now.real


@inline
def update_store(sim: Simulator, store: Store) -> None:
    """Bring a store's meters up to now, and have its level made known after this round."""
    meter_store_to_now(sim, store)
    if store.watched and not store.changed:
        store.changed, store.next_changed, sim.changed = True, sim.changed, store.number


@inline
def meter_store_to_now(sim: Simulator, store: Store) -> None:
    meter_store(store, sim.now.real - store.metered_at)
    store.metered_at = sim.now.real


@inline
def mark_dirty(sim: Simulator, store: Store) -> None:
    """Have a store look at who waits for it: it may have room now, or parts."""
    if not store.dirty:
        store.dirty, store.next_dirty, sim.dirty = True, sim.dirty, store.number
