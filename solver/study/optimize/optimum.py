"""What the optimiser gives."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from solver.engine.notes import Note
from solver.run.result import Result
from solver.study.headline import listed, words, written
from solver.study.optimize.problem import Constraint, Objective
from solver.study.statistics.intervals import Estimate
from solver.study.variants import Values, described


class Candidate(NamedTuple):
    """A design, with the objective and each constraint's figure by its formula."""

    values: Values
    figures: Mapping[str, Estimate]
    feasible: bool

    def as_json(self) -> dict[str, object]:
        return {
            "set": self.values,
            "feasible": self.feasible,
            "figures": {formula: value.mean for formula, value in self.figures.items()},
            "half_width": {formula: value.half_width for formula, value in self.figures.items()},
        }


@dataclass(frozen=True)
class Optimum:
    """``best`` is the nearest design if none is ``feasible``. ``confirmed`` and ``result`` are its fresh runs.

    The ``curve`` is drawn ``across`` a constraint's formula, or a variable's target. Of all the ``designs``, the
    search ``tried`` some, in so many ``runs``.
    """

    objective: Objective
    constraints: tuple[Constraint, ...]
    feasible: bool
    best: Candidate
    confirmed: Candidate
    result: Result
    runners_up: tuple[Candidate, ...]
    across: str
    curve: tuple[Candidate, ...]
    designs: int
    tried: int
    runs: int

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.result.notes

    @property
    def sentence(self) -> str:
        unit, values = self.result.netlist.time_unit, described(self.best.values)
        figures = listed(
            [
                f"{words(formula)} is {written(formula, value, unit)}"
                for formula, value in self.confirmed.figures.items()
                if formula not in self.best.values
            ]
        )
        where = f", where {figures}." if figures else "."
        if not self.feasible:
            which = "No design" if self.tried == self.designs else "No design that was tried"
            return f"{which} meets {listed(list(map(str, self.constraints)))}. The nearest is {values}{where}"
        count = len(self.runners_up)
        others = f"{count} other designs" if count > 1 else "One other design"
        return f"The best design is {values}{where}" + (f" {others} cannot be told from it." if count else "")

    def as_json(self) -> dict[str, object]:
        confirmed = self.confirmed.as_json()
        return {
            "set": self.best.values if self.feasible else None,
            "feasible": self.feasible,
            **({} if self.feasible else {"nearest": self.best.values}),
            **self.result.as_json(),
            "sentence": self.sentence,
            "figures": confirmed["figures"],
            "figures_half_width": confirmed["half_width"],
            "runners_up": [each.as_json() for each in self.runners_up],
            "curve": [each.as_json() for each in self.curve],
            "search": {"designs": self.designs, "tried": self.tried, "runs": self.runs},
        }
