"""The Level network panel: the chain of the last Markov run, filling and draining, to be opened as a diagram."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QScrollArea, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.messages import report_error
from gui.common.panel import Panel
from gui.common.playback import Playback
from gui.common.tasks import Task
from gui.common.widgets import Label, TaskStrip
from gui.panels.level_network_view import NetworkView
from solver.diagram.model import Diagram
from solver.export.models.level_network import network_diagram
from solver.markov.report.network import MAX_LEVELS, LevelNetwork, NetworkRun

_ADVICE = "Choose the markov engine and press Run (F5) to see the diagram as levels of probability joined by rates."


class LevelNetworkPanel(Panel):
    open_requested = Signal(Diagram)

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self._task = Task(self)
        self.caption, self.advice = Label(tone="faint"), Label(_ADVICE, "faint")
        self.advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.open_button = QPushButton("Open as diagram")
        self.view = NetworkView()
        self._scroll = QScrollArea()
        self._scroll.setBackgroundRole(QPalette.ColorRole.Base)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._scroll.setWidget(self.view)
        top = QHBoxLayout()
        top.setContentsMargins(10, 6, 10, 0)
        top.addWidget(self.caption, 1)
        top.addWidget(TaskStrip(self._task))
        top.addWidget(self.open_button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(top)
        column.addWidget(self._scroll, 1)
        column.addWidget(self.advice, 1)
        self.open_button.clicked.connect(self._open)
        self._task.succeeded.connect(self.open_requested)
        self._task.failed.connect(self._report)
        playback.updated.connect(self.refresh)
        playback.cursor_moved.connect(self.refresh)

    def _run(self) -> NetworkRun | None:
        playback = self._playback
        detail = playback.detail or (playback.result.detail if playback.result else None)
        return detail if isinstance(detail, NetworkRun) else None

    def redraw(self) -> None:
        run = self._run()
        self._scroll.setVisible(run is not None)
        self.advice.setVisible(run is None)
        self.open_button.setEnabled(run is not None and run.network.complete)
        if run is None:
            self.caption.clear()
            return
        network, known = run.network, run.levels_at(self._playback.cursor)
        levels = [] if known is None else known.tolist()
        brim = _brim(network, levels)
        self.view.set_network(network)
        self.view.set_levels(levels, brim)
        facts = "The levels before a change are not kept." if known is None else f"A full box is {brim:.4g}."
        self.caption.setText(f"{_extent(network)} {facts}")
        self.open_button.setToolTip(
            "Make level and rate blocks that you can edit and run."
            if network.complete
            else f"Only a network of up to {MAX_LEVELS} levels can be opened."
        )

    def _open(self) -> None:
        run, shown = self._run(), self._playback.result or self._playback.trace
        if run and shown:
            network, netlist, title = run.network, shown.netlist, self._document.diagram.title
            self._task.start(lambda _: network_diagram(network, netlist, title))

    def _report(self, error: Exception) -> None:
        report_error(self, error)


def _extent(network: LevelNetwork) -> str:
    if not network.complete:
        return f"The {len(network.levels)} levels nearest to the start, of {network.states:,}."
    ending = ", cut off where the rest is negligible" if network.truncated else ""
    return f"{network.states:,} levels and {len(network.rates):,} rates{ending}."


def _brim(network: LevelNetwork, levels: list[float]) -> float:
    """A box holds all that there is, or a tenth, a hundredth and so on while every level is below that."""
    total = sum(level.initial for level in network.levels) if network.complete else max(1.0, sum(levels))
    if not total or max(levels, default=0) <= 0:
        return total or 1.0
    return total * 10.0 ** min(0, max(-9, math.ceil(math.log10(max(levels) / total))))
