"""The usual event, done in one go: a part goes into a store that has room, and its machine takes the next.

Where nothing competes, the rounds of ``dispatch`` can have only one outcome, so they are skipped. The arithmetic is the
same, and so is every digit. A watched run never comes this way, which is how the tests compare the two.
"""

from solver.devs.kernel import activities as a
from solver.devs.kernel.compensated_time import between, later
from solver.devs.kernel.lone_events import catch_up_to_end, next_lone_event, reschedule_any, reschedule_only_job
from solver.devs.kernel.pool import EMPTY
from solver.devs.kernel.shop.disciplines import next_part, task_for
from solver.devs.kernel.shop.parts import count_in_system, free_job, new_job, new_part, next_turn
from solver.devs.kernel.shop.planning import mark_eligible
from solver.devs.kernel.shop.queues import dequeue, enqueue, head
from solver.devs.kernel.shop.routing import pick_way
from solver.devs.kernel.shop.stores import enter
from solver.devs.kernel.shop.terminals import choose_product
from solver.devs.kernel.shop.timers import schedule_timers
from solver.devs.kernel.shop.trees import first, following, insert, plant, remove
from solver.devs.kernel.time_advance import ROUTES, TIMES, stream_of
from solver.devs.kernel.work_lists import catch_up, count_event, meter_store_to_now
from solver.devs.records import CAPACITOR, GROUND, NONE, SOURCE, STATION, as_int
from solver.devs.shop.blocks import PRODUCTS, ShopMover, ShopStore
from solver.devs.shop.records import Job, Shop, Task
from solver.devs.statistics import record_wait
from solver.engine import meters as m
from solver.kernels.event_list import EventList, earliest
from solver.kernels.jit import inline, routine
from solver.kernels.random import draw
from solver.kernels.records import Index


@routine
def hand_over(shop: Shop, event_list: EventList, last: float, budget_end: int) -> bool:
    """Carry out events for as long as they are simple. Say whether more is due at the instant of the last."""
    sim, parts, streams = shop.sim, shop.parts, shop.streams
    while sim.events < budget_end and sim.undecided == NONE and sim.spare >= sim.reserve and sim.spare_jobs > 1:
        before = sim.now
        number = next_lone_event(sim, event_list, shop.movers, last)
        if number == NONE:
            break
        mover = shop.movers[number]
        routes, products, is_source = stream_of(mover) + ROUTES, mover.streams + PRODUCTS, mover.kind == SOURCE
        undrawn = streams[routes], streams[products]
        task = shop.tasks[choose_product(shop, mover).task if is_source else parts[mover.jobs].task]
        queue, index = task.next_queue, task.next_store
        if queue == NONE:
            queue = shop.ways[pick_way(shop, mover, task)].queue
            index = shop.queues[queue].store
        store = shop.stores[index]
        if not store.direct or store.watched or store.level >= store.capacity or not _is_clear(shop, mover, store):
            streams[routes], streams[products] = undrawn
            sim.now = before
            break

        catch_up_to_end(sim, mover)
        count_event(sim, mover)
        mover.meters[m.TOTAL] += 1.0
        task.total += 1.0
        node = _arrive(shop, event_list, mover, task) if is_source else _finish(shop, event_list, mover)
        parts[node].queue = queue
        _deliver(shop, event_list, store, node)
        if sim.has_patience:
            schedule_timers(shop, event_list)
        if earliest(event_list)[0] <= sim.instant_end:
            return True
    return False


@inline
def _arrive(shop: Shop, event_list: EventList, source: ShopMover, task: Task) -> Index:
    """Begin the wait for a source's next arrival, and return the part that has come."""
    gap = draw(shop.tape, as_int(source.duration), shop.streams, stream_of(source) + TIMES)
    shop.parts[source.jobs].key = gap
    reschedule_only_job(shop.sim, event_list, source, shop.parts, gap)
    source.arrivals += 1.0
    node = new_part(shop, 1.0, shop.sim.now.real + shop.products[task.product].allowed)
    shop.parts[node].owner = source.number
    count_in_system(shop, task.product, 1.0)
    return node


@inline
def _is_clear(shop: Shop, mover: ShopMover, store: ShopStore) -> bool:
    """Say whether only one part is done, and taking the next could move no other."""
    if mover.kind == SOURCE:
        return mover.arrivals + 1.0 < mover.limit
    own = shop.stores[mover.inlet]
    if own.offered > 0.0 or own.watched or own.number == store.number or mover.occupied > mover.staff:
        return False
    if mover.busy == 1.0:
        return True
    lead = between(shop.parts[mover.jobs].key, shop.parts[following(shop.parts, mover.jobs)].key)
    return lead > shop.sim.tolerance * mover.speed * shop.sim.now.real


@inline
def _finish(shop: Shop, event_list: EventList, mover: ShopMover) -> Index:
    """Take the first job's part off its machine, and return it. The machine goes on with the next if one waits."""
    sim, parts, store, node = shop.sim, shop.parts, shop.stores[mover.inlet], mover.jobs
    job = shop.jobs[parts[node].holder]
    if mover.busy == 1.0:
        parts[node].parent = parts[mover.running].next = parts[mover.running].back = mover.jobs = EMPTY
    else:
        mover.work = parts[node].key
        remove(parts, node)
        mover.jobs = first(parts, mover.running)
    if mover.on_capacitor:
        meter_store_to_now(sim, store)
        store.level -= 1.0
    if store.waiting > 0.0:
        meter_store_to_now(sim, store)
        job.turn = next_turn(sim)
        _run(shop, event_list, mover, job, _take(shop, mover, store))
    else:
        _count_jobs(mover, -1.0)
        job.working, job.units = False, 0.0
        free_job(sim, job)
        reschedule_any(sim, event_list, mover, parts)
    return node


@inline
def _deliver(shop: Shop, event_list: EventList, store: ShopStore, node: Index) -> None:
    sim = shop.sim
    if store.kind == GROUND:
        enter(shop, store, node)
        return
    meter_store_to_now(sim, store)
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
    _run(shop, event_list, taker, job, node)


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
def _run(shop: Shop, event_list: EventList, mover: ShopMover, job: Job, node: Index) -> None:
    part = shop.parts[node]
    task = task_for(shop, shop.links[mover.inputs], part.queue)
    part.owner, part.holder, part.task, part.since, part.turn = mover.number, job.number, task.number, 0.0, job.turn
    job.node, job.task, job.run = node, task.number, task.run
    work = draw(shop.tape, as_int(task.time), shop.streams, stream_of(mover) + TIMES) + mover.transfer
    if mover.jobs:
        part.key = later(mover.work, work)
        insert(shop.parts, mover.running, node)
        mover.jobs = first(shop.parts, mover.running)
        reschedule_any(shop.sim, event_list, mover, shop.parts)
    else:
        part.key, mover.jobs = work, node
        plant(shop.parts, mover.running, node)
        reschedule_only_job(shop.sim, event_list, mover, shop.parts, work)
