"""Takt and demand, wherever a sheet states them: in a column, in a row of its own, or in a title."""

import re
from collections.abc import Iterator
from contextlib import suppress

from palette.parameters import Unit
from palette.values.errors import BadValue
from palette.values.units import length_of
from solver.diagram.importing.choices import Question, unit_replies
from solver.diagram.importing.lines.table import Table
from solver.diagram.importing.sheets.grid import Cell, Row
from solver.diagram.importing.tables.headings import Measure, read_heading, unit_named
from solver.diagram.importing.tables.numbers import is_blank, is_numeric
from solver.diagram.importing.tables.vocabulary import Word

_SHIFT_HOURS, _WORKING_DAYS = 8, {"day": 1, "week": 5, "month": 20, "year": 250}


def demand(table: Table, row: Row, shifts: float | None) -> float | None:
    """Return a row's demand for each unit of working time."""
    cell, unit = table.cell(row, "demand"), table.has("demand") and table.unit(row, "demand")
    if is_blank(cell):
        return None
    with table.at(row, "demand"):
        if (rate := _rate(table, cell, unit or None, shifts)) is not None:
            return rate
    text = f"{table.place(row, 'demand')}: this demand is for no stated time."
    raise Question(text, *unit_replies(table.choices, "demand", "/h", "/shift", "/day", "/week"))


def _rate(table: Table, cell: Cell, unit: Measure | None, shifts: float | None) -> float | None:
    count, unit = table.numbers.split(cell, unit)
    if unit is None or unit.kind != "rate":
        return None
    if shifts and (days := _WORKING_DAYS.get(unit.text[1:])):
        plural = f"{days} days of " * (days > 1)
        table.note(
            f"A {unit.text[1:]} is taken as {plural}{shifts:g} × {_SHIFT_HOURS} hours. A run counts working time."
        )
        return count / (days * shifts * _SHIFT_HOURS * length_of("h", table.numbers.time_unit))
    table.note_calendar(unit)
    return table.numbers.read(cell, Unit.RATE, unit)


def shifts_worked(table: Table) -> float | None:
    """Return the most shifts that any station works."""
    shifts = set(filter(None, (table.optional(row, "shifts") for row in table.rows)))
    if shifts:
        differ = ", so stations that work fewer are overrated" * (len(shifts) > 1)
        table.note(f"{table.heading('shifts')} is not simulated: a run counts working time{differ}.")
    return max(shifts, default=None)


def takt_of(table: Table) -> float | None:
    """Return the takt that a table of stations states or implies. It is only shown, so what is unclear is passed by."""
    shifts = shifts_worked(table)
    for is_takt, cell, unit in _statements(table):
        with suppress(BadValue):
            if is_takt and (takt := table.numbers.read(cell, Unit.TIME, unit)):
                return takt
            if not is_takt and (rate := _rate(table, cell, unit, shifts)):
                return 1 / rate
    for field in filter(table.has, ("takt", "demand")):
        table.note(f"{table.heading(field)} is not used.")
    return None


def _statements(table: Table) -> Iterator[tuple[bool, Cell, Measure | None]]:
    for field in filter(table.has, ("takt", "demand")):
        yield from ((field == "takt", table.cell(row, field), table.unit(row, field)) for row in table.rows[:3])
    titles = (row for row in table.grid.rows[: table.layout.first] if row.number < table.layout.header.number)
    for row in (*table.left_out, *titles):
        cells = [cell for cell in row.cells if not is_blank(cell)]
        if len(cells) == 1 and isinstance(cells[0], str):
            cells = list(map(str.strip, re.split("[:=]", cells[0], maxsplit=1)))
        for label, value, after in zip(cells, cells[1:], [*cells[2:], ""], strict=False):
            words = read_heading(label)
            if words.has(Word.TAKT, Word.PACE, Word.DEMAND) and is_numeric(value):
                own = table.unit(row, "time") if row in table.left_out and not words.has(Word.DEMAND) else None
                yield not words.has(Word.DEMAND), value, words.unit or unit_named(str(after)) or own
