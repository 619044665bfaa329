"""The event loop: take the next event, update the region around it, and find that region's next events."""

import math

from solver.kernels.by_reference import by_reference
from solver.kernels.event_list import earliest
from solver.kernels.jit import inline, kernel
from solver.kernels.tape import UNDEFINED
from solver.ode.constraints.instant_transfers import transfer_instantly
from solver.ode.event_detection import detect_events, set_due
from solver.ode.integrators.taylor import taylor_step
from solver.ode.records import DEGREE, State
from solver.ode.region import gather_region

# The outcomes of ``run_to``.
ARRIVED = 0
PAUSED = 1  # The budget is spent, or a formula has no value.
IMPLICIT = 2  # The region is waiting for an implicit step.
INSTANT_LOOP = 3  # Instant transfers would go on for ever.
OVERFLOW = 4  # A flow grows without bound.
NO_ACTIVE_SET = 5  # No flows were found that satisfy a cluster's constraints.

_IMPLICIT_COST = 8.0  # Of an implicit step, in explicit ones.


@kernel
def run_to(by_value: State, to: float) -> int:
    """Take every event up to ``to``, or pause when the region's ``budget`` is spent. Return the outcome.

    After IMPLICIT, call ``radau_step`` and then this again. It is a kernel of its own, so that the many runs that
    never need it do not wait for it to compile. After INSTANT_LOOP the region holds the flows at fault, and after
    OVERFLOW or NO_ACTIVE_SET its ``fault`` is one of them.
    """
    state = by_reference(by_value)
    region = state.region[0]
    if region.stamp == 0:
        _schedule_all(state)
    while region.unfinished or earliest(state.event_list)[0] <= to:
        if not region.unfinished:
            if region.budget <= 0.0 or state.tape[UNDEFINED] != 0.0:
                return PAUSED
            gather_region(state, earliest(state.event_list)[0])
            region.budget -= region.flow_count + 1
            if region.no_active_set:
                return NO_ACTIVE_SET
            if region.has_instant_flow:
                region.transfers += 1
                if region.transfers > 1000 + 20 * len(state.stocks) or not transfer_instantly(state):
                    return INSTANT_LOOP
                continue
            region.transfers, region.collocated = 0, False
            if region.smooth or region.implicit:
                region.budget -= 2.0 * _IMPLICIT_COST * (region.flow_count + 2)
                region.unfinished = True
                return IMPLICIT
        region.unfinished = False
        if not region.collocated:
            taylor_step(state)
            # A vain try is paid for by explicit steps before the next, so tries at most double the cost.
            region.credit = min(region.credit + region.flow_count * (-_IMPLICIT_COST if region.implicit else 1.0), 0.0)
        if _overflowed(state):
            return OVERFLOW
        detect_events(state)
    return ARRIVED


@inline
def _schedule_all(state: State) -> None:
    """Make everything that has a link due, to start a run or to go on after a change."""
    for index in range(len(state.stocks)):
        if state.stocks[index].first_link < state.stocks[index].end_link:
            set_due(state, state.stocks[index], index, state.region[0].now)
    for index in range(len(state.flows)):
        if state.flows[index].first_link < state.flows[index].end_link:
            set_due(state, state.flows[index], len(state.stocks) + index, state.region[0].now)


@inline
def _overflowed(state: State) -> bool:
    """Say whether a flow of the region has grown without bound, and if so make it the ``fault``."""
    region = state.region[0]
    for position in range(region.flow_count):
        flow = state.flows[state.region_flows[position]]
        stalled = flow.smooth and region.tiny_steps > 1000  # The steps have shrunk to nothing, as at a pole.
        if stalled or not abs(flow.curve[0]) + abs(flow.curve[DEGREE - 1]) < math.inf:
            region.fault = flow.leader
            return True
    return False
