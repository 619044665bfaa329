"""The way in for a table that gives one value of a block: a schedule, or measured times."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from palette.parameters import Unit
from palette.values.errors import shown
from solver.diagram.importing.choices import Choices
from solver.diagram.importing.series.columns import Series
from solver.diagram.importing.series.measured import measured_times
from solver.diagram.importing.series.schedules import schedule
from solver.diagram.importing.sheets.grid import Grid, worksheet_named


class Wanted(NamedTuple):
    """The value that is to come from a table. ``block`` and ``key`` are where it goes."""

    is_schedule: bool
    measures: Unit
    time_unit: str
    block: str = ""
    key: str = ""

    def assumption(self, note: str) -> str:
        return f"{self.block}, from a table: {note}" if self.block else note


def series_of(grids: Sequence[Grid], choices: Choices, wanted: Wanted) -> Series:
    """Take the chosen worksheet, or the one named after the block, or the first."""
    own = (grid for grid in grids if grid.title.casefold() == wanted.block.casefold())
    grid = next(own, grids[0]) if choices.worksheet is None else worksheet_named(grids, choices.worksheet)
    series = Series.of(grid, choices)
    series.notes.extend([f"The worksheet {shown(grid.title)} is read, and no other."] * (len(grids) > 1))
    return series


def value_of(series: Series, wanted: Wanted) -> dict[str, Any]:
    """Return the value as a file holds it. What was assumed is then in the series' notes."""
    if wanted.is_schedule:
        return schedule(series, wanted.measures, wanted.time_unit)
    times = measured_times(series, wanted.time_unit, wanted.block, are_gaps=wanted.key == "interarrival")
    return {"dist": "empirical", "values": times}
