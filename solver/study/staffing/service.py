"""Runs a staffing plan through the whole day, so that each period starts with the queue that the last one left."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.diagram.model import Diagram
from solver.diagram.targets import set_value
from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.netlist.primitives import Netlist, Station
from solver.run.course import STRETCHES
from solver.run.driver import Run
from solver.run.engines import is_random, with_settings
from solver.run.result import Result
from solver.study.staffing.roles import Periods, Staffed
from solver.study.statistics.intervals import Estimate, t_quantile
from solver.study.statistics.means import Means
from solver.study.variants import on_fresh_numbers
from solver.study.workers.outcome import Outcome, outcome_of
from solver.study.workers.pool import Pool

People = tuple[int, ...]
"""How many are on duty in each period."""

_IN_TARGET, _WAITS, _AT_WORK, _TIME, _LEFT = range(5)
_FEW = 1e-6  # An exact engine has a trace of a part where there is none.


class Service(NamedTuple):
    """``counts`` are by replication, period and meter."""

    counts: Floats
    random: bool

    @property
    def levels(self) -> Floats:
        """The share served in time, of those who stopped waiting in each period. It is 1 if nobody waited."""
        sums = self.counts.sum(axis=0)
        ended = sums[:, _WAITS] > _FEW
        return np.where(ended, sums[:, _IN_TARGET] / np.where(ended, sums[:, _WAITS], 1.0), sums[:, _LEFT] <= _FEW)

    @property
    def at_work(self) -> Floats:
        sums = self.counts.sum(axis=0)
        mean: Floats = sums[:, _AT_WORK] / np.maximum(sums[:, _TIME], 1e-300)
        return mean

    @property
    def parts(self) -> float:
        """How many stop waiting in a usual period of one run."""
        return float(self.counts[:, :, _WAITS].mean())

    def estimates(self) -> list[Estimate | None]:
        """Give each period's level with the interval of a ratio, or None if nobody came."""
        runs, found = len(self.counts), list[Estimate | None]()
        for level, own in zip(self.levels.tolist(), self.counts.transpose(1, 2, 0), strict=True):
            waits, width = own[_WAITS].mean(), 0.0
            if self.random and waits:
                spread = (own[_IN_TARGET] - level * own[_WAITS]).std(ddof=1) / waits
                width = float(t_quantile(runs - 1) * spread / math.sqrt(runs))
            found.append(Estimate(level, width, runs) if waits > _FEW or not level else None)
        return found


class Day:
    """Tries plans on common random numbers, on the engine of ``netlist``."""

    def __init__(
        self, diagram: Diagram, netlist: Netlist, staffed: Staffed, periods: Periods, pool: Pool, progress: Progress
    ) -> None:
        self.netlist, self.staffed, self.periods = netlist, staffed, periods
        self._diagram, self._pool, self._outer = diagram, pool, progress
        self._tried: dict[People, tuple[Service, Result | None]] = {}
        self._progress = progress.through(lambda *_: progress.report(None, f"{len(self._tried):,} plans tried"))

    def staffed_by(self, people: People) -> Netlist:
        netlist = compile_diagram(set_value(self._diagram, self.staffed.target, self.periods.table(people)))
        return with_settings(netlist, **vars(self.netlist.settings))

    def on(self, engine: str) -> "Day":
        netlist = with_settings(self.netlist, engine=engine)
        return Day(self._diagram, netlist, self.staffed, self.periods, self._pool, self._outer)

    def service(self, people: People, runs: int) -> Service:
        known, _ = self._tried.get(people, (None, None))
        if known is None or (known.random and len(known.counts) < runs):
            known, _ = self._tried[people] = self._run(self.staffed_by(people), runs, False)
        return known._replace(counts=known.counts[:runs])

    def afresh(self, people: People, runs: int, attempt: int) -> tuple[Service, Result]:
        """Run a plan on fresh random numbers, if it draws any, and give all its figures."""
        netlist = self.staffed_by(people)
        if is_random(netlist):
            service, result = self._run(on_fresh_numbers(netlist, runs, attempt), runs, True)
        else:
            service, result = self._tried.get(people) or self._run(netlist, runs, True)
        assert result is not None
        return service, result

    def _run(self, netlist: Netlist, runs: int, whole: bool) -> tuple[Service, Result | None]:
        random, means = is_random(netlist), Means(netlist)
        job, count = partial(_run_day, netlist, self.staffed, self.periods, whole or not random), runs if random else 1
        counts, outcomes = zip(*self._pool.map(job, range(count), count, self._progress), strict=True)
        for outcome in filter(None, outcomes):
            means.add(outcome)
        return Service(np.array(counts), random), means.result() if means.count else None


def _run_day(
    netlist: Netlist, staffed: Staffed, periods: Periods, whole: bool, replication: int, progress: Progress
) -> tuple[Floats, Outcome | None]:
    """A period that comes round again adds up its days. Those within the warm-up do not count."""
    run = Run(netlist, replication, 0, progress, STRETCHES if whole else 1)
    counts, before = np.zeros((len(periods.starts), 5)), np.zeros(4)
    days = math.ceil(netlist.settings.until / periods.end - 1e-9) if periods.repeat else 1
    warmup = netlist.settings.warmup if periods.repeat or len(periods.starts) == 1 else 0.0
    for day in range(days):
        for period, (_, end) in enumerate(periods.spans):
            end = day * periods.end + end if periods.repeat or end < periods.end else run.end
            if run.time < warmup < end:
                run.advance(warmup)
                before, _ = _meters(run, staffed)
            run.advance(end)
            now, waiting = _meters(run, staffed)
            if end > warmup and now[_TIME] > before[_TIME]:
                counts[period] += [*(now - before), waiting]
            before = now
    run.advance(run.end)
    return counts, outcome_of(run.result()) if whole else None


def _meters(run: Run, staffed: Staffed) -> tuple[Floats, float]:
    netlist, reading = run.engine.netlist, run.engine.read()
    if isinstance(staffed.block, Station):
        index = netlist.mover_index[staffed.block.name]
        at_work = reading.movers[index, m.HELD_AREA]
    else:
        at_work = reading.pools[[pool.name for pool in netlist.pools].index(staffed.block.name), m.AT_WORK_AREA]
    store = reading.stores[staffed.queue]
    return np.array([store[m.IN_TARGET], store[m.WAITS], at_work, reading.time]), float(store[m.WAITING])
