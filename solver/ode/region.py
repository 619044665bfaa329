"""Local time stepping: gathers the region of stocks and flows whose curves an event changes.

A change reaches the next station as a change of slope, the one after as one of curvature, and so on. So it changes
no curve more than ``DEGREE`` stations away, and an event costs the same on a line of any length.
"""

import math

import numpy as np

from solver.kernels.event_list import earliest, schedule
from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.constraints.active_set import find_active_set, is_empty, is_full
from solver.ode.polynomials import shift
from solver.ode.records import DEGREE, INFLOWS, INSTANT_FLOW, NONE, UNLIMITED, State, Stock
from solver.ode.statistics import update_flow, update_stock
from solver.ode.timers import IDLE_WEIGHT, fire_timers, gain, pace_operators, resize, smooth_signal, timer_is_due

_STIFF = 2.0  # Explicit steps of this many time constants are as short as they are for stability, not accuracy.
_LONG_STRETCH = 200.0  # An implicit step is tried only with this many time constants to go before a timed event.


@routine
def gather_region(state: State, now: float) -> None:
    """Take all that is due off the event list, add whatever it affects, and find the active constraints."""
    region = state.region[0]
    region.now = now
    region.stamp += 1
    region.stock_count = region.flow_count = region.bound_count = region.cluster_count = 0
    region.implicit = region.smooth = region.discontinuous = region.has_instant_flow = False
    stiff, here = False, region.stock_count  # A depth of 0. Written as a number, it would have helpers compiled twice.
    while earliest(state.event_list)[0] <= now:
        item = earliest(state.event_list)[1]
        schedule(state.event_list, item, math.inf)
        if item < len(state.stocks):
            stock = state.stocks[item]
            stock.due = math.inf
            stiff |= now >= stock.expiry and region.credit >= 0.0 and _is_stiff(state, stock)
            _add_stock(state, item, here)
        else:
            flow = state.flows[item - len(state.stocks)]
            flow.due = math.inf
            _add_cluster(state, item - len(state.stocks), here)
            if flow.reweighed and flow.follower >= 0:
                _add_cluster(state, flow.follower, here)
            flow.reweighed = False
    region.implicit = (stiff or region.implicit) and not region.discontinuous

    # An implicit step can be no longer than the explicit ones just upstream, so on a long line it takes those in too.
    whole = region.implicit and region.is_large and not region.smooth
    position = 0
    while position < region.stock_count:
        stock = state.stocks[state.region_stocks[position]]
        position += 1
        if stock.depth >= DEGREE and not (region.implicit or region.smooth):  # An implicit step reaches any distance.
            break
        for index in range(stock.first_link, stock.end_link):
            link = state.links[index]
            if (whole or link.reads or stock.at_bound or stock.schedule != NONE) and state.flows[
                link.flow
            ].visited != region.stamp:
                _add_cluster(state, link.flow, stock.depth + 1)
    _align_neighbours(state)


@inline
def _is_stiff(state: State, stock: Stock) -> bool:
    """Say whether stability has kept a stock's explicit step short, with a long way to go to the next timer."""
    region = state.region[0]
    decay, end = 0.0, region.until
    for index in range(stock.first_link, stock.end_link):
        flow = state.flows[state.links[index].flow]
        end = min(end, flow.timer)
        if state.links[index].reads:
            decay += gain(flow)
    return decay * (region.now - stock.time) > _STIFF and decay * (end - region.now) > _LONG_STRETCH


@inline
def _add_stock(state: State, index: int, depth: int) -> None:
    """Bring a stock up to date, add it to the region, and find whether it is at a bound."""
    region, stock = state.region[0], state.stocks[index]
    if stock.visited == region.stamp:
        return
    update_stock(stock, region.now)
    if region.now >= stock.resize_time:
        resize(state, stock, region.now)
        region.discontinuous = True
    stock.visited, stock.depth, stock.trial_level, stock.active_side = region.stamp, depth, stock.level, 0
    state.region_stocks[region.stock_count] = index
    region.stock_count += 1
    within = stock.level <= stock.capacity if stock.closed_side == INFLOWS else stock.level >= 0.0
    if within:
        stock.closed_side = 0
    was_at_bound, stock.at_bound = stock.at_bound, is_empty(stock) or is_full(stock)
    if was_at_bound and not stock.at_bound:
        for link in range(stock.first_link, stock.end_link):
            state.links[link].allocation = math.inf


