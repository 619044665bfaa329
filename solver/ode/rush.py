"""Moves that take no time, such as machines taking up the parts that wait at the start."""

import math

from solver.kernels.jit import inline, routine
from solver.ode.guards import set_due
from solver.ode.patch import RUSH
from solver.ode.records import GIVERS, TAKERS, Net, Record


@routine
def rush(net: Net) -> bool:
    """Run each group of pumps that nothing holds back until one of its places reaches a bound.

    The whole patch is then due again, at the same time. Return False if no group would ever stop.
    """
    patch = net.patch[0]
    for position in range(patch.pumps):
        net.pumps[net.patch_pumps[position]].moment = math.inf
    for position in range(patch.places):
        _aim(net, net.places[net.patch_places[position]])
    spreading = True
    while spreading:  # Pumps that share a place must run for the same moment.
        spreading = False
        for position in range(patch.places):
            place = net.places[net.patch_places[position]]
            for link in range(place.first, place.last):
                pump = net.pumps[net.links[link].pump]
                if _is_rushing(net, pump) and net.links[link].amount != 0.0 and pump.moment != place.moment:
                    pump.moment = place.moment = min(pump.moment, place.moment)
                    spreading = True

    moved = False
    for position in range(patch.places):
        index = net.patch_places[position]
        place = net.places[index]
        if place.rise != 0.0 and place.moment < math.inf:
            arrives = place.moment == (place.trial - place.level) / place.rise
            place.level, moved = place.trial if arrives else place.level + place.rise * place.moment, True
        set_due(net, place, index, patch.now)
    for position in range(patch.pumps):
        index = net.patch_pumps[position]
        pump = net.pumps[index]
        if pump.moment < math.inf:
            pump.total += pump.flow * pump.moment
        set_due(net, pump, len(net.places) + index, patch.now)
    return moved


@inline
def _is_rushing(net: Net, pump: Record) -> bool:
    return pump.seen == net.patch[0].stamp and pump.flow > RUSH


@inline
def _aim(net: Net, place: Record) -> None:
    """Set how fast a place rises, the bound that it heads for as its ``trial``, and the moment that it needs."""
    rise = gross = 0.0
    for link in range(place.first, place.last):
        pump = net.pumps[net.links[link].pump]
        if _is_rushing(net, pump):
            rise += net.links[link].amount * pump.flow
            gross += abs(net.links[link].amount) * pump.flow
    place.rise, place.moment = 0.0, math.inf
    if place.side == 0 and abs(rise) > 1e-12 * gross:
        to_top = place.outside == GIVERS or (rise > 0.0 and place.outside != TAKERS)
        place.rise, place.trial = rise, place.capacity if to_top else 0.0
        place.moment = (place.trial - place.level) / rise
