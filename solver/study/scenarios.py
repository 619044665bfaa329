"""A diagram's scenarios beside its base, on common random numbers, with a paired t-test of each difference."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from palette.values.errors import shown, some_of
from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError, Problem
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.compiler import compile_diagram
from solver.netlist.measures import scenario_problems
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.study.answer import judged
from solver.study.check import with_check
from solver.study.choice import choose_for_study
from solver.study.headline import better, headline, listed, words, written
from solver.study.statistics.intervals import Estimate
from solver.study.statistics.stopping import BUDGET
from solver.study.variants import Sampled, Values, compile_asking, sample_each, without_asked
from solver.study.workers.opening import Workers, open_pool

BETTER, WORSE, MIXED, HIGHER, LOWER = "better", "worse", "mixed", "higher", "lower"
SAME, TOO_CLOSE, UNKNOWN = "same", "too close to call", "unknown"


class Difference(NamedTuple):
    """A scenario's figure less the base's. The verdict is "unknown" after one random run."""

    gap: Estimate
    verdict: str


@dataclass(frozen=True)
class Scenario:
    """``figures`` and ``differences`` are by formula. With no ``result``, ``refused`` says why."""

    name: str
    values: Values
    result: Result | None
    refused: str = ""
    figures: Mapping[str, Estimate] = field(default_factory=dict)
    differences: Mapping[str, Difference] = field(default_factory=dict)
    verdict: str = ""
    sentence: str = ""

    def as_json(self) -> dict[str, object]:
        if self.result is None:
            return {"name": self.name, "set": self.values, "refused": self.refused}
        differences = {
            formula: {"difference": gap.mean, "half_width": gap.half_width, "verdict": verdict}
            for formula, (gap, verdict) in self.differences.items()
        }
        compared = {"differences": differences, "verdict": self.verdict or None, "sentence": self.sentence}
        return {"name": self.name, "set": self.values, **self.result.as_json(), **compared}


@dataclass(frozen=True)
class Scenarios:
    """``figures`` are the formulas that are compared."""

    base: Scenario
    others: tuple[Scenario, ...]
    figures: tuple[str, ...]

    @property
    def sentence(self) -> str:
        return " ".join(scenario.sentence for scenario in self.others)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Each note once, after the names of its scenarios unless it holds for all."""
        results = {each.name: each.result for each in (self.base, *self.others) if each.result}
        names: dict[Note, list[str]] = {}
        for name, result in results.items():
            for note in result.notes:
                names.setdefault(note, []).append(name)
        return tuple(
            note if len(where) == len(results) else replace(note, text=f"{some_of(where)}: {note.text}")
            for note, where in names.items()
        )

    def as_json(self) -> list[dict[str, object]]:
        """The base comes last, so that each scenario has the place that it has in the file."""
        return [each.as_json() | {"base": each is self.base} for each in (*self.others, self.base)]


def compare_scenarios(
    diagram: Diagram, *, check: bool = True, workers: Workers = None, progress: Progress | None = None
) -> Scenarios:
    """Run the diagram as drawn and under each of its scenarios. A value that it cannot take is an error at once."""
    progress = progress or Progress()
    if problems := scenario_problems(diagram):
        raise InputError(*(replace(problem, warning=False) for problem in problems))
    if not diagram.scenarios:
        raise InputError('there are no scenarios. Keep one from the sliders, or add "scenarios" to the file.')
    changes: dict[str, Values] = {entry["name"]: entry.get("set", {}) for entry in diagram.scenarios}
    base_name = "Base"
    while base_name in changes:
        base_name += " (as drawn)"
    formulas = headline(compile_diagram(diagram))
    netlists = [_compiled(diagram, name, values, formulas) for name, values in {base_name: {}, **changes}.items()]
    with open_pool(workers) as pool:
        choice = choose_for_study(netlists, pool, progress.part(0.0, 0.2), budget=BUDGET / 2)
        found = list(sample_each(list(map(choice.applied, netlists)), pool, progress.part(0.2, 0.8)))
        if isinstance(base := found[0], str):
            raise InputError(base)
        scenarios = []
        for place, (name, sampled) in enumerate(zip((base_name, *changes), found, strict=True)):
            values = changes.get(name, {})
            if isinstance(sampled, str):
                scenarios.append(Scenario(name, values, None, sampled, sentence=f"{name} could not be run: {sampled}"))
                continue
            part = progress.part(0.8 + 0.2 * place / len(found), 0.8 + 0.2 * (place + 1) / len(found))
            result = judged(without_asked(sampled.result, diagram).with_note(*choice.notes), pool, part)
            result = with_check(result, part.part(1.0, 1.0, "Checking")) if check else result
            figures = {formula: value for formula in formulas if (value := sampled.estimate(formula))}
            scenario = Scenario(name, values, result, figures=figures)
            scenarios.append(_compared(scenario, sampled, scenarios[0], base) if place else scenario)
    given = tuple(formula for formula in formulas if any(formula in each.figures for each in scenarios))
    return Scenarios(scenarios[0], tuple(scenarios[1:]), given)


