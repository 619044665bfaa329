"""One diagram on every engine that can solve it, and a t-test of each difference from a reference engine."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from palette.settings import ENGINES
from solver.diagram.problems import InputError
from solver.engine.interface import Refusal
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run import work
from solver.run.engines import TRAITS, is_random, traits_of, with_settings
from solver.run.result import Result
from solver.study.answer import judged
from solver.study.choice import choose_for_study
from solver.study.statistics.intervals import CONFIDENCE, Estimate, NamedTally, p_value
from solver.study.statistics.means import Band, Means
from solver.study.statistics.replications import runs_needed
from solver.study.statistics.stopping import BUDGET
from solver.study.workers.opening import Workers, open_pool
from solver.study.workers.outcome import LINE, Figure, Outcome, figure_of, run_once
from solver.study.workers.pool import Pool

_Compared = tuple[Figure, bool]  # A figure, and whether it is a product's.
_OF_A_PRODUCT = ("throughput", "wip", "time_in_system_mean")


class Difference(NamedTuple):
    """``gap`` is an engine's figure less the reference's. ``p`` is None where no test can be made or is needed.

    The figure is a block's or the whole line's, unless it is that of a ``product``.
    """

    engine: str
    figure: Figure
    value: float
    reference: float
    gap: Estimate
    p: float | None
    product: bool = False

    @property
    def percent(self) -> float | None:
        return 100 * self.gap.mean / abs(self.reference) if self.reference else None

    @property
    def significant(self) -> bool | None:
        """None if a single random run leaves it open."""
        if self.gap.half_width is None:
            return None
        beyond_rounding = abs(self.gap.mean) > 1e-6 * max(abs(self.value), abs(self.reference), 1e-3)
        return beyond_rounding and (self.p is None or self.p < 1 - CONFIDENCE)


@dataclass(frozen=True)
class Comparison:
    """``refused`` says why each other engine cannot. ``bands`` holds each engine's mean curves, if asked for."""

    results: dict[str, Result]
    refused: dict[str, str]
    reference: str
    differences: list[Difference]
    bands: dict[str, dict[Figure, Band]]

    def as_json(self) -> dict[str, Any]:
        found: dict[str, Any] = {engine: {"refused": why} for engine, why in self.refused.items()}
        for engine, result in self.results.items():
            rows = [_as_json(difference) for difference in self.differences if difference.engine == engine]
            found[engine] = result.as_json() | {"reference": self.reference, "differences": rows}
        return {engine: found[engine] for engine in ENGINES if engine in found}


def compare(
    netlist: Netlist,
    *,
    engines: Iterable[str] = ENGINES,
    samples: int = 0,
    workers: Workers = None,
    progress: Progress | None = None,
) -> Comparison:
    """Raises ``InputError`` only if no engine can solve the netlist.

    Replications are paired by their number. The pairs are independent of each other, so the paired t-test holds
    whether or not two engines share random numbers; against an exact answer it is the one-sample test.
    """
    progress = progress or Progress()
    with open_pool(workers) as pool:
        netlists, counted = _on_each(netlist, list(engines), pool, progress.part(0.0, 0.0))
        netlist = netlists[0]
        share = 1 / min(netlist.settings.replications, 3)
        starts = pool.map(partial(_start, samples), netlists, len(netlists), progress.part(0.0, 0.9 * share))
        table = _Table({one.settings.engine: start for one, start in zip(netlists, starts, strict=True)})
        random = [means.netlist for means in table.means.values() if runs_needed(means.netlist) > 1]
        rest = range(1, netlist.settings.replications if random else 0)
        for outcomes in pool.map(partial(_go_on, random, samples), rest, len(rest), progress.part(0.9 * share, 0.9)):
            table.add(outcomes)
        last = progress.part(0.9, 1.0)
        results = {engine: judged(means.result(), pool, last) for engine, means in table.means.items()}
    results[table.reference] = results[table.reference].with_note(*counted)
    for engine, result in results.items():
        if netlist.settings.steady and not result.netlist.settings.steady:
            text = f"The {engine} engine has no exact long run for this diagram, so it ran from 0 to {result.time:g}."
            results[engine] = result.with_note(Note(Kind.APPROXIMATION, text))
    bands = {engine: means.bands() for engine, means in table.means.items()}
    return Comparison(results, table.refused, table.reference, table.differences(results), bands)


