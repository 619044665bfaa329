"""Painting the products' routes: all of them thinly, or one picked out with its steps' numbers while the rest fade."""

from collections.abc import Iterable

from PySide6.QtGui import QColor

from gui.canvas.painting.shapes import NO_PEN, Artist, advance, pen, polygon, rectangle
from gui.common.style import mix
from palette.shapes import STROKE
from solver.diagram.drawing.geometry import Rect
from solver.diagram.drawing.leg_drawing import LEG_STROKE, DrawnLeg
from solver.diagram.drawing.route_drawing import RouteDrawing, StepMark
from solver.diagram.drawing.text_metrics import Style, Text

_FADE = 0.8
_PICKED_STROKE = 1.6 * STROKE


def paint_routes(artist: Artist, routes: RouteDrawing, picked: int | None) -> None:
    """Paint what lies under the wires: every route but the one picked out."""
    fade = 0 if picked is None else _FADE
    for leg in routes.legs:
        if leg.product != picked:
            _paint_leg(artist, leg, mix(artist.theme.product(leg.product), artist.theme.paper, fade), LEG_STROKE)


def paint_picked_route(artist: Artist, routes: RouteDrawing, product: int) -> None:
    """Paint what lies over the wires and the blocks."""
    colour, stroke = artist.theme.product(product), max(_PICKED_STROKE, 2 / artist.zoom)
    for leg in routes.legs_of(product):
        _paint_leg(artist, leg, colour, stroke)
    artist.painter.setPen(pen(colour, stroke))
    for path in routes.wires_of(product):
        artist.painter.drawPolyline(polygon(path))
    if not artist.far:
        _paint_marks(artist, routes.marks_of(product), colour)


def _paint_leg(artist: Artist, leg: DrawnLeg, colour: str, stroke: float) -> None:
    painter = artist.painter
    painter.setPen(artist.stroke(colour, stroke, leg.dashes))
    painter.drawPolyline(polygon(leg.path))
    if leg.arrow and not artist.far:
        painter.setPen(pen(colour, stroke) if stroke > LEG_STROKE else NO_PEN)
        painter.setBrush(QColor(colour))
        painter.drawPolygon(polygon(leg.arrow))


def _paint_marks(artist: Artist, marks: Iterable[StepMark], colour: str) -> None:
    for words, (x, y) in marks:
        width = max(17.0, advance(words, Style.READOUT) + 10)
        artist.painter.setPen(pen(colour, 1.8))
        artist.painter.setBrush(QColor(mix(artist.theme.paper, colour, 0.15)))
        artist.painter.drawRoundedRect(rectangle(Rect(x - width, y - 8.5, x, y + 8.5)), 8.5, 8.5)
        artist.text(Text(words, (x - width / 2, y + 4), Style.READOUT))