def _compiled(diagram: Diagram, name: str, values: Values, formulas: list[str]) -> Netlist:
    try:
        return compile_asking(with_values(diagram, values), formulas)
    except InputError as error:
        raise InputError(*(Problem(f"{shown(name)}: {each}", key="scenarios") for each in error.problems)) from None


def _compared(scenario: Scenario, sampled: Sampled, base: Scenario, base_sampled: Sampled) -> Scenario:
    gaps = {formula: gap for formula in scenario.figures if (gap := sampled.less(base_sampled, formula))}
    differences = {formula: Difference(gap, verdict_of(gap, better(formula))) for formula, gap in gaps.items()}
    scenario = replace(
        scenario, differences=differences, verdict=_overall({each.verdict for each in differences.values()})
    )
    return replace(scenario, sentence=_sentence(scenario, base, sampled.result.netlist.time_unit))


def verdict_of(gap: Estimate, direction: int) -> str:
    """``direction`` is 1 if more is better, -1 if less is, and 0 if that is not known."""
    if gap.half_width is None:
        return UNKNOWN
    if abs(gap.mean) <= gap.half_width:
        return TOO_CLOSE if gap.half_width else SAME
    if not direction:
        return HIGHER if gap.mean > 0 else LOWER
    return BETTER if gap.mean * direction > 0 else WORSE


def _overall(verdicts: set[str]) -> str:
    for opposites in ({BETTER, WORSE}, {HIGHER, LOWER}):
        if found := verdicts & opposites:
            return MIXED if found == opposites else found.pop()
    return next((verdict for verdict in (TOO_CLOSE, UNKNOWN, SAME) if verdict in verdicts), UNKNOWN)


def _sentence(scenario: Scenario, base: Scenario, time_unit: str) -> str:
    """Measures come first, and apart: a line that runs better may still cost more."""

    def changes(*verdicts: str) -> str:
        found = []
        for formula, (gap, verdict) in scenario.differences.items():
            if verdict in verdicts:
                size = written(formula, gap._replace(mean=abs(gap.mean)), time_unit, base.figures[formula].mean, True)
                found.append(f"{words(formula)} is {HIGHER if gap.mean > 0 else LOWER} by {size}")
        return listed(found)

    name, good, bad, measures = scenario.name, changes(BETTER), changes(WORSE), changes(HIGHER, LOWER)
    if good and bad:
        line = f"is better in that {good}, but worse in that {bad}"
    elif good or bad:
        line = f"is {BETTER if good else WORSE}: {good or bad}"
    else:
        line = ""
    close = listed([words(formula) for formula, each in scenario.differences.items() if each.verdict == TOO_CLOSE])
    if measures or line:
        text = f"{name}: {measures}." + (f" The line {line}." if line else "") if measures else f"{name} {line}."
        text += f" It is too close to call in {close}." if close else ""
    elif scenario.verdict == TOO_CLOSE:
        text = f"{name} is too close to call: no figure differs from the base's by more than chance."
    elif scenario.verdict == SAME:
        text = f"{name} gives the same figures as the base."
    else:
        text = f"{name} cannot be told from the base in one run. Ask for replications."
    for each, where in ((scenario, "this scenario"), (base, "the base")):
        if each.result and any(note.kind is Kind.UNSTABLE for note in each.result.notes):
            text += f" A queue grows without end in {where}, so the differences depend on the length of the run."
            break
    return text
