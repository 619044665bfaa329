"""GTH (Grassmann, Taksar and Heyman) elimination within a band: the stationary distribution of a narrow chain.

It never subtracts, so the smallest probabilities in a tail are as accurate as the largest.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.kernels.jit import kernel
from solver.markov.chain import origins
from solver.markov.effort import SECONDS_PER_OPERATION, spend
from solver.markov.records import Ints

_HUGE = 1e100
_SLICE = 30_000_000


class Band:
    """A numbering of the states, ``rank``, under which no transition spans more than ``bandwidth``.

    It is the order of the search, or reverse Cuthill-McKee where that is narrower.
    """

    def __init__(self, rates: sparse.csr_array) -> None:
        self.rates, self.size = rates, rates.shape[0]
        self._origin = origins(rates.indptr)
        self.rank = np.arange(self.size, dtype=np.int32)
        self.bandwidth = self._bandwidth(self.rank)
        if self.size * self.bandwidth**2 > 1_000_000:
            rank = np.empty_like(self.rank)
            rank[reverse_cuthill_mckee(rates)] = self.rank
            if (bandwidth := self._bandwidth(rank)) < self.bandwidth:
                self.rank, self.bandwidth = rank, bandwidth

    @property
    def operations(self) -> int:
        """The work of an elimination."""
        return self.size * self.bandwidth**2

    @property
    def cells(self) -> int:
        """The numbers that an elimination stores."""
        return self.size * (2 * self.bandwidth + 1)

    def solve(self, progress: Progress) -> Floats:
        """Return the stationary distribution. Every state must lead to every other."""
        spend(progress, 1e-3 + (self.operations / 4 + 4 * self.cells) * SECONDS_PER_OPERATION)
        band = np.zeros((self.size, 2 * self.bandwidth + 1))
        rows = self.rank[self._origin]
        band[rows, self.bandwidth + self.rank[self.rates.indices] - rows] = self.rates.data
        step = 1 + _SLICE // (1 + self.bandwidth) ** 2
        for last in range(self.size - 1, 0, -step):
            progress.report(1 - last / self.size, "Solving for the long run")
            _eliminate(band, last, max(0, last - step))
        p, scale = np.ones(self.size), np.zeros(self.size)
        _substitute(band, p, scale)
        p *= _HUGE ** (scale - scale.max())
        return p[self.rank] / p.sum()

    def _bandwidth(self, rank: Ints) -> int:
        return int(np.abs(rank[self._origin] - rank[self.rates.indices]).max(initial=0))


@kernel
def _eliminate(band: Floats, last: int, stop: int) -> None:
    """Take states out from the top, passing their flows on. A state's own cell keeps its rate down to the rest."""
    bandwidth = band.shape[1] // 2
    for state in range(last, stop, -1):
        count = min(bandwidth, state)
        down = band[state, bandwidth - count : bandwidth]
        total = 0.0
        for place in range(count):
            total += down[place]
        band[state, bandwidth] = total = max(total, 1e-150)
        for gap in range(1, count + 1):
            share = band[state - gap, bandwidth + gap] / total
            if share != 0.0:
                row = band[state - gap, bandwidth + gap - count : bandwidth + gap]
                for place in range(count):
                    row[place] += share * down[place]


@kernel
def _substitute(band: Floats, p: Floats, scale: Floats) -> None:
    """Back-substitute. A probability is p times ``_HUGE`` to the power ``scale``, as a float's range is too short."""
    bandwidth, power = band.shape[1] // 2, 0.0
    for state in range(1, len(p)):
        count, inflow, largest = min(bandwidth, state), 0.0, 0.0
        for gap in range(1, count + 1):
            inflow += p[state - gap] * band[state - gap, bandwidth + gap]
            largest = max(largest, p[state - gap])
        p[state], scale[state] = inflow / band[state, bandwidth], power
        largest = max(largest, p[state])
        if largest > _HUGE or 0.0 < largest < 1.0 / _HUGE:
            shift = 1.0 if largest > _HUGE else -1.0
            power += shift
            for recent in range(state - count, state + 1):
                p[recent] *= 1.0 / _HUGE if shift > 0.0 else _HUGE
                scale[recent] = power
