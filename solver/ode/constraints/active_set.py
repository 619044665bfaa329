"""The active set, by weighted max-min fair allocation: which empty or full stock constrains which flow.

An empty stock gives no more than it gets, and a full one gets no more than it gives. What there is goes to the
flows in proportion to their weights, and what one cannot use goes to the others. Flows that are coupled by such
stocks are a cluster, and the stock that holds a flow below its limit is its active constraint.
"""

import math

from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.constraints.tearing import invert_loops, order_constraints, solve_flows
from solver.ode.records import CLOSED, INFLOWS, MAX_TEARS, NONE, OUTFLOWS, Cluster, State, Stock
from solver.ode.statistics import bound_scale

_MAX_ATTEMPTS = 300


@inline
def is_empty(stock: Stock) -> bool:
    return stock.can_empty and stock.level <= tolerances.AT_BOUND * bound_scale(stock)


@inline
def is_full(stock: Stock) -> bool:
    return stock.level >= stock.capacity - tolerances.AT_BOUND * bound_scale(stock)


@routine
def find_active_set(state: State, cluster: Cluster) -> bool:
    """Given each flow's ``limit``, set its ``constraint`` and ``value``. Return False if no way was found.

    The stocks allocate in turn, in symmetric Gauss-Seidel sweeps, until no allocation changes. That is soon over
    unless the constraints form an algebraic loop, where it may converge slowly or oscillate. So a loop that shows
    is solved exactly, and the sweeps go on from there.
    """
    bound_count = cluster.end_bound - cluster.first_bound
    for position in range(cluster.first_bound, cluster.end_bound):
        _release(state, state.stocks[state.bound_stocks[position]])
    turn, visits = 0, 6 * bound_count
    for attempt in range(_MAX_ATTEMPTS):
        unchanged, settled = 0, bound_count == 0
        damped = attempt & 16 != 0  # Sixteen attempts without, and then sixteen with.
        for _ in range(visits):
            position = cluster.first_bound + min(turn, 2 * bound_count - 1 - turn)
            changed = _allocate(state, state.stocks[state.bound_stocks[position]], damped)
            unchanged = 1 if changed else unchanged + 1
            turn = turn + 1 if turn + 1 < 2 * bound_count else 0
            settled = unchanged >= bound_count and (turn == 0 or turn == bound_count)
            if settled:
                break
        _choose_constraints(state, cluster)
        order_constraints(state, cluster)
        visits = 2 * bound_count + attempt % (3 * bound_count + 1)  # This catches an oscillation in each phase.
        if cluster.tear_count == 0 and settled:
            return True
        if 0 < cluster.tear_count <= MAX_TEARS:
            determinant = invert_loops(state, cluster)
            if determinant > 0.0 or (determinant == 0.0 and not settled):
                _allocate_exactly(state, cluster)
                if settled:
                    return True
            elif settled:  # The loop is unstable, or nothing drives it. Let it form again if it must.
                released = False
                for position in range(cluster.first_bound, cluster.end_active):
                    released |= state.stocks[state.active_stocks[position]].torn
                    if released:
                        _release(state, state.stocks[state.active_stocks[position]])
    return False


@inline
def _allocate_exactly(state: State, cluster: Cluster) -> None:
    """Allocate exactly the flows that the present active set gives."""
    for position in range(cluster.first_flow, cluster.end_flow):
        flow = state.flows[state.region_flows[position]]
        flow.value = flow.limit if flow.constraint == NONE else 0.0
    solve_flows(state, cluster)
    for position in range(cluster.first_flow, cluster.end_flow):
        flow = state.flows[state.region_flows[position]]
        for at in range(flow.first_link, flow.end_link):
            link = state.links[state.flow_links[at]]
            if link.stock == flow.constraint:
                link.allocation = flow.value if flow.value > 0.0 else 0.0


@routine
def _release(state: State, stock: Stock) -> None:
    """Lift a stock's allocations, but on its closed side, and bring its links' weights up to date."""
    for index in range(stock.first_link, stock.end_link):
        link = state.links[index]
        link.weight = link.priority * state.flows[state.flows[link.flow].leader].weight
        link.allocation = 0.0 if link.amount * stock.closed_side > 0.0 else math.inf


