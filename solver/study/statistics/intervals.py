"""Means with 95% intervals, gathered one replication at a time, and Student's t-test."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solver.engine.meters import Floats

CONFIDENCE = 0.95


class Estimate(NamedTuple):
    """A mean over some ``runs``. ``half_width`` is 0 if it is exact, and None if one random run is all we have."""

    mean: float
    half_width: float | None = None
    runs: int = 1


def estimate(values: Sequence[float] | Floats, exact: bool = False) -> Estimate:
    tally = Tally()
    for value in values:
        tally.add([value])
    width = float(tally.half_width[0])
    return Estimate(float(tally.mean[0]), 0.0 if exact else None if math.isnan(width) else width, len(values))


def t_quantile(freedom: ArrayLike) -> Any:
    from scipy.special import stdtrit  # Slow to import, and a single run never needs it.

    return stdtrit(freedom, (1 + CONFIDENCE) / 2)


def p_value(difference: Estimate) -> float | None:
    """Return the probability of a mean this far from 0 if the true one is 0, or None with nothing to test."""
    from scipy.special import stdtr

    if not difference.half_width:
        return None
    freedom = difference.runs - 1
    return float(2 * stdtr(freedom, -abs(difference.mean) / difference.half_width * t_quantile(freedom)))


class Tally:
    """Welford's running means and variances of a row of numbers, where NaN stands for a missing one.

    A later row may be longer than the earlier ones. Memory does not grow with the number of rows.
    """

    def __init__(self) -> None:
        self.count, self.mean, self._squares = np.zeros((3, 0))

    def add(self, row: ArrayLike) -> None:
        values = np.asarray(row, dtype=float)
        if (more := len(values) - len(self.mean)) > 0:
            self.count, self.mean, self._squares = np.pad([self.count, self.mean, self._squares], ((0, 0), (0, more)))
        present = np.isfinite(values)
        values = np.where(present, values, self.mean)
        self.count += present
        step = values - self.mean
        self.mean += step / np.maximum(self.count, 1)
        self._squares += step * (values - self.mean)

    @property
    def half_width(self) -> Floats:
        """NaN where fewer than two rows had a number."""
        widths = np.full(len(self.mean), np.nan)
        if (enough := self.count > 1).any():
            counts, which = np.unique(self.count[enough], return_inverse=True)
            factors = t_quantile(counts - 1) / np.sqrt(counts * (counts - 1))
            widths[enough] = factors[which] * np.sqrt(self._squares[enough])
        return np.where(widths < 1e-13 * np.abs(self.mean), 0.0, widths)  # Mere rounding is no spread.


class NamedTally:
    """A tally of figures by name. A figure that some runs lack is the mean over those that have it."""

    def __init__(self) -> None:
        self._columns: dict[Hashable, int] = {}
        self._tally = Tally()

    def add(self, figures: Mapping[Any, float]) -> None:
        places = [self._columns.setdefault(name, len(self._columns)) for name in figures]
        row = np.full(len(self._columns), np.nan)
        row[places] = list(figures.values())
        self._tally.add(row)

    def estimates(self) -> dict[Any, Estimate]:
        tally = self._tally
        columns = zip(self._columns, tally.mean.tolist(), tally.half_width.tolist(), tally.count.tolist(), strict=True)
        return {
            name: Estimate(mean, width if count > 1 else None, int(count))
            for name, mean, width, count in columns
            if count
        }
