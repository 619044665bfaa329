"""The run on the canvas: which moment of it is on show, and how far the dots have moved."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal

from gui.canvas.camera import Camera
from gui.canvas.painting.dots import Tracks, WireFlows
from gui.canvas.painting.instruments import paint_dots, paint_readouts
from gui.canvas.painting.moment import Moment, Readout
from gui.canvas.painting.product_flows import LegFlows, product_places
from gui.canvas.painting.shapes import Artist
from gui.canvas.scene import Scene
from gui.common.style import mix
from gui.common.theme import Theme
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.geometry import Rect
from solver.engine.meters import Floats

_FRAME = 33  # Milliseconds.
_TOP_SPEED = 75.0  # Of the dots, in the sheet's pixels a second, at the largest flow of the run.
_DOT_SPACING = 17.0
_LEAST_DOT_PIXELS = 12  # Between dots, however far out the view is.
_PEAK_SAMPLES = 12
_FADE = 0.75  # Of the products that are not picked out.


class _RouteDots:
    """The dots on the routes that are on show. They are sparser than on wires, as several routes may run abreast."""

    def __init__(self, scene: Scene, moment: Moment, spacing: float) -> None:
        routes, places = scene.routes, product_places(moment.netlist, scene.diagram)
        drawn = routes.legs if scene.picked is None else routes.legs_of(scene.picked)
        self._flows = LegFlows(drawn, moment.netlist, places)
        self._tracks = Tracks({number: leg.path for number, leg in enumerate(drawn)}, 2 * spacing)
        self._products = np.array([leg.product for leg in drawn], dtype=int)
        self.phases = self._products * 0.4 * spacing
        self.follow(moment)

    def follow(self, moment: Moment) -> None:
        self.flows = self._flows.at(moment.trace, moment.index)

    def paint(self, artist: Artist, camera: Camera) -> None:
        xs, ys = self._tracks.dots(self.phases, self.flows)
        _paint_by_product(artist, camera, xs, ys, self._products[self._tracks.tracks(self.flows)], artist.theme.product)


def _paint_by_product(
    artist: Artist, camera: Camera, xs: Floats, ys: Floats, products: NDArray[np.int_], colour: Callable[[int], str]
) -> None:
    for product in np.unique(products).tolist():
        paint_dots(artist, camera, xs[products == product], ys[products == product], colour(product))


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
        self._mixes: Floats | None = None  # None with one product.
        self._route_dots: _RouteDots | None = None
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
        if not (moment := self._now()):
            return
        spacing = max(_DOT_SPACING, _LEAST_DOT_PIXELS / camera.zoom)
        if self._on_show is None or self._on_show[0] != area:
            drawing = self._scene.drawing
            paths = {way.index: way.path for way in drawing.wires_in(area)}
            self._on_show, self._route_dots = (area, drawing.figures_in(area), Tracks(paths, spacing)), None
        _, figures, tracks = self._on_show
        readouts = [(figure, readout) for figure in figures if (readout := self.readout(figure))]
        colours = self._colours(moment, artist.theme)
        paint_readouts(artist, camera, readouts, colours)
        xs, ys = tracks.dots(self.phases, self.flows)
        if self._mixes is None:
            paint_dots(artist, camera, xs, ys, colours[0])
        else:
            products = tracks.products(self.phases, self.flows, self._mixes)
            _paint_by_product(artist, camera, xs, ys, products, colours.__getitem__)
        if self._scene.routes.products:
            self._route_dots = self._route_dots or _RouteDots(self._scene, moment, spacing)
            self._route_dots.paint(artist, camera)

    def _colours(self, moment: Moment, theme: Theme) -> list[str]:
        """List the colour of each product of the run, and then that of parts whose product is not known."""
        places, picked = product_places(moment.netlist, self._scene.diagram), self._scene.picked
        if len(places) == 1:
            return [theme.accent if places[0] < 0 else theme.product(places[0])] * 2
        colours = ((theme.faint if place < 0 else theme.product(place), place) for place in (*places, -1))
        return [mix(colour, theme.paper, 0 if picked in (None, place) else _FADE) for colour, place in colours]

    def advance(self, seconds: float) -> None:
        """Move the dots on."""
        if self._now():
            on_routes = self._route_dots
            if (peak := max(self._peak, on_routes.flows.max(initial=0) if on_routes else 0)) > 0:
                self.phases = self.phases + self.flows * (_TOP_SPEED * seconds / peak)
                if on_routes:
                    on_routes.phases = on_routes.phases + on_routes.flows * (_TOP_SPEED * seconds / peak)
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
            self._wire_flows = WireFlows(self._scene.wiring, self._scene.document.compilation.netlist, trace.netlist)
            self._route_dots = None
        self._moment, self._readouts = Moment(trace, index), {}
        self.flows = self._wire_flows.at(trace, index)
        self._mixes = self._wire_flows.mixes(trace, index) if len(trace.netlist.products) > 1 else None
        if self._route_dots:
            self._route_dots.follow(self._moment)
        if len(self.phases) != len(self.flows):
            self.phases = np.zeros_like(self.flows)
        samples = range(0, len(trace.readings), max(1, len(trace.readings) // _PEAK_SAMPLES))
        peaks = sorted(self._wire_flows.at(trace, sample).max(initial=0) for sample in samples)
        usual = peaks[-2:][0]  # The largest may be a burst at the start, as empty stores fill.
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