@inline
def _allocate(state: State, stock: Stock, damped: bool) -> bool:
    """Set what a stock allows its flows, given what their other stocks allow. Say whether that has changed.

    If ``damped``, an allocation rises only slowly, which keeps all the constraints of an oscillating loop active at
    once.
    """
    inflow = outflow = 0.0
    for index in range(stock.first_link, stock.end_link):
        link = state.links[index]
        flow = state.flows[link.flow]
        request = 0.0 if link.amount * stock.closed_side > 0.0 else flow.limit
        for at in range(flow.first_link, flow.end_link):
            if state.flow_links[at] != index:
                request = min(request, state.links[state.flow_links[at]].allocation)
        link.request = request
        if link.amount > 0.0:
            inflow += link.amount * request
        elif link.amount < 0.0:
            outflow -= link.amount * request
    side, per_weight, available = 0, math.inf, min(inflow, outflow)
    if outflow > inflow * (1.0 + tolerances.SHORTAGE) and is_empty(stock):
        side = OUTFLOWS
    elif inflow > outflow * (1.0 + tolerances.SHORTAGE) and is_full(stock):
        side = INFLOWS
    if side != 0:
        per_weight = _flow_per_weight(state, stock, side, available)
    changed = False
    for index in range(stock.first_link, stock.end_link):
        link = state.links[index]
        if link.amount * stock.closed_side <= 0.0:
            allocation = link.weight * per_weight if link.amount * side > 0.0 else math.inf
            if damped:
                allocation = min(allocation, 1.05 * link.allocation + 0.01 * available / abs(link.amount) + 1e-9)
            if link.request <= allocation * (1.0 + 0.5 * tolerances.SHORTAGE):
                allocation = math.inf  # A tie must not take a flow away from its real constraint.
            rounding = 0.2 * tolerances.SHORTAGE * available / abs(link.amount) if link.amount else 0.0
            changed |= allocation != link.allocation and abs(allocation - link.allocation) > rounding
            link.allocation = allocation
    return changed


@inline
def _flow_per_weight(state: State, stock: Stock, side: int, available: float) -> float:
    """Return the flow per weight at which one side of a stock uses up what is available (water filling)."""
    per_weight = 0.0
    while True:
        left, weights = available, 0.0
        for index in range(stock.first_link, stock.end_link):
            link = state.links[index]
            if link.amount * side > 0.0:
                if link.request <= link.weight * per_weight:
                    left -= abs(link.amount) * link.request
                else:
                    weights += abs(link.amount) * link.weight
        if weights == 0.0 or not left / weights > per_weight:
            return per_weight
        per_weight = left / weights


@inline
def _choose_constraints(state: State, cluster: Cluster) -> None:
    """Make the smallest allocation of each flow its active constraint, if it is below its limit."""
    for position in range(cluster.first_bound, cluster.end_bound):
        stock = state.stocks[state.bound_stocks[position]]
        stock.active_side, stock.weight_sum = 0, 0.0
    for position in range(cluster.first_flow, cluster.end_flow):
        flow = state.flows[state.region_flows[position]]
        flow.value, flow.constraint = flow.limit, NONE
        tightest = NONE
        for at in range(flow.first_link, flow.end_link):
            link = state.links[state.flow_links[at]]
            if link.amount * state.stocks[link.stock].closed_side > 0.0:
                flow.value, flow.constraint, tightest = 0.0, CLOSED, NONE
            elif link.allocation < flow.value:
                flow.value, tightest = link.allocation, state.flow_links[at]
        if tightest != NONE:
            link = state.links[tightest]
            stock = state.stocks[link.stock]
            flow.constraint, flow.constraint_weight = link.stock, link.weight
            if stock.active_side == 0 or link.weight > state.links[stock.reference_link].weight:
                stock.reference_link = tightest
            stock.active_side = INFLOWS if link.amount > 0.0 else OUTFLOWS
            stock.weight_sum += link.amount * link.weight
