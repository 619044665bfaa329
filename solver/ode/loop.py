"""The event loop."""

import math

from solver.kernels.by_reference import by_reference
from solver.kernels.event_list import earliest
from solver.kernels.jit import inline, kernel
from solver.kernels.tape import UNDEFINED
from solver.ode.guards import set_due, watch
from solver.ode.patch import gather
from solver.ode.records import DEGREE, Net
from solver.ode.rush import rush
from solver.ode.taylor import expand

ARRIVED, PAUSED, IMPLICIT, ENDLESS, OVERFLOW, TANGLED = range(6)
_IMPLICIT_COST = 8.0  # Of an implicit step, in explicit ones.


@kernel
def run_to(state: Net, to: float) -> int:
    """Take every event up to ``to``, or pause when the patch's ``budget`` of pumps is spent.

    After IMPLICIT, call ``collocate`` and then this again. It is a kernel of its own, so that the many runs
    that never need it do not wait for it to compile. After ENDLESS the patch holds the pumps at fault, and
    after OVERFLOW or TANGLED its ``fault`` is one of them.
    """
    net = by_reference(state)
    patch = net.patch[0]
    if patch.stamp == 0:
        _wake(net)
    while patch.unfinished or earliest(net.event_list)[0] <= to:
        if not patch.unfinished:
            if patch.budget <= 0.0 or net.tape[UNDEFINED] != 0.0:
                return PAUSED
            gather(net, earliest(net.event_list)[0])
            patch.budget -= patch.pumps + 1
            if patch.tangled:
                return TANGLED
            if patch.rushing:
                patch.rushes += 1
                if patch.rushes > 1000 + 20 * len(net.places) or not rush(net):
                    return ENDLESS
                continue
            patch.rushes, patch.collocated = 0, False
            if patch.smooth or patch.implicit:
                patch.budget -= 2.0 * _IMPLICIT_COST * (patch.pumps + 2)
                patch.unfinished = True
                return IMPLICIT
        patch.unfinished = False
        if not patch.collocated:
            expand(net)
            # A vain try is paid for by explicit steps before the next, so tries at most double the cost.
            patch.credit = min(patch.credit + patch.pumps * (-_IMPLICIT_COST if patch.implicit else 1.0), 0.0)
        if _overflowed(net):
            return OVERFLOW
        watch(net)
    return ARRIVED


@inline
def _wake(net: Net) -> None:
    """Make everything that has a link due, to start a run or to go on after a change."""
    for index in range(len(net.places)):
        if net.places[index].first < net.places[index].last:
            set_due(net, net.places[index], index, net.patch[0].now)
    for index in range(len(net.pumps)):
        if net.pumps[index].first < net.pumps[index].last:
            set_due(net, net.pumps[index], len(net.places) + index, net.patch[0].now)


@inline
def _overflowed(net: Net) -> bool:
    patch = net.patch[0]
    for position in range(patch.pumps):
        pump = net.pumps[net.patch_pumps[position]]
        stalled = pump.smooth and patch.forced > 1000  # The steps have shrunk to nothing, as at a pole.
        if stalled or not abs(pump.curve[0]) + abs(pump.curve[DEGREE - 1]) < math.inf:
            patch.fault = pump.boss
            return True
    return False
