"""The pictures with which the Results tab opens, side by side as far as there is room."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QVBoxLayout, QWidget

from gui.common.widgets import Label
from gui.panels.results.histograms import HistogramView
from gui.plots.bars import Bars
from solver.export.time_shares import MOST_BARS, machine_bars, part_bars
from solver.run.result import Result

_LEAST_WIDTH = 330


class Pictures(QWidget):
    block_activated = Signal(str)

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.machines, self.parts = Bars(), Bars()
        self.waits, self.stays = HistogramView(waits=True), HistogramView(waits=False)
        self._headings = Label(tone="heading"), Label(tone="heading")
        self._views = [*map(_headed, self._headings, (self.machines, self.parts)), self.waits, self.stays]
        self._shown: list[QWidget] = []
        self._layout: object = None
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 4, 0, 4)
        self._grid.setHorizontalSpacing(28)
        self._grid.setVerticalSpacing(10)
        for view in self._views:
            view.setParent(self)
            view.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        for bars in (self.machines, self.parts):
            bars.activated.connect(self.block_activated)

    def show_result(self, result: Result | None) -> None:
        self.machines.set_bars(machine_bars(result) if result else [])
        self.parts.set_bars(part_bars(result) if result else [])
        if result is not None:
            runs = ", in one run" if result.one_run else ""
            count = len(result.netlist.stations)
            some = f" (the {MOST_BARS} least idle of {count:,})" if count > MOST_BARS else ""
            self._headings[0].setText(f"Where each machine's time goes{runs}{some}")
            self._headings[1].setText(f"Where a part's time goes{runs}")
        filled = (self.machines.bars, self.parts.bars, self.waits.show_result(result), self.stays.show_result(result))
        self._shown = [view for view, has_any in zip(self._views, filled, strict=True) if has_any]
        self.setVisible(bool(self._shown))
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        columns = 2 if self.width() >= 2 * _LEAST_WIDTH else 1
        if (columns, self._shown) == self._layout:
            return
        self._layout = columns, self._shown
        for view in self._views:
            self._grid.removeWidget(view)
            view.setVisible(view in self._shown)
        for place, view in enumerate(self._shown):
            self._grid.addWidget(view, *divmod(place, columns), Qt.AlignmentFlag.AlignTop)
        self._grid.setColumnStretch(0, 1)
        self._grid.setColumnStretch(1, columns - 1)


def _headed(heading: Label, bars: Bars) -> QWidget:
    view = QWidget()
    column = QVBoxLayout(view)
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(2)
    column.addWidget(heading)
    column.addWidget(bars)
    return view
