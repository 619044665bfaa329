"""Schedules and measured times: one or two columns of numbers, with or without a header."""

import datetime
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from palette.parameters import Unit
from palette.values.errors import BadValue
from palette.values.typed_input import tidy
from palette.values.units import time_unit_named
from solver.diagram.importing.cells import (
    Header,
    Numbers,
    at_cell,
    cell_text,
    check_widths,
    is_blank,
    is_numeric,
    read_header,
)
from solver.diagram.importing.grid import Cell, Grid, Row
from solver.diagram.problems import InputError

_DATE = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_CLOCKS = ("time", "t", "from", "start", "hour", "minute", "date", "zeit", "tid")
_COUNTERS = ("#", "no", "nr", "id", "n", "index", "part", "sample", "observation", "row", "number")


@dataclass(frozen=True)
class Series:
    """A table's data rows, a header for every column, and the columns that hold numbers."""

    grid: Grid
    rows: tuple[Row, ...]
    headers: tuple[Header, ...]
    numeric: tuple[int, ...]

    @classmethod
    def of(cls, grid: Grid) -> "Series":
        """The data starts at the first row that has a number where most rows do."""
        columns = range(min(grid.width, 200))
        counts = [sum(is_numeric(row[column]) for row in grid.rows) for column in columns]
        numeric = tuple(column for column in columns if 2 * counts[column] > max(counts))
        if not numeric:
            raise InputError("the table has no numbers.")
        first = next(index for index, row in enumerate(grid.rows) if any(is_numeric(row[c]) for c in numeric))
        header = grid.rows[first - 1] if first else Row(0, ())
        if len(header.cells) > 1:
            check_widths(grid, header, grid.rows[first:])
        return cls(grid, grid.rows[first:], tuple(read_header(header[column]) for column in columns), numeric)

    def likely_times(self) -> int:
        """Return the column that most likely holds measured times: one with a unit, and not one that counts rows."""
        return max(
            self.numeric,
            key=lambda c: (
                bool(time_unit_named(self.headers[c].unit or "")),
                self.headers[c].words not in _COUNTERS,
                c,
            ),
        )

    def likely_schedule(self) -> tuple[int, int]:
        """Return the columns that most likely hold a schedule's times and its values."""
        if len(self.numeric) < 2:
            raise InputError("a schedule needs a column of times and a column of values.")
        when = next((column for column in self.numeric if self.headers[column].words in _CLOCKS), self.numeric[0])
        return when, [column for column in self.numeric if column != when][-1]

    def measured_times(self, column: int, unit: str | None, time_unit: str) -> list[float]:
        """Read a column in ``unit``, into the diagram's ``time_unit``. Empty cells are passed over."""
        numbers = Numbers(self.grid, self.grid.mark(self.rows, [column]), time_unit)
        times = []
        for row in self.rows:
            with at_cell(row, column, self.headers[column].text):
                if not is_blank(row[column]):
                    times.append(numbers.read(row[column], Unit.TIME, unit))
        if not times:
            raise InputError("the column has no times.")
        return times

    def schedule(
        self,
        columns: tuple[int, int],
        units: tuple[str | None, str | None],
        measures: Unit,
        time_unit: str,
        counts: bool = False,
    ) -> dict[str, Any]:
        """Read a column of times and one of values as a table of steps.

        A clock time is hours and minutes, and dates count from the first one's midnight. With ``counts``,
        a value is the number that arrive until the next row, and the last row lasts as long as the one before.
        """
        when, what = columns
        numbers = Numbers(self.grid, self.grid.mark(self.rows, columns), time_unit)
        origin = _moment(self.rows[0][when])
        times: list[float] = []
        values: list[float] = []
        for row in self.rows:
            with at_cell(row, when, self.headers[when].text):
                cell = _moment(row[when])
                if isinstance(cell, datetime.datetime) and isinstance(origin, datetime.datetime):
                    cell = cell - datetime.datetime.combine(origin.date(), datetime.time())
                time = numbers.read(cell, Unit.TIME, units[0] or ("h" if ":" in cell_text(cell) else None))
                if times and time <= times[-1]:
                    raise BadValue("the times must rise from row to row.")
                times.append(time)
            with at_cell(row, what, self.headers[what].text):
                values.append(numbers.read(row[what], *((Unit.NONE, None) if counts else (measures, units[1]))))
        if counts:
            if len(times) < 2:
                raise InputError("counts need at least two rows, to show how long a row lasts.")
            times.append(tidy(2 * times[-1] - times[-2]))
            values = [
                *(tidy(count / (end - start)) for count, (start, end) in zip(values, pairwise(times), strict=True)),
                0,
            ]
        return {"steps": [list(step) for step in zip(times, values, strict=True)]}


def _moment(cell: Cell) -> Cell:
    if isinstance(cell, str) and _DATE.fullmatch(cell):
        try:
            return datetime.datetime.fromisoformat(cell)
        except ValueError:
            return cell
    return cell
