"""Instant transfers: fluid that moves in no time, as when machines take up the parts that wait at the start."""

import math

from solver.kernels.jit import inline, routine
from solver.ode.event_detection import set_due
from solver.ode.records import INFLOWS, INSTANT_FLOW, OUTFLOWS, Flow, State, Stock


@routine
def transfer_instantly(state: State) -> bool:
    """Run each group of flows that nothing limits until one of its stocks reaches a bound.

    The whole region is then due again, at the same time. Return False if no group would ever stop.
    """
    region = state.region[0]
    for position in range(region.flow_count):
        state.flows[state.region_flows[position]].transfer_time = math.inf
    for position in range(region.stock_count):
        _set_target(state, state.stocks[state.region_stocks[position]])
    changed = True
    while changed:  # Flows that share a stock must run for the same time.
        changed = False
        for position in range(region.stock_count):
            stock = state.stocks[state.region_stocks[position]]
            for link in range(stock.first_link, stock.end_link):
                flow = state.flows[state.links[link].flow]
                moves = _is_instant(state, flow) and state.links[link].amount != 0.0
                if moves and flow.transfer_time != stock.transfer_time:
                    flow.transfer_time = stock.transfer_time = min(flow.transfer_time, stock.transfer_time)
                    changed = True

    moved = False
    for position in range(region.stock_count):
        index = state.region_stocks[position]
        stock = state.stocks[index]
        if stock.transfer_rate != 0.0 and stock.transfer_time < math.inf:
            arrives = stock.transfer_time == (stock.target - stock.level) / stock.transfer_rate
            stock.level = stock.target if arrives else stock.level + stock.transfer_rate * stock.transfer_time
            moved = True
        set_due(state, stock, index, region.now)
    for position in range(region.flow_count):
        index = state.region_flows[position]
        flow = state.flows[index]
        if flow.transfer_time < math.inf:
            flow.total += flow.value * flow.transfer_time
        set_due(state, flow, len(state.stocks) + index, region.now)
    return moved


@inline
def _is_instant(state: State, flow: Flow) -> bool:
    return flow.visited == state.region[0].stamp and flow.value > INSTANT_FLOW


@inline
def _set_target(state: State, stock: Stock) -> None:
    """Set how fast the instant flows change a stock, the bound that it heads for, and the time that it needs."""
    rate = gross = 0.0
    for link in range(stock.first_link, stock.end_link):
        flow = state.flows[state.links[link].flow]
        if _is_instant(state, flow):
            rate += state.links[link].amount * flow.value
            gross += abs(state.links[link].amount) * flow.value
    stock.transfer_rate, stock.transfer_time = 0.0, math.inf
    if stock.active_side == 0 and abs(rate) > 1e-12 * gross:
        to_top = stock.closed_side == INFLOWS or (rate > 0.0 and stock.closed_side != OUTFLOWS)
        stock.transfer_rate, stock.target = rate, stock.capacity if to_top else 0.0
        stock.transfer_time = (stock.target - stock.level) / rate
