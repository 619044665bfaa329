"""The implicit step, for stiff stretches and for smooth signals: Radau IIA collocation at eight points.

It is stable at any length, and gives polynomials as the explicit step does. This module controls the step's length
and fits the curves, and ``newton`` solves for the values at the points.
"""

import math

from solver.engine.meters import Floats
from solver.kernels.by_reference import by_reference
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.tape import NEGATIVE, UNDEFINED
from solver.ode import tolerances
from solver.ode.integrators.jacobian import (
    Workspace,
    differentiate,
    factorise_shifted,
)
from solver.ode.integrators.newton import allowed_error, allowed_misfit, solve_stages
from solver.ode.integrators.skyline import is_whole
from solver.ode.integrators.tableau import FIT, PAIRS, POINTS, SHIFTS, STAGES
from solver.ode.integrators.taylor import net_inflow
from solver.ode.polynomials import set_constant
from solver.ode.records import DEGREE, NONE, UNLIMITED, Flow, State
from solver.ode.timers import gain

_WORTHWHILE = 6.0  # In time constants of the fastest flow. An explicit step goes as far for less.


@kernel
def radau_step(by_value: State, workspace: Workspace) -> None:
    """Set the region's curves by one step, as long as can be. Do nothing if an explicit one is better."""
    state, work = by_reference(by_value), by_reference(workspace)
    region = state.region[0]
    next_step, end, fastest = _plan(state)
    shortest = max(2e-15 * region.now, 1e-18 * region.until)
    undefined, negative = state.tape[UNDEFINED], state.tape[NEGATIVE]
    size, count = differentiate(state, work)
    growth = 10.0
    while True:
        step_end = min(end, region.now + max(next_step, shortest))
        step = step_end - region.now
        if not region.smooth and step * fastest < _WORTHWHILE:
            return
        for pair in range(PAIRS):
            factorise_shifted(work, pair, SHIFTS[pair] / step, size, count)
        complete = count < len(work.entries) and is_whole(work.skyline, size)
        error = _error(state, work, size, step) if solve_stages(state, work, size, step_end, complete) else math.inf
        state.tape[UNDEFINED], state.tape[NEGATIVE] = undefined, negative  # A trial may stray where the run never goes.
        if error <= 1.0 or next_step <= shortest:
            break
        next_step, growth = step * max(0.2, min(0.5, 0.8 * error ** (-1.0 / STAGES))), 1.0
    region.tiny_steps = region.tiny_steps + 1 if step < 100.0 * shortest else 0
    if step_end < end:
        next_step = step * max(0.5, min(growth, 0.8 * error ** (-1.0 / STAGES)))
    _fit_curves(state, work, step_end, next_step)
    region.collocated = True


@inline
def _plan(state: State) -> tuple[float, float, float]:
    """Return the step to try, the time that it cannot pass, and the largest gain: 1 / the least time constant."""
    region = state.region[0]
    next_step, end, fastest = math.inf, region.horizon, 0.0
    for position in range(region.flow_count):
        flow = state.flows[state.region_flows[position]]
        end = min(end, flow.timer)
        if flow.next_step > 0.0:
            next_step = min(next_step, flow.next_step)
        driven = flow.constraint == NONE and flow.driver >= 0 and flow.coefficient < UNLIMITED
        if driven and state.stocks[flow.driver].active_side == 0:
            fastest = max(fastest, gain(flow))
        leader = state.flows[flow.leader]
        if flow.constraint >= 0 and leader.smooth and leader.driver < 0 and _shares_constraint(state, flow):
            region.newly_stepped |= not leader.weight_is_stepped
            leader.weight_is_stepped = True
            overdue = leader.reweigh_time <= region.now
            end = min(end, region.now + tolerances.WEIGHING * region.until if overdue else leader.reweigh_time)
    for position in range(region.stock_count):
        stock = state.stocks[state.region_stocks[position]]
        for link in range(stock.first_link, stock.end_link):
            flow = state.flows[state.links[link].flow]
            if flow.visited != region.stamp:
                end = min(end, flow.expiry)
    if region.smooth:
        next_step = min(next_step, region.longest_smooth)
    return next_step if next_step < math.inf else 5.0 * _WORTHWHILE / fastest, end, fastest


