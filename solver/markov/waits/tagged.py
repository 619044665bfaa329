"""The chain of a tagged part in a queue, and its time to absorption by uniformization.

A tagged state is a state of the line, and how many of the queue's parts are behind the tagged one: only those that
came with it, as later arrivals are left out. The chain ends when the part is served or gives up.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.kernels.jit import kernel
from solver.markov.chain import Chain
from solver.markov.records import Ints
from solver.markov.transient.uniformization import poisson

SERVED, GAVE_UP = 0, 1  # The absorbing states. Tagged state 2 + behind * size + s follows them.
_MOST_JUMPS = 200_000


class Jumps(NamedTuple):
    """A uniformized tagged chain, in compressed sparse rows."""

    rate: float
    first: Ints
    target: Ints
    probability: Floats
    stay: Floats


class Passage(NamedTuple):
    """How much has been absorbed after each jump, with a column for each absorbing state, and what is left at the end.

    It is ``complete`` if nothing is left.
    """

    absorbed: Floats
    left: Floats
    complete: bool
    operations: int


class TaggedChain:
    """``waiting`` is the queue's length in each state, and ``gives_up`` marks the kinds of transition by patience.

    Fewer than ``depth`` parts are behind the tagged one.
    """

    def __init__(self, chain: Chain, waiting: Ints, gives_up: NDArray[np.bool_], depth: int) -> None:
        self.chain, self.waiting, self.depth, self.size = chain, waiting, depth, 2 + depth * chain.size
        moves, origin = chain.transitions, chain.origin
        length, change, leaves = waiting[origin], waiting[moves.target] - waiting[origin], gives_up[moves.kind]
        edges, arrivals = [], []
        for behind in range(depth):
            here, there = self.number(origin, behind), self.number(moves.target, behind)
            inside = (length > behind) & (change <= 0) & (origin != moves.target)
            usual, lost = np.flatnonzero(inside & ~leaves), np.flatnonzero(inside & leaves)
            onward = np.where(waiting[moves.target[usual]] > behind, there[usual], SERVED)
            edges.append((usual, here[usual], onward, np.ones(len(usual))))
            for ends, count in (
                (np.full(len(lost), GAVE_UP), 1),
                (there[lost], length[lost] - 1 - behind),
                (there[lost] - chain.size, behind),
            ):
                edges.append((lost, here[lost], ends, count / length[lost]))
            joining = np.flatnonzero(change > behind)
            arrivals.append((joining, there[joining]))
        move, source, target, share = map(np.concatenate, zip(*edges, strict=True))
        order = np.flatnonzero(share > 0)[np.argsort(source[share > 0], kind="stable")]
        self._source, self._target = source[order], target[order].astype(np.int32)
        self._weight, self._factor = (moves.weight[move] * share)[order], moves.kind_factor[moves.kind[move]][order]
        self.factors_used = np.unique(self._factor)
        move, self._entered = map(np.concatenate, zip(*arrivals, strict=True))
        self._arrival_origin, self._arrival_weight = origin[move], moves.weight[move]
        self._arrival_factors, self._arrival_row = np.unique(moves.kind_factor[moves.kind[move]], return_inverse=True)

    def number(self, states: NDArray[np.integer], behind: int) -> NDArray[np.int64]:
        """Return the tagged states of these states of the line."""
        return 2 + behind * self.chain.size + states.astype(np.int64)

    def arrivals(self, factors: Floats, weights: Floats, distributions: Floats) -> Floats:
        """Return the parts that join the queue, by tagged state, from a quadrature rule with a row for each node."""
        exposure = np.zeros((len(self._arrival_factors), self.chain.size))
        exposure[:, : distributions.shape[1]] = (factors[:, self._arrival_factors].T * weights) @ distributions
        flows = exposure[self._arrival_row, self._arrival_origin] * self._arrival_weight
        return np.bincount(self._entered, flows, self.size).astype(float)

    def everyone(self, p: Floats) -> Floats:
        """Return all the parts that wait under a distribution, by tagged state."""
        p = np.pad(p, (0, self.chain.size - len(p)))
        return np.concatenate(([0.0, 0.0], *(p * (self.waiting > behind) for behind in range(self.depth))))

    def jumps(self, factors: Floats) -> Jumps:
        """Uniformize the chain at these factors."""
        rates = self._weight * factors[self._factor]
        leaving = np.bincount(self._source, rates, self.size)
        rate = max(float(leaving.max()), 1e-200)
        first = np.searchsorted(self._source, np.arange(self.size + 1)).astype(np.int32)
        return Jumps(rate, first, self._target, rates / rate, 1.0 - leaving / rate)


def follow(jumps: Jumps, parts: Floats, span: float, negligible: float, most_operations: float) -> Passage | None:
    """Follow parts for a time, or until a ``negligible`` number are left. Return None if that is too much work."""
    mean = jumps.rate * span
    is_long = mean > _MOST_JUMPS / 2
    weights = np.zeros(_MOST_JUMPS if is_long else int(mean + 10 * math.sqrt(mean)) + 25)
    absorbed, left = np.empty((len(weights), 2)), np.zeros(len(parts))
    count, operations, complete = _follow(
        jumps, parts, math.inf if is_long else mean, negligible, most_operations, weights, absorbed, left
    )
    if operations > most_operations or (is_long and not complete):
        return None
    return Passage(absorbed[:count].copy(), left, bool(np.abs(left).sum() <= negligible), operations)


@kernel
def _follow(
    jumps: Jumps, parts: Floats, mean: float, negligible: float, most_operations: float, weights: Floats,
    absorbed: Floats, left: Floats,
) -> tuple[int, int, bool]:  # fmt: skip
    """The parts are in few of the states at a time, so only those are listed and visited."""
    last = poisson(mean, weights)[1] if mean < math.inf else len(weights)
    now, after, seen = np.zeros(len(parts)), np.zeros(len(parts)), np.zeros(len(parts), np.int32)
    listed, following, count = np.empty(len(parts), np.int32), np.empty(len(parts), np.int32), 0
    for state in range(2, len(parts)):
        if parts[state] != 0.0:
            now[state], listed[count], count = parts[state], state, count + 1
    after[SERVED], operations = parts[SERVED], len(parts) // 4
    for jump in range(last):
        absorbed[jump, SERVED], absorbed[jump, GAVE_UP] = after[SERVED], after[GAVE_UP]
        found, remaining, seen[SERVED], seen[GAVE_UP] = 0, 0.0, jump + 1, jump + 1
        for state in listed[:count]:
            amount, now[state] = now[state], 0.0
            if abs(amount) < 1e-4 * negligible:
                continue
            remaining += abs(amount)
            left[state] += weights[jump] * amount
            for edge in range(jumps.first[state] - 1, jumps.first[state + 1]):  # The first stands for staying.
                stays = edge < jumps.first[state]
                target = state if stays else jumps.target[edge]
                after[target] += amount * (jumps.stay[state] if stays else jumps.probability[edge])
                if seen[target] <= jump:
                    seen[target], following[found], found = jump + 1, target, found + 1
            operations += 2 + jumps.first[state + 1] - jumps.first[state]
        if remaining <= negligible or operations > most_operations:
            return jump + 1, operations, True
        for place in range(found):
            listed[place] = state = following[place]
            now[state], after[state] = after[state], 0.0
        count = found
    return last, operations, False
