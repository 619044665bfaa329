"""Durations as scipy's distributions, for densities and fits. Importing this takes a moment."""

import math
from typing import Any

from scipy import stats

from palette.values.distributions import Duration


def frozen(duration: Duration) -> Any:
    """Return the frozen distribution of a duration that has a density: not a constant, nor measured values."""
    match duration.family, duration.shape:
        case "lognormal", (location, deviation):
            return stats.lognorm(deviation, scale=math.exp(location))
        case "weibull", (power, scale):
            return stats.weibull_min(power, scale=scale)
        case "uniform", (low, high):
            return stats.uniform(low, high - low)
        case "triangular", (low, mode, high):
            return stats.triang((mode - low) / (high - low), low, high - low)
        case (("exponential" | "erlang" | "gamma" | "chi_square"), (shape, scale)):
            return stats.gamma(shape, scale=scale)
    raise ValueError(f"A {duration.family} duration has no density.")
