"""The buffer, which also serves for a capacitor, for cards and for a ground.

It keeps two queues: the parts that it holds, and those on offer, which are still on their machines or outside
their sources. A taker can reach through to the offers, and that is how a part crosses a buffer of 0.
"""

import math

from solver.devs.metering import log, record_exit
from solver.devs.network import OUT
from solver.devs.operation import release
from solver.devs.pool import Node, append, free_node, new_node, unlink
from solver.devs.records import CAPACITOR, CARDS, GROUND, OPERATION, Line, Row, Table
from solver.devs.rounds import count_event, stir, tally, touch
from solver.devs.terminals import offer, supply_of
from solver.engine import meters as m
from solver.kernels.jit import inline


@inline
def within_reach(store: Row) -> float:
    """Return how many parts a taker could have. A capacitor counts its machines' parts, so none passes a full one."""
    return store.waiting if store.kind == CAPACITOR else store.waiting + store.offered


@inline
def accept(line: Line, store: Row, room: float) -> None:
    """Let in the offer that has waited longest. A source that has no rival fills all the room at once."""
    clock, nodes = line.clock, line.nodes
    part = nodes[store.offers].next
    giver = line.movers[nodes[part].owner]
    unlink(nodes, part)
    count = 1.0
    if giver.kind == OPERATION:
        touch(clock, giver)
        release(line, giver)
        return_cards(clock, line.links, line.stores, giver.late_cards, giver.links_end, count)
    else:
        ticket = nodes[part]
        if ticket.count == store.offered:
            count = min(room, ticket.count)
        giver.blocked -= count
        ticket.count -= count
        if ticket.count > 0.0:
            append(nodes, store.offers, part)
        if giver.unlimited:
            offer(line, giver, min(count, supply_of(giver)))
        part = new_node(clock, nodes, clock.now.real, count)
        count_event(clock, giver)
        if not giver.coupled:
            log(clock, giver.port + OUT, count)
    giver.meters[m.TOTAL] += count
    tally(clock, store)
    store.offered -= count
    store.level += count
    if store.kind == GROUND:
        if not giver.coupled:
            record_exit(clock, nodes[part].value, count)
        free_node(clock, nodes, part)
    else:
        store.waiting += count
        _shelve(clock, nodes, store, part)


@inline
def hand_out(clock: Row, nodes: Table, store: Row, taker: Row, count: float) -> float:
    """Send waiting parts to a taker, the oldest first, and return the earliest time at which one of them entered."""
    tally(clock, store)
    log(clock, store.port + OUT, count)
    store.waiting -= count
    if store.kind != CAPACITOR or taker.kind != OPERATION:
        store.level -= count
    earliest = math.inf
    while count > 0.0 and store.kind != CARDS:
        first = nodes[store.parts].next
        batch = nodes[first]
        taken = min(count, batch.count)
        earliest = min(earliest, batch.value)
        if taker.kind != OPERATION and not taker.coupled:
            record_exit(clock, batch.value, taken)
        count -= taken
        batch.count -= taken
        if batch.count == 0.0:
            unlink(nodes, first)
            free_node(clock, nodes, first)
    return earliest


@inline
def return_cards(clock: Row, links: Table, stores: Table, first: Node, end: Node, parts: float) -> None:
    for index in range(first, end):
        link = links[index]
        cards = stores[link.store]
        tally(clock, cards)
        withdrawn = min(cards.owed, parts * link.amount)
        cards.owed -= withdrawn
        cards.level = cards.waiting = cards.waiting + parts * link.amount - withdrawn
        stir(clock, cards)


@inline
def _shelve(clock: Row, nodes: Table, store: Row, part: Node) -> None:
    """When the pool runs low, parts that follow each other share a node, with the mean of their times."""
    last = nodes[store.parts].back
    if clock.spare > 0 or last == store.parts:
        append(nodes, store.parts, part)
        return
    batch, new = nodes[last], nodes[part]
    batch.count += new.count
    batch.value += (new.value - batch.value) * new.count / batch.count
    clock.crowded = True
    free_node(clock, nodes, part)
