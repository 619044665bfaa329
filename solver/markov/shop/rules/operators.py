"""Requests for operators: who asks, and who is served. The lowest priority number goes first, and then the oldest."""

from solver.kernels.jit import inline
from solver.markov.records import ENDLESS, NONE
from solver.markov.shop import records as r
from solver.markov.shop.records import IDLE, LOOSE, REPAIR, REQUEST, Shop
from solver.markov.shop.rules.choosing import starts
from solver.markov.shop.rules.compiling import routine
from solver.markov.shop.rules.items import first_one, need_of, new_item, next_stamp
from solver.markov.shop.rules.machines import (
    can_staff,
    first_activity,
    idle_machine,
    is_halted,
    is_needy,
    lacks_operators,
    start,
)


@routine
def serve_one(shop: Shop) -> bool:
    """Bring the requests up to date, and meet the first that can be met. Return False if none can."""
    for index in range(len(shop.movers)):
        if shop.movers[index].has_needs or shop.movers[index].asks:
            _update_requests(shop, index)
    best = NONE
    for at in range(shop.cursor.items):
        item = shop.items[at]
        is_first = item.count > 0 and item.ticket > 0 and (best == NONE or _goes_before(shop, at, best))
        if is_first and can_staff(shop, item.block, need_of(item) % (REPAIR + 1)):
            best = at
    if best == NONE:
        return False
    item = shop.items[first_one(shop, best)]
    if item.stage == REQUEST:
        item.count = 0
        start(shop, item.block, NONE)
    else:
        item.staffed, item.ticket = 1, 0
    return True


@inline
def _goes_before(shop: Shop, at: int, other: int) -> bool:
    mine, theirs = shop.needs[need_of(shop.items[at])].priority, shop.needs[need_of(shop.items[other])].priority
    return mine < theirs or (mine == theirs and shop.items[at].ticket < shop.items[other].ticket)


@inline
def _ticket_to_start(shop: Shop, index: int) -> int:
    """Of one instant's requests, those in mid-cycle go first, and then the longest idle."""
    stamp, ahead = shop.items[idle_machine(shop, index, NONE)].stamp, 1
    for at in range(shop.cursor.items):
        ahead += shop.items[at].stage == IDLE and shop.items[at].stamp < stamp
    return 2 * ENDLESS + ahead * len(shop.movers) + index


@routine
def _update_requests(shop: Shop, index: int) -> None:
    """A halted station lets its operators go. Otherwise each machine that could work asks, once."""
    halted, idle, asked = is_halted(shop, index), 0, 0
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if item.block != index or item.stage == r.WAITING or not item.count:
            continue
        if item.stage == REQUEST:
            asked += item.count
        elif halted and not item.due:
            item.staffed = item.ticket = 0
        elif lacks_operators(shop, item) and not item.ticket:
            item.ticket = ENDLESS + next_stamp(shop)
        elif item.stage == IDLE and not item.due:
            idle += ENDLESS if shop.movers[index].role == r.DELAY else item.count
    possible = starts(shop, index) if shop.movers[index].asks and idle_machine(shop, index, NONE) != NONE else 0
    doing = first_activity(shop, index) if possible else 0
    wanted = min(possible, idle if is_needy(shop, index, doing) else max(1, idle))
    if wanted > asked:
        item = shop.items[new_item(shop, REQUEST, index, LOOSE)]
        item.count, item.ticket = wanted - asked, _ticket_to_start(shop, index)
    _withdraw(shop, index, asked - wanted, doing)


@inline
def _withdraw(shop: Shop, index: int, surplus: int, doing: int) -> None:
    """Drop so many of a mover's requests to start, the youngest first, and let the rest be for this activity."""
    while True:
        youngest = NONE
        for at in range(shop.cursor.items):
            item = shop.items[at]
            if item.count and item.stage == REQUEST and item.block == index:
                item.phase = doing
                youngest = at if youngest == NONE or item.ticket > shop.items[youngest].ticket else youngest
        if surplus <= 0:
            return
        dropped = min(surplus, shop.items[youngest].count)
        shop.items[youngest].count -= dropped
        surplus -= dropped
