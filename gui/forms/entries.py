"""How a value is shown as text, judged, and written back. Fields and table cells both work through these."""

import json
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gui.forms.places import MIXED, Place
from palette.fields import with_labels
from palette.parameters import Parameter, Unit
from palette.values.distributions import Duration
from palette.values.errors import BadValue
from palette.values.typed_durations import as_typed_duration, read_typed_duration
from palette.values.typed_input import as_stored, as_typed, as_typed_roundly, read_typed, tidy
from palette.values.units import length_of, rate_unit, time_unit_named
from solver.diagram.model import Diagram


class Verdict(NamedTuple):
    """What is wrong with a value, or else what it comes to where that is not plain to see."""

    message: str = ""
    wrong: bool = False


def as_text(raw: Any) -> str:
    """Show whatever a file may hold."""
    if raw is None or raw is MIXED:
        return ""
    if isinstance(raw, str):
        return raw
    is_number = isinstance(raw, int | float) and not isinstance(raw, bool) and abs(raw) < 1e300
    return as_typed(raw) if is_number else json.dumps(raw, ensure_ascii=False)


def as_duration_text(raw: Any, time_unit: str, unit: Unit = Unit.TIME) -> str:
    if isinstance(raw, Mapping) and "dist" in raw:
        return as_typed_duration(raw, unit, time_unit)
    return as_typed_roundly(raw, unit, time_unit) or as_text(raw)


def plain(number: float, digits: int = 17) -> float:
    """Round a number, and make it an int if it is whole, so that the file reads 2 and not 2.0."""
    return as_stored(float(f"{number:.{digits}g}"))


def rate_text(rate: float, time_unit: str, digits: int = 4) -> str:
    """Write a rate by the hour, or by the day if it is slow: "83/h"."""
    if time_unit_named(time_unit):
        rate, time_unit = rate * length_of("h", time_unit), "h"
    length, per = rate_unit(rate, time_unit)
    return f"{as_text(plain(rate * length, digits))}/{per[:10]}"


class Entry:
    """Plain text. ``check`` raises ``BadValue`` for a wrong value, and ``choices`` are offered in a table."""

    unit = Unit.NONE
    hint = ""  # Shown while the field is empty.

    def __init__(
        self,
        place: Place,
        label: str,
        check: Callable[[Any], object] = lambda raw: None,
        choices: tuple[str, ...] = (),
    ) -> None:
        self.place, self.label, self.check, self.choices = place, label, check, choices

    def text(self) -> str:
        return as_text(self.place.value)

    def placeholder(self) -> str:
        return "differs" if self.place.value is MIXED else self.hint

    def suffix(self) -> str:
        """Return what stands at the right end of a field."""
        return self.unit.label(self.place.time_unit[:10])

    def read(self, text: str) -> Any:
        return text or None

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        """Return the diagram with the text taken in, or raise ``BadValue`` if a diagram cannot hold it."""
        value = self.read(text)
        return self.place.changed(diagram, lambda _: value)

    def write(self, text: str) -> None:
        document = self.place.document
        document.edit(f"Change {self.label}", self.applied(document.diagram, text))

    def verdict(self, typed: str | None = None) -> Verdict:
        """Judge text as it is typed, or with None, what the diagram holds."""
        try:
            return Verdict(self.judge(typed))
        except BadValue as error:
            message = with_labels(str(error))
            return Verdict(message[:1].upper() + message[1:], wrong=True)

    def judge(self, typed: str | None) -> str:
        for raw in self.place.values if typed is None else [self.read(typed)]:
            self.check(raw)
        return ""


