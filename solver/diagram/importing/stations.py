"""A table of stations becomes a line: an unlimited supply, each row's machine and buffer, and a ground."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from palette.parameters import UNLIMITED, Unit
from palette.values.errors import BadValue, shown
from palette.values.units import length_of, time_unit_named
from solver.diagram.files.decoding import Notify, ignore
from solver.diagram.files.limits import MAX_BLOCKS, MAX_NAME_LENGTH
from solver.diagram.importing.cells import (
    Numbers,
    at_cell,
    cell_text,
    check_widths,
    column_name,
    is_blank,
    unit_in_cells,
)
from solver.diagram.importing.grid import UNCALCULATED, Grid, Row
from solver.diagram.importing.headers import FIELDS, TIMES, Layout, guess_layout
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import InputError, Problem

_TOTALS = {"total", "totals", "grand total", "sum", "average", "summe", "gesamt", "summa", "totalt"}
_ENDLESS = {UNLIMITED, "inf", "infinite", "infinity", "∞", "no limit"}
_MAX_PROBLEMS = 20


def best_grid(grids: Sequence[Grid]) -> Grid:
    """Return the worksheet that looks most like a table of stations."""
    return max(grids, key=lambda grid: len(guess_layout(grid).columns))


def stations_diagram(grid: Grid, layout: Layout, title: str = "", notify: Notify = ignore) -> Diagram:
    """Build the line, or raise ``InputError`` with each cell that is wrong."""
    table = _Table(grid, layout, notify)
    stations: dict[str, tuple[dict[str, Any], float | None]] = {}
    problems: list[Problem] = []
    for row in table.rows:
        try:
            name = table.name(row, stations)
            stations[name] = table.machine(row), table.optional(row, "buffer")
        except InputError as error:
            problems.extend(error.problems)
            if len(problems) >= _MAX_PROBLEMS:
                break
    if problems:
        raise InputError(*problems)

    def free(name: str) -> str:
        name = name[: MAX_NAME_LENGTH - 10]
        while name in taken:
            name += "'"
        taken.add(name)
        return name

    taken, last = set(stations), list(stations)[-1]
    blocks = [Block(free("Supply"), "source", {"rate": UNLIMITED})]
    for name, (values, space) in stations.items():
        blocks.append(Block(name, "transistor", values))
        if name != last:
            blocks.append(Block(free(f"After {name}"), "buffer", {} if space is None else {"capacity": space}))
        elif space is not None:
            notify(f"The buffer after {name} is left out, as parts leave the line there.")
    blocks.append(Block(free("Out"), "ground"))
    wires = tuple(Wire(source.name, target.name) for source, target in pairwise(blocks))
    run = {"engine": "devs", "until": _run_length([values for values, _ in stations.values()])}
    return Diagram(Sheet(tuple(blocks), wires), title=title, time_unit=table.numbers.time_unit, run=run)


def _run_length(machines: list[dict[str, Any]]) -> float:
    """Return a round time that holds a thousand parts, and a good many failures."""
    cycles = [
        (values["te"]["mean"] if isinstance(values["te"], dict) else values["te"]) / values.get("k", 1)
        for values in machines
    ]
    failures = [values["failures"]["mtbf"]["mean"] for values in machines if "failures" in values]
    length = 1000 * max(cycles)
    length = min(max(length, 20 * max(failures, default=0)), 100 * length)
    power = 10 ** math.floor(math.log10(length))
    return math.ceil(length / power) * power


class _Table:
    """Reads the cells of a table whose layout is known."""

    def __init__(self, grid: Grid, layout: Layout, notify: Notify) -> None:
        self.layout = layout
        self.header = grid.rows[layout.header] if 0 <= layout.header < len(grid.rows) else Row(0, ())
        self.rows = list(grid.rows[layout.first :])
        self._check_columns()
        while self.rows and cell_text(self.rows[-1][layout.columns["name"]]).casefold().rstrip(":") in _TOTALS:
            notify(f"Row {self.rows.pop().number} is left out, as it looks like a total.")
        if not self.rows:
            raise InputError("the table has a header, but no stations under it.")
        if len(self.rows) >= MAX_BLOCKS // 2:
            raise InputError(f"the table has {len(self.rows):,} stations, and the limit is {MAX_BLOCKS // 2 - 1:,}.")
        if self.header.cells:
            check_widths(grid, self.header, self.rows)
        for column in range(grid.width):
            if column not in layout.columns.values() and any(row[column] != "" for row in self.rows):
                notify(f"Column {column_name(column)} ({cell_text(self.header[column]) or 'no heading'}) is not used.")
        numeric = [column for field, column in layout.columns.items() if field != "name"]
        self.numbers = Numbers(grid, grid.mark(self.rows, numeric), self._time_unit(notify))

    def name(self, row: Row, earlier: dict[str, Any]) -> str:
        name = cell_text(row[self.layout.columns["name"]])
        with self._at(row, "name"):
            if not name or name == UNCALCULATED:
                raise BadValue("the station has no name.")
            if name in earlier:
                raise BadValue(f"an earlier station is also called {shown(name)}.")
            if len(name) > MAX_NAME_LENGTH:
                raise BadValue(f"the name is longer than {MAX_NAME_LENGTH} characters. Is a quotation mark left open?")
        return name

    def machine(self, row: Row) -> dict[str, Any]:
        with self._at(row, "te"):
            te = self._number(row, "te")
            if not 1e-12 < te < 1e12:
                raise BadValue(f"a cycle time must be more than 0, and within reason, not {te:g}.")
        k, cv, mtbf, mttr = (self.optional(row, field) for field in ("k", "cv", "mtbf", "mttr"))
        values: dict[str, Any] = {"te": {"dist": "gamma", "mean": te, "cv": cv} if cv else te}
        if k is not None:
            with self._at(row, "k"):
                if k < 1 or k != int(k):
                    raise BadValue(f"the number of machines must be a whole number from 1, not {k:g}.")
            values["k"] = k
        if mtbf and mttr:
            values["failures"] = {
                key: {"dist": "exponential", "mean": mean} for key, mean in (("mtbf", mtbf), ("mttr", mttr))
            }
        elif mttr or (mtbf and mttr is None):
            given, missing = ("mttr", "mtbf") if mttr else ("mtbf", "mttr")
            with self._at(row, given):
                raise BadValue(f"an {FIELDS[given]} needs an {FIELDS[missing]} beside it.")
        return values

    def optional(self, row: Row, field: str) -> float | None:
        cell = row[self.layout.columns[field]] if field in self.layout.columns else ""
        if field == "buffer" and cell_text(cell).casefold() == "none":
            with self._at(row, field):
                raise BadValue('"none" could mean no space or no limit. Write 0, or leave the cell empty.')
        if is_blank(cell) or (field == "buffer" and cell_text(cell).casefold() in _ENDLESS):
            return None
        with self._at(row, field):
            return self._number(row, field)

    def _number(self, row: Row, field: str) -> float:
        cell, unit = row[self.layout.columns[field]], self.layout.units.get(field)
        if field in TIMES and not unit and not self.layout.units.get("te") and cell_text(cell).count(":") == 1:
            raise BadValue(f"{shown(cell)} could be minutes or hours. Put the unit in the heading, like (min).")
        return self.numbers.read(cell, Unit.TIME if field in TIMES else Unit.NONE, unit)

    def _at(self, row: Row, field: str) -> Any:
        column = self.layout.columns[field]
        return at_cell(row, column, cell_text(self.header[column]))

    def _check_columns(self) -> None:
        for field in ("name", "te"):
            if field not in self.layout.columns:
                found = ", ".join(shown(cell_text(cell)) for cell in self.header.cells[:12] if cell != "")
                where = f" Row {self.header.number} has {found}." if found else ""
                raise InputError(f'the table needs a column headed "{FIELDS[field]}".{where}')
        for field, column in self.layout.rivals:
            with at_cell(self.header, column, cell_text(self.header[column])):
                raise BadValue(
                    f"column {column_name(self.layout.columns[field])} also gives {FIELDS[field]}. Keep one."
                )
        for field, unit in self.layout.units.items():
            with self._at(self.header, field):
                if unit and field in TIMES:
                    length_of(unit, "s")
                elif unit and field != "name" and (time_unit_named(unit) or (unit == "%" and field != "cv")):
                    raise BadValue(f"this column cannot be measured in {unit}.")

    def _time_unit(self, notify: Notify) -> str:
        units = {
            field: time_unit_named(self.layout.units.get(field) or "") or unit_in_cells(self.rows, column)
            for field, column in self.layout.columns.items()
            if field in TIMES
        }
        if units["te"]:
            return units["te"]
        if set(units.values()) - {None, "min"}:
            with self._at(self.header, "te"):
                raise BadValue('the failure times have a unit, so this column needs one too, like "Cycle time (s)".')
        notify('The cycle time has no unit, so it is read as minutes. For seconds, head it "Cycle time (s)".')
        return "min"
