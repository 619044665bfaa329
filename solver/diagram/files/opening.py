"""Opens whatever stands for a diagram: a ``.line`` file, a table of stations, or an example's name."""

from pathlib import Path

from palette.values.errors import suggest
from solver.diagram.files.decoding import Notify, ignore
from solver.diagram.files.examples import FOLDER
from solver.diagram.files.line_file import load
from solver.diagram.importing.grid import read_grids
from solver.diagram.importing.headers import guess_layout
from solver.diagram.importing.stations import best_grid, stations_diagram
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError

TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_ENDINGS


def open_diagram(path: Path | str, encoding: str | None = None, notify: Notify = ignore) -> Diagram:
    """Return the diagram, or raise ``InputError``."""
    path = Path(path)
    if is_table(path):
        grids = read_grids(path, encoding, notify)
        grid = best_grid(grids)
        if len(grids) > 1:
            notify(f'The stations were read from the worksheet "{grid.title}".')
        return stations_diagram(grid, guess_layout(grid), path.stem, notify)
    if str(path) == path.stem and not path.is_file():
        known = {example.stem: example for example in FOLDER.glob("*.line")}
        if path.stem not in known:
            raise InputError(f"there is no such file or example.{suggest(path.stem, known)}")
        path = known[path.stem]
    return load(path, encoding, notify)
