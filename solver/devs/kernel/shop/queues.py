"""Parts join and leave the queues of a store. ``disciplines`` decides which leaves next.

A store has a queue for each set of classes that its takers and its discipline can tell apart, and looks only at those
that have parts. A first-come queue is a list, and any other a tree.
"""

import math

import numpy as np

from solver.devs.kernel.compensated_time import later
from solver.devs.kernel.pool import EMPTY, append, free_node, new_node, unlink
from solver.devs.kernel.shop.parts import split
from solver.devs.kernel.shop.timers import PATIENCE, clear_timer, set_timer
from solver.devs.kernel.shop.trees import first, following, insert, lighten, remove
from solver.devs.records import NONE, as_int
from solver.devs.shop import blocks
from solver.devs.shop.blocks import ShopStore
from solver.devs.shop.records import Part, Queue, Shop
from solver.kernels.jit import inline, routine
from solver.kernels.random import draw
from solver.kernels.records import Index

_ROUNDED_BITS = 12


@inline
def queue_of(shop: Shop, part: Part) -> Queue:
    """Return the queue in which a part waits, or would."""
    own = shop.queues[part.queue]
    return shop.queues[own.joins if part.left < 0.0 else own.rejoins]


@inline
def head(shop: Shop, queue: Queue) -> Index:
    """Return the first part of a queue in which some wait."""
    return first(shop.parts, queue.parts) if queue.in_tree else shop.parts[queue.parts].next


@inline
def due_date(part: Part) -> float:
    """Return a part's due date, rounded so that 0.1 + 0.2 ties with 0.3."""
    bits = (np.float64(part.due).view(np.int64) + (1 << _ROUNDED_BITS - 1)) >> _ROUNDED_BITS << _ROUNDED_BITS
    return float(np.int64(bits).view(np.float64))


@inline
def recount(shop: Shop, store: ShopStore, queue: Queue, waiting: float, offered: float) -> None:
    """Add to the parts that wait in a queue and that are on offer to it, and keep the store's chain of queues."""
    was_active = queue.waiting + queue.offered > 0.0
    queue.waiting += waiting
    queue.offered += offered
    store.waiting += waiting
    store.offered += offered
    if was_active == (queue.waiting + queue.offered > 0.0):
        return
    before, after = NONE, store.active
    while after < queue.number:
        before, after = after, shop.queues[after].next_active
    if not was_active:
        queue.next_active = after
    chained = queue.next_active if was_active else queue.number
    if before == NONE:
        store.active = chained
    else:
        shop.queues[before].next_active = chained


@routine
def join_queue(shop: Shop, store: ShopStore, node: Index) -> None:
    """``enqueue``, as a call."""
    enqueue(shop, store, node)


@routine
def leave_queue(shop: Shop, store: ShopStore, node: Index, most: float) -> Index:
    """``dequeue``, as a call."""
    return dequeue(shop, store, node, most)


@inline
def enqueue(shop: Shop, store: ShopStore, node: Index) -> None:
    """Give parts their place in a store's queue. One that was interrupted gets its old place, and never gives up."""
    sim, parts, part = shop.sim, shop.parts, shop.parts[node]
    own, queue = shop.queues[part.queue], queue_of(shop, part)
    part.since = sim.now.real
    if part.left < 0.0:
        part.turn = sim.turn + 1
        sim.turn += int(part.count)
        if own.patience != NONE:
            patience = draw(shop.tape, as_int(own.patience), shop.streams, store.streams + blocks.PATIENCE)
            part.timer = new_node(sim, parts, 0.0, 1.0)
            parts[part.timer].holder = node
            sim.impatient += 1.0
            set_timer(shop, part.timer, later(sim.now, patience), PATIENCE, part.turn)
    if queue.in_tree:
        part.key = complex(due_date(part) if store.by_due else 0.0, -part.turn if store.last_first else part.turn)
        insert(parts, queue.parts, node)
    else:
        append(parts, queue.parts, node)
    own.of_class += part.count
    recount(shop, store, queue, part.count, 0.0)


@inline
def dequeue(shop: Shop, store: ShopStore, node: Index, most: float) -> Index:
    """Take up to so many of a node's parts out of their queue, and return a node for them."""
    parts, part = shop.parts, shop.parts[node]
    queue, count = queue_of(shop, part), min(most, part.count)
    shop.queues[part.queue].of_class -= count
    recount(shop, store, queue, -count, 0.0)
    if count < part.count:
        lighten(parts, node, count)
        some = split(shop, node, count)  # A node has a turn for each of its parts, and these take theirs.
        parts[some].turn += int(part.count) if store.last_first else 0
        part.turn += 0 if store.last_first else int(count)
        return some
    if queue.in_tree:
        remove(parts, node)
    else:
        unlink(parts, node)
    if part.timer:
        clear_timer(shop, part.timer)
        free_node(shop.sim, parts, part.timer)
        part.timer = EMPTY
        shop.sim.impatient -= 1.0
    return node


@routine
def oldest_in(shop: Shop, queue: Queue) -> float:
    """Return since when the oldest part in a queue has waited."""
    if queue.waiting == 0.0:
        return math.inf
    node, oldest = head(shop, queue), math.inf
    while node:
        oldest, node = min(oldest, shop.parts[node].since), following(shop.parts, node) if queue.in_tree else EMPTY
    return oldest
