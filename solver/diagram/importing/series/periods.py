"""The times of a schedule: which columns give them, and the stretch of time that each row stands for."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from palette.parameters import Unit
from palette.values.errors import BadValue
from palette.values.typed_input import tidy
from palette.values.units import length_of
from solver.diagram.importing.series.columns import Series, is_data
from solver.diagram.importing.series.moments import (
    DAY,
    HOUR,
    Moment,
    has_day_first,
    is_moment,
    read_interval,
    read_moment,
    weekdays,
)
from solver.diagram.importing.sheets.grid import Row
from solver.diagram.importing.tables.fields import Column
from solver.diagram.importing.tables.headings import unit_named
from solver.diagram.importing.tables.numbers import Numbers, at_cell, is_blank
from solver.diagram.importing.tables.vocabulary import Word
from solver.diagram.problems import InputError

COUNTED = (Word.ARRIVALS, Word.DEMAND, Word.COUNT, Word.PRODUCT)


class Period(NamedTuple):
    """A cell's stretch of time, in the diagram's unit. ``end`` is infinite while it is not known."""

    start: float
    end: float
    row: Row
    column: Column
    day: int | None


class Timetable:
    """``weekly`` are columns headed by weekdays, and ``others`` the rest of those that could hold the values."""

    def __init__(self, series: Series, time_unit: str) -> None:
        self._series, self._time_unit = series, time_unit
        filled = [column for column in series.columns if column.filled]
        self.weekly = [column for column in filled if weekdays(column.heading.text) and not column.holds_text]
        self._days = next((column for column in filled if _gives_days(column)), None)
        timed = [c for c in filled if c not in self.weekly and c is not self._days and is_data(c.filled[0])]
        self.end = series.chosen("end") or next(
            (c for c in timed if _is_end(c) and not series.is_ruled_out("end")), None
        )
        likeliest = min((column for column in timed if column is not self.end), key=_unlikeness_as_times, default=None)
        has_whole_days = self._days and likeliest and _unlikeness_as_times(likeliest) > 3
        self.start = series.chosen("start") or (None if has_whole_days else likeliest)
        self.others = [c for c in timed if c not in (self.start, self.end) and not is_moment(c.filled[0])]
        if not (self.start or self._days) or not (self.others or self.weekly):
            raise InputError("a schedule needs a column of times and a column of values.")
        series.used.update({name: [column] for name, column in (("start", self.start), ("end", self.end)) if column})
        numeric = [column.index for column in (*timed, *self.weekly)]
        self.numbers = Numbers(series.grid, series.grid.mark(series.rows, numeric), time_unit)
        self.by_the_hour = self.start is not None and _is_hours(self.start)
        self.on_the_clock = self.by_the_hour or self.start is None or is_moment(self.start.filled[0])
        self.by_weekday = False

    def time(self, seconds: float) -> float:
        try:
            return tidy(seconds * length_of("s", self._time_unit))
        except BadValue as error:
            raise InputError(str(error)) from None

    def periods(self, values: Sequence[Column], counts: bool) -> list[Period]:
        """Return a period for each of these columns' cells, in order of time.

        One with no end lasts until the next. Where rows stand for intervals, as ``counts`` do, a day's last is as
        long as the one before it.
        """
        self.by_weekday = len(values) > 1
        closed, length = [], self.time(HOUR) if self.by_the_hour else math.inf
        for period, following in pairwise([*sorted(self._open_periods(values), key=lambda each: each.start), None]):
            assert period is not None
            upto, end = following.start if following else math.inf, period.end
            as_intervals = counts or len(values) > 1 or (self.by_the_hour and length == self.time(HOUR))
            if end == math.inf and as_intervals and (following is None or following.day != period.day):
                if length == upto == math.inf:
                    raise InputError("counts need at least two rows, to show how long a row lasts.")
                end = tidy(min(period.start + length, upto))
            elif end == math.inf and following:
                end, length = upto, tidy(upto - period.start)
            if following and not period.start < end <= upto:
                with at_cell(self._series.grid, following.row, (self.start or period.column).index):
                    raise BadValue(f"this interval overlaps that of row {period.row.number}.")
            closed.append(period._replace(end=end))
        return closed

    def _open_periods(self, values: Sequence[Column]) -> Iterator[Period]:
        grid, rows, dated = self._series.grid, self._series.rows, self._days or self.start
        assert dated is not None
        with at_cell(grid, rows[0], dated.index, dated.heading.text):
            day_first = has_day_first(row[dated.index] for row in rows)
        days: list[int] = []
        origin, previous, carried = None, -math.inf, 0.0
        for row in rows:
            with at_cell(grid, row, (self.start or dated).index, (self.start or dated).heading.text):
                start, end, own = self._stretch(row, day_first)
                if (own := own or self._days_of(row, day_first) or days) != days:
                    days, previous, carried = own, -math.inf, 0.0
                carried += self._turn(previous - carried, start) if start + carried < previous else 0.0
                if start + carried <= previous:
                    raise BadValue("the times must rise from row to row.")
                previous = start + carried
                if end <= start and (end := end + self._turn(start, end, is_interval=True)) <= start:
                    raise BadValue("the interval must end after it starts.")
            if origin is None:  # Dates count from the first one's midnight, and weekdays from Monday's.
                origin = 0 if self.by_weekday else min(days, default=0)
            for column in values:
                on: Sequence[int | None] = weekdays(column.heading.text) if len(values) > 1 else days
                for day in on or [None]:
                    shift = carried + (self.time((day - origin) * DAY) if day is not None else 0)
                    yield Period(tidy(start + shift), end if end == math.inf else tidy(end + shift), row, column, day)

    def _turn(self, before: float, after: float, is_interval: bool = False) -> float:
        """Return what to add to a time of day that is past midnight, or past noon on a clock of twelve hours."""
        if not self.on_the_clock:
            return 0.0
        hour = self.time(HOUR)
        if 9 * hour <= before < 13 * hour and hour <= after < before - 6 * hour:
            return 12 * hour
        return 24 * hour if is_interval or before - after > 6 * hour else 0.0

    def _stretch(self, row: Row, day_first: bool) -> tuple[float, float, list[int]]:
        """Return a row's start and end within its day, and the day if its time names one."""
        if self.start is None:
            return 0.0, self.time(DAY), []
        start: Moment | float
        end: Moment | float
        start, end = read_interval(row[self.start.index]) or (
            self._moment(row, "start", self.start, day_first),
            math.inf,
        )
        if self.end:
            with at_cell(self._series.grid, row, self.end.index, self.end.heading.text):
                end = self._moment(row, "end", self.end, day_first)
        day = start.day if isinstance(start, Moment) else None
        if isinstance(end, Moment):
            later = 0 if end.day is None or day is None else end.day - day
            end = self.time(end.seconds + DAY * (later % 7 if end.is_weekday else later))
        if isinstance(start, Moment):
            self.by_weekday |= start.is_weekday
            start = self.time(start.seconds)
        return start, end, [] if day is None else [day]

    def _moment(self, row: Row, field: str, column: Column, day_first: bool) -> Moment | float:
        """A plain time is in the diagram's unit."""
        unit = self._series.unit(field, column)
        is_stopwatch = unit is not None and unit.kind == "time" and unit.base in ("s", "min")
        if not is_stopwatch and (moment := read_moment(row[column.index], day_first)):
            return moment
        unit = (
            unit or self._series.unit("start", self.start or column) or (unit_named("h") if self.by_the_hour else None)
        )
        return self.numbers.read(row[column.index], Unit.TIME, unit)

    def _days_of(self, row: Row, day_first: bool) -> list[int]:
        if self._days is None or is_blank(cell := row[self._days.index]):
            return []
        if named := weekdays(cell):
            self.by_weekday = True
            return named
        with at_cell(self._series.grid, row, self._days.index, self._days.heading.text):
            if (moment := read_moment(cell, day_first)) is None or moment.day is None:
                raise BadValue("this is no weekday or date.")
        return [moment.day]


