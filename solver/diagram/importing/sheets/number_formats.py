"""A cell as its number format shows it. Percent signs, units and the layout of a time are only in the format."""

import datetime
import re
from functools import lru_cache

from solver.diagram.importing.sheets.grid import Cell, Marked, plain_cell

_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


def as_shown(value: object, number_format: str) -> Cell:
    cell = plain_cell(value)
    unit, is_percent, has_two_parts = _parts(number_format)
    if isinstance(cell, float) and (is_percent or unit):
        return Marked(100 * cell, "%") if is_percent else Marked(cell, unit)
    if isinstance(cell, datetime.timedelta) and has_two_parts:
        return two_part_clock(cell)
    return cell


def two_part_clock(span: datetime.timedelta) -> Cell:
    """A spreadsheet takes 1:30 for hours, whatever was meant. As text, the column's heading can decide."""
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    return span if seconds else f"{minutes // 60}:{minutes % 60:02d}"


@lru_cache(maxsize=1024)
def _parts(number_format: str) -> tuple[str, bool, bool]:
    """Return the format's own words, whether it shows hundredths, and whether it shows only hours and minutes."""
    positive = number_format.split(";")[0]
    words = "".join(quoted or escaped for quoted, escaped in _LITERAL.findall(positive)).strip(" -()")
    codes = re.sub(r"\[(?!h+\])[^]]*\]|[\[\] @]|[_*].", "", _LITERAL.sub("", positive).lower())
    return words if re.search(r"[^\W\d]|%", words) else "", "%" in codes, re.fullmatch("h+:m+", codes) is not None
