"""A job's phase is begun, halted, or made to wait for its operators; and what shifts and stoppages do to it.

A job is in one place at a time. At work it is in its mover's ``running`` tree, by virtual time, or if it is a repair
among the timers. Otherwise it waits for a crew, or its machine is down, or its cycle is over.
"""

from solver.devs.kernel import activities as a
from solver.devs.kernel.compensated_time import between, later
from solver.devs.kernel.shop.machines import read_count
from solver.devs.kernel.shop.operators import (
    crew_of,
    dismiss,
    hire,
    is_needed,
    quantity_in,
    redraw_pool,
    update_pool,
    wake_users,
)
from solver.devs.kernel.shop.parts import wake
from solver.devs.kernel.shop.states import show
from solver.devs.kernel.shop.timers import MACHINE, SHIFT, set_timer
from solver.devs.kernel.shop.trees import first, following, insert, pop, remove
from solver.devs.kernel.work_lists import update_mover
from solver.devs.records import NONE, STATION, WORKING, as_int
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import Job, Pool, Shop
from solver.kernels.jit import inline, routine


@inline
def can_work(mover: ShopMover) -> bool:
    return mover.kind != STATION or mover.condition == WORKING


@routine
def work(shop: Shop, job: Job) -> None:
    """Get on with a job's phase. Its crew is free."""
    sim, mover = shop.sim, shop.movers[job.mover]
    update_mover(sim, mover)
    job.working = True
    if mover.has_crews:
        hire(shop, job)
    if job.phase == a.REPAIR:
        set_timer(shop, job.node, later(sim.now, job.left), MACHINE, as_int(job.machine))
    else:
        run_until(shop, mover, job)
        if mover.preempts:
            wake(sim, mover)
    show(shop, job, job.phase)


@routine
def run_until(shop: Shop, mover: ShopMover, job: Job) -> None:
    """Put a job among the running, by the virtual time at which the work that it has left is done."""
    row = shop.parts[job.node]
    if not mover.jobs:
        mover.work = 0.0
    row.key, row.since, row.turn = later(mover.work, job.left), 0.0, job.turn
    insert(shop.parts, mover.running, job.node)
    mover.jobs = first(shop.parts, mover.running)


@routine
def halt(shop: Shop, job: Job) -> None:
    """Stop a job's work or its wait, and let its operators go. It keeps the work that is left."""
    mover, row = shop.movers[job.mover], shop.parts[job.node]
    update_mover(shop.sim, mover)
    if job.working:
        job.left = max(0.0, between(shop.sim.now if job.phase == a.REPAIR else mover.work, row.key))
        job.working = False
        if mover.has_crews:
            dismiss(shop, job)
    if row.parent:
        remove(shop.parts, job.node)
    mover.jobs = first(shop.parts, mover.running)


@routine
def carry_on(shop: Shop, job: Job) -> None:
    """Have a job that is halted work if it needs nobody, or else ask for its operators."""
    job.asked = shop.sim.now.real
    if is_needed(crew_of(shop, shop.movers[job.mover], job.phase)):
        wait(shop, job)
    else:
        work(shop, job)


@routine
def wait(shop: Shop, job: Job) -> None:
    """Have a job that is halted wait for its crew, in the place that the time of its request gives it."""
    mover, row = shop.movers[job.mover], shop.parts[job.node]
    row.key, row.since, row.turn = 0.0, job.asked, job.turn
    insert(shop.parts, crew_of(shop, mover, job.phase).waiting, job.node)
    show(shop, job, a.UNSTAFFED)
    wake(shop.sim, mover)


@routine
def follow_shift(shop: Shop, pool: Pool) -> None:
    """Read how many operators are on duty. Those who pause leave the work that was served last."""
    update_pool(shop, pool)
    pool.count = read_count(shop, pool.shifts, pool.timer, SHIFT, pool.number)
    while pool.pauses and pool.at_work > pool.count:
        last = NONE
        for index in range(len(shop.jobs)):
            job = shop.jobs[index]
            uses = job.working and quantity_in(shop, crew_of(shop, shop.movers[job.mover], job.phase), pool.number) > 0
            if uses and (last == NONE or job.served > shop.jobs[last].served):
                last = job.number
        halt(shop, shop.jobs[last])
        wait(shop, shop.jobs[last])
    wake_users(shop, pool)
    if shop.sim.logging:
        redraw_pool(shop, pool)


@routine
def let_operators_go(shop: Shop, station: ShopMover) -> None:
    """A whole station has gone down or off. Jobs that need nobody stay where they are, as its virtual time stands."""
    node = station.jobs
    while node:
        job, node = shop.jobs[shop.parts[node].holder], following(shop.parts, node)
        if is_needed(crew_of(shop, station, job.phase)):
            halt(shop, job)
            wait(shop, job)


@routine
def ask_again(shop: Shop, station: ShopMover) -> None:
    """A whole station can work again, and its requests for operators date from now."""
    parts, scratch = shop.parts, shop.sim.scratch
    for index in range(station.crews, station.crews + a.REPAIR):
        while first(parts, shop.crews[index].waiting):
            insert(parts, scratch, pop(parts, shop.crews[index].waiting))
    while first(parts, scratch):
        carry_on(shop, shop.jobs[parts[pop(parts, scratch)].holder])
