"""Simulation optimisation: search the designs, race the close ones, and confirm the best on fresh random numbers."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from palette.values.errors import BadValue
from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, get_value
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.measures import value_of
from solver.netlist.primitives import Netlist
from solver.run import work
from solver.run.engines import is_random
from solver.run.result import Result
from solver.study.bottleneck.verdict import with_bottleneck
from solver.study.check import with_check
from solver.study.choice import choose_engine
from solver.study.headline import words, written
from solver.study.optimize.confirmation import confirm
from solver.study.optimize.designs import Design, Designs, Point
from solver.study.optimize.optimum import Candidate, Optimum
from solver.study.optimize.problem import Constraint, Objective, Variable
from solver.study.optimize.remarks import remarks
from solver.study.optimize.search import SMALL, climb, enumerate_all, evolve
from solver.study.optimize.selection import Selection
from solver.study.optimize.trade_off import trade_off
from solver.study.overloading import overloaded_queue
from solver.study.statistics.stopping import BUDGET
from solver.study.variants import compile_asking, described, without_asked
from solver.study.workers.opening import Workers, open_pool
from solver.study.workers.pool import Pool

MOST_VARIABLES = 30
_RUNS_OF_ONE = (8, 128)  # The bounds of the most runs that one design gets, unless the diagram asks for more.
_RUNNERS_UP = 5

_Levels = Mapping[str, Sequence[object]]


def best_design(
    diagram: Diagram,
    variables: Sequence[Variable],
    objective: Objective,
    constraints: Sequence[Constraint] = (),
    *,
    check: bool = True,
    on_best: Callable[[Candidate], None] | None = None,
    workers: Workers = None,
    progress: Progress | None = None,
) -> Optimum:
    """Raises ``InputError`` if no design at all can be run without a growing queue."""
    progress = progress or Progress()
    with open_pool(workers) as pool:
        optimum = find_optimum(diagram, variables, objective, constraints, pool, progress, on_best)
        result = with_bottleneck(optimum.result, pool, progress.part(1.0, 1.0, "Finding the bottleneck"))
    return replace(optimum, result=with_check(result, progress.part(1.0, 1.0, "Checking")) if check else result)


def find_optimum(
    diagram: Diagram,
    variables: Sequence[Variable],
    objective: Objective,
    constraints: Sequence[Constraint],
    pool: Pool,
    progress: Progress,
    on_best: Callable[[Candidate], None] | None = None,
) -> Optimum:
    """As ``best_design``, but the result has no bottleneck and no check."""
    _check_variables(diagram, variables)
    formulas = [objective.formula, *(constraint.formula for constraint in constraints)]
    levels: _Levels = {each.target: each.levels(diagram, 2) for each in variables}
    likely = _likely_netlists(diagram, levels, formulas)
    choice = choose_engine(likely, progress.part(0.0, 0.0), explores=True)
    random = any(is_random(choice.applied(netlist)) for netlist in likely)
    levels = levels if random else {each.target: each.levels(diagram, 3) for each in variables}
    designs = Designs(diagram, levels, objective, constraints, choice, pool, progress)

    def tell(candidate: Candidate) -> None:
        value = written(objective.formula, candidate.figures[objective.formula], diagram.time_unit)
        designs.best_so_far = f"{described(candidate.values)} ({words(objective.formula)} {value})"
        if on_best:
            on_best(candidate)

    selection, size = Selection(designs, _most_runs(choice.applied(likely[-1])), tell), math.prod(designs.shape)
    search = partial(enumerate_all, selection)
    if size > SMALL[random]:
        evolve(selection, [*_corners(levels), _as_drawn(diagram, levels)], random, choice.netlist.settings.seed)
        ordered = [all(isinstance(value, int | float) for value in each) for each in levels.values()]
        search = partial(climb, selection, ordered, random)
    if (best := search()).runs and not best.excluded:
        trade_off(selection, best)  # Its runs may yet show a better design.
    best, confirmed, result, runs = confirm(selection, search, pool, progress.part(1.0, 1.0, "Confirming the best"))
    across, curve = trade_off(selection, best) if best.runs else ("", [])
    runners_up = _runners_up(selection, best) if confirmed.feasible else []
    notes = [*remarks(selection, variables, best, confirmed), *choice.notes]
    return Optimum(
        objective,
        tuple(constraints),
        confirmed.feasible,
        selection.candidate(best),
        confirmed,
        without_asked(result, diagram).with_note(*notes, *_fresh_note(result)),
        tuple(map(selection.candidate, runners_up)),
        across,
        tuple(map(selection.candidate, curve)),
        size,
        len(designs.tried),
        designs.runs + runs,
    )


def _check_variables(diagram: Diagram, variables: Sequence[Variable]) -> None:
    if not 1 <= len(variables) <= MOST_VARIABLES:
        raise InputError(f"the optimiser varies from 1 to {MOST_VARIABLES} values, not {len(variables)}.")
    seen = set()
    for variable in variables:
        target = find_target(diagram, variable.target)
        if not target.block and target.keys[0] == "run":
            raise InputError(f"{variable.target} is a setting of the run, which is the same for all designs.")
        if (target.block, target.keys) in seen:
            raise InputError(f"{variable.target} is varied twice.")
        seen.add((target.block, target.keys))


def _corners(levels: _Levels) -> list[Point]:
    """Return the designs with every variable at its lowest, in the middle, and at its highest."""
    return [tuple((len(each) - 1) * half // 2 for each in levels.values()) for half in range(3)]


def _as_drawn(diagram: Diagram, levels: _Levels) -> Point:
    def place(target: str, values: Sequence[object]) -> int:
        with suppress(BadValue):
            if isinstance(now := value_of(diagram, target), float):
                gaps = [abs(each - now) if isinstance(each, int | float) else math.inf for each in values]
                return gaps.index(min(gaps))
        return values.index(raw) if (raw := get_value(diagram, target)) in values else 0

    return tuple(place(target, values) for target, values in levels.items())


def _likely_netlists(diagram: Diagram, levels: _Levels, formulas: list[str]) -> list[Netlist]:
    """Return some designs to choose an engine by. A word in a list of choices that the compiler refuses is an error."""
    netlists, errors = [], []
    for values in _likely_values(diagram, levels):
        try:
            netlists.append(compile_asking(with_values(diagram, values), formulas))
        except InputError as error:
            if len(values) == 1 and all(isinstance(value, str) for value in values.values()):
                raise
            errors.append(error)
    if not netlists:
        raise errors[-1]
    return [netlist for netlist in netlists if not overloaded_queue(netlist)] or netlists


def _likely_values(diagram: Diagram, levels: _Levels) -> Iterator[dict[str, object]]:
    for target, values in levels.items():
        yield from ({target: value} for value in values[:50] if not isinstance(value, int | float))
    for point in dict.fromkeys([_as_drawn(diagram, levels), *_corners(levels)]):
        yield {target: values[place] for (target, values), place in zip(levels.items(), point, strict=True)}


def _most_runs(netlist: Netlist) -> int:
    least, most = _RUNS_OF_ONE
    affordable = 2 ** math.floor(math.log2(BUDGET / 4 / max(1.0, work.operations(netlist))))
    return int(max(least, min(most, affordable), netlist.settings.replications))


def _runners_up(selection: Selection, best: Design) -> list[Design]:
    """A design within a twentieth of every range of one that is listed tells nothing new."""
    found, steps = [best], [max(1, count // 20) for count in selection.designs.shape]

    def differ(one: Design, other: Design) -> bool:
        return any(abs(a - b) >= step for a, b, step in zip(one.point, other.point, steps, strict=True))

    for design in sorted(filter(selection.is_feasible, selection.rivals(best, -1e-9)), key=selection.rank):
        is_wanted = len(found) <= _RUNNERS_UP and all(differ(design, other) for other in found)
        if is_wanted and selection.designs.is_stable(design):
            found.append(design)
    return found[1:]


def _fresh_note(result: Result) -> list[Note]:
    seed = result.netlist.settings.seed
    text = f"The figures are those of {result.replications} fresh replications, with seed {seed}."
    return [Note(Kind.REMARK, text)] if result.random else []
