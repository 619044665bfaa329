"""Parts into and out of stores, and the formulas that read their levels."""

from solver.kernels.jit import inline
from solver.kernels.signals import signal
from solver.markov.records import NONE
from solver.markov.shop.records import STATION, WAITING, Shop, SlotRecord
from solver.markov.shop.rules.compiling import routine
from solver.markov.shop.rules.items import new_item

FINISHED, ABANDONED, REJECTED = range(3)  # After a class's counter.
WAITS, WAITED, GAVE_UP = range(3)  # After a store's.


@inline
def slot_of(shop: Shop, store: int, part: int) -> SlotRecord:
    return shop.slots[store * len(shop.classes) + part]


@routine
def on_machines(shop: Shop, index: int) -> int:
    """Return the parts that have gone from a store to its machines, and are still there."""
    total = 0
    for place in range(shop.stores[index].first_taker, shop.stores[index].last_taker):
        link = shop.links[shop.indices[place]]
        if shop.movers[link.mover].role == STATION:
            total += link.quantity * shop.header[shop.movers[link.mover].held_at]
    return total


@routine
def level(shop: Shop, index: int) -> int:
    """Return a store's level as its block reports it."""
    store = shop.stores[index]
    waiting = shop.header[store.waiting_at] + 0 if store.waiting_at >= 0 else 0
    return waiting + on_machines(shop, index) if store.is_wip else waiting


@inline
def has_room(shop: Shop, index: int) -> bool:
    return level(shop, index) < shop.stores[index].capacity


@routine
def is_true(shop: Shop, place: int) -> bool:
    """Say whether the condition or the control at this place on the tape is above 0 now."""
    for index in range(len(shop.stores)):
        shop.levels[index] = level(shop, index)
    return signal(shop.tape, place, shop.cursor.time, shop.levels) > 0.0


@routine
def add_waiting(shop: Shop, store: int, part: int, count: int) -> None:
    """Keep the header's numbers of waiting parts."""
    shop.header[shop.stores[store].waiting_at] += count
    if slot_of(shop, store, part).count_at != NONE:
        shop.header[slot_of(shop, store, part).count_at] += count


@routine
def deliver(shop: Shop, index: int, part: int) -> None:
    """Put a part into a store that has room."""
    store = shop.stores[index]
    if store.counter != NONE:
        shop.counts[store.counter] += 1
        shop.counts[shop.classes[part].counter + (REJECTED if store.is_scrap else FINISHED)] += 1
        if store.waiting_at != NONE:
            shop.header[store.waiting_at] += 1
        return
    item = shop.items[new_item(shop, WAITING, index, slot_of(shop, index, part).lane)]
    item.part, item.phase, item.fresh = part, slot_of(shop, index, part).patience, 1
    add_waiting(shop, index, part, 1)


@routine
def end_wait(shop: Shop, at: int) -> None:
    """Take one of an item's waiting parts out of its store. One that resumes has had its wait counted."""
    item = shop.items[at]
    item.count -= 1
    add_waiting(shop, item.block, item.part, -1)
    if not item.resume:
        shop.counts[shop.stores[item.block].waits_counter + WAITS] += 1
        shop.counts[shop.stores[item.block].waits_counter + WAITED] += 1 - item.fresh


@routine
def give_up(shop: Shop, at: int) -> None:
    """One of an item's parts runs out of patience."""
    item = shop.items[at]
    store, way = shop.stores[item.block], slot_of(shop, item.block, item.part).gave_up
    end_wait(shop, at)
    shop.counts[store.waits_counter + GAVE_UP] += 1
    shop.counts[shop.classes[item.part].counter + ABANDONED] += 1
    return_cards(shop, store.first_loss, store.last_loss, 1)
    if way != NONE and has_room(shop, shop.ways[way].store):
        deliver(shop, shop.ways[way].store, shop.ways[way].part)


@routine
def return_cards(shop: Shop, first: int, last: int, parts: int) -> None:
    """Give back the cards of a range of links, for so many parts."""
    for place in range(first, last):
        shop.header[shop.stores[shop.links[place].store].waiting_at] += parts * shop.links[place].quantity
