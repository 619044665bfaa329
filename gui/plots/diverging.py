"""Named rows of bars that go left or right from a base value, as in a tornado chart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetrics, QResizeEvent

from gui.common.theme import themes
from gui.plots.legend import small_font
from gui.plots.plot import Plot

_THICKNESS = 0.66
_FRAME_HEIGHT = 68  # The legend and the lower axis.
_FEWEST_ROWS = 3  # So that one bar does not fill the plot.


class Span(NamedTuple):
    """A bar from the base to ``base + change``. ``colour`` is an index into the theme's series."""

    change: float
    half_width: float | None
    colour: int


class Row(NamedTuple):
    name: str
    spans: Sequence[Span]


class DivergingBars(Plot):
    """It is at least as tall as its rows need, so give it an area that scrolls."""

    rows: Sequence[Row] = ()

    def __init__(self) -> None:
        super().__init__()
        self._base = 0.0
        self._legend_colours: Sequence[tuple[str, int]] = ()
        self._items: list[pg.GraphicsObject] = []
        self.plotItem.showGrid(x=True, y=False)
        self.plotItem.vb.invertY(True)
        self.plotItem.vb.setMouseEnabled(x=False, y=False)
        self.plotItem.getAxis("left").setStyle(tickLength=0)
        themes.changed.connect(self._draw)

    def set_rows(self, rows: Sequence[Row], base: float = 0.0, legend: Sequence[tuple[str, int]] = ()) -> None:
        self.rows, self._base, self._legend_colours = rows, base, legend
        self.setMinimumHeight(_FRAME_HEIGHT + len(rows) * (QFontMetrics(small_font()).height() + 3))
        self._draw()

    def fit(self) -> None:
        self.plotItem.enableAutoRange(x=True)
        spare = max(0, _FEWEST_ROWS - len(self.rows)) / 2
        self.plotItem.setYRange(-0.5 - spare, len(self.rows) - 0.5 + spare, padding=0)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.rows:
            self._name_rows()

    def _name_rows(self) -> None:
        metrics, axis = QFontMetrics(small_font()), self.plotItem.getAxis("left")
        names = [metrics.elidedText(row.name, Qt.TextElideMode.ElideMiddle, self.width() * 2 // 5) for row in self.rows]
        axis.setTicks([list(enumerate(names))])
        axis.setWidth(max(map(metrics.horizontalAdvance, names), default=0) + 12)

    def _draw(self) -> None:
        theme, base = themes.current, self._base
        while self._items:
            self.removeItem(self._items.pop())
        # The longer bar goes first, so that it cannot hide a shorter one on the same side.
        placed = [(place, span) for place, row in enumerate(self.rows) for span in row.spans]
        placed.sort(key=lambda pair: -abs(pair[1].change))
        if placed:
            ys, ends = np.array([(place, base + span.change) for place, span in placed]).T
            brushes = [theme.series[span.colour] for _, span in placed]
            lefts, rights = np.minimum(base, ends), np.maximum(base, ends)
            self._items.append(
                pg.BarGraphItem(x0=lefts, x1=rights, y=ys, height=_THICKNESS, brushes=brushes, pen=pg.mkPen(None))
            )
            self._items.append(pg.InfiniteLine(base, pen=theme.faint))
            widths = np.array([2 * (span.half_width or 0.0) for _, span in placed])
            if (unsure := widths > 0).any():
                whiskers = {"x": ends[unsure], "y": ys[unsure], "width": widths[unsure]}
                self._items.append(pg.ErrorBarItem(**whiskers, beam=_THICKNESS / 3, pen=theme.ink))
        for item in self._items:
            self.addItem(item)
        self.set_keys([(label, theme.series[colour]) for label, colour in self._legend_colours])
        self._name_rows()
        self.fit()
