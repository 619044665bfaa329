"""A spreadsheet as rows of cells, from CSV, xlsx or the clipboard."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from palette.values.typed_input import decimal_mark
from solver.diagram.files.decoding import Notify, decode, ignore, tidy_text
from solver.diagram.files.disk import read_bytes
from solver.diagram.files.limits import MAX_TABLE_CELLS, MAX_WORKBOOK_BYTES
from solver.diagram.problems import InputError

Cell = str | float | datetime.timedelta | datetime.datetime
"""Text (empty for an empty cell), or what a workbook stores as a number, a time or a date."""

UNCALCULATED = "#UNCALCULATED"
_SEPARATORS = "\t;,|"


@dataclass(frozen=True)
class Row:
    number: int  # As a spreadsheet shows it.
    cells: tuple[Cell, ...]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything. ``title`` is the worksheet's name, if there is one."""

    rows: tuple[Row, ...]
    separator: str = ""
    title: str = ""

    @cached_property
    def width(self) -> int:
        return max((i + 1 for row in self.rows for i, cell in enumerate(row.cells) if cell != ""), default=0)

    def mark(self, rows: Iterable[Row], columns: Iterable[int]) -> str | None:
        """Return the decimal mark that these cells prove, if they prove just one."""
        columns = list(columns)
        cells = (row[column] for row in rows for column in columns)
        proven = {decimal_mark(cell) for cell in cells if isinstance(cell, str)} - {None}
        return proven.pop() if len(proven) == 1 else None


def read_grids(path: Path, encoding: str | None = None, notify: Notify = ignore) -> list[Grid]:
    """Read a file's tables: one for CSV, and one for each visible worksheet that holds anything."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls workbook, or one with a password. Save it as plain .xlsx or CSV.")
    grids = _read_workbook(data) if data.startswith(b"PK\x03\x04") else [text_grid(decode(data, encoding, notify))]
    if not any(grid.rows for grid in grids):
        raise InputError("the file is empty.")
    return [grid for grid in grids if grid.rows]


def text_grid(text: str) -> Grid:
    """Read CSV or pasted cells. The separator is the one that gives most rows the same number of cells."""
    text = tidy_text(text).replace("\x00", "")
    if declared := re.match(r'\s*"?sep=(.)"?[,;\s]*?\n', text, re.IGNORECASE):
        return _split("\n" * declared.group().count("\n") + text[declared.end() :], declared[1])
    lines = [line.strip() for line in text[:20_000].split("\n") if line.strip()]
    if lines[1:] and "," not in lines[0] and all(re.fullmatch("[0-9]+(,[0-9]+)?", line) for line in lines[1:]):
        return _split(text, ";")  # One column, with decimal commas.

    def agreement(separator: str) -> int:
        widths = Counter(line.count(separator) for line in (re.sub('"[^"]*"', "", line) for line in lines))
        return max((count for width, count in widths.items() if width), default=0)

    return _split(text, max(_SEPARATORS, key=agreement))


def _split(text: str, separator: str) -> Grid:
    if text.count(separator) + text.count("\n") > MAX_TABLE_CELLS:
        raise _too_large()
    if separator in '"\n ':
        raise InputError(f"{separator!r} cannot separate cells.")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return Grid(_rows(reader), separator)
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}. Is a quotation mark left open?") from None


def _rows(rows: Iterable[Iterable[Any]]) -> tuple[Row, ...]:
    kept, count = [], 0
    for number, values in enumerate(rows, 1):
        cells = tuple(map(_cell, values))
        count += max(len(cells), 1)
        if count > MAX_TABLE_CELLS:
            raise _too_large()
        if any(cell != "" for cell in cells):
            kept.append(Row(number, cells))
    return tuple(kept)


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta | datetime.datetime):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = re.sub(r"\x1b\[[0-9;]*m|[\u200b\ufeff\x00-\x08\x0e-\x1f]", "", "" if value is None else str(value))
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _too_large() -> InputError:
    return InputError(f"the table is larger than the limit of {MAX_TABLE_CELLS:,} cells.")


def _read_workbook(data: bytes) -> list[Grid]:
    from openpyxl import load_workbook

    try:
        if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_WORKBOOK_BYTES:
            raise _too_large()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which are not read.
            values, formulas = (load_workbook(io.BytesIO(data), read_only=True, data_only=v) for v in (True, False))
            sheets = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            return [Grid(_rows(_sheet_values(sheet, formulas[sheet.title])), title=sheet.title) for sheet in sheets]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the zip and XML readers.
        raise InputError(f"this is not an xlsx workbook, or it is damaged ({error}).") from None


def _sheet_values(values: Any, formulas: Any) -> Iterable[list[Any]]:
    """A formula that was never calculated reads as empty, which would be a silent misread: mark it."""
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # Some programs declare a wrong size.
    for row, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        yield [
            UNCALCULATED if cell.value is None and formula is not None and cell.data_type != "str" else cell.value
            for cell, formula in zip(row, written, strict=True)
        ]
