"""The stationary distribution of a Markov-modulated fluid queue, by the doubling method and GTH elimination.

A Markov chain sets the rate at which a store's level drifts. The spectral solution is a sum of exponentials of the
level, which overflow in a large store and cancel when a drift is near 0. Here a thin layer of the store is solved
by a Taylor series, and doubled until it is as deep as the store. Past the series, every step only adds, multiplies
and divides positive numbers, so no digits are lost.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.engine.progress import Progress

Mask = NDArray[np.bool_]

_THIN, _TERMS = 0.125, 14  # The series is exact to rounding in a layer that is crossed in this many jumps.
_NEVER = 1e-100  # A probability that counts as none.


class Stationary(NamedTuple):
    """For each state, the probabilities that the store is empty and that it is full; and its mean level."""

    empty: Floats
    full: Floats
    mean_level: float


class _Layer(NamedTuple):
    """A rising state enters a layer at the bottom and leaves at the top, and a falling one the other way.

    For each state of entry, ``exits`` has the probability of each state of exit, and ``costs`` the mean time inside
    and the mean integral of the height above the bottom.
    """

    depth: float
    exits: Floats
    costs: Floats


def solve_queue(rates: Floats, drifts: Floats, room: float, progress: Progress) -> Stationary:
    """Solve an irreducible chain in which some state drifts. With endless room, the level must tend to fall."""
    count, moving = len(drifts), np.flatnonzero(drifts)
    order = np.concatenate([moving, np.flatnonzero(drifts == 0)])
    jumps, times = _censor(rates[np.ix_(order, order)], np.ones((count, 1)), len(moving))
    rising = drifts[moving] > 0
    layer = _thin_layer(jumps, times[:, 0], drifts[moving], room)
    while layer.depth < room and (room < math.inf or layer.exits[np.ix_(rising, rising)].any()):
        progress.check()
        layer = _doubled(layer, rising)

    # A chain of the states at the bottom and then at the top. Those that drift away from there cross the store.
    chain = np.block([[rates, 0.0 * rates], [0.0 * rates, rates]])
    costs = np.repeat([[1.0, 0.0], [1.0, layer.depth]], count, axis=0)
    entries, exits = moving + count * ~rising, moving + count * rising
    chain[entries] = 0.0
    chain[np.ix_(entries, exits)], costs[entries] = layer.exits, layer.costs
    visits = gth(chain, closed_classes(chain)[0])
    visits /= visits @ costs[:, 0]
    mean_level = float(visits @ costs[:, 1])
    visits[entries] = 0.0
    return Stationary(visits[:count], visits[count:] * (room < math.inf), mean_level)


def closed_classes(rates: Floats) -> list[Mask]:
    """Return the sets of states in which the chain may end up, from its first state."""
    reach = (rates > 0) | np.eye(len(rates), dtype=bool)
    for state in range(len(rates)):
        reach[reach[:, state]] |= reach[state]
    closed = reach[0] & (reach <= reach.T).all(axis=1)
    return list(np.unique(reach[closed], axis=0))


def gth(rates: Floats, closed: Mask) -> Floats:
    """Return the stationary distribution on a closed class, by the method of Grassmann, Taksar and Heyman."""
    inside = rates[np.ix_(closed, closed)]
    _censor(inside, np.zeros((len(inside), 0)), 1)
    weights = np.ones(len(inside))
    for state in range(1, len(inside)):
        weights[state] = weights[:state] @ inside[:state, state]
    probabilities = np.zeros(len(rates))
    probabilities[closed] = weights / weights.sum()
    return probabilities


def _censor(rates: Floats, costs: Floats, kept: int) -> tuple[Floats, Floats]:
    """Censor a chain to its first states, and charge each with the costs of its excursions through the others.

    It works in place. Above each eliminated state it leaves the time spent there for a unit in each earlier one.
    """
    for state in range(len(rates) - 1, kept - 1, -1):
        rates[:state, state] /= rates[state, :state].sum()
        rates[:state, :state] += np.outer(rates[:state, state], rates[state, :state])
        costs[:state] += np.outer(rates[:state, state], costs[state])
    return rates[:kept, :kept], costs[:kept]


def _thin_layer(jumps: Floats, times: Floats, drifts: Floats, room: float) -> _Layer:
    """Solve drift × u′ + Q u + cost = 0 across a layer whose depth is the room halved often enough."""
    count, up, down = len(drifts), drifts > 0, drifts < 0
    jumps = jumps * (1.0 - np.eye(count))
    jumps_per_depth = 2.0 * float(np.max(jumps.sum(axis=1) / abs(drifts)))
    depth = room if room < math.inf else 1.0
    while depth * jumps_per_depth > _THIN:
        depth /= 2.0
    slope = np.zeros((count + 3, count + 3))  # Of u; of the 1 that costs time; of the height and the 1 that raises it.
    slope[:count, :count] = (np.diag(jumps.sum(axis=1)) - jumps) / drifts[:, None]
    slope[:count, count] = slope[:count, count + 1] = -times / drifts
    slope[count + 1, count + 2] = 1.0
    across = np.eye(count + 3)
    for term in range(_TERMS, 0, -1):
        across = np.eye(count + 3) + slope @ across * (depth / term)

    # A column for each state of exit and each cost. What is known is u where the states leave.
    carried, forced = across[:count, :count], np.hstack([np.zeros((count, count)), across[:count, [count, count + 2]]])
    known = np.eye(count, count + 2)
    bottom = known * down[:, None]
    bottom[up] = np.linalg.solve(carried[np.ix_(up, up)], (known - carried @ bottom - forced)[up])
    entering = np.maximum(np.where(up[:, None], bottom, carried @ bottom + forced), 0.0)
    return _Layer(depth, entering[:, :count], entering[:, count:])


def _doubled(layer: _Layer, rising: Mask) -> _Layer:
    """Stack two copies of a layer, and censor the crossings of the boundary between them."""
    upper = np.concatenate([~rising, rising])  # Which half each state enters: from outside, then from that boundary.
    exits, costs = np.tile(layer.exits, (2, 1)), np.tile(layer.costs, (2, 1))
    costs[upper, 1] += layer.depth * costs[upper, 0]
    outward = upper[:, None] == rising
    exits, costs = _censor(np.hstack([exits * outward, exits * ~outward]), costs, len(rising))
    exits[exits < _NEVER] = 0.0
    return _Layer(2.0 * layer.depth, exits / exits.sum(axis=1, keepdims=True), costs)
