"""A mover carries out its plan: it takes its parts and cards, and begins."""

from solver.devs.kernel import activities as a
from solver.devs.kernel.cards import return_cards
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import EMPTY, consume, free_node
from solver.devs.kernel.shop.conveyors import get_on
from solver.devs.kernel.shop.cycle import count_done, end_job, enter_phase
from solver.devs.kernel.shop.disciplines import next_part, task_for
from solver.devs.kernel.shop.machines import family_on, first_phase, setup_for, take_idle
from solver.devs.kernel.shop.parts import FRESH, count_in_system, new_job, ship, wake
from solver.devs.kernel.shop.planning import mark_eligible, tally_of
from solver.devs.kernel.shop.queues import join_queue, queue_of
from solver.devs.kernel.shop.states import show
from solver.devs.kernel.shop.stores import hand_out
from solver.devs.kernel.shop.terminals import follow_gate
from solver.devs.kernel.shop.work import halt, work
from solver.devs.kernel.work_lists import count_event, mark_dirty, update_mover, update_store
from solver.devs.network import INTERRUPTS, OUT, SETS_UP, STARTS, TAKE
from solver.devs.records import CAPACITOR, CARDS, CONVEYOR, DEMAND, NONE, STATION
from solver.devs.shop.blocks import ShopLink, ShopMover
from solver.devs.shop.records import Job, Shop
from solver.kernels.jit import inline, routine
from solver.kernels.records import Index


@routine
def carry_out(shop: Shop, mover: ShopMover) -> None:
    """Do what ``plan`` has just found."""
    sim = shop.sim
    update_mover(sim, mover)
    if mover.requests > 1.0 or mover.has_crews or mover.preempts:
        wake(sim, mover)
    if mover.next_job != NONE:
        halt(shop, shop.jobs[mover.next_job])
        work(shop, shop.jobs[mover.next_job])
        return
    count_event(sim, mover)
    asked = sim.now.real
    if mover.asking > 0.0:
        asked = shop.parts[shop.parts[mover.stamps].next].value
        consume(sim, shop.parts, shop.parts[mover.stamps].next, 1.0)
        mover.asking -= 1.0
    if mover.assembles:
        log(sim, mover.port + TAKE, 1.0)
    mover.requested_at = sim.now.real
    if mover.kind == DEMAND:
        _fill_orders(shop, mover)
    else:
        _start(shop, mover, asked)


@inline
def _fill_orders(shop: Shop, demand: ShopMover) -> None:
    lead = shop.links[demand.lead]
    product = shop.queues[shop.parts[demand.next_part].queue].product
    wanted = shop.open_orders[demand.open_orders + product] if demand.picky else demand.requests
    alone = not demand.competes and not demand.assembles and shop.stores[lead.store].rule_count == 0
    node = _take(shop, demand, lead, demand.next_part, wanted if alone else 1.0)
    part = shop.parts[node]
    count = part.count
    if demand.assembles:
        _use_up(shop, demand, node)
    _take_cards(shop, demand, count)
    demand.requests -= count
    if demand.picky:
        shop.open_orders[demand.open_orders + product] -= count
    count_done(shop, demand, shop.tasks[part.task], count)
    if demand.coupled:
        demand.unsent, demand.unsent_product = count, product
        count_in_system(shop, product, -count)
    else:
        part.owner = demand.number
        ship(shop, part)
    free_node(shop.sim, shop.parts, node)
    if demand.unlimited:
        follow_gate(shop, demand)


