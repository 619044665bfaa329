"""Points in time as sheets give them: times of day, weekdays, dates, and intervals from one to another."""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from palette.values.errors import BadValue, shown
from solver.diagram.importing.sheets.grid import Cell
from solver.diagram.importing.tables.vocabulary import plain

HOUR, DAY, WEEK = 3600, 86_400, 604_800
_WEEKDAYS = (
    "monday mon mo montag lundi lun lunes lunedi segunda maandag mandag понедельник пн 周一 星期一 月",
    "tuesday tue tues tu dienstag di mardi martes martedi terça dinsdag tisdag вторник вт 周二 星期二 火",
    "wednesday wed we mittwoch mi mercredi miércoles mercoledi quarta woensdag onsdag среда ср 周三 星期三 水",
    "thursday thu thur thurs th donnerstag do jeudi jueves giovedi quinta donderdag torsdag четверг чт 周四 星期四 木",
    "friday fri fr freitag vendredi ven viernes venerdi sexta vrijdag fredag пятница пт 周五 星期五 金",
    "saturday sat sa samstag samedi sam sábado sabato zaterdag lördag суббота сб 周六 星期六 土",
    "sunday sun su sonntag so dimanche dim domingo domenica zondag söndag воскресенье вс 周日 星期日 日",
)
_DAY_NAMED = {plain(name): day for day, names in enumerate(_WEEKDAYS) for name in names.split()}
_GROUPS = {"weekday": range(5), "weekdays": range(5), "weekend": range(5, 7), "daily": range(7), "every day": range(7)}
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|\.(\d\d)(?= ?[apu]))? ?(?:([ap])\.? ?m\.?|uhr|h|[时時])?"
)
_DATE = re.compile(r"(\d{1,4})([-./])(\d{1,2})\2(\d{1,4})(?:[ t,]+(.*?)z?)?")
_TO = re.compile(r" ?(?:[-–—~〜]| to | bis | a ) ?")


class Moment(NamedTuple):
    """``seconds`` count from midnight. ``day`` is a date's ordinal, or with ``is_weekday`` counts from Monday."""

    seconds: float
    day: int | None = None
    is_weekday: bool = False


def weekdays(cell: Cell) -> list[int]:
    """Return the days that "Mon", "Mon-Fri", "Sat, Sun" or "Weekend" name, or none."""
    text = plain(cell).strip(" .") if isinstance(cell, str) else "?"
    days: list[int] = list(_GROUPS.get(text, ()))
    for part in () if days else re.split(" ?[,/&+] ?", text):
        ends = [_DAY_NAMED.get(re.sub(r"(?<=day)s|\.|曜日?", "", name), -1) for name in _TO.split(part)]
        if -1 in ends or len(ends) > 2:
            return []
        days += [(ends[0] + ahead) % 7 for ahead in range((ends[-1] - ends[0]) % 7 + 1)]
    return days


def time_of_day(text: str) -> float | None:
    """Read "8:30", "8:30 PM", "8h30", "8 am" or "noon" as seconds. A bare number is not a time of day."""
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
    if text.isdigit() or not (clock := _CLOCK.fullmatch(text)):
        return None
    hours, minutes = int(clock[1]), int(clock[2] or clock[4] or 0)
    if minutes > 59 or (clock[5] and not 1 <= hours <= 12):
        raise BadValue(f"{shown(text)} is not a time of day.")
    if clock[5]:
        hours = hours % 12 + 12 * (clock[5] == "p")
    return HOUR * hours + 60 * minutes + float((clock[3] or "0").replace(",", "."))


def read_moment(cell: Cell, day_first: bool = True) -> Moment | None:
    """Return None for a plain number, or for anything else that is no point in time."""
    if isinstance(cell, datetime.timedelta):
        return Moment(cell.total_seconds())
    if isinstance(cell, datetime.datetime):
        return Moment((cell - datetime.datetime.combine(cell, datetime.time())).total_seconds(), cell.toordinal())
    text = plain(cell) if isinstance(cell, str) else ""
    if (date := _DATE.fullmatch(text)) and (seconds := time_of_day(date[5]) if date[5] else 0.0) is not None:
        return Moment(seconds, _ordinal(date, day_first))
    name, _, rest = text.partition(" ")
    if len(days := weekdays(name)) == 1 and (seconds := time_of_day(rest) if rest else 0.0) is not None:
        return Moment(seconds, days[0], is_weekday=True)
    return None if (seconds := time_of_day(text)) is None else Moment(seconds)


def read_interval(cell: Cell) -> tuple[Moment, Moment] | None:
    """Read "8:00-9:30", "8-9" or "1-3 PM"."""
    ends = _TO.split(plain(cell)) if isinstance(cell, str) else []
    if len(ends) != 2 or not ends[0]:
        return None
    start, end = (read_moment(f"{text}:00" if text.isdigit() and int(text) <= 24 else text) for text in ends)
    if start is None or end is None or end.day is not None:
        return None
    if re.search(r"p\.? ?m", ends[1]) and "m" not in ends[0] and start.seconds + 12 * HOUR < end.seconds:
        start = start._replace(seconds=start.seconds + 12 * HOUR)
    return start, end


def is_moment(cell: Cell) -> bool:
    try:
        return bool(read_moment(cell) or read_moment(cell, day_first=False) or read_interval(cell))
    except BadValue:
        return True


def has_day_first(cells: Iterable[Cell]) -> bool:
    """Tell 2/3/2026 from 3/2/2026 by a column's other dates. Raises ``BadValue`` if it matters and they do not."""
    found = (_DATE.fullmatch(plain(cell)) for cell in cells if isinstance(cell, str))
    dates = {(int(date[1]), int(date[3]), date[2]) for date in found if date and len(date[1]) < 3}
    if any(second > 12 for _, second, _ in dates):
        return False
    if len(dates) < 2 or any(first > 12 or mark == "." for first, _, mark in dates):
        return True
    if len({first for first, _, _ in dates}) == 1 or len({second for _, second, _ in dates}) == 1:
        return len({second for _, second, _ in dates}) == 1  # The one that changes is the day.
    raise BadValue("the dates could have the day first or the month. Write them like 2026-03-02.")


def _ordinal(date: re.Match[str], day_first: bool) -> int:
    first, second, third = int(date[1]), int(date[3]), int(date[4])
    day, month = (first, second) if day_first else (second, first)
    try:
        parts = (first, second, third) if len(date[1]) == 4 else (third + 2000 * (third < 100), month, day)
        return datetime.date(*parts).toordinal()
    except ValueError:
        raise BadValue(f"{shown(date[0])} is not a date.") from None
