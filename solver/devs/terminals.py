"""Sources and demands.

An arrival or an order always waits at first. If it may not, it is refused only at the end of its instant, when all
that could make room or deliver has done so.
"""

from solver.devs.metering import log
from solver.devs.network import LOST, REQUEST
from solver.devs.pace import ROUTES, stream_of
from solver.devs.pool import append, unlink
from solver.devs.records import DEMAND, NONE, PLENTY, Line, Row, Table
from solver.devs.rounds import enlist, stir
from solver.engine import meters as m
from solver.kernels.jit import inline
from solver.kernels.random import Streams, uniform


@inline
def draw_output(mover: Row, links: Table, streams: Streams) -> Row:
    """Draw the link that a part leaves by."""
    low, high = mover.outputs + 0, mover.early_cards - 1
    if low < high:
        chance = uniform(streams, stream_of(mover) + ROUTES)
        while low < high:
            middle = (low + high) >> 1
            low, high = (low, middle) if chance < links[middle].amount else (middle + 1, high)
    return links[low]


@inline
def arrive(line: Line, mover: Row) -> None:
    """A part comes to a source, or an order to a demand."""
    clock = line.clock
    if mover.kind == DEMAND:
        link = line.links[mover.inputs]
        if mover.idle == 0.0:
            mover.idle_since = clock.now.real
        mover.idle += 1.0
        enlist(clock, line.nodes, mover)
        log(clock, mover.port + REQUEST, 1.0)
    else:
        link = offer(line, mover, 1.0)
    if not mover.waits:
        if link.fresh == 0.0:
            link.next_fresh, clock.fresh = clock.fresh, link.number
        link.fresh += 1.0


@inline
def offer(line: Line, source: Row, count: float) -> Row:
    """Have parts wait at a source for the store that they draw, and return the link to it."""
    link = draw_output(source, line.links, line.streams)
    store, ticket = line.stores[link.store], line.nodes[link.ticket]
    if ticket.count == 0.0:
        append(line.nodes, store.offers, link.ticket)
    ticket.count += count
    store.offered += count
    source.blocked += count
    stir(line.clock, store)
    return link


@inline
def supply_of(source: Row) -> float:
    """Return how many parts an unlimited source holds out. Before a split, each waits for its wire in turn."""
    return PLENTY if source.outputs + 1 == source.early_cards else 1.0


@inline
def withdraw(line: Line, link: Row, most: float) -> float:
    """Take back arrivals that wait on a link, and return how many."""
    ticket = line.nodes[link.ticket]
    count = min(most, ticket.count)
    if count > 0.0:
        ticket.count -= count
        line.stores[link.store].offered -= count
        line.movers[link.mover].blocked -= count
        if ticket.count == 0.0:
            unlink(line.nodes, link.ticket)
    return count


@inline
def follow_gate(line: Line, mover: Row) -> None:
    """Open or shut an unlimited source or demand."""
    if mover.kind == DEMAND:
        if mover.idle == 0.0:
            mover.idle_since = line.clock.now.real
        mover.idle = PLENTY if mover.gate > 0.0 else 0.0
        enlist(line.clock, line.nodes, mover)
    elif mover.gate == 0.0:
        for index in range(mover.outputs, mover.early_cards):
            withdraw(line, line.links[index], PLENTY)
    elif mover.blocked == 0.0:
        offer(line, mover, supply_of(mover))


@inline
def refuse_the_rest(line: Line) -> None:
    clock = line.clock
    while clock.fresh != NONE:
        link = line.links[clock.fresh]
        mover = line.movers[link.mover]
        if mover.kind == DEMAND:
            lost = min(link.fresh, mover.idle)
            mover.idle -= lost
        else:
            lost = withdraw(line, link, link.fresh)
        clock.fresh, link.fresh = link.next_fresh, 0.0
        if lost > 0.0:
            mover.meters[m.LOST] += lost
            log(clock, mover.port + LOST, lost)
