"""A store's distributions, cut down to what a plot can show."""

from typing import NamedTuple

import numpy as np

from solver.engine.meters import Floats, Reading
from solver.markov.report.network import GROUPED
from solver.run.engines import traits_of
from solver.run.result import Result
from solver.run.trace import Trace

_MOST_BARS = 120
_MOST_COLUMNS = 300
_SHOWN = 0.999


class Histogram(NamedTuple):
    """The probability of each group of ``width`` levels, from 0."""

    probabilities: Floats
    width: int = 1

    @property
    def centres(self) -> Floats:
        return np.arange(len(self.probabilities), dtype=float) * self.width + (self.width - 1) / 2

    @property
    def mean(self) -> float:
        return float((self.probabilities * self.centres).sum())

    def percentile(self, share: float) -> int:
        groups = min(int(np.searchsorted(np.cumsum(self.probabilities), share)) + 1, len(self.probabilities))
        return groups * self.width - 1

    def extent(self) -> int:
        """Return how many levels are worth showing: all of a small store, or those short of the far tail."""
        return min(len(self.probabilities) * self.width, max(21, self.percentile(_SHOWN) + 1))

    def grouped(self, width: int, groups: int) -> Floats:
        """Widths are powers of two, and ``width`` is no less than this one's."""
        group_of = np.arange(len(self.probabilities)) * self.width // width
        return np.bincount(group_of, self.probabilities, groups)[:groups].astype(float)

    def trimmed(self) -> "Histogram":
        width, groups = _grouping([self])
        return Histogram(self.grouped(width, groups), width)


def histograms_of(trace: Trace, reading: Reading) -> dict[str, Histogram]:
    """Return each store's distribution, in the order that they were drawn."""
    found = {
        name: Histogram(np.asarray(value), 1 if key == "p" else int(key.removeprefix(GROUPED)))
        for (name, key), value in reading.extras.items()
        if traits_of(trace.netlist).probabilities and (key == "p" or key.startswith(GROUPED))
    }
    return {name: found[name] for name in trace.netlist.order if name in found}


def final_histograms(result: Result | None) -> dict[str, Histogram]:
    blocks = result.blocks if result and traits_of(result.netlist).probabilities else {}
    return {name: Histogram(np.array(figures["p"])) for name, figures in blocks.items() if "p" in figures}


def heat_map_cells(trace: Trace, name: str) -> tuple[Floats, int]:
    """Return the probabilities at even times from 0 to the last reading, a row for each, and the width of a group."""
    columns = min(_MOST_COLUMNS, len(trace.readings))
    times = (np.arange(columns) + 1) * (trace.times[-1] / columns)
    indices = np.searchsorted(trace.times, times * (1 + 1e-12), "right") - 1
    histograms = [histograms_of(trace, trace.readings[index])[name] for index in indices]
    width, groups = _grouping(
        [*histograms[:: 1 + columns // 30], histograms[-1]], max(histogram.width for histogram in histograms)
    )
    return np.array([histogram.grouped(width, groups) for histogram in histograms]), width


def _grouping(histograms: list[Histogram], least: int = 1) -> tuple[int, int]:
    levels = max(histogram.extent() for histogram in histograms)
    width = max(least, histograms[0].width, 1 << ((levels - 1) // _MOST_BARS).bit_length())
    return width, -(-levels // width)
