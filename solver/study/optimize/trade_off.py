"""The trade-off curve: the Pareto front of the objective against a constraint, or the objective along one variable."""

import numpy as np

from solver.study.optimize.designs import FIRST_RUNS, Design
from solver.study.optimize.selection import Selection

_POINTS = 12
_RUNS = 8
_LEAST_GAIN = 0.01  # A dearer design that gains less than this share of the bound may owe that to chance.


def trade_off(selection: Selection, best: Design) -> tuple[str, list[Design]]:
    """Return what the curve is drawn against, and its designs in rising order of that.

    It is the first constraint that needs a run or, with none, the first variable, with the others at their best.
    """
    designs = selection.designs
    column = next((place for place, each in enumerate(designs.formulas) if place and each not in best.known), None)
    if column is None:
        places = sorted({*_spread(designs.shape[0]), best.point[0]})
        curve = designs.try_each((place, *best.point[1:]) for place in places)
    else:
        front = _front(selection, column, selection.alive())
        curve = list(dict.fromkeys([*(front[place] for place in _spread(len(front))), best]))
    curve = [design for design in curve if design.runs and designs.is_stable(design)]
    designs.run(dict.fromkeys(curve, max(FIRST_RUNS, min(_RUNS, selection.most // 4))))
    if column is None:
        return next(iter(designs.levels)), curve
    front = _front(selection, column, curve)  # On more runs, some turn out to be beaten.
    curve = [design for design in curve if design in front or design is best]
    return designs.formulas[column], sorted(curve, key=lambda design: _mean(design, column))


def _front(selection: Selection, column: int, among: list[Design]) -> list[Design]:
    """List the designs that meet the other constraints, and that none beats in both this one and the objective."""
    constraints = dict(enumerate(selection.designs.constraints, 1))
    own, front = constraints.pop(column), list[Design]()

    def slack(design: Design) -> float:
        return own.slack(_mean(design, column))

    for design in sorted(among, key=lambda design: (selection.cost(design), -slack(design))):
        allowed = all(other.slack(_mean(design, place)) >= 0 for place, other in constraints.items())
        if allowed and (not front or slack(design) > slack(front[-1]) + _LEAST_GAIN * design.random):
            front.append(design)
    return front


def _mean(design: Design, column: int) -> float:
    return float(np.nanmean(design.samples[:, column]))


def _spread(count: int) -> list[int]:
    return sorted(set(np.linspace(0, count - 1, min(count, _POINTS)).round().astype(int).tolist()))
