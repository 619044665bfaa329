"""The ways in for spreadsheet data. Each asks for a file unless it is given a source, and None means no."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QWidget

from gui.common.messages import report_error
from gui.importing.preview import Preview
from gui.importing.schedule import SchedulePreview
from gui.importing.stations import StationsPreview
from palette.parameters import Unit
from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.opening import TABLE_ENDINGS
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError


def import_stations(parent: QWidget | None, path: Path | None = None, text: str | None = None) -> Diagram | None:
    diagram = _ask(parent, "Import stations", path or text, lambda source: StationsPreview(source, parent))
    return diagram and laid_out(diagram)


def import_schedule(parent: QWidget | None, time_unit: str, unit: Unit, text: str | None = None) -> Any:
    return _ask(parent, "Import a schedule", text, lambda source: SchedulePreview(source, time_unit, unit, parent))


def import_duration(parent: QWidget | None, time_unit: str, text: str | None = None) -> Any:
    from gui.importing.durations import DurationPreview  # It loads scipy.

    return _ask(parent, "Import measured times", text, lambda source: DurationPreview(source, time_unit, parent))


def _ask(
    parent: QWidget | None, title: str, source: Path | str | None, preview: Callable[[Path | str], Preview]
) -> Any:
    if source is None:
        tables = f"Tables ({' '.join(f'*{ending}' for ending in TABLE_ENDINGS)});;All files (*)"
        if not (name := QFileDialog.getOpenFileName(parent, title, "", tables)[0]):
            return None
        source = Path(name)
    try:
        dialog = preview(source)
    except InputError as error:
        report_error(parent, error, f"{source.name if isinstance(source, Path) else 'The pasted text'} cannot be read.")
        return None
    value = dialog.value if dialog.exec() else None
    dialog.deleteLater()
    return value
