"""The usual event, done in one go: a part goes into a store that has room, and its machine takes the next.

Where nothing competes, the work lists of ``dispatch`` can have only one outcome, so they are skipped. The arithmetic
is the same, and so is every digit. A watched run never comes this way, which is how the tests compare the two.
"""

import math

from solver.devs.kernel.compensated_time import between
from solver.devs.kernel.line.queues import join_queue
from solver.devs.kernel.line.stores import hand_out
from solver.devs.kernel.line.terminals import draw_output
from solver.devs.kernel.pool import EMPTY, free_node, new_node, pop, push
from solver.devs.kernel.time_advance import ROUTES, await_arrival, begin_job, draw_work, reschedule, stream_of
from solver.devs.kernel.work_lists import catch_up, count_event, update_store
from solver.devs.records import CAPACITOR, GROUND, SOURCE, Mover, Nodes, Simulator, State, Store
from solver.devs.statistics import record_exit, record_wait
from solver.engine import meters as m
from solver.kernels.jit import inline, routine
from solver.kernels.records import Index


@routine
def hand_over(state: State, mover: Mover) -> bool:
    """Carry out the job that is due at a ``direct`` mover, if that is simple now. If not, change nothing."""
    sim, nodes, streams = state.sim, state.nodes, state.streams
    routes = stream_of(mover) + ROUTES
    undrawn = streams[routes]
    store = state.stores[draw_output(mover, state.links, streams).store]
    if not store.direct or store.watched or store.level >= store.capacity or not _is_clear(state, mover, store):
        streams[routes] = undrawn
        return False
    catch_up(sim, mover)
    mover.meters[m.TOTAL] += 1.0
    if mover.kind == SOURCE:
        await_arrival(sim, nodes, mover)
        _deliver(state, store, new_node(sim, nodes, sim.now.real, 1.0))
    else:
        part = mover.jobs
        mover.work, mover.jobs = nodes[part].key, pop(nodes, part)
        count_event(sim, mover)
        _deliver(state, store, part)
        _take_next(state, mover)
    draw_work(mover, nodes, state.tape, streams)
    reschedule(sim, state.event_list, mover, nodes)
    return True


@inline
def _is_clear(state: State, mover: Mover, store: Store) -> bool:
    """Say whether only one part is done, and taking the next could move no other."""
    if mover.kind == SOURCE:
        return True
    own = state.stores[state.links[mover.inputs].store]
    if own.offered > 0.0 or own.watched or own.number == store.number or mover.busy + mover.blocked > mover.k:
        return False
    return mover.busy == 1.0 or _lead(state.nodes, mover.jobs) > _tie(state.sim, mover)


@inline
def _lead(nodes: Nodes, job: Index) -> float:
    """Return how much more work is left on the second job of a heap than on the first."""
    top, lead = nodes[job], math.inf
    if top.next:
        lead = between(top.key, nodes[top.next].key)
    if top.back:
        lead = min(lead, between(top.key, nodes[top.back].key))
    return lead


@inline
def _tie(sim: Simulator, mover: Mover) -> float:
    return sim.tolerance * mover.speed * sim.now.real


@inline
def _deliver(state: State, store: Store, part: Index) -> None:
    sim, nodes = state.sim, state.nodes
    update_store(sim, store)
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
    begin_job(nodes, taker, part)
    draw_work(taker, nodes, state.tape, state.streams)
    reschedule(sim, state.event_list, taker, nodes)


@inline
def _take_next(state: State, station: Mover) -> None:
    sim, nodes = state.sim, state.nodes
    store = state.stores[state.links[station.inputs].store]
    if store.kind == CAPACITOR:
        update_store(sim, store)
        store.level -= 1.0
    if store.waiting > 0.0:
        begin_job(nodes, station, new_node(sim, nodes, hand_out(sim, nodes, state.bins, store, station, 1.0), 1.0))
        return
    station.busy -= 1.0
    station.requests += 1.0
    if not station.requesting:
        station.requesting, state.wait_lists[store.wait_lists].takers = True, push(nodes, EMPTY, station.request_node)
