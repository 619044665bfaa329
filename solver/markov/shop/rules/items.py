"""The list of items in a state, its one canonical form, and random draws.

A draw is not random here. It takes the outcome that ``Shop.picks`` names, and the search runs the event again for
every combination of outcomes.
"""

from solver.kernels.jit import inline
from solver.markov.records import NONE
from solver.markov.shop.records import DESCRIPTION, HOLDING, REPAIR, REQUEST, UNLOAD, Item, Shop
from solver.markov.shop.rules.compiling import routine

GAP = 4  # Between the stamps of neighbours, which leaves room to split an item.
_TICKET = DESCRIPTION - 1


@inline
def next_stamp(shop: Shop) -> int:
    shop.cursor.stamp += GAP
    return shop.cursor.stamp


@routine
def new_item(shop: Shop, stage: int, block: int, lane: int) -> int:
    """Add one thing at the back of a lane, and return its item."""
    at = shop.cursor.items
    shop.cursor.items += 1
    for field in range(DESCRIPTION):
        shop.cells[at, field] = 0
    item = shop.items[at]
    item.lane, item.stage, item.block, item.count, item.stamp = lane, stage, block, 1, next_stamp(shop)
    return at


@routine
def split(shop: Shop, at: int, count: int, shift: int) -> int:
    """Make a new item of so many of an item's things, which stands ``shift`` behind the rest."""
    new = shop.cursor.items
    shop.cursor.items += 1
    for field in range(shop.cells.shape[1]):
        shop.cells[new, field] = shop.cells[at, field]
    shop.items[at].count -= count
    shop.items[new].count = count
    shop.items[new].stamp += shift
    return new


@routine
def first_one(shop: Shop, at: int) -> int:
    """Return an item that holds only the first of an item's things."""
    return at if shop.items[at].count == 1 else split(shop, at, 1, -1)


@routine
def any_one(shop: Shop, at: int) -> int:
    """Return an item that holds one of an item's things, drawn at random, in its own place in the lane."""
    item = shop.items[at]
    if item.count == 1 or not shop.ordered[item.lane]:
        return first_one(shop, at)
    shop.cursor.probability /= item.count
    behind = _outcome(shop, item.count)
    if behind:
        split(shop, at, behind, 2)
    return at if item.count == 1 else split(shop, at, 1, 1)


@inline
def move(shop: Shop, item: Item, stage: int, lane: int) -> None:
    """Put an item at the back of a lane."""
    item.stage, item.lane, item.stamp = stage, lane, next_stamp(shop)


@routine
def draw(shop: Shop, count: int) -> int:
    """Return an outcome, in proportion to the first ``count`` of ``shop.weights``."""
    possible, total = 0, 0.0
    for outcome in range(count):
        possible += shop.weights[outcome] > 0.0
        total += shop.weights[outcome]
    skipped = _outcome(shop, possible) if possible > 1 else 0
    for outcome in range(count):
        if shop.weights[outcome] > 0.0:
            if skipped == 0:
                shop.cursor.probability *= shop.weights[outcome] / total
                return outcome
            skipped -= 1
    return NONE


@routine
def happens(shop: Shop, probability: float) -> bool:
    """Draw whether something of this probability happens."""
    shop.weights[0], shop.weights[1] = 1.0 - probability, probability
    return draw(shop, 2) == 1


@inline
def _outcome(shop: Shop, count: int) -> int:
    depth = shop.cursor.depth
    shop.options[depth], shop.cursor.depth = count, depth + 1
    shop.cursor.paths = min(shop.cursor.paths * count, 1 << 30)
    return shop.picks[depth]


@routine
def next_picks(shop: Shop) -> bool:
    """Turn to the next combination of outcomes, as an odometer does. Return False after the last."""
    for depth in range(shop.cursor.depth - 1, -1, -1):
        shop.picks[depth] += 1
        if shop.picks[depth] < shop.options[depth]:
            return True
        shop.picks[depth] = 0
    return False


