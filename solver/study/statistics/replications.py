"""Independent runs of one netlist, and their means."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from palette.values.signals import Table, uses_time
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds, Netlist
from solver.run.driver import solve
from solver.run.engines import engine_class, traits_of
from solver.run.figures import Figures
from solver.run.result import Result
from solver.study.statistics.intervals import NamedTally, Tally
from solver.study.statistics.notes import NoteTally
from solver.study.workers.outcome import LINE, Figure, Outcome, outcome_of, run_once
from solver.study.workers.pool import Pool


def is_random(netlist: Netlist) -> bool:
    return not netlist.settings.steady and engine_class(netlist.settings.engine).is_random(netlist)


def runs_needed(netlist: Netlist) -> int:
    """Count the replications that have to be run: one, if they would all be the same."""
    return netlist.settings.replications if netlist.settings.replications > 1 and is_random(netlist) else 1


def with_settings(netlist: Netlist, **settings: Any) -> Netlist:
    return replace(netlist, settings=replace(netlist.settings, **settings))


def can_be_stretched(netlist: Netlist) -> bool:
    """Say whether a simulation of another length would show the same line at work."""
    if traits_of(netlist).probabilities or netlist.settings.steady or netlist.atomics:
        return False
    signals = [
        *(each.control for each in netlist.stations),
        *(each.rate for each in (*netlist.sources, *netlist.demands)),
    ]
    cyclic = (
        isinstance(each, Table) and each.repeat <= netlist.settings.until / 10 for each in signals if uses_time(each)
    )
    return all(cyclic) and not any(store.initial and store.holds is not Holds.CARDS for store in netlist.stores)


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
    netlist: Netlist, pool: Pool, progress: Progress, samples: int = 0, first: Result | None = None
) -> Result:
    """Return the means over the netlist's replications, with the trace and the detail of the first."""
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


class Band(NamedTuple):
    """A mean curve. ``half_width`` is None if it comes from one run."""

    times: Floats
    mean: Floats
    half_width: Floats | None


class Means:
    """Gathers the outcomes of replications 0, 1, 2 and so on, in memory that does not grow with their number."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.count = 0
        self.figures = NamedTally()
        self._entries = NamedTally()
        self._notes = NoteTally()
        self._curves: dict[Figure, Tally] = {}

    def add(self, outcome: Outcome) -> None:
        self.figures.add(outcome.figures)
        if outcome.lists:
            lists = outcome.lists.items()
            self._entries.add({(name, at): entry for name, entries in lists for at, entry in enumerate(entries)})
        for figure, curve in outcome.curves.items():
            self._curves.setdefault(figure, Tally()).add(curve)
        self._notes.add(outcome.notes)
        self.count += 1

    def result(self) -> Result:
        """One outcome stands for all the replications of a netlist that is not random, with half-widths of 0."""
        settings = self.netlist.settings
        alike = self.count == 1 and settings.replications > 1 and not is_random(self.netlist)
        means: dict[str, Figures] = {name: {} for name in (*self.netlist.order, LINE)}
        widths: dict[str, Figures] = {}
        for (name, key), (mean, width, _) in self.figures.estimates().items():
            means[name][key] = mean
            if alike or width is not None:
                widths.setdefault(name, {})[key] = width or 0.0
        for ((name, key), _), (mean, width, _) in self._entries.estimates().items():
            means[name].setdefault(key, []).append(mean)
            if alike or self.count > 1:
                widths.setdefault(name, {}).setdefault(key, []).append(width or 0.0)
        system, system_widths = means.pop(LINE), widths.pop(LINE, {})
        return Result(
            self.netlist,
            settings.until,
            self._notes.notes(),
            means,
            system,
            replications=settings.replications if alike else self.count,
            half_width=widths,
            system_half_width=system_widths,
        )

    def bands(self) -> dict[Figure, Band]:
        until = self.netlist.settings.until
        return {
            figure: Band(
                np.linspace(0, until, len(tally.mean)), tally.mean, tally.half_width if self.count > 1 else None
            )
            for figure, tally in self._curves.items()
        }
