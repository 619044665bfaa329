"""Units of time, by the names that people use for them."""

from palette.values.errors import BadValue, shown

SECONDS = {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "day": 86_400.0, "week": 604_800.0}
_LEAST_RATE = 0.1
_SPELLINGS = {
    "ms": "msec millisecond milliseconds",
    "s": "sec secs second seconds sek sekunde sekunden sekunder seg",
    "min": "mins minute minutes minuten minuter minutos",
    "h": "hr hrs hour hours std stunde stunden tim timme timmar",
    "day": "d days tag tage dag dagar",
    "week": "wk weeks",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}


def time_unit_named(word: str) -> str | None:
    """Return the key of ``SECONDS`` that a word means, if it means one."""
    return _UNITS.get(word.strip().rstrip(".").casefold())


def length_of(word: str, time_unit: str) -> float:
    """Return how many of the diagram's ``time_unit`` there are in one ``word``."""
    if word.casefold() == time_unit.casefold():
        return 1.0
    unit, own = time_unit_named(word), time_unit_named(time_unit)
    if unit is None:
        hint = 'Write "min" for minutes.' if word.casefold() == "m" else f"Choose from: {', '.join(SECONDS)}."
        raise BadValue(f"{shown(word)} is not a unit of time. {hint}")
    if own is None:
        raise BadValue(f"{unit} cannot be converted to the diagram's unit of time, {shown(time_unit)}.")
    return SECONDS[unit] / SECONDS[own]


def rate_unit(value: float, time_unit: str) -> tuple[float, str]:
    """Return a unit of time that suits a rate, after its length in the diagram's unit. That is kept if it will do."""
    own = time_unit_named(time_unit)
    if own is None or not 0 < abs(value) < _LEAST_RATE:
        return 1.0, time_unit
    longer = [(SECONDS[unit] / SECONDS[own], unit) for unit in ("s", "h", "day") if SECONDS[unit] > SECONDS[own]]
    return next((pair for pair in longer if abs(value) * pair[0] >= _LEAST_RATE), [(1.0, time_unit), *longer][-1])
