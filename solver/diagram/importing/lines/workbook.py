"""Which of a file's sheets to read, and as what: a table of stations, or a routing sheet with its companions."""

from collections.abc import Sequence
from dataclasses import replace

from palette.values.errors import shown, some_of
from solver.diagram.importing.choices import Choices
from solver.diagram.importing.lines.imported import Imported
from solver.diagram.importing.lines.round_trip import is_drawing, restored
from solver.diagram.importing.lines.routings import is_routing, shop_of
from solver.diagram.importing.lines.stations import line_of
from solver.diagram.importing.lines.table import Table, require
from solver.diagram.importing.sheets.grid import Grid, worksheet_named
from solver.diagram.importing.tables.fields import Column
from solver.diagram.importing.tables.layout import Layout, find_layout, unit_of
from solver.diagram.importing.tables.vocabulary import Word
from solver.diagram.problems import InputError


def main_grid(grids: Sequence[Grid], choices: Choices) -> Grid:
    """Return the worksheet that looks most like a routing sheet or a table of stations, and of equals the first."""
    if choices.worksheet is not None:
        return worksheet_named(grids, choices.worksheet)

    def likeness(grid: Grid) -> tuple[bool, bool, float]:
        layout = find_layout(grid, Choices())
        fields = layout.fields.keys()
        return fields >= {"product", "station", "time"}, fields >= {"station", "time"}, layout.score

    return max(grids, key=likeness) if grids[1:] else grids[0]


def read_tables(grids: Sequence[Grid], choices: Choices, title: str = "") -> Imported:
    """Raise ``Question`` for what has to be settled, and ``InputError`` for what is wrong."""
    drawing = next(filter(is_drawing, grids), None)
    if drawing is not None and grids[1:]:
        tables = read_tables([grid for grid in grids if grid is not drawing], choices, title)
        return restored(drawing, tables, lambda written: read_tables(written, choices, title))
    grid = main_grid(grids, choices)
    layout = find_layout(grid, choices)
    require(layout, choices, "station", "time")
    table = Table(layout, choices, [])
    others = {other.title: find_layout(other, Choices()) for other in grids if other is not grid}
    demands = next(filter(None, (_as_demands(other, choices) for other in others.values())), None)
    if not is_routing(table) and not (demands and table.has("product")):
        if others:
            table.note(f'The stations are read from the worksheet "{grid.title}", and no other is used.')
        if table.has("product"):
            table.note(f"The column {table.heading('product')} is not used.")
        return line_of(table, title)
    listing = (other for other in others.values() if "station" in other.fields and "product" not in other.fields)
    centres = next((other for other in listing if other.fields.keys() - {"station", "task", "step", "time"}), None)
    companions = [_companion(other, table) if other else None for other in (centres, demands)]
    if unused := others.keys() - {other.grid.title for other in (centres, demands) if other}:
        table.note(f"These worksheets are not used: {some_of(sorted(map(shown, unused)))}.")
    return shop_of(table, companions[0], companions[1], title)


def _companion(layout: Layout, main: Table) -> Table:
    """Read another sheet in the main one's unit of time. Its rates and capacities are no cycle times."""
    fields = {name: column for name, column in layout.fields.items() if name != "time"}
    choices = Choices(units={name: unit for name, unit in main.choices.units.items() if name == "demand"})
    try:
        if layout.questions and (
            doubt := next((q for q in layout.questions if "time=" not in q.replies[0].flag), None)
        ):
            raise InputError(doubt.text)
        plain = replace(layout, fields=fields, questions=())
        table = Table(plain, choices, main.notes, main.numbers.time_unit)
    except InputError as error:
        raise InputError(f'worksheet "{layout.grid.title}": {error}') from None
    table.choices = main.choices  # A reply to its questions keeps what has been settled.
    return table


def _as_demands(layout: Layout, choices: Choices) -> Layout | None:
    """On a sheet that lists products and no stations, a rate or a quantity is their demand."""

    def is_demand(column: Column) -> bool:
        counted = column.heading.has(Word.DEMAND, Word.COUNT, Word.RATE) and not column.heading.has(Word.OTHER)
        return not column.holds_text and (column.measures("rate") or counted)

    products = next((column for column in layout.columns if column.heading.has(Word.PRODUCT)), None)
    demand = layout.fields.get("demand") or next(filter(is_demand, layout.columns), None)
    if not products or not demand or any(column.heading.has(Word.STATION, Word.MACHINE) for column in layout.columns):
        return None
    fields = {"product": layout.fields.get("product", products), "demand": demand}
    units = {"product": None, "demand": unit_of("demand", demand, choices.units)}
    return replace(layout, fields=fields, units=units, guesses=frozenset(), questions=())
