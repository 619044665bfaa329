"""Runs a diagram at every combination of some values, all on the same random numbers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.study.answer import judged
from solver.study.check import with_check
from solver.study.choice import choose_engine
from solver.study.ranges import has_whole_parts, is_whole
from solver.study.statistics.replications import replicate
from solver.study.statistics.stopping import BUDGET
from solver.study.variants import sample_each
from solver.study.workers.opening import Workers, open_pool
from solver.study.workers.outcome import Figure, figure_of
from solver.study.workers.pool import Pool

MAX_POINTS = 10_000
_BUDGETS = 4  # The automatic replications of all the points together get as much as those of this many runs.


class Point(NamedTuple):
    """One combination, with its result or the reason that the engine gave none."""

    values: dict[str, Any]
    result: Result | None
    refused: str = ""


@dataclass(frozen=True)
class Sweep:
    """The last target changes fastest along ``points``."""

    vary: Mapping[str, Sequence[Any]]
    points: list[Point]

    def grid(self, figure: Figure) -> tuple[Floats, Floats]:
        """Return a figure and its half-width, with an axis for each target, and NaN where there is none."""
        pairs = [figure_of(point.result, figure) if point.result else (None, None) for point in self.points]
        values, widths = np.array(pairs, dtype=float).T.reshape(2, *map(len, self.vary.values()))
        return values, widths

    def as_json(self) -> list[dict[str, Any]]:
        return [
            {"set": values, **(result.as_json() if result else {"refused": refused})}
            for values, result, refused in self.points
        ]


def sweep(
    diagram: Diagram,
    vary: Mapping[str, Sequence[Any]],
    *,
    check: bool = True,
    workers: Workers = None,
    progress: Progress | None = None,
) -> Sweep:
    """``vary`` gives the values of each target. One that the diagram cannot take is an error before anything runs.

    One engine solves all the points. The first, the middle and the last are checked.
    """
    progress = progress or Progress()
    count = math.prod(map(len, vary.values()))
    if not vary or not 1 <= count <= MAX_POINTS:
        raise InputError(f"a sweep needs something to vary, and from 1 to {MAX_POINTS:,} points.")
    combinations = [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]
    netlists = []
    for done, values in enumerate(combinations):
        progress.report(0.05 * done / count, "Checking the values")
        netlists.append(_compiled(diagram, values))
    choice = choose_engine(netlists, progress.part(0.05, 0.05))
    netlists = list(map(choice.applied, netlists))
    with open_pool(workers) as pool:
        if any(netlist.settings.auto_replications for netlist in netlists):
            job = partial(_replicated, BUDGET * min(1.0, _BUDGETS / count))
            results = pool.map(job, netlists, count, progress.part(0.05, 0.7))
        else:
            sampled = sample_each(netlists, pool, progress.part(0.05, 0.7))
            results = (each if isinstance(each, str) else each.result for each in sampled)
        points = [
            Point(values, None, found) if isinstance(found, str) else Point(values, found.with_note(*choice.notes))
            for values, found in zip(combinations, results, strict=True)
        ]
        if not any(point.result for point in points):
            raise InputError(points[0].refused)
        points = list(pool.map(_judged, points, count, progress.part(0.7, 1.0, "Finding the bottlenecks")))
    for place in {0, count // 2, count - 1} if check else ():
        if result := points[place].result:
            points[place] = points[place]._replace(result=with_check(result, progress.part(1.0, 1.0, "Checking")))
    return Sweep(vary, points)


def evenly(diagram: Diagram, target: str, low: float, high: float, count: int) -> list[float]:
    """Return evenly spaced values for a target: fewer, if it takes only whole numbers."""
    found = find_target(diagram, target)
    parts = has_whole_parts(diagram) and found.keys[-1] in ("capacity", "initial", "count")
    values = np.linspace(low, high, count).tolist()
    whole = is_whole(diagram, found) if found.parameter is None else found.whole or (parts and bool(found.block))
    return list(dict.fromkeys(round(value) if whole else float(f"{value:.12g}") for value in values))


def _compiled(diagram: Diagram, values: Mapping[str, Any]) -> Netlist:
    diagram = with_values(diagram, values)
    try:
        return compile_diagram(diagram)
    except InputError as error:
        setting = ", ".join(f"{target} = {value}" for target, value in values.items())
        raise InputError(
            *(replace(each, message=f"{each.message} (With {setting}.)") for each in error.problems)
        ) from None


def _replicated(budget: float, netlist: Netlist, progress: Progress) -> Result | str:
    try:
        return replace(replicate(netlist, Pool(1), progress, budget=budget), detail=None)
    except InputError as error:
        return str(error)


def _judged(point: Point, progress: Progress) -> Point:
    return point._replace(result=judged(point.result, Pool(1), progress)) if point.result else point
