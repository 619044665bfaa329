"""The forward equations under constant rates, by uniformization.

With a clock that ticks at least as fast as any state is left, p(t) is the sum over k of the Poisson chance
of k ticks times the distribution after k ticks. Nothing is subtracted, and the only error is rounding.
Keeping the outputs after each tick lets a piece be read anywhere for the price of one weighted sum.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.kernels.jit import kernel, routine
from solver.markov.chain import Chain, Moves, Wiring, measure
from solver.markov.transient.pieces import Piece, Still

SECONDS_PER_OPERATION = 2e-9
_SLICE = 5_000_000
_MOST_KEPT = 10_000_000  # Ticks times outputs.


class Ticks(NamedTuple):
    """The chance, at a tick, of each transition, and of staying in each state."""

    rate: float
    chance: Floats
    stay: Floats


def ticks_of(chain: Chain, gains: Floats) -> Ticks:
    rates = chain.rates(gains)
    leaving = np.bincount(chain.origin, rates, chain.size)
    rate = max(float(leaving.max()), 1e-200)
    return Ticks(rate, rates / rate, 1.0 - leaving / rate)


def piece_length(chain: Chain, ticks: Ticks, until: float) -> float:
    """Long pieces waste fewer ticks on the Poisson tail. Short ones are quicker to read and to show."""
    wanted = min(max(128.0, ticks.rate * until / 200), max(48.0, 1e7 / chain.work), 20_000.0)
    return min(wanted, max(2.0, _MOST_KEPT / chain.outputs / 2)) / ticks.rate


class Uniformized(Piece):
    def __init__(
        self, before: Piece, chain: Chain, gains: Floats, ticks: Ticks, end: float, progress: Progress, dense: bool
    ) -> None:
        """Go on from the end of ``before``. ``dense`` says that the piece will be read before its end."""
        self.chain, self.start, self.end = chain, before.end, end
        self._gains, self._ticks, self._progress = gains, ticks, progress
        self._first, self._earlier = before.p, before.totals
        self._mean = ticks.rate * (end - self.start)
        self._weights = np.empty(int(self._mean + 10 * math.sqrt(self._mean)) + 25)
        self._kept: Floats | None = None
        self.p, self.usual = self._sweep(end, dense)
        self.totals = before.totals + (end - self.start) * chain.summed * self._measured(self.usual)
        self.seconds = 1e-4 + len(self._weights) * chain.work * SECONDS_PER_OPERATION

    def outputs(self, time: float) -> Floats:
        if self._kept is None:
            if time == self.end:
                return Still(self.chain, self._gains, time, time, self.p, self.totals).outputs(time)
            self._sweep(self.end, dense=True)
        assert self._kept is not None
        outputs = np.zeros(self.chain.outputs)
        _blend(self._kept, self._ticks.rate * (time - self.start), self._weights, outputs)
        return outputs

    def distribution(self, time: float) -> Floats:
        return self.p if time == self.end else self._sweep(time, dense=False)[0]

    def _measured(self, p: Floats) -> Floats:
        return self.chain.measure(p, self._gains)[: len(self._earlier)]

    def _sweep(self, time: float, dense: bool) -> tuple[Floats, Floats]:
        """Return the distribution at ``time``, and its mean from the start until then."""
        chain, weights = self.chain, np.zeros(len(self._weights))
        count = _weigh(self._ticks.rate * (time - self.start), weights)
        spent = np.append(np.cumsum(weights[:0:-1])[::-1], 0.0)  # The chance of more than k ticks.
        spent[0] = max(spent[0], 1e-300)
        spent /= spent.sum()
        work, kept = np.zeros((4, chain.size)), np.empty((count * dense, chain.outputs))
        work[0] = self._first
        cells, step = np.empty(chain.wiring.cells), 1 + _SLICE // chain.work
        for first in range(0, count, step):
            self._progress.check()
            _tick(
                chain.moves, chain.wiring, self._gains, self._ticks, weights, spent, first, min(count, first + step),
                work, cells, kept,
            )  # fmt: skip
        if dense:
            summed = np.flatnonzero(chain.summed)
            gained = kept[:-1, summed].cumsum(axis=0) / self._ticks.rate
            kept[0, summed], kept[1:, summed] = self._earlier[summed], self._earlier[summed] + gained
            self._kept = kept
        return work[2].copy(), work[3].copy()


@kernel
def _tick(
    moves: Moves, wiring: Wiring, gains: Floats, ticks: Ticks, weights: Floats, spent: Floats, first: int, last: int,
    work: Floats, cells: Floats, kept: Floats,
) -> None:  # fmt: skip
    """Rows 0 and 1 of ``work`` take turns as the distribution. Rows 2 and 3 sum it by ``weights`` and ``spent``."""
    for tick in range(first, last):
        p, after, final, usual = work[tick % 2], work[1 - tick % 2], work[2], work[3]
        if len(kept):
            measure(moves, wiring, gains, p, cells, kept[tick])
        weight, share = weights[tick], spent[tick]
        for state in range(len(p)):
            final[state] += weight * p[state]
            usual[state] += share * p[state]
            after[state] = ticks.stay[state] * p[state] if p[state] > 1e-100 else 0.0
        for state in range(len(p)):
            chance = p[state]
            if chance > 1e-100:
                for move in range(np.uint32(moves.first[state]), np.uint32(moves.first[state + 1])):
                    after[np.uint32(moves.target[move])] += chance * ticks.chance[move]


@kernel
def _weigh(mean: float, weights: Floats) -> int:
    return _poisson(mean, weights)[1]


@kernel
def _blend(kept: Floats, mean: float, weights: Floats, outputs: Floats) -> None:
    low, high = _poisson(mean, weights)
    for tick in range(low, min(high, len(kept))):
        weight, row = weights[tick], kept[tick]
        for place in range(len(outputs)):
            outputs[place] += weight * row[place]


@routine
def _poisson(mean: float, weights: Floats) -> tuple[int, int]:
    """Fill in the Poisson chances that matter, outward from the likeliest, and return their range."""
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
    for tick in range(low, high + 1):
        weights[tick] *= scale
    return low, high + 1
