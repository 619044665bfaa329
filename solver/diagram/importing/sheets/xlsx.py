"""Excel's workbooks, by openpyxl."""

import io
import math
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import range_boundaries

from solver.diagram.files.limits import MAX_TABLE_CELLS
from solver.diagram.importing.sheets.formulas import Calculator, Place, sums_up_rows
from solver.diagram.importing.sheets.grid import UNCALCULATED, Area, Cell, Grid, letters, too_large, workbook_rows
from solver.diagram.importing.sheets.number_formats import as_shown

_HIDDEN = rb"""<(?:\w+:)?%b\s(?=[^>]*\bhidden=["'](?:1|true))([^>]*)>"""
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >]")
_LAST_COLUMN = 16_384


@dataclass(frozen=True, slots=True)
class _Stored:
    value: object
    number_format: str
    is_text: bool


def xlsx_grids(data: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    """openpyxl streams the cells. It does not then tell what is merged or hidden, so that is read from the XML."""
    sources = {name: archive.read(name) for name in archive.namelist() if "worksheets/" in name and name[-4:] == ".xml"}
    if sum(source.count(b"</c>") + source.count(b":c>") for source in sources.values()) > MAX_TABLE_CELLS:
        raise too_large()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        stored = {sheet.title: _stored_rows(sheet) for sheet in book.worksheets}
        formulas = dict(_formulas(data)) if any(map(_FORMULA.search, sources.values())) else {}

    def held(place: Place) -> _Stored:
        return stored.get(place[0], {}).get(place[1], {}).get(place[2], _Stored(None, "", False))

    calculator = Calculator(formulas, lambda place: held(place).value)
    grids = []
    for sheet in (sheet for sheet in book.worksheets if sheet.sheet_state == "visible"):
        cells = {index: _shown(row) for index, row in stored[sheet.title].items()}
        stale, summing = [], defaultdict(set)
        for place in (place for place in formulas if place[0] == sheet.title):
            (_, row, column), old, fresh = place, held(place), calculator.value(place)
            line = cells.setdefault(row, [])
            line += [""] * (column + 1 - len(line))
            if sums_up_rows(formulas[place]):
                summing[row].add(column)
            if old.value is None and not old.is_text:
                line[column] = UNCALCULATED if fresh is None else as_shown(fresh, old.number_format)
            elif fresh is not None and isinstance(old.value, int | float) and not math.isclose(old.value, fresh):
                line[column] = as_shown(fresh, old.number_format)
                stale.append(f"{letters(column)}{row + 1}")
        source = sources.get(sheet._worksheet_path, b"")
        rows = workbook_rows(cells, (number - 1 for number, _ in _hidden(source, b"row")), _merged(source), summing)
        columns = frozenset(c for first, last in _hidden(source, b"col") for c in range(first - 1, last))
        remarks = [f"The formulas in {', '.join(stale[:5])} held old values, and were worked out afresh."] * bool(stale)
        grids.append(Grid(rows, title=sheet.title, hidden_columns=columns, remarks=tuple(remarks)))
    return grids


def _cells(sheet: Any) -> Iterator[tuple[int, int, Any]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    count = 0
    for index, row in enumerate(sheet.iter_rows()):
        count += max(len(row), 1)
        if count > 10 * MAX_TABLE_CELLS:  # Empty ones too, which cost little.
            raise too_large()
        yield from ((index, column, cell) for column, cell in enumerate(row) if cell.number_format is not None)


def _stored_rows(sheet: Any) -> dict[int, dict[int, _Stored]]:
    rows: defaultdict[int, dict[int, _Stored]] = defaultdict(dict)
    for index, column, cell in _cells(sheet):
        rows[index][column] = _Stored(cell.value, cell.number_format, cell.data_type == "str")
    return rows


def _shown(row: dict[int, _Stored]) -> list[Cell]:
    filled = {
        column: as_shown(cell.value, cell.number_format) for column, cell in row.items() if cell.value is not None
    }
    return [filled.get(column, "") for column in range(max(filled, default=-1) + 1)]


def _formulas(data: bytes) -> Iterator[tuple[Place, str]]:
    for sheet in load_workbook(io.BytesIO(data), read_only=True).worksheets:
        yield from (((sheet.title, r, c), str(cell.value)) for r, c, cell in _cells(sheet) if cell.data_type == "f")


def _hidden(source: bytes, element: bytes) -> Iterator[tuple[int, int]]:
    """Yield the first and last number of each stretch of hidden rows or columns."""
    for attributes in re.findall(_HIDDEN % element, source) if b"hidden=" in source else ():
        if numbers := [int(number) for number in re.findall(rb"""\b(?:r|min|max)=["'](\d+)""", attributes)]:
            yield min(numbers), min(max(numbers), _LAST_COLUMN)


def _merged(source: bytes) -> list[Area]:
    bounds = (range_boundaries(cells.decode()) for cells in _MERGED.findall(source))
    return [(top - 1, bottom - 1, left - 1, right - 1) for left, top, right, bottom in bounds]
