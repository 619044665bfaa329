"""The work done under a rate or a control that varies between its jumps.

Time is cut into stretches over which one Lobatto rule of seven points is exact but for rounding. Within a stretch
the same rule gives the work up to any time, and Newton's method the time at which an amount of work is done.
"""

import math

import numpy as np

from solver.devs.moments import SAME
from solver.devs.records import Row
from solver.engine.meters import Floats
from solver.kernels.jit import routine
from solver.kernels.jumps import next_jump
from solver.kernels.signals import signal

_POINTS = np.array([-1, -0.830223896278567, -0.4688487934707142, 0, 0.4688487934707142, 0.830223896278567, 1])
_WEIGHTS = np.array(
    [1 / 21, 0.276826047361566, 0.4317453812098626, 256 / 525, 0.4317453812098626, 0.276826047361566, 1 / 21]
)
_ROUNDING = 4e-16
_FEWEST_STRETCHES = 2000  # In a run. Longer ones could step over a short peak.


@routine
def integral(mover: Row, tape: Floats, levels: Floats, start: float, end: float) -> float:
    """Integrate the mover's signal. What rounding puts outside the present stretch is read at its edge."""
    half, last = (end - start) / 2.0, np.nextafter(mover.review, 0.0)
    total = 0.0
    for point in range(len(_POINTS)):
        time = max(mover.reviewed, min(start + half * (1.0 + _POINTS[point]), last))
        total += _WEIGHTS[point] * signal(tape, np.int64(mover.signal), time, levels)
    return half * total


@routine
def begin_stretch(mover: Row, tape: Floats, levels: Floats, until: float) -> float:
    """Choose the stretch from ``reviewed`` to ``review``, and return the signal's mean over it."""
    start = mover.reviewed
    shortest = 16.0 * SAME * max(start, 1e-6 * until)
    stride = min(2.0 * mover.stride, until / _FEWEST_STRETCHES) if mover.stride else 1e-7 * until
    jump = next_jump(tape, np.int64(mover.signal), start, start + stride, levels)
    while True:
        end = mover.review = min(start + stride, jump)
        middle = (start + end) / 2.0
        whole = integral(mover, tape, levels, start, end)
        halves = integral(mover, tape, levels, start, middle) + integral(mover, tape, levels, middle, end)
        mean = halves / (end - start)
        mover.peak = max(mover.peak, mean)
        if abs(whole - halves) <= 0.1 * SAME * halves + _ROUNDING * end * mover.peak or stride <= shortest:
            mover.stride = stride
            return mean
        stride = max(shortest, (end - start) / 2.0)


@routine
def time_to_do(mover: Row, tape: Floats, levels: Floats, amount: float) -> float:
    """Return how long after ``worked_at`` the signal's integral reaches an amount: infinite if not in this stretch."""
    start = mover.worked_at.real
    low, high = 0.0, max(0.0, mover.review - start)
    whole = integral(mover, tape, levels, start, start + high)
    slack = SAME * amount + _ROUNDING * mover.review * mover.peak
    if amount >= whole - slack:
        return high if amount <= whole + slack else math.inf
    span = high * amount / whole
    for _ in range(100):
        excess = integral(mover, tape, levels, start, start + span) - amount
        low, high = (low, span) if excess > 0.0 else (span, high)
        step = excess / signal(tape, np.int64(mover.signal), max(mover.reviewed, start + span), levels)
        if min(abs(step), high - low) <= _ROUNDING * (start + span):
            break
        span = span - step if low < span - step < high else (low + high) / 2.0
    return span
