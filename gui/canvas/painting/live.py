"""The run on the canvas: which moment of it is on show, and how far the dots have moved."""

import numpy as np
from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal

from gui.canvas.camera import Camera
from gui.canvas.painting.dots import Tracks, WireFlows
from gui.canvas.painting.instruments import paint_dots, paint_readouts
from gui.canvas.painting.moment import Moment, Readout
from gui.canvas.painting.shapes import Artist
from gui.canvas.scene import Scene
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.geometry import Rect

_FRAME = 33  # Milliseconds.
_TOP_SPEED = 75.0  # Of the dots, in the sheet's pixels a second, at the largest flow of the run.
_DOT_SPACING = 17.0
_LEAST_DOT_PIXELS = 12  # Between dots, however far out the view is.
_PEAK_SAMPLES = 12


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
            drawing, spacing = self._scene.drawing, max(_DOT_SPACING, _LEAST_DOT_PIXELS / camera.zoom)
            self._on_show = area, drawing.figures_in(area), Tracks(drawing.wires_in(area), spacing)
        _, figures, tracks = self._on_show
        readouts = [(figure, readout) for figure in figures if (readout := self.readout(figure))]
        paint_readouts(artist, camera, readouts)
        paint_dots(artist, camera, *tracks.dots(self.phases, self.flows))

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
            self._wire_flows = WireFlows(self._scene.wiring, self._scene.document.compilation.netlist, trace.netlist)
        self._moment, self._readouts = Moment(trace, index), {}
        self.flows = self._wire_flows.at(trace, index)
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
