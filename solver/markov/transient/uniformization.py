"""Uniformization (Jensen's method): the forward equations under constant rates.

Let jumps come as a Poisson process whose rate is at least that of leaving any state. Then p(t) is the sum over k of
the probability of k jumps times the distribution after k jumps. Nothing is subtracted, and the only error is
rounding. Keeping the outputs after each jump lets a piece be read anywhere for the price of one weighted sum.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.kernels.jit import kernel, routine
from solver.markov.chain import Chain, Rewards, Transitions, measure
from solver.markov.effort import SECONDS_PER_OPERATION
from solver.markov.transient.pieces import ConstantPiece, Piece

_SLICE = 5_000_000
_SPARSE_READS, _MANY_TERMS = 4, 2000
_MOST_KEPT = 10_000_000  # Jumps times outputs.


class JumpChain(NamedTuple):
    """The uniformized chain: the ``rate`` of jumps, and at each the probability of each transition and of staying."""

    rate: float
    probability: Floats
    stay: Floats


def uniformize(chain: Chain, factors: Floats) -> JumpChain:
    """Return the uniformized chain, at the largest rate at which any state is left."""
    rates = chain.rates(factors)
    leaving = np.bincount(chain.origin, rates, chain.size)
    rate = max(float(leaving.max()), 1e-200)
    return JumpChain(rate, rates / rate, 1.0 - leaving / rate)


def piece_length(chain: Chain, jumps: JumpChain, until: float) -> float:
    """Choose a piece's length. Long ones waste fewer jumps on the Poisson tail, and short ones are quicker to read."""
    wanted = min(max(128.0, jumps.rate * until / 200), max(48.0, 1e7 / chain.work), 20_000.0)
    return min(wanted, max(2.0, _MOST_KEPT / chain.outputs / 2)) / jumps.rate


class Uniformized(Piece):
    """A piece that is solved by uniformization."""

    def __init__(
        self,
        before: Piece,
        chain: Chain,
        factors: Floats,
        jumps: JumpChain,
        end: float,
        progress: Progress,
        dense: bool,
        is_brief: bool,
    ) -> None:
        """Go on from the end of ``before``. ``dense`` says that the piece will be read before its end.

        One that ``is_brief`` beside the run is read only a few times. If it has many rewards, each is then a sweep.
        """
        self.chain, self.start, self.end = chain, before.end, end
        self._factors, self._jumps, self._progress = factors, jumps, progress
        self._first, self._earlier = before.p, before.totals
        self._mean = jumps.rate * (end - self.start)
        self._weights = np.empty(int(self._mean + 10 * math.sqrt(self._mean)) + 25)
        self._kept: Floats | None = None
        self._sparse_reads = _SPARSE_READS * (is_brief and len(chain.rewards.output) > max(_MANY_TERMS, chain.work))
        self.p, self.typical = self._sweep(end, dense and not self._sparse_reads)
        self.totals = before.totals + (end - self.start) * chain.accumulated * self._measured(self.typical)
        self.seconds = 1e-4 + len(self._weights) * chain.work * SECONDS_PER_OPERATION

    def outputs(self, time: float) -> Floats:
        if time == self.end:
            return ConstantPiece(self.chain, self._factors, time, time, self.p, self.totals).outputs(time)
        if self._kept is None and self._sparse_reads:
            self._sparse_reads -= 1
            p, mean = self._sweep(time, dense=False)
            totals = self._earlier + (time - self.start) * self.chain.accumulated * self._measured(mean)
            return ConstantPiece(self.chain, self._factors, time, time, p, totals).outputs(time)
        if self._kept is None:
            self._sweep(self.end, dense=True)
        assert self._kept is not None
        outputs = np.zeros(self.chain.outputs)
        _poisson_sum(self._kept, self._jumps.rate * (time - self.start), self._weights, outputs)
        return outputs

    def distribution(self, time: float) -> Floats:
        return self.p if time == self.end else self._sweep(time, dense=False)[0]

    def distributions(self, times: Floats) -> Floats:
        """One sweep keeps the distribution after each jump, as the outputs of a chain with no other rewards."""
        chain, count, none = self.chain, len(self._weights), np.empty(0, np.int32)
        rewards = Rewards(np.empty((chain.size, 0), np.int32), none, none, none, np.empty(0), 0, chain.size)
        work, kept, found = np.zeros((4, chain.size)), np.empty((count, chain.size)), np.zeros((len(times), chain.size))
        work[0], cells, unused = self._first, np.empty(chain.rewards.cells), np.zeros(count)
        _multiply(chain.transitions, rewards, self._factors, self._jumps, unused, unused, 0, count, work, cells, kept)
        for time, row in zip(times.tolist(), found, strict=True):
            _poisson_sum(kept, self._jumps.rate * (time - self.start), self._weights, row)
        return found

    def quadrature(self, start: float, end: float) -> tuple[Floats, Floats, Floats]:
        """The rates are constant, so the mean distributions until the two times give the integral."""
        limits = [(sign, time) for sign, time in ((1, end), (-1, start)) if time > self.start]
        means = [self.typical if time == self.end else self._sweep(time, dense=False)[1] for _, time in limits]
        return (
            np.full(len(limits), start),
            np.array([sign * (time - self.start) for sign, time in limits]),
            np.array(means),
        )

    def forget(self) -> None:
        self._kept = None

    def _measured(self, p: Floats) -> Floats:
        return self.chain.measure(p, self._factors)[: len(self._earlier)]

    def _sweep(self, time: float, dense: bool) -> tuple[Floats, Floats]:
        """Return the distribution at ``time``, and its mean from the start until then."""
        chain, weights = self.chain, np.zeros(len(self._weights))
        count = _poisson_count(self._jumps.rate * (time - self.start), weights)
        sojourns = np.append(np.cumsum(weights[:0:-1])[::-1], 0.0)  # The probability of more than k jumps.
        sojourns[0] = max(sojourns[0], 1e-300)
        sojourns /= sojourns.sum()
        work, kept = np.zeros((4, chain.size)), np.empty((count * dense, chain.outputs))
        work[0] = self._first
        cells, step = np.empty(chain.rewards.cells), 1 + _SLICE // chain.work
        for first in range(0, count, step):
            self._progress.check()
            _multiply(
                chain.transitions, chain.rewards, self._factors, self._jumps, weights, sojourns, first,
                min(count, first + step), work, cells, kept,
            )  # fmt: skip
        if dense:
            accumulated = np.flatnonzero(chain.accumulated)
            gained = kept[:-1, accumulated].cumsum(axis=0) / self._jumps.rate
            kept[0, accumulated], kept[1:, accumulated] = (
                self._earlier[accumulated],
                self._earlier[accumulated] + gained,
            )
            self._kept = kept
        return work[2].copy(), work[3].copy()


