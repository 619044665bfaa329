"""A schedule of rates, or of the staff on duty, becomes a table of steps."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from palette.parameters import Unit
from palette.values.typed_input import tidy
from solver.diagram.importing.choices import Question, column_reply
from solver.diagram.importing.series.columns import Series
from solver.diagram.importing.series.moments import DAY, WEEK
from solver.diagram.importing.series.periods import COUNTED, Period, Timetable
from solver.diagram.importing.tables.fields import Column
from solver.diagram.importing.tables.headings import PERCENT, PIECES, Measure, unit_named
from solver.diagram.importing.tables.numbers import at_cell, is_blank
from solver.diagram.importing.tables.vocabulary import Word
from solver.diagram.problems import InputError


class _Stretch(NamedTuple):
    start: float
    end: float
    value: float


def schedule(series: Series, measures: Unit, time_unit: str) -> dict[str, Any]:
    """Read the rates if ``measures`` is one, and otherwise the staff or the settings of a control."""
    times, is_rate = Timetable(series, time_unit), measures in (Unit.RATE, Unit.PER_TIME)
    if chosen := series.chosen("values"):
        columns = [chosen]
    else:
        columns = times.weekly if times.weekly[1:] else [_likeliest(series, [*times.others, *times.weekly], is_rate)]
    series.used["values"] = columns
    unit = series.unit("values", columns[0])
    unit = _unit_of_rates(series, times, columns[0]) if is_rate else unit if unit == PERCENT else None

    def value(period: Period) -> float:
        cell = period.row[period.column.index]
        with at_cell(series.grid, period.row, period.column.index, period.column.heading.text):
            if is_blank(cell) and columns[1:]:
                return 0
            if unit == PIECES:
                return tidy(times.numbers.split(cell, None)[0] / (period.end - period.start))
            return times.numbers.read(cell, Unit.RATE if is_rate else Unit.NONE, unit)

    stretches = [_Stretch(period.start, period.end, value(period)) for period in times.periods(columns, unit == PIECES)]
    origin = "Monday at midnight" if times.by_weekday else "midnight"
    every = series.choices.every or ("week" if times.by_weekday else "never")
    if every == "never":
        series.notes.extend([f"The schedule's time 0 is {origin}, and it does not repeat."] * times.on_the_clock)
        return {"steps": _steps(stretches, math.inf)}
    repeat = times.time(WEEK if every == "week" else DAY)
    if stretches[-1].start - stretches[0].start >= repeat:
        raise InputError(f"the schedule is longer than a {every}, so it cannot repeat so soon.")
    series.notes.append(f"The schedule's time 0 is {origin}, and it repeats every {every}.")
    return {"steps": _steps(sorted(_wrapped(stretches, repeat)), repeat), "repeat": repeat}


def _likeliest(series: Series, columns: list[Column], is_rate: bool) -> Column:
    def rank(column: Column) -> tuple[bool, bool, bool]:
        is_staff = column.heading.has(Word.PEOPLE, Word.MACHINES)
        is_flow = column.measures("rate") or column.heading.has(Word.RATE, Word.ARRIVALS, Word.DEMAND)
        is_other = column.measures("time") or column.heading.has(Word.NUMBER, Word.OTHER, Word.TIME, Word.TOTAL)
        fits = (is_flow and not is_staff) if is_rate else is_staff
        return fits, not (is_staff if is_rate else is_flow) and not is_other, column.measures("rate")

    best = [column for column in columns if rank(column) == max(map(rank, columns))]
    if best[1:] or not any(rank(best[0])[:2]):
        replies = [
            column_reply(series.choices, "values", series.grid.column_name(c.index), series.name(c)) for c in best
        ]
        wanted = "rates" if is_rate else "staff"
        raise Question(f"{series.place(best[-1])}: which column holds the {wanted}?", *replies[:6])
    series.notes.extend([f"The values are read from {series.name(best[0])}."] * (len(columns) > 1))
    return best[0]


def _unit_of_rates(series: Series, times: Timetable, column: Column) -> Measure | None:
    """Return ``PIECES`` where a value is the count for its interval."""
    unit = series.unit("values", column)
    if unit and unit.kind == "time":
        return unit._replace(kind="rate")
    if (unit and unit.kind in ("rate", "pieces")) or column.measures("rate"):
        return unit
    is_counted = (column.heading.has(*COUNTED) or column in times.weekly) and not column.heading.has(Word.RATE)
    if is_counted and (times.on_the_clock or times.end or (times.start and times.start.measures("time"))):
        series.notes.append("The values are read as the number that arrive in each interval.")
        return PIECES
    per = "h" if times.by_the_hour else times.numbers.time_unit
    series.notes.append(f"The values have no unit, so they are read as rates per {per}.")
    return unit_named("/h") if times.by_the_hour else None


def _wrapped(stretches: list[_Stretch], repeat: float) -> Iterator[_Stretch]:
    """Move what lies past the schedule's end round to its start."""
    for start, end, value in stretches:
        end = min(end, stretches[0].start + repeat)
        if start < repeat:
            yield _Stretch(start, min(end, repeat), value)
        if end > repeat:
            yield _Stretch(tidy(max(start - repeat, 0)), tidy(end - repeat), value)


def _steps(stretches: list[_Stretch], horizon: float) -> list[list[float]]:
    """Nothing happens between the stretches."""
    steps: list[list[float]] = [[0, 0]] if horizon < math.inf and stretches[0].start > 0 else []
    starts = [*(stretch.start for stretch in stretches[1:]), horizon]
    for (start, end, value), following in zip(stretches, starts, strict=True):
        steps.append([start, value])
        if end < following and value:
            steps.append([end, 0])
    return steps
