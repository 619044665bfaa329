"""A sheet as rows of cells."""

import datetime
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from palette.values.errors import shown, suggest
from palette.values.typed_input import as_typed, decimal_mark, tidy
from solver.diagram.files.limits import MAX_TABLE_CELLS
from solver.diagram.problems import InputError


class Marked(NamedTuple):
    """A number as it is shown, with the unit that its format puts beside it: 85 and "%", or 1.5 and "min"."""

    number: float
    unit: str

    def __str__(self) -> str:
        return f"{as_typed(float(tidy(self.number)))}{'' if self.unit == '%' else ' '}{self.unit}"


Cell = str | float | Marked | datetime.timedelta | datetime.datetime
"""Text (empty for an empty cell), or what a workbook stores as a number, a time or a date."""

Area = tuple[int, int, int, int]
"""The first and last row, then the first and last column, all counted from 0."""

UNCALCULATED = "#UNCALCULATED"
MAX_COLUMNS = 200  # Of those in which headings are sought.


@dataclass(frozen=True)
class Row:
    """``number`` is as a spreadsheet shows it. ``merged`` are the columns that only repeat the cell above, and
    ``summing`` those whose formula sums up other rows."""

    number: int
    cells: tuple[Cell, ...]
    hidden: bool = False
    merged: frozenset[int] = frozenset()
    summing: frozenset[int] = frozenset()

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything. ``title`` is the worksheet's name, and ``remarks`` tell what had to be mended.

    A grid that is ``turned`` has the sheet's columns as its rows.
    """

    rows: tuple[Row, ...]
    separator: str = ""
    title: str = ""
    hidden_columns: frozenset[int] = frozenset()
    remarks: tuple[str, ...] = ()
    turned: bool = False

    @cached_property
    def width(self) -> int:
        return max((i + 1 for row in self.rows for i, cell in enumerate(row.cells) if cell != ""), default=0)

    def mark(self, rows: Iterable[Row], columns: Iterable[int]) -> str | None:
        """Return the decimal mark that these cells prove, if they prove just one."""
        columns = list(columns)
        cells = (row[column] for row in rows for column in columns)
        proven = {decimal_mark(cell) for cell in cells if isinstance(cell, str)} - {None}
        return proven.pop() if len(proven) == 1 else None

    def transposed(self) -> "Grid":
        """Return the top of the grid turned, for a table whose stations run across the page."""
        top = {row.number - 1: row for row in self.rows if row.number <= MAX_COLUMNS}
        lines = [top.get(index, Row(0, ())) for index in range(max(top, default=-1) + 1)]
        rows = (Row(c + 1, tuple(line[c] for line in lines), c in self.hidden_columns) for c in range(self.width))
        hidden = frozenset(index for index, row in top.items() if row.hidden)
        kept = tuple(row for row in rows if any(cell != "" for cell in row.cells))
        return replace(self, rows=kept, separator=self.separator.replace(",", ""), hidden_columns=hidden, turned=True)

    def column_name(self, column: int) -> str:
        """Return what the spreadsheet calls one of this grid's columns."""
        return str(column + 1) if self.turned else letters(column)

    def place(self, row: Row, column: int) -> str:
        if self.turned:
            return f"row {column + 1}, column {letters(row.number - 1)}"
        return f"row {row.number}, column {letters(column)}"


def worksheet_named(grids: Sequence[Grid], name: str) -> Grid:
    for grid in grids:
        if grid.title.casefold() == name.casefold():
            return grid
    raise InputError(f"there is no worksheet {shown(name)}.{suggest(name, (grid.title for grid in grids))}")


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def cell_text(cell: Cell) -> str:
    return as_typed(cell) if isinstance(cell, float) else str(cell)


def plain_cell(value: object) -> Cell:
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta | datetime.datetime | Marked):
        return value
    if isinstance(value, datetime.date):
        return datetime.datetime.combine(value, datetime.time())
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = re.sub(r"\x1b\[[0-9;]*m|[\u200b\ufeff\x00-\x08\x0e-\x1f]", "", "" if value is None else str(value))
    return unicodedata.normalize("NFC", " ".join(text.split()))


def too_large() -> InputError:
    return InputError(f"the table is larger than the limit of {MAX_TABLE_CELLS:,} cells.")


def workbook_rows(
    cells: Mapping[int, Sequence[Cell]],
    hidden: Iterable[int],
    merged: Iterable[Area],
    summing: Mapping[int, set[int]] | None = None,
) -> tuple[Row, ...]:
    """Return the rows, given by their indices, that hold anything. A merged cell holds for all its rows."""
    lines = {index: list(line) for index, line in cells.items() if any(cell != "" for cell in line)}
    repeated: dict[int, set[int]] = {}
    for top, bottom, left, _ in merged:
        if left < len(lines.get(top, ())):
            for index in filter(lines.__contains__, range(top + 1, min(bottom, max(lines)) + 1)):
                lines[index] += [""] * (left + 1 - len(lines[index]))
                lines[index][left] = lines[top][left]
                repeated.setdefault(index, set()).add(left)
    hidden = set(hidden)
    return tuple(
        Row(at + 1, tuple(line), at in hidden, frozenset(repeated.get(at, ())), frozenset((summing or {}).get(at, ())))
        for at, line in sorted(lines.items())
    )
