"""What a reader should know about an optimum: doubt at a constraint, the end of a range, and what was left out."""

import math
from collections.abc import Iterator, Sequence

from solver.engine.notes import Kind, Note
from solver.study.optimize.designs import Design
from solver.study.optimize.optimum import Candidate
from solver.study.optimize.problem import Range, Variable
from solver.study.optimize.selection import DOUBT, Selection
from solver.study.variants import described


def remarks(selection: Selection, variables: Sequence[Variable], best: Design, confirmed: Candidate) -> Iterator[Note]:
    designs = selection.designs
    if confirmed.feasible:
        yield from _doubts(selection, best, confirmed)
    for variable, place, count in zip(variables, best.point, designs.shape, strict=True):
        at_the_top = place == count - 1
        if isinstance(variable, Range) and count > 1 and (at_the_top or (not place and variable.low not in (0, 1))):
            end = "top" if at_the_top else "bottom"
            yield Note(Kind.REMARK, f"{variable.target} is at the {end} of its range. A wider one may do better.")
    size = math.prod(designs.shape)
    if len(designs.tried) < size:
        text = f"The search tried {len(designs.tried):,} of {size:,} designs, so it may have missed a better one."
        yield Note(Kind.REMARK, text)
    if growing := sum(design.grows for design in designs.tried.values()):
        yield Note(Kind.REMARK, f"In {_count(growing)} a queue grows without end, which is not feasible.")
    if refused := [design for design in designs.tried.values() if design.excluded and not design.grows]:
        example = f"With {described(refused[0].values)}: {refused[0].excluded}"
        yield Note(Kind.INCOMPLETE, f"The search left out {_count(len(refused))}. {example}")


def _doubts(selection: Selection, best: Design, confirmed: Candidate) -> Iterator[Note]:
    """A constraint is in doubt if neither the search's runs nor the fresh ones show clearly that it holds."""
    for constraint in selection.designs.constraints:
        if (value := confirmed.figures.get(constraint.formula)) is None:
            continue
        slack = constraint.slack(value.mean)
        unsure = slack < (value.half_width or 0.0) / constraint.scale and selection.standing(best).chance < 1 - DOUBT
        if slack < 0 or unsure:
            safe = (each for each in selection.alive() if each is not best and selection.standing(each).chance > 0.99)
            safer = next(filter(selection.designs.is_stable, sorted(safe, key=selection.rank)), None)
            advice = f"A safer design is {described(safer.values)}." if safer else "A longer run would tell."
            yield Note(Kind.INCOMPLETE, f"Whether {constraint} holds is too close to call. {advice}")
            return
    cheaper = [each for each in selection.rivals(best, 1e-9) if not selection.is_feasible(each)]
    if cheaper and cheaper[0].runs >= best.runs:
        text = f"{described(cheaper[0].values)} may do better, and misses the constraints by no more than chance."
        yield Note(Kind.REMARK, text)


def _count(designs: int) -> str:
    return "one design" if designs == 1 else f"{designs:,} designs"
