"""A table of stations becomes a line: an unlimited supply, each station's machines and buffer, and a ground."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from palette.parameters import UNLIMITED
from palette.values.errors import BadValue, shown, some_of
from solver.diagram.files.limits import MAX_BLOCKS
from solver.diagram.importing.choices import Question, Reply
from solver.diagram.importing.lines.imported import (
    MAX_PROBLEMS,
    FreeNames,
    Imported,
    imported,
    name_in,
    unless_default,
)
from solver.diagram.importing.lines.machines import duration, equipment, good_share, mean_of, shared_value
from solver.diagram.importing.lines.table import Table
from solver.diagram.importing.lines.takt import takt_of
from solver.diagram.importing.sheets.grid import Row
from solver.diagram.importing.tables.vocabulary import Word
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import InputError, Problem

_MAX_STATIONS = MAX_BLOCKS // 2 - 1


def line_of(table: Table, title: str) -> Imported:
    """Build the line, or raise ``InputError`` with each cell that is wrong."""
    stations = _stations(table)
    if len(stations) > _MAX_STATIONS:
        raise InputError(f"the table has {len(stations):,} stations, and the limit is {_MAX_STATIONS:,}.")
    machines: dict[str, dict[str, Any]] = {}
    spaces: list[float | None] = [None] * (len(stations) + 1)  # Before each station, and after the last.
    pace: dict[str, float] = {}
    problems: list[Problem] = []
    for place, (name, rows) in enumerate(stations.items()):
        try:
            station = equipment(table, rows)
            te = duration(table, rows, station.slowdown)
            more = {"yield": good_share(table, rows), "setup": _setup(table, rows)}
            machines[name] = {"te": te} | station.values | unless_default(more)
            pace[name] = mean_of(te) / station.capacity
            before, spaces[place + 1] = (shared_value(table, rows, side)[1] for side in ("buffer_before", "buffer"))
            if before is not None:
                spaces[place] = before + (spaces[place] or 0)
        except Question:
            raise
        except InputError as error:
            problems.extend(error.problems)
            if len(problems) >= MAX_PROBLEMS:
                break
    if problems:
        raise InputError(*problems)
    surviving = 1.0
    for name in reversed(machines):  # A station also makes the parts that are scrapped from there on.
        surviving *= machines[name].get("yield", 1)
        pace[name] /= surviving
    return imported(Diagram(_sheet(table, machines, spaces), title=title), table, pace, takt_of(table))


def _setup(table: Table, rows: list[Row]) -> float:
    setup = sum(table.optional(row, "setup") or 0 for row in rows)
    if setup:
        table.note("Changeovers are kept as set-up times, which take effect once the line has several products.")
    return setup


def _sheet(table: Table, machines: dict[str, dict[str, Any]], spaces: list[float | None]) -> Sheet:
    names, (first, *_), last = FreeNames(machines), machines, list(machines)[-1]
    blocks = [Block(names.like("Supply"), "source", {"rate": UNLIMITED})]
    for (name, values), space in zip(machines.items(), spaces[1:], strict=True):
        blocks.append(Block(name, "transistor", values))
        if name != last:
            blocks.append(Block(names.like(f"After {name}"), "buffer", {} if space is None else {"capacity": space}))
    blocks.append(Block(names.like("Out"), "ground"))
    if spaces[0] is not None:
        table.note(f"The buffer before {first} is left out, as the supply is unlimited.")
    if spaces[-1] is not None:
        table.note(f"The buffer after {last} is left out, as parts leave the line there.")
    return Sheet(tuple(blocks), tuple(Wire(source.name, target.name) for source, target in pairwise(blocks)))


def _stations(table: Table) -> dict[str, list[Row]]:
    """Group the rows. Those of one name are its tasks, or else are stations of their own."""
    stations: dict[str, list[Row]] = {}
    names, previous = FreeNames(table.text(row, "station") for row in table.rows), ""
    renamed: list[str] = []
    for row in table.rows:
        name = name_in(table, row, "station")
        if not name and not (previous and table.text(row, "task")):
            with table.at(row, "station"):
                raise BadValue("the station has no name.")
        name = name or previous
        own = name
        if name in stations and not _adds_up(table, row, name, follows=name == previous):
            renamed.append(own := names.numbered(name))
        stations.setdefault(own, []).append(row)
        previous = name
    if renamed:
        table.note(f"A name that comes again is read as another station: {some_of(renamed)}.")
    if summed := [name for name, rows in stations.items() if rows[1:]]:
        table.note(f"The times in the rows of one station are added up, for {some_of(summed)}.")
    elif table.has("task"):
        table.note(f"The column {table.heading('task')} is not used.")
    return stations


def _adds_up(table: Table, row: Row, name: str, follows: bool) -> bool:
    choices = table.choices
    if choices.repeats:
        return choices.repeats == "add"
    if table.has("task") or table.layout.fields["station"].index in row.merged:
        return True
    lines = [column for column in table.layout.columns if column.heading.has(Word.LINE) and len(set(column.filled)) > 1]
    if lines:
        raise Question(
            f"{table.place(row, 'station')}: {shown(name)} comes again under {shown(lines[0].heading.text)}. "
            "Import several lines one at a time.",
            Reply("They are all one line", "--repeats separate", replace(choices, repeats="separate")),
        )
    if not follows:
        return False
    raise Question(
        f"{table.place(row, 'station')}: the row before is also called {shown(name)}. Are they tasks of one station?",
        Reply("Add their times", "--repeats add", replace(choices, repeats="add")),
        Reply("They are separate stations", "--repeats separate", replace(choices, repeats="separate")),
    )
