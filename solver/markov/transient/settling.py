"""When the steady state is reached: at its present rate, P0 would change by less than 0.1% in as long again.

That is |dP0/dt| t <= 0.001 P0, which has no unit of time. Early on, the mean time between events stands in for t.
The test must hold for every store, from then on. Where P0 is next to 0 it says nothing, so the level is used.
The flow through a machine that no capacitor feeds must pass the test too.
"""

import math
from itertools import pairwise

import numpy as np

from solver.engine.meters import Floats
from solver.markov.transient.pieces import ConstantPiece, Piece

_TOLERANCE = 1e-3
_NEAR_ZERO = 1e-6
_SCAN = 16


class Settling:
    """Watches the pieces go by, and finds the settling time by bisection within the last that fails the test."""

    def __init__(self) -> None:
        self._unsettled: Piece | None = None  # The last piece that failed the test at its start or its end.
        self._since = 0.0
        self._earliest = 0.0  # The mean time to the first event.

    def watch(self, before: Piece, piece: Piece) -> None:
        """Test the piece that follows ``before``."""
        if isinstance(piece, ConstantPiece):
            return
        if not self._earliest:
            rates = piece.chain.rates(piece.chain.functions.factors(piece.start, before.p))
            flow = float(before.p[piece.chain.origin] @ rates)
            self._earliest = float(before.p.sum()) / flow if flow else 0.0
        if self._is_changing(piece, np.nextafter(piece.end, 0.0), piece.p) or self._is_changing(
            piece, piece.start, before.p
        ):
            self._unsettled = piece

    def restart(self, time: float) -> None:
        """The rules have changed, so the steady state is not reached before this time."""
        self._unsettled, self._since = None, time

    def time(self, now: float) -> float | None:
        """Return the time since which the test has held, or None if it fails now."""
        piece = self._unsettled
        if piece is None:
            return self._since if now > self._since else None
        end = min(now, piece.end)
        step = max((piece.end - piece.start) * 1e-5, 4 * math.ulp(piece.end))
        step = min(step, piece.end - piece.start)

        def fails(time: float) -> bool:
            start = min(time, piece.end - step)
            values = piece.outputs(start)
            return _fails(piece, values, (piece.outputs(start + step) - values) / step * max(time, self._earliest))

        if fails(end):
            return None if end == now else end
        scan = np.linspace(end, piece.start, _SCAN + 1).tolist()
        high, low = next(((late, early) for late, early in pairwise(scan) if fails(early)), (piece.start,) * 2)
        while high - low > max(1e-4 * min(high, piece.end - piece.start), 4 * math.ulp(high)):
            middle = (low + high) / 2
            low, high = (middle, high) if fails(middle) else (low, middle)
        return high

    def _is_changing(self, piece: Piece, time: float, p: Floats) -> bool:
        chain = piece.chain
        factors = chain.functions.factors(float(time), p)
        slopes = chain.measure(chain.slope(p, factors), factors)
        return _fails(piece, chain.measure(p, factors), slopes * max(time, self._earliest))


def _fails(piece: Piece, values: Floats, changes: Floats) -> bool:
    """Say whether any watched output would change by more than the test allows."""
    first, second = piece.chain.watched.T
    watched = np.where(values[first] > _NEAR_ZERO, first, second)
    return bool((np.abs(changes[watched]) > _TOLERANCE * np.maximum(values[watched], _NEAR_ZERO)).any())
