"""Rates in a network with loops, where an old offer could come round and keep itself alive.

A region is a set of movers tied together by empty and full stores. The one in which something changed is solved
afresh: offers start from the capacities and mostly settle in a few sweeps. Where they only creep toward the
answer, as round a rework loop, a linear program gives it exactly.
"""

import math

from solver.engine import meters as m
from solver.flow.network import (
    DRY,
    EMPTY,
    FULL,
    NONE_YET,
    OVER,
    SAME_RATE,
    Indices,
    Network,
    Record,
    Workspace,
    has_any,
    put,
    take,
)
from solver.flow.offers import gather_wants, limit_for, plan_rate
from solver.flow.simplex import greatest_rates
from solver.kernels.jit import inline, routine

_SWEEPS = 8
_UNKNOWN = 0  # A mover's cause is otherwise the meter BUSY, STARVED or BLOCKED.


@routine
def solve_regions(net: Network, work: Workspace) -> None:
    """Set ``planned`` and ``cause`` for every mover in a region with a touched mover or an asking store."""
    while has_any(net.asking):
        store = net.stores[take(net.asking)]
        for index in range(store.first, store.last):
            put(net.touched, net.links[index].mover)
    solved = NONE_YET
    while has_any(net.touched):
        seed = take(net.touched)
        if net.movers[seed].in_region:
            continue
        end, store_count, looped = _gather(net, work, seed, solved)
        movers, stores, solved = work.movers[solved:end], work.stores[:store_count], end
        if looped:
            _find_dry(net, movers, stores)
        if _sweep(net, stores, looped):
            for index in movers:
                plan_rate(net, net.movers[index])
        else:
            greatest_rates(net, work, movers, stores)
        if looped:
            _trace_causes(net, movers, stores)
        for index in stores:
            net.stores[index].in_region = False
            if net.stores[index].level >= 0.0:
                net.stores[index].bound &= ~DRY
    for index in work.movers[:solved]:
        net.movers[index].in_region = False
        put(net.touched, index)


@inline
def _gather(net: Network, work: Workspace, seed: int, start: int) -> tuple[int, int, bool]:
    """List a region, nearest first, and lift its limits. Return the ends of both lists, and if it has a loop."""
    work.movers[start] = seed
    net.movers[seed].in_region = True
    visited, movers, stores, links = start, start + 1, 0, 0
    while visited < movers:
        mover = net.movers[work.movers[visited]]
        visited += 1
        for tie in range(mover.first, mover.last):
            link = net.links[net.ties[tie]]
            link.limit = math.inf
            store = net.stores[link.store]
            if store.bound and not store.in_region:
                store.in_region = True
                work.stores[stores] = link.store
                stores += 1
                for index in range(store.first, store.last):
                    links += 1
                    neighbour = net.links[index].mover
                    if not net.movers[neighbour].in_region:
                        net.movers[neighbour].in_region = True
                        work.movers[movers] = neighbour
                        movers += 1
    return movers, stores, links >= movers - start + stores


@inline
def _find_dry(net: Network, movers: Indices, stores: Indices) -> None:
    """Mark the empty stores that no material can reach, or a loop with nothing in it would run on nothing."""
    for index in stores:
        if net.stores[index].bound & EMPTY:
            net.stores[index].bound |= DRY
    waiting = net.asking  # It is idle while regions are solved, and has room for movers too.
    for index in movers:
        put(waiting, index)
    while has_any(waiting):
        mover = net.movers[take(waiting)]
        runs = mover.capacity > 0.0
        for tie in range(mover.first, mover.last):
            link = net.links[net.ties[tie]]
            runs &= link.gives or not net.stores[link.store].bound & DRY
        for tie in range(mover.first, mover.last):
            link = net.links[net.ties[tie]]
            store = net.stores[link.store]
            if runs and link.gives and store.bound & DRY and store.level >= 0.0:
                store.bound &= ~DRY
                for index in range(store.first, store.middle):
                    put(waiting, net.links[index].mover)


@inline
def _sweep(net: Network, stores: Indices, looped: bool) -> bool:
    """Pass offers inward and outward by turns, and say whether they came to the greatest rates.

    Offers that are rationed in a loop can choke it, so they are trusted only if they settle at once. Others only
    fall toward the answer, and in a large region more sweeps cost less than the linear program.
    """
    for sweep in range(_SWEEPS + len(stores)):
        changed = rationed = False
        for place in range(len(stores)):
            store = net.stores[stores[place if sweep & 1 else len(stores) - 1 - place]]
            supply, demand = gather_wants(net, store)
            if supply < demand:
                store.rations = store.bound & EMPTY and store.middle > store.first + 1
            else:
                store.rations = store.bound & FULL and store.last > store.middle + 1
            rationed |= store.rations
            for index in range(store.first, store.last):
                limit = limit_for(net, store, index, supply, demand)
                changed |= limit != net.links[index].limit
                net.links[index].limit = limit
        net.run[0].effort += len(stores)
        if not changed or (sweep == 1 and not looped):
            return True
        if rationed and sweep >= _SWEEPS:
            break
    return False


@inline
def _trace_causes(net: Network, movers: Indices, stores: Indices) -> None:
    """Tell starved from blocked, working outward from the movers that go at their capacity.

    The limits cannot tell: round a loop, the same limit reaches a mover from both sides.
    """
    for index in movers:
        mover = net.movers[index]
        mover.cause = m.BUSY if mover.planned >= mover.capacity * (1.0 - SAME_RATE) else _UNKNOWN
    cause, fruitless = m.STARVED, 0
    while fruitless <= 2:  # When neither cause explains more, those in loops that have an empty input are starved.
        found = False
        for place in range(2 * len(stores)):
            found |= _hold_back(net, net.stores[stores[min(place, 2 * len(stores) - 1 - place)]], cause, fruitless == 2)
        fruitless = 0 if found and fruitless < 2 else fruitless + 1
        if not found:
            cause = m.STARVED if cause == m.BLOCKED or fruitless == 2 else m.BLOCKED
    for index in movers:
        mover = net.movers[index]
        mover.cause = m.STARVED if mover.cause == m.STARVED else m.BLOCKED


@routine
def _hold_back(net: Network, store: Record, cause: int, anyway: bool) -> bool:
    """Put a store down as the cause for the movers on one side, if those on the other side are accounted for."""
    blocks = cause == m.BLOCKED
    if not store.bound & (FULL if blocks else EMPTY):
        return False
    balance, gross, known = 0.0, 0.0, True
    for index in range(store.first, store.last):
        link = net.links[index]
        mover = net.movers[link.mover]
        flow = link.amount * mover.planned
        balance, gross = balance + (flow if link.gives else -flow), gross + flow
        known &= anyway or link.gives == blocks or mover.cause != _UNKNOWN
    shut = store.bound & OVER if blocks else store.level < 0.0
    if not shut and not (known and abs(balance) <= SAME_RATE * gross):
        return False
    found = False
    for index in range(store.first, store.last):
        mover = net.movers[net.links[index].mover]
        if net.links[index].gives == blocks and mover.cause == _UNKNOWN:
            mover.cause, found = cause, True
    return found
