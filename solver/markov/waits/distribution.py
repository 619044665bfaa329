"""The distribution of the waits that are above 0, as a sum of mixtures of Erlang distributions."""

import numpy as np

from solver.engine.meters import Floats
from solver.kernels.jit import inline, kernel
from solver.markov.transient.uniformization import poisson
from solver.markov.waits.tagged import GAVE_UP, SERVED

_AGE, _SPAN, _RATE, _FIRST, _LAST, _ALL_SERVED, _ALL_STOPPED = range(7)


class Waits:
    """Gathers passages, and then counts the parts by how long they waited."""

    def __init__(self) -> None:
        self._rows: list[tuple[float, ...]] = []
        self._absorbed: list[Floats] = [np.zeros((0, 2))]
        self._length, self.total_time = 0, 0.0

    def add(self, age: float, span: float, rate: float, absorbed: Floats) -> None:
        """Add parts that had waited for ``age``, and were then followed for ``span`` with jumps at this ``rate``."""
        self._rows.append((age, span, rate, self._length, self._length + len(absorbed), 0.0, 0.0))
        self._absorbed.append(absorbed)
        self._length += len(absorbed)

    def close(self) -> None:
        """Get ready to count."""
        self._table, self._counts = np.array(self._rows).reshape(-1, 7), np.concatenate(self._absorbed)
        self._weights = np.zeros(3 * max(map(len, self._absorbed)) + 400)
        self.total_time = _sum_up(self._table, self._counts, self._weights)
        self.stopped = float(self._table[:, _ALL_STOPPED].sum())

    def served_within(self, time: float) -> float:
        """Count the parts that were served after a wait of at most ``time``."""
        return _count(self._table, self._counts, self._weights, float(time))[0]

    def quantile(self, count: float) -> float:
        """Return the wait within which so many parts stopped waiting, by bisection."""
        if count <= 0:
            return 0.0
        low, high = 0.0, 1.01 * self.total_time / (self.stopped - count)  # By Markov's inequality.
        while high - low > 1e-8 * high:
            middle = (low + high) / 2
            is_enough = _count(self._table, self._counts, self._weights, middle)[1] >= count
            low, high = (low, middle) if is_enough else (middle, high)
        return high


@inline
def _within(row: Floats, counts: Floats, weights: Floats, span: float) -> tuple[float, float, float]:
    """Return a passage's parts that are served, and that stop, within ``span``, and the sum of the latter's times."""
    first, last, mean = int(row[_FIRST]), int(row[_LAST]) - 1, row[_RATE] * span
    if mean > 2 * (last - first) + 100:  # All its jumps are surely over.
        low, high, weights[0] = last - first + 1, last - first + 2, 1.0
        shift = low
    else:
        (low, high), shift = poisson(mean, weights), 0
    served = stopped = time = jumps = 0.0
    for jump in range(0 if span == row[_SPAN] else low, high):
        now, before = first + min(jump, last - first), first + max(0, min(jump - 1, last - first))
        if jump >= low:
            served += weights[jump - shift] * counts[now, SERVED]
            stopped += weights[jump - shift] * (counts[now, SERVED] + counts[now, GAVE_UP])
            time += weights[jump - shift] * jumps / row[_RATE]
        jumps += jump * (counts[now, SERVED] + counts[now, GAVE_UP] - counts[before, SERVED] - counts[before, GAVE_UP])
    return served, stopped, time


@kernel
def _sum_up(table: Floats, counts: Floats, weights: Floats) -> float:
    """Fill in each passage's totals, and return the sum of all waits."""
    total = 0.0
    for row in table:
        row[_ALL_SERVED], row[_ALL_STOPPED], time = _within(row, counts, weights, row[_SPAN])
        total += time + row[_AGE] * row[_ALL_STOPPED]
    return total


@kernel
def _count(table: Floats, counts: Floats, weights: Floats, time: float) -> tuple[float, float]:
    """Count the parts that were served, and that stopped waiting, within ``time``."""
    served = stopped = 0.0
    for row in table:
        if time >= row[_AGE] + row[_SPAN]:
            served, stopped = served + row[_ALL_SERVED], stopped + row[_ALL_STOPPED]
        elif time > row[_AGE]:
            some_served, some_stopped, _ = _within(row, counts, weights, time - row[_AGE])
            served, stopped = served + some_served, stopped + some_stopped
    return served, stopped
