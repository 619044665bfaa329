"""Dragging a wire from a port: to another port, to a block, or to empty canvas for a new block."""

import math
from collections.abc import Callable

from PySide6.QtGui import QColor

from gui.canvas.input.commands import Commands
from gui.canvas.input.gestures import Gesture
from gui.canvas.painting.shapes import Artist, pen, polygon
from palette.shapes import GRID, Point
from solver.diagram.drawing.block_drawing import Pin
from solver.diagram.drawing.geometry import Path, heading, snapped
from solver.diagram.drawing.text_metrics import Style, Text
from solver.diagram.drawing.wire_drawing import DrawnWire
from solver.diagram.drawing.wire_routing import direct
from solver.diagram.edits.connecting import End

_SNAP_REACH = 16
_LEAST_PULL = 25  # A wire let go nearer than this to its port is taken back.


class Connect(Gesture):
    """``offer`` is called if the wire ends in the open. With ``loose``, that wire's other end is being moved."""

    def __init__(
        self,
        commands: Commands,
        start: Point,
        origin: End,
        offer: Callable[[End, Point], None],
        loose: DrawnWire | None = None,
    ) -> None:
        super().__init__(commands, start)
        self._origin, self._offer, self._loose = origin, offer, loose
        self._wiring = self.scene.wiring.without(loose.index) if loose else self.scene.wiring
        self._pin = self.scene.drawing.pin(origin)
        self._target: End | None = None
        self._reason = ""
        self._fits: dict[End, bool] = {}

    def click(self) -> None:
        if self._loose is None:
            self.commands.select([self._origin.block])
            self.commands.probe(self._origin.block)

    def move(self, point: Point) -> None:
        self.point, self._target, self._reason = point, None, ""
        drawing, origin = self.scene.drawing, self._origin
        near = drawing.ends_near(point, max(_SNAP_REACH, 8 / self.view.camera.zoom))
        ends = [end for end in near if end != origin and self._wiring.is_usable(end)]
        figure = drawing.figure_at(point)
        if ends:
            self._target = next(filter(self._fit, ends), ends[0])
        elif figure and figure.block.name != origin.block:
            self._target = self._wiring.best_end(origin, figure.block.name)
            if self._target is None:
                self._reason = f"{figure.block.name} has no {'output' if origin.port.is_input else 'input'}."
        if self._target:
            self._reason = self._wiring.why_not(origin, self._target) or ""
        self.view.say(self._reason, self.view.camera.to_view(drawing.pin(self._target).at if self._target else point))

    def finish(self) -> None:
        if self._reason:
            return  # The reason stays on show.
        taken_back = math.dist(self.point, self._pin.at) < _LEAST_PULL or self.scene.drawing.figure_at(self.point)
        if self._target:
            self.commands.connect(self._origin, self._target, self._loose.index if self._loose else None)
        elif not (self._loose or taken_back):
            self._offer(self._origin, self._open_end())

    def cancel(self) -> None:
        self.view.say()

    def paint(self, artist: Artist) -> None:
        theme, drawing = artist.theme, self.scene.drawing
        colour = theme.error if self._reason else theme.accent
        if not artist.far:
            for figure in drawing.figures_in(self.view.area):
                for port in figure.symbol.pins:
                    if port.is_input != self._origin.port.is_input and self._fit(End(figure.block.name, port)):
                        artist.port(figure.pin(port).at, theme.accent, 4.5)
        path = self._path()
        artist.painter.setPen(
            pen(colour, max(2, 1.5 / artist.zoom), () if self._target and not self._reason else (2, 2.5))
        )
        artist.painter.drawPolyline(polygon(path))
        for end in (path[0], path[-1]):
            artist.port(end, colour, 4.5, filled=True)
        if self._target and self._target.port.signal:
            paint_port_name(artist, drawing.pin(self._target).at, self._target.port.name)

    def _fit(self, end: End) -> bool:
        if end not in self._fits:
            self._fits[end] = self._wiring.is_usable(end) and self._wiring.why_not(self._origin, end) is None
        return self._fits[end]

    def _open_end(self) -> Point:
        """Return the pointer's place on the grid, in line with the port if it nearly is."""
        x, y = snapped(self.point)
        return (x, self._pin.at[1]) if abs(y - self._pin.at[1]) <= 2 * GRID else (x, y)

    def _path(self) -> Path:
        start = self._pin
        if self._target:
            end = self.scene.drawing.pin(self._target)
        else:
            at = self._open_end()
            end = Pin(at, (heading(at, start.at)[0] or 1, 0))
        return direct(start, end)


def paint_port_name(artist: Artist, at: Point, name: str) -> None:
    artist.text(Text(name, (at[0], at[1] - 9), Style.PORT), QColor(artist.theme.accent))
