"""How each activity is painted. Colour tells the product, so shape and pattern tell the activity.

Work is a full bar, a set-up or a breakdown is hatched, and a wait is a thin bar.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter

from gui.common.style import mix
from gui.common.theme import Theme
from solver.devs.report.timeline import NO_PRODUCT, Activity

_Pattern = Qt.BrushStyle
_FADE = 0.8
_LEAST_PATTERNED = 4  # Pixels.
_TILE = 64


class Look(NamedTuple):
    """``tone`` names a colour of the theme, or is None for the product's. ``strength`` is that of the fill."""

    words: str
    tone: str | None
    strength: float = 1.0
    pattern: Qt.BrushStyle | None = None
    thin: bool = False


LOOKS = {
    Activity.SETUP: Look("Set-up", None, 0.15, _Pattern.BDiagPattern),
    Activity.LOAD: Look("Load", None, 0.5),
    Activity.RUN: Look("Run", None),
    Activity.UNLOAD: Look("Unload", None, 0.5),
    Activity.REPAIR: Look("Repair", "error", 0.5, _Pattern.DiagCrossPattern),
    Activity.DOWN: Look("Down", "error", 0.1, _Pattern.DiagCrossPattern),
    Activity.BLOCKED: Look("Blocked", "ink", 0.85, thin=True),
    Activity.UNSTAFFED: Look("Waiting for an operator", "ink", 0.0, _Pattern.Dense5Pattern, thin=True),
    Activity.OFF: Look("Off", "faint", 0.2),
}


class Paint(NamedTuple):
    """``blend`` is the one colour that stands for it where a bar is too narrow for a pattern."""

    brush: QBrush
    blend: QColor
    thin: bool
    is_plain: bool

    def bars(self, painter: QPainter, band: QRectF, stretches: Iterable[tuple[float, float]]) -> None:
        """Paint bars in a band, each given by its left edge and its width."""
        inset = round(band.height() / 3) * self.thin
        top, height = band.top() + inset, band.height() - 2 * inset
        for left, width in stretches:
            painter.fillRect(QRectF(left, top, width, height), self.brush if width >= _LEAST_PATTERNED else self.blend)


@lru_cache(maxsize=4096)
def paint_for(activity: int, product: int, theme: Theme, faded: bool = False) -> Paint:
    """With no product, work is grey."""
    look = LOOKS[Activity(activity)]
    own = theme.faint if product == NO_PRODUCT else theme.product(product)
    colour = mix(getattr(theme, look.tone) if look.tone else own, theme.paper, _FADE * faded)
    fill = QColor(mix(theme.paper, colour, look.strength))
    if look.pattern is None:
        return Paint(QBrush(fill), fill, look.thin, not look.thin)
    tile = QImage(_TILE, _TILE, QImage.Format.Format_RGB32)  # An opaque tile is many times quicker than a pattern.
    tile.fill(fill)
    with QPainter(tile) as painter:
        painter.fillRect(tile.rect(), QBrush(QColor(colour), look.pattern))
    return Paint(QBrush(tile), QColor(mix(fill.name(), colour, 0.3)), look.thin, False)
