"""The explicit step. While the binders hold, the equations are linear, and their Taylor series is cheap."""

import math

from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.clocks import gain
from solver.ode.cuts import spread
from solver.ode.records import DEGREE, INSTANT, NONE, Net, Record


@routine
def expand(net: Net) -> None:
    """Set the patch's curves, one power of time after another, and how long each holds."""
    patch = net.patch[0]
    for position in range(patch.places):
        place = net.places[net.patch_places[position]]
        place.curve[0] = place.level
    for power in range(DEGREE):
        for number in range(patch.clusters):
            cluster = net.clusters[number]
            if power <= 1 or cluster.drivers > 1:
                _spread_term(net, cluster, power)
            # With one driver, which is the usual case, the flows for a unit of it serve for every later term.
            term = net.places[cluster.driver].curve[power] if power > 0 and cluster.drivers == 1 else 1.0
            for position in range(cluster.first_pump, cluster.last_pump):
                pump = net.pumps[net.patch_pumps[position]]
                pump.curve[power] = pump.flow * term
        for position in range(patch.places):
            place = net.places[net.patch_places[position]]
            place.curve[power + 1] = net_inflow(net, place, power) * (1.0 / (power + 1))

    for position in range(patch.places):
        place = net.places[net.patch_places[position]]
        place.expiry = math.inf
        # A flow leaves out the last term of its driver, and that is the only error there is.
        if place.read and place.curve[DEGREE] != 0.0:
            allowed = tolerances.LEVEL * place.level + place.noise
            place.expiry = patch.now + (allowed / abs(place.curve[DEGREE])) ** (1.0 / DEGREE)
    for number in range(patch.clusters):
        cluster = net.clusters[number]
        expiry = patch.horizon
        for position in range(cluster.first_pump, cluster.last_pump):
            pump = net.pumps[net.patch_pumps[position]]
            expiry = min(expiry, pump.alarm)
            if pump.driver >= 0:
                expiry = min(expiry, net.places[pump.driver].expiry)
        for position in range(cluster.first_pump, cluster.last_pump):
            pump = net.pumps[net.patch_pumps[position]]
            pump.expiry, pump.stride = expiry, 0.0


@inline
def _spread_term(net: Net, cluster: Record, power: int) -> None:
    per_unit = power > 0 and cluster.drivers == 1
    cluster.drivers = 0
    for position in range(cluster.first_pump, cluster.last_pump):
        pump = net.pumps[net.patch_pumps[position]]
        pump.flow = limit_term(net, pump, power) if pump.binder == NONE else 0.0
        if pump.binder == NONE and pump.driver >= 0 and pump.rate < INSTANT:
            cluster.driver, cluster.drivers = pump.driver, cluster.drivers + 1
            if per_unit:
                pump.flow = gain(pump)
    spread(net, cluster)


@inline
def limit_term(net: Net, pump: Record, power: int) -> float:
    """Return a term of the limit of a pump that has no smooth signal."""
    if pump.driver >= 0 and pump.rate < INSTANT:
        return gain(pump) * net.places[pump.driver].curve[power]
    return pump.limit if power == 0 else 0.0


@inline
def net_inflow(net: Net, place: Record, term: int) -> float:
    total = 0.0
    if place.side == 0:
        for index in range(place.first, place.last):
            link = net.links[index]
            total += link.amount * net.pumps[link.pump].curve[term]
    return total
