"""Timed events, and what they set: a flow's signal, its station's mode and processing time, and a stock's capacity."""

import math

import numpy as np

from solver.kernels.jit import inline, routine
from solver.kernels.jumps import next_jump
from solver.kernels.modes import enter_mode, mode_speed
from solver.kernels.random import draw
from solver.kernels.signals import signal, table_row, value
from solver.ode.records import INFLOWS, UNLIMITED, Flow, State, Stock
from solver.ode.statistics import update_flow

IDLE_WEIGHT = 1e-9  # A stopped machine still takes parts, but only those that no other wants.


@inline
def timer_is_due(state: State, index: int, now: float) -> bool:
    return now >= state.flows[index].timer or (index < len(state.stations) and now >= state.stations[index].work_due)


@routine
def fire_timers(state: State, index: int, now: float) -> None:
    """Take the jumps, redraws and mode changes that are due for a flow, and set its weight afresh."""
    flow = state.flows[index]
    update_flow(state, index, now)
    if now >= flow.jump_time:
        flow.jump_time = next_jump(state.tape, flow.jump_signal, now, state.region[0].horizon, state.levels)
        flow.signal_value = 1.0 if flow.smooth else signal(state.tape, flow.signal, now, state.levels)
        flow.reweigh_time = now
    flow.timer, pace = flow.jump_time, flow.signal_value
    if index < len(state.stations):
        station = state.stations[index]
        if now >= station.redraw_time:
            station.te = draw(state.tape, station.distribution, state.streams, 2 * index)
            station.redraw_time = (np.floor(now / station.period + 1e-6) + 1.0) * station.period
        if flow.coefficient < UNLIMITED:
            flow.coefficient = 1.0 / (station.te + station.transfer)
        while station.entering or now >= station.switch_time or now >= station.work_due:
            if not station.entering:
                station.mode = station.time_next if now >= station.switch_time else station.work_next
            left, station.time_next, station.work_left, station.work_next = enter_mode(
                state.tape, station.modes, station.mode, state.streams, 2 * index + 1
            )
            station.entering, station.switch_time = False, now + left
            station.work_due = now if station.work_left == 0.0 else math.inf
        flow.speed = mode_speed(state.tape, station.modes, station.mode)
        flow.timer = min(flow.jump_time, station.redraw_time, station.switch_time)
        station.pace = pace = flow.speed * (
            signal(state.tape, flow.signal, now, state.levels) if station.stepwise else 1.0
        )
    weight = flow.nominal_weight * max(pace, IDLE_WEIGHT)
    flow.reweighed |= weight != flow.weight
    flow.weight = weight


@inline
def gain(flow: Flow) -> float:
    """Return a flow's limit for each unit of its driver's level and of its smooth signal."""
    return flow.coefficient * flow.speed * flow.signal_value


@routine
def smooth_signal(state: State, flow: Flow, time: float) -> float:
    """Return a flow's signal when each stock is at its ``trial_level``."""
    for at in range(flow.first_link, flow.end_link):
        index = state.links[state.flow_links[at]].stock
        stock = state.stocks[index]
        state.levels[len(state.levels) - len(state.stocks) + index] = stock.trial_level
        if stock.store >= 0:
            state.levels[stock.store] = max(0.0, stock.trial_level)
    control = signal(state.tape, state.flows[flow.leader].signal, time, state.levels) if flow.cycle > 0.0 else 1.0
    return control * signal(state.tape, flow.signal, time, state.levels)


@routine
def resize(state: State, stock: Stock, now: float) -> None:
    """Give a stock the capacity that its schedule has now. If it holds more, it takes nothing in until it has room."""
    stock.capacity = value(state.tape, stock.schedule, now, state.levels)
    stock.resize_time = table_row(state.tape, stock.schedule, now)[2]
    stock.closed_side = INFLOWS if stock.level > stock.capacity else 0


@routine
def pace_operators(state: State, flow: Flow) -> None:
    """Set the operator time that each part of a flow takes, which is less while its station works faster."""
    pace = state.stations[flow.leader].pace
    for at in range(flow.first_link, flow.end_link):
        link = state.links[state.flow_links[at]]
        if link.effort > 0.0 and pace > 0.0:
            link.amount = -link.effort / pace
