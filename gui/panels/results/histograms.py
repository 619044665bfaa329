"""The spread of waits and of times in the system, with the target or the time allowed marked."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from gui.common.theme import themes
from gui.common.widgets import Label
from gui.plots.plot import Plot
from solver.engine.histogram import Subject
from solver.export.histograms import even_bins, limits, subjects
from solver.run.result import Result

_HEIGHT = 150


class _StillPlot(Plot):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # The wheel scrolls the page.


class HistogramView(QWidget):
    """One of several histograms of a kind: those of the ``waits``, or of the times in the system."""

    def __init__(self, waits: bool, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._waits = waits
        self._title = "Wait" if waits else "Time in system"
        self._result: Result | None = None
        self._subjects: list[Subject] = []
        self._picked: Subject | None = None
        self.choice = QComboBox()
        self.choice.setAccessibleName(f"{self._title}: of which parts")
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.choice.setMinimumContentsLength(12)
        self.choice.activated.connect(self._pick)
        self.plot = _StillPlot()
        self.plot.setFixedHeight(_HEIGHT)
        self.plot.plotItem.vb.setMouseEnabled(x=False, y=False)
        self.bars = pg.BarGraphItem(x0=[], width=1, height=[])
        self.plot.addItem(self.bars)
        head = QHBoxLayout()
        head.addWidget(Label("How long parts wait" if waits else "How long parts stay", "heading"), 1)
        head.addWidget(self.choice)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addLayout(head)
        column.addWidget(self.plot)

    def show_result(self, result: Result | None) -> bool:
        """Draw a result, and say whether it has any such histogram."""
        self._result, self._subjects = result, subjects(result, self._waits) if result else []
        self.choice.clear()
        self.choice.addItems([name or "All parts" for _, name in self._subjects])
        if self._picked in self._subjects:
            self.choice.setCurrentIndex(self._subjects.index(self._picked))
        self._draw()
        return bool(self._subjects)

    def _pick(self, place: int) -> None:
        self._picked = self._subjects[place]
        self._draw()

    def _draw(self) -> None:
        if self._result is None or not self._subjects:
            return
        result, theme = self._result, themes.current
        scope, name = subject = self._subjects[self.choice.currentIndex()]
        marks = limits(result, subject)
        width, shares = even_bins(result.histograms[subject], max((at for at, _ in marks), default=0.0))
        products = [product.name for product in result.netlist.products]
        colour = theme.product(products.index(name)) if scope == "products" else theme.faint
        self.bars.setOpts(
            x0=width * np.arange(len(shares)), width=width, height=100 * shares, pen=theme.paper,
            brush=theme.state("blocked") if self._waits else colour,
        )  # fmt: skip
        self.plot.setRange(xRange=(0, width * len(shares)), yRange=(0, 105 * shares.max()), padding=0)
        self.plot.set_marks(marks, at_top=True)
        self.plot.set_labels(f"{self._title} ({result.netlist.time_unit})", "% of parts")
        beyond = [text for at, text in marks if at > width * len(shares)]
        self.plot.set_keys([(f"{text}, far to the right", "") for text in beyond])
