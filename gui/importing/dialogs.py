"""The ways in for spreadsheet data. Each asks for a file unless it is given a source."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QFileDialog, QWidget

from gui.common.messages import report_error
from gui.forms.places import Blocks, Place
from gui.importing.preview import Preview
from gui.importing.schedule import SchedulePreview
from gui.importing.stations import StationsPreview
from palette.parameters import Unit
from solver.diagram.drawing.layout import laid_out
from solver.diagram.files.opening import TABLE_ENDINGS
from solver.diagram.importing.series.value import Wanted
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError


def import_stations(parent: QWidget | None, path: Path | None = None, text: str | None = None) -> Diagram | None:
    diagram, _ = _ask(parent, "Import stations", path or text, lambda source: StationsPreview(source, parent))
    return diagram and laid_out(diagram)


def import_schedule(parent: QWidget | None, place: Place, measures: Unit, text: str | None = None) -> None:
    wanted = _wanted(place, measures, is_schedule=True)
    _import_into(parent, place, wanted, "Import a schedule", text, SchedulePreview)


def import_duration(parent: QWidget | None, place: Place, text: str | None = None) -> None:
    from gui.importing.durations import DurationPreview  # It loads scipy.

    wanted = _wanted(place, Unit.TIME, is_schedule=False)
    _import_into(parent, place, wanted, "Import measured times", text, DurationPreview)


def _wanted(place: Place, measures: Unit, is_schedule: bool) -> Wanted:
    block = place.holder.names[0] if isinstance(place.holder, Blocks) else ""
    return Wanted(is_schedule, measures, place.time_unit, block, str(place.keys[0]))


def _import_into(
    parent: QWidget | None,
    place: Place,
    wanted: Wanted,
    title: str,
    text: str | None,
    preview: Callable[[Path | str, Wanted, QWidget | None], Preview],
) -> None:
    """The value and what was assumed about it enter the diagram as one edit."""
    value, notes = _ask(parent, title, text, lambda source: preview(source, wanted, parent))
    if value is not None:
        changed = place.changed(place.document.diagram, lambda _: value)
        place.document.edit(title, changed.with_assumptions(map(wanted.assumption, notes)))


def _ask(
    parent: QWidget | None, title: str, source: Path | str | None, preview: Callable[[Path | str], Preview]
) -> tuple[Any, list[str]]:
    if source is None:
        tables = f"Tables ({' '.join(f'*{ending}' for ending in TABLE_ENDINGS)});;All files (*)"
        if not (name := QFileDialog.getOpenFileName(parent, title, "", tables)[0]):
            return None, []
        source = Path(name)
    try:
        dialog = preview(source)
    except InputError as error:
        report_error(parent, error, f"{source.name if isinstance(source, Path) else 'The pasted text'} cannot be read.")
        return None, []
    answer = (dialog.value, dialog.notes) if dialog.exec() else (None, [])
    dialog.deleteLater()
    return answer
