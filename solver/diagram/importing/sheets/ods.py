"""LibreOffice's workbooks, by odfdo. Each cell holds its value, and its text as it was shown."""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator

from odfdo import Document, Element

from solver.diagram.files.limits import MAX_TABLE_CELLS
from solver.diagram.importing.sheets.formulas import sums_up_rows
from solver.diagram.importing.sheets.grid import (
    UNCALCULATED,
    Area,
    Cell,
    Grid,
    Marked,
    plain_cell,
    too_large,
    workbook_rows,
)
from solver.diagram.importing.sheets.number_formats import two_part_clock

_SPAN = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_HIDDEN_STYLES = "descendant::style:style[style:table-properties/@table:display='false']"
_LAST_COLUMN = 16_384


def ods_grids(data: bytes, archive: zipfile.ZipFile) -> list[Grid]:
    if archive.read("content.xml").count(b"office:value-type=") > MAX_TABLE_CELLS:
        raise too_large()
    document = Document(io.BytesIO(data))
    hidden = {style.get_attribute("style:name") for style in document.content.get_elements(_HIDDEN_STYLES)}
    tables = document.body.get_elements("table:table")
    return [_grid(table) for table in tables if table.get_attribute("table:style-name") not in hidden]


def _spread(elements: list[Element], repeats: str) -> Iterator[tuple[range, Element]]:
    """Yield each element with the rows or columns that it stands for."""
    start = 0
    for element in elements:
        count = int(element.attributes.get(f"table:number-{repeats}-repeated", 1))
        yield range(start, start + count), element
        start += count


def _is_hidden(element: Element) -> bool:
    return element.attributes.get("table:visibility", "visible") != "visible"


def _grid(table: Element) -> Grid:
    cells: dict[int, list[Cell]] = {}
    hidden: list[int] = []
    merged: list[Area] = []
    summing, count = defaultdict(set), 0
    for rows, row in _spread(table.get_elements("descendant::table:table-row"), "rows"):
        line: list[Cell] = []
        for columns, element in _spread(row.children, "columns"):
            if element.tag == "table:table-cell" and (cell := _shown(element)) != "":
                count += (columns.stop - len(line)) * len(rows)
                if count > MAX_TABLE_CELLS:
                    raise too_large()
                line += [""] * (columns.start - len(line)) + [cell] * len(columns)
                spanned = int(element.attributes.get("table:number-rows-spanned", 1))
                merged += [(rows.start, rows.start + spanned - 1, columns.start, columns.start)] * (spanned > 1)
                if sums_up_rows(re.sub(r"^\w+:|[\[\].]", "", element.attributes.get("table:formula", ""))):
                    summing[rows.start].add(columns.start)
        if line:
            cells |= dict.fromkeys(rows, line)
            hidden += rows if _is_hidden(row) else ()
    spread = _spread(table.get_elements("descendant::table:table-column"), "columns")
    unseen = frozenset(
        column for columns, element in spread if _is_hidden(element) for column in columns[:_LAST_COLUMN]
    )
    title = table.attributes.get("table:name", "")
    return Grid(workbook_rows(cells, hidden, merged, summing), title=title, hidden_columns=unseen)


def _shown(cell: Element) -> Cell:
    attributes = cell.attributes
    text = str(plain_cell(" ".join(part.inner_text for part in cell.children if part.tag == "text:p")))
    match attributes.get("office:value-type"):
        case "percentage":
            return Marked(100 * float(attributes["office:value"]), "%")
        case "float" | "currency":
            unit = re.fullmatch(r"[-+]?\d[\d.,' ]*(?![eE][-+]?\d)((?:[^\W\d]|[%/]).*)", text)
            return Marked(float(attributes["office:value"]), unit[1]) if unit else float(attributes["office:value"])
        case "time" if parts := _SPAN.fullmatch(attributes["office:time-value"]):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
            span = datetime.timedelta(days, seconds, minutes=minutes, hours=hours)
            clock = two_part_clock(span)
            return clock if text in (clock, f"0{clock}") else span
        case "date":
            return datetime.datetime.fromisoformat(attributes["office:date-value"]).replace(tzinfo=None)
        case None if not text and "table:formula" in attributes:
            return UNCALCULATED
    return text
