"""A store's distributions, cut down to what a plot can show."""

from typing import NamedTuple

import numpy as np

from solver.engine.meters import Floats, Reading
from solver.markov.report.network import GROUPED
from solver.run.result import Result
from solver.run.trace import Trace

_MOST_BARS = 120
_MOST_COLUMNS = 300
_SHOWN = 0.999


class Spread(NamedTuple):
    """The chance of each group of ``width`` levels, from 0."""

    chances: Floats
    width: int = 1

    @property
    def centres(self) -> Floats:
        return np.arange(len(self.chances), dtype=float) * self.width + (self.width - 1) / 2

    @property
    def mean(self) -> float:
        return float((self.chances * self.centres).sum())

    def percentile(self, share: float) -> int:
        groups = min(int(np.searchsorted(np.cumsum(self.chances), share)) + 1, len(self.chances))
        return groups * self.width - 1

    def extent(self) -> int:
        """Return how many levels are worth showing: all of a small store, or those short of the far tail."""
        return min(len(self.chances) * self.width, max(21, self.percentile(_SHOWN) + 1))

    def grouped(self, width: int, groups: int) -> Floats:
        """Widths are powers of two, and ``width`` is no less than this one's."""
        return np.bincount(np.arange(len(self.chances)) * self.width // width, self.chances, groups)[:groups].astype(
            float
        )

    def trimmed(self) -> "Spread":
        width, groups = _grouping([self])
        return Spread(self.grouped(width, groups), width)


def spreads_of(trace: Trace, reading: Reading) -> dict[str, Spread]:
    """Return each store's distribution, in the order that they were drawn."""
    found = {
        name: Spread(np.asarray(value), 1 if key == "p" else int(key.removeprefix(GROUPED)))
        for (name, key), value in reading.extras.items()
        if trace.netlist.settings.engine == "markov" and (key == "p" or key.startswith(GROUPED))
    }
    return {name: found[name] for name in trace.netlist.order if name in found}


def final_spreads(result: Result | None) -> dict[str, Spread]:
    blocks = result.blocks if result and result.engine == "markov" else {}
    return {name: Spread(np.array(figures["p"])) for name, figures in blocks.items() if "p" in figures}


def heat(trace: Trace, name: str) -> tuple[Floats, int]:
    """Return the chances at even times from 0 to the last reading, a row for each, and the width of a group."""
    columns = min(_MOST_COLUMNS, len(trace.readings))
    times = (np.arange(columns) + 1) * (trace.times[-1] / columns)
    indices = np.searchsorted(trace.times, times * (1 + 1e-12), "right") - 1
    spreads = [spreads_of(trace, trace.readings[index])[name] for index in indices]
    width, groups = _grouping([*spreads[:: 1 + columns // 30], spreads[-1]], max(spread.width for spread in spreads))
    return np.array([spread.grouped(width, groups) for spread in spreads]), width


def _grouping(spreads: list[Spread], least: int = 1) -> tuple[int, int]:
    levels = max(spread.extent() for spread in spreads)
    width = max(least, spreads[0].width, 1 << ((levels - 1) // _MOST_BARS).bit_length())
    return width, -(-levels // width)
