"""File → Export: the diagram, its results and its equations, in other programs' formats."""

import re
from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QListWidget, QListWidgetItem, QMessageBox, QVBoxLayout, QWidget

from gui.common.cluster import cluster
from gui.common.document import Document
from gui.common.messages import ask_save_path, choose, report_error
from gui.common.pdf.document import pdf_bytes
from gui.common.playback import Playback
from gui.common.raster import png_bytes
from gui.common.tasks import Task, loading
from gui.common.widgets import Label, TaskStrip
from solver.diagram.files.disk import write_bytes
from solver.engine.progress import Progress
from solver.export.formats import Export, Renderers
from solver.export.source import Source
from solver.export.tables import xlsx_bytes

_PICTURES = {".png": "PNG picture", ".svg": "SVG drawing"}
# Each choice: its name, what it holds, the kinds of file, and the options of the ``Export``.
_CHOICES: tuple[tuple[str, str, dict[str, str], dict[str, object]], ...] = (
    ("Report", "The answer, scenarios, charts and assumptions, as PDF", {".pdf": "PDF document"}, {}),
    (
        "Report as a web page",
        "The same in one HTML file, which also holds the diagram's own",
        {".html": "Web page"},
        {},
    ),
    ("Workbook", "The figures and the time series, for Excel", {".xlsx": "Workbook"}, {}),
    (
        "Stations and routes",
        "A workbook to edit, which opens again as this diagram",
        {".xlsx": "Workbook"},
        {"stations": True},
    ),
    ("Time series", "A row for each time, as CSV", {".csv": "CSV"}, {}),
    ("Summary", "A row for each figure, as CSV", {".csv": "CSV"}, {"summary": True}),
    ("Diagram", "The drawing, as PNG or SVG", _PICTURES, {}),
    ("Plots", "Levels and throughput, as PNG or SVG", _PICTURES, {"plot": ()}),
    ("Equations", "The governing equations, as LaTeX", {".tex": "LaTeX"}, {}),
    ("System dynamics model", "XMILE, for Stella, Vensim or PySD", {".xmile": "XMILE"}, {}),
)


def export_dialog(
    parent: QWidget | None, document: Document, playback: Playback, studies: Sequence[object] = ()
) -> "ExportDialog":
    dialog = ExportDialog(document, playback, parent, studies)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
    return dialog


def save_template(parent: QWidget) -> None:
    from solver.export.models.station_tables import LINE_TEMPLATE, SHOP_TEMPLATE

    templates = {"A line of stations": LINE_TEMPLATE, "A job shop with routes": SHOP_TEMPLATE}
    roles = dict.fromkeys(templates, QMessageBox.ButtonRole.AcceptRole) | {"Cancel": QMessageBox.ButtonRole.RejectRole}
    tables = templates.get(choose(parent, "What is the workbook for?", roles) or "")
    if tables and (path := ask_save_path(parent, "Save a template", "Stations.xlsx", {".xlsx": "Workbook"})):
        try:
            write_bytes(path, xlsx_bytes(tables))
        except OSError as error:
            report_error(parent, error, f"{path.name} was not written.")


class ExportDialog(QDialog):
    """Uses the run on show if it is a whole run of this very diagram, and otherwise makes one.

    ``studies`` are the answers in the study panels, for the report.
    """

    def __init__(
        self, document: Document, playback: Playback, parent: QWidget | None = None, studies: Sequence[object] = ()
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._document, self._playback, self._studies = document, playback, studies
        self.choices = QListWidget()
        self.choices.setAccessibleName("What to export")
        self.choices.setSpacing(3)
        for name, holds, _, _ in _CHOICES:
            self.choices.addItem(QListWidgetItem(f"{name}\n{holds}"))
        self.choices.setCurrentRow(0)
        self.choices.setMinimumHeight((self.choices.sizeHintForRow(0) + 6) * len(_CHOICES) + 8)
        self.choices.itemDoubleClicked.connect(self._ask)
        self._task = Task(self)
        self._task.succeeded.connect(self.accept)
        self._task.failed.connect(self._report)
        self.finished.connect(self._task.cancel)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Export…", QDialogButtonBox.ButtonRole.AcceptRole).setDefault(True)
        buttons.accepted.connect(self._ask)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (Label("What do you want to export?", "heading"), self.choices, TaskStrip(self._task), buttons):
            column.addWidget(widget)
        self.setMinimumWidth(480)

    def write(self, path: Path) -> None:
        """Export the chosen thing in the background, and close when it is written."""
        export = Export(path, **_CHOICES[self.choices.currentRow()][3])  # type: ignore[arg-type]
        diagram, shown = self._document.diagram, self._playback.result
        current = shown and not self._playback.pending and self._document.is_current(shown.netlist)
        whole = shown and (shown.trace is None or (shown.trace.finished and not shown.trace.changes))
        known = shown if shown and current and whole and shown.evidence else None
        warmer, studies = self._playback.warmer, self._studies
        workers = cluster.workers if diagram.scenarios and export.is_report else None  # A plain run stays here.

        def job(progress: Progress) -> None:
            progress = loading(warmer, progress) if warmer else progress
            export.write(
                Source(diagram, workers, progress, known=known, studies=studies), Renderers(png_bytes, pdf_bytes)
            )

        self._task.start(job)

    def _ask(self) -> None:
        name, _, kinds, _ = _CHOICES[self.choices.currentRow()]
        stem = re.sub(r"[^\w -]+", "", self._document.diagram.title).strip() or name
        if path := ask_save_path(self, f"Export: {name}", stem + next(iter(kinds)), kinds):
            self.write(path)

    def _report(self, error: BaseException) -> None:
        report_error(self, error, "Nothing was exported.")
