"""Failures of several kinds, each on a clock of its own, and their repairs. A plain failure is two modes instead."""

import numpy as np

from solver.devs.kernel import activities as a
from solver.devs.kernel.log import log
from solver.devs.kernel.shop.parts import next_turn, wake
from solver.devs.kernel.shop.states import has_run_out, refresh, run_clocks, time_failure
from solver.devs.kernel.shop.work import carry_on, halt
from solver.devs.kernel.time_advance import MODES, stream_of
from solver.devs.kernel.work_lists import update_mover
from solver.devs.network import FAILS, REPAIRED
from solver.devs.records import NONE, as_int
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.records import PARTS_CLOCK, Job, Machine, Shop
from solver.kernels.jit import inline, routine
from solver.kernels.random import draw


@routine
def draw_clock(shop: Shop, machine: Machine, kind: int) -> None:
    station = shop.movers[machine.mover]
    failure = shop.failures[station.failures + kind]
    left = draw(shop.tape, as_int(failure.between), shop.streams, stream_of(station) + MODES)
    shop.clocks[machine.clocks + kind] = max(1.0, np.floor(left + 0.5)) if failure.clock == PARTS_CLOCK else left


@routine
def fail_or_recover(shop: Shop, machine: Machine) -> None:
    """A machine's timer has fired: its repair ends, or it fails. If another kind is due too, that repair follows."""
    sim, station, repair = shop.sim, shop.movers[machine.mover], shop.jobs[machine.repair]
    update_mover(sim, station)
    station.last_event = sim.events
    run_clocks(shop, machine)
    if machine.down:
        halt(shop, repair)
        draw_clock(shop, machine, as_int(machine.failure))
        log(sim, station.port + REPAIRED, float(machine.failure))
    for kind in range(station.failures_end - station.failures):
        if has_run_out(shop, machine, kind):
            _set_down(shop, station, machine, as_int(kind))
            time = shop.failures[station.failures + kind].repair
            repair.left = draw(shop.tape, as_int(time), shop.streams, stream_of(station) + MODES)
            repair.turn = next_turn(sim)
            carry_on(shop, repair)
            return
    if machine.down:
        _set_up(shop, station, machine)
    time_failure(shop, machine)


@inline
def _set_down(shop: Shop, station: ShopMover, machine: Machine, kind: int) -> None:
    machine.down, machine.failure = True, kind
    log(shop.sim, station.port + FAILS, float(kind))
    wake(shop.sim, station)
    if machine.stands_for_all:
        station.failed = station.speed_stale = True
    elif machine.job != NONE and shop.jobs[machine.job].phase != a.BLOCKED:
        halt(shop, shop.jobs[machine.job])


@inline
def _set_up(shop: Shop, station: ShopMover, machine: Machine) -> None:
    machine.down = False
    wake(shop.sim, station)
    if machine.stands_for_all:
        station.failed, station.speed_stale = False, True
    elif machine.job != NONE and shop.jobs[machine.job].phase != a.BLOCKED:
        carry_on(shop, shop.jobs[machine.job])
    refresh(shop, machine)


@routine
def count_parts(shop: Shop, station: ShopMover, job: Job) -> None:
    """Take a finished job's parts off the clocks that count them."""
    machine = shop.machines[job.machine if station.fails_singly else station.all_machines]
    for kind in range(station.failures_end - station.failures):
        if shop.failures[station.failures + kind].clock == PARTS_CLOCK:
            shop.clocks[machine.clocks + kind] -= job.units
            if has_run_out(shop, machine, kind):
                run_clocks(shop, machine)
                time_failure(shop, machine)
