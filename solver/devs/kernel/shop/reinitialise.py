"""Sets every block of a shop going: at the start, and after a live change. Every block has been updated."""

from solver.devs.kernel import activities as a
from solver.devs.kernel.compensated_time import between
from solver.devs.kernel.pool import new_node
from solver.devs.kernel.shop.conveyors import time_entry
from solver.devs.kernel.shop.failures import draw_clock
from solver.devs.kernel.shop.machines import follow_staffing, take_idle, turn_off
from solver.devs.kernel.shop.parts import count_in_system, new_job, new_part, wake
from solver.devs.kernel.shop.queues import join_queue
from solver.devs.kernel.shop.states import run_clocks, time_failure
from solver.devs.kernel.shop.terminals import follow_gate, play_orders
from solver.devs.kernel.shop.trees import first, remove
from solver.devs.kernel.shop.work import follow_shift, run_until
from solver.devs.kernel.time_advance import begin_job
from solver.devs.records import CARDS, CONVEYOR, DELAY, NONE, STATION, UNLIMITED, as_int
from solver.devs.shop.blocks import ORDER, ShopMover, ShopStore
from solver.devs.shop.records import Job, Machine, Shop
from solver.kernels.jit import inline, routine
from solver.kernels.random import uniform


@routine
def reinitialise(shop: Shop) -> None:
    for index in range(0 if shop.sim.started else len(shop.stores)):
        _stock(shop, shop.stores[index])
    shop.sim.started = True
    for index in range(len(shop.jobs)):
        _keep_share_of_run(shop, shop.jobs[index])
    for index in range(len(shop.machines)):
        _start_machine(shop, shop.machines[index])
    for index in range(len(shop.pools)):
        follow_shift(shop, shop.pools[index])
    for index in range(len(shop.conditions)):
        shop.conditions[index].timed = False
    for index in range(len(shop.movers)):
        _start_mover(shop, shop.movers[index])


@inline
def _stock(shop: Shop, store: ShopStore) -> None:
    """Put a store's initial parts in its queue. Those that may give up each need a node."""
    store.luck = uniform(shop.streams, store.streams + ORDER)
    if store.kind == CARDS or store.level == 0.0:
        return
    queue, store.waiting = shop.queues[store.stock], 0.0
    count_in_system(shop, queue.product, store.level)
    while store.waiting < store.level:
        node = new_part(shop, store.level if queue.patience == NONE else 1.0, shop.products[queue.product].allowed)
        shop.parts[node].queue, shop.parts[node].owner = store.stock, NONE
        join_queue(shop, store, node)


@inline
def _keep_share_of_run(shop: Shop, job: Job) -> None:
    """A part whose mean time has changed keeps the share of its run that is left."""
    mean, mover = shop.tasks[job.task].run, shop.movers[job.mover]
    if job.units == 0.0 or job.phase != a.RUN or job.run == 0.0 or job.run == mean:
        return
    if job.working:
        job.left = max(0.0, between(mover.work, shop.parts[job.node].key))
        remove(shop.parts, job.node)
        mover.jobs = first(shop.parts, mover.running)
    job.left, job.run = job.left * mean / job.run, mean
    if job.working:
        run_until(shop, mover, job)


@inline
def _start_machine(shop: Shop, machine: Machine) -> None:
    sim, station = shop.sim, shop.movers[machine.mover]
    fails = machine.stands_for_all or station.fails_singly
    if not machine.started:
        machine.started = machine.draws_clocks = True
        machine.family, machine.job, machine.shown, machine.timed_at = NONE, NONE, a.OFF, sim.now
        if fails:
            repair = new_job(shop, station, machine.number)
            machine.repair, repair.phase, repair.node = repair.number, a.REPAIR, new_node(sim, shop.parts, 0.0, 1.0)
            shop.parts[repair.node].holder = repair.number
        if not machine.stands_for_all:
            machine.node = new_node(sim, shop.parts, 0.0, 1.0)
            shop.parts[machine.node].holder = machine.number
            turn_off(shop, machine)
    elif machine.place >= station.k and not machine.off and machine.job == NONE:
        take_idle(shop, station, machine.number)
        turn_off(shop, machine)
    if fails:
        run_clocks(shop, machine)
        for kind in range(station.failures_end - station.failures if machine.draws_clocks else 0):
            draw_clock(shop, machine, as_int(kind))
        machine.draws_clocks = False
        time_failure(shop, machine)


@inline
def _start_mover(shop: Shop, mover: ShopMover) -> None:
    if mover.kind == STATION:
        follow_staffing(shop, mover)
    elif mover.kind == DELAY:
        mover.requests = UNLIMITED
    elif mover.kind == CONVEYOR:
        time_entry(shop, mover)
    elif mover.unlimited:
        follow_gate(shop, mover)
    elif mover.has_orders:
        play_orders(shop, mover)
    elif not mover.jobs and not mover.new_jobs and mover.arrivals < mover.limit:
        begin_job(shop.parts, mover, new_node(shop.sim, shop.parts, 0.0, 1.0))
    wake(shop.sim, mover)
