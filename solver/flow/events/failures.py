"""Failures of several kinds, of one machine or of all, and a table for k: how much of a station is available.

The machines that can work share the station's flow equally. A table for k leaves out the last machines, whose time
clocks and repairs go on.
"""

import math

import numpy as np

from solver.flow.events.capacities import read_steps
from solver.flow.events.items import pools_item, set_due, station_item, wake_mover
from solver.flow.records import State
from solver.flow.shop.records import (
    IN_REPAIR,
    PARTS_CLOCK,
    TIME_CLOCK,
    UP,
    WAITING,
    WORK_CLOCK,
    MachineRecord,
    StationRecord,
)
from solver.flow.statistics import meter_pool
from solver.flow.tolerances import SAME_TIME
from solver.kernels.jit import inline, routine
from solver.kernels.random import draw


@routine
def follow_station(state: State, index: int, now: float) -> None:
    """Set the pace of a station's clocks from its rate, and schedule its next failure, recovery or step."""
    station = state.stations[index]
    mover = state.movers[station.mover]
    _run_clocks(station, now)
    station.pace[TIME_CLOCK], station.pace[WORK_CLOCK], station.pace[PARTS_CLOCK] = 1.0, mover.busy, mover.rate
    if station.each and mover.available > 0.0:
        station.pace[WORK_CLOCK] /= mover.available
        station.pace[PARTS_CLOCK] /= mover.available * station.k
    due = min(station.repair_due, station.staffing_due)
    for clock in range(3):
        left, pace = station.least[clock] - station.used[clock], station.pace[clock]
        if left <= max(station.slack[clock], SAME_TIME * now * pace):
            due = now
        elif pace > 0.0:
            due = min(due, now + left / pace)
    station.due = due
    set_due(state, station_item(state, index), due)


@routine
def update_station(state: State, index: int, now: float) -> None:
    """Take all that is due at a station, and give its mover the share of the machines that can work."""
    station = state.stations[index]
    _run_clocks(station, now)
    was_staffed = station.staff
    if station.staffing_due <= now:
        station.staff, station.staffing_due = read_steps(state.tape, station.staffing_at, now, state.run[0].until)
    station.repair_due, working = math.inf, 0.0
    for clock in range(3):
        station.least[clock] = math.inf
    for number in range(station.end_machine - station.first_machine):
        machine, is_staffed = state.machines[station.first_machine + number], number < station.staff
        if machine.condition == UP:
            _wear(state, station, machine, number < was_staffed)
        elif machine.condition == IN_REPAIR and machine.repair_due <= now * (1.0 + SAME_TIME):
            machine.condition, state.clocks[machine.first_clock + machine.kind] = UP, math.nan
            employ(state, station, -1.0, now)
        if machine.condition == UP:
            _fail_if_due(state, station, machine, now)
        if machine.condition == UP:
            working += 1.0 if is_staffed else 0.0
            _note_clocks(state, station, machine, is_staffed)
        elif machine.condition == IN_REPAIR:
            station.repair_due = min(station.repair_due, machine.repair_due)
    for clock in range(3):
        station.used[clock] = station.slack[clock] = 0.0
    state.run[0].effort += (station.end_machine - station.first_machine) / 10
    station.due = math.inf  # Until its mover's rate is set, in this same instant.
    set_due(state, station_item(state, index), math.inf)
    wake_mover(state, station.mover, now)
    mover = state.movers[station.mover]
    mover.staffed = station.staff / station.k
    mover.available = working / station.k if station.each else working * mover.staffed


@routine
def employ(state: State, station: StationRecord, repairs: float, now: float) -> None:
    """Take the repairers for one repair, or with -1 let them go and have the pools shared out again."""
    for place in range(station.first_need, station.end_need):
        pool = state.pools[state.needs[place].pool]
        meter_pool(pool, now)
        pool.at_work += repairs * state.needs[place].quantity
        if repairs < 0.0:
            set_due(state, pools_item(state), now)


@inline
def _run_clocks(station: StationRecord, now: float) -> None:
    for clock in range(3):
        station.used[clock] += station.pace[clock] * (now - station.since)
        station.slack[clock] = max(station.slack[clock], SAME_TIME * now * station.pace[clock])
    station.since = now


@inline
def _wear(state: State, station: StationRecord, machine: MachineRecord, is_staffed: bool) -> None:
    """Take what has been used off a machine's clocks."""
    for kind in range(station.end_kind - station.first_kind):
        clock = state.kinds[station.first_kind + kind].clock
        if is_staffed or clock == TIME_CLOCK:
            left = state.clocks[machine.first_clock + kind] - station.used[clock]
            state.clocks[machine.first_clock + kind] = 0.0 if left <= station.slack[clock] else left


@inline
def _fail_if_due(state: State, station: StationRecord, machine: MachineRecord, now: float) -> None:
    """Draw the clocks that are new, and stop the machine for the first kind whose clock has run out."""
    for kind in range(station.end_kind - station.first_kind):
        failure = state.kinds[station.first_kind + kind]
        if math.isnan(state.clocks[machine.first_clock + kind]):
            left = draw(state.tape, failure.between_at, state.streams, machine.stream)
            whole = max(1.0, np.floor(left + 0.5))
            state.clocks[machine.first_clock + kind] = whole if failure.clock == PARTS_CLOCK else left
    for kind in range(station.end_kind - station.first_kind):
        if state.clocks[machine.first_clock + kind] <= 0.0:
            time = draw(state.tape, state.kinds[station.first_kind + kind].repair_at, state.streams, machine.stream)
            machine.kind, machine.requested, machine.repair_left, machine.repair_due = kind, now, time, now + time
            machine.condition = WAITING if station.first_need < station.end_need else IN_REPAIR
            if machine.condition == WAITING:
                set_due(state, pools_item(state), now)
            return


@inline
def _note_clocks(state: State, station: StationRecord, machine: MachineRecord, is_staffed: bool) -> None:
    for kind in range(station.end_kind - station.first_kind):
        clock = state.kinds[station.first_kind + kind].clock
        if is_staffed or clock == TIME_CLOCK:
            station.least[clock] = min(station.least[clock], state.clocks[machine.first_clock + kind])
