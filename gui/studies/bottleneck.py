"""The Bottleneck panel: how each machine spends its time, where the WIP is, and what an improvement would gain."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QPushButton, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.table import Cell, Table
from gui.common.widgets import Label
from gui.plots.bars import Bars
from gui.studies.load_bars import MARK, MOST_STATIONS, load_bars
from gui.studies.panel import Job, StudyPanel
from gui.studies.views import scrolled
from solver.diagram.model import Diagram
from solver.engine.notes import Note
from solver.export.numbers import figure
from solver.netlist.primitives import Netlist
from solver.run import digits
from solver.run.result import Result
from solver.study.bottleneck.improvements import improved
from solver.study.bottleneck.options import Option, WhatIf
from solver.study.bottleneck.verdict import stores_by_wip
from solver.study.bottleneck.what_if import what_if
from solver.study.statistics.intervals import Estimate

_HEADINGS = {"throughput": "Throughput", "wip": "WIP", "cycle_time": "Time in system", "makespan": "Makespan"}
_COLUMNS = {
    "throughput": ("throughput", "wip"),
    "wip": ("wip", "cycle_time"),
    "makespan": ("makespan", "wip"),
}


class BottleneckPanel(StudyPanel):
    key = "bottleneck"
    action = "What if?"
    invitation = (
        "Run the diagram to find its bottleneck. What if? ranks more machines, speed or operators, and shorter set-ups."
    )
    answer: WhatIf | None

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(document, playback, parent)
        self.bars, self._caption = Bars(), Label(tone="faint")
        self.stores = Table("The stores will be ranked by their WIP.")
        self.options = Table("Press What if? to rank the improvements.")
        self.apply_button = QPushButton("Apply the chosen change")
        self.apply_button.setToolTip(
            "Make the change and run it, with the last run kept on the plots. Undo takes it back."
        )
        scroll = scrolled(page := QWidget())
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 8, 0)
        column.setSpacing(2)
        column.addWidget(self._caption)
        column.addWidget(self.bars)
        column.addStretch(1)
        self.lay_out_in_a_row(self.apply_button)
        for view in (scroll, self.stores, self.options):
            self.views.addWidget(view)
        self.views.setSizes([225, 150, 405])
        self._drawn: Result | None = None
        self.apply_button.clicked.connect(self.apply)
        self.bars.activated.connect(self._reveal_block)
        self.stores.row_clicked.connect(self._reveal_store)
        self.options.row_clicked.connect(self._reveal_station)
        playback.updated.connect(self._follow_run)

    @property
    def result(self) -> Result | None:
        """The run that the bars and the stores are about: the study's own while it holds, or else the one on show."""
        if self.answer is not None and (self.is_current or self.playback.result is None):
            return self.answer.base
        return self.playback.result

    def job(self, diagram: Diagram, netlist: Netlist) -> Job:
        return partial(what_if, diagram)

    def idle_summary(self) -> tuple[str, Sequence[Note]]:
        result = self.result
        if result is None or not result.evidence:
            return self.invitation, ()
        ranked = stores_by_wip(result)
        fullest = f" Most WIP is in {ranked[0][0]}." if len(ranked) > 1 and ranked[0][1] > 0 else ""
        return result.evidence + fullest, ()

    def summary(self) -> tuple[str, Sequence[Note]]:
        assert self.answer is not None
        by_wip = " The changes are ranked by WIP." if self.answer.ranked_by == "wip" else ""
        return self.idle_summary()[0] + by_wip, self.answer.notes

    def show_answer(self) -> None:
        if self.answer is None:
            self.options.set_rows([], [])
        else:
            keys = _COLUMNS[self.answer.ranked_by]
            rows = [_row(option, keys, self.answer.base) for option in self.answer.options]
            self.options.set_rows(["Block", "Change", *(_HEADINGS[key] for key in keys)], rows)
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
        self.bars.set_bars(load_bars(result) if result else [])
        some = f", at the {MOST_STATIONS} busiest" if result and len(result.netlist.stations) > MOST_STATIONS else ""
        self._caption.setText(
            f"Where the time goes{some}" if self.bars.bars else "Each machine's time will be shown here."
        )
        ranked = stores_by_wip(result) if result else []
        rows = [(name, Cell(figure(level), level)) for name, level in ranked]
        self.stores.set_rows(["Store", "Mean WIP"] if rows else [], rows)

    def _reveal_block(self, name: str) -> None:
        blocks = (*self._drawn.netlist.movers, *self._drawn.netlist.pools) if self._drawn else ()
        if block := next((block for block in blocks if name in (block.name, MARK + block.name)), None):
            self.document.reveal(block.path)

    def _reveal_store(self, row: int) -> None:
        if (result := self._drawn) is not None:
            paths = {each.name: each.path for each in result.netlist.stores}
            paths |= {each.name: each.path for each in result.netlist.carriers}
            self.document.reveal(paths[stores_by_wip(result)[row][0]])

    def _reveal_station(self, row: int) -> None:
        if self.answer is not None:
            self.document.reveal(self.answer.options[row].path)
        self.follow_question()


def _row(option: Option, keys: Sequence[str], base: Result) -> list[Cell | str]:
    rises = {"throughput": option.gain, "wip": option.wip, "cycle_time": option.cycle_time, "makespan": option.makespan}
    return [option.station, option.change.value, *(_cell(rises[key], key, base) for key in keys)]


def _cell(rise: Estimate | None, key: str, base: Result) -> Cell | str:
    """Write a change as a share of the figure as it stands, with the change itself in the tip."""
    if rise is None:
        return ""
    unit, whole = base.netlist.time_unit, base.system.get(key)
    if key == "throughput":
        amount = digits.rate(rise.mean, unit, rise.half_width)
    else:
        amount = f"{digits.figure(rise.mean, rise.half_width)} {'parts' if key == 'wip' else unit}"
    if not whole:
        return Cell(amount, rise.mean)
    share, width = 100 * rise.mean / whole, 100 * (rise.half_width or 0.0) / whole
    text = digits.figure(share, width) if width >= 0.005 else f"{round(share, 1) + 0.0:.1f}"
    sign = "+" if share > 0 and text.split()[0].strip("0.") else ""
    return Cell(f"{sign}{text}%", rise.mean, tip=f"{_HEADINGS[key]} changes by {amount}.")
