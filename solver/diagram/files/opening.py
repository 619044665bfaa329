"""Opens whatever stands for a diagram: a ``.line`` file, a table of stations, or an example's name."""

from pathlib import Path

from palette.values.errors import suggest
from solver.diagram.files.decoding import Notify, ignore
from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load
from solver.diagram.importing.choices import Choices
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_ENDINGS


def open_diagram(
    path: Path | str, encoding: str | None = None, notify: Notify = ignore, choices: Choices | None = None
) -> Diagram:
    """Return the diagram, or raise ``InputError``. ``choices`` settle how a table is read."""
    path = Path(path)
    if is_table(path):
        from solver.diagram.importing.lines.workbook import read_tables  # Only a table pays for loading these.
        from solver.diagram.importing.sheets.reading import read_grids

        return read_tables(read_grids(path, encoding, notify), choices or Choices(), path.stem).diagram
    if str(path) == path.stem and not path.is_file():
        known = {example.stem: example for example in FOLDER.glob("*.line")}
        if path.stem not in known:
            raise InputError(f"there is no such file or example.{suggest(path.stem, known)}")
        path = known[path.stem]
    return load(path, encoding, notify)
