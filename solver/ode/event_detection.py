"""Event detection: the first time at which a stock reaches a bound, a constraint changes or a work clock runs out.

Each condition is written as an event function: a polynomial that is positive until the event. Its first root goes
on the event list, unless the curve expires sooner because its local error passes the tolerance.
"""

import math

import numpy as np

from solver.kernels.event_list import schedule
from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.integrators.taylor import limit_term
from solver.ode.polynomials import first_zero, is_zero
from solver.ode.records import DEGREE, INFLOWS, OUTFLOWS, UNLIMITED, Flow, State, StationState, Stock
from solver.ode.statistics import bound_scale
from solver.ode.timers import gain


@routine
def detect_events(state: State) -> None:
    """Put the next event of each stock and flow of the region on the event list."""
    region = state.region[0]
    soonest = np.nextafter(region.now, math.inf)
    for position in range(region.stock_count):
        index = state.region_stocks[position]
        stock = state.stocks[index]
        due = min(stock.expiry, stock.resize_time)
        if stock.active_side == 0 and (stock.can_empty or stock.capacity < math.inf):
            due = min(due, _bound_reached(state, stock))
        set_due(state, stock, index, max(due, soonest))
    for number in range(region.cluster_count):
        cluster = state.clusters[number]
        slack = 1e-18
        for position in range(cluster.first_flow, cluster.end_flow):
            flow = state.flows[state.region_flows[position]]
            slack = max(slack, tolerances.REVIEW * abs(flow.curve[0]))
            if flow.smooth:
                slack = max(slack, flow.rounding + tolerances.SIGNAL_NOISE / (flow.expiry - region.now))
        for position in range(cluster.first_flow, cluster.end_flow):
            index = state.region_flows[position]
            flow = state.flows[index]
            due = min(flow.expiry, _constraint_changes(state, flow, slack))
            if index < len(state.stations) and state.stations[index].work_left < math.inf:
                state.stations[index].work_due = max(_work_done(state, flow, state.stations[index]), soonest)
                due = min(due, state.stations[index].work_due)
            if flow.before_first_load and (flow.total > 0.0 or not is_zero(flow.curve)):
                _mark_first_load(state, flow)
            set_due(state, flow, len(state.stocks) + index, max(due, soonest))


@inline
def set_due(state: State, record: Stock | Flow, item: int, due: float) -> None:
    if due != record.due:
        record.due = due
        schedule(state.event_list, item, due)


@inline
def _bound_reached(state: State, stock: Stock) -> float:
    """Return when a stock that constrains nothing runs empty or full, or comes back within its bounds."""
    region, expiry = state.region[0], math.inf
    for link in range(stock.first_link, stock.end_link):
        expiry = min(expiry, state.flows[state.links[link].flow].expiry)
    low, high = 0.0 if stock.can_empty else -math.inf, stock.capacity
    if stock.closed_side == INFLOWS:
        low, high = high, math.inf
    elif stock.closed_side == OUTFLOWS:
        low, high = -math.inf, 0.0
    wait = math.inf
    for sign, room in ((1.0, stock.level - low), (-1.0, high - stock.level)):
        if room < math.inf and expiry < math.inf:
            for power in range(1, DEGREE + 1):
                region.event_function[power] = sign * stock.curve[power]
            region.event_function[0] = room + tolerances.OVERSHOOT * bound_scale(stock)
            wait = min(wait, first_zero(region.event_function, min(wait, expiry - region.now)))
    return region.now + wait


@inline
def _constraint_changes(state: State, flow: Flow, slack: float) -> float:
    """Return when a constrained flow reaches its limit, or any passes its share of another active constraint."""
    region = state.region[0]
    span, wait = flow.expiry - region.now, math.inf
    if flow.constraint >= 0 and flow.coefficient < UNLIMITED:
        for power in range(DEGREE + 1):
            limit = flow.limit_curve[power] if flow.next_step > 0.0 else limit_term(state, flow, power)
            region.event_function[power] = limit - flow.curve[power]
        region.event_function[0] = max(region.event_function[0], 0.0) + slack
        wait = first_zero(region.event_function, span)
    for at in range(flow.first_link, flow.end_link):
        link = state.links[state.flow_links[at]]
        stock = state.stocks[link.stock]
        if link.amount * stock.active_side > 0.0 and flow.constraint != link.stock:
            reference = state.links[stock.reference_link]
            scale = 1.0 / max(link.weight, reference.weight)
            for power in range(DEGREE + 1):
                allowed = link.weight * state.flows[reference.flow].curve[power]
                region.event_function[power] = scale * (allowed - reference.weight * flow.curve[power])
            region.event_function[0] = max(region.event_function[0], 0.0) + slack
            wait = min(wait, first_zero(region.event_function, span))
    return region.now + wait


@inline
def _work_done(state: State, flow: Flow, station: StationState) -> float:
    """Return when a station's work clock runs out."""
    region = state.region[0]
    if gain(flow) == 0.0 or flow.coefficient >= UNLIMITED:
        return math.inf
    for power in range(DEGREE):
        busy = station.working[power] if flow.smooth else flow.curve[power] / (gain(flow) * station.machines)
        region.event_function[power + 1] = -busy / (power + 1)
    region.event_function[0] = max(station.work_left, 1e-300)
    return region.now + first_zero(region.event_function, flow.expiry - region.now)


@inline
def _mark_first_load(state: State, flow: Flow) -> None:
    """Record that the capacitors from which a flow loads machines are no longer empty."""
    flow.before_first_load = False
    for at in range(flow.first_link, flow.end_link):
        link = state.links[state.flow_links[at]]
        state.stocks[link.stock].has_held_work |= link.amount < 0.0 and state.stocks[link.stock].in_capacitor
