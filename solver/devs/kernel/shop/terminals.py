"""Arrivals at sources, and orders at demands: by a rate, from a list, without limit, or from a drawn model.

An arrival or an order always waits at first. If it may not, it is lost only at the end of its instant.
"""

import math

import numpy as np

from solver.devs.kernel.log import log
from solver.devs.kernel.pool import append, free_node, unlink
from solver.devs.kernel.shop.parts import new_part, wake
from solver.devs.kernel.shop.queues import queue_of, recount
from solver.devs.kernel.shop.timers import ORDERS, set_timer
from solver.devs.kernel.work_lists import count_event, mark_dirty, update_meters
from solver.devs.network import LOST, REQUEST
from solver.devs.records import DEMAND, NONE, UNLIMITED, as_int
from solver.devs.shop.blocks import GROUPS, PRODUCTS, ShopMover
from solver.devs.shop.records import Choice, Shop
from solver.engine import meters as m
from solver.kernels.jit import inline, routine
from solver.kernels.random import draw, uniform
from solver.kernels.records import Index


@routine
def arrive(shop: Shop, terminal: ShopMover) -> None:
    """A group of parts comes to a source, or of orders to a demand."""
    choice, count = choose_product(shop, terminal), 1.0
    if terminal.uniform:
        count = min(terminal.limit - terminal.arrivals, UNLIMITED)
    terminal.arrivals += count
    if terminal.group != NONE:
        count = np.floor(draw(shop.tape, as_int(terminal.group), shop.streams, terminal.streams + GROUPS) + 0.5)
    if count > 0.0:
        _add(shop, terminal, choice, count)
    else:
        count_event(shop.sim, terminal)


@inline
def choose_product(shop: Shop, terminal: ShopMover) -> Choice:
    low, high = as_int(terminal.choices), as_int(terminal.choices_end) - 1
    if terminal.in_sequence:
        return shop.choices[low + int(terminal.arrivals) % (high - low + 1)]
    if low < high:
        sample = uniform(shop.streams, terminal.streams + PRODUCTS)
        while low < high:
            middle = (low + high) >> 1
            low, high = (low, middle) if sample < shop.choices[middle].cumulative_share else (middle + 1, high)
    return shop.choices[low]


@routine
def receive(shop: Shop, terminal: ShopMover, message: float) -> None:
    """A drawn model asks a tap for a part, or sends a feed one of the product with this number."""
    known = 1.0 <= message <= terminal.choices_end - terminal.choices and message == np.floor(message)
    _add(shop, terminal, shop.choices[as_int(terminal.choices) + (int(message) - 1 if known else 0)], 1.0)


@routine
def play_orders(shop: Shop, source: ShopMover) -> None:
    """Bring the orders on a source's list that are due, and set the timer for the next."""
    while source.arrivals < source.limit:
        order = shop.choices[as_int(source.choices) + int(source.arrivals)]
        if order.time > shop.sim.instant_end:
            set_timer(shop, source.timer, complex(order.time, 0.0), ORDERS, as_int(source.number))
            return
        source.arrivals += 1.0
        count_event(shop.sim, source)
        _add(shop, source, order, order.quantity)


@routine
def _add(shop: Shop, terminal: ShopMover, choice: Choice, count: float) -> None:
    sim = shop.sim
    update_meters(sim, terminal)
    if terminal.kind == DEMAND:
        if terminal.requests == 0.0:
            terminal.requested_at = sim.now.real
        terminal.requests += count
        if terminal.picky:
            shop.open_orders[terminal.open_orders + choice.product] += count
        wake(sim, terminal)
        if not terminal.unlimited:
            log(sim, terminal.port + REQUEST, count)
    else:
        node = new_part(shop, count, choice.due)
        shop.parts[node].owner, shop.parts[node].task = terminal.number, choice.task
        append(shop.parts, sim.arrived, node)
        terminal.backlog += count
    if not (terminal.waits or terminal.unlimited or terminal.losing):
        terminal.losing, terminal.next_losing, sim.losing = True, sim.losing, terminal.number


@routine
def follow_gate(shop: Shop, terminal: ShopMover) -> None:
    """Keep an unlimited source or demand holding out enough, or nothing if its gate is shut."""
    sim = shop.sim
    if terminal.gate == 0.0:
        count = _withdraw(shop, terminal)
        terminal.arrivals -= count if terminal.group == NONE else 0.0
        return
    while terminal.backlog + terminal.requests < terminal.ahead and terminal.arrivals < terminal.limit:
        if sim.events >= sim.event_limit:
            return
        arrive(shop, terminal)


@routine
def lose_unserved(shop: Shop, terminal: ShopMover) -> None:
    lost = _withdraw(shop, terminal)
    terminal.meters[m.LOST] += lost
    log(shop.sim, terminal.port + LOST, lost)


@routine
def _withdraw(shop: Shop, terminal: ShopMover) -> float:
    """Take back all that waits at a terminal, and return how many."""
    count = terminal.backlog + terminal.requests
    terminal.backlog = terminal.requests = 0.0
    if terminal.kind == DEMAND:
        wake(shop.sim, terminal)
        for product in range(len(shop.products) if terminal.picky else 0):
            shop.open_orders[terminal.open_orders + product] = 0.0
        return count
    _drop(shop, terminal, shop.sim.arrived)
    for index in range(terminal.tasks, terminal.tasks_end):
        _drop(shop, terminal, shop.tasks[index].undecided)
    for index in range(terminal.outputs, terminal.cards_on_start):
        link = shop.links[index]
        if shop.parts[link.backlog].next != link.backlog:
            _drop(shop, terminal, link.backlog)
            unlink(shop.parts, link.offer_node)
            mark_dirty(shop.sim, shop.stores[link.store])
    return count


@routine
def _drop(shop: Shop, source: ShopMover, arrivals: Index) -> None:
    """Take a source's arrivals off a list."""
    parts = shop.parts
    node = parts[arrivals].next
    while node != arrivals:
        part, after = parts[node], parts[node].next
        if part.owner == source.number:
            if part.way != NONE:
                queue = queue_of(shop, part)
                recount(shop, shop.stores[queue.store], queue, 0.0, -part.count)
            unlink(parts, node)
            free_node(shop.sim, parts, node)
        node = after


@inline
def is_exhausted(shop: Shop, terminal: ShopMover) -> bool:
    """Say whether no more can come to a terminal."""
    closed = terminal.closes_at < math.inf and terminal.closes_at <= shop.sim.instant_end
    return closed or terminal.arrivals >= terminal.limit
