"""A job's cycle: set-up, load, run and unload; then yield, rework and what its parts become; then their leaving."""

import math

from solver.devs.kernel import activities as a
from solver.devs.kernel.cards import return_cards
from solver.devs.kernel.compensated_time import between
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import EMPTY, append, free_node
from solver.devs.kernel.shop.failures import count_parts
from solver.devs.kernel.shop.machines import vacate
from solver.devs.kernel.shop.operators import crew_of, quantity_in
from solver.devs.kernel.shop.parts import count_in_system, free_job
from solver.devs.kernel.shop.states import show
from solver.devs.kernel.shop.trees import first, insert, pop
from solver.devs.kernel.shop.work import carry_on, halt
from solver.devs.kernel.time_advance import TIMES, stream_of
from solver.devs.kernel.work_lists import count_event, mark_dirty, update_mover, update_store
from solver.devs.network import OUT, SCRAPS
from solver.devs.records import CAPACITOR, NONE, STATION, as_int
from solver.devs.shop.blocks import HANDLING, SETUPS, YIELD, ShopMover
from solver.devs.shop.records import Job, Shop, Task
from solver.engine import meters as m
from solver.kernels.jit import inline, routine
from solver.kernels.random import draw, uniform
from solver.kernels.records import Byte, Index


@routine
def enter_phase(shop: Shop, mover: ShopMover, job: Job, phase: Byte) -> None:
    """Draw the work of a job's next phase."""
    task, job.phase = shop.tasks[job.task], phase
    at, stream = task.time, stream_of(mover) + TIMES
    if phase == a.SETUP:
        at, stream = job.setup, mover.streams + SETUPS
    elif phase != a.RUN:
        at, stream = task.load if phase == a.LOAD else task.unload, mover.streams + HANDLING
    job.run = task.run
    if phase == a.RUN and job.resumes >= 0.0:
        job.left = job.resumes * task.run
    else:
        job.left = draw(shop.tape, as_int(at), shop.streams, stream) + (mover.transfer if phase == a.RUN else 0.0)


@routine
def end_phases(shop: Shop, mover: ShopMover) -> None:
    """End the phases that are done, in the order in which their jobs began."""
    sim, parts = shop.sim, shop.parts
    tie = sim.tolerance * mover.speed * sim.now.real  # Jobs with no more work left than this are done too.
    while True:
        node = mover.jobs
        mover.work = parts[node].key
        halt(shop, shop.jobs[parts[node].holder])
        is_last = not mover.jobs or between(mover.work, parts[mover.jobs].key) > tie
        if not is_last or first(parts, sim.scratch):
            parts[node].key = 0.0
            insert(parts, sim.scratch, node)
        if is_last:
            break
    while True:
        node = pop(parts, sim.scratch) if first(parts, sim.scratch) else node
        count_event(sim, mover)
        _next_phase(shop, mover, shop.jobs[parts[node].holder])
        if not first(parts, sim.scratch):
            break


@inline
def _next_phase(shop: Shop, mover: ShopMover, job: Job) -> None:
    task, ended = shop.tasks[job.task], job.phase
    if ended == a.UNLOAD or (ended == a.RUN and task.unload == NONE):
        _finish(shop, mover, job)
        return
    phase = a.UNLOAD if ended == a.RUN else a.LOAD if ended == a.SETUP and task.load != NONE else a.RUN
    enter_phase(shop, mover, job, phase)
    old, new = crew_of(shop, mover, ended), crew_of(shop, mover, phase)
    some_stay = needs_more = False
    for index in range(new.needs, new.needs_end):
        had = quantity_in(shop, old, shop.needs[index].pool)
        some_stay, needs_more = some_stay or had > 0.0, needs_more or had < shop.needs[index].quantity
    if some_stay:  # It gets the first turn for them, and a job that needs no others gets it before one that does.
        row, job.asked = shop.parts[job.node], shop.sim.now.real
        row.key, row.since, row.turn = 1.0 if needs_more else 0.0, 0.0, job.turn
        insert(shop.parts, shop.sim.staying, job.node)
        show(shop, job, a.UNSTAFFED)
    else:
        carry_on(shop, job)


