"""What the optimiser is asked: the variables, the objective and the constraints, and how each is read from text."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from palette.parameters import Unit
from palette.values.errors import BadValue, shown
from palette.values.formula import DOTTED, parts_of
from palette.values.typed_input import as_stored, as_typed, read_typed, split_list
from solver.diagram.model import Diagram
from solver.diagram.options import read_option
from solver.diagram.problems import InputError
from solver.diagram.targets import find_target
from solver.study.ranges import is_whole

_MOST_WHOLE_STEPS = 10_000
_SIGNS = re.compile(r"\[(?:[^\]]|\]\])+\]|[()]|<=|>=|==|[<>=≤≥]")
_TIMES = ("cycle_time", "waiting_time", "makespan", "tardiness_", "wait_", "time_in_system_")


@dataclass(frozen=True)
class Range:
    """A number between two ends. A count takes the whole numbers."""

    target: str
    low: float
    high: float

    def __post_init__(self) -> None:
        if not -math.inf < self.low <= self.high < math.inf:
            raise InputError(f"{self.target}: a range runs from low to high, not from {self.low:g} to {self.high:g}.")

    def levels(self, diagram: Diagram, digits: int) -> Sequence[float]:
        """List the values to choose from: round ones, at least 10 to the power of ``digits`` of them."""
        span, whole = self.high - self.low, is_whole(diagram, find_target(diagram, self.target))
        if whole and span <= _MOST_WHOLE_STEPS:
            if not (counts := range(math.ceil(self.low), math.floor(self.high) + 1)):
                raise InputError(f"{self.target} is a count, and none lies from {self.low:g} to {self.high:g}.")
            return counts
        ends = (math.ceil(self.low), math.floor(self.high)) if whole else (self.low, self.high)
        step = 10.0 ** (math.floor(math.log10(span or 1.0)) - digits)
        between = (number * step for number in range(math.ceil(self.low / step), math.floor(self.high / step) + 1))
        return sorted({as_stored(float(f"{value:.12g}")) for value in (*ends, *between)})


@dataclass(frozen=True)
class Options:
    """One of some values, such as dispatch rules. Numbers are put in order."""

    target: str
    values: Sequence[object]

    def levels(self, diagram: Diagram, digits: int) -> Sequence[object]:
        find_target(diagram, self.target)
        if not self.values:
            raise InputError(f"{self.target} has no values to choose from.")
        if len(numbers := [value for value in self.values if isinstance(value, int | float)]) == len(self.values):
            return sorted(set(numbers))
        return [value for place, value in enumerate(self.values) if value not in self.values[:place]]


Variable = Range | Options


@dataclass(frozen=True)
class Objective:
    formula: str
    maximize: bool = False


@dataclass(frozen=True)
class Constraint:
    """A formula's mean must be at least the bound, or else at most it. If ``strict``, it may not equal it."""

    formula: str
    at_least: bool
    bound: float
    strict: bool = False

    @property
    def scale(self) -> float:
        return abs(self.bound) or 1.0

    def slack(self, value: float) -> float:
        """Return the room to spare as a share of the bound, which is negative if the constraint is broken."""
        room = (value - self.bound if self.at_least else self.bound - value) / self.scale
        return room + (-1e-9 if self.strict else 1e-9)  # Rounding decides nothing.

    def __str__(self) -> str:
        return f"{self.formula} {'>' if self.at_least else '<'}{'' if self.strict else '='} {as_typed(self.bound)}"


def read_variable(diagram: Diagram, target: str, text: str, read: Callable[[str], object] | None = None) -> Variable:
    """Read ``LOW..HIGH`` or a list of values. ``read`` reads one value."""
    read = read or (lambda each: read_option(diagram, target, each, lambda _: None))
    low, dots, high = text.partition("..")
    if not dots or text.startswith("@"):
        return Options(target, [read(each) for each in split_list(text)])
    ends = [read(end.strip()) for end in (low, high) if end.strip()]
    numbers = [end for end in ends if isinstance(end, int | float) and not isinstance(end, bool)]
    if len(numbers) != 2 or high.startswith("."):
        raise InputError(f"{target}: a range is two numbers, as in 1..5, not {shown(text)}.")
    return Range(target, *(sorted(numbers) if find_target(diagram, target).takes_a_rate else numbers))


def read_constraint(diagram: Diagram, text: str) -> Constraint:
    """Read ``F>=X`` or ``F<=X``. A number may have a unit or a per cent sign, and either side may be a formula."""
    depth, signs = 0, []
    for match in _SIGNS.finditer(text):
        depth += (match.group() == "(") - (match.group() == ")")
        signs += [match] if not depth and match.group()[0] not in "[)" else []
    sides = [text[: signs[0].start()].strip(), text[signs[0].end() :].strip()] if len(signs) == 1 else [""]
    if not all(sides):
        raise InputError(f"a constraint has the form F>=X or F<=X, not {shown(text)}.")
    (left, right), sign = sides, signs[0].group()
    at_least, strict = sign[0] in ">≥", sign in "<>"
    if sign[0] == "=":
        return Constraint(f"abs(({left}) - ({right}))", False, 0)
    if (bound := _bound(diagram, right, left)) is not None:
        return Constraint(left, at_least, bound, strict)
    if (bound := _bound(diagram, left, right)) is not None:
        return Constraint(right, not at_least, bound, strict)
    return Constraint(f"({left}) - ({right})", at_least, 0, strict)


def _bound(diagram: Diagram, text: str, formula: str) -> float | None:
    key = ".".join(parts_of(formula)[1]).rpartition(".")[2] if DOTTED.fullmatch(formula) else ""
    unit = Unit.RATE if key == "throughput" else Unit.TIME if key.startswith(_TIMES) else Unit.NONE
    try:
        number = read_typed(text, unit, diagram.time_unit, diagram.parameters)
    except BadValue as error:
        raise InputError(f"{formula}: {error}") from None
    return None if isinstance(number, str) else number
