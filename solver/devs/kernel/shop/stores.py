"""Parts are offered to a store, enter it, leave it, or give up.

Parts on offer are still on their machines or outside their sources. A taker can reach through to them, and that is how
a part crosses a buffer of 0. A source's backlog takes its turn among them as one, and goes to the back after each part.
"""

import math

from solver.devs.kernel.cards import return_cards
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import append, free_node, unlink
from solver.devs.kernel.shop.conveyors import get_off
from solver.devs.kernel.shop.cycle import count_done, leave
from solver.devs.kernel.shop.parts import count_in_system, ship, split
from solver.devs.kernel.shop.queues import join_queue, leave_queue, queue_of, recount
from solver.devs.kernel.shop.terminals import follow_gate
from solver.devs.kernel.work_lists import count_event, mark_dirty, update_meters, update_store
from solver.devs.network import GAVE_UP, OUT
from solver.devs.records import CAPACITOR, CONVEYOR, GROUND, NONE, SOURCE, STATION
from solver.devs.shop.blocks import ORDER, ShopMover, ShopStore
from solver.devs.shop.records import Shop
from solver.devs.statistics import record_wait
from solver.engine import meters as m
from solver.kernels.jit import inline, routine
from solver.kernels.random import uniform
from solver.kernels.records import Index


@routine
def offer(shop: Shop, node: Index, way: Index) -> None:
    """Have parts that are in no list wait for the store at the end of a way."""
    parts, part = shop.parts, shop.parts[node]
    part.way, part.queue, part.since = way, shop.ways[way].queue, shop.sim.now.real
    queue = queue_of(shop, part)
    store = shop.stores[queue.store]
    recount(shop, store, queue, 0.0, part.count)
    mark_dirty(shop.sim, store)
    if shop.movers[part.owner].kind != SOURCE:
        append(parts, store.offers, node)
        return
    link = shop.links[shop.ways[way].link]
    last = parts[parts[link.backlog].back]
    if parts[link.backlog].back == link.backlog:
        append(parts, store.offers, link.offer_node)
    elif last.way == way and last.due == part.due and (last.since == part.since or not store.times_offers):
        last.count += part.count
        free_node(shop.sim, parts, node)
        return
    append(parts, link.backlog, node)


@routine
def let_in(shop: Shop, store: ShopStore) -> None:
    """Let the next parts on offer into a store that has room."""
    node = shop.parts[store.offers].next
    if shop.parts[node].way == NONE:
        node = shop.parts[shop.links[shop.parts[node].holder].backlog].next
    enter(shop, store, _accept(shop, store, node, 1.0 if store.impatient else store.capacity - store.level))


@routine
def _accept(shop: Shop, store: ShopStore, node: Index, most: float) -> Index:
    """Take up to so many parts on offer from their giver, and return a node for them."""
    parts, part = shop.parts, shop.parts[node]
    giver, way = shop.movers[part.owner], shop.ways[part.way]
    has_rivals = parts[store.offers].next != parts[store.offers].back
    count = 1.0 if giver.kind == SOURCE and has_rivals else min(most, part.count)
    recount(shop, store, queue_of(shop, part), 0.0, -count)
    if count < part.count:
        node = split(shop, node, count)
    else:
        unlink(parts, node)
    parts[node].way = NONE
    if giver.kind == SOURCE:
        link = shop.links[way.link]
        unlink(parts, link.offer_node)
        if parts[link.backlog].next != link.backlog:
            append(parts, store.offers, link.offer_node)
        _leave_source(shop, giver, node)
    elif giver.kind == CONVEYOR:
        get_off(shop, giver)
        count_done(shop, giver, shop.tasks[part.task], 1.0)
    else:
        leave(shop, giver, node)
    return node


@inline
def _leave_source(shop: Shop, source: ShopMover, node: Index) -> None:
    sim, part = shop.sim, shop.parts[node]
    task = shop.tasks[part.task]
    update_meters(sim, source)
    source.backlog -= part.count
    source.meters[m.TOTAL] += part.count
    task.total += part.count
    part.value = sim.now.real
    if part.due == math.inf:
        part.due = sim.now.real + shop.products[task.product].allowed
    count_in_system(shop, task.product, part.count)
    count_event(sim, source)
    if not source.coupled:
        log(sim, source.port + OUT, part.count)
    if source.unlimited:
        follow_gate(shop, source)


@routine
def enter(shop: Shop, store: ShopStore, node: Index) -> None:
    """Put parts that are in no list into a store."""
    part = shop.parts[node]
    update_store(shop.sim, store)
    store.level += part.count
    if store.kind != GROUND:
        join_queue(shop, store, node)
        return
    own = shop.queues[part.queue]
    own.of_class += part.count
    if store.scrap:
        shop.products[own.product].meters[m.REJECTED] += part.count
        count_in_system(shop, own.product, -part.count)
    else:
        ship(shop, part)
    free_node(shop.sim, shop.parts, node)


@routine
def hand_out(shop: Shop, store: ShopStore, taker: ShopMover, node: Index, most: float) -> Index:
    """Give a taker up to so many of a node's parts, which wait or are on offer, and return a node for them."""
    sim, wait = shop.sim, 0.0
    update_store(sim, store)
    if store.offered > 0.0 or taker.competes or store.readers != store.readers_end:
        mark_dirty(sim, store)
    most = 1.0 if store.at_random else most
    if shop.parts[node].way != NONE:
        node = _accept(shop, store, node, most)
        sim.turn += 1
        shop.parts[node].turn = sim.turn
    else:
        node = leave_queue(shop, store, node, most)
        wait = sim.now.real - shop.parts[node].since
        if store.kind != CAPACITOR or taker.kind != STATION:
            store.level -= shop.parts[node].count
    part = shop.parts[node]
    if part.left < 0.0:
        record_wait(sim, shop.bins, store, wait, part.count, part.count)
    else:
        store.meters[m.WAIT_TIME] += wait
    if store.at_random:
        store.luck = uniform(shop.streams, store.streams + ORDER)
    log(sim, store.port + OUT, part.count)
    return node


@routine
def give_up(shop: Shop, node: Index) -> None:
    """A part's patience is at an end. It takes the wire for that if there is room, and otherwise leaves the line."""
    sim, part = shop.sim, shop.parts[node]
    own = shop.queues[part.queue]
    store = shop.stores[own.store]
    update_store(sim, store)
    mark_dirty(sim, store)
    leave_queue(shop, store, node, 1.0)
    store.level -= 1.0
    store.meters[m.GAVE_UP] += 1.0
    shop.products[own.product].meters[m.ABANDONED] += 1.0
    record_wait(sim, shop.bins, store, sim.now.real - part.since, 1.0, 0.0)
    return_cards(sim, shop.links, shop.stores, store.loss_cards, store.loss_cards_end, 1.0)
    log(sim, store.port + GAVE_UP, float(own.product))
    if own.gave_up != NONE:
        end = shop.stores[shop.queues[own.gave_up].store]
        if end.level < end.capacity:
            part.queue = own.gave_up
            mark_dirty(sim, end)
            enter(shop, end, node)
            return
    count_in_system(shop, own.product, -1.0)
    free_node(sim, shop.parts, node)
