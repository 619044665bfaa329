"""The assembly controller, and the exchange of parts that takes no time.

A taker that cannot start parks at one store that it lacks, and is not looked at again until that store could serve
it. Moves that compete with nothing are made first. Then, of the takers that share a store, the longest idle goes.
"""

import math

from solver.devs.buffer import accept, hand_out, return_cards, within_reach
from solver.devs.metering import log
from solver.devs.network import TAKE
from solver.devs.operation import start
from solver.devs.pool import pop, push
from solver.devs.records import NONE, OPERATION, Line, Row
from solver.devs.rounds import count_event, make_ready, stir, touch
from solver.engine import meters as m
from solver.kernels.jit import inline


@inline
def settle(line: Line) -> None:
    """Move parts until none can move."""
    clock, nodes = line.clock, line.nodes
    while clock.events < clock.ceiling:
        if clock.stirred != NONE:
            store = line.stores[clock.stirred]
            clock.stirred = store.next_stirred
            while store.offered > 0.0 and store.level < store.capacity and clock.events < clock.ceiling:
                accept(line, store, store.capacity - store.level)
            store.stirred = False
            _wake_takers(line, store)
            continue
        if clock.ready != NONE:
            taker = line.movers[clock.ready]
            clock.ready = taker.next_ready
        elif clock.contest:
            ticket = nodes[clock.contest]
            taker, clock.contest = line.movers[ticket.owner], pop(nodes, clock.contest)
            for index in range(taker.inputs, taker.outputs):  # Whatever it does, the next in line gets its turn.
                stir(clock, line.stores[line.links[index].store])
            if taker.idle > 0.0 and ticket.key.real != taker.idle_since:  # The wait that won it this place is over.
                make_ready(clock, nodes, taker)
                continue
        else:
            return
        if taker.idle > 0.0:
            if _parks(line, taker):
                continue
            _take(line, taker)
        if taker.idle > 0.0:
            make_ready(clock, nodes, taker)
        else:
            taker.enlisted = False


@inline
def _wake_takers(line: Line, store: Row) -> None:
    for index in range(store.outlets, store.outlets_end):
        outlet = line.outlets[index]
        if outlet.parked and within_reach(store) >= outlet.quantity:
            ticket = outlet.parked
            outlet.parked = pop(line.nodes, ticket)
            taker = line.movers[line.nodes[ticket].owner]
            if taker.contested:
                line.clock.contest = push(line.nodes, line.clock.contest, ticket)
            else:
                make_ready(line.clock, line.nodes, taker)


@inline
def _parks(line: Line, taker: Row) -> bool:
    """Park a taker at the first store that cannot serve it, and say whether there is one."""
    for index in range(taker.inputs, taker.outputs):
        link = line.links[index]
        if within_reach(line.stores[link.store]) < link.amount:
            outlet = line.outlets[link.outlet]
            outlet.parked = push(line.nodes, outlet.parked, taker.ticket)
            return True
    return False


@inline
def _take(line: Line, taker: Row) -> None:
    """Take from every input at once. An assembly is as old as its oldest part."""
    clock = line.clock
    touch(line, taker)
    count_event(clock, taker)
    if taker.assembles:
        log(clock, taker.port + TAKE, 1.0)
    batch, entered = 1.0, math.inf
    for index in range(taker.inputs, taker.outputs):
        link = line.links[index]
        store = line.stores[link.store]
        if taker.kind != OPERATION and not taker.contested:
            batch = max(1.0, min(taker.idle, store.waiting))
        count = batch * link.amount
        while store.waiting < count:
            accept(line, store, count - store.waiting)
        entered = min(entered, hand_out(clock, line.nodes, store, taker, count))
        if store.offered > 0.0:
            stir(clock, store)
    if taker.kind == OPERATION:
        start(line, taker, entered)
    else:
        taker.meters[m.TOTAL] += batch
        taker.unsent += batch * taker.coupled
        taker.idle_since = clock.now.real
        if not taker.unlimited:
            taker.idle -= batch
    return_cards(line, taker.early_cards, taker.late_cards if taker.kind == OPERATION else taker.links_end, batch)
