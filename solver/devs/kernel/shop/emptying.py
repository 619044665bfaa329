"""Whether a run until empty is over: no more can arrive, and no part can move, now or later."""

import math

from solver.devs.drawn_records import DrawnState
from solver.devs.kernel.shop.conditions import holds
from solver.devs.kernel.shop.planning import count_starts
from solver.devs.kernel.shop.terminals import is_exhausted
from solver.devs.records import CONVEYOR, DELAY, DEMAND, NEVER_EMPTY, NONE, SOURCE
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import Shop
from solver.kernels.jit import inline, routine

MAX_EVENTS_WITHOUT_EXIT = 20_000_000


@routine
def has_emptied(shop: Shop, drawn: DrawnState, next_event: float) -> bool:
    """Say whether the run has to end. If that is because it never would, the simulator has a fault."""
    sim = shop.sim
    if sim.entries_and_exits != sim.seen_entries_and_exits:
        sim.seen_entries_and_exits, sim.progress_event = sim.entries_and_exits, sim.events
    if next_event < math.inf and (sim.impatient > 0.0 or _some_may_move(shop) or _may_send_parts(shop, drawn)):
        if sim.events - sim.progress_event <= MAX_EVENTS_WITHOUT_EXIT:
            return False
        sim.fault = NEVER_EMPTY
    return True


@inline
def _some_may_move(shop: Shop) -> bool:
    count, first = len(shop.movers), int(shop.sim.witness)
    for offset in range(count):
        mover = shop.movers[(first + offset) % count]
        if _may_move(shop, mover):
            shop.sim.witness = mover.number
            return True
    return False


@inline
def _may_send_parts(shop: Shop, drawn: DrawnState) -> bool:
    if not shop.sim.has_feeds:
        return False
    for index in range(len(drawn.models)):
        if drawn.models[index].next_event.real < math.inf:
            return True
    return shop.sim.next_input < len(drawn.inputs)


@inline
def _may_move(shop: Shop, mover: ShopMover) -> bool:
    """Say whether a mover may yet move a part, though no other does."""
    for index in range(mover.tasks, mover.tasks_end):
        task = shop.tasks[index]
        for way in range(task.ways, task.ways_end if shop.parts[task.undecided].next != task.undecided else task.ways):
            condition = shop.ways[way].condition
            if condition != NONE and shop.parts[shop.conditions[condition].timer].parent:
                return True
    if mover.kind == SOURCE:
        return not is_exhausted(shop, mover) and not (mover.unlimited and mover.backlog > 0.0)
    if mover.kind == DEMAND:
        lead = shop.links[mover.lead]
        stock = shop.stores[lead.store].waiting + shop.stores[lead.store].offered
        if mover.picky and not is_exhausted(shop, mover) and stock >= lead.quantity:
            return True
        has_place = mover.requests > 0.0 or mover.coupled or not is_exhausted(shop, mover)
    elif mover.kind == CONVEYOR:
        if shop.parts[mover.timer].parent or shop.parts[mover.second_timer].parent:
            return True
        has_place = mover.requests > 0.0
    else:
        if mover.unfinished > 0.0:
            return True
        has_place = mover.kind == DELAY or mover.occupied < mover.k
    if not has_place:
        return False
    if count_starts(shop, mover) == 0.0:
        return shop.parts[mover.timer].parent != 0
    for index in range(mover.conditions, mover.conditions_end):
        start = shop.conditions[index]
        if not holds(shop, start) and not shop.parts[start.timer].parent:
            return False
    return True
