"""A plot that can also show a figure over two swept values, as coloured cells."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor, QMouseEvent

from gui.common.widgets import tooltip
from gui.plots.plot import Plot
from solver.engine.meters import Floats
from solver.export.numbers import figure

_KEYS = 3


class HeatMap(Plot):
    """``cells`` has a row for each x and a column for each y, or is None while the plot shows curves."""

    def __init__(self) -> None:
        super().__init__()
        self.cells: Floats | None = None
        self._axes: tuple[Floats, Floats] = (np.zeros(0), np.zeros(0))
        self._mesh: pg.BarGraphItem | None = None

    def clear_cells(self) -> None:
        if self._mesh is not None:
            self.removeItem(self._mesh)
        self.cells = self._mesh = None
        self.set_keys([])
        self.setToolTip("")

    def set_cells(self, xs: Sequence[float], ys: Sequence[float], cells: Floats, name: str) -> None:
        """Both axes must rise. A cell that is NaN is left empty."""
        self.clear_cells()
        self.cells, self._axes = cells, (np.array(xs, float), np.array(ys, float))
        across, up = np.nonzero(np.isfinite(cells))
        if not len(across):
            return
        values, colours = cells[across, up], pg.colormap.get("viridis")
        low, high = values.min(), values.max()
        x_edges, y_edges = map(_edges, self._axes)
        self._mesh = pg.BarGraphItem(
            x0=x_edges[across],
            x1=x_edges[across + 1],
            y0=y_edges[up],
            y1=y_edges[up + 1],
            brushes=[QColor(*colour) for colour in colours.map((values - low) / (high - low or 1.0)).tolist()],
            pen=pg.mkPen(None),
        )
        self.addItem(self._mesh)
        shares = np.linspace(0, 1, _KEYS if high > low else 1)
        texts = [f"{low + share * (high - low):.3g}" for share in shares]
        texts[-1] += f"  {name}"
        self.set_keys([(text, colours[share].name()) for text, share in zip(texts, shares, strict=True)])

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self.cells is not None:
            point = self.plotItem.vb.mapSceneToView(self.mapToScene(event.position().toPoint()))
            (xs, ys), x, y = self._axes, point.x(), point.y()
            across, up = np.abs(xs - x).argmin(), np.abs(ys - y).argmin()
            value = figure(self.cells[across, up]) if np.isfinite(self.cells[across, up]) else "no answer"
            self.setToolTip(tooltip(f"{self.x_label} = {xs[across]:g}, {self.y_label} = {ys[up]:g}: {value}"))


def _edges(centres: Floats) -> Floats:
    between = [(before + after) / 2 for before, after in pairwise(centres)] or [centres[0] + 0.5]
    last = [2 * centres[-1] - between[-1]] if len(centres) > 1 else []
    return np.array([2 * centres[0] - between[0], *between, *last])
