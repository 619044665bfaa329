"""Dense output: a transient solution is a row of pieces, each of which can be read at any time within it.

The pieces do not depend on when the run is read, so neither does the result.
"""

from abc import ABC, abstractmethod
from functools import cache

import numpy as np

from solver.engine.meters import Floats
from solver.markov.chain import Chain


class Piece(ABC):
    """The solution from ``start`` to ``end``, where the distribution is ``p``.

    ``typical`` is the mean distribution over the piece, or a stand-in. ``totals`` are the accumulated meters at the
    end, and ``seconds`` is an estimate of the work that the piece took.
    """

    chain: Chain
    start: float
    end: float
    p: Floats
    typical: Floats
    totals: Floats
    seconds = 0.0
    glides = False  # The rates may vary within it.

    @property
    def size(self) -> int:
        """About how many numbers it holds on to, once it has forgotten what it can."""
        return 12 * len(self.p) if self.glides else 2 * len(self.p) + 100

    @abstractmethod
    def outputs(self, time: float) -> Floats:
        """Return the chain's outputs, with the accumulated meters as integrals from time 0."""

    @abstractmethod
    def distribution(self, time: float) -> Floats:
        """Return the probability of each state."""

    def distributions(self, times: Floats) -> Floats:
        """Return the distribution at each of several times, a row for each."""
        return np.array([self.distribution(time) for time in times.tolist()])

    def quadrature(self, start: float, end: float) -> tuple[Floats, Floats, Floats]:
        """Return times, weights and distributions with which to integrate a rate times a probability."""
        times, weights = gauss_rule(start, end, 6 if self.glides else 1)
        return times, weights, self.distributions(times)

    def forget(self) -> None:  # noqa: B027
        """Free the memory that only makes reading it quicker."""


def gauss_rule(start: float, end: float, count: int) -> tuple[Floats, Floats]:
    """Return the nodes and the weights of the Gauss-Legendre rule for a stretch of time."""
    nodes, weights = _legendre(count)
    return start + (end - start) / 2 * (1 + nodes), (end - start) / 2 * weights


@cache
def _legendre(count: int) -> tuple[Floats, Floats]:
    return np.polynomial.legendre.leggauss(count)


class ConstantPiece(Piece):
    """The distribution does not change: a single instant, or the steady state."""

    def __init__(self, chain: Chain, factors: Floats, start: float, end: float, p: Floats, totals: Floats) -> None:
        self.chain, self.start, self.end, self.p, self.typical = chain, start, end, p, p
        self._first = chain.measure(p, factors)
        self._growth = self._first[: len(totals)] * chain.accumulated
        self._first[: len(totals)] += totals - self._growth
        self.totals = totals + (end - start) * self._growth

    def outputs(self, time: float) -> Floats:
        outputs = self._first.copy()
        outputs[: len(self._growth)] += (time - self.start) * self._growth
        return outputs

    def distribution(self, time: float) -> Floats:
        return self.p
