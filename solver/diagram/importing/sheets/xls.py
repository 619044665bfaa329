"""Workbooks of Excel 97 to 2003, by xlrd."""

import datetime
import io
from typing import Any

import xlrd

from solver.diagram.files.limits import MAX_TABLE_CELLS
from solver.diagram.importing.sheets.grid import Cell, Grid, too_large, workbook_rows
from solver.diagram.importing.sheets.number_formats import as_shown

_LONGEST_SPAN = 60  # Days. A greater number in a date's format is a date.


def xls_grids(data: bytes) -> list[Grid]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    sheets = [sheet for sheet in book.sheets() if not sheet.visibility]
    if sum(sheet.row_len(row) for sheet in sheets for row in range(sheet.nrows)) > MAX_TABLE_CELLS:
        raise too_large()
    grids = []
    for sheet in sheets:
        cells = {row: [_shown(cell, book) for cell in sheet.row(row)] for row in range(sheet.nrows)}
        merged = [(top, bottom - 1, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
        rows = workbook_rows(cells, (row for row, info in sheet.rowinfo_map.items() if info.hidden), merged)
        columns = frozenset(column for column, info in sheet.colinfo_map.items() if info.hidden)
        grids.append(Grid(rows, title=sheet.name, hidden_columns=columns))
    return grids


def _shown(cell: Any, book: Any) -> Cell:
    value, number_format = cell.value, book.format_map.get(book.xf_list[cell.xf_index].format_key)
    if cell.ctype == xlrd.XL_CELL_DATE:
        is_span = value < _LONGEST_SPAN
        span = datetime.timedelta(milliseconds=round(value * 86_400_000))
        value = span if is_span else xlrd.xldate_as_datetime(value, book.datemode)
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code.get(value, "#N/A")
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    return as_shown(value, number_format.format_str if number_format else "")
