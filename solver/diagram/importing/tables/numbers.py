"""A cell's number, in the diagram's units."""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from palette.parameters import Unit
from palette.values.errors import BadValue, shown
from palette.values.typed_input import as_stored, read_quantity, tidy
from palette.values.units import length_of
from solver.diagram.importing.sheets.grid import UNCALCULATED, Cell, Grid, Marked, Row
from solver.diagram.importing.tables.headings import Measure, unit_named
from solver.diagram.problems import InputError

_BLANKS = ("", "-", "--", "–", "—", "/", "n/a", "n.a.", "n.a", "na", "nan", "null", "none", "k.a.", "なし", "无")
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d\.?) ?([^\d.,:' ][^:]*)")
_SECONDS = Measure("time", "s", "s")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def is_numeric(cell: Cell) -> bool:
    """Say whether a cell holds a quantity. "90 s" does, and "10 Cut" does not."""
    if not isinstance(cell, str):
        return True
    if not re.match(r"'?[-+]?[.,]?\d", cell):
        return False
    words = re.findall(r"[^\W\d]+", re.sub(r"(?<=\d)[eET](?=[-+]?\d)", "", cell))
    return all(word.casefold() in ("am", "pm", "a", "p", "m") or unit_named(word) for word in words)


def own_unit(cell: Cell) -> Measure | None:
    """Return the unit that a cell carries, as "90 s", 0:01:30 and 85% do."""
    if isinstance(cell, Marked):
        return unit_named(cell.unit)
    if isinstance(cell, datetime.timedelta) or (isinstance(cell, str) and re.fullmatch(r"\d+:\d\d:[\d.,]+", cell)):
        return _SECONDS
    last = re.search(r"\d ?(/ ?\d+ ?\D+|[^\d.,: ]\D*)$", cell) if isinstance(cell, str) and is_numeric(cell) else None
    return last and unit_named(last[1])


def unit_in_cells(cells: Iterable[Cell]) -> Measure | None:
    return next(filter(None, map(own_unit, cells)), None)


def rough_number(cell: Cell) -> float | None:
    """Return a cell's number whatever its unit, with a clock time in its last unit. It is for comparing cells."""
    if isinstance(cell, float | Marked):
        return cell if isinstance(cell, float) else cell.number
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, str) and is_numeric(cell) and (found := re.match(r"'?([-+]?[\d.,:]*\d)", cell)):
        with suppress(BadValue, TypeError):
            mark = None if "," in found[1] and "." in found[1] else "," if "," in found[1] else "."
            parts = [read_quantity(part, Unit.NONE, "", mark) for part in found[1].split(":")]
            return sum(float(part) * 60**power for power, part in enumerate(reversed(parts)))  # type: ignore[arg-type]
    return None


@contextmanager
def at_cell(grid: Grid, row: Row, column: int, heading: str = "") -> Iterator[None]:
    """Turn a complaint about a value into an error that names its row and column."""
    try:
        yield
    except BadValue as error:
        raise InputError(f"{grid.place(row, column)}{f' ({heading})' * bool(heading)}: {error}") from None


@dataclass(frozen=True)
class Numbers:
    """Reads the cells of one table, with the decimal mark that the table proves, if any."""

    grid: Grid
    mark: str | None
    time_unit: str

    def read(self, cell: Cell, measures: Unit, unit: Measure | None = None) -> float:
        """Return a cell's value in the diagram's units. ``unit`` is its column's; the cell may name another."""
        number, unit = self.split(cell, unit)
        if unit is None or unit.kind == "pieces":
            return number
        if unit.kind == "unknown":
            return number * length_of(unit.text, self.time_unit) if measures is not Unit.NONE else number
        wanted = {Unit.TIME: "time", Unit.NONE: "percent"}.get(measures, "rate")
        if unit.kind != wanted:
            raise BadValue(f"this is not a {wanted.replace('percent', 'plain number')}: it is in {unit.text}.")
        if unit.kind == "percent":
            return tidy(number / 100)
        length = length_of(unit.base, self.time_unit) * unit.size
        return number if length == 1 else tidy(number * length if unit.kind == "time" else number / length)

    def split(self, cell: Cell, unit: Measure | None) -> tuple[float, Measure | None]:
        """Return a cell's number as it stands, with its own unit or else ``unit``."""
        number, unit = self._split(cell, unit)
        if number < 0:
            raise BadValue(f"cannot be negative: {number:g}.")
        return as_stored(number), unit

    def _split(self, cell: Cell, unit: Measure | None) -> tuple[float, Measure | None]:
        if isinstance(cell, float):
            return cell, unit
        if isinstance(cell, datetime.timedelta):
            return cell.total_seconds(), _SECONDS
        if isinstance(cell, Marked):
            return tidy(cell.number), _own_or(unit_named(cell.unit), unit)
        if cell == UNCALCULATED:
            raise BadValue("this formula has never been calculated. Open the workbook in a spreadsheet, and save it.")
        if not isinstance(cell, str):
            raise BadValue(f"the workbook holds a date here ({cell}), not a number.")
        text = cell.removeprefix("'")
        if (parts := _WITH_UNIT.fullmatch(text)) and (own := unit_named(parts[2])):
            return self._numeral(parts[1], Unit.NONE, "", cell), _own_or(own, unit)
        if ":" not in text and not re.search(r"\d ?[^\W\deE]", text):
            return self._numeral(text, Unit.NONE, "", cell), unit
        clock = unit.base if unit and unit.kind == "time" else self.time_unit  # It says what 1:30 means.
        return self._numeral(text, Unit.TIME, clock, cell), unit_named(clock)

    def _numeral(self, text: str, measures: Unit, time_unit: str, cell: str) -> float:
        likely = "," if self.grid.separator == ";" else "."  # Semicolons separate where the comma is the decimal mark.
        mark = self.mark or (likely if {",": ".", ".": ","}[likely] not in text else None)
        if (number := read_quantity(text, measures, time_unit, mark)) is None:
            raise BadValue(f"{shown(cell)} is not a number." if cell else "the cell is empty.")
        return number


def _own_or(own: Measure | None, unit: Measure | None) -> Measure | None:
    return unit if own is None or (own.kind == "pieces" and unit) else own


def check_widths(grid: Grid, header: Row, rows: Sequence[Row]) -> None:
    """Refuse a row that a bare decimal comma has split, as its later cells would be read from the wrong columns."""
    if grid.separator != ",":
        return
    even = len({len(row.cells) for row in rows}) == 1
    for row in rows:
        extra = row.cells[len(header.cells) :]
        digits = "".join("d" if str(cell).isdigit() else "-" for cell in row.cells)
        if extra and "dd" in digits and (any(extra) or not even or len(rows) == 1):
            with at_cell(grid, row, len(header.cells)):
                raise BadValue(
                    f"the row has {len(row.cells)} cells and the header {len(header.cells)}. "
                    "If a number has a decimal comma, put it in quotation marks, or save with semicolons."
                )
