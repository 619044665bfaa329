"""A machine's cycle from start to finish, its failures, and pre-emption. A delay is a machine that is always free."""

import math

from solver.kernels.jit import inline
from solver.markov.records import NONE
from solver.markov.shop import records as r
from solver.markov.shop.records import DONE, IDLE, LOAD, LOOSE, REPAIR, RUN, SETUP, UNLOAD, WAITING, Item, Shop
from solver.markov.shop.rules.choosing import ANY_FAMILY, at_hand, class_of, is_offered, order_for, pick, starts, take
from solver.markov.shop.rules.compiling import routine
from solver.markov.shop.rules.items import GAP, activity, first_one, happens, move, new_item, next_stamp
from solver.markov.shop.rules.routing import fall_idle, task_of
from solver.markov.shop.rules.stores import FINISHED, add_waiting, is_true, return_cards, slot_of

LAST_IN_LINE = 1 << 41  # With a stamp added, it is behind all machines that fell idle at this instant.


@inline
def is_needy(shop: Shop, mover: int, doing: int) -> bool:
    return doing <= REPAIR and shop.needs[mover * (REPAIR + 1) + doing].is_needy


@inline
def lacks_operators(shop: Shop, item: Item) -> bool:
    return not item.staffed and is_needy(shop, item.block, activity(item))


@inline
def speed_of(shop: Shop, index: int) -> float:
    """Return a mover's speed, which is 0 while all its machines are down."""
    mover = shop.movers[index]
    return 0.0 if shop.header[mover.down_at] else shop.modes[mover.first_mode + shop.header[mover.mode_at]].speed


@routine
def is_halted(shop: Shop, index: int) -> bool:
    """Say whether a whole station is down or off."""
    return speed_of(shop, index) == 0.0 or not is_true(shop, shop.movers[index].signal)


@routine
def free_operators(shop: Shop, pool: int) -> int:
    """Return how many of a pool are free. It is below 0 while some finish their work after their shift."""
    free = shop.on_duty[pool] + 0
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if item.staffed:
            free -= item.count * shop.crews[item.block, activity(item), pool]
    return free


@routine
def can_staff(shop: Shop, mover: int, doing: int) -> bool:
    """Say whether all the operators for an activity are free."""
    for pool in range(len(shop.on_duty)):
        if shop.crews[mover, doing, pool] and shop.crews[mover, doing, pool] > free_operators(shop, pool):
            return False
    return True


@routine
def idle_machine(shop: Shop, mover: int, part: int) -> int:
    """Return a mover's longest idle machine, or NONE. One that is up, and then set up for ``part``, goes first."""
    best, least = NONE, 0
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if item.count and item.stage == IDLE and item.block == mover:
            rank = 2 * (item.due != 0) + (part != NONE and shop.setups[mover, item.family, part] != NONE)
            if best == NONE or rank < least or (rank == least and item.stamp < shop.items[best].stamp):
                best, least = at, rank
    return best


@routine
def first_activity(shop: Shop, index: int) -> int:
    """Return the first phase of the job that a mover would start. It has an idle machine and a part."""
    family = shop.items[idle_machine(shop, index, NONE)].family
    part = class_of(shop, shop.items[pick(shop, shop.movers[index].lead, family, ANY_FAMILY, False)])
    return first_stage(shop, index, shop.items[idle_machine(shop, index, part)].family, part)


@inline
def first_stage(shop: Shop, index: int, family: int, part: int) -> int:
    """Return the stage at which a machine of this family begins a part."""
    if shop.setups[index, family, part] != NONE:
        return SETUP
    return RUN if task_of(shop, index, part).load == NONE else LOAD


