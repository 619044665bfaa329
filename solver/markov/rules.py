"""The moves that take no time: parts go into stores, machines start, cards come back."""

from solver.kernels.jit import inline, routine
from solver.markov.records import DEMAND, ENDLESS, PASSING, SOURCE, STATION, Instant, Line, Records

AT_REST, RUNAWAY = -1, -2
_MAX_MOVES = 10_000_000


@routine
def settle(line: Line, now: Instant) -> int:
    """Make every move that can be made. Return ``AT_REST``, ``RUNAWAY``, or a mover that must draw a wire first."""
    state = now.state
    for index in range(len(line.movers)):
        _line_up(line, now, index)
    for _ in range(_MAX_MOVES):
        for index in range(len(line.movers)):
            mover = line.movers[index]
            if mover.undrawn_at >= 0 and state[mover.undrawn_at]:
                return index
        if not _admit_one(line, now) and not _start_one(line, now):
            if state[PASSING]:
                _turn_away(line, now, state[PASSING] - 1)
            return AT_REST
    return RUNAWAY


@inline
def offer(line: Line, now: Instant, index: int) -> None:
    """A mover has a part to pass on."""
    mover = line.movers[index]
    if mover.undrawn_at >= 0:
        now.state[mover.undrawn_at] += 1
    else:
        choose(line, now, mover.outputs)


@inline
def choose(line: Line, now: Instant, link: int) -> None:
    """A part waits for this wire."""
    now.state[line.links[link].blocked_at] += 1
    queue = line.stores[line.links[link].store].queue
    if queue >= 0:
        _join(line, now, queue, link + 1)


@inline
def level(line: Line, now: Instant, index: int) -> int:
    """Return a store's level as its block reports it."""
    store = line.stores[index]
    total = now.state[store.waiting_at] + 0 if store.waiting_at >= 0 else 0
    if store.is_wip:
        for place in range(store.first_taker, store.last_taker):
            link = line.links[line.indices[place]]
            if line.movers[link.mover].role == STATION:
                total += link.quantity * now.state[line.movers[link.mover].held_at]
    return total


@inline
def _admit_one(line: Line, now: Instant) -> bool:
    for index in range(len(line.stores)):
        store = line.stores[index]
        link = _longest_blocked(line, now, store)
        if link >= 0 and level(line, now, index) < store.capacity:
            if store.waiting_at >= 0:
                now.state[store.waiting_at] += 1
            if store.counter >= 0:
                now.counts[store.counter] += 1
            _release(line, now, link)
            return True
    return False


@inline
def _start_one(line: Line, now: Instant) -> bool:
    for index in range(len(line.movers)):
        if _idle(line.movers[index], now) > 0 and _supplied(line, now, index):
            _start(line, now, index)
            return True
    return False


@inline
def _idle(mover: Records, now: Instant) -> int:
    """Return how many of a mover's machines want a part. A demand with orders waiting is one such machine."""
    if mover.role == STATION:
        return max(0, mover.k - now.state[mover.held_at])
    return 1 if mover.role == DEMAND and (mover.unlimited or now.state[mover.held_at] > 0) else 0


@inline
def _supplied(line: Line, now: Instant, index: int) -> bool:
    """Say whether every input has its quantity. A buffer also hands over the parts that are blocked on it."""
    for place in range(line.movers[index].inputs, line.movers[index].outputs):
        store = line.stores[line.links[place].store]
        at_hand = now.state[store.waiting_at] + 0
        if not store.is_wip:
            for slot in range(store.first_giver, store.last_giver):
                link = line.links[line.indices[slot]]
                giver, blocked = line.movers[link.mover], now.state[link.blocked_at] + 0
                if blocked and giver.role == SOURCE and giver.undrawn_at < 0:
                    blocked = ENDLESS if giver.unlimited else now.state[giver.held_at] + 0
                at_hand += blocked
        if at_hand < line.links[place].quantity:
            return False
    return True


@routine
def _start(line: Line, now: Instant, index: int) -> None:
    """Start this mover, or a rival for its stores that has been idle longer."""
    state, queue = now.state, line.movers[index].queue
    if queue >= 0:
        place = line.queues[queue].first
        while not _supplied(line, now, state[place] - 1):
            place += 1
        index = state[place] - 1
        _leave(line, now, queue, place)
    mover = line.movers[index]
    if not mover.unlimited:
        state[mover.held_at] += 1 if mover.role == STATION else -1
    for place in range(mover.inputs, mover.outputs):
        store, quantity = line.stores[line.links[place].store], line.links[place].quantity
        stocked = min(quantity, state[store.waiting_at])
        state[store.waiting_at] -= stocked
        for _ in range(quantity - stocked):
            _release(line, now, _longest_blocked(line, now, store))
    _return_cards(line, now, mover.on_start, mover.on_finish)
    if mover.role == DEMAND:
        _return_cards(line, now, mover.on_finish, mover.last_link)
        now.counts[index] += 1
        _line_up(line, now, index)
    elif mover.phases:
        state[mover.phase_at] += 1
    else:
        offer(line, now, index)


@routine
def _release(line: Line, now: Instant, place: int) -> None:
    """The part that has been blocked longest on a store leaves its mover, by this link."""
    link = line.links[place]
    mover, queue = line.movers[link.mover], line.stores[link.store].queue
    now.state[link.blocked_at] -= 1
    if queue >= 0:
        _leave(line, now, queue, line.queues[queue].first)
    if not mover.unlimited:
        now.state[mover.held_at] -= 1
    now.counts[link.mover] += 1
    _return_cards(line, now, mover.on_finish, mover.last_link)
    if mover.role == STATION:
        _line_up(line, now, link.mover)
    elif mover.unlimited or now.state[mover.held_at]:
        offer(line, now, link.mover)


@inline
def _turn_away(line: Line, now: Instant, index: int) -> None:
    """Lose the arrival of this instant, if it has not been served."""
    state, mover = now.state, line.movers[index]
    state[PASSING] = 0
    if state[mover.held_at] == 0:
        return
    state[mover.held_at] -= 1
    now.counts[mover.lost_counter] += 1
    _line_up(line, now, index)
    for link in range(mover.outputs, mover.on_start):
        if state[mover.held_at] == 0 and state[line.links[link].blocked_at]:
            state[line.links[link].blocked_at] = 0
            queue = line.stores[line.links[link].store].queue
            if queue >= 0:
                _keep_first(line, now, queue, link + 1, 0)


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
    if mover.queue >= 0:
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
    """Join at the back. Those who join at one instant stand in the order of their names."""
    place = line.queues[queue].first + now.elders[queue]
    while 0 < now.state[place] <= token:
        place += 1
    while token:
        now.state[place], token = token, now.state[place] + 0
        place += 1


@inline
def _leave(line: Line, now: Instant, queue: int, place: int) -> None:
    if place - line.queues[queue].first < now.elders[queue]:
        now.elders[queue] -= 1
    while now.state[place]:  # A queue always ends in a zero.
        now.state[place] = now.state[place + 1]
        place += 1
