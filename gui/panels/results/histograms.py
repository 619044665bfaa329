"""The spread of waits and of times in the system, with the target or the time allowed marked."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from gui.common.theme import themes
from gui.common.widgets import Label
from gui.plots.plot import Plot
from solver.engine.histogram import Histogram, Subject
from solver.engine.meters import Floats
from solver.export.numbers import figure
from solver.run.result import Result

_BARS = 30
_SHOWN = 0.99
_MOST_MARKS = 3
_HEIGHT = 150


def even_bins(histogram: Histogram, reach: float = 0.0) -> tuple[float, Floats]:
    """Return a round width, and the share of the times in each bin from 0. The longest 1% may lie beyond the last.

    The bins go as far as ``reach`` too, unless that would squeeze the times into a few of them.
    """
    times, shares = histogram.sums / histogram.counts, histogram.counts / histogram.counts.sum()
    longest = float(times[min(shares.cumsum().searchsorted(_SHOWN), len(times) - 1)])
    end = max(longest, reach if reach < 4 * longest else 0.0) or 1.0
    decade = 10.0 ** math.floor(math.log10(end / _BARS))
    width = next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade * _BARS >= end)
    places = np.floor(times / width + 1e-6)  # A time on an edge, but for rounding, belongs to the bin that it begins.
    count = int(end / width + 1e-6) + 2
    inside = places < count
    return width, np.bincount(places[inside].astype(int), shares[inside], count).astype(float)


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


def subjects(result: Result, waits: bool) -> list[Subject]:
    """List what has a histogram. Queues with a target come first, and then those where most time is spent waiting."""
    timed = {subject: each for subject, each in result.histograms.items() if each.sums.sum() > 0}
    if not waits:
        wanted = [("system", ""), *(("products", name) for name in result.products if len(result.products) > 1)]
        return [subject for subject in wanted if subject in timed]
    queues = [subject for subject in timed if subject[0] == "blocks" and subject[1] in result.blocks]
    return sorted(queues, key=lambda subject: (not limits(result, subject), -timed[subject].sums.sum()))


def limits(result: Result, subject: Subject) -> list[tuple[float, str]]:
    """Return a queue's target, or the time allowed for the products that a histogram covers."""
    netlist, (scope, name) = result.netlist, subject
    if scope == "blocks":
        target = netlist.stores[netlist.store_index[name]].target if name in netlist.store_index else None
        return [] if target is None else [(target, f"Target {figure(target)}")]
    products = [product for product in netlist.products if scope == "system" or product.name == name]
    dues = {product.due for product in products}
    if len(dues) == 1:
        return [(due, f"Due {figure(due)}") for due in dues if due < math.inf]
    marks = [(each.due, f"{each.name} due {figure(each.due)}") for each in products if each.due < math.inf]
    return marks if len(marks) <= _MOST_MARKS else []
