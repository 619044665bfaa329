"""A weekly calendar as a repeating table of steps, and back. Time 0 is the start of a Monday."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from palette.values.errors import BadValue
from palette.values.signals import Scope, Table, read_signal
from palette.values.typed_input import tidy
from palette.values.units import length_of

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
DAY = 24 * 60
WEEK = 7 * DAY


class Shift(NamedTuple):
    """It starts on each of ``days``. Times are minutes from midnight, and an end not after the start is next day's."""

    days: frozenset[int]
    start: int
    end: int
    value: float

    @property
    def length(self) -> int:
        return (self.end - self.start) % DAY or DAY


def week_of(shifts: Iterable[Shift], add_up: bool) -> list[float]:
    """Return the value in each minute of the week. Where shifts overlap, they ``add_up``, or else the larger counts."""
    week = [0.0] * WEEK
    for shift in shifts:
        for start in (day * DAY + shift.start for day in shift.days):
            for minute in (minute % WEEK for minute in range(start, start + shift.length)):
                week[minute] = week[minute] + shift.value if add_up else max(week[minute], shift.value)
    return week


def table_of(shifts: Iterable[Shift], add_up: bool, time_unit: str) -> dict[str, Any]:
    """Return the table as a file holds it. If all days are alike, it repeats every day."""
    week, minute = week_of(shifts, add_up), length_of("min", time_unit)
    period = DAY if week == week[:DAY] * 7 else WEEK
    steps = [[tidy(at * minute), tidy(week[at])] for at in range(period) if not at or week[at] != week[at - 1]]
    return {"steps": steps, "repeat": tidy(period * minute)}


def shifts_of(raw: object, time_unit: str) -> list[Shift] | None:
    """Read a table of plain numbers that repeats daily or weekly, and changes on whole minutes. Others give None."""
    try:
        table = read_signal(raw, Scope()) if isinstance(raw, Mapping) else None
        minute = length_of("min", time_unit)
    except BadValue:
        return None
    if not isinstance(table, Table) or table.linear or table.repeat == math.inf:
        return None
    times = [time / minute for time in (*table.times, table.repeat)]
    if round(times[-1]) not in (DAY, WEEK) or any(abs(time - round(time)) > 1e-6 for time in times):
        return None
    spans = zip(pairwise(map(round, times)), table.values, strict=True)
    period = [value for (start, end), value in spans for _ in range(start, end)]
    return _shifts_in(period * (WEEK // len(period)))


def _shifts_in(week: list[float]) -> list[Shift]:
    """Each unbroken stretch is a shift, or one for each day if it is longer than that."""
    at = next((minute for minute in range(WEEK) if week[minute] != week[minute - 1]), 0)
    days: defaultdict[tuple[int, int, float], set[int]] = defaultdict(set)
    for value, stretch in groupby(week[at:] + week[:at]):
        end = at + len(list(stretch))
        for start in range(at, end, DAY) if value else ():
            days[start % DAY, min(start + DAY, end) % DAY, tidy(value)].add(start % WEEK // DAY)
        at = end
    return [Shift(frozenset(days[key]), *key) for key in sorted(days)]