@inline
def _start(shop: Shop, mover: ShopMover, asked: float) -> None:
    lead, machine, size = shop.links[mover.lead], mover.next_machine, 1.0
    if mover.most > 1.0:
        size = _keep_to_family(shop, mover)
    if mover.victim == NONE and mover.kind == STATION:
        take_idle(shop, mover, machine)
        mover.occupied += 1.0
    node = _take(shop, mover, lead, mover.next_part, 1.0)
    part = shop.parts[node]
    task = shop.tasks[part.task]
    if mover.assembles:
        _use_up(shop, mover, node)
    if part.left < 0.0 and (mover.assembles or mover.cards_on_start != mover.cards_on_finish):
        _take_cards(shop, mover, size)
    log(shop.sim, mover.port + STARTS, float(task.product))
    if mover.kind == CONVEYOR:
        part.owner = mover.number
        get_on(shop, mover, node)
        return
    if mover.victim != NONE:
        _interrupt(shop, mover, shop.jobs[mover.victim])

    job, family = new_job(shop, mover, machine), family_on(shop, machine)
    job.task, job.node, job.units, job.asked = task.number, node, size, asked
    job.place, job.resumes = part.turn, part.left
    part.owner, part.holder, part.left = mover.number, job.number, FRESH
    if size > 1.0:
        _gather_batch(shop, mover, job, family)
    mover.held += size
    mover.unfinished += 1.0
    job.setup = setup_for(shop, mover, family, task)[0]
    if job.setup != NONE:
        log(shop.sim, mover.port + SETS_UP, float(task.product))
    enter_phase(shop, mover, job, first_phase(task, job.setup))
    if machine != NONE:
        shop.machines[machine].job, shop.machines[machine].family = job.number, task.family
    if machine != NONE and shop.machines[machine].down:
        show(shop, job, a.DOWN)
    else:
        work(shop, job)


@inline
def _take(shop: Shop, taker: ShopMover, link: ShopLink, node: Index, most: float) -> Index:
    node = hand_out(shop, shop.stores[link.store], taker, node, most)
    shop.parts[node].task = task_for(shop, link, shop.parts[node].queue).number
    return node


@routine
def _use_up(shop: Shop, taker: ShopMover, lead: Index) -> None:
    """Take the rest of an assembly's parts into its lead part, which is then as old as the oldest."""
    for index in range(taker.inputs, taker.outputs):
        link = shop.links[index]
        wanted = 0.0 if shop.stores[link.store].kind == CARDS else link.quantity - (index == taker.lead)
        while wanted > 0.0:
            mark_eligible(shop, link, wanted > 0.0)
            node = _take(shop, taker, link, next_part(shop, link, family_on(shop, taker.next_machine)), wanted)
            part = shop.parts[node]
            shop.parts[lead].value = min(shop.parts[lead].value, part.value)
            count_in_system(shop, shop.queues[part.queue].product, -part.count)
            wanted -= part.count
            free_node(shop.sim, shop.parts, node)


@routine
def _take_cards(shop: Shop, taker: ShopMover, count: float) -> None:
    """Take the cards for so many parts, and give back those that their starting frees."""
    sim = shop.sim
    for index in range(taker.inputs, taker.outputs):
        link = shop.links[index]
        cards = shop.stores[link.store]
        if cards.kind == CARDS:
            update_store(sim, cards)
            mark_dirty(sim, cards)
            cards.level = cards.waiting = cards.waiting - count * link.quantity
            log(sim, cards.port + OUT, count * link.quantity)
    return_cards(sim, shop.links, shop.stores, taker.cards_on_start, taker.cards_on_finish, count)


@inline
def _keep_to_family(shop: Shop, station: ShopMover) -> float:
    """Leave only the queues of the first part's family eligible, and return the size of the batch."""
    own = queue_of(shop, shop.parts[station.next_part])
    index = shop.stores[own.store].active
    while index != NONE and not station.mixes_families:
        queue = shop.queues[index]
        queue.eligible, index = queue.eligible and queue.family == own.family, queue.next_active
    return min(station.most, tally_of(shop, station, own).count)


@inline
def _gather_batch(shop: Shop, station: ShopMover, job: Job, family: Index) -> None:
    lead, last = shop.links[station.lead], EMPTY
    for _ in range(int(job.units) - 1):
        node = _take(shop, station, lead, next_part(shop, lead, family), 1.0)
        part = shop.parts[node]
        part.owner, part.holder, part.next = station.number, job.number, EMPTY
        log(shop.sim, station.port + STARTS, float(shop.tasks[part.task].product))
        if last:
            shop.parts[last].next = node
        else:
            job.others = node
        last = node


@inline
def _interrupt(shop: Shop, station: ShopMover, job: Job) -> None:
    """Put a running part back in its old place, with the share of its work that is left."""
    part, store = shop.parts[job.node], shop.stores[shop.links[station.lead].store]
    halt(shop, job)
    part.turn, part.left = job.place, job.left / job.run if job.run > 0.0 else 0.0
    join_queue(shop, store, job.node)
    store.level += store.kind != CAPACITOR
    station.held -= 1.0
    station.unfinished -= 1.0
    log(shop.sim, station.port + INTERRUPTS, float(shop.tasks[job.task].product))
    end_job(shop, job)
