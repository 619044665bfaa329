"""The immediate moves that follow an event, in their order: parts arrive, machines choose, operators are shared out."""

from solver.kernels.jit import inline
from solver.markov.records import ENDLESS, NONE
from solver.markov.shop import records as r
from solver.markov.shop.records import BLOCKED, IDLE, ROUTING, UNSETTLED, Item, Shop
from solver.markov.shop.rules.choosing import ANY_FAMILY, at_hand, may_start, order_for, starts
from solver.markov.shop.rules.compiling import routine
from solver.markov.shop.rules.items import first_one, new_item, next_stamp, tidy
from solver.markov.shop.rules.machines import (
    LAST_IN_LINE,
    can_staff,
    finish_stage,
    first_stage,
    idle_machine,
    is_halted,
    is_needy,
    lacks_operators,
    preempt,
    start,
)
from solver.markov.shop.rules.operators import serve_one
from solver.markov.shop.rules.routing import fall_idle, judge, offered, release, route, task_of, weigh_ways
from solver.markov.shop.rules.stores import deliver, has_room, level
from solver.markov.shop.rules.terminals import arrive, lose_unserved

SETTLED, ENDLESS_LOOP, TOO_LONG = range(3)
_MAX_MOVES = 2_000_000
_MOST_PATHS = 32  # After so many combinations of draws, the rest is left to a vanishing state, where paths merge.


@routine
def settle(shop: Shop, most_items: int) -> int:
    """Make every immediate move, and leave the state in its canonical form. It may have ``most_items`` items."""
    shop.header[UNSETTLED] = 0
    for _ in range(_MAX_MOVES):
        if shop.cursor.items > most_items + 8:
            tidy(shop)
            if shop.cursor.items > most_items:
                return TOO_LONG
        if shop.cursor.paths > _MOST_PATHS:
            shop.header[UNSETTLED] = 1
        elif _move_one(shop):
            continue
        else:
            for at in range(shop.cursor.items):
                shop.items[at].fresh = 0
        tidy(shop)
        return TOO_LONG if shop.cursor.items > most_items else SETTLED
    return ENDLESS_LOOP


@inline
def _move_one(shop: Shop) -> bool:
    return (
        _keep_movers(shop)
        or _deliver_one(shop)
        or _start_one(shop)
        or (len(shop.on_duty) > 0 and serve_one(shop))
        or _preempt_one(shop)
        or lose_unserved(shop)
    )


@routine
def _keep_movers(shop: Shop) -> bool:
    """Let machines come on duty or go, an unlimited terminal have its next arrival, and a demand stand in line."""
    header = shop.header
    for index in range(len(shop.movers)):
        mover = shop.movers[index]
        if mover.unlimited and header[mover.held_at] < mover.ahead and header[mover.arrived_at] < mover.limit:
            arrive(shop, index)
            return True
        wanted = min(1, header[mover.held_at] + 0) if mover.role == r.DEMAND else mover.k
        missing = wanted - header[mover.present_at]
        if missing > 0:
            at = new_item(shop, IDLE, index, 0)
            fall_idle(shop, shop.items[at])
            shop.items[at].count, header[mover.present_at] = missing, wanted
            if mover.role == r.DEMAND:
                shop.items[at].stamp = LAST_IN_LINE + next_stamp(shop)
        elif missing < 0 and idle_machine(shop, index, NONE) != NONE:
            at = idle_machine(shop, index, NONE)
            leaving = min(-missing, shop.items[at].count)
            shop.items[at].count -= leaving
            header[mover.present_at] -= leaving
            return True
    return False


