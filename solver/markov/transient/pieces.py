"""Dense output: a transient solution is a row of pieces, each of which can be read at any time within it.

The pieces do not depend on when the run is read, so neither does the result.
"""

from abc import ABC, abstractmethod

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

    @abstractmethod
    def outputs(self, time: float) -> Floats:
        """Return the chain's outputs, with the accumulated meters as integrals from time 0."""

    @abstractmethod
    def distribution(self, time: float) -> Floats:
        """Return the probability of each state."""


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
