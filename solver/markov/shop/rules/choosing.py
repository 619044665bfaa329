"""Which parts a mover could take, and which it takes. A buffer also hands over the parts that are blocked on it."""

from solver.kernels.jit import inline
from solver.markov.records import ENDLESS, NONE
from solver.markov.shop import records as r
from solver.markov.shop.records import BACKLOG, BLOCKED, ORDER, WAITING, Item, Shop
from solver.markov.shop.rules.compiling import routine
from solver.markov.shop.rules.items import draw
from solver.markov.shop.rules.routing import release
from solver.markov.shop.rules.stores import WAITS, end_wait, is_true

ANY_FAMILY = -1
_OUTSIDE = 1 << 30  # Parts outside a store rank behind all those in it.


@inline
def class_of(shop: Shop, item: Item) -> int:
    """Return the class that a waiting or blocked part has in its store."""
    return item.part if item.stage == WAITING else shop.ways[item.way].part


@routine
def order_for(shop: Shop, demand: int, part: int) -> int:
    """Return the item of the orders that a part would fill, or NONE."""
    for at in range(shop.cursor.items):
        item = shop.items[at]
        is_wanted = item.part == NONE or item.part == shop.classes[part].product
        if item.count and item.stage == ORDER and item.block == demand and is_wanted:
            return at
    return NONE


@inline
def is_offered(shop: Shop, item: Item, link: int, family: int) -> bool:
    """Say whether an item has a part that can be taken by this link, of this family."""
    store, mover = shop.links[link].store, shop.links[link].mover
    if item.stage == WAITING:
        is_there = item.block == store
    else:
        is_blocked = item.stage == BLOCKED or item.stage == BACKLOG
        is_there = is_blocked and shop.ways[item.way].store == store and not shop.stores[store].is_wip
    if not (is_there and item.count):
        return False
    part = class_of(shop, item)
    if shop.ranks[link, 0, part] == NONE or (family != ANY_FAMILY and shop.classes[part].family != family):
        return False
    return shop.movers[mover].role != r.DEMAND or order_for(shop, mover, part) != NONE


@routine
def at_hand(shop: Shop, link: int, family: int) -> int:
    """Return how many parts or cards could be taken by a link now."""
    store = shop.stores[shop.links[link].store]
    if store.is_cards:
        return max(0, shop.header[store.waiting_at] + 0)
    total = 0
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if is_offered(shop, item, link, family):
            total += item.count
            if item.stage == BLOCKED and shop.movers[item.block].is_uniform:
                total += shop.movers[item.block].limit - shop.header[shop.movers[item.block].arrived_at]
    return total


@routine
def starts(shop: Shop, index: int) -> int:
    """Return how many jobs a mover could start now, given the machines and the operators."""
    mover, most = shop.movers[index], ENDLESS
    for link in range(mover.inputs, mover.on_start):
        if link == mover.lead and mover.largest > 1:
            batches = 0
            for family in range(shop.ranks.shape[1] - 1 if mover.by_family else 1):
                ready = at_hand(shop, link, family if mover.by_family else ANY_FAMILY)
                batches += ready // mover.largest + (ready % mover.largest >= mover.smallest)
            most = min(most, batches)
        else:
            most = min(most, at_hand(shop, link, ANY_FAMILY) // (shop.links[link].quantity * mover.smallest))
        if most == 0:
            return 0
    return most if may_start(shop, index) else 0


@routine
def may_start(shop: Shop, index: int) -> bool:
    """Say whether the conditions on all of a mover's wires in are true."""
    for place in range(shop.movers[index].first_condition, shop.movers[index].last_condition):
        if not is_true(shop, shop.indices[place] + 0):
            return False
    return True


@routine
def pick(shop: Shop, link: int, machine_family: int, family: int, may_draw: bool) -> int:
    """Return the item of the part that a machine takes next, or NONE.

    With ``ANY_FAMILY``, a machine that batches by family looks only at families that are ready.
    """
    mover, last_come = shop.movers[shop.links[link].mover], shop.stores[shop.links[link].store].last_come
    must_be_ready = mover.by_family and mover.smallest > 1 and family == ANY_FAMILY
    best, least = NONE, 0
    for at in range(shop.cursor.items):
        item = shop.items[at]
        shop.order[at] = NONE
        if not is_offered(shop, item, link, family):
            continue
        if must_be_ready and at_hand(shop, link, shop.classes[class_of(shop, item)].family) < mover.smallest:
            continue
        rank = _OUTSIDE + item.stage
        if item.stage == WAITING:
            rank = 2 * shop.ranks[link, machine_family, item.part] + (item.resume == 0)
        shop.order[at] = rank
        if best == NONE or rank < least:
            best, least = at, rank
        elif rank == least and (item.stamp > shop.items[best].stamp) == (last_come and item.stage == WAITING):
            best = at if item.stamp != shop.items[best].stamp else best
    if best == NONE or not may_draw or shop.ordered[shop.items[best].lane]:
        return best
    for at in range(shop.cursor.items):
        shop.weights[at] = shop.items[at].count if shop.order[at] == least else 0
    return draw(shop, shop.cursor.items)


@routine
def take(shop: Shop, at: int) -> None:
    """Take the part that ``pick`` named."""
    if shop.items[at].stage == WAITING:
        end_wait(shop, at)
    else:
        shop.counts[shop.stores[shop.ways[shop.items[at].way].store].waits_counter + WAITS] += 1
        release(shop, at)
