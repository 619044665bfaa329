"""When the steady state is reached, by Roy and Mohapatra's test: |1 - P0(t + DT) / P0(t)| <= 1e-8, DT = 0.01.

The test must hold for every store, from then on. Where P0 is next to 0 it says nothing, so the level is used.
The flow through a machine that no capacitor feeds must pass the test too.
"""

from itertools import pairwise

import numpy as np

from solver.engine.meters import Floats
from solver.markov.transient.pieces import Piece

_DT, _TOLERANCE = 0.01, 1e-8
_NEAR_ZERO = 1e-6
_SCAN = 16


class Settling:
    """Watches the pieces go by, and finds the settling time by bisection within the last that fails the test."""

    def __init__(self) -> None:
        self._unsettled: Piece | None = None  # The last piece that failed the test at its start or its end.

    def watch(self, before: Piece, piece: Piece) -> None:
        """Test the piece that follows ``before``."""
        if _is_changing(piece, piece.start, before.p) or _is_changing(piece, np.nextafter(piece.end, 0.0), piece.p):
            self._unsettled = piece

    def time(self, now: float) -> float | None:
        """Return the time since which the test has held, or None if it fails now."""
        piece = self._unsettled
        if piece is None:
            return 0.0
        end = min(now, piece.end)
        step = min(_DT, (piece.end - piece.start) / _SCAN)

        def fails(time: float) -> bool:
            start = min(time, piece.end - step)
            values = piece.outputs(start)
            return _fails(piece, values, (piece.outputs(start + step) - values) / step)

        if fails(end):
            return None if end == now else end
        scan = np.linspace(end, piece.start, _SCAN + 1).tolist()
        high, low = next(((late, early) for late, early in pairwise(scan) if fails(early)), (piece.start,) * 2)
        while high - low > 1e-4 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if fails(middle) else (low, middle)
        return high


def _is_changing(piece: Piece, time: float, p: Floats) -> bool:
    chain = piece.chain
    factors = chain.functions.factors(float(time), p)
    return _fails(piece, chain.measure(p, factors), chain.measure(chain.slope(p, factors), factors))


def _fails(piece: Piece, values: Floats, slopes: Floats) -> bool:
    """Say whether any watched output changes faster than the test allows."""
    first, second = piece.chain.watched.T
    watched = np.where(values[first] > _NEAR_ZERO, first, second)
    return bool((np.abs(slopes[watched]) * _DT > _TOLERANCE * np.maximum(values[watched], _NEAR_ZERO)).any())