@inline
def activity(item: Item) -> int:
    """Return what a machine would need operators for, which may also be a stage that needs none."""
    return REPAIR if item.due else item.stage


@inline
def need_of(item: Item) -> int:
    """Return the row in ``shop.needs`` of an item with a ticket. A request to start is in its ``phase``."""
    return item.block * (REPAIR + 1) + (activity(item) if activity(item) <= REPAIR else item.phase)


@routine
def tidy(shop: Shop) -> None:
    """Put the list in its canonical form: sorted by lane, with things that are alike counted together."""
    _number_jobs(shop)
    _number_tickets(shop)
    order, cells, count = shop.order, shop.cells, 0
    for at in range(shop.cursor.items):
        if shop.items[at].count:
            place = count
            while place and _precedes(shop, at, order[place - 1]):
                order[place], place = order[place - 1], place - 1
            order[place], count = at, count + 1
    kept = 0
    for place in range(count):
        if kept and _compare(shop, order[place], order[kept - 1], DESCRIPTION) == 0:
            shop.items[order[kept - 1]].count += shop.items[order[place]].count
        else:
            order[kept], kept = order[place], kept + 1
    for place in range(kept):
        for field in range(DESCRIPTION + 1):
            shop.spare[place, field] = cells[order[place], field]
    for place in range(kept):
        for field in range(DESCRIPTION + 1):
            cells[place, field] = shop.spare[place, field]
        shop.items[place].stamp = GAP * place
    shop.cursor.items, shop.cursor.stamp = kept, GAP * kept


@inline
def _precedes(shop: Shop, at: int, other: int) -> bool:
    lane = shop.items[at].lane
    if lane == shop.items[other].lane and shop.ordered[lane]:
        return shop.items[at].stamp < shop.items[other].stamp
    return _compare(shop, at, other, DESCRIPTION) < 0


@inline
def _compare(shop: Shop, at: int, other: int, fields: int) -> int:
    for field in range(fields):
        if shop.cells[at, field] != shop.cells[other, field]:
            return shop.cells[at, field] - shop.cells[other, field]
    return 0


@routine
def _number_jobs(shop: Shop) -> None:
    """Number the jobs from 1, in the order of their first parts. Those that have been numbered are negative a while."""
    items, number = shop.items, 0
    while True:
        first = NONE
        for at in range(shop.cursor.items):
            if items[at].count and items[at].job > 0 and items[at].stage > HOLDING:
                first = at if first == NONE or _precedes(shop, at, first) else first
        if first == NONE:
            break
        job, number = items[first].job, number + 1
        for at in range(shop.cursor.items):
            items[at].job = -number if items[at].job == job else items[at].job
    for at in range(shop.cursor.items):
        items[at].job = max(0, -items[at].job)


@routine
def _number_tickets(shop: Shop) -> None:
    """Number each lane's tickets from 1. Neighbours share one if they are alike and cannot change while they wait."""
    order, items, count = shop.order, shop.items, 0
    for at in range(shop.cursor.items):
        if items[at].count and items[at].ticket:
            items[at].ticket += shop.needs[need_of(items[at])].ticket_lane << 32
            place = count
            while place and items[at].ticket < items[order[place - 1]].ticket:
                order[place], place = order[place - 1], place - 1
            order[place], count = at, count + 1
    lane, ticket = NONE, 0
    for place in range(count):
        item = items[order[place]]
        mover = shop.movers[item.block]
        is_fixed = not mover.each or item.stage == REQUEST or (item.due != 0 and item.stage <= UNLOAD)
        if item.ticket >> 32 != lane:
            lane, ticket = item.ticket >> 32, 1
        elif mover.preempts or not is_fixed or _compare(shop, order[place], order[place - 1], _TICKET):
            ticket += 1
        item.ticket = ticket
