"""Values as people type them: ``0,5``, ``90 s``, ``120/h``, ``1:30``. The computer's locale plays no part."""

import math
import re
import unicodedata
from collections.abc import Container

from palette.parameters import Unit
from palette.values.errors import BadValue, shown
from palette.values.units import length_of, time_unit_named

_NUMERAL = r"[-+]?(?:[0-9]{1,3}(?:[ '’.,][0-9]{3})+(?:[.,][0-9]*)?|[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]+)?"
_WORD = r"[^\W\d_]+\.?"
_COUNTED = r"(?:parts?|pcs|pieces?|units?|items?|st|stk)\.?"
_PLAIN = re.compile(rf"({_NUMERAL}) ?(%|{_COUNTED})?", re.IGNORECASE)
_SPAN = re.compile(rf"({_NUMERAL}) ?({_WORD}) ?")
_RATE = re.compile(rf"({_NUMERAL}) ?(?:{_COUNTED} ?)?(?:/|per ) ?({_WORD})", re.IGNORECASE)
_CLOCK = re.compile(rf"([0-9]+):([0-5][0-9](?:[.,][0-9]+)?)(?::([0-5][0-9](?:[.,][0-9]+)?))? ?({_WORD})?")
_ROUND_UNITS = ("h", "min", "s", "day", "week")
_MAX_LENGTH = 100  # Anything longer can only be a formula.


def read_typed(text: str, unit: Unit, time_unit: str, names: Container[str] = (), or_rate: bool = False) -> float | str:
    """Return a number in the diagram's units or, if the text is no number, the text as a formula.

    ``names`` are the diagram's parameters: with one called ``h``, ``120/h`` is a formula. With ``or_rate``, a time
    may be typed as the rate that it gives.
    """
    mark = None if "," in text else "."
    if or_rate and _as_rate(_plain_text(text)[:_MAX_LENGTH], time_unit, names):
        if (rate := read_quantity(text, Unit.RATE, time_unit, mark, names) or 0) <= 0:
            raise BadValue("a rate must be more than 0 to give a time.")
        return tidy(1 / rate)
    number = read_quantity(text, unit, time_unit, mark, names)
    return text.strip() if number is None else number


def as_typed(value: object) -> str:
    """Return the text for a field, which reads back as exactly the same value."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return str(int(value))
    return "" if value is None else str(value)


def as_typed_roundly(value: object, unit: Unit, time_unit: str, or_rate: bool = False) -> str | None:
    """Return a long decimal as the round time or rate that it came from, "20 min" or "83/h", if that reads back."""
    if not isinstance(value, float) or not 1e-30 < value < 1e30 or float(f"{value:.6g}") == value:
        return None
    lengths = {word: length_of(word, time_unit) for word in _ROUND_UNITS if time_unit_named(time_unit)}
    numbers = [(value / length, f" {word}") for word, length in lengths.items() if unit is Unit.TIME]
    if or_rate or unit in (Unit.RATE, Unit.PER_TIME):
        numbers += [((1 / value if or_rate else value) * length, f"/{word}") for word, length in lengths.items()]
    texts = (f"{number:.5g}{ending}" for number, ending in numbers if 1 <= round(number, 6) < 1e5)
    return next((text for text in texts if read_typed(text, unit, time_unit, (), or_rate) == value), None)


def split_list(text: str) -> list[str]:
    """Split at the commas outside brackets, or at semicolons if there are any, for decimal commas."""
    if ";" in text:
        return [item.strip() for item in text.split(";") if item.strip()]
    items, depth = [""], 0
    for sign in text:
        depth += (sign in "([{") - (sign in ")]}")
        if sign == "," and not depth:
            items.append("")
        else:
            items[-1] += sign
    return [item.strip() for item in items if item.strip()]


def read_quantity(text: str, unit: Unit, time_unit: str, mark: str | None, names: Container[str] = ()) -> float | None:
    """Read a number with or without its unit, or return None. ``mark`` is the decimal mark, if it is known."""
    text = _plain_text(text)
    if len(text) > _MAX_LENGTH:
        return None
    if plain := _PLAIN.fullmatch(text):
        if plain[2] and unit not in ((Unit.NONE,) if plain[2] == "%" else (Unit.NONE, Unit.PARTS)):
            raise BadValue(f"this is measured in {unit.label(time_unit)}, not in {plain[2]}.")
        number = _read_numeral(plain[1], mark)
        return tidy(number / 100) if plain[2] == "%" else as_stored(number)
    if rate := _as_rate(text, time_unit, names):
        if unit in (Unit.RATE, Unit.PER_TIME):
            return tidy(_read_numeral(rate[1], mark) / length_of(rate[2], time_unit))
        if len(rate[2]) > 1:  # With one letter it may be a formula, such as 1/h.
            raise BadValue(f"{shown(text)} is a rate, and this is not one.")
    clock, spans = _CLOCK.fullmatch(text), _spans(text)
    if (clock or spans) and unit is not Unit.TIME:
        hint = " A rate is written like 120/h." if unit in (Unit.RATE, Unit.PER_TIME) else ""
        raise BadValue(f"{shown(text)} has a unit that does not fit here. Write the number out in full.{hint}")
    if clock:
        return tidy(_read_clock(clock, time_unit))
    if spans:
        return tidy(sum(_read_numeral(numeral, mark) * length_of(word, time_unit) for numeral, word in spans))
    return None


def unit_written(text: str) -> str | None:
    """Return the unit of time that a text such as "90 s" ends in."""
    spans = _spans(_plain_text(text)[:_MAX_LENGTH])
    return time_unit_named(spans[-1][1]) if spans else None


def decimal_mark(text: str) -> str | None:
    """Return the decimal mark that a text's first number proves: "12,5" does, "1,250" does not."""
    found = re.match(_NUMERAL, _plain_text(text)[:_MAX_LENGTH])
    return _proven_mark(found.group()) if found else None


