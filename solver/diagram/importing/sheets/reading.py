"""Reads a file's tables, whatever its format. The format is told by the content, as endings are often wrong."""

import io
import zipfile
from pathlib import Path

from solver.diagram.files.decoding import Notify, decode, ignore
from solver.diagram.files.disk import read_bytes
from solver.diagram.files.limits import MAX_WORKBOOK_BYTES
from solver.diagram.importing.sheets.delimited import text_grid
from solver.diagram.importing.sheets.grid import Grid, too_large
from solver.diagram.problems import InputError

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_grids(path: Path, encoding: str | None = None, notify: Notify = ignore) -> list[Grid]:
    """Return one grid for CSV, and one for each visible worksheet that holds anything."""
    data = read_bytes(path)
    grids = _workbook(data) if data.startswith((_ZIP, _COMPOUND)) else [text_grid(decode(data, encoding, notify))]
    if not any(grid.rows for grid in grids):
        raise InputError("the file is empty.")
    return [grid for grid in grids if grid.rows]


def _workbook(data: bytes) -> list[Grid]:
    """Each reader's library is imported only when it is needed."""
    try:
        if data.startswith(_COMPOUND):
            from solver.diagram.importing.sheets.xls import xls_grids

            return xls_grids(data)
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise too_large()
        if "content.xml" in archive.namelist():
            from solver.diagram.importing.sheets.ods import ods_grids

            return ods_grids(data, archive)
        from solver.diagram.importing.sheets.xlsx import xlsx_grids

        return xlsx_grids(data, archive)
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the zip and XML readers.
        raise InputError(f"this is not a workbook, or it is damaged or has a password ({error}).") from None
