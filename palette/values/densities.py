"""Durations as scipy's distributions, for densities and fits. Importing this takes a moment."""

import math
from typing import Any

from scipy import stats

from palette.values.distributions import Duration


def frozen(duration: Duration, shift: float = 0.0) -> Any:
    """Return the frozen distribution of a duration that has a density: not a constant, nor measured values."""
    match duration.family, duration.shape:
        case "lognormal", (location, deviation):
            return stats.lognorm(deviation, loc=shift, scale=math.exp(location))
        case "normal", (centre, deviation):
            return stats.truncnorm(-centre / deviation, math.inf, centre + shift, deviation)
        case "pert", (low, mode, high):
            lean = 4 * (mode - low) / (high - low)
            return stats.beta(1 + lean, 5 - lean, low + shift, high - low)
        case "shifted", (more,) if duration.base is not None:
            return frozen(duration.base, shift + more)
        case "weibull", (power, scale):
            return stats.weibull_min(power, loc=shift, scale=scale)
        case "uniform", (low, high):
            return stats.uniform(low + shift, high - low)
        case "triangular", (low, mode, high):
            return stats.triang((mode - low) / (high - low), low + shift, high - low)
        case (("exponential" | "erlang" | "gamma" | "chi_square"), (shape, scale)):
            return stats.gamma(shape, loc=shift, scale=scale)
    raise ValueError(f"A {duration.family} duration has no density.")
