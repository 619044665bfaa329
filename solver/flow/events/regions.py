"""Gauss-Seidel sweeps for the rates of a network with loops, one connected region at a time.

A region is a set of movers joined by empty and full stores. Round a loop, an outdated limit could come back and
confirm itself, so the region in which something changed is solved afresh: requests start from the capacities, and
mostly converge in a few sweeps. Where they converge slowly, as round a rework loop, a linear program is exact.
"""

import math

from solver.engine import meters as m
from solver.flow.events.propagation import gather_requests, limit_for, plan_rate
from solver.flow.events.simplex import greatest_rates
from solver.flow.events.worklist import has_any, pop, push
from solver.flow.records import (
    EMPTY,
    FULL,
    INT_ZERO,
    NO_INFLOW,
    NO_OUTFLOW,
    Indices,
    LinkRecord,
    MoverRecord,
    State,
    StoreRecord,
)
from solver.flow.tolerances import SAME_RATE
from solver.kernels.jit import inline, routine
from solver.kernels.records import Table

_SWEEPS = 8
_BUT_NO_OUTFLOW = EMPTY | FULL | NO_INFLOW
_UNKNOWN = 0  # A mover's cause is otherwise the meter BUSY, STARVED or BLOCKED.


@inline
def solve_regions(state: State, tables: State) -> None:
    """Set ``planned`` and ``cause`` for every mover in a region with a dirty mover or store.

    ``tables`` is the tuple to which ``state`` refers.
    """
    while has_any(state.dirty_limits):
        store = state.stores[pop(state.dirty_limits)]
        for index in range(store.first_link, store.end_link):
            push(state.dirty_rates, state.links[index].mover)
    solved = INT_ZERO
    while has_any(state.dirty_rates):
        seed = pop(state.dirty_rates)
        if state.movers[seed].in_region:
            continue
        end, store_count, has_loop = _collect_region(state, seed, solved)
        movers, stores, solved = state.region_movers[solved:end], state.region_stores[:store_count], end
        if has_loop:
            _mark_unreachable(state, movers, stores)
        if _sweep(state, stores, has_loop):
            for index in movers:
                plan_rate(state, state.movers[index])
        else:
            greatest_rates(tables, movers, stores)
        if has_loop:
            _trace_causes(state, movers, stores)
        for index in stores:
            state.stores[index].in_region = False
            if state.stores[index].level >= 0.0:
                state.stores[index].bound &= _BUT_NO_OUTFLOW
    for index in state.region_movers[:solved]:
        state.movers[index].in_region = False
        push(state.dirty_rates, index)


@inline
def _collect_region(state: State, seed: int, start: int) -> tuple[int, int, bool]:
    """List a region breadth first, and lift its limits. Return the ends of both lists, and if it has a loop."""
    state.region_movers[start] = seed
    state.movers[seed].in_region = True
    visited, movers, stores, links = start, start + 1, 0, 0
    while visited < movers:
        mover = state.movers[state.region_movers[visited]]
        visited += 1
        for slot in range(mover.first_link, mover.end_link):
            link = state.links[state.mover_links[slot]]
            link.limit = math.inf
            store = state.stores[link.store]
            if store.bound and not store.in_region:
                store.in_region = True
                state.region_stores[stores] = link.store
                stores += 1
                for index in range(store.first_link, store.end_link):
                    links += 1
                    neighbour = state.links[index].mover
                    if not state.movers[neighbour].in_region:
                        state.movers[neighbour].in_region = True
                        state.region_movers[movers] = neighbour
                        movers += 1
    return movers, stores, links >= movers - start + stores