def _on_each(
    netlist: Netlist, engines: list[str], pool: Pool, progress: Progress
) -> tuple[list[Netlist], tuple[Note, ...]]:
    """Give each engine the netlist. Automatic replications are as many as the most faithful random one needs."""
    netlists = [with_settings(netlist, engine=engine) for engine in engines]
    settings = netlist.settings
    if not (settings.auto_replications or settings.until_empty):
        return netlists, ()
    candidates = (with_settings(netlist, engine=engine, steady=False) for engine in TRAITS if engine in engines)
    if not (able := [each for each in candidates if not work.obstacle(each)]):
        return netlists, ()
    costs = [work.operations(each) for each in able if is_random(each)] or [1.0]
    choice = choose_for_study(able, pool, progress, budget=BUDGET / 2 * costs[0] / sum(costs))
    return list(map(choice.applied, netlists)), choice.notes


class _Table:
    """Gathers each engine's means, and the differences between every two, as an engine may yet drop out."""

    def __init__(self, starts: Mapping[str, tuple[Netlist, Outcome | str]]) -> None:
        self.means = {engine: Means(netlist) for engine, (netlist, _) in starts.items()}
        self.refused: dict[str, str] = {}
        self._latest: dict[str, dict[_Compared, float]] = {}
        self._gaps = {(engine, other): NamedTally() for engine in starts for other in starts if engine != other}
        self.add({engine: outcome for engine, (_, outcome) in starts.items()})

    @property
    def reference(self) -> str:
        """The most faithful of the engines that solve the diagram."""
        return next(engine for engine in TRAITS if engine in self.means)

    def add(self, outcomes: Mapping[str, Outcome | str]) -> None:
        """Take one replication. An engine that is missing from it is exact, and keeps its figures."""
        for engine, outcome in outcomes.items():
            if isinstance(outcome, str):
                self.refused.setdefault(engine, outcome)
                self.means.pop(engine, None)
            elif engine in self.means:
                self.means[engine].add(outcome)
                self._latest[engine] = _compared(outcome)
        if not self.means:
            raise InputError(*(f"{engine}: {why}" for engine, why in self.refused.items()))
        for (engine, other), gaps in self._gaps.items():
            if engine in self.means and other in self.means:
                ours, theirs = self._latest[engine], self._latest[other]
                gaps.add({figure: value - theirs[figure] for figure, value in ours.items() if figure in theirs})

    def differences(self, results: Mapping[str, Result]) -> list[Difference]:
        found, reference = [], results[self.reference]
        for engine, result in results.items():
            if result is not reference:
                exact = not is_random(result.netlist) and not is_random(reference.netlist)
                for (figure, product), gap in self._gaps[engine, self.reference].estimates().items():
                    gap = gap._replace(half_width=0.0) if exact else gap
                    ours, theirs = (figure_of(each, figure, product)[0] or 0.0 for each in (result, reference))
                    found.append(Difference(engine, figure, ours, theirs, gap, p_value(gap), product))
        return sorted(found, key=lambda difference: (difference.figure[0] != LINE, not difference.product))


def _compared(outcome: Outcome) -> dict[_Compared, float]:
    figures = {
        ((name, key), False): value
        for (name, key), value in outcome.figures.items()
        if key in (("throughput", "wip", "cycle_time") if name == LINE else ("mean_level", "busy"))
    }
    return figures | {(figure, True): value for figure, value in outcome.products.items() if figure[1] in _OF_A_PRODUCT}


def _start(samples: int, netlist: Netlist, progress: Progress) -> tuple[Netlist, Outcome | str]:
    """Run replication 0. An engine that follows sample paths, and has no exact long run here, simulates instead."""
    try:
        return netlist, run_once(netlist, 0, progress, samples)
    except InputError as error:
        if not (netlist.settings.steady and isinstance(error, Refusal)) or traits_of(netlist).probabilities:
            return netlist, str(error)
    netlist = with_settings(netlist, steady=False)
    return netlist, _attempt(netlist, 0, samples, progress)


def _go_on(netlists: list[Netlist], samples: int, replication: int, progress: Progress) -> dict[str, Outcome | str]:
    parts = (progress.part(done / len(netlists), (done + 1) / len(netlists)) for done in range(len(netlists)))
    return {one.settings.engine: _attempt(one, replication, samples, next(parts)) for one in netlists}


def _attempt(netlist: Netlist, replication: int, samples: int, progress: Progress) -> Outcome | str:
    try:
        return run_once(netlist, replication, progress, samples)
    except InputError as error:
        return str(error)


def _as_json(difference: Difference) -> dict[str, Any]:
    name, key = difference.figure
    return {
        "block": None if difference.product else name or None,
        "product": name if difference.product else None,
        "key": key,
        "difference": difference.gap.mean,
        "half_width": difference.gap.half_width,
        "percent": difference.percent,
        "p": difference.p,
        "significant": difference.significant,
    }