@inline
def _shares_constraint(state: State, flow: Flow) -> bool:
    """Say whether a flow's active constraint is that of another flow too."""
    stock, constrained = state.stocks[flow.constraint], 0
    for link in range(stock.first_link, stock.end_link):
        constrained += state.flows[state.links[link].flow].constraint == flow.constraint
    return constrained > 1


@inline
def _error(state: State, work: Workspace, size: int, step: float) -> float:
    """Return the step's error in tolerances: the levels' last terms, and the signals' misfit at the start."""
    region, error = state.region[0], 1e-12
    for row in range(size):
        stock, last_term = state.stocks[work.unknowns[row]], 0.0
        for stage in range(STAGES):
            last_term += FIT[stage, STAGES - 1] * work.stock_stages[row].increment[stage] / POINTS[stage]
        error = max(error, abs(last_term) * 2.0 ** (1 - 2 * STAGES) / allowed_error(state, work, stock))
    for position in range(region.flow_count):
        index = state.region_flows[position]
        flow, stages = state.flows[index], work.flow_stages[index]
        if not flow.smooth:
            continue
        misfit, largest, switches = -flow.limit, flow.limit, False
        for stage in range(STAGES):
            misfit += FIT[stage, 0] * stages.limit[stage]
            largest = max(largest, stages.limit[stage])
            if index < len(state.stations):
                switches |= abs(stages.on[stage] - stages.on[0]) == 1.0
        error = max(error, abs(misfit) / allowed_misfit(flow, largest, step))
        if switches and step > 0.1 * tolerances.LEVEL * region.until:
            error = max(error, 40.0)  # Its control reaches or leaves 0 within the step, and time off is metered.
    return error


@inline
def _fit_curves(state: State, work: Workspace, step_end: float, next_step: float) -> None:
    """Turn an accepted step's values at the points into the region's curves."""
    region = state.region[0]
    step = step_end - region.now
    for position in range(region.flow_count):
        index = state.region_flows[position]
        flow, stages = state.flows[index], work.flow_stages[index]
        flow.expiry, flow.next_step = step_end, next_step
        if flow.smooth:
            _fit(flow.signal_curve, stages.signal, step)
        if flow.smooth and index < len(state.stations):
            _fit(state.stations[index].on, stages.on, step)
            _fit(state.stations[index].loaded, stages.loaded, step)
            _fit(state.stations[index].working, stages.working, step)
        _fit(flow.curve, stages.value, step)
        if flow.constraint >= 0 and flow.coefficient < UNLIMITED:
            _fit(flow.limit_curve, stages.limit, step)
    for position in range(region.stock_count):
        stock = state.stocks[state.region_stocks[position]]
        stock.expiry = math.inf
        if stock.row != NONE:  # Its own values: a fast stock is a tiny difference between large flows.
            increment = work.stock_stages[stock.row].increment
            for stage in range(STAGES):
                increment[stage] /= POINTS[stage] * step
            _fit(stock.curve, increment, step)
        for power in range(DEGREE - 1, -1, -1):
            rise = stock.curve[power] if stock.row != NONE else net_inflow(state, stock, power) / (power + 1)
            stock.curve[power + 1] = rise
        stock.curve[0] = stock.level


@routine
def _fit(curve: Floats, values: Floats, step: float) -> None:
    """Set a curve to the polynomial through these values at the points."""
    base, scale = values[0], 1.0
    set_constant(curve, base)
    for power in range(STAGES):
        for stage in range(STAGES):
            curve[power] += FIT[stage, power] * (values[stage] - base) * scale
        scale /= step
