"""Painting a moment of a run over the drawing: stores that fill, machines' states, values, and dots.

These are painted on every frame, so whatever repeats is drawn once as a small image and then stamped.
"""

import math
from collections.abc import Sequence
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from gui.canvas.camera import Camera
from gui.canvas.painting.moment import Readout
from gui.canvas.painting.shapes import LEAST_TEXT_HEIGHT, NO_PEN, Artist, advance, font, pen, polygon, translucent
from gui.common.theme import Theme
from palette.shapes import Circle, Gauge, Point
from solver.diagram.drawing.block_drawing import Figure, Symbol
from solver.diagram.drawing.geometry import plus
from solver.diagram.drawing.text_metrics import Style, shortened
from solver.engine.meters import Floats

_CROWD, _LEAST_CROWDED_HEIGHT = 120, 7  # So many tiny, changing figures would only flicker.

# Each state has a sign as well as a colour: an arrow, a ring, a wall, a cross and a pause.
_SIGNS: dict[str, tuple[tuple[Point, ...], ...]] = {
    "busy": (((-2.6, -4), (4.2, 0), (-2.6, 4), (-2.6, -4)),),
    "starved": (tuple((3.6 * math.cos(n * math.pi / 8), 3.6 * math.sin(n * math.pi / 8)) for n in range(17)),),
    "blocked": (((-3.2, -3.2), (3.2, -3.2), (3.2, 3.2), (-3.2, 3.2), (-3.2, -3.2)),),
    "down": (((-3.4, -3.4), (3.4, 3.4)), ((-3.4, 3.4), (3.4, -3.4))),
    "off": (((-2, -3.6), (-2, 3.6)), ((2, -3.6), (2, 3.6))),
}


def paint_readouts(artist: Artist, camera: Camera, readouts: Sequence[tuple[Figure, Readout]]) -> None:
    painter, theme = artist.painter, artist.theme
    colour = translucent(theme.accent, 0.55)
    for figure, readout in readouts:
        if readout.fill > 0 and (gauge := _gauge(figure.symbol)):
            a, b = plus(gauge.base[0], figure.at), plus(plus(gauge.base[1], figure.at), gauge.reach, readout.fill)
            painter.fillRect(QRectF(QPointF(*a), QPointF(*b)).normalized(), colour)
    if Style.READOUT.size * camera.zoom >= (_LEAST_CROWDED_HEIGHT if len(readouts) > _CROWD else LEAST_TEXT_HEIGHT):
        painter.setFont(font(Style.READOUT))
        for is_state, ink in ((True, theme.ink), (False, theme.accent)):
            painter.setPen(QColor(ink))
            for figure, readout in readouts:
                if bool(readout.state) == is_state:
                    (x, y), (words, width) = figure.at, _fitted(readout.words, figure.readout_room)
                    painter.drawText(QPointF(x + figure.readout.start(width), y + figure.readout.at[1]), words)
    painter.resetTransform()
    ratio = painter.device().devicePixelRatioF()
    for figure, readout in readouts:
        if readout.state and (dial := _dial(figure.symbol)):
            image = _state_image(readout.state, theme, round(dial.radius * camera.zoom * ratio, 1), ratio, artist.far)
            half = image.width() / ratio / 2
            painter.drawPixmap(camera.to_view(plus(dial.centre, figure.at)) - QPointF(half, half), image)
    painter.setTransform(camera.transform)


def paint_dots(artist: Artist, camera: Camera, xs: Floats, ys: Floats) -> None:
    painter = artist.painter
    ratio = painter.device().devicePixelRatioF()
    image = _dot_image(artist.theme.accent, round(max(3, 5.5 * camera.zoom) * ratio), ratio)
    half = image.width() / ratio / 2
    painter.resetTransform()
    for x, y in zip(
        (xs * camera.zoom + camera.x - half).tolist(), (ys * camera.zoom + camera.y - half).tolist(), strict=True
    ):
        painter.drawPixmap(QPointF(x, y), image)
    painter.setTransform(camera.transform)


@lru_cache(maxsize=4096)
def _fitted(words: str, room: float) -> tuple[str, float]:
    """Return words that fit beside a block, and their width. They may reach a little into the gap to the next."""
    if advance(words, Style.READOUT) > room + 24:
        words = shortened(words, Style.READOUT, room + 24)
    return words, advance(words, Style.READOUT)


@lru_cache(maxsize=16)
def _dot_image(colour: str, side: int, pixel_ratio: float) -> QPixmap:
    image = QPixmap(side, side)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(NO_PEN)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QRectF(0, 0, side, side))
    image.setDevicePixelRatio(pixel_ratio)
    return image


@lru_cache(maxsize=256)
def _gauge(symbol: Symbol) -> Gauge | None:
    return next((shape for shape in symbol.shapes if isinstance(shape, Gauge)), None)


@lru_cache(maxsize=256)
def _dial(symbol: Symbol) -> Circle | None:
    return next((shape for shape in symbol.shapes if isinstance(shape, Circle)), None)


@lru_cache(maxsize=64)
def _state_image(state: str, theme: Theme, radius: float, pixel_ratio: float, far: bool) -> QPixmap:
    """Paint what goes over a machine's circle: a tint, a ring, and the state's sign on a disc at its foot.

    Far out, where there are no words, the sign fills the circle.
    """
    side = 2 * math.ceil(1.4 * radius + 1)
    image = QPixmap(side, side)
    image.fill(Qt.GlobalColor.transparent)
    colour = theme.state(state)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / 2, side / 2)
        painter.scale(radius / 20, radius / 20)
        painter.setPen(pen(colour, 2.8))
        painter.setBrush(translucent(colour, 0.18))
        painter.drawEllipse(QPointF(), 20, 20)
        if far:
            painter.scale(3, 3)
        else:
            painter.translate(0, 19)
        painter.setPen(pen(theme.paper, 1))
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QPointF(), 8, 8)
        painter.scale(0.85, 0.85)
        painter.setPen(pen("#ffffff", 1.9))
        painter.setBrush(QColor("#ffffff"))
        for stroke in _SIGNS[state]:
            (painter.drawPolygon if state in ("busy", "blocked") else painter.drawPolyline)(polygon(stroke))
    image.setDevicePixelRatio(pixel_ratio)
    return image
