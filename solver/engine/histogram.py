"""Times gathered in narrow bins, so that percentiles can be taken over the parts of many runs together."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats

PERCENTILES = (50, 90, 95, 99)

Subject = tuple[str, str]
"""What was timed: ("system", "") or ("products", name) for the time in the system, ("blocks", name) for a wait."""


@dataclass(frozen=True)
class Histogram:
    """The bins that are not empty, in rising order, with the count and the sum of the times in each.

    A bin's number means the same times in every run of one netlist.
    """

    bins: NDArray[np.int64]
    counts: Floats
    sums: Floats

    def __add__(self, other: "Histogram") -> "Histogram":
        bins, places = np.unique(np.concatenate((self.bins, other.bins)), return_inverse=True)
        counts = np.bincount(places, np.concatenate((self.counts, other.counts)), len(bins))
        sums = np.bincount(places, np.concatenate((self.sums, other.sums)), len(bins))
        return Histogram(bins, counts.astype(float), sums.astype(float))

    def percentiles(self, subject: Subject) -> dict[str, float]:
        """Return each percentile by its figure's key, as the mean of the times in its bin."""
        if not len(self.bins):
            return {}
        running, figure = self.counts.cumsum(), "wait" if subject[0] == "blocks" else "time_in_system"
        rows = running.searchsorted([running[-1] * percent / 100 for percent in PERCENTILES])
        return {
            f"{figure}_p{percent}": float(self.sums[row] / self.counts[row])
            for percent, row in zip(PERCENTILES, rows, strict=True)
        }
