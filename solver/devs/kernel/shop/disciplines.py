"""Queue disciplines: which of the parts that a taker could have goes next.

``_score`` is the whole of each rule. Within one queue the parts are already in order, so only the first parts of the
``eligible`` queues are compared. Parts that are blocked outside come after all that wait, the longest blocked first.
"""

import math

import numpy as np

from solver.devs.kernel.pool import EMPTY
from solver.devs.kernel.shop.machines import setup_for
from solver.devs.kernel.shop.queues import due_date, head, queue_of
from solver.devs.kernel.shop.trees import node_at, weight_up_to
from solver.devs.records import NONE
from solver.devs.shop.blocks import EDD, LEAST_SETUP, LIFO, PRIORITY, SPT, ShopLink, ShopStore
from solver.devs.shop.records import Part, Shop, Task
from solver.kernels.jit import inline, routine
from solver.kernels.records import Byte, Index


@inline
def task_for(shop: Shop, link: ShopLink, queue: Index) -> Task:
    """Return what a link's mover does with a class that it accepts."""
    return shop.tasks[shop.task_at[link.tasks + queue]]


@routine
def _score(shop: Shop, rule: Byte, part: Part, link: ShopLink, family: Index) -> float:
    """Return a part's score under one rule, for a machine that last had this family. The lowest goes first."""
    if rule == PRIORITY:
        return shop.queues[part.queue].priority
    if rule == SPT:
        return task_for(shop, link, part.queue).time_mean
    if rule == EDD:
        return due_date(part)
    if rule == LEAST_SETUP:
        return setup_for(shop, shop.movers[link.mover], family, task_for(shop, link, part.queue))[1]
    if rule == LIFO:
        return -float(part.turn)
    return 0.0


@inline
def _compare(shop: Shop, store: ShopStore, one: Part, other: Part, link: ShopLink, family: Index) -> int:
    """Return -1 if the rules put one part before the other, 1 if after, and 0 for a tie."""
    for index in range(store.rule_count):
        score = _score(shop, store.rules[index], one, link, family)
        rival = _score(shop, store.rules[index], other, link, family)
        if score != rival:
            return -1 if score < rival else 1
    return 0


@routine
def next_part(shop: Shop, link: ShopLink, family: Index) -> Index:
    """Return the part that a link's mover takes next. At least one eligible queue has a part."""
    store, parts = shop.stores[link.store], shop.parts
    best, index = EMPTY, store.active
    while index != NONE:
        queue = shop.queues[index]
        if best and store.by_priority and queue.priority > shop.queues[parts[best].queue].priority:
            break
        if queue.eligible and queue.waiting > 0.0:
            node = head(shop, queue)
            order = _compare(shop, store, parts[node], parts[best], link, family) if best else -1
            if order < 0 or (order == 0 and parts[node].turn < parts[best].turn):
                best = node
        index = queue.next_active
    if not best:
        return next_offer(shop, store)
    return _draw_among_tied(shop, store, parts[best], link, family) if store.at_random else best


@routine
def _draw_among_tied(shop: Shop, store: ShopStore, best: Part, link: ShopLink, family: Index) -> Index:
    total, index = 0.0, store.active
    while index != NONE:
        queue = shop.queues[index]
        queue.tied = 0.0
        if queue.eligible and queue.waiting > 0.0:
            part = shop.parts[head(shop, queue)]
            if _compare(shop, store, part, best, link, family) == 0:
                queue.tied = weight_up_to(shop.parts, queue.parts, part.key.real)
        total, index = total + queue.tied, queue.next_active
    place, queue = min(np.floor(store.luck * total), total - 1.0), shop.queues[store.active]
    while place >= queue.tied:
        place, queue = place - queue.tied, shop.queues[queue.next_active]
    return node_at(shop.parts, queue.parts, place)


@routine
def next_offer(shop: Shop, store: ShopStore) -> Index:
    """Return the first part on offer whose queue is eligible. A source's node stands for its whole backlog."""
    parts = shop.parts
    offer = parts[store.offers].next
    while offer != store.offers:
        if parts[offer].way != NONE:
            if queue_of(shop, parts[offer]).eligible:
                return offer
        else:
            backlog = shop.links[parts[offer].holder].backlog
            node = parts[backlog].next
            while node != backlog:
                if queue_of(shop, parts[node]).eligible:
                    return node
                node = parts[node].next
        offer = parts[offer].next
    return EMPTY


@routine
def oldest_offer(shop: Shop, store: ShopStore, queue: Index) -> float:
    """Return since when the oldest part on offer to one queue has waited."""
    parts, oldest = shop.parts, math.inf
    offer = parts[store.offers].next
    while offer != store.offers:
        if parts[offer].way != NONE:
            if queue_of(shop, parts[offer]).number == queue:
                oldest = min(oldest, parts[offer].since)
        else:
            backlog = shop.links[parts[offer].holder].backlog
            node = parts[backlog].next
            while node != backlog and queue_of(shop, parts[node]).number != queue:
                node = parts[node].next
            oldest = oldest if node == backlog else min(oldest, parts[node].since)
        offer = parts[offer].next
    return oldest
