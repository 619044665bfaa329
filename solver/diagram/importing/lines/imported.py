"""What an import gives: the diagram with its assumptions, and each station's load against takt."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from palette.settings import AUTO
from palette.values.errors import BadValue, some_of
from solver.diagram.files.limits import MAX_NAME_LENGTH
from solver.diagram.importing.lines.table import Table
from solver.diagram.importing.sheets.grid import Row
from solver.diagram.importing.tables.layout import Layout
from solver.diagram.model import Diagram

MAX_PROBLEMS = 20


@dataclass(frozen=True)
class Imported:
    """``pace`` is the time that each station needs for one good part of the line, and ``takt`` the time allowed.

    ``left_out`` has the reason for each row that is not read, by its number.
    """

    diagram: Diagram
    layout: Layout
    left_out: Mapping[int, str]
    pace: Mapping[str, float]
    takt: float | None


def imported(diagram: Diagram, table: Table, pace: Mapping[str, float], takt: float | None) -> Imported:
    """Give a diagram its run and its assumptions."""
    unit = table.numbers.time_unit
    if takt:
        loads = [f"{name} {time / takt:.0%}" for name, time in sorted(pace.items(), key=lambda item: -item[1])]
        table.note(f"Against a takt of {takt:.4g} {unit}, the stations' loads are: {some_of(loads, most=8)}.")
    failures = [
        block.values["failures"]["mtbf"]["mean"] for block in diagram.sheet.blocks if "failures" in block.values
    ]
    cycle = max(takt or 0, *pace.values()) if diagram.products else max(pace.values())
    run = {"engine": "devs", "until": _run_length(cycle, failures), "replications": AUTO}
    diagram = replace(diagram, time_unit=unit, run=run, assumptions=tuple({"text": text} for text in table.notes))
    return Imported(diagram, table.layout, {row.number: why for row, why in table.left_out.items()}, pace, takt)


def _run_length(cycle: float, between_failures: Sequence[float]) -> float:
    """Return a round time that holds a thousand parts, and a good many failures."""
    length = min(max(1000 * cycle, 20 * max(between_failures, default=0)), 100_000 * cycle)
    power: float = 10 ** math.floor(math.log10(length))
    return math.ceil(length / power) * power


def name_in(table: Table, row: Row, field: str) -> str:
    name = table.text(row, field)
    if len(name) > MAX_NAME_LENGTH:
        with table.at(row, field):
            raise BadValue(f"the name is longer than {MAX_NAME_LENGTH} characters. Is a quotation mark left open?")
    return name


class FreeNames:
    """Names for the blocks that an import adds, which differ from the user's own."""

    def __init__(self, taken: Iterable[str]) -> None:
        self._taken = set(taken)

    def like(self, name: str) -> str:
        name = name[: MAX_NAME_LENGTH - 10]
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        return name

    def numbered(self, name: str) -> str:
        stem = name[: MAX_NAME_LENGTH - 10]
        return self.like(
            next(f"{stem} {n}" for n in range(2, len(self._taken) + 3) if f"{stem} {n}" not in self._taken)
        )


def unless_default(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value and (key, value) != ("yield", 1)}
