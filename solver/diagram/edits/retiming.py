"""Restating a diagram in another unit of time, so that it means the same.

A parameter that only ever stands alone for a time, or only for a rate, is converted. Any other keeps its number, and
the formulas that use it are scaled as a whole. An atomic model's variables keep their numbers in the same way.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from palette.parameters import Parameter, Unit
from palette.settings import RUN
from palette.values.errors import BadValue
from palette.values.formula import Name, parse, quoted, renamed, walk
from palette.values.signals import LARGEST, Scope, read_number
from palette.values.typed_input import as_typed, tidy
from palette.values.units import length_of
from solver.diagram.edits.questions import questions_followed
from solver.diagram.edits.references import MODEL_WORDS
from solver.diagram.edits.rewriting import Record, Rewriter
from solver.diagram.model import Diagram

_POWERS = {Unit.TIME: 1, Unit.RATE: -1, Unit.PER_TIME: -1}
_UNTIL = next(setting for setting in RUN if setting.key == "until")
_STUDY_UNITS = {"throughput": Unit.RATE, "holding": Unit.RATE, "period": Unit.TIME}
_TIMED_FIGURE = re.compile(
    r"(?:(?:\w+|\[[^\]]+\])\.)*(throughput|cycle_time|waiting_time|makespan|(?:wait|time_in_system|tardiness)_\w+)"
)


def in_time_unit(diagram: Diagram, unit: str) -> Diagram:
    """Convert every time and rate, or raise ``BadValue`` if either unit has no known length.

    Counts of parts stay, and so do measures, whose units are not known.
    """
    factor = length_of(diagram.time_unit, unit)
    if factor == 1:
        return replace(diagram, time_unit=unit)
    uses = _Uses(diagram).powers
    retiming = _Retiming(factor, {name: uses[name].pop() for name in diagram.parameters if len(uses[name]) == 1})
    until = diagram.run.get("until")
    after = retiming.diagram(diagram.with_run(until=_UNTIL.default if until is None else until))
    studies = {name: retiming.study(diagram, study) for name, study in diagram.studies.items()}
    return replace(after, time_unit=unit, studies=studies)


def value_in_time_unit(raw: Any, field: Parameter, old: str, new: str) -> Any:
    """Convert one value, and no parameter that it uses."""
    return raw if (factor := length_of(old, new)) == 1 else _Retiming(factor, {}).value(raw, field)


def _names(raw: object) -> list[str]:
    with suppress(BadValue):
        return [node.text for node in walk(parse(raw)) if isinstance(node, Name)] if isinstance(raw, str) else []
    return []


def _alone(raw: object) -> str | None:
    """Return the name that is all of a formula."""
    with suppress(BadValue):
        return node.text if isinstance(raw, str) and isinstance(node := parse(raw), Name) else None
    return None


class _Uses(Rewriter):
    """Finds the power of time in each use of each parameter. It is 0 wherever the parameter does not stand alone."""

    def __init__(self, diagram: Diagram) -> None:
        self.powers: defaultdict[str, set[int]] = defaultdict(set)
        self.diagram(diagram)
        questions_followed(Diagram(measures=diagram.measures), lambda name: self.number(quoted(name), Unit.NONE))

    def value(self, raw: Any, field: Parameter) -> Any:
        return super().value(_as_gamma(raw, field), field)

    def number(self, raw: Any, unit: Unit) -> Any:
        for name in _names(raw):
            self.powers[name].add(_POWERS.get(unit, 0) if _alone(raw) else 0)
        return raw

    def model_formula(self, raw: Any, unit: Unit, variables: Record) -> Any:
        return raw if _alone(raw) in (*variables, *MODEL_WORDS) else self.number(raw, unit)


class _Retiming(Rewriter):
    """``powers`` has the power of time in each parameter that is converted."""

    def __init__(self, factor: float, powers: Mapping[str, int]) -> None:
        self._factor, self._powers = factor, powers

    def number(self, raw: Any, unit: Unit) -> Any:
        return raw if self._powers.get(_alone(raw) or "") else self._scaled(raw, _POWERS.get(unit, 0))

    def signal(self, raw: Any, unit: Unit) -> Any:
        return self.number(self._with_old_times(raw, ("t",)), unit)

    def model_formula(self, raw: Any, unit: Unit, variables: Record) -> Any:
        if _alone(raw) in (*variables, "value"):
            return self._scaled(raw, _POWERS.get(unit, 0))
        return self.number(self._with_old_times(raw, ("t", "elapsed")), unit)

    def parameter(self, name: str, raw: Any) -> Any:
        return self._scaled(raw, self._powers.get(name, 0))

    def value(self, raw: Any, field: Parameter) -> Any:
        return super().value(_as_gamma(raw, field), field)

    def study(self, diagram: Diagram, study: Any) -> Any:
        """Convert the ranges of a sweep or an optimiser, its limits on rates and times, and any other rate or time."""

        def converted(key: str, raw: Any) -> Any:
            if key in ("vary", "subject_to") and isinstance(raw, list):
                return [self.study(diagram, row) for row in raw]
            if key.endswith(("_from", "_to")):
                return self.setting(diagram, study.get(key.rpartition("_")[0]), raw)
            if key in ("low", "high"):
                return self.setting(diagram, study.get("set"), raw)
            if key == "limit" and isinstance(formula := study.get("formula"), str):
                figure = _TIMED_FIGURE.fullmatch(formula) if formula not in diagram.measures else None
                if figure and formula not in diagram.parameters:
                    return self.number(raw, Unit.RATE if figure[1] == "throughput" else Unit.TIME)
                return self.parameter(_alone(formula) or "", raw)
            return self.number(raw, _STUDY_UNITS[key]) if key in _STUDY_UNITS else raw

        return {key: converted(key, raw) for key, raw in study.items()} if isinstance(study, Mapping) else study

    def _operation(self, power: int) -> str:
        factor = self._factor**power
        return f" * {as_typed(tidy(factor))}" if factor > 1 else f" / {as_typed(tidy(1 / factor))}"

    def _scaled(self, raw: Any, power: int) -> Any:
        """Scaling a formula back takes off what the first scaling put on."""
        if not power:
            return raw
        with suppress(BadValue):
            number = read_number(raw, Scope(), low=-LARGEST)
            return tidy(number * self._factor if power > 0 else number / self._factor)
        if not _names(raw):
            return raw
        text = raw.strip().removeprefix("=").strip()
        if (inner := text.removesuffix(self._operation(-power))) != text and _is_one_term(inner):
            return inner[1:-1] if inner.startswith("(") else inner
        return (text if _is_one_term(text) else f"({text})") + self._operation(power)

    def _with_old_times(self, raw: Any, times: tuple[str, ...]) -> Any:
        """Put for each of these names what it would have been in the old unit."""
        for time in times:
            if time in _names(raw):
                was, becomes = (f"({time}{self._operation(power)})" for power in (1, -1))
                raw = raw.replace(was, time) if time not in _names(raw.replace(was, "0")) else _put(raw, time, becomes)
        return raw


def _put(formula: str, name: str, text: str) -> str:
    """Put some text in the place of a name."""
    return renamed(formula, lambda found: text if found == name else found).replace(quoted(text), text)


def _is_one_term(text: str) -> bool:
    """Say whether a formula is a name, or all in one pair of brackets."""
    if _alone(text) and not text.startswith("("):
        return True
    with suppress(BadValue):
        return text.startswith("(") and text.endswith(")") and parse(text[1:-1]) is not None
    return False


def _as_gamma(raw: Any, field: Parameter) -> Any:
    """The mean of a chi-square time is also its shape, so it is restated as the gamma distribution that it is."""
    is_time = field.unit is Unit.TIME and isinstance(raw, Mapping)
    if not is_time or raw.get("dist") != "chi_square" or not (mean := raw.get("mean")):
        return raw
    is_number = isinstance(mean, int | float) and 0 < mean < LARGEST
    return {**raw, "dist": "gamma", "cv": math.sqrt(2 / mean) if is_number else f"sqrt(2 / ({mean}))"}
