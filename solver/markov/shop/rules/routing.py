"""How parts leave a mover: their yield, the choice of a wire, and blocking after service.

A machine with one part is one item throughout. The parts of a batch, or those made of one, become items of their own,
which share a ``job`` number with the machine that holds them.
"""

from solver.kernels.jit import inline
from solver.markov.records import ENDLESS, NONE
from solver.markov.shop import records as r
from solver.markov.shop.records import BACKLOG, BLOCKED, HOLDING, IDLE, ROUTING, ROUTING_LANE, Item, Shop, TaskRecord
from solver.markov.shop.rules.compiling import routine
from solver.markov.shop.rules.items import GAP, draw, first_one, move, new_item, next_stamp
from solver.markov.shop.rules.stores import REJECTED, is_true, level, return_cards

_NEWLY_IDLE = 1 << 40  # Machines that fall idle at one instant stand in the order of their names.
_GOOD, _REWORK, _SCRAP = range(3)


@inline
def task_of(shop: Shop, mover: int, part: int) -> TaskRecord:
    return shop.tasks[mover * len(shop.classes) + part]


@routine
def fall_idle(shop: Shop, item: Item) -> None:
    """Clear a machine of its job. It keeps its family and its failures."""
    item.stage, item.lane, item.stamp = IDLE, shop.movers[item.block].idle_lane, _NEWLY_IDLE + GAP * item.block
    item.part = item.phase = item.parts = item.cargo = item.leaving = item.job = item.way = item.resume = 0
    if not item.due:
        item.staffed = item.ticket = 0


@routine
def judge(shop: Shop, machine: Item) -> None:
    """Draw the fate of the next part of a job that is done. Its ``phase`` counts those that are still to come."""
    mover, part = shop.movers[machine.block], machine.part
    task = task_of(shop, machine.block, part)
    again = shop.ways[task.rework].share if task.rework != NONE else 0.0
    shop.weights[_GOOD], shop.weights[_REWORK] = task.good * (1.0 - again), task.good * again
    shop.weights[_SCRAP] = 1.0 - task.good
    fate, leaver = draw(shop, 3), machine
    machine.phase -= 1
    if mover.radix:
        machine.part, machine.cargo = machine.cargo % mover.radix, machine.cargo // mover.radix
    if not machine.phase:
        machine.stage, machine.part = HOLDING, 0
    if fate == _SCRAP:
        shop.counts[mover.loss_counter] += 1
        shop.counts[shop.classes[part].counter + REJECTED] += 1
        return_cards(shop, mover.on_loss, mover.last_link, 1)
        _count_done(shop, machine, 1)
        _close_if_empty(shop, machine)
        return
    if mover.largest > 1 or mover.makes > 1:
        machine.job = machine.job if machine.job else ENDLESS + next_stamp(shop)
        leaver = shop.items[new_item(shop, ROUTING, machine.block, ROUTING_LANE)]
        leaver.job, leaver.count = machine.job, 1 if fate == _REWORK else mover.makes
    machine.leaving += leaver.count
    leaver.part = part
    move(shop, leaver, ROUTING, ROUTING_LANE)
    if fate == _REWORK:
        block(shop, leaver, task.rework)


@routine
def _count_done(shop: Shop, machine: Item, parts: int) -> None:
    mover = shop.movers[machine.block]
    machine.parts -= parts
    shop.counts[machine.block] += parts
    shop.header[mover.held_at] -= parts
    return_cards(shop, mover.on_finish, mover.on_loss, parts)


@routine
def _close_if_empty(shop: Shop, machine: Item) -> None:
    if machine.leaving or machine.stage == r.DONE:
        return
    _count_done(shop, machine, machine.parts)
    if shop.movers[machine.block].role == r.STATION:
        fall_idle(shop, machine)
    else:
        machine.count = 0


@routine
def block(shop: Shop, item: Item, way: int) -> None:
    """Let an item's parts wait for a way. Of a source's, one takes its turn and the rest are the backlog."""
    lane = shop.stores[shop.ways[way].store].blocked_lane
    item.way, item.part = way, 0
    if shop.movers[item.block].role != r.SOURCE:
        move(shop, item, BLOCKED, lane)
        return
    move(shop, item, BACKLOG, shop.ways[way].backlog_lane)
    for at in range(shop.cursor.items):
        head = shop.items[at]
        if head.count and head.stage == BLOCKED and head.block == item.block and head.lane == lane:
            return
    _bring_forward(shop, item.lane)