@kernel
def _multiply(
    transitions: Transitions, rewards: Rewards, factors: Floats, jumps: JumpChain, weights: Floats,
    sojourns: Floats, first: int, last: int, work: Floats, cells: Floats, kept: Floats,
) -> None:  # fmt: skip
    """Take the jumps ``first`` to ``last``, and keep the outputs after each if ``kept`` has rows.

    Rows 0 and 1 of ``work`` take turns as the distribution. Rows 2 and 3 sum it by ``weights`` and ``sojourns``.
    """
    for jump in range(first, last):
        p, after, final, typical = work[jump % 2], work[1 - jump % 2], work[2], work[3]
        if len(kept):
            measure(transitions, rewards, factors, p, cells, kept[jump])
        weight, share = weights[jump], sojourns[jump]
        for state in range(len(p)):
            final[state] += weight * p[state]
            typical[state] += share * p[state]
            after[state] = jumps.stay[state] * p[state] if p[state] > 1e-100 else 0.0
        for state in range(len(p)):
            probability = p[state]
            if probability > 1e-100:
                for transition in range(np.uint32(transitions.first[state]), np.uint32(transitions.first[state + 1])):
                    after[np.uint32(transitions.target[transition])] += probability * jumps.probability[transition]


@kernel
def _poisson_count(mean: float, weights: Floats) -> int:
    """Fill in the Poisson probabilities, and return how many jumps they call for."""
    return poisson(mean, weights)[1]


@kernel
def _poisson_sum(kept: Floats, mean: float, weights: Floats, outputs: Floats) -> None:
    """Add to ``outputs`` those kept after each jump, weighted by their Poisson probabilities."""
    low, high = poisson(mean, weights)
    for jump in range(low, min(high, len(kept))):
        weight, row = weights[jump], kept[jump]
        for place in range(len(outputs)):
            outputs[place] += weight * row[place]


@routine
def poisson(mean: float, weights: Floats) -> tuple[int, int]:
    """Fill in the Poisson probabilities that matter, outward from the mode, and return their range."""
    low = high = int(mean)
    weights[low] = total = 1.0
    while low > 0 and weights[low] > 1e-15:
        weights[low - 1] = weights[low] * (low / mean)
        low -= 1
        total += weights[low]
    while high + 1 < len(weights) and weights[high] > 1e-15:
        high += 1
        weights[high] = weights[high - 1] * (mean / high)
        total += weights[high]
    scale = 1.0 / total
    for jump in range(low, high + 1):
        weights[jump] *= scale
    return low, high + 1
