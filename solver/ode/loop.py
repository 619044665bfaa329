"""The event loop."""

import math

from solver.kernels.agenda import earliest
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.tape import UNDEFINED
from solver.ode.collocation import collocate
from solver.ode.guards import set_due, watch
from solver.ode.jacobian import Workspace
from solver.ode.patch import RUSH, gather
from solver.ode.records import DEGREE, GIVERS, NONE, TAKERS, Net
from solver.ode.taylor import expand

ARRIVED, PAUSED, ENDLESS, OVERFLOW = range(4)
_IMPLICIT_COST = 8.0  # Of an implicit step, in explicit ones.


@kernel
def run_to(net: Net, work: Workspace, to: float, budget: float) -> int:
    """Take every event up to ``to``, or pause once about ``budget`` pumps have been worked out.

    After ENDLESS the patch holds the pumps at fault, and after OVERFLOW its ``fault`` is one.
    """
    patch = net.patch[0]
    while earliest(net.agenda)[0] <= to:
        if budget <= 0.0 or net.tape[UNDEFINED] != 0.0:
            return PAUSED
        gather(net, earliest(net.agenda)[0])
        budget -= patch.pumps + 1
        if patch.rushing:
            patch.rushes += 1
            if patch.rushes > 1000 + 20 * len(net.places) or not _rush(net):
                return ENDLESS
            continue
        patch.rushes = 0
        stepped = False
        if patch.smooth or patch.implicit:
            stepped = collocate(net, work)
            budget -= 2.0 * _IMPLICIT_COST * patch.pumps
        if stepped:
            patch.credit = min(patch.credit, 0.0)
        else:
            expand(net)
            # A vain try is paid for by explicit steps before the next, so tries at most double the cost.
            patch.credit = min(patch.credit + patch.pumps * (-_IMPLICIT_COST if patch.implicit else 1.0), 0.0)
        if _overflowed(net):
            return OVERFLOW
        watch(net)
    return ARRIVED


@inline
def _overflowed(net: Net) -> bool:
    patch = net.patch[0]
    for position in range(patch.pumps):
        pump = net.pumps[net.patch_pumps[position]]
        if not abs(pump.curve[0]) + abs(pump.curve[DEGREE - 1]) < math.inf:
            patch.fault = pump.boss
            return True
    return False


@routine
def _rush(net: Net) -> bool:
    """Let the pumps that nothing holds back run, in no time, until some place reaches a bound.

    This is how machines take up the parts that wait at the start. Return False if none ever would.
    """
    patch = net.patch[0]
    moment, first = math.inf, NONE
    for position in range(patch.places):
        place = net.places[net.patch_places[position]]
        rise = gross = 0.0
        for index in range(place.first, place.last):
            link = net.links[index]
            pump = net.pumps[link.pump]
            if pump.seen == patch.stamp and pump.flow > RUSH:
                rise += link.amount * pump.flow
                gross += abs(link.amount) * pump.flow
        place.trial = rise if place.side == 0 and abs(rise) > 1e-12 * gross else 0.0
        if place.trial != 0.0:
            to_top = place.outside == GIVERS or (rise > 0.0 and place.outside != TAKERS)
            place.target = place.capacity if to_top else 0.0
            if (place.target - place.level) / rise < moment:
                moment, first = (place.target - place.level) / rise, net.patch_places[position]
    if first == NONE:
        return False
    for position in range(patch.places):
        index = net.patch_places[position]
        place = net.places[index]
        place.level = place.target if index == first else place.level + place.trial * moment
        set_due(net, place, index, patch.now)
    for position in range(patch.pumps):
        index = net.patch_pumps[position]
        pump = net.pumps[index]
        if pump.flow > RUSH:
            pump.total += pump.flow * moment
        set_due(net, pump, len(net.places) + index, patch.now)
    return True


@kernel
def wake_all(net: Net, now: float) -> None:
    """Make everything that has a link due, to start a run or to go on after a change."""
    for index in range(len(net.places)):
        place = net.places[index]
        place.curve[0] = place.level
        if place.first < place.last:
            set_due(net, place, index, now)
    for index in range(len(net.pumps)):
        if net.pumps[index].first < net.pumps[index].last:
            set_due(net, net.pumps[index], len(net.places) + index, now)