@inline
def _add_flow(state: State, index: int) -> None:
    region, flow = state.region[0], state.flows[index]
    if flow.visited != region.stamp:
        flow.visited = region.stamp
        state.region_flows[region.flow_count] = index
        region.flow_count += 1


@routine
def _add_cluster(state: State, first: int, depth: int) -> None:
    """Add a flow, all that stocks at a bound couple to it, and their stocks. Then find their active set."""
    region = state.region[0]
    if state.flows[first].visited == region.stamp:
        return
    cluster = state.clusters[region.cluster_count]
    region.cluster_count += 1
    cluster.first_flow = position = region.flow_count
    cluster.first_bound = region.bound_count
    _add_flow(state, first)
    while position < region.flow_count:
        index = state.region_flows[position]
        position += 1
        for at in range(state.flows[index].first_link, state.flows[index].end_link):
            link = state.links[state.flow_links[at]]
            stock = state.stocks[link.stock]
            _add_stock(state, link.stock, depth)
            if stock.at_bound and link.amount != 0.0 and stock.clustered != region.stamp:
                stock.clustered = region.stamp
                state.bound_stocks[region.bound_count] = link.stock
                region.bound_count += 1
                for other in range(stock.first_link, stock.end_link):
                    if state.links[other].amount != 0.0:
                        _add_flow(state, state.links[other].flow)
        _add_flow(state, state.flows[index].sibling)
        _set_limit(state, index)
    cluster.end_flow, cluster.end_bound = region.flow_count, region.bound_count
    if not find_active_set(state, cluster):
        region.no_active_set, region.fault = True, first
    for position in range(cluster.first_flow, cluster.end_flow):
        region.has_instant_flow |= state.flows[state.region_flows[position]].value > INSTANT_FLOW


@inline
def _set_limit(state: State, index: int) -> None:
    """Bring a flow up to date, and set the most that it could carry now."""
    region, flow = state.region[0], state.flows[index]
    if timer_is_due(state, flow.leader, region.now):
        fire_timers(state, flow.leader, region.now)
        region.discontinuous = True
    update_flow(state, index, region.now)
    region.implicit |= flow.next_step > 0.0 and region.now >= flow.expiry
    if flow.cycle > 0.0:
        flow.speed = state.flows[flow.leader].speed
    if flow.is_attended:
        pace_operators(state, flow)
    flow.limit = gain(flow)
    if flow.coefficient >= UNLIMITED:
        flow.limit *= state.flows[flow.leader].weight
    elif flow.driver >= 0:
        flow.limit *= state.stocks[flow.driver].level
    if flow.smooth:
        region.smooth = True
        flow.limit *= smooth_signal(state, flow, region.now)
        if flow.driver < 0 and region.now >= flow.reweigh_time:
            flow.reweigh_time = region.now + tolerances.WEIGHING * region.until
            midway = min(0.5 * (region.now + flow.reweigh_time), region.until, np.nextafter(flow.jump_time, 0.0))
            flow.weight = flow.nominal_weight * max(smooth_signal(state, flow, max(region.now, midway)), IDLE_WEIGHT)


@inline
def _align_neighbours(state: State) -> None:
    """Move the origins of the curves of the flows that cross the region's edge to the present."""
    region = state.region[0]
    for position in range(region.stock_count):
        stock = state.stocks[state.region_stocks[position]]
        for link in range(stock.first_link, stock.end_link):
            index = state.links[link].flow
            flow = state.flows[index]
            elapsed = region.now - flow.time
            if elapsed != 0.0:
                update_flow(state, index, region.now)
                shift(flow.curve, elapsed)
                if flow.smooth:
                    shift(flow.signal_curve, elapsed)
                if flow.smooth and index < len(state.stations):
                    shift(state.stations[index].on, elapsed)
                    shift(state.stations[index].loaded, elapsed)
                    shift(state.stations[index].working, elapsed)
