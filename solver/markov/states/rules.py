"""Immediate moves, which take no time: parts go into stores, machines start, and cards come back.

A finished part that finds no room holds its machine, which is blocking after service.
"""

from solver.kernels.jit import inline, routine
from solver.markov.records import (
    DEMAND,
    ENDLESS,
    PASSING,
    SOURCE,
    STATION,
    Instant,
    Ints,
    MoverRecord,
    StoreRecord,
    Tables,
)
from solver.markov.states.queues import join, keep_first, leave

_MAX_MOVES = 10_000_000


@routine
def settle(tables: Tables, now: Instant, branch: int) -> tuple[float, int]:
    """Make every immediate move. At a split, take the output ``branch``, and stop short of a second split.

    Return the probability of the branch and the number of branches, which is 0 if the moves never end.
    """
    state, probability, branches = now.state, 1.0, 1
    for place in range(len(now.counts)):
        now.counts[place] = 0
    for queue in range(len(tables.queues)):
        now.earlier[queue] = 0
        while state[tables.queues[queue].first + now.earlier[queue]]:
            now.earlier[queue] += 1
    for _ in range(_MAX_MOVES):
        for index in range(len(tables.movers)):
            mover = tables.movers[index]
            if mover.idle_queue >= 0:
                _queue_idle(tables, now, index)
            while state[mover.unrouted_at]:
                link, wires = mover.outputs, mover.on_start - mover.outputs
                if wires > 1:
                    if branches > 1:
                        return probability, branches
                    link += branch
                    probability, branches = tables.links[link].share, wires
                _choose(tables, now, link)
        if not (
            _admit_one(tables, now)
            or _start_one(tables, now)
            or _finish_at_once(tables, now)
            or _turn_away(tables, now)
        ):
            return probability, branches
    return probability, 0


@inline
def _choose(tables: Tables, now: Instant, place: int) -> None:
    """Route a part that is done, or has arrived: it now waits for the link at ``place``."""
    link = tables.links[place]
    mover, queue = tables.movers[link.mover], tables.stores[link.store].blocked_queue
    now.state[mover.unrouted_at] -= 1
    now.state[link.blocked_at] += 1
    if mover.loses:
        now.state[PASSING] = place + 1
    if queue >= 0 and (mover.role == STATION or now.state[link.blocked_at] == 1):
        join(tables, now, queue, place + 1)


@inline
def level(tables: Tables, state: Ints, index: int) -> int:
    """Return a store's level as its block reports it."""
    store = tables.stores[index]
    total = state[store.waiting_at] + 0 if store.waiting_at >= 0 else 0
    for place in range(store.first_taker, store.last_taker * store.is_wip):
        link = tables.links[tables.indices[place]]
        if tables.movers[link.mover].role == STATION:
            total += link.quantity * state[tables.movers[link.mover].held_at]
    return total


@inline
def _admit_one(tables: Tables, now: Instant) -> bool:
    """Let a blocked part into a store that has room."""
    for index in range(len(tables.stores)):
        store = tables.stores[index]
        link = _longest_blocked(tables, now, store)
        if link >= 0 and level(tables, now.state, index) < store.capacity:
            if store.waiting_at >= 0:
                now.state[store.waiting_at] += 1
            if store.counter >= 0:
                now.counts[store.counter] += 1
            _release(tables, now, link)
            return True
    return False


@inline
def _start_one(tables: Tables, now: Instant) -> bool:
    """Start a mover. Of those that compete for a store, it is the one that has been idle longest."""
    for index in range(len(tables.movers)):
        if _idle(tables.movers[index], now) > 0 and _supplied(tables, now, index):
            chosen, queue = index, tables.movers[index].idle_queue
            if queue >= 0:
                place = tables.queues[queue].first
                while not _supplied(tables, now, now.state[place] - 1):
                    place += 1
                chosen = now.state[place] - 1
                leave(tables, now, queue, place)
            _start(tables, now, chosen)
            return True
    return False


@inline
def _finish_at_once(tables: Tables, now: Instant) -> bool:
    """Finish the parts on a station that takes no time, unless it is down or off."""
    for index in range(len(tables.movers)):
        mover = tables.movers[index]
        parts = now.state[mover.busy_at] if mover.phases == 0 and mover.is_on else 0
        if parts and tables.modes[mover.first_mode + now.state[mover.mode_at]].speed > 0.0:
            now.state[mover.busy_at] = 0
            now.state[mover.unrouted_at] += parts
            return True
    return False


