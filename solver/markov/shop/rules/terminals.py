"""Arrivals at sources and orders at demands. Each waits at first, and if it may not, is lost as its instant ends."""

from solver.kernels.jit import inline
from solver.markov.records import ENDLESS, NONE
from solver.markov.shop.records import DEMAND, IDLE, LOOSE, ORDER, ROUTING, ROUTING_LANE, WAITING, Shop
from solver.markov.shop.rules.compiling import routine
from solver.markov.shop.rules.items import draw, new_item


@routine
def arrive(shop: Shop, index: int) -> None:
    """Draw a terminal's next group of parts or orders."""
    mover, header = shop.movers[index], shop.header
    product = NONE if mover.role == DEMAND else 0
    if mover.last_mix > mover.first_mix:
        product = _draw_from(shop, mover.first_mix, mover.last_mix)
    elif mover.last_turn > mover.first_turn:
        product = shop.indices[mover.first_turn + header[mover.sequence_at]] + 0
        header[mover.sequence_at] = (header[mover.sequence_at] + 1) % (mover.last_turn - mover.first_turn)
    size = _draw_from(shop, mover.first_size, mover.last_size) if mover.last_size > mover.first_size else 1
    header[mover.arrived_at] += mover.limit < ENDLESS
    header[mover.held_at] += size
    stage, lane = (ORDER, LOOSE) if mover.role == DEMAND else (ROUTING, ROUTING_LANE)
    item = shop.items[new_item(shop, stage, index, lane)]
    item.part, item.count = product, size


@inline
def _draw_from(shop: Shop, first: int, last: int) -> int:
    for place in range(first, last):
        shop.weights[place - first] = shop.chances[place]
    return draw(shop, last - first)


@routine
def lose_unserved(shop: Shop) -> bool:
    """Lose what still waits at a terminal where it may not, and say whether there was any."""
    for index in range(len(shop.movers)):
        mover = shop.movers[index]
        if mover.loses and shop.header[mover.held_at]:
            shop.counts[mover.loss_counter] += shop.header[mover.held_at]
            shop.header[mover.held_at] = 0
            for at in range(shop.cursor.items):
                item = shop.items[at]
                if item.block == index and item.stage != WAITING and item.stage != IDLE:
                    item.count = 0
            return True
    return False