@inline
def _mark_unreachable(state: State, movers: Indices, stores: Indices) -> None:
    """Forbid outflow from the empty stores that no material can reach, or a loop would run with nothing in it."""
    for index in stores:
        if state.stores[index].bound & EMPTY:
            state.stores[index].bound |= NO_OUTFLOW
    for index in movers:
        push(state.maybe_fed, index)
    while has_any(state.maybe_fed):
        mover = state.movers[pop(state.maybe_fed)]
        runs = mover.capacity > 0.0
        for slot in range(mover.first_link, mover.end_link):
            link = state.links[state.mover_links[slot]]
            runs &= link.gives or not state.stores[link.store].bound & NO_OUTFLOW
        for slot in range(mover.first_link, mover.end_link):
            link = state.links[state.mover_links[slot]]
            store = state.stores[link.store]
            if runs and link.gives and store.bound & NO_OUTFLOW and store.level >= 0.0:
                store.bound &= _BUT_NO_OUTFLOW
                for index in range(store.first_link, store.first_giver):
                    push(state.maybe_fed, state.links[index].mover)


@inline
def _sweep(state: State, stores: Indices, has_loop: bool) -> bool:
    """Update the limits inward and outward by turns, and say whether they converged to the greatest rates.

    Rationing in a loop can drive the limits below the answer, so then they are trusted only if they converge at once.
    Otherwise they only fall toward the answer, and in a large region more sweeps cost less than the linear program.
    """
    for sweep in range(_SWEEPS + len(stores)):
        changed = rationed = False
        for place in range(len(stores)):
            store = state.stores[stores[place if sweep & 1 else len(stores) - 1 - place]]
            supply, demand = gather_requests(state, store)
            if supply < demand:
                store.rations = store.bound & EMPTY != 0 and store.first_giver > store.first_link + 1
            else:
                store.rations = store.bound & FULL != 0 and store.end_link > store.first_giver + 1
            rationed |= store.rations
            for index in range(store.first_link, store.end_link):
                limit = limit_for(state, store, index, supply, demand)
                changed |= limit != state.links[index].limit
                state.links[index].limit = limit
        state.run[0].effort += len(stores)
        if not changed or (sweep == 1 and not has_loop):
            return True
        if rationed and sweep >= _SWEEPS:
            break
    return False


@inline
def _trace_causes(state: State, movers: Indices, stores: Indices) -> None:
    """Tell starved from blocked, working outward from the movers that go at their capacity.

    The limits cannot tell: round a loop, the same limit reaches a mover from both sides.
    """
    for index in movers:
        mover = state.movers[index]
        mover.cause = m.BUSY if mover.planned >= mover.capacity * (1.0 - SAME_RATE) else _UNKNOWN
    cause, fruitless = m.STARVED, 0
    while fruitless <= 2:  # When neither cause explains more, those in loops that have an empty input are starved.
        found = False
        for place in range(2 * len(stores)):
            store = state.stores[stores[min(place, 2 * len(stores) - 1 - place)]]  # Outward, and then back.
            found |= _explain_by_store(state.links, state.movers, store, cause, fruitless == 2)
        fruitless = 0 if found and fruitless < 2 else fruitless + 1
        if not found:
            cause = m.STARVED if cause == m.BLOCKED or fruitless == 2 else m.BLOCKED
    for index in movers:
        mover = state.movers[index]
        mover.cause = m.STARVED if mover.cause == m.STARVED else m.BLOCKED


@routine
def _explain_by_store(
    links: Table[LinkRecord], movers: Table[MoverRecord], store: StoreRecord, cause: int, anyway: bool
) -> bool:
    """Give a cause to the movers on one side of a store, if those on the other have one. Say if any was new."""
    blocks = cause == m.BLOCKED
    if not store.bound & (FULL if blocks else EMPTY):
        return False
    balance, gross, known = 0.0, 0.0, True
    for index in range(store.first_link, store.end_link):
        link = links[index]
        mover = movers[link.mover]
        flow = link.amount * mover.planned
        balance, gross = balance + (flow if link.gives else -flow), gross + flow
        known &= anyway or link.gives == blocks or mover.cause != _UNKNOWN
    shut = store.bound & NO_INFLOW if blocks else store.level < 0.0
    if not shut and not (known and abs(balance) <= SAME_RATE * gross):
        return False
    found = False
    for index in range(store.first_link, store.end_link):
        mover = movers[links[index].mover]
        if links[index].gives == blocks and mover.cause == _UNKNOWN:
            mover.cause, found = cause, True
    return found
