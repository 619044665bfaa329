"""The sparse Jacobian of an implicit step, and the workspace of its Newton iteration.

The unknowns are the stocks on whose levels some limit depends, but for active constraints, whose levels are still.
"""

from typing import Annotated, NamedTuple

import numpy as np

from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.kernels.records import Record, Table, new_table
from solver.ode.constraints.tearing import solve_flows
from solver.ode.integrators.skyline import Complexes, Skyline, cell, factorise, lay_out, new_skyline
from solver.ode.integrators.tableau import PAIRS, STAGES
from solver.ode.records import NONE, UNLIMITED, Cluster, Flow, Integers, State
from solver.ode.timers import gain, smooth_signal

_AtStages = Annotated[Floats, STAGES]


class Entry(Record):
    """An entry of the Jacobian."""

    slope: float
    row: int
    column: int


class StockStages(Record):
    increment: _AtStages  # The level at each collocation point, less the level at the start of the step.


class FlowStages(Record):
    """The values at the collocation points from which the curves of a flow and of its station are fitted."""

    value: _AtStages
    limit: _AtStages
    signal: _AtStages
    on: _AtStages
    loaded: _AtStages
    working: _AtStages


class Workspace(NamedTuple):
    """The memory of an implicit step. Nothing in it outlasts the step."""

    unknowns: Integers  # The stock of each row of the Jacobian.
    stock_stages: Table[StockStages]  # By row of the Jacobian.
    flow_stages: Table[FlowStages]
    entries: Table[Entry]  # If it fills up, Newton's method still converges without the rest, on shorter steps.
    skyline: Skyline
    sides: Complexes  # A right-hand side for each pair of eigenvalues.


def new_workspace(state: State) -> Workspace:
    size = len(state.stocks)
    return Workspace(
        unknowns=np.zeros(size, np.int64),
        stock_stages=new_table(StockStages, size),
        flow_stages=new_table(FlowStages, len(state.flows)),
        entries=new_table(Entry, 40 * len(state.links)),
        skyline=new_skyline(PAIRS, size),
        sides=np.empty((PAIRS, size), np.complex128),
    )


@routine
def differentiate(state: State, work: Workspace) -> tuple[int, int]:
    """List the unknowns, and how each one's net inflow changes with the others. Return the two counts."""
    region = state.region[0]
    size = 0
    for position in range(region.stock_count):
        stock = state.stocks[state.region_stocks[position]]
        stock.row = NONE
        if stock.is_read and stock.active_side == 0:
            stock.row, work.unknowns[size], work.skyline.first[size] = size, state.region_stocks[position], size
            size += 1
    count = 0 * size  # Written as a number, it would have a helper compiled twice.
    for number in range(region.cluster_count):
        cluster = state.clusters[number]
        for position in range(cluster.first_flow, cluster.end_flow):
            flow = state.flows[state.region_flows[position]]
            flow.rounding = 0.0
            for at in range(flow.first_link, flow.end_link):
                link = state.links[state.flow_links[at]]
                if not link.reads or state.stocks[link.stock].row == NONE:
                    continue
                slope = _slope_of_limit(state, flow, link.stock)
                flow.rounding += 2e-14 * abs(slope) * state.stocks[link.stock].level
                if flow.constraint == NONE:
                    for other in range(cluster.first_flow, cluster.end_flow):
                        state.flows[state.region_flows[other]].value = 0.0
                    flow.value = slope
                    solve_flows(state, cluster)
                    count = _add_column(state, work, cluster, state.stocks[link.stock].row, count)
    return size, count


@inline
def trial_limit(state: State, flow: Flow) -> float:
    """Return a flow's limit at the trial levels, for each unit of its smooth signal."""
    if flow.coefficient >= UNLIMITED:
        return flow.limit
    return gain(flow) * state.stocks[flow.driver].trial_level if flow.driver >= 0 else gain(flow)


@inline
def _slope_of_limit(state: State, flow: Flow, index: int) -> float:
    """Return the derivative of a flow's limit by a level: a finite difference, if its signal is smooth."""
    if not flow.smooth:
        return gain(flow)
    stock, steepest = state.stocks[index], 0.0
    for offset in (1e-11, -1e-11):  # At the foot of a ramp, the side that is not flat is the one that matters.
        stock.trial_level = stock.level + offset * max(1.0, stock.level)
        limit = trial_limit(state, flow) * smooth_signal(state, flow, state.region[0].now)
        slope = (limit - flow.limit) / (stock.trial_level - stock.level)
        steepest = slope if abs(slope) > abs(steepest) else steepest
    stock.trial_level = stock.level
    return steepest


@inline
def _add_column(state: State, work: Workspace, cluster: Cluster, column: int, count: int) -> int:
    """Record the entries that the cluster's ``value``s give, as derivatives by one unknown. Return the count."""
    for position in range(cluster.first_flow, cluster.end_flow):
        flow = state.flows[state.region_flows[position]]
        for at in range(flow.first_link, flow.end_link):
            link = state.links[state.flow_links[at]]
            row, slope = state.stocks[link.stock].row, link.amount * flow.value
            if row != NONE and slope != 0.0 and count < len(work.entries):
                entry = work.entries[count]
                entry.row, entry.column, entry.slope = row, column, slope
                work.skyline.first[max(row, column)] = min(work.skyline.first[max(row, column)], row, column)
                count += 1
    return count


@routine
def factorise_shifted(work: Workspace, matrix: int, shift: complex, size: int, count: int) -> None:
    """Factorise ``shift`` times the identity, less the Jacobian. Matrix 0 comes first, and clears the rest."""
    skyline = work.skyline
    if matrix == 0:
        lay_out(skyline, size)
    for row in range(size):
        skyline.cells[matrix, skyline.diagonal[row]] = shift
    for index in range(count):
        entry = work.entries[index]
        if min(entry.row, entry.column) >= skyline.first[max(entry.row, entry.column)]:
            skyline.cells[matrix, cell(skyline, entry.row, entry.column)] -= entry.slope
    factorise(skyline, matrix, size)
