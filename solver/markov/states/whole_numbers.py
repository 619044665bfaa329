"""The distribution of a draw that is rounded to a whole number: the size of a group, or the parts between failures."""

import math

import numpy as np

from palette.values.distributions import Duration
from solver.engine.meters import Floats

_NEGLIGIBLE = 1e-13


def greatest(duration: Duration) -> float:
    """Return the greatest draw that matters."""
    if listed := _listed(duration):
        return max(listed[0])
    from palette.values.densities import frozen  # Importing scipy's distributions takes a while.

    return float(frozen(duration).isf(_NEGLIGIBLE))


def probabilities(duration: Duration) -> Floats:
    """Return the probability of each whole number from 0."""
    if listed := _listed(duration):
        return np.bincount([math.floor(value + 0.5) for value in listed[0]], listed[1]).astype(float)
    from palette.values.densities import frozen

    beyond = frozen(duration).sf(np.arange(math.ceil(greatest(duration)) + 1) + 0.5)
    return np.maximum(-np.diff(beyond, prepend=1.0), 0.0)


def hazards(duration: Duration) -> Floats:
    """Return the probability that each part from the first is the last, if none before was. The last value repeats."""
    if duration.family == "exponential":
        return -np.expm1(np.array([-1.5, -1.0]) / duration.mean)
    sizes = np.trim_zeros(probabilities(duration), "b")
    sizes = np.append(sizes[:2].sum(), sizes[2:])
    return sizes / np.cumsum(sizes[::-1])[::-1]


def _listed(duration: Duration) -> tuple[list[float], list[float]] | None:
    """Return the values and the probabilities of a duration that has no density."""
    if duration.base is not None:
        base = _listed(duration.base)
        return base and ([value + duration.shape[0] for value in base[0]], base[1])
    if duration.family not in ("constant", "empirical", "weighted"):
        return None
    values = list(duration.shape or (duration.mean,))
    return values, list(duration.probabilities or [1 / len(values)] * len(values))
