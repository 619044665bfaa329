"""The headings and the data rows of a table that gives one value of a block."""

from dataclasses import dataclass, field

from palette.values.errors import shown, some_of
from solver.diagram.importing.choices import NO_COLUMN, Choices
from solver.diagram.importing.series.moments import is_moment
from solver.diagram.importing.sheets.grid import MAX_COLUMNS, Cell, Grid, Row
from solver.diagram.importing.tables.fields import Column
from solver.diagram.importing.tables.headings import Measure, read_heading, unit_named
from solver.diagram.importing.tables.layout import columns_under, find_column, joined, named_fields, unit_of
from solver.diagram.importing.tables.numbers import check_widths, is_blank, is_numeric
from solver.diagram.importing.tables.summaries import says_summary
from solver.diagram.importing.tables.vocabulary import Word
from solver.diagram.problems import InputError

_SAMPLED_ROWS = 500


@dataclass(frozen=True)
class Series:
    """What is left out or assumed goes into ``notes``, and the columns that give each field into ``used``."""

    grid: Grid
    choices: Choices
    header: Row
    rows: tuple[Row, ...]
    columns: tuple[Column, ...]
    notes: list[str]
    used: dict[str, list[Column]] = field(default_factory=dict)

    @classmethod
    def of(cls, grid: Grid, choices: Choices) -> "Series":
        """The data start at the first row that has a number where most rows do, or is marked as having none."""
        width = min(grid.width, MAX_COLUMNS)
        counts = [sum(is_data(row[column]) for row in grid.rows[:_SAMPLED_ROWS]) for column in range(width)]
        numeric = [column for column in range(width) if 2 * counts[column] > max(counts)]
        if not numeric:
            raise InputError("the table has no numbers.")
        starts = (
            index for index, row in enumerate(grid.rows) if _starts_data(row, numeric, grid.rows[index + 1 :][:1])
        )
        first = next(starts, 0)
        while (
            first > 1
            and any(grid.rows[first - 1][c] != "" for c in numeric)
            and _has_none(grid.rows[first - 1], numeric)
        ):
            first -= 1
        header = grid.rows[first - 1] if first else Row(0, ())
        headings: list[Cell] = [header[column] for column in range(width)]
        over = read_heading(grid.rows[first - 2][numeric[-1]] if first > 1 else "")
        if over.text and not over.strange and all(is_blank(cell) or unit_named(str(cell)) for cell in header.cells):
            headings = joined(grid.rows[first - 2], header, width)
        if len(header.cells) > 1:
            check_widths(grid, header, grid.rows[first:])
        notes = list(grid.remarks)
        rows = _without_summaries(grid.rows[first:], choices, notes)
        if not rows:
            raise InputError("the table has no rows of data.")
        columns = columns_under(headings, Grid(rows), 0)
        return cls(grid, choices, header, rows, tuple(c for c in columns if c.index not in grid.hidden_columns), notes)

    def chosen(self, name: str) -> Column | None:
        text = named_fields(self.choices.columns, "values").get(name)
        return None if text in (None, NO_COLUMN) else find_column(str(text), self.columns, self.grid)

    def is_ruled_out(self, name: str) -> bool:
        return self.choices.columns.get(name) == NO_COLUMN

    def unit(self, name: str, column: Column) -> Measure | None:
        return unit_of(name, column, named_fields(self.choices.units, "values"))

    def headed(self, *words: Word) -> list[Column]:
        return [column for column in self.columns if column.heading.has(*words) and column.filled]

    def place(self, column: Column) -> str:
        return self.grid.place(self.header if self.header.number else self.rows[0], column.index)

    def name(self, column: Column) -> str:
        return shown(column.heading.text) if column.heading.text else f"column {self.grid.column_name(column.index)}"


def is_data(cell: Cell) -> bool:
    return is_numeric(cell) or is_moment(cell)


def _starts_data(row: Row, numeric: list[int], following: tuple[Row, ...]) -> bool:
    """A row with words over some of the numbers, such as "Week, 12" or "Hour, Mon, Tue", is a title or a heading."""
    data = [is_data(row[column]) for column in numeric if not is_blank(row[column])]
    is_title = bool(following) and not any(
        is_data(cell) or (cell != "" and is_blank(cell)) for cell in following[0].cells
    )
    return any(is_numeric(row[column]) for column in numeric) and all(data) and not (is_title and len(row.cells) > 1)


def _has_none(row: Row, numeric: list[int]) -> bool:
    return all(is_blank(row[column]) or is_numeric(row[column]) for column in numeric)


def _without_summaries(rows: tuple[Row, ...], choices: Choices, notes: list[str]) -> tuple[Row, ...]:
    kept, labels = [], []
    for row in rows:
        label = next((str(cell) for cell in row.cells if says_summary(cell, counts_too=True)), "")
        unwanted = label or row.hidden or row.summing or row.number in choices.skip_rows
        if unwanted and row.number not in choices.keep_rows:
            labels.append(shown(label) if label else f"row {row.number}")
        else:
            kept.append(row)
    if labels:
        notes.append(f"Left out, as summaries or hidden rows: {some_of(labels, most=8)}.")
    return tuple(kept)
