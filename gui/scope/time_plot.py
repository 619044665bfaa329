"""One of the scope's plots: curves over a run's time, with its warm-up, its modes and a cursor to drag."""

import math
from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from gui.common.theme import themes
from gui.plots.legend import LegendEntry, small_font
from gui.plots.plot import Curve, Plot
from gui.scope.mode_strips import ModeStrips, Strip

_AXIS_WIDTH = 60  # The same for all, so that plots above each other line up.
_KEY_STEPS = 100


class TimePlot(Plot):
    scrubbed = Signal(object)  # The time to replay, or None to go back to the end.
    zoomed = Signal(object)  # The (start, end) of the time axis, or None for the whole run.

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent=parent)
        self.until, self.warmup = 1.0, 0.0
        self._heights: tuple[float, float] | None = None
        self.mode_strips = ModeStrips(self.plotItem.vb)
        self.plotItem.layout.removeItem(self.plotItem.getAxis("top"))
        self.plotItem.layout.addItem(self.mode_strips, 1, 1)
        self.plotItem.getAxis("left").setWidth(_AXIS_WIDTH)
        self.plotItem.disableAutoRange()
        self.setCacheMode(self.CacheModeFlag.CacheNone)  # The background has the warm-up, which moves with a zoom.
        self.plotItem.vb.sigRangeChangedManually.connect(self._report_zoom)

    def draw(self, curves: Sequence[Curve], strips: Sequence[Strip], remark: str = "") -> None:
        self.set_curves(curves)
        self.mode_strips.set_strips(strips)
        self.set_keys([*self.mode_strips.colours.items(), *([(remark, "")] if remark else [])])
        values = np.concatenate([[0.0], *(np.asarray(curve.y) for curve in curves)])
        values = values[np.isfinite(values)]
        low, high = -_round_up(-values.min()), _round_up(values.max())
        if (low, high) != self._heights:
            self._heights = (low, high)
            self.plotItem.vb.setYRange(low, high if high > low else 1.0, padding=0.04)

    def show_times(self, until: float, warmup: float, zoom: tuple[float, float] | None) -> None:
        if until != self.until:
            self.plotItem.vb.setLimits(xMin=0, xMax=until)
        self.until, self.warmup = until, warmup
        if (span := zoom or (0, until)) != tuple(self.plotItem.vb.viewRange()[0]):
            self.plotItem.vb.setXRange(*span, padding=0)
        self.plotItem.vb.prepareForPaint()  # Left until the paint itself, a new range would ask for a second one.
        self.scene().update()

    def fit(self) -> None:
        self.zoomed.emit(None)

    def readout(self, x: float) -> list[LegendEntry]:
        modes = [(strip, strip.mode_at(x)) for strip in self.mode_strips.strips if x <= strip.times[-1]]
        colours = self.mode_strips.colours
        return super().readout(x) + [
            LegendEntry(strip.name, colours[mode.name], "box", mode.name) for strip, mode in modes
        ]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if _scrubs(event):
            self.scrubbed.emit(self.x_at(event.position()))
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if _scrubs(event):
            self.scrubbed.emit(self.x_at(event.position()))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        super().mouseDoubleClickEvent(event)
        self.scrubbed.emit(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        start, end = self.plotItem.vb.viewRange()[0]
        now, step = end if self.cursor_x is None else self.cursor_x, (end - start) / _KEY_STEPS
        key = Qt.Key
        times: dict[int, float | None] = {
            key.Key_Left: now - step, key.Key_Right: now + step, key.Key_Home: start,
            key.Key_End: None, key.Key_Escape: None,
        }  # fmt: skip
        if event.key() in times:
            self.scrubbed.emit(times[event.key()])
        else:
            event.ignore()

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        super().drawBackground(painter, exposed)
        area = self.plotItem.vb.sceneBoundingRect()
        area.setRight(min(area.right(), self.pixel_of(self.warmup)))
        if self.warmup and area.width() > 0:
            shade = QColor(themes.current.faint)
            shade.setAlpha(36)
            painter.fillRect(area, shade)
            painter.setFont(small_font())
            painter.setPen(QColor(themes.current.faint))
            if painter.fontMetrics().horizontalAdvance("warm-up") + 4 < area.width():
                painter.drawText(area, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop, "warm-up")

    def _report_zoom(self) -> None:
        self.zoomed.emit(tuple(self.plotItem.vb.viewRange()[0]))


def _scrubs(event: QMouseEvent) -> bool:
    """A plain drag moves the cursor. With Shift, or the middle button, it pans."""
    return event.buttons() == Qt.MouseButton.LeftButton and not event.modifiers()


def _round_up(value: float) -> float:
    """Return a round number at or above the value, so that an axis stands still while a curve grows."""
    if value <= 1e-12:
        return 0.0
    decade = 10 ** math.floor(math.log10(value))
    return float(
        next(step * decade for step in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10) if step * decade >= value * 0.999)
    )
