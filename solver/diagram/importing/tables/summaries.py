"""Rows of totals and means, known by their label or by their arithmetic, anywhere in a table."""

import math
import re
from collections.abc import Sequence

from solver.diagram.importing.sheets.grid import Cell, Row
from solver.diagram.importing.tables.headings import Heading, read_heading
from solver.diagram.importing.tables.numbers import is_blank, is_numeric, rough_number
from solver.diagram.importing.tables.vocabulary import Word

_SUMMING = (
    Word.TOTAL,
    Word.MEAN,
    Word.EXTREME,
    Word.SD,
    Word.CV,
    Word.TAKT,
    Word.PACE,
    Word.DEMAND,
    Word.OEE,
    Word.LEAD,
)
_FACTS = (Word.TIME, Word.CYCLE, Word.RATE, Word.SHIFTS, Word.AVAILABILITY, Word.PEOPLE, Word.PERCENT)
_NUMBERED_TAKT = re.compile(r"(?i)ta[kc]t\W*\d+")  # German lines name their stations so.
_FACT_NAMES = ("bottleneck", "engpass", "goulot", "efficiency", "line balanc", "variance", "utilisation", "utilization")


def says_summary(label: Cell, counts_too: bool = False) -> bool:
    """Say whether a label, such as "Total cycle time" or "Takt", can only be that of a summary.

    "Count" and "N" are too, among measured times. Among stations they could be a station.
    """
    if not isinstance(label, str) or is_blank(label) or is_numeric(label):
        return False
    heading = read_heading(label)
    if heading.strange or heading.has(Word.TRADE) or _NUMBERED_TAKT.fullmatch(label):
        return False
    is_minimum = not heading.meanings and heading.unit is not None and heading.unit.text == "min"
    is_fact = heading.has(*_FACTS) and heading.only(*_FACTS, *_SUMMING, Word.OTHER, Word.LINE, Word.WORK, Word.TARGET)
    is_fact &= len(heading.meanings) > 1 or heading.unit is not None or heading.has(Word.SHIFTS, Word.TIME)
    is_fact |= heading.has(Word.COUNT) and heading.has(Word.PEOPLE, Word.MACHINES)
    is_fact |= any(word in label.casefold() for word in _FACT_NAMES)
    is_count = counts_too and heading.has(Word.COUNT) and not heading.has(Word.NUMBER)
    return heading.has(*_SUMMING) or is_minimum or is_fact or is_count


def hints_at_summary(label: Heading) -> bool:
    """Say whether a label such as "Total welding" or "Whole line" may be that of a summary."""
    return label.has(*_SUMMING, Word.LINE, Word.COUNT) and not _NUMBERED_TAKT.fullmatch(label.text)


class Totals:
    """Follows a column down a table, to tell whether a cell sums up the rows above it."""

    def __init__(self, column: int) -> None:
        self._column = column
        self._count = self._recent_count = 0
        self._sum = self._recent_sum = 0.0

    def add(self, row: Row) -> None:
        if (number := rough_number(row[self._column])) is not None:
            self._count, self._recent_count = self._count + 1, self._recent_count + 1
            self._sum, self._recent_sum = self._sum + number, self._recent_sum + number

    def start_group(self) -> None:
        self._recent_count, self._recent_sum = 0, 0.0

    def addends(self, row: Row) -> int:
        """Return how many rows add up to this one's value: all above it, or those since the last summary. Or 0."""
        sums = ((self._count, self._sum), (self._recent_count, self._recent_sum))
        return next((count for count, total in sums if self._equals(row, total)), 0)

    def is_mean(self, row: Row) -> bool:
        return self._count > 1 and self._equals(row, self._sum / self._count)

    def _equals(self, row: Row, value: float) -> bool:
        """A cell may have been rounded to the decimals that it shows."""
        number = rough_number(row[self._column])
        if not number:
            return False
        decimals = len(f"{number:.10g}".partition(".")[2])
        return math.isclose(number, value, rel_tol=1e-9, abs_tol=0.5 * 10.0**-decimals if decimals > 1 else 0.0)


def sums_the_rest(first: Row, rest: Sequence[Row], column: int) -> int:
    """Return how many rows add up to a row that stands above them, or 0."""
    totals = Totals(column)
    for row in rest:
        totals.add(row)
    return totals.addends(first)
