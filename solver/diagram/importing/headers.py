"""Which column of a table of stations is which."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass

from palette.values.units import time_unit_named
from solver.diagram.importing.cells import is_blank, is_numeric, read_header, unit_alone
from solver.diagram.importing.grid import Grid, Row

FIELDS = {
    "name": "Station",
    "te": "Cycle time",
    "k": "Machines",
    "cv": "CV",
    "buffer": "Buffer after",
    "mtbf": "MTBF",
    "mttr": "MTTR",
}
TIMES = ("te", "mtbf", "mttr")

# For each field, what people call it. Where a table has two of a field's names, the earlier one wins.
_SYNONYMS = {
    "name": "station name, station, name, workstation, work station, work center, work centre, machine name, "
    "operation, process, process step, stage, step, machine, resource, equipment, cell, task, "
    "arbeitsplatz, arbeitsgang, maschine, bezeichnung, namn, maskin, poste, estacion",
    "te": "cycle time, ct, c t, te, processing time, process time, proc time, effective process time, service time, "
    "operation time, run time, unit time, time, cycle, duration, taktzeit, zykluszeit, bearbeitungszeit, "
    "cykeltid, temps de cycle, tiempo de ciclo, takt time",
    "k": "machines, machine count, k, servers, parallel machines, parallel, count, workers, operators, stations, "
    "resources, qty, quantity, number, n, maschinen, anzahl maschinen, anzahl, "
    "maskiner, antal maskiner, antal, maquinas",
    "cv": "cv, c v, coefficient of variation, coeff of variation, cycle time cv, cov, variability, variation, "
    "variationskoeffizient",
    "buffer": "buffer, buffer after, buffer size, buffer capacity, output buffer, downstream buffer, buffer space, "
    "buffers, space after, storage, wip limit, puffer, puffergrosse, buffert, buffertstorlek",
    "mtbf": "mtbf, mttf, mean time between failures, mean time between failure, mean time to failure, "
    "time between failures, time to failure, uptime, up time",
    "mttr": "mttr, mean time to repair, repair time, time to repair, repair, downtime, down time, reparaturzeit",
}
_MEANINGS = {
    synonym.replace(" ", ""): (field, rank)
    for field, synonyms in _SYNONYMS.items()
    for rank, synonym in enumerate(synonyms.split(", "))
}
_PREFIXES = (
    "number of ",
    "no of ",
    "nr of ",
    "num of ",
    "# of ",
    "num ",
    "no ",
    "nr ",
    "# ",
    "mean ",
    "avg ",
    "average ",
)
_SEARCHED_ROWS = 50


@dataclass(frozen=True)
class Layout:
    """How to read a table: the header's index in its rows, the first station's, and each field's column and unit.

    ``rivals`` are the columns that have as good a claim to a field as the one that got it.
    """

    header: int
    first: int
    columns: Mapping[str, int]
    units: Mapping[str, str | None]
    rivals: tuple[tuple[str, int], ...] = ()


def guess_layout(grid: Grid) -> Layout:
    """Take the row that names most fields for the header, whatever titles stand above it."""
    readings = [_claims(row) for row in grid.rows[:_SEARCHED_ROWS]]
    header = max(range(len(readings)), key=lambda index: len({field for field, _, _ in readings[index]}), default=0)
    if not readings or not readings[header]:
        named = bool(grid.rows) and not any(map(is_numeric, grid.rows[0].cells))
        return Layout(0 if named else -1, int(named), {}, {})
    body = grid.rows[header + 1 :]
    columns: dict[str, int] = {}
    ranks: dict[str, int] = {}
    rivals = []
    for field, rank, column in readings[header]:
        if field == "name" and body and all(is_numeric(row[column]) for row in body):
            rank += 1000  # A column that only numbers the steps gives way to one that names them.
        if field not in columns or rank < ranks[field]:
            columns[field], ranks[field] = column, rank
        elif rank == ranks[field]:
            rivals.append((field, column))
    units = {field: read_header(grid.rows[header][column]).unit for field, column in columns.items()}
    if body and _is_row_of_units(body[0], columns):
        units = {field: unit or unit_alone(body[0][columns[field]]) for field, unit in units.items()}
        return Layout(header, header + 2, columns, units, tuple(rivals))
    return Layout(header, header + 1, columns, units, tuple(rivals))


def _claims(row: Row) -> list[tuple[str, int, int]]:
    """Return (field, rank, column) for each cell that names a field."""
    found = []
    for column, cell in enumerate(row.cells[:200]):
        if isinstance(cell, str) and cell and (meaning := _meaning(read_header(cell).words)):
            found.append((*meaning, column))
    return found


def _meaning(words: str) -> tuple[str, int] | None:
    for wording in (words, *(words.removeprefix(prefix) for prefix in _PREFIXES)):
        if meaning := _MEANINGS.get(wording.replace(" ", "")):
            return meaning
    close = difflib.get_close_matches(words.replace(" ", ""), _MEANINGS, n=1, cutoff=0.9)
    return (_MEANINGS[close[0]][0], 100) if close else None


def _is_row_of_units(row: Row, columns: Mapping[str, int]) -> bool:
    cells = [row[column] for field, column in columns.items() if field != "name" and not is_blank(row[column])]
    units = (unit_alone(cell) or "" for cell in cells)
    return not any(map(is_numeric, cells)) and any(unit == "m" or time_unit_named(unit) for unit in units)
