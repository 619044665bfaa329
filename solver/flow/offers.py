"""Rates by offers: each mover tells a store what it wants, and each empty or full store answers with a limit.

What a mover wants of a store leaves out that store's own limit, and the limit leaves out what the mover wants.
So where there is no loop, news only travels away from a change, stops where it makes no difference, and leaves
the greatest rates that the stores allow.
"""

import math

from solver.engine import meters as m
from solver.flow.network import DRY, EMPTY, FULL, OVER, SAME_RATE, TRICKLE, Network, Record, Records, has_any, put, take
from solver.kernels.jit import inline, routine


@inline
def spread(net: Network) -> None:
    """Pass offers on until no store is left asking. The network must have no loop."""
    while has_any(net.asking):
        store = net.stores[take(net.asking)]
        supply, demand = gather_wants(net, store)
        for index in range(store.first, store.last):
            link = net.links[index]
            limit = limit_for(net, store, index, supply, demand)
            if limit != link.limit:
                link.limit = limit
                put(net.touched, link.mover)
                _pass_on(net, net.movers[link.mover], index)


@inline
def _pass_on(net: Network, mover: Record, heard: int) -> None:
    for tie in range(mover.first, mover.last):
        index = net.ties[tie]
        link = net.links[index]
        if index != heard and net.stores[link.store].bound and _want(net, mover, index) != link.want:
            put(net.asking, link.store)


@inline
def _want(net: Network, mover: Record, asked: int) -> float:
    want = mover.capacity
    for tie in range(mover.first, mover.last):
        if net.ties[tie] != asked:
            want = min(want, net.links[net.ties[tie]].limit)
    return want


@inline
def gather_wants(net: Network, store: Record) -> tuple[float, float]:
    """Ask a store's movers what they want. Return the flows that they would bring in and take out."""
    supply = demand = 0.0
    if store.bound:
        for index in range(store.first, store.last):
            link = net.links[index]
            link.want = _want(net, net.movers[link.mover], index)
            if link.gives:
                supply += link.amount * link.want
            else:
                demand += link.amount * link.want
    return 0.0 if store.bound & OVER else supply, 0.0 if store.bound & DRY else demand


@inline
def limit_for(net: Network, store: Record, index: int, supply: float, demand: float) -> float:
    """Return the greatest rate that a store allows the mover on one of its links."""
    link = net.links[index]
    if link.gives:
        binds, shut, flow, first, last = store.bound & FULL, store.bound & OVER, demand, store.middle, store.last
    else:
        binds, shut, flow, first, last = store.bound & EMPTY, store.bound & DRY, supply, store.first, store.middle
    if not binds:
        return math.inf
    if shut:
        return 0.0
    if last == first + 1:
        return flow / link.amount
    return _fair_share(net.links, net.movers, first, last, index, flow)


@routine
def _fair_share(links: Records, movers: Records, first: int, last: int, index: int, flow: float) -> float:
    """Share a flow in proportion to capacity. What a rival does not want goes to the others."""
    own = movers[links[index].mover].capacity
    if own == 0.0:
        return 0.0
    pace = 0.0  # The share of its capacity at which each rival that wants more may go.
    while True:
        left, weight = flow, links[index].amount * own
        for other in range(first, last):
            if other != index:
                rival = links[other]
                capacity = movers[rival.mover].capacity
                if rival.want <= pace * capacity:
                    left -= rival.amount * rival.want
                else:
                    weight += rival.amount * capacity
        if left / weight <= pace:
            return pace * own if pace * own > TRICKLE else 0.0
        pace = left / weight


@inline
def plan_rate(net: Network, mover: Record) -> None:
    """Plan the greatest rate within a mover's limits. One that is limited equally on both sides is starved."""
    fed = drained = math.inf
    for tie in range(mover.first, mover.last):
        link = net.links[net.ties[tie]]
        if link.gives:
            drained = min(drained, link.limit)
        else:
            fed = min(fed, link.limit)
    mover.planned = min(mover.capacity, fed, drained)
    mover.cause = m.STARVED if fed <= drained * (1.0 + SAME_RATE) else m.BLOCKED
