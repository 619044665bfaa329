"""Sentences painted over the canvas, in the view's own pixels. They are always plain text."""

from PySide6.QtCore import QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from gui.canvas.painting.shapes import Artist, pen
from gui.common.style import mix
from gui.common.theme import Theme
from palette.catalog import BLOCK_TYPES

_WRAPPED = Qt.TextFlag.TextWordWrap
_MARGINS = QMarginsF(18, 10, 18, 10)
_MOST_LETTERS = 600
_HINT_LINE = ("source", "capacitor", "transistor", "ground")
_HINT = (
    "Drag a current source, a station and a ground from the palette. Join them from port to port, and press Run.\n"
    "Or just type a block's name, paste a table of stations, or open an example."
)


def paint_callout(
    painter: QPainter, frame: QRectF, words: str, colour: str, theme: Theme, beside: QPointF | None = None
) -> None:
    """Paint a sentence in a box: below a pixel, or at the foot of the frame."""
    room = frame.marginsRemoved(_MARGINS)
    text = _wrapped(words, painter.font(), room.width() if beside is None else min(340.0, room.width()))
    if beside is None:
        text.moveTo(room.center().x() - text.width() / 2, room.bottom() - text.height())
    else:
        below = beside.y() + 66
        top = below if below + text.height() <= room.bottom() else beside.y() - 56 - text.height()
        text.moveTo(
            max(room.left(), min(beside.x() - text.width() / 2, room.right() - text.width())), max(room.top(), top)
        )
    painter.setPen(pen(colour, 1))
    painter.setBrush(QColor(mix(theme.paper, colour, 0.08)))
    painter.drawRoundedRect(QRectF(text.toRect()).adjusted(-9.5, -4.5, 9.5, 4.5), 6, 6)
    painter.setPen(QColor(theme.ink))
    painter.drawText(text.adjusted(0, 0, 0.5, 0), _WRAPPED, words[:_MOST_LETTERS])


def foot_height(words: str, font: QFont, frame: QRectF) -> float:
    """Return how much of a frame a sentence at its foot takes up, with a gap above it."""
    return _wrapped(words, font, frame.marginsRemoved(_MARGINS).width()).height() + 3 * _MARGINS.bottom()


def _wrapped(words: str, font: QFont, width: float) -> QRectF:
    return QFontMetricsF(font).boundingRect(QRectF(0, 0, width, 1000), _WRAPPED, words[:_MOST_LETTERS])


def paint_empty_hint(painter: QPainter, frame: QRectF, theme: Theme) -> None:
    """Show the ghost of a first line, and say how to draw it."""
    middle = frame.center()
    painter.save()
    painter.setOpacity(0.4)
    painter.translate(middle.x() - 90, middle.y() - 62)
    for key in _HINT_LINE:
        Artist(painter, theme).symbol(BLOCK_TYPES[key].symbol)
        painter.translate(60, 0)
    painter.restore()
    painter.save()
    centred = Qt.AlignmentFlag.AlignHCenter | _WRAPPED
    painter.setPen(QColor(theme.faint))
    painter.drawText(QRectF(frame.left() + 16, middle.y() + 10, frame.width() - 32, 200), centred, _HINT)
    heading = painter.font()
    heading.setPointSizeF(heading.pointSizeF() * 1.35)
    heading.setWeight(QFont.Weight.DemiBold)
    painter.setFont(heading)
    painter.setPen(QColor(theme.ink))
    painter.drawText(QRectF(frame.left(), middle.y() - 22, frame.width(), 30), centred, "Draw your line here")
    painter.restore()
