"""The moves that take no time: parts go into stores, machines start, cards come back."""

from solver.kernels.jit import inline, routine
from solver.markov.records import DEMAND, ENDLESS, PASSING, SOURCE, STATION, Instant, Ints, Line, Records

_MAX_MOVES = 10_000_000


@routine
def settle(line: Line, now: Instant, branch: int) -> tuple[float, int]:
    """Make every move that can be made. If a wire must be drawn, take this ``branch``, and stop at a second draw.

    Return the chance of the branch and the number of branches, which is 0 if the moves never end.
    """
    state, chance, branches = now.state, 1.0, 1
    for place in range(len(now.counts)):
        now.counts[place] = 0
    for queue in range(len(line.queues)):
        now.elders[queue] = 0
        while state[line.queues[queue].first + now.elders[queue]]:
            now.elders[queue] += 1
    for _ in range(_MAX_MOVES):
        for index in range(len(line.movers)):
            mover = line.movers[index]
            if mover.queue >= 0:
                _line_up(line, now, index)
            while state[mover.undrawn_at]:
                link, wires = mover.outputs, mover.on_start - mover.outputs
                if wires > 1:
                    if branches > 1:
                        return chance, branches
                    link += branch
                    chance, branches = line.links[link].share, wires
                _choose(line, now, link)
        if not (_admit_one(line, now) or _start_one(line, now) or _finish_at_once(line, now) or _turn_away(line, now)):
            return chance, branches
    return chance, 0


@inline
def _choose(line: Line, now: Instant, place: int) -> None:
    """A part that is done, or has arrived, now waits for this wire."""
    link = line.links[place]
    mover, queue = line.movers[link.mover], line.stores[link.store].queue
    now.state[mover.undrawn_at] -= 1
    now.state[link.blocked_at] += 1
    if mover.loses:
        now.state[PASSING] = place + 1
    if queue >= 0 and (mover.role == STATION or now.state[link.blocked_at] == 1):
        _join(line, now, queue, place + 1)


@inline
def level(line: Line, state: Ints, index: int) -> int:
    """Return a store's level as its block reports it."""
    store = line.stores[index]
    total = state[store.waiting_at] + 0 if store.waiting_at >= 0 else 0
    for place in range(store.first_taker, store.last_taker * store.is_wip):
        link = line.links[line.indices[place]]
        if line.movers[link.mover].role == STATION:
            total += link.quantity * state[line.movers[link.mover].held_at]
    return total


@inline
def _admit_one(line: Line, now: Instant) -> bool:
    """Let a blocked part into a store that has room."""
    for index in range(len(line.stores)):
        store = line.stores[index]
        link = _longest_blocked(line, now, store)
        if link >= 0 and level(line, now.state, index) < store.capacity:
            if store.waiting_at >= 0:
                now.state[store.waiting_at] += 1
            if store.counter >= 0:
                now.counts[store.counter] += 1
            _release(line, now, link)
            return True
    return False


@inline
def _start_one(line: Line, now: Instant) -> bool:
    """Start a mover. Of rivals for a store, it is the one that has been idle longest."""
    for index in range(len(line.movers)):
        if _idle(line.movers[index], now) > 0 and _supplied(line, now, index):
            chosen, queue = index, line.movers[index].queue
            if queue >= 0:
                place = line.queues[queue].first
                while not _supplied(line, now, now.state[place] - 1):
                    place += 1
                chosen = now.state[place] - 1
                _leave(line, now, queue, place)
            _start(line, now, chosen)
            return True
    return False


@inline
def _finish_at_once(line: Line, now: Instant) -> bool:
    """Finish the parts on a station that takes no time, unless it is down or off."""
    for index in range(len(line.movers)):
        mover = line.movers[index]
        parts = now.state[mover.phase_at] if mover.phases == 0 and mover.is_on else 0
        if parts and line.modes[mover.first_mode + now.state[mover.mode_at]].speed > 0.0:
            now.state[mover.phase_at] = 0
            now.state[mover.undrawn_at] += parts
            return True
    return False


@inline
def _idle(mover: Records, now: Instant) -> int:
    """Return how many of a mover's machines want a part. A demand with orders waiting is one such machine."""
    if mover.role == STATION:
        return max(0, mover.k - now.state[mover.held_at])
    return 1 if mover.role == DEMAND and (mover.unlimited or now.state[mover.held_at] > 0) else 0


