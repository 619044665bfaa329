"""Percentiles over the parts of all replications together, with Woodruff's intervals.

The times within a run hang together, so the sampling error is that between runs. The runs are dealt into a few
groups. The spread between groups of the share of times up to the percentile gives an interval for that share, and
the pooled histogram turns its ends back into times.
"""

import math
from collections.abc import Iterator, Mapping
from functools import reduce
from operator import add

import numpy as np

from solver.engine.histogram import PERCENTILES, Histogram, Subject
from solver.study.statistics.intervals import t_quantile

_GROUPS = 12


class Pooled:
    """Takes the histograms of replications 0, 1, 2 and so on."""

    def __init__(self) -> None:
        self._groups: dict[Subject, dict[int, Histogram]] = {}
        self._count = 0

    def add(self, histograms: Mapping[Subject, Histogram]) -> None:
        group = self._count % _GROUPS
        for subject, histogram in histograms.items():
            if len(histogram.bins):
                groups = self._groups.setdefault(subject, {})
                groups[group] = groups[group] + histogram if group in groups else histogram
        self._count += 1

    def histograms(self) -> dict[Subject, Histogram]:
        return {subject: reduce(add, groups.values()) for subject, groups in self._groups.items()}

    def percentiles(self) -> Iterator[tuple[Subject, str, float, float | None]]:
        """Yield each percentile's subject, key, value and half-width. There is none if only one run timed a part."""
        for subject, whole in self.histograms().items():
            groups = list(self._groups[subject].values())
            for percent, (key, value) in zip(PERCENTILES, whole.percentiles(subject).items(), strict=True):
                yield subject, key, value, _half_width(whole, groups, percent / 100) if len(groups) > 1 else None


def _half_width(whole: Histogram, groups: list[Histogram], share: float) -> float:
    """The interval is lopsided in a tail, so this is its longer side."""
    running = whole.counts.cumsum()
    total, row = running[-1], running.searchsorted(running[-1] * share)
    below = np.array([group.counts[group.bins <= whole.bins[row]].sum() for group in groups])
    residuals = below - running[row] / total * np.array([group.counts.sum() for group in groups])
    error = t_quantile(len(groups) - 1) * math.sqrt(len(groups) / (len(groups) - 1) * (residuals @ residuals))
    ends = np.minimum(running.searchsorted([total * share - error, total * share + error]), len(running) - 1)
    times = whole.sums / whole.counts
    return float(np.abs(times[ends] - times[row]).max())
