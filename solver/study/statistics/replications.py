"""Independent runs of one netlist: a given number, or as many as its headline figures need."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from solver.engine.progress import Progress
from solver.netlist.primitives import Holds, Netlist
from solver.run import timing
from solver.run.driver import solve
from solver.run.engines import is_random as is_random
from solver.run.engines import traits_of
from solver.run.engines import with_settings as with_settings
from solver.run.result import Result
from solver.study.statistics.means import Band as Band
from solver.study.statistics.means import Means as Means
from solver.study.statistics.stopping import BUDGET, StoppingRule
from solver.study.workers.outcome import Outcome, outcome_of, run_once
from solver.study.workers.pool import Pool


def runs_needed(netlist: Netlist) -> int:
    """Count the replications that have to be run: one, if they would all be the same."""
    return netlist.settings.replications if netlist.settings.replications > 1 and is_random(netlist) else 1


def can_be_stretched(netlist: Netlist) -> bool:
    """Say whether a simulation of another length would show the same line at work."""
    settings = netlist.settings
    if traits_of(netlist).probabilities or settings.steady or settings.until_empty or netlist.atomics:
        return False
    if timing.has_formula_of_time(netlist) or timing.period(netlist) > settings.until / 10:
        return False
    if timing.last_change(netlist) or any(source.orders or source.limit < math.inf for source in netlist.sources):
        return False
    return not any(store.initial and store.holds is not Holds.CARDS for store in netlist.stores)


def stretched(netlist: Netlist, factor: float) -> Netlist:
    settings = netlist.settings
    return with_settings(netlist, method="iterate", until=settings.until * factor, warmup=settings.warmup * factor)


def run_each(
    netlists: Sequence[Netlist], replications: range, pool: Pool, progress: Progress
) -> Iterator[list[Outcome]]:
    """Run these replications of each netlist, so that all share their random numbers."""
    pairs = ((netlist, number) for netlist in netlists for number in replications)
    outcomes = pool.map(_run_pair, pairs, len(netlists) * len(replications), progress)
    for _ in netlists:
        yield [next(outcomes) for _ in replications]


def _run_pair(pair: tuple[Netlist, int], progress: Progress) -> Outcome:
    return run_once(*pair, progress)


def replicate(
    netlist: Netlist,
    pool: Pool,
    progress: Progress,
    samples: int = 0,
    first: Result | None = None,
    budget: float = BUDGET,
) -> Result:
    """Return the means over the netlist's replications, with the trace and the detail of the first.

    Automatic replications stop within ``budget``, and the result's netlist has their number.
    """
    if netlist.settings.auto_replications:
        netlist = with_settings(netlist, auto_replications=False)
        if is_random(netlist):
            return _until_precise(netlist, pool, progress, samples, first, budget)
    count = runs_needed(netlist)
    means = Means(netlist)
    if count == 1:
        first = first or solve(netlist, 0, samples, progress)
        if netlist.settings.replications == 1:
            return first
        means.add(outcome_of(first))
    else:
        if first:
            means.add(outcome_of(first))
        rest = range(means.count, count)
        for run in pool.map(partial(_run_keeping_first, netlist, samples), rest, len(rest), progress):
            if isinstance(run, Result):
                first = run
            means.add(outcome_of(run) if isinstance(run, Result) else run)
    assert first is not None
    return replace(means.result(), trace=first.trace, detail=first.detail)


def _run_keeping_first(netlist: Netlist, samples: int, replication: int, progress: Progress) -> Result | Outcome:
    return run_once(netlist, replication, progress) if replication else solve(netlist, 0, samples, progress)


def _until_precise(
    netlist: Netlist, pool: Pool, progress: Progress, samples: int, first: Result | None, budget: float
) -> Result:
    """The rule is tried after each replication in turn, so the number that it needs does not depend on the workers."""
    means, rule = Means(netlist), StoppingRule(netlist, budget)
    first = first or solve(netlist, 0, samples, progress.part(0.0, 1 / rule.expected))
    outcome = outcome_of(first)
    means.add(outcome)
    rule.add(outcome)

    def hear(fraction: float | None, text: str) -> None:
        done = 1 + (fraction or 0.0) * len(rest)
        progress.report(min(1.0, done / rule.expected), f"Replication {means.count + 1:,}")

    rest = range(1, 1 if rule.is_met else rule.most)
    for outcome in pool.map(partial(run_once, netlist), rest, len(rest), progress.through(hear)):
        means.add(outcome)
        rule.add(outcome)
        if rule.is_met:
            break
    result = means.result() if means.count > 1 else first
    counted = with_settings(result.netlist, replications=means.count, auto_replications=False)
    return replace(result, netlist=counted, trace=first.trace, detail=first.detail).with_note(rule.note())
