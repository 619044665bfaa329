"""Arrivals at sources, and orders at demands.

An arrival or an order always waits at first. If it may not, it is lost only at the end of its instant, when all
that could make room or deliver has done so.
"""

from solver.devs.kernel.line.queues import join_offers
from solver.devs.kernel.line.requests import request_parts
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import unlink
from solver.devs.kernel.time_advance import ROUTES, stream_of
from solver.devs.kernel.work_lists import mark_dirty
from solver.devs.network import REQUEST
from solver.devs.records import DEMAND, UNLIMITED, Link, Mover, State
from solver.kernels.jit import inline
from solver.kernels.random import Streams, uniform
from solver.kernels.records import Table


@inline
def draw_output(mover: Mover, links: Table[Link], streams: Streams) -> Link:
    """Draw the link that a part leaves by, with the shares as probabilities."""
    low, high = mover.outputs + 0, mover.cards_on_start - 1
    if low < high:
        sample = uniform(streams, stream_of(mover) + ROUTES)
        while low < high:
            middle = (low + high) >> 1
            low, high = (low, middle) if sample < links[middle].cumulative_share else (middle + 1, high)
    return links[low]


@inline
def arrive(state: State, mover: Mover) -> None:
    """A part comes to a source, or an order to a demand."""
    sim = state.sim
    if mover.kind == DEMAND:
        link = state.links[mover.inputs]
        if mover.requests == 0.0:
            mover.requested_at = sim.now.real
        mover.requests += 1.0
        request_parts(sim, state.nodes, mover)
        log(sim, mover.port + REQUEST, 1.0)
    else:
        link = offer(state, mover, 1.0)
    if not mover.waits:
        if link.pending == 0.0:
            link.next_pending, sim.pending = sim.pending, link.number
        link.pending += 1.0


@inline
def offer(state: State, source: Mover, count: float) -> Link:
    """Have parts wait at a source for the store that they draw, and return the link to it."""
    link = draw_output(source, state.links, state.streams)
    store, arrivals = state.stores[link.store], state.nodes[link.offer_node]
    if arrivals.count == 0.0:
        join_offers(state.nodes, store, link.offer_node)
    arrivals.count += count
    store.offered += count
    source.backlog += count
    mark_dirty(state.sim, store)
    return link


@inline
def supply_of(source: Mover) -> float:
    """Return how many parts an unlimited source holds out. Before a split, each waits for its wire in turn."""
    return UNLIMITED if source.outputs + 1 == source.cards_on_start else 1.0


@inline
def withdraw(state: State, link: Link, most: float) -> float:
    """Take back arrivals that wait on a link, and return how many."""
    arrivals = state.nodes[link.offer_node]
    count = min(most, arrivals.count)
    if count > 0.0:
        arrivals.count -= count
        state.stores[link.store].offered -= count
        state.movers[link.mover].backlog -= count
        if arrivals.count == 0.0:
            unlink(state.nodes, link.offer_node)
    return count


@inline
def follow_gate(state: State, mover: Mover) -> None:
    """Open or shut an unlimited source or demand."""
    if mover.kind == DEMAND:
        if mover.requests == 0.0:
            mover.requested_at = state.sim.now.real
        mover.requests = UNLIMITED if mover.gate > 0.0 else 0.0
        request_parts(state.sim, state.nodes, mover)
    elif mover.gate == 0.0:
        for index in range(mover.outputs, mover.cards_on_start):
            withdraw(state, state.links[index], UNLIMITED)
    elif mover.backlog == 0.0:
        offer(state, mover, supply_of(mover))
