"""Painting symbols, wires and text with Qt, in the colours of a theme."""

from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF

from gui.common.style import mix
from gui.common.theme import Theme
from palette.shapes import HEAVY_STROKE, STROKE, Circle, Point, Polygon, Polyline, Shape
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.geometry import Rect
from solver.diagram.drawing.text_metrics import Style, Text
from solver.diagram.drawing.wire_drawing import DASHES, Carries, DrawnWire

NO_PEN = QPen(Qt.PenStyle.NoPen)
NO_BRUSH = QBrush()
LEAST_TEXT_HEIGHT = 4.4  # In pixels. Smaller text cannot be read, and is left out.


def pen(colour: str | QColor, width: float = STROKE, dashes: Iterable[float] = ()) -> QPen:
    made = QPen(QColor(colour), width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
    if dashes:
        made.setDashPattern(list(dashes))
    return made


def translucent(colour: str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def polygon(points: Iterable[Point]) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


def rectangle(rect: Rect) -> QRectF:
    return QRectF(rect.left, rect.top, rect.width, rect.height)


@cache
def font(style: Style) -> QFont:
    made = QFont()
    made.setPixelSize(style.size)
    made.setWeight(QFont.Weight.DemiBold if style.bold else QFont.Weight.Normal)
    made.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # Text keeps its width at any zoom.
    return made


@lru_cache(maxsize=8192)
def advance(words: str, style: Style) -> float:
    return QFontMetricsF(font(style)).horizontalAdvance(words)


class _Outline(NamedTuple):
    """A symbol's shapes, gathered by the pen and brush that they need."""

    hollow: QPainterPath
    lines: QPainterPath
    heavy: QPainterPath
    solid: QPainterPath


@lru_cache(maxsize=1024)
def _outline(shapes: tuple[Shape, ...]) -> _Outline:
    outline = _Outline(*(QPainterPath() for _ in _Outline._fields))
    outline.hollow.setFillRule(Qt.FillRule.WindingFill)
    for shape in shapes:
        match shape:
            case Polyline(points, heavy):
                (outline.heavy if heavy else outline.lines).addPolygon(polygon(points))
            case Polygon(points, solid):
                (outline.solid if solid else outline.hollow).addPolygon(polygon((*points, points[0])))
            case Circle(centre, radius):
                outline.hollow.addEllipse(QPointF(*centre), radius, radius)
    return outline


class Artist:
    """Paints parts of a drawing on a painter that is set to the sheet's coordinates.

    Far out, lines keep a width of one pixel, which Qt draws many times faster, and small things are left out.
    """

    def __init__(self, painter: QPainter, theme: Theme, zoom: float = 1.0, weight: float = 1.0) -> None:
        self.painter, self.theme, self.zoom = painter, theme, zoom
        self.far = zoom < 0.35
        self.wire_colour = mix(theme.ink, theme.paper, 0.3)
        self._ink, self._faint = QColor(theme.ink), QColor(theme.faint)
        self._line, self._heavy = (self.stroke(theme.ink, weight * width) for width in (STROKE, HEAVY_STROKE))
        self._body, self._note = QColor(mix(theme.paper, theme.ink, 0.05)), QColor(mix(theme.paper, "#f0c828", 0.16))
        self._wires = {kind: self.stroke(self.wire_colour, dashes=DASHES[kind]) for kind in Carries}

    def stroke(self, colour: str | QColor, width: float = STROKE, dashes: Iterable[float] = ()) -> QPen:
        return pen(colour, 0 if self.far and width * self.zoom < 1.1 else width, dashes)

    def symbol(self, shapes: tuple[Shape, ...], is_note: bool = False) -> None:
        painter, outline = self.painter, _outline(shapes)
        painter.setPen(self.stroke(mix(self.theme.paper, self.theme.warning, 0.45), 1) if is_note else self._line)
        painter.setBrush(self._note if is_note else self._body)
        painter.drawPath(outline.hollow)
        painter.strokePath(outline.lines, painter.pen())
        painter.strokePath(outline.heavy, self._heavy)
        painter.setBrush(self._ink)
        painter.drawPath(outline.solid)

    def figure(self, figure: Figure) -> None:
        x, y = figure.at
        self.painter.translate(x, y)
        self.symbol(figure.symbol.shapes, figure.block.type == "note")
        if not self.far:
            for text in (*figure.symbol.texts, *figure.labels):
                self.text(text)
        self.painter.translate(-x, -y)

    def wire(self, way: DrawnWire, colour: str | None = None) -> None:
        painter = self.painter
        painter.setPen(self.stroke(colour, 2.2, DASHES[way.carries]) if colour else self._wires[way.carries])
        painter.drawPolyline(polygon(way.path))
        if self.far:
            return
        painter.setPen(NO_PEN)
        painter.setBrush(QColor(colour or self.wire_colour))
        painter.drawPolygon(polygon(way.arrow))
        for junction in way.junctions:
            painter.drawEllipse(QPointF(*junction), 3, 3)
        if way.label:
            self.text(way.label)

    def text(self, text: Text, colour: QColor | None = None) -> None:
        words, (_, y), style, _ = text
        if style.size * self.zoom >= LEAST_TEXT_HEIGHT:
            self.painter.setFont(font(style))
            self.painter.setPen(colour or (self._faint if style.faint else self._ink))
            self.painter.drawText(QPointF(text.start(advance(words, style)), y), words)

    def port(self, at: Point, colour: str, radius: float, filled: bool = False) -> None:
        self.painter.setPen(pen(colour, 1.4))
        self.painter.setBrush(QColor(colour if filled else self.theme.paper))
        self.painter.drawEllipse(QPointF(*at), radius, radius)

    def halo(self, area: Rect, colour: str, outline: float = 1.0, fill: float = 0.1) -> None:
        self.painter.setPen(self.stroke(colour, outline) if outline else NO_PEN)
        self.painter.setBrush(translucent(colour, fill))
        if self.far:
            self.painter.drawRect(rectangle(area))
        else:
            self.painter.drawRoundedRect(rectangle(area), 7, 7)