def _gives_days(column: Column) -> bool:
    try:
        moments = [read_moment(cell, has_day_first([cell])) for cell in column.filled]
    except BadValue:
        return False
    return all(map(weekdays, column.filled)) or all(at and at.day is not None and not at.seconds for at in moments)


def _is_end(column: Column) -> bool:
    return column.heading.has(Word.END) or column.heading.text.casefold().split(" (")[0] in ("to", "a", "à", "do", "到")


def _is_hours(column: Column) -> bool:
    """Say whether plain numbers are hours of the day, as under "Hour", "Hour of day" or "From (h)"."""
    heading = column.heading
    in_hours = heading.unit is not None and heading.unit.text == "h" and heading.only(Word.START)
    return (in_hours or heading.has(Word.HOUR)) and max(column.numbers, default=0) <= 24


def _unlikeness_as_times(column: Column) -> int:
    heading, is_rate = column.heading, column.measures("rate")
    signs = (
        heading.has(Word.START),
        is_moment(column.filled[0]),
        heading.has(Word.CLOCK, Word.HOUR) or (heading.only(Word.TIME) and bool(heading.text) and not is_rate),
        column.measures("time"),
        not heading.has(Word.NUMBER, Word.PEOPLE, Word.RATE, *COUNTED) and not is_rate,
    )
    return next((rank for rank, sign in enumerate(signs) if sign), len(signs))
