"""Shared repairers: a priority queue of the machines that are down, served from pools that follow their shifts."""

import math

from solver.flow.events.capacities import read_steps
from solver.flow.events.failures import employ, follow_station
from solver.flow.events.items import pools_item, set_due
from solver.flow.records import INT_ZERO, State
from solver.flow.shop.records import IN_REPAIR, WAITING, StationRecord
from solver.flow.statistics import meter_pool
from solver.flow.tolerances import SAME_TIME
from solver.kernels.jit import inline, routine


@routine
def share_repairers(state: State, now: float) -> None:
    """Take the pools' steps, and start the repairs that can start. First wait for all that only rounding delays."""
    instant_end = now
    for index in range(len(state.stations)):
        if state.stations[index].due <= now * (1.0 + SAME_TIME):
            instant_end = max(instant_end, state.stations[index].due)
    for index in range(len(state.pools)):
        if state.pools[index].due <= now * (1.0 + SAME_TIME):
            instant_end = max(instant_end, state.pools[index].due)
    if instant_end > now:
        set_due(state, pools_item(state), instant_end)
        return
    due = math.inf
    for index in range(len(state.pools)):
        pool = state.pools[index]
        if pool.due <= now:
            meter_pool(pool, now)
            pool.count, pool.due = read_steps(state.tape, pool.count_at, now, state.run[0].until)
        while pool.pauses and pool.at_work > pool.count:
            _pause_last_served(state, index, now)
        due = min(due, pool.due)
    while _serve_next(state, now):
        state.run[0].effort += len(state.machines) / 10
    set_due(state, pools_item(state), due)


@inline
def _pause_last_served(state: State, pool: int, now: float) -> None:
    latest, owner, last = -1.0, INT_ZERO, INT_ZERO
    for index in range(len(state.stations)):
        station = state.stations[index]
        for need in range(station.first_need, station.end_need):
            if state.needs[need].pool == pool:
                for place in range(station.first_machine, station.end_machine):
                    if state.machines[place].condition == IN_REPAIR and state.machines[place].served > latest:
                        latest, owner, last = state.machines[place].served, index, INT_ZERO + place
    machine = state.machines[last]
    machine.condition, machine.repair_left = WAITING, machine.repair_due - now
    employ(state, state.stations[owner], -1.0, now)


@inline
def _serve_next(state: State, now: float) -> bool:
    """Start the repair with the lowest priority number, then the oldest request, of those that can be met."""
    found, owner, first = False, INT_ZERO, INT_ZERO
    priority = requested = math.inf
    for index in range(len(state.stations)):
        station = state.stations[index]
        if station.priority <= priority and _can_be_met(state, station):
            for place in range(station.first_machine, station.end_machine):
                machine = state.machines[place]
                is_older = machine.requested < requested - SAME_TIME * now
                if machine.condition == WAITING and (station.priority < priority or is_older):
                    found, owner, first = True, index, INT_ZERO + place
                    priority, requested = station.priority, machine.requested
    if found:
        station, machine = state.stations[owner], state.machines[first]
        state.run[0].repairs += 1.0
        machine.condition, machine.served = IN_REPAIR, state.run[0].repairs
        machine.repair_due = now + machine.repair_left
        station.repair_due = min(station.repair_due, machine.repair_due)
        employ(state, station, 1.0, now)
        follow_station(state, owner, now)
    return found


@inline
def _can_be_met(state: State, station: StationRecord) -> bool:
    for place in range(station.first_need, station.end_need):
        pool = state.pools[state.needs[place].pool]
        if pool.at_work + state.needs[place].quantity > pool.count:
            return False
    return station.first_need < station.end_need
