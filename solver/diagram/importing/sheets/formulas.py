"""Works out a workbook's simple formulas: arithmetic on cells, and SUM, AVERAGE, MIN and MAX of ranges.

A workbook that a program wrote may hold no values for its formulas, and one that was saved without recalculating
holds old ones. A spreadsheet shows the fresh values, so we do too. Any other formula keeps its stored value.
"""

import re
import statistics
from collections.abc import Callable, Mapping

from openpyxl.utils.cell import range_boundaries

from palette.values.errors import BadValue
from palette.values.signals import LARGEST, Scope, read_number

Place = tuple[str, int, int]
"""A worksheet's title, a row and a column, counted from 0."""

_RANGE = r"(?:('(?:[^']|'')+'|[\w.]+)!)?(\$?[A-Z]{1,3}\$?\d{1,7}(?::\$?[A-Z]{1,3}\$?\d{1,7})?)"
_AGGREGATE = re.compile(rf"\b(SUM|AVERAGE|MIN|MAX)\(((?:{_RANGE},?)+)\)")
_REFERENCE = re.compile(rf"(?<![\w.]){_RANGE}(?![\w(])")
_SUMMARY = re.compile(
    r"=\W*(SUM|SUBTOTAL|AVERAGE|MIN|MAX|MEDIAN|STDEV[.\w]*|COUNTA?)\([^)]*?([A-Z]+)\$?\d+:\$?\2\$?\d+"
)
_FUNCTIONS: dict[str, Callable[[list[float]], float]] = {
    "SUM": sum,
    "AVERAGE": statistics.fmean,
    "MIN": min,
    "MAX": max,
}
_MOST_CELLS_READ = 200_000  # Past this, formulas keep their stored values.
_DEEPEST = 100


class _Unknown(Exception):
    """The formula is beyond us."""


def sums_up_rows(formula: str) -> bool:
    return _SUMMARY.match(formula.upper()) is not None


class Calculator:
    """``stored`` returns what the file holds at a place: a number, other content, or None for nothing."""

    def __init__(self, formulas: Mapping[Place, str], stored: Callable[[Place], object]) -> None:
        self._formulas, self._stored = formulas, stored
        self._fresh: dict[Place, float | None] = {}
        self._cells_read = 0

    def value(self, place: Place, depth: int = 0) -> float | None:
        """Return a formula's fresh value, or None if it cannot be worked out."""
        if place not in self._fresh:
            self._fresh[place] = None  # So a circular reference ends.
            try:
                self._fresh[place] = self._work_out(place, depth)
            except (_Unknown, BadValue, ValueError):
                return None
        return self._fresh[place]

    def _work_out(self, place: Place, depth: int) -> float:
        def numbers(sheet: str | None, cells: str) -> list[float]:
            title = sheet.strip("'").replace("''", "'") if sheet else place[0]
            left, top, right, bottom = range_boundaries(cells)
            self._cells_read += (right - left + 1) * (bottom - top + 1)
            if depth > _DEEPEST or self._cells_read > _MOST_CELLS_READ:
                raise _Unknown
            places = ((title, row, column) for row in range(top - 1, bottom) for column in range(left - 1, right))
            return [number for at in places if (number := self._number(at, depth)) is not None]

        def aggregate(call: re.Match[str]) -> str:
            values = [number for sheet, cells in re.findall(_RANGE, call[2]) for number in numbers(sheet, cells)]
            return f"({_FUNCTIONS[call[1]](values)!r})"

        def reference(found: re.Match[str]) -> str:
            (number,) = numbers(found[1], found[2])
            return f"({number!r})"

        text = _REFERENCE.sub(reference, _AGGREGATE.sub(aggregate, self._formulas[place].removeprefix("=")))
        text = re.sub(r"([\d.]+)%", r"(\1/100)", text)
        if not re.fullmatch(r"[-+*/().\deE ]+", text):
            raise _Unknown
        return read_number(text, Scope(), low=-LARGEST)

    def _number(self, place: Place, depth: int) -> float | None:
        stored = self._stored(place)
        if place in self._formulas and (fresh := self.value(place, depth + 1)) is not None:
            return fresh
        if isinstance(stored, int | float) and not isinstance(stored, bool):
            return float(stored)
        if stored is None and place not in self._formulas:
            return None
        raise _Unknown  # Text, a time, or a formula with no value.
