"""The spread of waits and of times in the system: which histograms to show, their bins, and the limits to mark."""

import math

import numpy as np

from solver.engine.histogram import Histogram, Subject
from solver.engine.meters import Floats
from solver.export.numbers import figure
from solver.run.result import Result

_BARS = 30
_SHOWN = 0.99
_MOST_MARKS = 3


def even_bins(histogram: Histogram, reach: float = 0.0) -> tuple[float, Floats]:
    """Return a round width, and the share of the times in each bin from 0. The longest 1% may lie beyond the last.

    The bins go as far as ``reach`` too, unless that would squeeze the times into a few of them.
    """
    times, shares = histogram.sums / histogram.counts, histogram.counts / histogram.counts.sum()
    longest = float(times[min(shares.cumsum().searchsorted(_SHOWN), len(times) - 1)])
    end = max(longest, reach if reach < 4 * longest else 0.0) or 1.0
    decade = 10.0 ** math.floor(math.log10(end / _BARS))
    width = next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade * _BARS >= end)
    places = np.floor(times / width + 1e-6)  # A time on an edge, but for rounding, belongs to the bin that it begins.
    count = int(end / width + 1e-6) + 2
    inside = places < count
    return width, np.bincount(places[inside].astype(int), shares[inside], count).astype(float)


def subjects(result: Result, waits: bool) -> list[Subject]:
    """List what has a histogram. Queues with a target come first, and then those where most time is spent waiting."""
    timed = {subject: each for subject, each in result.histograms.items() if each.sums.sum() > 0}
    if not waits:
        wanted = [("system", ""), *(("products", name) for name in result.products if len(result.products) > 1)]
        return [subject for subject in wanted if subject in timed]
    queues = [subject for subject in timed if subject[0] == "blocks" and subject[1] in result.blocks]
    return sorted(queues, key=lambda subject: (not limits(result, subject), -timed[subject].sums.sum()))


def limits(result: Result, subject: Subject) -> list[tuple[float, str]]:
    """Return a queue's target, or the time allowed for the products that a histogram covers."""
    netlist, (scope, name) = result.netlist, subject
    if scope == "blocks":
        target = netlist.stores[netlist.store_index[name]].target if name in netlist.store_index else None
        return [] if target is None else [(target, f"Target {figure(target)}")]
    products = [product for product in netlist.products if scope == "system" or product.name == name]
    dues = {product.due for product in products}
    if len(dues) == 1:
        return [(due, f"Due {figure(due)}") for due in dues if due < math.inf]
    marks = [(each.due, f"{each.name} due {figure(each.due)}") for each in products if each.due < math.inf]
    return marks if len(marks) <= _MOST_MARKS else []
