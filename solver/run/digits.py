"""Numbers for people: only the digits that mean something, and rates in a unit that suits them."""

import math

from palette.values.units import rate_unit, time_unit_named

_DIGITS = 4
_DIGITS_OF_ONE_RUN = 3
_MOST_DIGITS = 6
_NO_UNIT = "unit of time"
_EACH = {"ms": "a millisecond", "s": "a second", "min": "a minute", "h": "an hour", "day": "a day", "week": "a week"}


def figure(value: float, half_width: float | None = None, one_run: bool = False) -> str:
    """Write a value to the first uncertain digit of its interval. With none it gets four digits, or one run three."""
    if not half_width or not math.isfinite(value + half_width):
        return significant(value, _DIGITS_OF_ONE_RUN if one_run else _DIGITS)
    place = _first_place(half_width)
    place -= half_width < 2.95 * 10.0**place  # Rounding 0.14 to 0.1 would hide nearly a third of it.
    place = max(place, _first_place(value) + 1 - _MOST_DIGITS) if value else place
    half_width = max(half_width, 10.0**place)
    if not -8 <= place <= 12:
        digits = max(1, _first_place(value) - place + 1) if value else 1
        return f"{value:.{digits}g} ± {half_width:.2g}"
    return " ± ".join(f"{round(number, -place) + 0.0:,.{max(0, -place)}f}" for number in (value, half_width))


def significant(value: float, digits: int) -> str:
    """Write this many digits, but a large number in full."""
    if math.isfinite(value) and 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return "0" if abs(value) < 1e-13 else f"{value:.{digits}g}"


def rounded_up(value: float) -> float:
    """Round up to two digits, for a setting that is suggested."""
    step = 10.0 ** (_first_place(value) - 1) if value else 1.0
    return float(f"{math.ceil(value / step - 1e-9) * step:.2g}")


def rate(value: float, time_unit: str, half_width: float | None = None, digits: int = _DIGITS_OF_ONE_RUN) -> str:
    """Write a rate for a sentence, as in "82.6 an hour"."""
    factor, unit = rate_unit(value, time_unit)
    number = figure(value * factor, half_width * factor) if half_width else significant(value * factor, digits)
    return f"{number} {_EACH.get(time_unit_named(unit) or '') or f'per {unit or _NO_UNIT}'}"


def moment(time: float, time_unit: str) -> str:
    """Write a simulated time for a sentence."""
    return f"{significant(time, _DIGITS)} {time_unit}".rstrip()


def _first_place(value: float) -> int:
    return math.floor(math.log10(abs(value)))