@routine
def _deliver_one(shop: Shop) -> bool:
    """Let the longest blocked part into a store, or else route one, judge one, or end a run that takes no time."""
    blocked = unrouted = done = instant = NONE
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if not item.count:
            continue
        if item.stage == BLOCKED:
            if _is_earlier(shop, at, blocked) and has_room(shop, shop.ways[item.way].store):
                blocked = at
        elif item.stage == ROUTING:
            if _is_earlier(shop, at, unrouted) and _open_ways(shop, item):
                unrouted = at
        elif item.stage == r.DONE:
            done = at
        elif item.stage <= r.UNLOAD and item.phase == NONE and not item.due and not lacks_operators(shop, item):
            instant = instant if instant != NONE or is_halted(shop, item.block) else at
    if blocked != NONE:
        way = shop.ways[shop.items[blocked].way]
        deliver(shop, way.store, way.part)
        release(shop, blocked)
    elif unrouted != NONE:
        _open_ways(shop, shop.items[unrouted])
        route(shop, unrouted)
    elif done != NONE:
        judge(shop, shop.items[first_one(shop, done)])
    elif instant != NONE:
        finish_stage(shop, first_one(shop, instant))
    return max(blocked, unrouted, done, instant) != NONE


@inline
def _is_earlier(shop: Shop, at: int, other: int) -> bool:
    return other == NONE or shop.items[at].stamp < shop.items[other].stamp


@routine
def _start_one(shop: Shop) -> bool:
    """Start a mover that need not ask: one that takes no time, one with no rival, or else the longest idle."""
    best, least = NONE, (0, 0)
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if item.count and item.stage == IDLE and not shop.movers[item.block].asks:
            mover = shop.movers[item.block]
            rank = (2, item.stamp) if mover.competes else (1 - mover.is_instant, item.block)
            if (best == NONE or rank < least) and starts(shop, item.block):
                best, least = at, rank
    if best != NONE:
        start(shop, shop.items[best].block, NONE)
    return best != NONE


@routine
def _open_ways(shop: Shop, item: Item) -> bool:
    """Weigh the ways that a part could pick now, and say whether there is any. The first free one is the only one."""
    task = task_of(shop, item.block, item.part)
    found = weigh_ways(shop, task)
    has_choice = task.last_way > task.first_way + 1 or shop.ways[task.first_way].condition != NONE
    if not found or not has_choice or shop.movers[item.block].routing != r.FIRST_FREE:
        return found
    found = False
    for number in range(task.last_way - task.first_way):
        shop.weights[number] = shop.weights[number] > 0.0 and not found and _is_free(shop, task.first_way + number)
        found |= shop.weights[number] > 0.0
    return found


@routine
def _is_free(shop: Shop, way: int) -> bool:
    """Say whether a store has room for one more part, counting the machines behind it that are ready for one."""
    index, part = shop.ways[way].store, shop.ways[way].part
    store = shop.stores[index]
    room = store.capacity - level(shop, index) - offered(shop, index)
    for place in range(store.first_taker, 0 if store.is_wip or room > 0 else store.last_taker):
        link = shop.indices[place] + 0
        taker, mover = shop.links[link].mover, shop.movers[shop.links[link].mover]
        machine = idle_machine(shop, taker, NONE)
        if machine == NONE or shop.ranks[link, 0, part] == NONE or not may_start(shop, taker):
            continue
        doing = first_stage(shop, taker, shop.items[machine].family, part)
        is_stopped = shop.items[machine].due != 0 or is_halted(shop, taker)
        if is_needy(shop, taker, doing) and (is_stopped or not can_staff(shop, taker, doing)):
            continue
        places = ENDLESS if mover.role == r.DELAY else 0
        for at in range(shop.cursor.items):
            item = shop.items[at]
            if mover.role == r.DEMAND:
                places += item.count * (at == order_for(shop, taker, part))
            elif item.stage == IDLE and item.block == taker:
                places += item.count * mover.largest
        for cards in range(mover.inputs, mover.on_start):
            if shop.stores[shop.links[cards].store].is_cards:
                places = min(places, at_hand(shop, cards, ANY_FAMILY) // shop.links[cards].quantity)
        room += places * shop.links[link].quantity
    return room > 0


@inline
def _preempt_one(shop: Shop) -> bool:
    for index in range(len(shop.movers)):  # noqa: SIM110
        if shop.movers[index].preempts and preempt(shop, index):
            return True
    return False
