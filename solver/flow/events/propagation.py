"""Constraint propagation: the greatest rates that the empty and full stores allow, by message passing on a tree.

Each link carries two messages. The mover's *request* is the rate at which it would go but for this store, and the
store's *limit* is the rate that it allows, whatever this mover requests. Neither depends on the other, so without
a loop a change only travels outward, and stops where it makes no difference.
"""

import math

from solver.engine import meters as m
from solver.flow.events.worklist import has_any, pop, push
from solver.flow.records import EMPTY, FULL, NO_INFLOW, NO_OUTFLOW, LinkRecord, MoverRecord, State, StoreRecord
from solver.flow.tolerances import NEGLIGIBLE, SAME_RATE
from solver.kernels.jit import inline, routine
from solver.kernels.records import Table


@inline
def propagate(state: State) -> None:
    """Update limits until no store is dirty. The network must have no loop."""
    while has_any(state.dirty_limits):
        store = state.stores[pop(state.dirty_limits)]
        supply, demand = gather_requests(state, store)
        for index in range(store.first_link, store.end_link):
            link = state.links[index]
            limit = limit_for(state, store, index, supply, demand)
            if limit != link.limit:
                link.limit = limit
                push(state.dirty_rates, link.mover)
                _mark_neighbours(state, state.movers[link.mover], index)


@inline
def _mark_neighbours(state: State, mover: MoverRecord, origin: int) -> None:
    """A limit changed on the link ``origin``. Mark dirty the mover's other stores whose requests this changes."""
    for slot in range(mover.first_link, mover.end_link):
        index = state.mover_links[slot]
        link = state.links[index]
        if index != origin and state.stores[link.store].bound and _request(state, mover, index) != link.request:
            push(state.dirty_limits, link.store)


@inline
def _request(state: State, mover: MoverRecord, excluded: int) -> float:
    """Return the greatest rate within a mover's capacity and the limits of all its links but one."""
    request = mover.capacity
    for slot in range(mover.first_link, mover.end_link):
        if state.mover_links[slot] != excluded:
            request = min(request, state.links[state.mover_links[slot]].limit)
    return request


@inline
def gather_requests(state: State, store: StoreRecord) -> tuple[float, float]:
    """Update the requests on a store's links. Return the flows that they would bring in and take out."""
    supply = demand = 0.0
    if store.bound:
        for index in range(store.first_link, store.end_link):
            link = state.links[index]
            link.request = _request(state, state.movers[link.mover], index)
            if link.gives:
                supply += link.amount * link.request
            else:
                demand += link.amount * link.request
    return 0.0 if store.bound & NO_INFLOW else supply, 0.0 if store.bound & NO_OUTFLOW else demand


@inline
def limit_for(state: State, store: StoreRecord, index: int, supply: float, demand: float) -> float:
    """Return the greatest rate that a store allows the mover on one of its links."""
    link = state.links[index]
    if link.gives:
        binds, shut, flow = store.bound & FULL, store.bound & NO_INFLOW, demand
        first, end = store.first_giver, store.end_link
    else:
        binds, shut, flow = store.bound & EMPTY, store.bound & NO_OUTFLOW, supply
        first, end = store.first_link, store.first_giver
    if not binds:
        return math.inf
    if shut:
        return 0.0
    if end == first + 1:
        return flow / link.amount
    return _fair_share(state.links, state.movers, first, end, index, flow)


@routine
def _fair_share(
    links: Table[LinkRecord], movers: Table[MoverRecord], first: int, end: int, index: int, flow: float
) -> float:
    """Return one link's rate under max-min fair sharing of a flow, weighted by capacity.

    The links from ``first`` up to ``end`` compete. What one of them does not request goes to the others.
    """
    own = movers[links[index].mover].capacity
    if own == 0.0:
        return 0.0
    fraction = 0.0  # The share of its capacity at which each unsatisfied competitor may go.
    while True:
        left, weight = flow, links[index].amount * own
        for other in range(first, end):
            if other != index:
                competitor = links[other]
                capacity = movers[competitor.mover].capacity
                if competitor.request <= fraction * capacity:
                    left -= competitor.amount * competitor.request
                else:
                    weight += competitor.amount * capacity
        if left / weight <= fraction:
            return fraction * own if fraction * own > NEGLIGIBLE else 0.0
        fraction = left / weight


@inline
def plan_rate(state: State, mover: MoverRecord) -> None:
    """Plan the greatest rate within a mover's limits. One that is limited equally on both sides is starved."""
    input_limit = output_limit = math.inf
    for slot in range(mover.first_link, mover.end_link):
        link = state.links[state.mover_links[slot]]
        if link.gives:
            output_limit = min(output_limit, link.limit)
        else:
            input_limit = min(input_limit, link.limit)
    mover.planned = min(mover.capacity, input_limit, output_limit)
    mover.cause = m.STARVED if input_limit <= output_limit * (1.0 + SAME_RATE) else m.BLOCKED
