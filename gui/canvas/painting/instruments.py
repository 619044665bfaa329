"""Painting a moment of a run over the drawing: stores that fill, machines' states, values, and dots.

These are painted on every frame, so whatever repeats is drawn once as a small image and then stamped.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap

from gui.canvas.camera import Camera
from gui.canvas.painting.moment import Readout
from gui.canvas.painting.shapes import LEAST_TEXT_HEIGHT, NO_PEN, Artist, advance, font, translucent
from gui.canvas.painting.state_signs import state_image
from gui.common.theme import Theme
from palette.shapes import Circle, Gauge
from solver.diagram.drawing.block_drawing import Figure, Symbol
from solver.diagram.drawing.geometry import plus
from solver.diagram.drawing.text_metrics import Style, shortened
from solver.engine.meters import Belt, Floats

_LONGEST_PART = 8.0  # On a conveyor.
_MOST_PARTS = 200  # More are thinned out.
_CROWD, _LEAST_CROWDED_HEIGHT = 120, 7  # So many tiny, changing figures would only flicker.


def paint_readouts(
    artist: Artist, camera: Camera, readouts: Sequence[tuple[Figure, Readout]], colours: Sequence[str]
) -> None:
    """``colours`` has that of each product in the run, and then one for parts whose product is not known."""
    painter, theme = artist.painter, artist.theme
    colour = translucent(colours[-1], 0.55)
    for figure, readout in readouts:
        if readout.fill > 0 and (gauge := _gauge(figure.symbol)):
            if readout.mix:
                edges = accumulate((readout.fill * share for share in readout.mix), initial=0.0)
                for product, (low, high) in enumerate(pairwise(edges)):
                    if high > low:
                        painter.fillRect(_filled(figure, gauge, low, high), translucent(colours[product], 0.7))
            else:
                is_pool = figure.block.type == "operators"
                painter.fillRect(_filled(figure, gauge, 0, readout.fill), _at_work(theme) if is_pool else colour)
        elif readout.belt and (gauge := _gauge(figure.symbol)):
            _paint_belt(painter, figure, gauge, *readout.belt, colours)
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
            image = state_image(readout.state, theme, round(dial.radius * camera.zoom * ratio, 1), ratio, artist.far)
            half = image.width() / ratio / 2
            painter.drawPixmap(camera.to_view(plus(dial.centre, figure.at)) - QPointF(half, half), image)
            for place, state in enumerate(() if artist.far else readout.also):
                image = state_image(state, theme, round(6 * camera.zoom * ratio, 1), ratio, True)
                half, at = image.width() / ratio / 2, plus(plus(dial.centre, figure.at), (15 - 30 * place, 17))
                painter.drawPixmap(camera.to_view(at) - QPointF(half, half), image)
    painter.setTransform(camera.transform)


def _at_work(theme: Theme) -> QColor:
    return translucent(theme.state("busy"), 0.45)


def _filled(figure: Figure, gauge: Gauge, low: float, high: float) -> QRectF:
    """Return the stretch of a gauge between two fractions of its reach."""
    a, b = (
        plus(plus(gauge.base[0], figure.at), gauge.reach, low),
        plus(plus(gauge.base[1], figure.at), gauge.reach, high),
    )
    return QRectF(QPointF(*a), QPointF(*b)).normalized()


def _paint_belt(
    painter: QPainter, figure: Figure, gauge: Gauge, belt: Belt, capacity: float, colours: Sequence[str]
) -> None:
    """Paint each part as a box. The gauge's base is the exit, and parts that have closed up nearly touch."""
    size, step = min(_LONGEST_PART / math.hypot(*gauge.reach), 0.8 / capacity), 1 + len(belt.positions) // _MOST_PARTS
    for position, product in zip(belt.positions[::step].tolist(), belt.products[::step].tolist(), strict=True):
        front = (1 - size) * (1 - position)
        painter.fillRect(_filled(figure, gauge, front, front + size * step), QColor(colours[product]))


def paint_dots(artist: Artist, camera: Camera, xs: Floats, ys: Floats, colour: str) -> None:
    painter = artist.painter
    ratio = painter.device().devicePixelRatioF()
    image = _dot_image(colour, round(max(3, 5.5 * camera.zoom) * ratio), ratio)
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


@lru_cache(maxsize=256)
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
