"""Parts and jobs are made, split and counted, and movers are woken."""

import math

from solver.devs.kernel import activities as a
from solver.devs.kernel.pool import EMPTY, new_node
from solver.devs.records import NONE
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import Job, Part, Shop, ShopSimulator
from solver.devs.statistics import record_exit, record_time
from solver.engine import meters as m
from solver.kernels.jit import inline, routine
from solver.kernels.records import Index

FRESH = -1.0  # The ``left`` of a part that has not been interrupted.


@inline
def next_turn(sim: ShopSimulator) -> int:
    sim.turn += 1
    return sim.turn


@inline
def wake(sim: ShopSimulator, mover: ShopMover) -> None:
    """Have a mover see what it can do, once nothing more is due at this instant."""
    if not mover.woken:
        mover.woken, mover.next_woken, sim.woken = True, sim.woken, mover.number


@inline
def new_part(shop: Shop, count: float, due: float) -> Index:
    """Return a node for parts that enter now."""
    node = new_node(shop.sim, shop.parts, shop.sim.now.real, count)
    row = shop.parts[node]
    row.way, row.holder, row.timer, row.due, row.left = NONE, NONE, EMPTY, due, FRESH
    return node


@routine
def split(shop: Shop, node: Index, count: float) -> Index:
    """Return a new node, in no list, for some of the parts that a node stands for. None of them has a timer."""
    old = shop.parts[node]
    old.count -= count
    some = new_node(shop.sim, shop.parts, old.value, count)
    row = shop.parts[some]
    row.owner, row.queue, row.task, row.way, row.holder = old.owner, old.queue, old.task, old.way, old.holder
    row.timer, row.since, row.turn, row.due, row.left = EMPTY, old.since, old.turn, old.due, old.left
    return some


@inline
def new_job(shop: Shop, mover: ShopMover, machine: Index) -> Job:
    sim = shop.sim
    job = shop.jobs[sim.free_job]
    job.number = sim.free_job
    sim.free_job = job.others if job.others else sim.free_job + 1  # A job that was never used is followed by more.
    sim.spare_jobs -= 1
    job.mover, job.machine, job.others, job.activity, job.turn = mover.number, machine, EMPTY, a.IDLE, next_turn(sim)
    return job


@inline
def free_job(sim: ShopSimulator, job: Job) -> None:
    job.others, sim.free_job = sim.free_job, job.number
    sim.spare_jobs += 1


@inline
def count_in_system(shop: Shop, product: Index, change: float) -> None:
    row, now = shop.products[product], shop.sim.now.real
    row.meters[m.IN_SYSTEM_AREA] += (now - row.metered_at) * row.meters[m.IN_SYSTEM]
    row.meters[m.IN_SYSTEM] += change
    row.metered_at = now
    shop.sim.entries_and_exits += 1.0


@routine
def ship(shop: Shop, part: Part) -> None:
    """Count good parts that leave the line. Those that a drawn model sends straight out are not timed."""
    sim, number = shop.sim, shop.queues[part.queue].product
    product, count, stay = shop.products[number], part.count, sim.now.real - part.value
    count_in_system(shop, number, -count)
    product.meters[m.FINISHED] += count
    if stay == 0.0 and part.owner != NONE and shop.movers[part.owner].coupled:
        return
    product.meters[m.STAY_TIME] += count * stay
    record_exit(sim, part.value, count)
    record_time(sim, shop.bins, product.bins, stay, count)
    if part.due < math.inf:
        product.meters[m.WITH_DUE] += count
        if sim.now.real <= part.due + sim.tolerance * part.due:
            product.meters[m.ON_TIME] += count
        else:
            product.meters[m.TARDINESS] += count * (sim.now.real - part.due)
