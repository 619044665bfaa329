"""Polynomials of degree ``DEGREE``, lowest power first: Horner's rule, the Taylor shift and root isolation."""

import math

from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.ode.records import DEGREE


@inline
def value_at(curve: Floats, time: float) -> float:
    total = curve[DEGREE]
    for power in range(DEGREE - 1, -1, -1):
        total = total * time + curve[power]
    return total


@inline
def integral(curve: Floats, time: float) -> float:
    total = 0.0
    for power in range(DEGREE, -1, -1):
        total = (total + curve[power] * (1.0 / (power + 1))) * time
    return total


@inline
def is_zero(curve: Floats) -> bool:
    size = 0.0
    for power in range(DEGREE + 1):
        size += abs(curve[power])
    return size == 0.0


@inline
def set_constant(curve: Floats, value: float) -> None:
    for power in range(1, DEGREE + 1):
        curve[power] = 0.0
    curve[0] = value


@routine
def shift(curve: Floats, time: float) -> None:
    """Move the curve's origin forward by ``time``."""
    for lowest in range(DEGREE):
        carried = curve[DEGREE]
        for power in range(DEGREE - 1, lowest - 1, -1):
            carried = curve[power] + time * carried
            curve[power] = carried


@routine
def first_zero(curve: Floats, span: float) -> float:
    """Return when a curve that starts above 0 first reaches it, or infinity if not within ``span``.

    Interval bounds prove each stretch clear before it is passed, so a brief dip is never missed. The curve is
    overwritten.
    """
    passed, step = 0.0, span
    for _ in range(2000):
        lowest, steepest = curve[DEGREE], DEGREE * curve[DEGREE]  # Bounds on the value and the slope.
        for power in range(DEGREE - 1, 0, -1):
            lowest = curve[power] + step * min(lowest, 0.0)
            steepest = power * curve[power] + step * max(steepest, 0.0)
        clear = curve[0] + step * min(lowest, 0.0) > 0.0
        if not clear and steepest <= 0.0:
            if value_at(curve, step) <= 0.0:
                return passed + _newton_root(curve, step)
            clear = True
        if not clear:
            step *= 0.5
            if step <= 1e-16 * passed:
                break
        elif step >= span - passed:
            return math.inf
        else:
            shift(curve, step)
            passed += step
            step = min(2.0 * step, span - passed)
    return passed


@inline
def _newton_root(curve: Floats, high: float) -> float:
    """Find the zero of a curve that falls through it before ``high``: Newton's method, kept in its bracket."""
    low = time = 0.0
    for _ in range(100):
        value, slope = curve[DEGREE], 0.0
        for power in range(DEGREE - 1, -1, -1):
            slope = slope * time + value
            value = value * time + curve[power]
        if value > 0.0:
            low = time
        else:
            high = time
        guess = time - value / slope
        if abs(guess - time) <= 1e-9 * time:
            return guess
        time = guess if low < guess < high else 0.5 * (low + high)
    return high