@routine
def _bring_forward(shop: Shop, lane: int) -> None:
    """The next part of a backlog takes its turn, behind those that are blocked already."""
    first = NONE
    for at in range(shop.cursor.items):
        shop.weights[at] = shop.items[at].count if shop.items[at].lane == lane else 0
        if shop.weights[at] and (first == NONE or shop.items[at].stamp < shop.items[first].stamp):
            first = at
    if first != NONE:
        item = shop.items[first_one(shop, first if shop.ordered[lane] else draw(shop, shop.cursor.items))]
        move(shop, item, BLOCKED, shop.stores[shop.ways[item.way].store].blocked_lane)


@routine
def release(shop: Shop, at: int) -> None:
    """The first of an item's blocked parts has gone by its way."""
    item = machine = shop.items[first_one(shop, at)]
    mover = shop.movers[item.block]
    if mover.role == r.SOURCE:
        shop.counts[item.block] += 1
        if mover.is_uniform and shop.header[mover.arrived_at] < mover.limit:  # The next is just like it.
            shop.header[mover.arrived_at] += mover.limit < ENDLESS
            move(shop, item, BLOCKED, item.lane)
            return
        item.count = 0
        shop.header[mover.held_at] -= 1
        if item.stage == BLOCKED:
            _bring_forward(shop, shop.ways[item.way].backlog_lane)
        return
    for other in range(shop.cursor.items if item.job else 0):
        if shop.items[other].job == item.job and shop.items[other].stage <= HOLDING:
            item.count, machine = 0, shop.items[other]
    machine.leaving -= 1
    if mover.makes == 1:
        _count_done(shop, machine, 1)
    _close_if_empty(shop, machine)


@routine
def offered(shop: Shop, store: int) -> int:
    """Count the parts that wait outside a store."""
    total = 0
    for at in range(shop.cursor.items):
        item = shop.items[at]
        if (item.stage == BLOCKED or item.stage == BACKLOG) and shop.ways[item.way].store == store:
            total += item.count * (ENDLESS if shop.movers[item.block].is_uniform else 1)
    return total


@routine
def weigh_ways(shop: Shop, task: TaskRecord) -> bool:
    """Put the share of each open way of a task in ``shop.weights``, and say whether there is any."""
    any_true = any_plain = False
    for way in range(task.first_way, task.last_way):
        condition = shop.ways[way].condition
        is_open = condition == NONE or is_true(shop, condition)
        shop.weights[way - task.first_way] = shop.ways[way].share if is_open else 0.0
        any_true |= is_open and condition != NONE
        any_plain |= condition == NONE
    for way in range(task.first_way, task.last_way if any_true else 0):
        if shop.ways[way].condition == NONE:
            shop.weights[way - task.first_way] = 0.0
    return any_true or any_plain


@routine
def route(shop: Shop, at: int) -> None:
    """Pick one of the ways that ``weigh_ways`` has just found open, for the first of an item's parts."""
    mover, task = shop.movers[shop.items[at].block], task_of(shop, shop.items[at].block, shop.items[at].part)
    count = task.last_way - task.first_way
    if mover.routing == r.SHORTEST_QUEUE:
        _keep_shortest(shop, task)
    if mover.routing == r.ROUND_ROBIN and count > 1:
        chosen = shop.header[task.turn_at] + 0
        while shop.weights[chosen] == 0.0:
            chosen = (chosen + 1) % count
        shop.header[task.turn_at] = (chosen + 1) % count
    else:
        chosen = draw(shop, count)
    has_no_choice = count == 1 and shop.ways[task.first_way].condition == NONE
    block(shop, shop.items[at if has_no_choice else first_one(shop, at)], task.first_way + chosen)


@inline
def _keep_shortest(shop: Shop, task: TaskRecord) -> None:
    least = ENDLESS * ENDLESS
    for number in range(task.last_way - task.first_way):
        if shop.weights[number] > 0.0:
            length = _length(shop, shop.ways[task.first_way + number].store)
            for longer in range(number if length < least else 0):
                shop.weights[longer] = 0.0
            least = min(least, length)
            shop.weights[number] = length == least


@inline
def _length(shop: Shop, index: int) -> int:
    """A wire straight into a mover goes by the parts that are on it or wait for it."""
    store, length = shop.stores[index], level(shop, index)
    for place in range(store.first_taker, store.last_taker if store.is_hidden else 0):
        mover = shop.movers[shop.links[shop.indices[place]].mover]
        length += shop.header[mover.held_at] * (mover.role != r.DEMAND)
    return length + offered(shop, index) if store.is_hidden else length
