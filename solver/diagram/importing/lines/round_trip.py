"""A workbook that Wipscope wrote reads back as the same diagram, with whatever was changed in its tables.

Tables cannot hold a whole drawing, so one more worksheet keeps the diagram, and the tables as they were written.
"""

import base64
import binascii
import json
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from solver.diagram.files.limits import MAX_FILE_BYTES
from solver.diagram.files.line_file import dumps, loads
from solver.diagram.importing.lines.imported import Imported
from solver.diagram.importing.sheets.grid import Grid, Row, plain_cell
from solver.diagram.model import Block, Diagram, with_entry
from solver.diagram.problems import BlockPath, InputError

TITLE = "Drawing"
_FIRST_CELL = "Wipscope keeps the rest of the diagram here. Delete this worksheet to read the tables alone."
_CELL_LENGTH = 30_000

Tables = Mapping[str, Sequence[Sequence[str | float | None]]]


@dataclass(frozen=True)
class Written:
    """``blocks`` has the path that each block of the tables' own diagram stands for, and ``steps`` the place in
    its route of each of a product's rows, if it has a route."""

    diagram: Diagram
    tables: Tables
    blocks: Mapping[str, BlockPath]
    steps: Mapping[str, Sequence[int]]

    def rows(self) -> list[list[str]]:
        """Return the rows of the worksheet that keeps this."""
        content = json.dumps([dumps(self.diagram), self.tables, self.blocks, self.steps])
        packed = base64.b64encode(zlib.compress(content.encode())).decode()
        return [[_FIRST_CELL], *([f"z{packed[at : at + _CELL_LENGTH]}"] for at in range(0, len(packed), _CELL_LENGTH))]


def is_drawing(grid: Grid) -> bool:
    return grid.rows[0][0] == _FIRST_CELL


def restored(drawing: Grid, new: Imported, read: Callable[[list[Grid]], Imported]) -> Imported:
    """Return the diagram that was written, changed as its tables have been. ``new`` is what they give by themselves."""
    try:
        written = _unpacked(drawing)
        grids = [
            Grid(tuple(Row(number, tuple(map(plain_cell, row))) for number, row in enumerate(rows, 1)), title=title)
            for title, rows in written.tables.items()
        ]
        return replace(new, diagram=_changed(written, read(grids).diagram, new.diagram))
    except (LookupError, TypeError, ValueError, AttributeError, binascii.Error, zlib.error):
        text = "The tables no longer match the drawing that was saved with them, so they are read alone."
        return replace(new, diagram=replace(new.diagram, assumptions=({"text": text}, *new.diagram.assumptions)))


def _unpacked(drawing: Grid) -> Written:
    packed = base64.b64decode("".join(str(row[0])[1:] for row in drawing.rows[1:]))
    text, tables, blocks, steps = json.loads(zlib.decompressobj().decompress(packed, 4 * MAX_FILE_BYTES))
    return Written(loads(text), tables, {name: tuple(path) for name, path in blocks.items()}, steps)


def _changed(written: Written, old: Diagram, new: Diagram) -> Diagram:
    """Raises ``InputError`` or ``LookupError`` where a change has no place in the drawing."""

    def shape(diagram: Diagram) -> object:
        routes = [(product["name"], [step["at"] for step in product["route"]]) for product in diagram.products]
        return list(diagram.sheet.by_name), routes, diagram.time_unit

    if shape(old) != shape(new):
        raise InputError("stations or steps have come or gone.")
    diagram = written.diagram
    for before, after in zip(old.sheet.blocks, new.sheet.blocks, strict=True):
        if before.values != after.values:
            path = written.blocks[before.name]
            diagram = diagram.with_block(path, _with_changes(diagram.block_at(path), before, after))
    products = {product["name"]: product for product in diagram.products}
    for was, now in zip(old.products, new.products, strict=True):
        for row, (step, changed) in enumerate(zip(was["route"], now["route"], strict=True)):
            if step != changed:
                route, place = list(products[was["name"]]["route"]), written.steps[was["name"]][row]
                route[place] = {**route[place], "te": _retimed(route[place].get("te"), step["te"], changed["te"])}
                products[was["name"]] = {**products[was["name"]], "route": route}
    return replace(diagram, products=tuple(products.values()))


def _with_changes(block: Block, before: Block, after: Block) -> Block:
    values = block.values
    for key in before.values.keys() | after.values.keys():
        was, now = before.values.get(key), after.values.get(key)
        if was != now:
            values = with_entry(values, key, _retimed(values.get(key), was, now))
    return replace(block, values=with_entry(values, "interarrival", None) if "rate" in values else values)


def _retimed(own: Any, was: Any, now: Any) -> Any:
    """Take over only the entries that changed, so that a lognormal time with a new mean stays lognormal."""
    if not all(isinstance(value, Mapping) for value in (own, was, now)) or was.keys() != now.keys():
        return now
    changed = [key for key in now if was[key] != now[key]]
    return (
        {**own, **{key: _retimed(own[key], was[key], now[key]) for key in changed}} if set(changed) <= set(own) else now
    )
