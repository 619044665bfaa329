"""A coloured strip for each machine's modes, above a plot and on its time axis."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPainter

from gui.common.theme import themes
from gui.plots.legend import small_font
from palette.values.modes import Mode
from solver.engine.meters import Floats

_HEIGHT = 10
_STOPPED = ("#d55e00", "#882255", "#8c939d", "#cc79a7")  # Warm and dull colours for a machine that stands.
_USUAL = "#8fd6bd"  # The mode in which a machine starts.
_WORKING = ("#f0e442", "#56b4e9", "#0072b2")


class Strip(NamedTuple):
    name: str
    modes: tuple[Mode, ...]
    times: Floats
    indices: Floats  # Into ``modes``, at each of ``times``.

    def mode_at(self, time: float) -> Mode:
        return self.modes[int(self.indices[max(0, int(np.searchsorted(self.times, time, side="right")) - 1)])]


class ModeStrips(pg.GraphicsWidget):
    def __init__(self, view: pg.ViewBox) -> None:
        super().__init__()
        self.strips: tuple[Strip, ...] = ()
        self.colours: dict[str, str] = {}  # By the mode's name, which means the same on every machine.
        self._view = view
        self._font = small_font()
        self._font.setPixelSize(_HEIGHT - 1)
        self._font.setWeight(QFont.Weight.Normal)
        self.setFixedHeight(0)

    def set_strips(self, strips: Sequence[Strip]) -> None:
        if not strips and not self.strips:
            return
        self.strips = tuple(strips)
        stopped, working = cycle(_STOPPED), cycle(_WORKING)
        speeds = {mode.name: mode.speed for strip in strips for mode in strip.modes}
        usual = {strip.modes[0].name for strip in strips if strip.modes[0].speed}
        self.colours = {
            name: _USUAL if name in usual else next(working if speed else stopped) for name, speed in speeds.items()
        }
        self.setFixedHeight(len(strips) * _HEIGHT + 2 * bool(strips))
        self.update()

    def boundingRect(self) -> QRectF:
        """The names stand to the left, over the axis."""
        return QRectF(-self.pos().x(), 0, self.pos().x() + self.size().width(), self.size().height())

    def paint(self, painter: QPainter, *_: Any) -> None:
        width, margin = int(self.size().width()), self.pos().x()
        start, end = self._view.viewRange()[0]
        times = np.linspace(start, end, max(width, 1))
        painter.setFont(self._font)
        painter.setPen(QColor(themes.current.ink))
        for row, strip in enumerate(self.strips):
            colours = np.array([QColor(self.colours[mode.name]).rgba() for mode in strip.modes], np.uint32)
            pixels = colours[strip.indices.astype(int)[np.searchsorted(strip.times, times, side="right") - 1]]
            pixels[(times < strip.times[0]) | (times > strip.times[-1])] = 0
            image = QImage(pixels.tobytes(), len(pixels), 1, QImage.Format.Format_ARGB32)
            painter.drawImage(QRectF(0, row * _HEIGHT, width, _HEIGHT - 2), image)
            name = painter.fontMetrics().elidedText(
                strip.name.split("/")[-1], Qt.TextElideMode.ElideRight, int(margin) - 5
            )
            place = QRectF(-margin, row * _HEIGHT - 1, margin - 4, _HEIGHT)
            painter.drawText(place, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter, name)
