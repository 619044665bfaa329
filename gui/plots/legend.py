"""The text on a plot: the legend above it, and the box of values beside its cursor. Both paint plain text."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPen
from PySide6.QtWidgets import QApplication

from gui.common.theme import themes

_SWATCH = 20
_GAP = 12
_MAX_ROWS = 3
_MAX_LABEL_WIDTH = 220
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class LegendEntry(NamedTuple):
    """A named colour, or with no colour a remark. ``style`` is "line", "dashed" or "box"."""

    label: str
    colour: str
    style: str = "line"
    value: str = ""


def small_font() -> QFont:
    font = QApplication.font()
    if font.pointSizeF() > 0:
        font.setPointSizeF(font.pointSizeF() * 0.92)
    return font


def veil() -> QColor:
    """Return what goes behind text that stands over curves."""
    colour = QColor(themes.current.paper)
    colour.setAlpha(215)
    return colour


def _paint_swatch(painter: QPainter, entry: LegendEntry, row: QRectF) -> None:
    left, middle = row.left(), row.center().y()
    if not entry.colour:
        return
    if entry.style == "box":
        painter.fillRect(QRectF(left + 4, middle - 5, 11, 10), QColor(entry.colour))
    else:
        style = Qt.PenStyle.DotLine if entry.style == "dashed" else Qt.PenStyle.SolidLine
        painter.setPen(QPen(QColor(entry.colour), 2, style))
        painter.drawLine(QPointF(left + 1, middle), QPointF(left + _SWATCH - 6, middle))


def _shortened(label: str, metrics: QFontMetrics) -> str:
    return metrics.elidedText(label, Qt.TextElideMode.ElideMiddle, _MAX_LABEL_WIDTH)


class Legend(pg.GraphicsWidget):
    """Entries in rows above the plot, where they hide no data."""

    def __init__(self) -> None:
        self._entries: tuple[LegendEntry, ...] = ()
        self._placed: list[tuple[LegendEntry, QRectF]] = []
        self._font = small_font()
        super().__init__()
        self._arrange()

    def set_entries(self, entries: Sequence[LegendEntry]) -> None:
        if tuple(entries) != self._entries:
            self._entries = tuple(entries)
            self._arrange()

    def resizeEvent(self, event: Any) -> None:
        self._arrange()

    def _arrange(self) -> None:
        metrics = QFontMetrics(self._font)
        height, x, row = metrics.height() + 1, 0.0, 0
        self._placed = []
        for number, entry in enumerate(self._entries):
            label = _shortened(entry.label, metrics)
            width = _SWATCH + metrics.horizontalAdvance(label) + _GAP
            if x and x + width - _GAP > self.size().width():
                if row == _MAX_ROWS - 1:
                    more = LegendEntry(f"{len(self._entries) - number + 1} more", "")
                    self._placed[-1] = (more, self._placed[-1][1].adjusted(0, 0, 60, 0))
                    break
                x, row = 0.0, row + 1
            self._placed.append((entry._replace(label=label), QRectF(x, row * height, width, height)))
            x += width
        self.setFixedHeight((row + 1) * height + 7 if self._placed else 6)
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        painter.setFont(self._font)
        for entry, place in self._placed:
            _paint_swatch(painter, entry, place)
            painter.setPen(QColor(themes.current.ink if entry.colour else themes.current.faint))
            painter.drawText(place.adjusted(_SWATCH if entry.colour else 0, 0, 0, 0), _LEFT, entry.label)


def paint_readout(painter: QPainter, area: QRectF, x: float, heading: str, entries: Sequence[LegendEntry]) -> None:
    """Paint a cursor at ``x``, and its values in a box on whichever side has room."""
    theme, font = themes.current, small_font()
    metrics = QFontMetrics(font)
    line = metrics.height()
    fitting = entries[: max(0, int((area.height() - 10) // line) - 1)]
    rows = [entry._replace(label=_shortened(entry.label, metrics)) for entry in fitting]
    widths = [_SWATCH + _GAP + metrics.horizontalAdvance(row.label + row.value) for row in rows]
    box = QRectF(x + 8, area.top() + 2, max([metrics.horizontalAdvance(heading), *widths]) + 12, 0)
    box.setHeight(line * (len(rows) + 1) + 6)
    if box.right() > area.right():
        box.moveLeft(max(0.0, x - 8 - box.width()))
    painter.setPen(QPen(QColor(theme.faint), 1))
    painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))
    painter.setPen(QColor(theme.grid))
    painter.setBrush(veil())
    painter.drawRoundedRect(box, 4, 4)
    painter.setFont(font)
    painter.setPen(QColor(theme.faint))
    place = QRectF(box.left() + 6, box.top() + 3, box.width() - 12, line)
    painter.drawText(place, _LEFT, heading)
    for row in rows:
        place.translate(0, line)
        _paint_swatch(painter, row, place)
        painter.setPen(QColor(theme.ink))
        painter.drawText(place.adjusted(_SWATCH, 0, 0, 0), _LEFT, row.label)
        painter.drawText(place, _RIGHT, row.value)