class Amount(Entry):
    """A number, with or without a unit, or a formula.

    ``meaning`` stands in for the parameter's own reading. ``blank`` is what an emptied field leaves in the
    file: by default the key goes. A time that is ``per_part`` can be typed, and is shown, as a rate.
    """

    per_part = False

    def __init__(
        self, place: Place, parameter: Parameter, meaning: Callable[[Any], object] | None = None, blank: Any = None
    ) -> None:
        super().__init__(place, parameter.label, meaning or (lambda raw: parameter.read(raw, place.scope)))
        self.parameter, self.blank = parameter, blank
        self.unit, self.hint = parameter.unit, as_text(parameter.default)

    def text(self) -> str:
        return self._roundly() or super().text()

    def suffix(self) -> str:
        if self._roundly():
            return ""
        value, unit = self.place.value, self.place.time_unit
        if type(value) not in (int, float) or not 1e-9 < value < 1e9:
            return super().suffix()
        is_slow = self.unit is Unit.RATE and rate_unit(value, unit)[1] != unit
        rate = f" = {rate_text(1 / value if self.per_part else value, unit, 3)}" if self.per_part or is_slow else ""
        return super().suffix() + rate

    def _roundly(self) -> str | None:
        text = as_typed_roundly(self.place.value, self.unit, self.place.time_unit, self.per_part)
        return None if text and text.partition("/")[2] in self.place.document.diagram.parameters else text

    def read(self, text: str) -> Any:
        """Text that cannot be read goes into the file as it is, to be mended."""
        if not text.strip():
            return self.blank
        try:
            return self._read_typed(text)
        except BadValue:
            return text.strip()

    def _read_typed(self, text: str) -> Any:
        return read_typed(text, self.unit, self.place.time_unit, self.place.document.diagram.parameters, self.per_part)

    def judge(self, typed: str | None) -> str:
        raws = self.place.values if typed is None else [self.read(typed)]
        meanings = [self._meaning(raw) for raw in raws]
        text = self.text() if typed is None else typed.strip()
        number = meanings[0].mean if text and isinstance(meanings[0], Duration) else text and meanings[0]
        if not isinstance(number, float) or number == math.inf:
            return ""
        result = as_text(plain(number, 6))
        is_plain = text in (result, as_text(number))
        return "" if is_plain else f"= {result} {self.unit.label(self.place.time_unit)}".strip()

    def _meaning(self, raw: Any) -> object:
        if raw == "" or (raw is None and self.parameter.required):
            raise BadValue("a value is needed.")
        try:
            return self.check(raw)
        except BadValue:
            if isinstance(raw, str):  # Its complaint about "10m" says more than the formula parser's.
                self._read_typed(raw)
            raise


class Timed(Amount):
    """A whole duration in one line: a fixed time, or a distribution such as ``triangular(3, 4, 8)``."""

    def __init__(self, place: Place, parameter: Parameter, blank: Any = None) -> None:
        super().__init__(place, parameter, blank=blank)
        self.per_part = parameter.key in ("te", "interarrival")

    def text(self) -> str:
        return self._roundly() or as_duration_text(self.place.value, self.place.time_unit, self.unit)

    def applied(self, diagram: Diagram, text: str) -> Diagram:
        return diagram if text and text == self.text() else super().applied(diagram, text)

    def _read_typed(self, text: str) -> Any:
        names = self.place.document.diagram.parameters
        return read_typed_duration(text, self.unit, self.place.time_unit, names, self.per_part)

    def judge(self, typed: str | None) -> str:
        said = super().judge(typed)
        is_random = isinstance(self.place.value if typed is None else self.read(typed), Mapping)
        return said.replace("=", "Mean", 1) if is_random else said


class Percentage(Amount):
    """A share of 1, shown as a percentage. A bare number above 1 can only be meant as one."""

    def __init__(self, place: Place, parameter: Parameter) -> None:
        super().__init__(place, parameter)
        self.hint = _percent(parameter.default)

    def text(self) -> str:
        return _percent(self.place.value)

    def _read_typed(self, text: str) -> Any:
        share = super()._read_typed(text)
        return tidy(share / 100) if not isinstance(share, str) and share > 1 and "%" not in text else share

    def judge(self, typed: str | None) -> str:
        raws = self.place.values if typed is None else [self.read(typed)]
        if any(type(raw) in (int, float) and raw > 1 for raw in raws):
            raise BadValue("must be at most 100%.")
        share = [self._meaning(raw) for raw in raws][:1]
        text = self.text() if typed is None else typed.strip()
        is_plain = not text or text.endswith("%") or not isinstance(share[0], float)
        return "" if is_plain else f"= {_percent(share[0])}"


def _percent(raw: Any) -> str:
    return f"{as_text(plain(100 * raw, 15))}%" if type(raw) in (int, float) and abs(raw) < 1e30 else as_text(raw)
