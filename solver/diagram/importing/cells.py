"""Headers and the numbers under them."""

import datetime
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from palette.parameters import Unit
from palette.values.errors import BadValue, shown
from palette.values.typed_input import as_stored, as_typed, read_quantity, tidy, unit_written
from palette.values.units import length_of, time_unit_named
from solver.diagram.importing.grid import UNCALCULATED, Cell, Grid, Row
from solver.diagram.problems import InputError

_BLANKS = ("", "-", "--", "–", "—", "n/a", "na", "none")
_FILLERS = {"in", "per", "part", "parts", "piece", "pieces", "pc", "pcs", "unit", "units", "item", "items", "1"}
_REMARKS = {"avg", "average", "mean", "optional", "te", "ct", "k", "mtbf", "mttr", "cv"}


@dataclass(frozen=True)
class Header:
    """A column's heading: its words without case or accents, and its unit as written, if it has one."""

    text: str
    words: str
    unit: str | None


def read_header(cell: Cell) -> Header:
    """Split "Cycle time (s)", "cycle_time_s" or "CycleTime [sec/part]" into "cycle time" and its unit."""
    text = cell_text(cell)
    plain = unicodedata.normalize("NFKD", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])).casefold()
    plain = "".join(sign for sign in plain if not unicodedata.combining(sign))
    before, *brackets = re.split(r"[(\[]", plain)
    words = re.findall(r"[^\W_]+|[%#]", before)
    unit = [word for word in re.findall(r"[^\W_]+|%", " ".join(brackets)) if word not in _FILLERS | _REMARKS]
    while len(words) > 1 and (words[-1] in _FILLERS - {"1"} or words[-1] in ("%", "m") or time_unit_named(words[-1])):
        if (word := words.pop()) not in _FILLERS:
            unit.insert(0, word)
    return Header(text, " ".join(words), " ".join(unit) or None)


def unit_alone(cell: Cell) -> str | None:
    """Return the unit of a cell in a row of units, such as "[min]"."""
    return read_header(f"x ({cell_text(cell)})").unit


def cell_text(cell: Cell) -> str:
    return as_typed(cell) if isinstance(cell, float) else str(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def is_numeric(cell: Cell) -> bool:
    return not isinstance(cell, str) or re.match(r"[-+]?[.,]?\d", cell) is not None


def unit_in_cells(rows: Sequence[Row], column: int) -> str | None:
    """Return the unit of time that a column's first marked cell has, as in "90 s" or 0:01:30."""
    for row in rows:
        cell = row[column]
        if isinstance(cell, datetime.timedelta) or (isinstance(cell, str) and cell.count(":") == 2):
            return "s"
        if isinstance(cell, str) and (unit := unit_written(cell)):
            return unit
    return None


def column_name(column: int) -> str:
    """Return a column's letters, as a spreadsheet shows them."""
    return (column_name(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@contextmanager
def at_cell(row: Row, column: int, heading: str = "") -> Iterator[None]:
    """Turn a complaint about a value into an error that names its row and column."""
    try:
        yield
    except BadValue as error:
        place = f"row {row.number}, column {column_name(column)}" + (f" ({heading})" if heading else "")
        raise InputError(f"{place}: {error}") from None


@dataclass(frozen=True)
class Numbers:
    """Reads the cells of one table, with the decimal mark that the table proves, if any."""

    grid: Grid
    mark: str | None
    time_unit: str

    def read(self, cell: Cell, measures: Unit, unit: str | None = None) -> float:
        """Return a cell's value in the diagram's units. ``unit`` is its column's; the cell may name another."""
        if isinstance(cell, datetime.timedelta) and measures is Unit.TIME:
            return tidy(cell.total_seconds() * length_of("s", self.time_unit))
        number = as_stored(cell) if isinstance(cell, float) else self._read_text(cell, measures, unit or self.time_unit)
        if number < 0:
            raise BadValue(f"cannot be negative: {number:g}.")
        if unit is None:
            return number
        if measures is Unit.NONE:
            return tidy(number / 100) if unit == "%" and "%" not in cell_text(cell) else number
        length = length_of(unit, self.time_unit)
        return number if length == 1 else tidy(number * length if measures is Unit.TIME else number / length)

    def _read_text(self, cell: Cell, measures: Unit, unit: str) -> float:
        if cell == UNCALCULATED:
            raise BadValue("this formula has never been calculated. Open the workbook in a spreadsheet, and save it.")
        if not isinstance(cell, str):
            raise BadValue(f"the workbook holds a date or a time here ({cell}), not a number.")
        # Semicolons separate cells where the comma is the decimal mark.
        likely = "," if self.grid.separator == ";" else "."
        mark = self.mark or (likely if {",": ".", ".": ","}[likely] not in cell else None)
        number = read_quantity(cell.removeprefix("'"), measures, unit, mark)
        if number is None:
            raise BadValue(f"{shown(cell)} is not a number." if cell else "the cell is empty.")
        return number


def check_widths(grid: Grid, header: Row, rows: Sequence[Row]) -> None:
    """Refuse a row that a bare decimal comma has split, as its later cells would be read from the wrong columns."""
    if grid.separator != ",":
        return
    even = len({len(row.cells) for row in rows}) == 1
    for row in rows:
        extra = row.cells[len(header.cells) :]
        digits = "".join("d" if str(cell).isdigit() else "-" for cell in row.cells)
        if extra and "dd" in digits and (any(extra) or not even or len(rows) == 1):
            with at_cell(row, len(header.cells)):
                raise BadValue(
                    f"the row has {len(row.cells)} cells and the header {len(header.cells)}. "
                    "If a number has a decimal comma, put it in quotation marks, or save with semicolons."
                )
