"""Distributions fitted to measured times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from palette.values.densities import frozen
from palette.values.distributions import Duration, read_duration
from palette.values.errors import BadValue
from palette.values.signals import Scope

MIN_TIMES = 5


@dataclass(frozen=True)
class Fit:
    """``value`` is as a file has it. ``gap`` is the largest difference from the data's distribution function."""

    value: dict[str, Any]
    duration: Duration
    gap: float


def fits(times: Sequence[float]) -> list[Fit]:
    """Fit each family, the closest first by the Kolmogorov-Smirnov distance.

    Every fit keeps the measured mean, since a line's capacity hangs on it, and the spread where it can.
    Too few times, or times that are all the same, give no fits.
    """
    data = np.array(times, dtype=float)
    if len(data) < MIN_TIMES or data.min() == data.max():
        return []
    mean, cv = data.mean(), data.std(ddof=1) / data.mean()
    margin = np.ptp(data) / np.sqrt(2 * len(data))  # A triangle's tips lie about this far beyond the data.
    low, high = max(0.0, data.min() - margin), data.max() + margin
    candidates: dict[str, dict[str, float]] = {
        "exponential": {"mean": mean},
        **{family: {"mean": mean, "cv": cv} for family in ("gamma", "lognormal", "weibull", "uniform")},
        "triangular": {"low": low, "mode": 3 * mean - low - high, "high": high},
    }
    if 1.5 < cv**-2 < 20:
        candidates["erlang"] = {"mean": mean, "phases": round(cv**-2)}
    found = []
    for family, parameters in candidates.items():
        value = {"dist": family} | {key: float(f"{number:.6g}") for key, number in parameters.items()}
        try:
            duration = read_duration(value, Scope())
        except BadValue:  # The family has no member with this mean and spread.
            continue
        if duration.family == family:
            found.append(
                Fit(value, duration, float(stats.ks_1samp(data, frozen(duration).cdf, method="asymp").statistic))
            )
    return sorted(found, key=lambda fit: fit.gap)
