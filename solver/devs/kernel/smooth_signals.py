"""Chebyshev integration: the work done under a rate or a control that varies between its jumps.

Time is cut into stretches over which a Chebyshev series matches the signal but for rounding. The series of its
integral then gives the work up to any time in the stretch, and Newton's method the time at which some work is done.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev

from solver.devs.records import TERMS, Mover, as_int
from solver.devs.time_scale import USUAL_TOLERANCE
from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.kernels.signals import signal

# The signal is read at these points of [-1, 1]. The matrix turns the readings into the series of its integral.
_POINTS = chebyshev.chebpts2(TERMS - 1)
_TO_SERIES = np.ascontiguousarray(chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(_POINTS, TERMS - 2)), lbnd=-1))
_ROUNDING = 4e-16
_FEWEST_STRETCHES = 2000  # In a run. Longer ones could step over a short peak.


@inline
def next_stride(mover: Mover, until: float) -> float:
    """Return how long a stretch to try."""
    stride = min(2.0 * mover.stride, until / _FEWEST_STRETCHES) if mover.stride else 1e-7 * until
    return max(stride, _shortest(mover, until))


@routine
def fit_stretch(mover: Mover, tape: Floats, levels: Floats, until: float) -> float:
    """Fit the signal from ``reviewed_at`` to ``review_at``, which is brought forward if need be. Return its mean."""
    start, series = mover.reviewed_at, mover.series
    while True:
        end = mover.review_at
        half, last = (end - start) / 2.0, np.nextafter(end, 0.0)  # At the end itself, it may have jumped.
        for term in range(TERMS):
            series[term] = 0.0
        for point in range(TERMS - 1):
            height = signal(tape, as_int(mover.signal), min(start + half * (1.0 + _POINTS[point]), last), levels)
            mover.peak = max(mover.peak, height)
            for term in range(TERMS):
                series[term] += half * height * _TO_SERIES[term, point]
        whole = integral_to(mover, end)[0]
        error = abs(series[TERMS - 1]) + abs(series[TERMS - 2]) + abs(series[TERMS - 3])
        if error <= 0.01 * USUAL_TOLERANCE * whole + 0.1 * _ROUNDING * end * mover.peak or half <= _shortest(
            mover, until
        ):
            return whole / (end - start)
        mover.stride, mover.review_at = half, start + half


@routine
def integral_to(mover: Mover, time: float) -> tuple[float, float]:
    """Return the signal's integral from the start of the stretch, and its value, by Clenshaw's recurrence."""
    half = (mover.review_at - mover.reviewed_at) / 2.0
    x = min(1.0, max(-1.0, (time - mover.reviewed_at) / half - 1.0))
    b1 = b2 = d1 = d2 = 0.0
    for term in range(TERMS - 1, 0, -1):
        b1, b2, d1, d2 = mover.series[term] + 2.0 * x * b1 - b2, b1, 2.0 * (b1 + x * d1) - d2, d1
    return mover.series[0] + x * b1 - b2, (b1 + x * d1 - d2) / half


@routine
def time_to_do(mover: Mover, amount: float) -> float:
    """Return how long after ``worked_at`` the integral has grown by an amount: infinite if not in this stretch."""
    start = mover.worked_at.real
    low, high = 0.0, max(0.0, mover.review_at - start)
    before = integral_to(mover, start)[0]
    rest = integral_to(mover, mover.review_at)[0] - before
    slack = USUAL_TOLERANCE * amount + _ROUNDING * mover.review_at * mover.peak
    if amount >= rest - slack:
        return high if amount <= rest + slack else math.inf
    span = high * amount / rest
    for _ in range(100):
        area, height = integral_to(mover, start + span)
        excess = area - before - amount
        low, high = (low, span) if excess > 0.0 else (span, high)
        step = excess / height
        if not min(high - low, abs(step)) > _ROUNDING * (start + span):
            break
        span = span - step if low < span - step < high else (low + high) / 2.0
    return span


@inline
def _shortest(mover: Mover, until: float) -> float:
    """Return the shortest stretch whose ends do not tie."""
    return 16.0 * USUAL_TOLERANCE * max(mover.reviewed_at, 1e-6 * until)