def tidy(number: float) -> float:
    """Drop the rounding dust of a conversion, so that 6 min is 0.1 h."""
    short = float(f"{number:.12g}")
    return as_stored(short if math.isclose(short, number, rel_tol=1e-15) else number)


def as_stored(number: float) -> float:
    """Return a number as a file should hold it: a whole one with no point."""
    if not math.isfinite(number):
        raise BadValue("the number is too large.")
    return int(number) if number == int(number) and abs(number) < 1e15 else number


def _as_rate(text: str, time_unit: str, names: Container[str]) -> re.Match[str] | None:
    rate = _RATE.fullmatch(text)
    return rate if rate and rate[2] not in names and (time_unit_named(rate[2]) or rate[2] in ("m", time_unit)) else None


def _plain_text(text: str) -> str:
    if any(unicodedata.category(sign) == "No" for sign in text):  # Normalising would turn 10² into 102.
        return text
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def _spans(text: str) -> list[tuple[str, str]]:
    """Split "1 h 30 min" into numbers with their words. Any other text gives nothing."""
    spans, position = [], 0
    while match := _SPAN.match(text, position):
        spans.append((match[1], match[2]))
        position = match.end()
    is_formula = any(word in ("and", "or", "e", "E") for _, word in spans)
    return spans if position == len(text) and not is_formula else []


def _proven_mark(numeral: str) -> str | None:
    marks = re.findall("[.,]", numeral)
    if not marks or re.fullmatch("[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}", numeral):
        return None
    return marks[-1] if marks.count(marks[-1]) == 1 else {".": ",", ",": "."}[marks[-1]]


def _read_numeral(numeral: str, mark: str | None) -> float:
    mark = _proven_mark(numeral) or mark
    if mark is None and re.search("[.,]", numeral):
        whole, decimal = re.sub("[.,]", "", numeral), float(numeral.replace(",", "."))
        raise BadValue(f"{numeral} could mean {whole} or {decimal:g}. Write {whole}, or {numeral}0 for the decimal.")
    digits = re.sub("[ '’.]" if mark == "," else "[ '’,]", "", numeral).replace(",", ".")
    if digits.count(".") > 1:
        raise BadValue(f"{shown(numeral)} is not a number.")
    return float(digits)


def _read_clock(clock: re.Match[str], time_unit: str) -> float:
    """Three parts are h:mm:ss. Two are m:ss in a diagram of seconds or minutes, and otherwise h:mm."""
    first, second, third = (float((part or "0").replace(",", ".")) for part in clock.groups()[:3])
    named = time_unit_named(clock[4] or time_unit)
    if clock[4] and named is None:
        raise BadValue(f"{shown(clock[4])} is not a unit of time. Use the 24-hour clock.")
    unit = "min" if clock[3] is None and named in ("ms", "s", "min") else "h"
    return (first + second / 60 + third / 3600) * length_of(unit, time_unit)
