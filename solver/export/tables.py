"""Tables as CSV and xlsx. Text stays text: a block named ``=1+1`` is never run as a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from solver.diagram.files.disk import write_bytes

Rows = Iterable[Sequence[object]]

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
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(map(_cell, row), 1):
                cell = sheet.cell(number, column, value)
                if isinstance(value, str):
                    cell.data_type = "s"
                    width = sheet.column_dimensions[cell.column_letter]
                    width.width = min(60, max(width.width, len(value) + 2))
                if number == 1:
                    cell.font = Font(bold=True)
        sheet.freeze_panes = "B2"
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return printable(value) if isinstance(value, str) else value
