"""The usual event, done in one go: a part goes into a store that has room, and its machine takes the next.

Where nothing competes, the rounds of ``dispatch`` can have only one outcome, so they are skipped. The arithmetic is the
same, and so is every digit. A watched run never comes this way, which is how the tests compare the two.
"""

from solver.devs.kernel import activities as a
from solver.devs.kernel.compensated_time import between, later
from solver.devs.kernel.pool import EMPTY
from solver.devs.kernel.shop.disciplines import next_part, task_for
from solver.devs.kernel.shop.parts import count_in_system, free_job, new_job, new_part, next_turn
from solver.devs.kernel.shop.planning import mark_eligible
from solver.devs.kernel.shop.queues import dequeue, enqueue, head
from solver.devs.kernel.shop.routing import pick_way
from solver.devs.kernel.shop.stores import enter
from solver.devs.kernel.shop.terminals import choose_product
from solver.devs.kernel.shop.trees import first, following, insert, plant, remove
from solver.devs.kernel.time_advance import ROUTES, TIMES, await_arrival, draw_work, reschedule, stream_of
from solver.devs.kernel.work_lists import catch_up, count_event, update_store
from solver.devs.records import CAPACITOR, GROUND, NONE, SOURCE, STATION, as_int
from solver.devs.shop.blocks import PRODUCTS, ShopMover, ShopStore
from solver.devs.shop.records import Job, Shop
from solver.devs.statistics import record_wait
from solver.engine import meters as m
from solver.kernels.event_list import EventList
from solver.kernels.jit import inline, routine
from solver.kernels.random import draw
from solver.kernels.records import Index


@routine
def hand_over(shop: Shop, event_list: EventList, mover: ShopMover) -> bool:
    """Carry out the job that is due at a ``direct`` mover, if that is simple now. If not, change nothing."""
    sim, parts, streams = shop.sim, shop.parts, shop.streams
    if sim.undecided != NONE or sim.spare < sim.reserve or sim.spare_jobs < 2:
        return False
    routes, products, is_source = stream_of(mover) + ROUTES, mover.streams + PRODUCTS, mover.kind == SOURCE
    undrawn = streams[routes], streams[products]
    task = shop.tasks[choose_product(shop, mover).task if is_source else parts[mover.jobs].task]
    queue = shop.ways[task.ways if task.ways + 1 == task.ways_end else pick_way(shop, mover, task)].queue
    store = shop.stores[shop.queues[queue].store]
    if not store.direct or store.watched or store.level >= store.capacity or not _is_clear(shop, mover, store):
        streams[routes], streams[products] = undrawn
        return False

    catch_up(sim, mover)
    mover.meters[m.TOTAL] += 1.0
    task.total += 1.0
    if is_source:
        mover.arrivals += 1.0
        await_arrival(sim, parts, mover)
        draw_work(mover, parts, shop.tape, streams)
        node = new_part(shop, 1.0, sim.now.real + shop.products[task.product].allowed)
        parts[node].owner = mover.number
        count_in_system(shop, task.product, 1.0)
    else:
        node = mover.jobs
        _finish(shop, mover, shop.jobs[parts[node].holder])
    reschedule(sim, event_list, mover, parts)
    parts[node].queue = queue
    _deliver(shop, event_list, store, node)
    return True


@inline
def _is_clear(shop: Shop, mover: ShopMover, store: ShopStore) -> bool:
    """Say whether only one part is done, and taking the next could move no other."""
    if mover.kind == SOURCE:
        return mover.arrivals + 1.0 < mover.limit
    own = shop.stores[shop.links[mover.inputs].store]
    if own.offered > 0.0 or own.watched or own.number == store.number or mover.occupied > mover.staff:
        return False
    if mover.busy == 1.0:
        return True
    lead = between(shop.parts[mover.jobs].key, shop.parts[following(shop.parts, mover.jobs)].key)
    return lead > shop.sim.tolerance * mover.speed * shop.sim.now.real


@inline
def _finish(shop: Shop, mover: ShopMover, job: Job) -> None:
    """Take the first job's part off its machine, which goes on with the next part if one waits."""
    sim, parts, store = shop.sim, shop.parts, shop.stores[shop.links[mover.inputs].store]
    count_event(sim, mover)
    mover.work = parts[job.node].key
    if mover.busy == 1.0:
        parts[job.node].parent = parts[mover.running].next = parts[mover.running].back = EMPTY
    else:
        remove(parts, job.node)
    mover.jobs = first(parts, mover.running)
    if mover.on_capacitor:
        update_store(sim, store)
        store.level -= 1.0
    if store.waiting > 0.0:
        update_store(sim, store)
        job.turn = next_turn(sim)
        _run(shop, mover, job, _take(shop, mover, store))
    else:
        _count_jobs(mover, -1.0)
        job.working, job.units = False, 0.0
        free_job(sim, job)


@inline
def _deliver(shop: Shop, event_list: EventList, store: ShopStore, node: Index) -> None:
    sim = shop.sim
    if store.kind == GROUND:
        enter(shop, store, node)
        return
    update_store(sim, store)
    taker = shop.movers[store.taker]
    if taker.requests == 0.0 or store.impatient:
        store.level += 1.0
        enqueue(shop, store, node)
        if taker.requests == 0.0:
            return
        node = _take(shop, taker, store)
    else:
        store.level += taker.on_capacitor
        record_wait(sim, shop.bins, store, 0.0, 1.0, 1.0)
    catch_up(sim, taker)
    count_event(sim, taker)
    _count_jobs(taker, 1.0)
    job = new_job(shop, taker, NONE)
    job.phase, job.activity, job.working, job.units = a.RUN, a.RUN, True, 1.0
    _run(shop, taker, job, node)
    reschedule(sim, event_list, taker, shop.parts)


@inline
def _count_jobs(mover: ShopMover, change: float) -> None:
    mover.busy += change
    mover.held += change
    mover.unfinished += change
    if mover.kind == STATION:
        mover.occupied += change
        mover.requests -= change


@inline
def _take(shop: Shop, taker: ShopMover, store: ShopStore) -> Index:
    queue = shop.queues[store.active]
    if queue.next_active == NONE or (store.by_priority and store.rule_count == 1):
        node = head(shop, queue)
    else:
        mark_eligible(shop, shop.links[taker.inputs], store.waiting > 0.0)
        node = next_part(shop, shop.links[taker.inputs], NONE)
    node = dequeue(shop, store, node, 1.0)
    store.level -= store.kind != CAPACITOR or taker.kind != STATION
    record_wait(shop.sim, shop.bins, store, shop.sim.now.real - shop.parts[node].since, 1.0, 1.0)
    return node


@inline
def _run(shop: Shop, mover: ShopMover, job: Job, node: Index) -> None:
    part = shop.parts[node]
    task = task_for(shop, shop.links[mover.inputs], part.queue)
    part.owner, part.holder, part.task, part.since, part.turn = mover.number, job.number, task.number, 0.0, job.turn
    job.node, job.task, job.run = node, task.number, task.run
    work = draw(shop.tape, as_int(task.time), shop.streams, stream_of(mover) + TIMES) + mover.transfer
    if mover.jobs:
        part.key = later(mover.work, work)
        insert(shop.parts, mover.running, node)
    else:
        mover.work, part.key = 0.0, work
        plant(shop.parts, mover.running, node)
    mover.jobs = first(shop.parts, mover.running)
