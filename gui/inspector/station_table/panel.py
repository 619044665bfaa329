"""Every station in one table, to edit like a spreadsheet."""

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QHeaderView, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.forms.entries import Verdict
from gui.forms.form import Remark
from gui.forms.grid import Grid
from gui.forms.row_tools import RowTools
from gui.inspector.station_table.cells import Stations
from solver.diagram.problems import BlockPath

_WIDTHS = 64, 180
_ROWS_TO_MEASURE = 30
_ADVICE = "Type into any cell, or copy and paste cells to and from a spreadsheet."
_EMPTY = "There are no stations yet. Add one here, or drop a transistor on the canvas."


class StationsPanel(Panel):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._stations = document, Stations(document)
        self._listed: list[BlockPath] = []
        self.grid, self.remark = Grid(self._stations), Remark()
        self.remark.setContentsMargins(8, 3, 8, 3)
        header = self.grid.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        header.setResizeContentsPrecision(_ROWS_TO_MEASURE)
        header.setMinimumSectionSize(_WIDTHS[0])
        header.setMaximumSectionSize(_WIDTHS[1])
        self.grid.setHorizontalScrollMode(Grid.ScrollMode.ScrollPerPixel)
        self.grid.judged.connect(self._say)
        self.grid.clicked.connect(self._reveal)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        self._tools = RowTools(self.grid, self._stations, "station")
        column.addLayout(self._tools.bar())
        column.addWidget(self.grid, 1)
        column.addWidget(self.remark)
        document.changed.connect(self.refresh)

    def redraw(self) -> None:
        self._stations.survey(self._document.diagram)
        self.grid.refresh()
        if self._stations.paths != self._listed:
            self._listed = self._stations.paths
            self.grid.verticalHeader().setVisible(any(len(path) > 1 for path in self._stations.paths))
            self.grid.resizeColumnsToContents()

    def _say(self, verdict: Verdict) -> None:
        self.remark.say(verdict if verdict.message else Verdict(_ADVICE if self._stations.paths else _EMPTY))

    def _reveal(self, index: QModelIndex) -> None:
        self._document.reveal(self._stations.paths[index.row()])