@inline
def _idle(mover: MoverRecord, now: Instant) -> int:
    """Return how many of a mover's machines want a part. A demand with orders waiting is one such machine."""
    if mover.role == STATION:
        return max(0, mover.k - now.state[mover.held_at])
    return 1 if mover.role == DEMAND and (mover.unlimited or now.state[mover.held_at] > 0) else 0


@routine
def _supplied(tables: Tables, now: Instant, index: int) -> bool:
    """Say whether every input has its quantity. A buffer also hands over the parts that are blocked on it."""
    for place in range(tables.movers[index].inputs, tables.movers[index].outputs):
        store = tables.stores[tables.links[place].store]
        at_hand = now.state[store.waiting_at] + 0
        if not store.is_wip:
            for slot in range(store.first_giver, store.last_giver):
                link = tables.links[tables.indices[slot]]
                giver = tables.movers[link.mover]
                at_hand += now.state[link.blocked_at]
                if giver.unlimited and giver.on_start == giver.outputs + 1:
                    at_hand += ENDLESS
        if at_hand < tables.links[place].quantity:
            return False
    return True


@inline
def _start(tables: Tables, now: Instant, index: int) -> None:
    """Take a mover's inputs, from stock first and then from blocked movers, and start a part or serve an order."""
    state, mover = now.state, tables.movers[index]
    for place in range(mover.inputs, mover.outputs):
        store, quantity = tables.stores[tables.links[place].store], tables.links[place].quantity
        stocked = min(quantity, state[store.waiting_at])
        state[store.waiting_at] -= stocked
        for _ in range(quantity - stocked):
            _release(tables, now, _longest_blocked(tables, now, store))
    _return_cards(tables, now, mover.on_start, mover.last_link if mover.role == DEMAND else mover.on_finish)
    if mover.role == DEMAND:
        state[mover.held_at] -= 1 - mover.unlimited
        now.counts[index] += 1
    else:
        state[mover.held_at] += 1
        state[mover.busy_at] += 1


@routine
def _release(tables: Tables, now: Instant, place: int) -> None:
    """The part that has been blocked longest on a store leaves its mover, by this link."""
    link = tables.links[place]
    mover, queue = tables.movers[link.mover], tables.stores[link.store].blocked_queue
    now.counts[link.mover] += 1
    now.state[link.blocked_at] -= 1
    if mover.role == STATION:
        now.state[mover.held_at] -= 1
        _return_cards(tables, now, mover.on_finish, mover.last_link)
    elif mover.unlimited:
        now.state[mover.unrouted_at if mover.on_start > mover.outputs + 1 else link.blocked_at] += 1
    if queue >= 0:
        leave(tables, now, queue, tables.queues[queue].first)
        if mover.role == SOURCE and now.state[link.blocked_at]:
            join(tables, now, queue, place + 1)


@inline
def _turn_away(tables: Tables, now: Instant) -> bool:
    """Lose the arrival or the order of this instant, if there is one that has not been served."""
    state, token = now.state, now.state[PASSING] + 0
    if token == 0:
        return False
    state[PASSING] = 0
    link = tables.links[token - 1]
    mover, queue = tables.movers[link.mover], tables.stores[link.store].blocked_queue
    backlog_at = link.blocked_at if mover.role == SOURCE else mover.held_at
    if state[backlog_at] == 0:
        return False
    state[backlog_at] -= 1
    now.counts[mover.lost_counter] += 1
    if mover.role == SOURCE and queue >= 0:
        keep_first(tables, now, queue, token, min(1, state[backlog_at]))
    return True


@inline
def _return_cards(tables: Tables, now: Instant, first: int, last: int) -> None:
    """Give back the cards of a range of links."""
    for place in range(first, last):
        now.state[tables.stores[tables.links[place].store].waiting_at] += tables.links[place].quantity


@inline
def _longest_blocked(tables: Tables, now: Instant, store: StoreRecord) -> int:
    """Return the link of the part that has been blocked longest on a store, or -1 if there is none."""
    if store.blocked_queue >= 0:
        return now.state[tables.queues[store.blocked_queue].first] - 1
    for slot in range(store.first_giver, store.last_giver):
        if now.state[tables.links[tables.indices[slot]].blocked_at]:
            return tables.indices[slot] + 0
    return -1


@inline
def _queue_idle(tables: Tables, now: Instant, index: int) -> None:
    """Give a mover one place in its queue for each idle machine."""
    mover = tables.movers[index]
    idle = _idle(mover, now)
    for _ in range(idle - keep_first(tables, now, mover.idle_queue, index + 1, idle)):
        join(tables, now, mover.idle_queue, index + 1)
