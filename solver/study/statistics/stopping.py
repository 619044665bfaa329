"""The sequential stopping rule of automatic replications: a relative precision, within a budget of operations."""

import math

import numpy as np

from solver.engine.notes import Kind, Note
from solver.netlist.primitives import Netlist
from solver.run import timing, work
from solver.study.statistics.intervals import Tally
from solver.study.workers.outcome import THROUGHPUT, WIP, Outcome

PRECISION = 0.02
BUDGET = 2e7
LEAST_RUNS = 10  # With fewer, a few runs that happen to agree would stop too soon.

_FOR_AN_INTERVAL = 3  # So many are made even over the budget, unless the first alone spends it.
_MOST_RUNS = 10_000
_ENOUGH_SPELLS = 30
_NEGLIGIBLE = PRECISION / 10


class StoppingRule:
    """Takes replications in their order, until ``is_met``. It never needs more than ``most``."""

    most = _MOST_RUNS

    def __init__(self, netlist: Netlist, budget: float) -> None:
        self._budget = budget
        self._least = _least_runs(netlist)
        self._tally = Tally()
        self._count, self._spent = 0, 0.0
        self._error = math.inf  # The greater relative half-width of the two figures.
        self.expected = min(float(self._least), max(1.0, budget / work.operations(netlist)))
        """How many runs now seem to be needed."""

    def add(self, outcome: Outcome) -> None:
        self._tally.add([outcome.figures.get(figure, np.nan) for figure in (THROUGHPUT, WIP)])
        self._count += 1
        self._spent += outcome.operations
        if self._count > 1:
            pairs = zip(self._tally.half_width.tolist(), self._tally.mean.tolist(), strict=True)
            self._error = max((width / abs(mean) for width, mean in pairs if width > 0 and mean), default=0.0)
        precise = self._count * (self._error / PRECISION) ** 2 if self._count > 1 else 0.0
        affordable = max(_FOR_AN_INTERVAL, self._budget / self._spent * self._count)
        self.expected = min(max(self._least, precise), affordable, self.most)

    @property
    def is_precise(self) -> bool:
        return self._count >= self._least and self._error <= PRECISION

    @property
    def is_met(self) -> bool:
        spent = self._spent >= self._budget and (self._count == 1 or self._count >= _FOR_AN_INTERVAL)
        return self.is_precise or spent or self._count >= self.most

    def note(self) -> Note:
        """Say which of the precision and the budget ended the replications."""
        runs, goal = f"{self._count:,} replications", f"{PRECISION:.0%}"
        if not self._tally.count.any():
            return Note(Kind.REMARK, f"{runs} were made. There is no throughput or WIP to be precise about.")
        if self.is_precise or (self._error <= PRECISION and self._least <= LEAST_RUNS):
            return Note(Kind.REMARK, f"{runs} were enough to know throughput and mean WIP to {goal}, at 95%.")
        if self._count == 1:
            text = "One run spent the whole budget for automatic replications, so there are no intervals."
        elif self._error <= PRECISION:
            text = f"The budget ran out after {runs}, which may have seen too few of the rarest failure."
        else:
            text = f"The budget ran out after {runs}, with throughput and mean WIP known to {self._error:.1%}"
            text += f", not {goal}."
        return Note(Kind.INCOMPLETE, f"{text} Give a number of replications to go on.")


def _least_runs(netlist: Netlist) -> int:
    """Runs that all miss a rare, long failure would agree closely, and be wrong."""
    span = netlist.settings.until - netlist.settings.warmup
    cycles = [
        before.mean + spell.mean
        for station in netlist.stations
        for before, spell in timing.spells(station)
        if before.cv and min(spell.mean, span) > _NEGLIGIBLE * before.mean
    ]
    return max(LEAST_RUNS, math.ceil(min(_ENOUGH_SPELLS * max(cycles, default=0.0) / span, _MOST_RUNS)))
