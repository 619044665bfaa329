"""Moment matching for the distribution from which a processing time is redrawn.

A station's capacity goes with 1/te, so it is 1/te that must have the right mean and cv. Drawing te from the
distribution as written would give too much capacity, and for an exponential time an infinite mean.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from palette.values.distributions import Duration, scaled
from solver.engine.meters import Floats

_Numbers = tuple[float, ...]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_LEAST_RATIO = 1e-6  # Of the shortest time of a bounded distribution to its range.


class Fit(NamedTuple):
    """``distribution`` is for drawing only: its own mean and cv are not filled in. ``cv`` is that of 1/te."""

    distribution: Duration
    cv: float


@lru_cache(maxsize=1024)
def fit_reciprocal(te: Duration, machines: int) -> Fit:
    """Fit te's family so that 1/te has the mean 1/mean(te) and, if it can, the cv cv(te)/sqrt(machines)."""
    cv = te.cv / math.sqrt(machines)
    if te.family in ("uniform", "triangular", "pert", "empirical", "weighted"):
        return _fit_bounded(te, cv)
    family = te.family
    if family == "lognormal":
        variance = math.log1p(cv * cv)
        shape = (math.log(te.mean) + variance / 2, math.sqrt(variance))
    elif family == "weibull":  # The second moment of 1/te is finite for a shape above 2.
        power = 2 + _bisect(cv, lambda excess: _weibull_cv(2 + excess), 1e-9, 1e7)
        shape = (power, te.mean * math.gamma(1 - 1 / power))
    else:  # A normal time comes here too, as its reciprocal has no mean, and so does any shifted one.
        family, shape = "gamma", (2 + cv**-2, te.mean / (1 + cv**-2))
    return Fit(Duration(family, te.mean, te.cv, shape), cv)


def _weibull_cv(power: float) -> float:
    return math.sqrt(max(0.0, math.expm1(math.lgamma(1 - 2 / power) - 2 * math.lgamma(1 - 1 / power))))


def _fit_bounded(te: Duration, cv: float) -> Fit:
    """Keep the distribution's outline. Shift it in time to get the cv, then scale it to get the mean."""
    low, high = min(te.shape), max(te.shape)
    outline = tuple(round((time - low) / (high - low), 12) for time in te.shape)
    rounded = float(f"{cv:.12g}")  # So that like stations share the fit.
    times, mean, reached = _shifted(te.family, outline, te.probabilities, rounded)
    return Fit(scaled(replace(te, shape=times), te.mean * mean), reached)


@lru_cache(maxsize=256)
def _shifted(family: str, outline: _Numbers, weights: _Numbers, cv: float) -> tuple[_Numbers, float, float]:
    """Return the outline moved to where its reciprocal has this cv, or the nearest, with that mean and cv."""

    def moments(offset: float) -> tuple[float, float]:
        times, probabilities = _quadrature(family, np.add(outline, offset), weights)
        mean = np.average(1 / times, weights=probabilities)
        return float(mean), math.sqrt(np.average((1 / times / mean - 1) ** 2, weights=probabilities))

    offset = _bisect(cv, lambda offset: moments(offset)[1], _LEAST_RATIO, 1e10)
    return tuple(time + offset for time in outline), *moments(offset)


def _quadrature(family: str, corners: Floats, weights: _Numbers) -> tuple[Floats, Floats]:
    """Return Gauss-Legendre times and their relative probabilities, spaced by the logarithm, as 1/te needs."""
    if family in ("empirical", "weighted"):
        return corners, np.array(weights) if weights else np.ones_like(corners)
    lows, widths = corners[:-1, None], np.log(corners[1:] / corners[:-1])[:, None]
    times = lows * np.exp(widths * (_NODES + 1) / 2)
    density = np.interp(times, corners, (0.0, 1.0, 0.0)) if family == "triangular" else 1.0
    if family == "pert":
        low, mode, high = corners
        lean, place = 4 * (mode - low) / (high - low), np.clip((times - low) / (high - low), 0.0, 1.0)
        density = place**lean * (1 - place) ** (4 - lean)
    return times.ravel(), (density * times * widths * _WEIGHTS).ravel()


def _bisect(target: float, function: Callable[[float], float], low: float, high: float) -> float:
    """Return where a falling function reaches ``target``, by bisection of the logarithm."""
    for _ in range(45):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if function(middle) > target else (low, middle)
    return high
