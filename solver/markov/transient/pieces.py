"""A transient is a row of pieces, each of which can be read at any time within it.

The pieces do not depend on when the run is read, so neither does the result.
"""

from abc import ABC, abstractmethod

from solver.engine.meters import Floats
from solver.markov.chain import Chain


class Piece(ABC):
    """``p`` is the distribution at ``end``, and ``usual`` its mean over the piece, or a value midway.

    ``totals`` are the summed meters at the end, and ``seconds`` is an estimate of the work that it took.
    """

    chain: Chain
    start: float
    end: float
    p: Floats
    usual: Floats
    totals: Floats
    seconds = 0.0

    @abstractmethod
    def outputs(self, time: float) -> Floats:
        """Return the chain's outputs, with the summed meters as integrals from time 0."""

    @abstractmethod
    def distribution(self, time: float) -> Floats: ...


class Still(Piece):
    """The distribution does not change: a single instant, or the steady state."""

    def __init__(self, chain: Chain, gains: Floats, start: float, end: float, p: Floats, totals: Floats) -> None:
        self.chain, self.start, self.end, self.p, self.usual = chain, start, end, p, p
        self._first = chain.measure(p, gains)
        self._growth = self._first[: len(totals)] * chain.summed
        self._first[: len(totals)] += totals - self._growth
        self.totals = totals + (end - start) * self._growth

    def outputs(self, time: float) -> Floats:
        outputs = self._first.copy()
        outputs[: len(self._growth)] += (time - self.start) * self._growth
        return outputs

    def distribution(self, time: float) -> Floats:
        return self.p
