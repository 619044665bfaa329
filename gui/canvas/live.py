"""The run, painted over the drawing: dots on wires, stores that fill, machines' states, and values."""

import math
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QElapsedTimer, QObject, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QPainter, QPixmap

from gui.canvas.camera import Camera
from gui.canvas.dots import Tracks, WireFlows
from gui.canvas.moment import Moment, Readout, flows_at
from gui.canvas.painting import LEAST_TEXT_HEIGHT, NO_PEN, Artist, advance, pen, polygon, translucent
from gui.canvas.scene import Scene
from gui.theme import Theme
from palette.shapes import Circle, Gauge, Point
from solver.diagram.figures import READOUT_WIDTH, Figure, Symbol
from solver.diagram.geometry import Rect, plus
from solver.diagram.lettering import Style, shortened

_FRAME = 33  # Milliseconds.
_TOP_SPEED = 75.0  # Of the dots, in the sheet's pixels a second, at the largest flow of the run.
_DOT_SPACING = 17.0
_PEAK_SAMPLES = 12

# Each state has a sign as well as a colour: an arrow, a ring, a wall, a cross and a pause.
_SIGNS: dict[str, tuple[tuple[Point, ...], ...]] = {
    "busy": (((-2.6, -4), (4.2, 0), (-2.6, 4), (-2.6, -4)),),
    "starved": (tuple((3.6 * math.cos(n * math.pi / 8), 3.6 * math.sin(n * math.pi / 8)) for n in range(17)),),
    "blocked": (((-3.2, -3.2), (3.2, -3.2), (3.2, 3.2), (-3.2, 3.2), (-3.2, -3.2)),),
    "down": (((-3.4, -3.4), (3.4, 3.4)), ((-3.4, 3.4), (3.4, -3.4))),
    "off": (((-2, -3.6), (-2, 3.6)), ((2, -3.6), (2, 3.6))),
}


class Live(QObject):
    """Follows the playback, and keeps the dots moving between its updates."""

    changed = Signal()

    def __init__(self, scene: Scene, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._scene, self._playback = scene, scene.playback
        self._moment: Moment | None = None
        self._readouts: dict[str, Readout | None] = {}
        self._wire_flows: WireFlows | None = None
        self.flows = self.phases = np.zeros(0)
        self._peak = 0.0
        self._on_show: tuple[Rect, list[Figure], Tracks] | None = None
        self._clock, self._timer = QElapsedTimer(), QTimer(self, interval=_FRAME)
        self._timer.timeout.connect(self._tick)
        self._playback.updated.connect(self._follow_run)
        self._playback.cursor_moved.connect(self._follow_cursor)
        scene.document.changed.connect(self._forget_sheet)
        scene.opened.connect(self._forget_sheet)
        scene.damaged.connect(self._forget_places)
        self._follow_run()

    def readout(self, figure: Figure) -> Readout | None:
        name = figure.block.name
        if (moment := self._now()) and name not in self._readouts:
            self._readouts[name] = moment.readout((*self._scene.path, name), figure.block)
        return self._readouts.get(name)

    def flow(self, wire: int) -> float | None:
        return float(self.flows[wire]) if self._now() and wire < len(self.flows) else None

    def paint(self, artist: Artist, camera: Camera, area: Rect) -> None:
        if not self._now():
            return
        if self._on_show is None or self._on_show[0] != area:
            drawing = self._scene.drawing
            self._on_show = (
                area,
                drawing.figures_in(area),
                Tracks(drawing.routes_in(area), max(_DOT_SPACING, 9 / camera.zoom)),
            )
        _, figures, tracks = self._on_show
        painter, theme = artist.painter, artist.theme
        readouts = [(figure, readout) for figure in figures if (readout := self.readout(figure))]
        painter.setPen(NO_PEN)
        colour = translucent(theme.accent, 0.55)
        for figure, readout in readouts:
            if readout.fill > 0 and (gauge := _gauge(figure.symbol)):
                a, b = plus(gauge.base[0], figure.at), plus(plus(gauge.base[1], figure.at), gauge.reach, readout.fill)
                painter.fillRect(QRectF(QPointF(*a), QPointF(*b)).normalized(), colour)
        if Style.READOUT.size * camera.zoom >= LEAST_TEXT_HEIGHT:
            for figure, readout in readouts:
                words = readout.words
                if advance(words, Style.READOUT) > READOUT_WIDTH + 8:
                    words = shortened(words, Style.READOUT, READOUT_WIDTH + 8)
                text = figure.readout._replace(words=words, at=plus(figure.readout.at, figure.at))
                artist.text(text, QColor(theme.ink if readout.state else theme.accent))
        painter.save()
        painter.resetTransform()
        ratio = painter.device().devicePixelRatioF()
        for figure, readout in readouts:
            if readout.state and (dial := _dial(figure.symbol)):
                image = _state_image(
                    readout.state, theme, round(dial.radius * camera.zoom * ratio, 1), ratio, artist.far
                )
                half = image.width() / ratio / 2
                painter.drawPixmap(camera.to_view(plus(dial.centre, figure.at)) - QPointF(half, half), image)
        painter.restore()
        dots = pen(theme.accent, max(5.0, 2 / camera.zoom))
        if artist.far:  # Square dots of two pixels look the same, and are drawn much faster.
            dots.setCapStyle(Qt.PenCapStyle.SquareCap)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(dots)
        painter.drawPointsNp(*tracks.dots(self.phases, self.flows))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def advance(self, seconds: float) -> None:
        """Move the dots on."""
        if self._now() and self._peak > 0:
            self.phases = self.phases + self.flows * (_TOP_SPEED * seconds / self._peak)
        self.changed.emit()

    def _now(self) -> Moment | None:
        """Return the moment on show. It is worked out when first needed, so a hidden canvas costs nothing."""
        trace, index = self._playback.trace, self._playback.index
        if trace is None or index is None:
            self._moment, self._readouts = None, {}
            return None
        if self._moment and self._moment.trace is trace and self._moment.index == index:
            return self._moment
        if self._wire_flows is None or not self._moment or self._moment.netlist is not trace.netlist:
            scene = self._scene
            wires = len(scene.sheet.wires)
            self._wire_flows = WireFlows(scene.document.compilation.netlist, trace.netlist, scene.path, wires)
            self.phases = self.phases if len(self.phases) == wires else np.zeros(wires)
        self._moment, self._readouts = Moment(trace, index), {}
        self.flows = self._wire_flows.of(self._moment.flows)
        samples = range(0, len(trace.readings), max(1, len(trace.readings) // _PEAK_SAMPLES))
        usual = np.percentile([self._wire_flows.of(flows_at(trace, n)).max(initial=0) for n in samples], 90)
        self._peak = max(float(usual), self.flows.max(initial=0))
        return self._moment

    def _follow_run(self) -> None:
        if not self._playback.running:
            self._timer.stop()
        elif not self._timer.isActive():
            self._clock.start()
            self._timer.start()
        if not self._timer.isActive():  # Otherwise the next tick shows it: one frame, not two.
            self.changed.emit()

    def _follow_cursor(self) -> None:
        before, index = self._moment, self._playback.index
        if before and index is not None:
            self.advance(max(-2, min(2, index - before.index)) * _FRAME / 1000)
        self.changed.emit()

    def _tick(self) -> None:
        self.advance(min(self._clock.restart(), 3 * _FRAME) / 1000)

    def _forget_sheet(self) -> None:
        self._moment = self._wire_flows = self._on_show = None

    def _forget_places(self) -> None:
        self._on_show = None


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
