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
from solver.devs.records import NONE, OPERATION, Line, Row, Table
from solver.devs.rounds import count_event, make_ready, put_next, stir, touch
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
            while store.offered > 0.0 and clock.events < clock.ceiling:
                room = max(store.capacity - store.level, store.wanted - store.waiting)
                if room <= 0.0:
                    break
                accept(line, store, room)
            store.stirred, store.wanted = False, 0.0
            _wake_takers(clock, nodes, line.movers, line.outlets, store)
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
            if not _gather(line, taker):
                continue
            _take(line, taker)
        if taker.idle > 0.0:
            make_ready(clock, nodes, taker)
        else:
            taker.enlisted = False


@inline
def _wake_takers(clock: Row, nodes: Table, movers: Table, outlets: Table, store: Row) -> None:
    for index in range(store.outlets, store.outlets_end):
        outlet = outlets[index]
        if outlet.parked and within_reach(store) >= outlet.quantity:
            ticket = outlet.parked
            outlet.parked = pop(nodes, ticket)
            taker = movers[nodes[ticket].owner]
            if taker.contested:
                clock.contest = push(nodes, clock.contest, ticket)
            else:
                put_next(clock, taker)


@inline
def _gather(line: Line, taker: Row) -> bool:
    """Say whether all that a taker needs is in its stores.

    If some is not within reach, it parks. If some is only on offer, the stores let that in, and it tries again.
    """
    at_hand = True
    for index in range(taker.inputs, taker.outputs):
        link = line.links[index]
        store = line.stores[link.store]
        if store.waiting < link.amount:
            at_hand = False
            if within_reach(store) < link.amount:
                outlet = line.outlets[link.outlet]
                outlet.parked = push(line.nodes, outlet.parked, taker.ticket)
                return False
    if not at_hand:
        for index in range(taker.inputs, taker.outputs):
            link = line.links[index]
            line.stores[link.store].wanted = link.amount
            stir(line.clock, line.stores[link.store])
        put_next(line.clock, taker)
    return at_hand


@inline
def _take(line: Line, taker: Row) -> None:
    """Take from every input at once. An assembly is as old as its oldest part."""
    clock = line.clock
    touch(clock, taker)
    count_event(clock, taker)
    if taker.assembles:
        log(clock, taker.port + TAKE, 1.0)
    batch, entered = 1.0, math.inf
    for index in range(taker.inputs, taker.outputs):
        link = line.links[index]
        store = line.stores[link.store]
        if taker.kind != OPERATION and not taker.contested:
            batch = max(1.0, min(taker.idle, store.waiting))
        entered = min(entered, hand_out(clock, line.nodes, store, taker, batch * link.amount))
        if store.offered > 0.0:
            stir(clock, store)
    if taker.kind == OPERATION:
        start(clock, line.nodes, taker, entered)
    else:
        taker.meters[m.TOTAL] += batch
        taker.unsent += batch * taker.coupled
        taker.idle_since = clock.now.real
        if not taker.unlimited:
            taker.idle -= batch
    end = taker.late_cards if taker.kind == OPERATION else taker.links_end
    return_cards(clock, line.links, line.stores, taker.early_cards, end, batch)