@routine
def _supplied(line: Line, now: Instant, index: int) -> bool:
    """Say whether every input has its quantity. A buffer also hands over the parts that are blocked on it."""
    for place in range(line.movers[index].inputs, line.movers[index].outputs):
        store = line.stores[line.links[place].store]
        at_hand = now.state[store.waiting_at] + 0
        if not store.is_wip:
            for slot in range(store.first_giver, store.last_giver):
                link = line.links[line.indices[slot]]
                giver = line.movers[link.mover]
                at_hand += now.state[link.blocked_at]
                if giver.unlimited and giver.on_start == giver.outputs + 1:
                    at_hand += ENDLESS
        if at_hand < line.links[place].quantity:
            return False
    return True


@inline
def _start(line: Line, now: Instant, index: int) -> None:
    state, mover = now.state, line.movers[index]
    for place in range(mover.inputs, mover.outputs):
        store, quantity = line.stores[line.links[place].store], line.links[place].quantity
        stocked = min(quantity, state[store.waiting_at])
        state[store.waiting_at] -= stocked
        for _ in range(quantity - stocked):
            _release(line, now, _longest_blocked(line, now, store))
    _return_cards(line, now, mover.on_start, mover.last_link if mover.role == DEMAND else mover.on_finish)
    if mover.role == DEMAND:
        state[mover.held_at] -= 1 - mover.unlimited
        now.counts[index] += 1
    else:
        state[mover.held_at] += 1
        state[mover.phase_at] += 1


@routine
def _release(line: Line, now: Instant, place: int) -> None:
    """The part that has been blocked longest on a store leaves its mover, by this link."""
    link = line.links[place]
    mover, queue = line.movers[link.mover], line.stores[link.store].queue
    now.counts[link.mover] += 1
    now.state[link.blocked_at] -= 1
    if mover.role == STATION:
        now.state[mover.held_at] -= 1
        _return_cards(line, now, mover.on_finish, mover.last_link)
    elif mover.unlimited:
        now.state[mover.undrawn_at if mover.on_start > mover.outputs + 1 else link.blocked_at] += 1
    if queue >= 0:
        _leave(line, now, queue, line.queues[queue].first)
        if mover.role == SOURCE and now.state[link.blocked_at]:
            _join(line, now, queue, place + 1)


@inline
def _turn_away(line: Line, now: Instant) -> bool:
    """Lose the arrival or the order of this instant, if there is one that has not been served."""
    state, token = now.state, now.state[PASSING] + 0
    if token == 0:
        return False
    state[PASSING] = 0
    link = line.links[token - 1]
    mover, queue = line.movers[link.mover], line.stores[link.store].queue
    backlog_at = link.blocked_at if mover.role == SOURCE else mover.held_at
    if state[backlog_at] == 0:
        return False
    state[backlog_at] -= 1
    now.counts[mover.lost_counter] += 1
    if mover.role == SOURCE and queue >= 0:
        _keep_first(line, now, queue, token, min(1, state[backlog_at]))
    return True


@inline
def _return_cards(line: Line, now: Instant, first: int, last: int) -> None:
    for place in range(first, last):
        now.state[line.stores[line.links[place].store].waiting_at] += line.links[place].quantity


@inline
def _longest_blocked(line: Line, now: Instant, store: Records) -> int:
    if store.queue >= 0:
        return now.state[line.queues[store.queue].first] - 1
    for slot in range(store.first_giver, store.last_giver):
        if now.state[line.links[line.indices[slot]].blocked_at]:
            return line.indices[slot] + 0
    return -1


@inline
def _line_up(line: Line, now: Instant, index: int) -> None:
    """Give a mover one place in its queue for each idle machine."""
    mover = line.movers[index]
    idle = _idle(mover, now)
    for _ in range(idle - _keep_first(line, now, mover.queue, index + 1, idle)):
        _join(line, now, mover.queue, index + 1)


@routine
def _keep_first(line: Line, now: Instant, queue: int, token: int, most: int) -> int:
    """Take all but the first ``most`` of a token out of a queue, and return how many are left."""
    place, kept = line.queues[queue].first, 0
    while now.state[place]:
        if now.state[place] == token and kept == most:
            _leave(line, now, queue, place)
        else:
            kept += now.state[place] == token
            place += 1
    return kept


@routine
def _join(line: Line, now: Instant, queue: int, token: int) -> None:
    """Join at the back. Machines that fall idle at one instant stand in the order of their names."""
    place = line.queues[queue].first + now.elders[queue]
    while now.state[place] and (now.state[place] <= token or not line.queues[queue].is_idle):
        place += 1
    while token:
        now.state[place], token = token, now.state[place] + 0
        place += 1


@routine
def _leave(line: Line, now: Instant, queue: int, place: int) -> None:
    if place - line.queues[queue].first < now.elders[queue]:
        now.elders[queue] -= 1
    while now.state[place]:  # A queue always ends in a zero.
        now.state[place] = now.state[place + 1]
        place += 1
