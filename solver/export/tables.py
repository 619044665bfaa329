"""Tables as CSV and xlsx. Text stays text: a block named ``=1+1`` is never run as a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice, zip_longest
from pathlib import Path
from typing import Any

from solver.diagram.files.disk import write_bytes

Rows = Iterable[Sequence[object]]

_MAX_ROWS, _MAX_COLUMNS = 1_048_576, 16_384  # What Excel opens.
_MEASURED_ROWS = 50  # These set the widths of the columns.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Replace the characters that XML cannot hold."""
    return _CONTROL.sub("\ufffd", text)


def write_rows(path: Path, rows: Rows) -> None:
    """Write one table with a header row, as xlsx or CSV by the ending. Raises ``OSError``."""
    write_bytes(path, xlsx_bytes({"Table": rows}) if path.suffix.lower() == ".xlsx" else csv_bytes(rows))


def csv_bytes(rows: Rows) -> bytes:
    """CSV has no types, so text that a spreadsheet would run gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text)
    for row in rows:
        cells = map(_cell, row)
        writer.writerow(
            f"'{c}" if isinstance(c, str) and c.lstrip(" ").startswith(_FORMULA_STARTS) else c for c in cells
        )
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")  # Excel needs the mark to see UTF-8.


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """Rows are streamed. A table that is wider or longer than a worksheet goes on in others, with its headings."""
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for title, table in sheets.items():
        rows = iter(table)
        top = list(islice(rows, _MEASURED_ROWS))
        header, width = top[0] if top else (), max(map(len, top), default=0)
        starts = range(1, max(width, 2), _MAX_COLUMNS - 1)
        parts = []
        for number, row in enumerate(chain(top[1:] or [()], rows)):
            if number % (_MAX_ROWS - 1) == 0:
                parts = [_worksheet(book, title, [_slice(line, start) for line in top]) for start in starts]
                for sheet, start in zip(parts, starts, strict=True):
                    sheet.append(_xlsx_cells(sheet, _slice(header, start), bold=True))
            for sheet, start in zip(parts, starts, strict=True):
                sheet.append(_xlsx_cells(sheet, _slice(row, start)))
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _slice(row: Sequence[object], start: int) -> list[object]:
    return [*row[:1], *row[start : start + _MAX_COLUMNS - 1]]


def _worksheet(book: Any, title: str, top: list[list[object]]) -> Any:
    from openpyxl.utils import get_column_letter

    earlier = sum(name == title or name.startswith(f"{title} (") for name in book.sheetnames)
    sheet = book.create_sheet(f"{title} ({earlier + 1})" if earlier else title)
    sheet.freeze_panes = "B2"
    for column, cells in enumerate(zip_longest(*top), 1):
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        sheet.column_dimensions[get_column_letter(column)].width = min(60, max(13, longest + 2))
    return sheet


def _xlsx_cells(sheet: Any, row: Sequence[object], bold: bool = False) -> list[object]:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    cells, font = list(map(_cell, row)), Font(bold=True) if bold else None
    for column, value in enumerate(cells):
        if isinstance(value, str):
            cells[column] = text = WriteOnlyCell(sheet, value)
            text.data_type = "s"
            if font:
                text.font = font
    return cells


def _cell(value: object) -> object:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return printable(value) if isinstance(value, str) else value
