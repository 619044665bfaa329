"""One-at-a-time sensitivity: a figure at the low and the high end of each input, on common random numbers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from palette.values.errors import BadValue
from palette.values.typed_input import as_stored, as_typed
from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target, get_value, targets
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.measures import value_of
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.study.check import with_check
from solver.study.choice import choose_for_study
from solver.study.headline import words, written
from solver.study.optimize.problem import Range
from solver.study.overloading import growing_queue
from solver.study.ranges import is_whole
from solver.study.stability import with_stability
from solver.study.statistics.intervals import Estimate
from solver.study.statistics.stopping import BUDGET
from solver.study.variants import Sampled, compile_asking, sample_each, why_no_value, with_intervals, without_asked
from solver.study.workers.opening import Workers, open_pool

MOST_INPUTS = 200


class End(NamedTuple):
    """An input's value, and the figure's change from the base there. ``remark`` tells of a refusal or of growth."""

    value: float
    change: Estimate | None
    remark: str = ""

    def as_json(self) -> dict[str, object]:
        change, width, _ = self.change or (None, None, 0)
        return {"value": self.value, "change": change, "half_width": width, "remark": self.remark}


class Bar(NamedTuple):
    """``value`` is the input's in the base, if that is one number."""

    target: str
    value: float | None
    low: End
    high: End

    @property
    def swing(self) -> float:
        changes = [0.0, *(end.change.mean for end in (self.low, self.high) if end.change)]
        return max(changes) - min(changes)


@dataclass(frozen=True)
class Tornado:
    """The widest bar comes first. ``result`` is the base's."""

    formula: str
    base: Estimate
    bars: tuple[Bar, ...]
    result: Result

    @property
    def sentence(self) -> str:
        bar, figure = self.bars[0], words(self.formula)
        changes = [(end, end.change) for end in (bar.low, bar.high) if end.change]
        clear = [(end, gap) for end, gap in changes if abs(gap.mean) > (gap.half_width or 0.0)]
        if not clear:
            return f"No input moves {figure}{' by more than chance' if self.result.random else ''}."
        end, gap = max(clear, key=lambda pair: abs(pair[1].mean))
        unit = self.result.netlist.time_unit
        size = written(self.formula, gap._replace(mean=abs(gap.mean)), unit, self.base.mean, gap=True)
        return (
            f"{bar.target} matters most: at {as_typed(end.value)}, {figure} {'rises' if gap.mean > 0 else 'falls'} by "
            f"{size}, from {written(self.formula, self.base, unit)}."
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        ends = ((bar.target, end) for bar in self.bars for end in (bar.low, bar.high) if end.remark)
        remarks = (Note(Kind.WARNING, f"With {name} = {as_typed(end.value)}: {end.remark}") for name, end in ends)
        return (*self.result.notes, *remarks)

    def as_json(self) -> dict[str, object]:
        bars = [
            {"input": name, "value": value, "low": low.as_json(), "high": high.as_json(), "swing": bar.swing}
            for bar in self.bars
            for name, value, low, high in [bar]
        ]
        return {
            "figure": self.formula,
            "base": self.base.mean,
            "half_width": self.base.half_width,
            "bars": bars,
            "sentence": self.sentence,
            "engine": self.result.engine,
            "replications": self.result.replications,
            "notes": list(map(str, self.notes)),
        }


def tornado(
    diagram: Diagram,
    formula: str,
    inputs: Sequence[Range] | None = None,
    change: float = 0.1,
    *,
    check: bool = True,
    workers: Workers = None,
    progress: Progress | None = None,
) -> Tornado:
    """With no ``inputs``, each number that the diagram gives moves down and up by the share ``change``."""
    progress = progress or Progress()
    netlist = with_intervals(compile_asking(diagram, [formula]))
    inputs = inputs or usual_inputs(diagram, change)
    if not 1 <= len(inputs) <= MOST_INPUTS:
        raise InputError(f"a tornado takes from 1 to {MOST_INPUTS} inputs, not {len(inputs):,}. Name the ones to vary.")
    ends = [(each.target, end) for each in inputs for end in (each.low, each.high)]
    variants = [_variant(diagram, formula, *end) for end in ends]
    netlists = [netlist, *(each for each in variants if not isinstance(each, str))]
    with open_pool(workers) as pool:
        budget = BUDGET * min(0.2, 4 / len(netlists))
        choice = choose_for_study(netlists, pool, progress.part(0.0, 0.1), budget=budget)
        found = sample_each(list(map(choice.applied, netlists)), pool, progress.part(0.1, 1.0))
        if isinstance(base := next(found), str):
            raise InputError(base)
        if (middle := base.estimate(formula)) is None:
            raise InputError(why_no_value(base.result.notes, formula))
        quiet = progress.through(lambda *_: None)
        result = with_stability(without_asked(base.result, diagram), quiet).with_note(*choice.notes)
        stable = not any(note.kind is Kind.UNSTABLE for note in result.notes)
        reached = [
            _end(value, each if isinstance(each, str) else next(found), base, formula, stable, quiet)
            for (_, value), each in zip(ends, variants, strict=True)
        ]
    bars = [
        Bar(each.target, _present(diagram, each.target), low, high)
        for each, low, high in zip(inputs, reached[::2], reached[1::2], strict=True)
    ]
    result = with_check(result, progress.part(1.0, 1.0, "Checking")) if check else result
    return Tornado(formula, middle, tuple(sorted(bars, key=lambda bar: -bar.swing)), result)


def usual_inputs(diagram: Diagram, change: float = 0.1) -> list[Range]:
    """Give a range to each number that is not 0 or a formula. A count moves by at least 1, and no limit is passed."""
    if not 0 < change < 1:
        raise InputError(f"the change must be more than 0% and less than 100%, not {change:.0%}.")
    return list(_usual_inputs(diagram, change))


def _usual_inputs(diagram: Diagram, change: float) -> Iterator[Range]:
    for name in targets(diagram):
        target, value = find_target(diagram, name), get_value(diagram, name)
        if isinstance(value, bool) or not isinstance(value, int | float) or not value:
            continue
        if target.keys[-1] == "priority" or (target.keys == ("control",) and value == 1):  # A rank, and a switch.
            continue
        whole = is_whole(diagram, target)
        step = max(1, round(change * abs(value))) if whole else change * abs(value)
        low, high = value - step, value + step
        if target.field:
            low, high = max(low, target.field.low), min(high, target.field.high)
        low = max(low, 1) if whole and value >= 1 else low
        yield Range(name, *(as_stored(float(f"{end:.12g}")) for end in (low, high)))


def _variant(diagram: Diagram, formula: str, target: str, value: float) -> Netlist | str:
    changed = with_values(diagram, {target: value})
    try:
        return with_intervals(compile_asking(changed, [formula]))
    except InputError as error:
        return str(error)


def _end(value: float, found: Sampled | str, base: Sampled, formula: str, stable: bool, progress: Progress) -> End:
    if isinstance(found, str):
        return End(value, None, found)
    if (change := found.less(base, formula)) is None:
        return End(value, None, why_no_value(found.result.notes, formula))
    return End(value, change, growing_queue(found.result, progress) if stable else "")


def _present(diagram: Diagram, target: str) -> float | None:
    with suppress(BadValue):
        if isinstance(value := value_of(diagram, target), float):
            return as_stored(value)
    return None
