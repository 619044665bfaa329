"""CSV files and pasted cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable

from solver.diagram.files.decoding import tidy_text
from solver.diagram.files.limits import MAX_TABLE_CELLS
from solver.diagram.importing.sheets.grid import Grid, Row, plain_cell, too_large
from solver.diagram.problems import InputError

_SEPARATORS = "\t;,|"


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
        raise too_large()
    if separator in '"\n ':
        raise InputError(f"{separator!r} cannot separate cells.")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        return Grid(_rows(reader), separator)
    except csv.Error as error:
        raise InputError(f"row {reader.line_num}: {error}. Is a quotation mark left open?") from None


def _rows(rows: Iterable[Iterable[str]]) -> tuple[Row, ...]:
    kept, count = [], 0
    for number, values in enumerate(rows, 1):
        cells = tuple(map(plain_cell, values))
        count += max(len(cells), 1)
        if count > MAX_TABLE_CELLS:
            raise too_large()
        if any(cell != "" for cell in cells):
            kept.append(Row(number, cells))
    return tuple(kept)
