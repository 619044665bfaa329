"""Independent runs of one netlist, and their means."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.driver import solve
from solver.run.engines import engine_class
from solver.run.figures import Figures
from solver.run.result import Result
from solver.study.intervals import NamedTally
from solver.study.pool import Pool

LINE = ""
"""Stands in the place of a block's name for the figures of the whole line. No block can have it."""

Figure = tuple[str, str]
"""A block's name, or ``LINE``, and the key of one of its figures."""


class Outcome(NamedTuple):
    """The part of a result that is worth sending back from a worker. Lists, such as ``p``, stand apart."""

    notes: tuple[str, ...]
    figures: dict[Figure, float]
    lists: dict[Figure, list[float]]

    @property
    def throughput(self) -> float:
        return self.figures.get((LINE, "throughput"), 0.0)


def outcome_of(result: Result) -> Outcome:
    outcome = Outcome(result.notes, {}, {})
    for name, figures in (*result.blocks.items(), (LINE, result.system)):
        for key, value in figures.items():
            (outcome.lists if isinstance(value, list) else outcome.figures)[name, key] = value
    return outcome


def run_once(netlist: Netlist, replication: int, progress: Progress) -> Outcome:
    return outcome_of(solve(netlist, replication, 0, progress))


def is_random(netlist: Netlist) -> bool:
    return not netlist.settings.steady and engine_class(netlist.settings.engine).is_random(netlist)


def runs_needed(netlist: Netlist) -> int:
    """Count the replications that have to be run: one, if they would all be the same."""
    return netlist.settings.replications if netlist.settings.replications > 1 and is_random(netlist) else 1


def with_settings(netlist: Netlist, **settings: Any) -> Netlist:
    return replace(netlist, settings=replace(netlist.settings, **settings))


def run_each(
    netlists: Sequence[Netlist], replications: range, pool: Pool, progress: Progress
) -> Iterator[list[Outcome]]:
    """Run these replications of each netlist, so that all share their random numbers."""
    outcomes = pool.map(_run_pair, [(netlist, number) for netlist in netlists for number in replications], progress)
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
        for run in pool.map(partial(_run_keeping_first, netlist, samples), range(means.count, count), progress):
            if isinstance(run, Result):
                first = run
            means.add(outcome_of(run) if isinstance(run, Result) else run)
    assert first is not None
    return replace(means.result(), trace=first.trace, detail=first.detail)


def _run_keeping_first(netlist: Netlist, samples: int, replication: int, progress: Progress) -> Result | Outcome:
    return run_once(netlist, replication, progress) if replication else solve(netlist, 0, samples, progress)


@dataclass
class _Note:
    text: str
    replication: int
    count: int = 0


class Means:
    """Gathers the outcomes of replications 0, 1, 2 and so on, in memory that does not grow with their number."""

    _MOST_NOTES = 100

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.count = 0
        self.figures = NamedTally()
        self._entries = NamedTally()
        self._notes: dict[str, _Note] = {}

    def add(self, outcome: Outcome) -> None:
        self.figures.add(outcome.figures)
        if outcome.lists:
            lists = outcome.lists.items()
            self._entries.add({(name, at): entry for name, entries in lists for at, entry in enumerate(entries)})
        for text in outcome.notes:
            # Notes that differ only in their numbers, such as the times of deadlocks, are told once.
            kind = re.sub(r"(?<![\w/])\d[\d.,e+-]*", "#", text)
            if kind in self._notes and self._notes[kind].replication == self.count:
                kind = text
            if kind in self._notes or not self.count or len(self._notes) < self._MOST_NOTES:
                self._notes.setdefault(kind, _Note(text, self.count)).count += 1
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
            tuple(map(self._worded, self._notes.values())),
            means,
            system,
            replications=settings.replications if alike else self.count,
            half_width=widths,
            system_half_width=system_widths,
        )

    def _worded(self, note: _Note) -> str:
        if note.count == self.count:
            return note.text
        return f"In {note.count} of {self.count} replications, such as number {note.replication + 1}: {note.text}"
