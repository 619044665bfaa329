"""The designs that a search has tried, and their runs on common random numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from palette.values.errors import BadValue
from palette.values.formula import bind
from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.netlist.measures import in_working_order
from solver.netlist.primitives import Measure, Netlist
from solver.run.engines import is_random
from solver.study.choice import Choice
from solver.study.optimize.problem import Constraint, Objective
from solver.study.overloading import growing_queue, overloaded_queue
from solver.study.statistics.means import Means
from solver.study.variants import Values, attempt_run, compile_asking, why_no_value
from solver.study.workers.outcome import Outcome
from solver.study.workers.pool import Pool

Point = tuple[int, ...]
"""For each variable, a place in its list of levels."""

FIRST_RUNS = 2


@dataclass(eq=False)
class Design:
    """``samples`` has a row for each replication, and a column for the objective and then each constraint.

    ``known`` has those of the formulas that need no run. One that is ``excluded``, with the reason, is not feasible.
    """

    point: Point
    values: Values
    netlist: Netlist | None = None
    excluded: str = ""
    grows: bool = False
    random: bool = False
    known: Mapping[str, float] = field(default_factory=dict)
    samples: Floats = field(default_factory=lambda: np.empty((0, 0)))
    unexamined: Outcome | None = None  # Its first run, until that has been looked at for a growing queue.

    @property
    def runs(self) -> int:
        return len(self.samples)


class Designs:
    """``runs`` counts all that have been made."""

    def __init__(
        self,
        diagram: Diagram,
        levels: Mapping[str, Sequence[object]],
        objective: Objective,
        constraints: Sequence[Constraint],
        choice: Choice,
        pool: Pool,
        progress: Progress,
    ) -> None:
        self.levels, self.objective, self.constraints = levels, objective, constraints
        self.shape = tuple(map(len, levels.values()))
        self.formulas = [objective.formula, *(constraint.formula for constraint in constraints)]
        self.tried: dict[Point, Design] = {}
        self.runs = 0
        self.best_so_far = ""
        self._diagram, self._choice, self._pool = diagram, choice, pool
        self._progress = progress.through(lambda *_: progress.report(None, self._status()))

    def at(self, point: Point) -> Design:
        """Return a design, compiled but perhaps not yet run."""
        if point not in self.tried:
            self._progress.report(None)
            self.tried[point] = self._compiled(point)
        return self.tried[point]

    def try_each(self, points: Iterable[Point]) -> list[Design]:
        """Give each design its first runs, unless its values alone break a constraint."""
        designs = list(map(self.at, points))
        self.run({design: FIRST_RUNS for design in designs if not self.known_shortfall(design)})
        return designs

    def known_shortfall(self, design: Design) -> float:
        known = (each for each in self.constraints if each.formula in design.known)
        return sum(max(0.0, -each.slack(design.known[each.formula])) for each in known)

    def run(self, wanted: Mapping[Design, int]) -> None:
        """Bring each design up to so many replications. One that is not random needs only one."""
        jobs = [
            (design, design.netlist, number)
            for design, count in wanted.items()
            if design.netlist and not design.excluded
            for number in range(design.runs, count if design.random else 1)
        ]
        outcomes = self._pool.map(attempt_run, (job[1:] for job in jobs), len(jobs), self._progress)
        for (design, _, number), outcome in zip(jobs, outcomes, strict=True):
            self.runs += 1
            if isinstance(outcome, str) or design.excluded:
                design.excluded = design.excluded or str(outcome)
                continue
            row = [outcome.measures.get(formula, math.nan) for formula in self.formulas]
            design.samples = np.vstack([design.samples, row]) if design.runs else np.array([row])
            if not number:
                design.unexamined = outcome._replace(histograms={}, lists={})
            if number == (FIRST_RUNS - 1 if design.random else 0):
                lacking = np.flatnonzero(np.isnan(design.samples).all(axis=0))
                design.excluded = why_no_value(outcome.notes, self.formulas[lacking[0]]) if len(lacking) else ""

    def is_stable(self, design: Design) -> bool:
        """Exclude a design if a queue grows without end. That may take a long run, so it is asked only of the best."""
        if design.unexamined and design.netlist:
            means = Means(design.netlist)
            means.add(design.unexamined)
            design.unexamined = None
            if reason := growing_queue(means.result(), self._progress):
                design.excluded, design.grows = reason, True
        return not design.excluded

    def _compiled(self, point: Point) -> Design:
        values = {target: levels[place] for (target, levels), place in zip(self.levels.items(), point, strict=True)}
        try:
            netlist = self._choice.applied(compile_asking(with_values(self._diagram, values), self.formulas))
        except InputError as error:
            return Design(point, values, excluded=str(error))
        overload = overloaded_queue(netlist)
        return Design(point, values, netlist, overload, bool(overload), is_random(netlist), _known(netlist))

    def _status(self) -> str:
        return f"{len(self.tried):,} designs tried" + (f". Best so far: {self.best_so_far}" if self.best_so_far else "")


def _known(netlist: Netlist) -> dict[str, float]:
    """Work out the measures that use no figure."""
    known: dict[str, float] = {}

    def number(measure: Measure, text: str) -> float:
        meaning = measure.meanings[text]
        if isinstance(meaning, float):
            return meaning
        if isinstance(meaning, tuple) and meaning.among == "measures" and meaning.key in known:
            return known[meaning.key]
        raise BadValue("it needs a run.")

    for measure in in_working_order(netlist.measures):
        with suppress(BadValue):
            if isinstance(value := bind(measure.formula, partial(number, measure)), float):
                known[measure.name] = value
    return known
