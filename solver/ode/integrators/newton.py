"""Simplified Newton iteration for the stage equations of the implicit step.

The Jacobian is that of the step's start. The eigenvectors of the method's matrix uncouple the eight stages into four
complex systems, each the size of the Jacobian.
"""

import math

import numpy as np

from solver.kernels.jit import inline, routine
from solver.kernels.signals import signal
from solver.ode import tolerances
from solver.ode.constraints.tearing import solve_flows
from solver.ode.integrators.jacobian import (
    Workspace,
    trial_limit,
)
from solver.ode.integrators.skyline import solve
from solver.ode.integrators.tableau import FROM_EIGENBASIS, PAIRS, POINTS, SLOPES, STAGES, TO_EIGENBASIS
from solver.ode.polynomials import value_at
from solver.ode.records import NONE, Flow, State, Stock
from solver.ode.timers import smooth_signal


@inline
def solve_stages(state: State, work: Workspace, size: int, step_end: float, complete: bool) -> bool:
    """Run Newton's method, and say whether it converged. A ``complete`` Jacobian solves a linear system at once."""
    exact = complete and _is_large_and_linear(state)
    step = step_end - state.region[0].now
    for row in range(size):
        for stage in range(STAGES):
            work.stock_stages[row].increment[stage] = 0.0
    change = before = math.inf
    for iteration in range(12):
        alike = iteration == 0 and not state.region[0].smooth  # The levels are still the same at every point.
        drift = _evaluate(state, work, step_end, 1 if alike else STAGES)
        for position in range(state.region[0].flow_count if alike else 0):
            stages = work.flow_stages[state.region_flows[position]]
            for stage in range(1, STAGES):
                stages.value[stage], stages.limit[stage] = stages.value[0], stages.limit[0]
        if max(change, drift) <= tolerances.NEWTON or size == 0:
            return True
        if iteration == 1 and exact:
            return True
        if iteration > 1 and not change < before:
            return max(change, drift) <= 1.0  # As near as rounding lets it come.
        for row in range(size):
            stock = state.stocks[work.unknowns[row]]
            for pair in range(PAIRS):
                work.sides[pair, row] = 0.0
            for stage in range(STAGES):
                defect = 0.0
                for other in range(STAGES):
                    defect -= SLOPES[stage, other] * work.stock_stages[row].increment[other] / step
                for link in range(stock.first_link, stock.end_link):
                    defect += state.links[link].amount * _flow_at(state, work, state.links[link].flow, stage, step)
                for pair in range(PAIRS):
                    work.sides[pair, row] += TO_EIGENBASIS[pair, stage] * defect
        for pair in range(PAIRS):
            solve(work.skyline, pair, size, work.sides)
        before, change = change, 0.0
        for row in range(size):
            stock, moved = state.stocks[work.unknowns[row]], 0.0
            for stage in range(STAGES):
                correction = 0.0
                for pair in range(PAIRS):
                    correction += (FROM_EIGENBASIS[pair, stage] * work.sides[pair, row]).real
                work.stock_stages[row].increment[stage] += correction
                moved += abs(correction)
            if not moved < math.inf:
                return False
            change = max(change, moved / (STAGES * allowed_error(state, work, stock)))
    return False


@inline
def _flow_at(state: State, work: Workspace, index: int, stage: int, step: float) -> float:
    """Return a flow at a collocation point. One outside the region keeps its curve."""
    flow = state.flows[index]
    if flow.visited == state.region[0].stamp:
        return float(work.flow_stages[index].value[stage])
    return value_at(flow.curve, POINTS[stage] * step)


@inline
def allowed_error(state: State, work: Workspace, stock: Stock) -> float:
    """Return the error that is tolerated in the level of an unknown."""
    at_end: float = stock.level + work.stock_stages[stock.row].increment[STAGES - 1]
    if _is_large_and_linear(state):  # Or the faint edge of a wave down the line would set the length of every step.
        return tolerances.WAVE * max(stock.level, abs(at_end)) + tolerances.WAVE_NOISE
    return tolerances.LEVEL * max(stock.level, abs(at_end)) + stock.absolute_tolerance


@inline
def _is_large_and_linear(state: State) -> bool:
    return state.region[0].is_large and not state.region[0].smooth


@routine
def _evaluate(state: State, work: Workspace, step_end: float, points: int) -> float:
    """Work out the flows at the first ``points``. Return how far the smooth signals have moved, in tolerances."""
    region = state.region[0]
    step, drift = step_end - region.now, 0.0
    for stage in range(points):
        time = min(region.now + POINTS[stage] * step, np.nextafter(step_end, 0.0))  # Before any jump at the end.
        for position in range(region.stock_count):
            stock = state.stocks[state.region_stocks[position]]
            stock.trial_level = stock.level
            if stock.row != NONE:
                stock.trial_level += work.stock_stages[stock.row].increment[stage]
        for number in range(region.cluster_count):
            cluster = state.clusters[number]
            for position in range(cluster.first_flow, cluster.end_flow):
                index = state.region_flows[position]
                flow, stages = state.flows[index], work.flow_stages[index]
                limit = trial_limit(state, flow)
                if flow.smooth:
                    stages.signal[stage] = smooth_signal(state, flow, time)
                    limit *= stages.signal[stage]
                    drift = max(drift, 0.1 * abs(limit - stages.limit[stage]) / allowed_misfit(flow, abs(limit), step))
                stages.limit[stage] = limit
                flow.value = limit if flow.constraint == NONE else 0.0
            solve_flows(state, cluster)
            for position in range(cluster.first_flow, cluster.end_flow):
                index = state.region_flows[position]
                flow, stages = state.flows[index], work.flow_stages[index]
                stages.value[stage] = flow.value
                if flow.smooth and index < len(state.stations):
                    _share_time(state, work, index, stage, time)
    return drift


@inline
def _share_time(state: State, work: Workspace, index: int, stage: int, time: float) -> None:
    """Work out the shares of time on, on with a part, and busy, of a station under a smooth control."""
    flow, station, stages = state.flows[index], state.stations[index], work.flow_stages[index]
    on = signal(state.tape, station.duty, time, state.levels) if stages.signal[stage] > 0.0 else 0.0
    stages.on[stage] = on
    stages.loaded[stage] = on * state.stocks[flow.driver].trial_level / station.machines
    worked = flow.value  # With several tasks, its own flow is the machine time on offer, and is never held back.
    other = flow.sibling
    while other != index:
        task = state.flows[other]
        if task.constraint != NONE:
            worked -= (work.flow_stages[other].limit[stage] - task.value) * task.cycle
        other = task.sibling
    passed = min(1.0, worked / stages.limit[stage]) if stages.limit[stage] > 0.0 else 1.0
    stages.working[stage] = stages.loaded[stage] * max(passed, 0.0)


@inline
def allowed_misfit(flow: Flow, limit: float, step: float) -> float:
    return tolerances.SIGNAL * limit + tolerances.SIGNAL_NOISE / step + flow.rounding
