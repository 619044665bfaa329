"""Constrained flows, by a topological sort with tearing of algebraic loops.

Once the active set is known, a cluster's flows are linear in its limits. Each active constraint has one unknown:
the flow per weight of the flows that it constrains, which must leave its level still. These are solved one by one,
each after those on which it depends. Where they depend on each other in a loop, a few stocks are torn, and their
unknowns are solved together as a small dense system.
"""

from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.ode.records import MAX_TEARS, Cluster, State

_SINGULAR = 1e-13


@inline
def solve_flows(state: State, cluster: Cluster) -> None:
    """Given the ``value`` of each flow that runs at its limit, and 0 for the others, set theirs."""
    _balance(state, cluster)
    if cluster.tear_count:
        _balance_tears(state, cluster)


@inline
def _balance(state: State, cluster: Cluster) -> None:
    """Forward substitution: correct each constraint that is not torn, so that its stock gains nothing."""
    for position in range(cluster.first_bound, cluster.end_active):
        index = state.active_stocks[position]
        if not state.stocks[index].torn:
            _raise_flow_per_weight(state, index, _correction(state, index))


@routine
def _balance_tears(state: State, cluster: Cluster) -> None:
    """Correct the torn constraints together, by the inverse from ``invert_loops``, and then the rest again."""
    first = cluster.first_bound
    for tear in range(first, first + cluster.tear_count):
        state.stocks[state.tears[tear]].correction = _correction(state, state.tears[tear])
    for tear in range(first, first + cluster.tear_count):
        correction = 0.0
        for other in range(cluster.tear_count):
            torn = state.stocks[state.tears[first + other]]
            correction += state.loop_matrices[tear, MAX_TEARS + other] * torn.correction
        _raise_flow_per_weight(state, state.tears[tear], correction)
    _balance(state, cluster)


@inline
def _correction(state: State, index: int) -> float:
    """Return the rise in its flow per weight that would balance a stock, if no other flow changed."""
    stock, surplus = state.stocks[index], 0.0
    for link in range(stock.first_link, stock.end_link):
        surplus += state.links[link].amount * state.flows[state.links[link].flow].value
    return -surplus / stock.weight_sum


@inline
def _raise_flow_per_weight(state: State, index: int, correction: float) -> None:
    for link in range(state.stocks[index].first_link, state.stocks[index].end_link):
        flow = state.flows[state.links[link].flow]
        if flow.constraint == index:
            flow.value += flow.constraint_weight * correction


@routine
def order_constraints(state: State, cluster: Cluster) -> None:
    """Kahn's sort: list each active constraint after those of its other flows, tearing any loop of them."""
    listed = done = cluster.first_bound
    cluster.end_active, cluster.tear_count = cluster.first_bound, 0
    for position in range(cluster.first_bound, cluster.end_bound):
        index = state.bound_stocks[position]
        stock = state.stocks[index]
        stock.pending, stock.torn = 0, False
        if stock.active_side != 0:
            cluster.end_active += 1
            for link in range(stock.first_link, stock.end_link):
                stock.pending += _dependency(state, link) >= 0
            if stock.pending == 0:
                state.active_stocks[listed] = index
                listed += 1
    while done < cluster.end_active:
        if done == listed:
            state.active_stocks[listed] = state.tears[cluster.first_bound + cluster.tear_count] = _tear(state, cluster)
            cluster.tear_count += 1
            listed += 1
        index = state.active_stocks[done]
        done += 1
        for link in range(state.stocks[index].first_link, state.stocks[index].end_link):
            flow = state.flows[state.links[link].flow]
            for at in range(flow.first_link, flow.end_link):
                onward = state.links[state.flow_links[at]].stock
                if state.stocks[onward].active_side != 0 and _dependency(state, state.flow_links[at]) == index:
                    state.stocks[onward].pending -= 1
                    if state.stocks[onward].pending == 0:
                        state.active_stocks[listed] = onward
                        listed += 1


@inline
def _dependency(state: State, index: int) -> int:
    """Return the other stock that constrains the flow on a link, or a number below 0."""
    link = state.links[index]
    constraint = state.flows[link.flow].constraint
    return constraint if link.amount != 0.0 and constraint != link.stock else -1


@routine
def _tear(state: State, cluster: Cluster) -> int:
    """Choose a stock on a loop, and tear it. A long enough walk along the dependencies must end on one."""
    position = cluster.first_bound
    while state.stocks[state.bound_stocks[position]].pending <= 0:
        position += 1
    index = state.bound_stocks[position]
    for _ in range(cluster.first_bound, cluster.end_bound):
        stock = state.stocks[index]
        for link in range(stock.first_link, stock.end_link):
            if _dependency(state, link) >= 0 and state.stocks[_dependency(state, link)].pending > 0:
                index = _dependency(state, link)
    state.stocks[index].pending, state.stocks[index].torn = 0, True
    return index


@routine
def invert_loops(state: State, cluster: Cluster) -> float:
    """Work out how the torn constraints act on each other, and keep the inverse of that for ``solve_flows``.

    Return the determinant. It is below 0 if a loop brings back more than it is given, so that its balance is
    unstable. It is 0 if a loop brings back just as much, so that nothing fixes its flow.
    """
    first, size = cluster.first_bound, cluster.tear_count
    for column in range(size):
        for position in range(cluster.first_flow, cluster.end_flow):
            state.flows[state.region_flows[position]].value = 0.0
        _raise_flow_per_weight(state, state.tears[first + column], 1.0)
        _balance(state, cluster)
        for row in range(size):
            state.loop_matrices[first + row, column] = -_correction(state, state.tears[first + row])
            state.loop_matrices[first + row, MAX_TEARS + column] = row == column
    return _invert(state.loop_matrices, first, size)


@inline
def _invert(rows: Floats, first: int, size: int) -> float:
    """Gauss-Jordan elimination. A pivot of 0 is taken as just above it, so a drifting loop runs to a bound."""
    determinant, singular = 1.0, False
    for column in range(size):
        top = best = first + column
        for row in range(top, first + size):
            best = row if abs(rows[row, column]) > abs(rows[best, column]) else best
        if abs(rows[best, column]) <= _SINGULAR:
            best, singular, rows[top, column] = top, True, _SINGULAR if determinant > 0.0 else -_SINGULAR
        pivot = rows[best, column]
        determinant *= pivot if best == top else -pivot
        for cell in range(2 * MAX_TEARS):
            rows[best, cell], rows[top, cell] = rows[top, cell], rows[best, cell] / pivot
        for row in range(first, first + size):
            factor = rows[row, column] if row != top else 0.0
            for cell in range(2 * MAX_TEARS):
                rows[row, cell] -= factor * rows[top, cell]
    return 0.0 if singular else determinant
