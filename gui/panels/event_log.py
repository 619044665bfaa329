"""The events of a devs run, a page at a time, with a filter and an export."""

from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.messages import ask_save_path, report_error
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.tasks import Task
from gui.common.widgets import Label, TaskStrip
from solver.devs.report.event_log import EventLog
from solver.devs.report.timeline import History
from solver.engine.progress import Progress
from solver.export.tables import write_rows

PAGE = 200
_PAUSE_MS = 150  # While a run goes, the table is written no more often than a person could read it.


class EventLogPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self._pages_back = 0
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self.refresh)
        self.filter = QLineEdit(placeholderText="Filter by model or port", clearButtonEnabled=True)
        self.filter.setFixedWidth(190)
        self.filter.setAccessibleName("Filter the events")
        self.filter.textChanged.connect(self.refresh)
        self.summary = Label(tone="faint")
        self.earlier, self.later = QPushButton("Earlier"), QPushButton("Later")
        self.earlier.clicked.connect(self._turn_back)
        self.later.clicked.connect(self._turn_on)
        self.export_button = QPushButton("Export…")
        self.export_button.setToolTip("Save all the events that the filter lets through")
        self.export_button.clicked.connect(self._export)
        self._saving = Task(self)
        self._saving.failed.connect(self._report)
        self.table = Table()
        self.table.setSortingEnabled(False)
        head = QHBoxLayout()
        head.setContentsMargins(8, 4, 8, 4)
        head.setSpacing(6)
        head.addWidget(self.filter)
        head.addWidget(self.summary, 1)
        head.addWidget(TaskStrip(self._saving))
        for button in (self.earlier, self.later, self.export_button):
            head.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(head)
        column.addWidget(self.table, 1)
        playback.updated.connect(self._follow)
        playback.cursor_moved.connect(self._follow)

    @property
    def _log(self) -> EventLog | None:
        detail = self._playback.detail
        return detail.events if isinstance(detail, History) else None

    @property
    def _headings(self) -> tuple[str, ...]:
        trace = self._playback.trace
        return f"Time ({(trace.netlist if trace else self._document.diagram).time_unit})", "Model", "Port", "Value"

    def _follow(self) -> None:
        if not self._playback.running:
            self.refresh()
        elif self.isVisible() and not self._timer.isActive():
            self._timer.start()

    def redraw(self) -> None:
        self._show_page(0)

    def _turn_back(self) -> None:
        self._show_page(self._pages_back + 1)

    def _turn_on(self) -> None:
        self._show_page(self._pages_back - 1)

    def _show_page(self, pages_back: int) -> None:
        """Page 0 ends at the latest event, or at the cursor while a run is replayed."""
        log, cursor, self._pages_back = self._log, self._playback.cursor, pages_back
        found = log.matching(self.filter.text()) if log else np.empty(0, np.intp)
        last = len(found) if cursor is None or not log else int(log.entries[found, 0].searchsorted(cursor, "right"))
        end = max(0, last - PAGE * pages_back)
        start = max(0, end - PAGE)
        rows = [_cells(*log.row(index)) for index in found[start:end]] if log else []
        self.table.message = self._why_empty(len(found))
        self.table.set_rows(self._headings if rows else (), rows)
        self.table.scrollToBottom()
        dropped = f" {log.dropped:,} older ones are gone." if log and log.dropped else ""
        self.summary.setText(f"Events {start + 1:,} to {end:,} of {len(found):,}.{dropped}" if rows else dropped)
        self.earlier.setEnabled(start > 0)
        self.later.setEnabled(end < len(found))
        self.export_button.setEnabled(len(found) > 0)

    def _why_empty(self, found: int) -> str:
        if self._log is None:
            return "Run or step the diagram with the devs engine, and its events are listed here."
        if found:
            return "No events are kept from before the cursor."
        return "No model or port has that in its name." if len(self._log) else "Nothing has happened yet."

    def _export(self) -> None:
        log, headings = self._log, self._headings
        kinds = {".csv": "CSV table", ".xlsx": "Excel workbook"}
        if log and (path := ask_save_path(self, "Export the event log", "events.csv", kinds)):
            found = log.matching(self.filter.text())
            self._saving.start(lambda progress: write_rows(path, chain([headings], _rows(log, found, progress))))

    def _report(self, error: Exception) -> None:
        report_error(self, error, "The event log could not be saved.")


def _rows(log: EventLog, found: NDArray[np.intp], progress: Progress) -> Iterator[Sequence[object]]:
    for done, index in enumerate(found):
        progress.report(done / len(found), "Saving…")
        yield log.row(index)


def _cells(time: float, model: str, port: str, value: float | str) -> tuple[Cell | str, ...]:
    return Cell(f"{time:.10g}", time), model, port, value if isinstance(value, str) else f"{value:.10g}"
