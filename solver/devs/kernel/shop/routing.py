"""A finished part, or an arrival, picks its way. Each does so when the one before has gone in, if there was room."""

import math

from solver.devs.kernel.pool import EMPTY, append, unlink
from solver.devs.kernel.shop.conditions import holds, may_start
from solver.devs.kernel.shop.machines import chooser, first_phase, setup_for
from solver.devs.kernel.shop.operators import crew_of, is_free, is_needed, nobody
from solver.devs.kernel.shop.parts import next_turn, split
from solver.devs.kernel.shop.planning import cards_for
from solver.devs.kernel.shop.stores import offer
from solver.devs.kernel.shop.work import can_work
from solver.devs.kernel.time_advance import ROUTES, stream_of
from solver.devs.records import CAPACITOR, NONE, as_index
from solver.devs.shop.blocks import BY_SHARE, FIRST_FREE, ROUND_ROBIN, SHORTEST_QUEUE, ShopMover
from solver.devs.shop.records import Queue, Shop, Task, Way
from solver.kernels.jit import inline, routine
from solver.kernels.random import uniform
from solver.kernels.records import Index


@routine
def route(shop: Shop, node: Index) -> None:
    """Send on the first part of a list. If its choice depends on the state of the shop, it waits for ``decide``."""
    sim, part = shop.sim, shop.parts[node]
    task = shop.tasks[part.task]
    if part.way != NONE or not task.deliberates:
        _send(shop, node)
        return
    unlink(shop.parts, node)
    append(shop.parts, task.undecided, node)
    part.turn = next_turn(sim)
    if not task.listed:
        task.listed, task.next_undecided, sim.undecided = True, sim.undecided, task.number


@routine
def decide(shop: Shop) -> bool:
    """Send on the part that has waited longest, of those for which a way is open. Say whether there was one."""
    sim, parts = shop.sim, shop.parts
    best, index, sim.undecided = EMPTY, sim.undecided, NONE
    while index != NONE:
        task = shop.tasks[index]
        index, node = task.next_undecided, parts[task.undecided].next
        task.listed = node != task.undecided
        if task.listed:
            task.next_undecided, sim.undecided = sim.undecided, task.number
            if (not best or parts[node].turn < parts[best].turn) and _open_ways(shop, task):
                best = node
    if best:
        _send(shop, best)
    return best != EMPTY


@routine
def _send(shop: Shop, node: Index) -> None:
    part = shop.parts[node]
    task, way, count = shop.tasks[part.task], part.way, part.count
    if way == NONE:
        way = pick_way(shop, shop.movers[task.mover], task)
        count = 1.0 if task.deliberates or task.ways + 1 < task.ways_end else count
    if count < part.count:
        node = split(shop, node, count)
    else:
        unlink(shop.parts, node)
    offer(shop, node, way)


@routine
def _open_ways(shop: Shop, task: Task) -> bool:
    """Mark the ways that are open now, and say whether any is."""
    some_hold = found = False
    for index in range(task.ways, task.ways_end):
        way = shop.ways[index]
        way.open = way.condition != NONE and holds(shop, shop.conditions[way.condition])
        some_hold = some_hold or way.open
    must_be_free = shop.movers[task.mover].routing == FIRST_FREE
    for index in range(task.ways, task.ways_end):
        way = shop.ways[index]
        way.open = way.open if some_hold else way.condition == NONE
        if way.open and must_be_free:
            way.open = not found and _can_take(shop, shop.queues[way.queue])
        found = found or way.open
    return found


@routine
def pick_way(shop: Shop, mover: ShopMover, task: Task) -> Index:
    """Pick one of a task's open ways by the mover's routing."""
    if task.ways + 1 == task.ways_end:
        return task.ways
    if mover.routing == ROUND_ROBIN:
        rota = shop.tasks[task.rota]
        while True:
            index = as_index(task.ways + rota.next_way)
            rota.next_way = 0 if index + 1 == task.ways_end else rota.next_way + 1
            if shop.ways[index].open:
                return index
    shortest = math.inf
    for row in range(task.ways, task.ways_end if mover.routing == SHORTEST_QUEUE else task.ways):
        shortest = min(shortest, _length(shop, shop.ways[row])) if shop.ways[row].open else shortest
    total, count, last = 0.0, 0, task.ways
    for row in range(task.ways, task.ways_end):
        weight = _weight(shop, mover, shop.ways[row], shortest)
        if weight > 0.0:
            total, count, last = total + weight, count + 1, as_index(row)
    if count > 1:
        sample, passed = total * uniform(shop.streams, stream_of(mover) + ROUTES), 0.0
        for row in range(task.ways, last):
            passed += _weight(shop, mover, shop.ways[row], shortest)
            if sample < passed:
                return as_index(row)
    return last


@inline
def _weight(shop: Shop, mover: ShopMover, way: Way, shortest: float) -> float:
    if not way.open or (mover.routing == SHORTEST_QUEUE and _length(shop, way) > shortest):
        return 0.0
    return way.share if mover.routing == BY_SHARE else 1.0


@routine
def _length(shop: Shop, way: Way) -> float:
    """Return the level at the end of a way. A wire straight into a mover goes by the parts on it or waiting for it."""
    store = shop.stores[shop.queues[way.queue].store]
    length = store.level + store.offered if store.hidden else store.level
    for index in range(store.takers, store.takers_end if store.hidden else store.takers):
        length += shop.movers[shop.links[shop.members[index]].mover].held
    return length


@routine
def _can_take(shop: Shop, queue: Queue) -> bool:
    """Say whether a store has room for one more of a class, counting the takers that are ready to start."""
    store = shop.stores[queue.store]
    room = store.capacity - store.level - store.offered
    for index in range(store.takers, store.takers if store.kind == CAPACITOR else store.takers_end):
        link = shop.links[shop.members[index]]
        taker, task = shop.movers[link.mover], shop.task_at[link.tasks + queue.number]
        if room <= 0.0 and task != NONE and taker.requests > 0.0 and _is_ready(shop, taker, shop.tasks[task]):
            wanted = shop.open_orders[taker.open_orders + queue.product] if taker.picky else taker.requests
            room += min(wanted * taker.most, cards_for(shop, taker)) * link.quantity
    return room > 0.0


@inline
def _is_ready(shop: Shop, taker: ShopMover, task: Task) -> bool:
    """Say whether a taker's conditions hold, and it could have the operators to start a task."""
    if not may_start(shop, taker):
        return False
    family, is_up = NONE, can_work(taker)
    if taker.remembers:
        machine = chooser(shop, taker)
        family, is_up = machine.family, is_up and not machine.down
    crew = crew_of(shop, taker, first_phase(task, setup_for(shop, taker, family, task)[0]))
    return not is_needed(crew) or (is_up and is_free(shop, crew, nobody(shop)))
