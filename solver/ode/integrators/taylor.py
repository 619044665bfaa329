"""The explicit step, by Taylor series. While the active set holds, the equations are linear, so it is cheap."""

import math

from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.constraints.tearing import solve_flows
from solver.ode.records import DEGREE, NONE, UNLIMITED, Cluster, Flow, State, Stock
from solver.ode.timers import gain


@routine
def taylor_step(state: State) -> None:
    """Set the region's curves, one power of time after another, and when each expires."""
    region = state.region[0]
    for position in range(region.stock_count):
        stock = state.stocks[state.region_stocks[position]]
        stock.curve[0] = stock.level
    for power in range(DEGREE):
        for number in range(region.cluster_count):
            cluster = state.clusters[number]
            if power <= 1 or cluster.driver_count > 1:
                _solve_term(state, cluster, power)
            # With one driver, which is the usual case, the flows for a unit of it serve for every later term.
            term = state.stocks[cluster.driver].curve[power] if power > 0 and cluster.driver_count == 1 else 1.0
            for position in range(cluster.first_flow, cluster.end_flow):
                flow = state.flows[state.region_flows[position]]
                flow.curve[power] = flow.value * term
        for position in range(region.stock_count):
            stock = state.stocks[state.region_stocks[position]]
            stock.curve[power + 1] = net_inflow(state, stock, power) * (1.0 / (power + 1))

    for position in range(region.stock_count):
        stock = state.stocks[state.region_stocks[position]]
        stock.expiry = math.inf
        # A flow leaves out the last term of its driver, and that is the only error there is.
        if stock.is_read and stock.curve[DEGREE] != 0.0:
            allowed = tolerances.LEVEL * stock.level + stock.absolute_tolerance
            stock.expiry = region.now + (allowed / abs(stock.curve[DEGREE])) ** (1.0 / DEGREE)
    for number in range(region.cluster_count):
        cluster = state.clusters[number]
        expiry = region.horizon
        for position in range(cluster.first_flow, cluster.end_flow):
            flow = state.flows[state.region_flows[position]]
            expiry = min(expiry, flow.timer)
            if flow.driver >= 0:
                expiry = min(expiry, state.stocks[flow.driver].expiry)
        for position in range(cluster.first_flow, cluster.end_flow):
            flow = state.flows[state.region_flows[position]]
            flow.expiry, flow.next_step = expiry, 0.0


@inline
def _solve_term(state: State, cluster: Cluster, power: int) -> None:
    """Set each flow's ``value`` to a term of its series, and count the cluster's drivers.

    If there is one driver, a term after the first is solved for one unit of that driver's term.
    """
    per_unit = power > 0 and cluster.driver_count == 1
    cluster.driver_count = 0
    for position in range(cluster.first_flow, cluster.end_flow):
        flow = state.flows[state.region_flows[position]]
        flow.value = limit_term(state, flow, power) if flow.constraint == NONE else 0.0
        if flow.constraint == NONE and flow.driver >= 0 and flow.coefficient < UNLIMITED:
            cluster.driver, cluster.driver_count = flow.driver, cluster.driver_count + 1
            if per_unit:
                flow.value = gain(flow)
    solve_flows(state, cluster)


@inline
def limit_term(state: State, flow: Flow, power: int) -> float:
    """Return a term of the series of the limit of a flow that has no smooth signal."""
    if flow.driver >= 0 and flow.coefficient < UNLIMITED:
        return gain(flow) * state.stocks[flow.driver].curve[power]
    return flow.limit if power == 0 else 0.0


@inline
def net_inflow(state: State, stock: Stock, term: int) -> float:
    """Return a term of the series of a stock's inflow less its outflow. That of an active constraint is 0."""
    total = 0.0
    if stock.active_side == 0:
        for index in range(stock.first_link, stock.end_link):
            link = state.links[index]
            total += link.amount * state.flows[link.flow].curve[term]
    return total
