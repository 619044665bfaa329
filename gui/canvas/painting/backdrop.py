"""All that stands still, kept as an image. A frame copies it, and repaints only the parts that an edit touched."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRect, QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPixmap, QRegion

from gui.canvas.camera import Camera
from gui.canvas.painting.routes import paint_picked_route, paint_routes
from gui.canvas.painting.shapes import NO_PEN, Artist, advance, pen, polygon, rectangle
from gui.canvas.scene import Scene
from gui.common.style import mix
from gui.common.theme import LIGHT, Theme, themes
from palette.block_type import Role
from palette.blocks.buffer import GAVE_UP
from palette.shapes import GRID, Point
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.geometry import Rect, plus
from solver.diagram.drawing.sheet_drawing import MARK_REACH
from solver.diagram.drawing.text_metrics import Style, Text
from solver.diagram.problems import Problem

_MOST_PATCHES = 60  # With more, one repaint of everything is quicker.
_LEAST_GRID_PIXELS = 14
_AMBER = "#f5b82e"


class Backdrop:
    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._image = QPixmap()
        self._painted_for: tuple[Camera, QSize, float, Theme] | None = None
        self._damage: set[Rect] = set()

    def damage(self, areas: list[Rect]) -> None:
        self._damage.update(areas)
        if len(self._damage) > _MOST_PATCHES:
            self.discard()

    def discard(self) -> None:
        self._painted_for, self._damage = None, set()

    def image(self, camera: Camera, size: QSize, pixel_ratio: float) -> QPixmap:
        whole = QRect(0, 0, size.width(), size.height())
        wanted = (camera, size, pixel_ratio, themes.current)
        if wanted != self._painted_for:
            if self._image.size() != size * pixel_ratio:
                self._image = QPixmap(size * pixel_ratio)
            self._image.setDevicePixelRatio(pixel_ratio)
            self._paint(camera, [whole])
        else:
            frames = (camera.frame(area).adjusted(-2, -2, 2, 2) & QRectF(whole) for area in self._damage)
            if patches := [frame.toAlignedRect() for frame in frames if not frame.isEmpty()]:
                self._paint(camera, patches)
        self._painted_for, self._damage = wanted, set()
        return self._image

    def _paint(self, camera: Camera, patches: list[QRect]) -> None:
        region = QRegion()
        for patch in patches:
            region += patch
        drawing, marks, theme = self._scene.drawing, self._scene.marks, themes.current
        routes, picked = self._scene.routes, self._scene.picked
        areas = [camera.area(QRectF(patch)).grown(2 / camera.zoom) for patch in patches]
        figures = sorted({f for area in areas for f in drawing.figures_in(area.grown(MARK_REACH))}, key=_stacking)
        wires = {way for area in areas for way in drawing.wires_showing_in(area)}
        with QPainter(self._image) as painter:
            painter.setClipRegion(region)
            painter.fillRect(region.boundingRect(), QColor(theme.paper))
            _paint_grid(painter, camera, QRectF(region.boundingRect()), theme)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(camera.transform)
            artist = Artist(painter, theme, camera.zoom)
            for figure in figures:
                if verdict := marks.bottlenecks.get(figure.block.name):
                    _paint_bottleneck(artist, figure, "Joint bottleneck" if verdict.tied else "Bottleneck")
                if figure.block.name in marks.selection.blocks:
                    artist.halo(selection_frame(figure), theme.accent)
            paint_routes(artist, routes, picked)
            for way in sorted(wires, key=lambda way: (way.index in marks.selection.wires, way.index)):
                problems = marks.problems.get(way.index)
                chosen = way.index in marks.selection.wires
                artist.wire(way, theme.accent if chosen else _colour(problems, theme) if problems else None)
                if problems:
                    _paint_badge(artist, max(way.stretches, key=lambda s: s.width + s.height).centre, problems)
            for figure in figures:
                artist.figure(figure)
                if not artist.far:
                    _paint_open_ports(artist, figure, routes.joined)
                if problems := marks.problems.get(figure.block.name):
                    _paint_badge(artist, (figure.body.right - 3, figure.body.top + 3), problems)
            if picked is not None:
                paint_picked_route(artist, routes, picked)


def selection_frame(figure: Figure) -> Rect:
    return Rect.around((figure.body, figure.caption)).grown(3.5)


def _stacking(figure: Figure) -> tuple[bool, str]:
    return figure.block.type != "note", figure.block.name


def _paint_grid(painter: QPainter, camera: Camera, frame: QRectF, theme: Theme) -> None:
    step = 2 * GRID * 2 ** max(0, math.ceil(math.log2(_LEAST_GRID_PIXELS / (2 * GRID * camera.zoom))))
    area = camera.area(frame.adjusted(-2, -2, 2, 2))
    columns, rows = (np.arange(area[axis] // step, area[axis + 2] // step + 1) * step for axis in (0, 1))
    xs, ys = np.meshgrid(np.round(columns * camera.zoom) + camera.x, np.round(rows * camera.zoom) + camera.y)
    painter.setPen(pen(mix(theme.grid, theme.faint, 0.25), 1))
    painter.drawPointsNp(xs.ravel(), ys.ravel())


def _paint_open_ports(artist: Artist, figure: Figure, joined: set[tuple[str, bool]]) -> None:
    """Ring each port that is still waiting for its wire or route. Optional ones show when the pointer is near."""
    for port in figure.symbol.pins.keys() - figure.wired:
        optional = port.signal or port == GAVE_UP or (figure.block.role is Role.DEMAND and not port.is_input)
        if not optional and (figure.block.name, port.is_input) not in joined:
            artist.port(figure.pin(port).at, artist.theme.faint, 3)


def _colour(problems: tuple[Problem, ...], theme: Theme) -> str:
    return theme.warning if all(problem.warning for problem in problems) else theme.error


def _paint_badge(artist: Artist, at: Point, problems: tuple[Problem, ...]) -> None:
    """An error is a disc with a cross, and a warning a triangle with an exclamation mark."""
    painter, theme = artist.painter, artist.theme
    painter.setPen(pen(theme.paper, 1.2))
    if all(problem.warning for problem in problems):
        painter.setBrush(QColor(_AMBER))
        painter.drawPolygon(polygon(plus(at, corner) for corner in ((0, -9), (9, 7), (-9, 7))))
        mark, strokes = LIGHT.ink, (((0, -3), (0, 1)), ((0, 4), (0, 4.1)))
    else:
        painter.setBrush(QColor(theme.error))
        painter.drawEllipse(QPointF(*at), 8, 8)
        mark, strokes = theme.paper, (((-3, -3), (3, 3)), ((-3, 3), (3, -3)))
    painter.setPen(pen(mark, 1.6))
    for stroke in strokes:
        painter.drawPolyline(polygon(plus(at, end) for end in stroke))


def bottleneck_colour(theme: Theme) -> str:
    return mix(theme.state("down"), theme.ink, 0.1)


def _paint_bottleneck(artist: Artist, figure: Figure, words: str) -> None:
    colour, frame = bottleneck_colour(artist.theme), figure.bounds.grown(6)
    frame = frame._replace(top=frame.top - 4)
    artist.halo(frame, colour, outline=max(1.4, 1.5 / artist.zoom), fill=0.06)
    if not artist.far:
        text = Text(words, (frame.centre[0], frame.top + 2), Style.PORT)
        half = advance(text.words, text.style) / 2 + 6
        artist.painter.setPen(NO_PEN)
        artist.painter.setBrush(QColor(colour))
        artist.painter.drawRoundedRect(rectangle(Rect(-half, -10.5, half, 3.5).moved(text.at)), 7, 7)
        artist.text(text, QColor(artist.theme.paper))