@routine
def start(shop: Shop, index: int, first: int) -> None:
    """Take a mover's inputs, and start a job or fill an order. Its ``first`` part is an item, or NONE to pick one."""
    mover = shop.movers[index]
    if first == NONE:
        first = pick(shop, mover.lead, shop.items[idle_machine(shop, index, NONE)].family, ANY_FAMILY, True)
    part, resume = class_of(shop, shop.items[first]), shop.items[first].resume
    family = shop.classes[part].family if mover.by_family else ANY_FAMILY
    size = mover.largest
    for link in range(mover.inputs, mover.on_start if size > 1 else 0):
        size = min(size, at_hand(shop, link, family) // shop.links[link].quantity)
    at = idle_machine(shop, index, part)
    if mover.role == r.STATION:
        at = first_one(shop, at)
        shop.items[at].stage = SETUP
    else:
        shop.items[at].stamp = LAST_IN_LINE + next_stamp(shop)
        at = order_for(shop, index, part) if mover.role == r.DEMAND else new_item(shop, SETUP, index, LOOSE)
    shop.header[mover.held_at] += -1 if mover.role == r.DEMAND else size
    job = shop.items[at]
    cargo = _take_inputs(shop, index, first, size, job.family, family)
    return_cards(shop, mover.on_start, mover.on_loss if mover.role == r.DEMAND else mover.on_finish, size)
    if mover.role == r.DEMAND:
        job.count -= 1
        shop.counts[index] += 1
        shop.counts[shop.classes[part].counter + FINISHED] += 1
        return
    job.part, job.parts, job.cargo, job.resume = part, size, cargo, resume
    job.phase = shop.setups[index, job.family, part]
    job.family = 1 + shop.classes[part].family if mover.has_setups else 0
    move(shop, job, SETUP, task_of(shop, index, part).lane)
    if job.phase == NONE:
        _next_stage(shop, job)
    if not job.due and is_needy(shop, index, job.stage):
        job.staffed = can_staff(shop, index, job.stage)


@inline
def _take_inputs(shop: Shop, index: int, first: int, size: int, chooser: int, family: int) -> int:
    """Take the part ``first`` and all else that a job of this size needs. Return its ``cargo``."""
    mover, cargo, unit = shop.movers[index], 0, 1
    take(shop, first)
    for link in range(mover.inputs, mover.on_start):
        store, wanted = shop.stores[shop.links[link].store], shop.links[link].quantity * size - (link == mover.lead)
        if store.is_cards:
            shop.header[store.waiting_at] -= wanted
        for _ in range(0 if store.is_cards else wanted):
            at = pick(shop, link, chooser, family, True)
            cargo, unit = cargo + unit * class_of(shop, shop.items[at]) * (mover.radix > 0), unit * mover.radix
            take(shop, at)
    return cargo


@routine
def _next_stage(shop: Shop, job: Item) -> None:
    task = task_of(shop, job.block, job.part)
    if job.stage == SETUP and task.load != NONE:
        job.stage, job.phase = LOAD, task.load
    elif job.stage < RUN:
        job.stage, job.phase, job.resume = RUN, job.resume - 2 if job.resume else task.run, 0
    elif job.stage == RUN and task.unload != NONE:
        job.stage, job.phase, job.lane = UNLOAD, task.unload, LOOSE
    else:
        job.stage, job.phase, job.lane = DONE, job.parts, LOOSE


@routine
def finish_stage(shop: Shop, at: int) -> None:
    """One machine ends its set-up, load, run or unload. Operators stay if the next phase can go on with them."""
    job, ended = shop.items[at], shop.items[at].stage
    mover = shop.movers[job.block]
    job.staffed = 0
    _next_stage(shop, job)
    for pool in range(len(shop.on_duty) if job.stage <= UNLOAD else 0):
        if shop.crews[job.block, ended, pool] and shop.crews[job.block, job.stage, pool] and not job.staffed:
            job.staffed = can_staff(shop, job.block, job.stage)
    if job.stage == DONE and mover.last_failure > mover.first_failure:
        _count_parts(shop, job if mover.each else shop.items[health_of(shop, job.block)], job.parts)


@routine
def health_of(shop: Shop, station: int) -> int:
    """Return the item that has the failures of a station whose machines stop together."""
    at = 0
    while shop.items[at].stage != r.HEALTH or shop.items[at].block != station:
        at += 1
    return at


@inline
def _count_parts(shop: Shop, item: Item, parts: int) -> None:
    mover = shop.movers[item.block]
    for kind in range(mover.last_failure - mover.first_failure):
        failure = shop.failures[mover.first_failure + kind]
        for _ in range(parts if failure.clock == r.ON_PARTS else 0):
            if not item.due >> kind & 1:
                wear(shop, item, kind, shop.chances[failure.first + item.wear // failure.unit % failure.steps])


@routine
def wear(shop: Shop, item: Item, kind: int, hazard: float) -> None:
    """One step of a failure's clock is over, and with the probability ``hazard`` the machine fails."""
    mover = shop.movers[item.block]
    failure = shop.failures[mover.first_failure + kind]
    step = item.wear // failure.unit % failure.steps
    if not happens(shop, hazard):
        item.wear += failure.unit * (step + 1 < failure.steps)
        return
    item.wear -= step * failure.unit
    if not item.due:
        item.staffed, item.ticket, item.repair = 0, 0, failure.repair
    item.due |= 1 << kind
    if not mover.each:
        shop.header[mover.down_at] = 1


@routine
def finish_repair(shop: Shop, item: Item) -> None:
    """Go on to the next kind of failure that is due, or come back up."""
    mover = shop.movers[item.block]
    item.due &= item.due - 1
    item.repair = item.staffed = 0
    for kind in range(mover.last_failure - mover.first_failure):
        if item.due >> kind & 1:
            item.repair = shop.failures[mover.first_failure + kind].repair
            return
    if not mover.each:
        shop.header[mover.down_at] = 0


@routine
def preempt(shop: Shop, index: int) -> bool:
    """Interrupt a station's least urgent run if a more urgent part waits and no machine is idle."""
    if idle_machine(shop, index, NONE) != NONE or not starts(shop, index):
        return False
    lead, victim = shop.movers[index].lead, NONE
    urgent = pick(shop, lead, 0, ANY_FAMILY, False)
    priority = shop.classes[class_of(shop, shop.items[urgent])].priority
    for at in range(shop.cursor.items):  # A part that finds the queue full may still interrupt.
        item = shop.items[at]
        if is_offered(shop, item, lead, ANY_FAMILY) and shop.classes[class_of(shop, item)].priority < priority:
            urgent, priority = at, shop.classes[class_of(shop, item)].priority
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if item.count and item.stage == RUN and item.block == index and not item.due:
            own = -math.inf if lacks_operators(shop, item) else shop.classes[item.part].priority
            if own > priority or (victim != NONE and own == priority and item.stamp > shop.items[victim].stamp):
                victim, priority = at, own
    if victim == NONE:
        return False
    doing = first_stage(shop, index, shop.items[victim].family, class_of(shop, shop.items[urgent]))
    for pool in range(len(shop.on_duty)):
        needed = shop.crews[index, doing, pool]
        if needed and needed > free_operators(shop, pool) + shop.crews[index, RUN, pool]:
            return False
    victim, store = first_one(shop, victim), shop.links[lead].store
    job = shop.items[victim]
    back = shop.items[new_item(shop, WAITING, store, slot_of(shop, store, job.part).lane)]
    back.part, back.phase, back.resume, back.stamp = job.part, NONE, job.phase + 2, -GAP - back.stamp
    add_waiting(shop, store, job.part, 1)
    shop.header[shop.movers[index].held_at] -= 1
    fall_idle(shop, job)
    start(shop, index, NONE if shop.items[urgent].stage == WAITING else urgent)
    return True
