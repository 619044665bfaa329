"""The Gantt tab: the chart of the run on show, with buttons to zoom it and to export it."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.icons import icon
from gui.common.messages import ask_save_path, report_error
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.widgets import Label, tool_button
from gui.gantt.bars import Bars
from gui.gantt.chart import ZOOM_STEP, Chart
from solver.devs.report.timeline import History

_MOST_EXPORTED_LANES = 400


class GanttPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self.chart, self.remark = Chart(), Label(tone="faint")
        self.remark.setContentsMargins(8, 0, 8, 2)
        self._buttons = QWidget()
        buttons = QVBoxLayout(self._buttons)
        buttons.setContentsMargins(2, 2, 2, 2)
        buttons.setSpacing(0)
        for picture, tip, act in (
            ("magnify-plus-outline", "Zoom in", lambda: self.chart.zoom(ZOOM_STEP)),
            ("magnify-minus-outline", "Zoom out", lambda: self.chart.zoom(1 / ZOOM_STEP)),
            ("arrow-expand-horizontal", "Show all the time", self.chart.show_all),
            ("image-outline", "Export as a picture…", self._export),
        ):
            button = tool_button("", icon(picture), tip)
            button.clicked.connect(act)
            buttons.addWidget(button)
        buttons.addStretch()
        column = QVBoxLayout()
        column.addWidget(self.chart, 1)
        column.addWidget(self.remark)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        row.addLayout(column, 1)
        row.addWidget(self._buttons)
        self.chart.time_clicked.connect(self._move_cursor)
        for signal in (playback.updated, playback.cursor_moved, document.product_changed):
            signal.connect(self.refresh)
        document.replaced.connect(self.chart.start_afresh)

    def redraw(self) -> None:
        playback, bars = self._playback, self.chart.bars
        timeline = playback.detail.timeline if isinstance(playback.detail, History) else None
        if timeline is None or playback.trace is None or not timeline.lanes:
            bars = None
        elif bars is None or bars.timeline is not timeline:
            bars = Bars(timeline, playback.trace.netlist)
        self.chart.show_bars(bars, playback.cursor, self._document.product)
        self._buttons.setEnabled(bars is not None)
        self.remark.setVisible(bool(bars and bars.whole.start > 0))
        if bars:
            since = f"{bars.whole.start:,.6g} {bars.netlist.time_unit}"
            self.remark.setText(
                f"Only the latest bars are kept, from {since} on. For earlier ones, end the run sooner."
            )

    def save(self, path: Path) -> None:
        """Write the time on show, with the lanes that are scrolled out of sight too. Raises ``OSError``."""
        if picture := self.chart.picture:
            lanes = len(picture.bars.lanes)
            first = 0 if lanes <= _MOST_EXPORTED_LANES else min(picture.first_lane, lanes - _MOST_EXPORTED_LANES)
            size = QSize(picture.size.width(), picture.height_for(min(lanes, _MOST_EXPORTED_LANES)))
            replace(picture, size=size, first_lane=first, cursor=None).save(path)

    def _move_cursor(self, time: float) -> None:
        if not self._playback.running:
            self._playback.move_cursor(time)

    def _export(self) -> None:
        if path := ask_save_path(
            self, "Export the Gantt chart", "gantt.png", {".png": "PNG image", ".svg": "SVG drawing"}
        ):
            try:
                self.save(path)
            except OSError as error:
                report_error(self, error)