@routine
def _finish(shop: Shop, mover: ShopMover, job: Job) -> None:
    """Settle each part's fate. The machine is blocked until the last has left."""
    job.phase, job.leaving = a.BLOCKED, 0.0
    mover.unfinished -= 1.0
    show(shop, job, a.BLOCKED)
    if mover.failures != mover.failures_end:
        count_parts(shop, mover, job)
    node, others, job.others = job.node, job.others, EMPTY
    while node:
        _settle_part(shop, mover, job, node)
        node = others
        others = shop.parts[node].next if node else EMPTY
    if job.leaving == 0.0:
        _close(shop, mover, job)


@inline
def _settle_part(shop: Shop, mover: ShopMover, job: Job, node: Index) -> None:
    sim, part, stream = shop.sim, shop.parts[node], mover.streams + YIELD
    task = shop.tasks[part.task]
    if task.good < 1.0 and uniform(shop.streams, stream) >= task.good:
        mover.meters[m.SCRAPPED] += 1.0
        mover.held -= 1.0
        job.units -= 1.0
        shop.products[task.product].meters[m.REJECTED] += 1.0
        count_in_system(shop, task.product, -1.0)
        count_done(shop, mover, task, 1.0)
        return_cards(sim, shop.links, shop.stores, mover.loss_cards, mover.loss_cards_end, 1.0)
        log(sim, mover.port + SCRAPS, float(task.product))
        free_node(sim, shop.parts, node)
        return
    if task.rework != NONE and uniform(shop.streams, stream) < shop.ways[task.rework].share:
        part.way = task.rework
    elif mover.makes > 1.0 or task.becomes != task.product:
        part.count = mover.makes
        mover.held += mover.makes - 1.0
        count_in_system(shop, task.product, -1.0)
        count_in_system(shop, task.becomes, mover.makes)
        if part.due == math.inf:
            part.due = part.value + shop.products[task.becomes].allowed
    job.leaving += part.count
    append(shop.parts, sim.done, node)
    log(sim, mover.port + OUT, part.count)


@routine
def leave(shop: Shop, mover: ShopMover, node: Index) -> None:
    """Finished parts leave a machine or a delay. Where one makes several, its cards and places go with the last."""
    part = shop.parts[node]
    job = shop.jobs[part.holder]
    update_mover(shop.sim, mover)
    mover.held -= part.count
    job.leaving -= part.count
    if mover.makes == 1.0:
        job.units -= 1.0
        count_done(shop, mover, shop.tasks[part.task], 1.0)
    if job.leaving == 0.0:
        _close(shop, mover, job)


@routine
def count_done(shop: Shop, mover: ShopMover, task: Task, count: float) -> None:
    """Count parts that a mover is done with, and give back their cards and their places in a capacitor."""
    sim = shop.sim
    mover.meters[m.TOTAL] += count
    mover.moved_at = sim.now.real
    task.total += count
    for index in range(mover.inputs, mover.outputs if mover.on_capacitor else mover.inputs):
        link = shop.links[index]
        store = shop.stores[link.store]
        if store.kind == CAPACITOR:
            update_store(sim, store)
            store.level -= count * link.quantity
            mark_dirty(sim, store)
    return_cards(sim, shop.links, shop.stores, mover.cards_on_finish, mover.links_end, count)


@routine
def _close(shop: Shop, mover: ShopMover, job: Job) -> None:
    if job.units > 0.0:
        count_done(shop, mover, shop.tasks[job.task], job.units)
    end_job(shop, job)
    if mover.kind == STATION:
        vacate(shop, mover, job.machine)


@routine
def end_job(shop: Shop, job: Job) -> None:
    """Take a job off its machine."""
    if job.machine != NONE:
        shop.machines[job.machine].job = NONE
    job.units = 0.0
    show(shop, job, a.IDLE)
    free_job(shop.sim, job)
