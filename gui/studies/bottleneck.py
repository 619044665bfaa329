"""The Bottleneck panel: how each machine spends its time, where the WIP is, and what an improvement would gain."""

from collections.abc import Callable, Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.theme import themes
from gui.plots.plot import Plot
from gui.studies.fields import percentage
from gui.studies.panel import StudyPanel
from solver.diagram.model import Diagram
from solver.engine.meters import SHARES
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.export.numbers import figure, label
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.study.bottleneck.measured import utilisation
from solver.study.bottleneck.verdict import stores_by_wip
from solver.study.bottleneck.what_if import Option, WhatIf, improved, what_if

_MOST_BARS = 100
_BAR_HEIGHT = 15
_LONGEST_NAME = 22


class BottleneckPanel(StudyPanel):
    key = "bottleneck"
    action = "What if?"
    invitation = (
        "Run the diagram to find its bottleneck. What if? ranks one more machine, or more speed, at each station."
    )
    answer: WhatIf | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.bars = ShareBars()
        self.stores = Table("The stores will be ranked by their WIP.")
        self.options = Table("Press What if? to rank the improvements.")
        self.apply_button = QPushButton("Apply the chosen change")
        self.apply_button.setToolTip(
            "Make the change and run it, with the last run kept on the plots. Undo takes it back."
        )
        scroll = QScrollArea()
        scroll.setWidget(self.bars)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.lay_out_in_a_row(self.apply_button)
        for view in (scroll, self.stores, self.options):
            self.views.addWidget(view)
        self.views.setSizes([260, 180, 430])
        self._drawn: Result | None = None
        self.apply_button.clicked.connect(self.apply)
        self.stores.row_clicked.connect(self._reveal_store)
        self.options.row_clicked.connect(self._reveal_station)
        playback.updated.connect(self._follow_run)

    @property
    def result(self) -> Result | None:
        """The run that the bars and the stores are about: the study's own while it holds, or else the one on show."""
        if self.answer is not None and (self.is_current or self.playback.result is None):
            return self.answer.base
        return self.playback.result

    def job(self, diagram: Diagram, netlist: Netlist) -> Callable[[Progress], object]:
        return lambda progress: what_if(diagram, progress=progress)

    def idle_summary(self) -> tuple[str, Sequence[Note]]:
        result = self.result
        if result is None or not result.evidence:
            return self.invitation, ()
        ranked = stores_by_wip(result)
        fullest = f" Most WIP is in {ranked[0][0]}." if len(ranked) > 1 and ranked[0][1] > 0 else ""
        return result.evidence + fullest, ()

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        return self.idle_summary()[0], self.answer.notes

    def show_answer(self) -> None:
        if self.answer is None:
            self.options.set_rows([], [])
        else:
            throughput = self.answer.base.system["throughput"]
            rows = [_row(option, throughput) for option in self.answer.options]
            self.options.set_rows(["Station", "Change", "Throughput", "WIP"], rows)
            self.options.selectRow(0)
        self._draw_result()

    def follow_question(self) -> None:
        self.apply_button.setEnabled(self.is_current and self.options.current_row() is not None)

    def apply(self) -> None:
        if self.answer is None or not self.is_current or (row := self.options.current_row()) is None:
            return
        option, self.answer = self.answer.options[row], None  # The other gains no longer hold.
        self.show_answer()
        diagram = improved(self.document.diagram, option.path, option.change)
        self.apply_and_run(f"{option.change.value} at {option.station}", diagram)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow_run()

    def _follow_run(self) -> None:
        if self.isVisible() and self.result is not self._drawn:
            if self.answer is not None and self.result is not self.answer.base:
                self.answer = None
            self.show_answer()
            self.show_verdict()

    def _draw_result(self) -> None:
        result = self._drawn = self.result
        self.bars.show_result(result)
        ranked = stores_by_wip(result) if result else []
        rows = [(name, Cell(figure(level), level)) for name, level in ranked]
        self.stores.set_rows(["Store", "Mean WIP"] if rows else [], rows)

    def _reveal_store(self, row: int) -> None:
        if (result := self._drawn) is not None:
            self.document.reveal(result.netlist.stores[result.netlist.store_index[stores_by_wip(result)[row][0]]].path)

    def _reveal_station(self, row: int) -> None:
        if self.answer is not None:
            self.document.reveal(self.answer.options[row].path)
        self.follow_question()


class ShareBars(Plot):
    """A stacked bar for each machine, in the order drawn. ``shares`` holds the percentages, a row for each name."""

    def __init__(self) -> None:
        super().__init__("Share of the time (%)")
        self.names: list[str] = []
        self.shares = np.zeros((0, len(SHARES)))
        self._stacks: list[pg.BarGraphItem] = []
        self.plotItem.invertY()
        self.plotItem.showGrid(x=True, y=False)
        self.plotItem.vb.setMouseEnabled(x=False, y=False)

    def show_result(self, result: Result | None) -> None:
        blocks = {name: figures for name, figures in result.blocks.items() if "busy" in figures} if result else {}
        bottleneck = result.bottleneck if result else None
        busiest = set(sorted(blocks, key=lambda name: (name != bottleneck, -utilisation(blocks[name])))[:_MOST_BARS])
        self.names = [name for name in blocks if name in busiest]
        self.shares = 100 * np.array([[blocks[name][key] for key in SHARES] for name in self.names]).reshape(
            -1, len(SHARES)
        )
        while self._stacks:
            self.removeItem(self._stacks.pop())
        rows, ends = np.arange(len(self.names)), self.shares.cumsum(axis=1)
        used = [(column, key) for column, key in enumerate(SHARES) if self.shares[:, column].max(initial=0) > 0.01]
        for column, key in used:
            widths, colour = self.shares[:, column], themes.current.state(key)
            bar = pg.BarGraphItem(
                x1=ends[:, column], width=widths, y=rows, height=0.72, brush=colour, pen=pg.mkPen(None)
            )
            self._stacks.append(bar)
            self.addItem(bar)
        self.set_keys([(label(key), themes.current.state(key)) for _, key in used])
        ticks = [(row, ("▶ " if name == bottleneck else "") + _short(name)) for row, name in enumerate(self.names)]
        self.plotItem.getAxis("left").setTicks([ticks])
        self.set_labels("Share of the time (%)" + f", the {_MOST_BARS} busiest" * (len(blocks) > _MOST_BARS), "")
        self.set_message("" if blocks else "Each machine's time will be shown here.")
        self.setMinimumHeight(max(90, 62 + _BAR_HEIGHT * len(self.names)))
        self.fit()

    def fit(self) -> None:
        self.plotItem.setRange(xRange=(0, 104), yRange=(-0.6, max(len(self.names), 1) - 0.4), padding=0)


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else "…" + name[1 - _LONGEST_NAME :]


def _row(option: Option, throughput: float) -> list[Cell | str]:
    gain, width, _ = option.gain
    text = percentage(gain, width, throughput) if throughput else figure(gain, width)
    wip = ("+" if option.wip.mean >= 0.005 else "") + figure(round(option.wip.mean, 2))
    return [
        option.station,
        option.change.value,
        Cell(text, gain, tip=f"The throughput changes by {figure(gain, width)}."),
        Cell(wip, option.wip.mean, tip=f"The mean WIP changes by {figure(option.wip.mean, option.wip.half_width)}."),
    ]
