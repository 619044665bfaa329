"""What each machine is doing, for the meters and the timeline; and the clocks of its failures, which depend on that."""

import math

from solver.devs.kernel import activities as a
from solver.devs.kernel.compensated_time import NEVER, between, later
from solver.devs.kernel.shop.timers import MACHINE, set_timer
from solver.devs.kernel.timeline import NO_PRODUCT, mark, set_lane
from solver.devs.kernel.work_lists import update_mover
from solver.devs.records import LANES, NONE, STATION, WORKING, as_int
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import PARTS_CLOCK, TIME_CLOCK, Job, Machine, Shop
from solver.kernels.jit import inline, routine
from solver.kernels.records import Byte


@routine
def show(shop: Shop, job: Job, activity: Byte) -> None:
    """Say what a job does from now on. Its mover has been updated."""
    mover, before = shop.movers[job.mover], job.activity
    job.activity = activity
    if job.machine != NONE:
        refresh(shop, shop.machines[job.machine])
        return
    _count(mover, before, -1.0)
    _count(mover, activity, 1.0)
    if shop.sim.logging and mover.kind == STATION:
        mark(shop.sim, shop.lanes, mover, job.number, activity, as_int(shop.tasks[job.task].product))


@routine
def refresh(shop: Shop, machine: Machine) -> None:
    """Work out again what a machine is doing."""
    mover = shop.movers[machine.mover]
    update_mover(shop.sim, mover)
    repairing = machine.down and shop.jobs[machine.repair].working
    if machine.stands_for_all:
        mover.repairing = repairing
        return
    activity, product = a.IDLE, NO_PRODUCT
    if machine.job != NONE:
        job = shop.jobs[machine.job]
        activity, product = job.activity, as_int(shop.tasks[job.task].product)
    if machine.off:
        activity = a.OFF
    elif machine.down:
        activity = a.REPAIR if repairing else a.DOWN
    if shop.sim.logging and activity != machine.shown and machine.place < mover.lanes:
        set_lane(shop.sim, shop.lanes, LANES * mover.number + machine.place, mover.number, activity, product)
    _count(mover, machine.shown, -1.0)
    _count(mover, activity, 1.0)
    machine.shown = activity
    if mover.wears and mover.fails_singly:
        set_wear(shop, machine, 1.0 if a.LOAD <= activity <= a.UNLOAD and mover.condition == WORKING else 0.0)


@inline
def _count(mover: ShopMover, activity: Byte, change: float) -> None:
    if activity == a.SETUP:
        mover.setting_up += change
    elif activity <= a.UNLOAD:
        mover.busy += change
    elif activity <= a.DOWN:
        mover.down += change
    elif activity == a.BLOCKED:
        mover.blocked += change
    elif activity == a.UNSTAFFED:
        mover.unstaffed += change
    elif activity == a.IDLE:
        mover.up_and_idle += change


@inline
def set_wear(shop: Shop, machine: Machine, wear: float) -> None:
    """Change the rate at which a machine's work clocks run down."""
    if wear != machine.wear:
        run_clocks(shop, machine)
        machine.wear = wear
        time_failure(shop, machine)


@routine
def run_clocks(shop: Shop, machine: Machine) -> None:
    """Bring a machine's clocks up to now."""
    mover, elapsed = shop.movers[machine.mover], max(0.0, between(machine.timed_at, shop.sim.now))
    machine.timed_at = shop.sim.now
    if not machine.down:
        for kind in range(mover.failures_end - mover.failures):
            shop.clocks[machine.clocks + kind] -= elapsed * _rate(shop, mover, machine, kind)


@routine
def time_failure(shop: Shop, machine: Machine) -> None:
    """Set the timer for the next failure of a machine whose clocks are up to date."""
    if machine.down:
        return
    mover, soonest = shop.movers[machine.mover], math.inf
    for kind in range(mover.failures_end - mover.failures):
        rate = _rate(shop, mover, machine, kind)
        if has_run_out(shop, machine, kind):
            soonest = 0.0
        elif rate > 0.0:
            soonest = min(soonest, shop.clocks[machine.clocks + kind] / rate)
    time = later(shop.sim.now, soonest) if soonest < math.inf else NEVER
    set_timer(shop, shop.jobs[machine.repair].node, time, MACHINE, as_int(machine.number))


@inline
def has_run_out(shop: Shop, machine: Machine, kind: int) -> bool:
    counted = shop.failures[shop.movers[machine.mover].failures + kind].clock == PARTS_CLOCK
    return shop.clocks[machine.clocks + kind] <= (0.0 if counted else 2.0 * shop.sim.tolerance * shop.sim.now.real)


@inline
def _rate(shop: Shop, mover: ShopMover, machine: Machine, kind: int) -> float:
    """Return how fast a clock runs. A machine that a live change has taken away no longer ages."""
    clock = shop.failures[mover.failures + kind].clock
    if clock == TIME_CLOCK:
        return 1.0 if machine.place < mover.k else 0.0
    return 0.0 if clock == PARTS_CLOCK else machine.wear
