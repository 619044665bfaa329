"""The usual event, done in one go: a part goes into a store that has room, and its machine takes the next.

Where nothing competes, the work lists of ``dispatch`` can have only one outcome, so they are skipped. The arithmetic
is the same, and so is every digit. A watched run never comes this way, which is how the tests compare the two.
"""

import math

from solver.devs.kernel.compensated_time import between, later
from solver.devs.kernel.line.queues import join_queue, next_part
from solver.devs.kernel.line.terminals import draw_output
from solver.devs.kernel.lone_events import catch_up_to_end, next_lone_event, reschedule_any, reschedule_only_job
from solver.devs.kernel.pool import EMPTY, free_node, new_node, pop, push, unlink
from solver.devs.kernel.time_advance import ROUTES, TIMES, stream_of
from solver.devs.kernel.work_lists import catch_up, count_event, meter_store_to_now
from solver.devs.records import CAPACITOR, GROUND, NONE, SOURCE, Mover, Nodes, Simulator, State, Store, as_int
from solver.devs.statistics import record_exit, record_wait
from solver.engine import meters as m
from solver.kernels.event_list import earliest
from solver.kernels.jit import inline, routine
from solver.kernels.random import draw
from solver.kernels.records import Index


@routine
def hand_over(state: State, last: float, budget_end: int) -> bool:
    """Carry out events for as long as they are simple. Say whether more is due at the instant of the last."""
    sim, nodes, movers, stores, event_list = state.sim, state.nodes, state.movers, state.stores, state.event_list
    while sim.events < budget_end:
        before = sim.now
        number = next_lone_event(sim, event_list, movers, last)
        if number == NONE:
            break
        mover = movers[number]
        routes = stream_of(mover) + ROUTES
        undrawn = state.streams[routes]
        store = stores[mover.outlet if mover.outlet != NONE else draw_output(mover, state.links, state.streams).store]
        if not store.direct or store.watched or store.level >= store.capacity or not _is_clear(state, mover, store):
            state.streams[routes], sim.now = undrawn, before
            break
        catch_up_to_end(sim, mover)
        count_event(sim, mover)
        mover.meters[m.TOTAL] += 1.0
        part = mover.jobs
        if mover.busy > 1.0:
            mover.work, mover.jobs = nodes[part].key, pop(nodes, part)
        else:
            mover.jobs = EMPTY
        if mover.kind == SOURCE:
            nodes[part].value = sim.now.real
            _deliver(state, store, part)
            job = new_node(sim, nodes, 0.0, 1.0)
        else:
            _deliver(state, store, part)
            job = _take_next(state, mover, stores[mover.inlet])
        if job:
            _run(state, mover, job)
        else:
            reschedule_any(sim, event_list, mover, nodes)
        if earliest(event_list)[0] <= sim.instant_end:
            return True
    return False


@inline
def _is_clear(state: State, mover: Mover, store: Store) -> bool:
    """Say whether only one part is done, and taking the next could move no other."""
    if mover.kind == SOURCE:
        return state.sim.spare > 1
    own = state.stores[mover.inlet]
    if own.offered > 0.0 or own.watched or own.number == store.number or mover.busy + mover.blocked > mover.k:
        return False
    return mover.busy == 1.0 or _is_first_by_far(state.sim, state.nodes, mover)


@inline
def _is_first_by_far(sim: Simulator, nodes: Nodes, station: Mover) -> bool:
    top, lead = nodes[station.jobs], math.inf
    if top.next:
        lead = between(top.key, nodes[top.next].key)
    if top.back:
        lead = min(lead, between(top.key, nodes[top.back].key))
    return lead > sim.tolerance * station.speed * sim.now.real


@inline
def _deliver(state: State, store: Store, part: Index) -> None:
    sim, nodes = state.sim, state.nodes
    meter_store_to_now(sim, store)
    if store.kind == GROUND:
        store.level += 1.0
        if not store.scrap:
            record_exit(sim, nodes[part].value, 1.0)
        free_node(sim, nodes, part)
        return
    taker = state.movers[store.taker]
    if taker.requests == 0.0:
        store.level += 1.0
        store.waiting += 1.0
        join_queue(sim, nodes, store, part)
        return
    store.level += store.kind == CAPACITOR
    record_wait(sim, state.bins, store, 0.0, 1.0, 1.0)
    catch_up(sim, taker)
    count_event(sim, taker)
    taker.requests -= 1.0
    taker.busy += 1.0
    if taker.requests == 0.0:
        taker.requesting, state.wait_lists[store.wait_lists].takers = False, EMPTY
    _run(state, taker, part)


@inline
def _take_next(state: State, station: Mover, store: Store) -> Index:
    """Return the part that a freed machine goes on with, or ``EMPTY`` if it goes idle."""
    sim, nodes = state.sim, state.nodes
    if store.waiting == 0.0:
        if store.kind == CAPACITOR:
            meter_store_to_now(sim, store)
            store.level -= 1.0
        station.busy -= 1.0
        station.requests += 1.0
        if not station.requesting:
            station.requesting = True
            state.wait_lists[store.wait_lists].takers = push(nodes, EMPTY, station.request_node)
        return EMPTY
    meter_store_to_now(sim, store)
    store.level -= 1.0
    store.waiting -= 1.0
    part = next_part(nodes, store)
    row = nodes[part]
    record_wait(sim, state.bins, store, sim.now.real - row.key.real, 1.0, 1.0)
    if row.count > 1.0:
        row.count -= 1.0
        return new_node(sim, nodes, row.value, 1.0)
    unlink(nodes, part)
    return part


@inline
def _run(state: State, mover: Mover, job: Index) -> None:
    row = state.nodes[job]
    work = draw(state.tape, as_int(mover.duration), state.streams, stream_of(mover) + TIMES) + mover.transfer
    row.owner = mover.number
    if mover.jobs:
        row.key = later(mover.work, work)
        mover.jobs = push(state.nodes, mover.jobs, job)
        reschedule_any(state.sim, state.event_list, mover, state.nodes)
    else:
        row.key, row.next, row.back, mover.jobs = work, EMPTY, EMPTY, job
        reschedule_only_job(state.sim, state.event_list, mover, state.nodes, work)
