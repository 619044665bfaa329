"""Runs the winner again on fresh random numbers, since a search fits its own a little too well."""

from collections.abc import Callable
from typing import NamedTuple

from solver.diagram.problems import InputError
from solver.engine.notes import Kind
from solver.engine.progress import Progress
from solver.run.result import Result
from solver.study.optimize.designs import Design
from solver.study.optimize.optimum import Candidate
from solver.study.optimize.problem import Constraint
from solver.study.optimize.selection import Selection
from solver.study.stability import with_stability
from solver.study.statistics.intervals import Estimate
from solver.study.variants import described, on_fresh_numbers, sample_each
from solver.study.workers.pool import Pool

_LEAST_RUNS = 5
_ATTEMPTS = 4


class Confirmed(NamedTuple):
    """``runs`` counts the fresh ones of every attempt."""

    design: Design
    candidate: Candidate
    result: Result
    runs: int


def confirm(selection: Selection, search: Callable[[], Design], pool: Pool, progress: Progress) -> Confirmed:
    """A winner that clearly fails is struck out, and ``search`` finds the next. If none is left, it is the nearest."""
    runs, failed = 0, None
    for attempt in range(1, _ATTEMPTS + 1):
        best = search()
        if best.excluded or best.netlist is None or (failed and not selection.is_feasible(best)):
            break
        count = max(_LEAST_RUNS, selection.most // 4, best.runs // 2, best.netlist.settings.replications)
        fresh = on_fresh_numbers(best.netlist, count, attempt) if best.random else best.netlist
        [sampled] = sample_each([fresh], pool, progress)
        runs += count if best.random else 1
        if isinstance(sampled, str):
            best.excluded = sampled
            continue
        result = with_stability(sampled.result, progress)
        if growth := next((note.text for note in result.notes if note.kind is Kind.UNSTABLE), ""):
            best.excluded, best.grows = growth, True
            continue
        figures = {formula: value for formula in selection.designs.formulas if (value := sampled.estimate(formula))}
        broken = [each for each in selection.designs.constraints if _is_broken(each, figures.get(each.formula))]
        feasible = selection.is_feasible(best)
        found = Confirmed(best, Candidate(best.values, figures, feasible and not broken), result, runs)
        if not (feasible and broken):
            return found
        best.excluded, failed = f"it fails {broken[0]} on fresh random numbers.", found
    if failed:
        failed.design.excluded = ""
        return failed._replace(runs=runs)
    tried = selection.designs.tried
    example = tried[max(point for point, design in tried.items() if design.excluded)]
    raise InputError(f"no design was found to be feasible. With {described(example.values)}: {example.excluded}")


def _is_broken(constraint: Constraint, value: Estimate | None) -> bool:
    return value is None or constraint.slack(value.mean) + (value.half_width or 0.0) / constraint.scale < 0
