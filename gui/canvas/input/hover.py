"""What is under the pointer, how it answers to being pointed at, and its tooltip."""

import math
from dataclasses import dataclass

from gui.canvas.input.gestures import WIRE_REACH
from gui.canvas.input.wire_gesture import paint_port_name
from gui.canvas.painting.backdrop import selection_frame
from gui.canvas.painting.moment import STATE_WORDS
from gui.canvas.painting.shapes import Artist
from gui.canvas.view import View
from palette.shapes import Point
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.labels import block_summary, machine_rate, route_summary, wire_summary
from solver.diagram.drawing.value_words import rate_words
from solver.diagram.drawing.wire_drawing import Carries, DrawnWire
from solver.diagram.edits.connecting import End

_PORT_REACH = 9
_LEAST_PORT_ZOOM = 0.3  # Further out, a press on a block always moves it.
_MOST_PROBLEMS = 6


@dataclass(frozen=True)
class Hover:
    """A port comes first, then its block, a wire, and a route. ``figure`` is also set for a port."""

    view: View
    end: End | None = None
    figure: Figure | None = None
    wire: DrawnWire | None = None
    product: int | None = None

    @staticmethod
    def at(view: View, point: Point) -> "Hover":
        drawing, zoom = view.scene.drawing, view.camera.zoom
        if zoom >= _LEAST_PORT_ZOOM:
            for end in drawing.ends_near(point, max(_PORT_REACH, 6 / zoom)):
                if view.scene.wiring.is_usable(end):
                    return Hover(view, end, drawing.figures[end.block])
        if figure := drawing.figure_at(point):
            return Hover(view, figure=figure)
        if way := drawing.wire_at(point, WIRE_REACH / zoom):
            return Hover(view, wire=way)
        return Hover(view, product=view.scene.routes.product_at(point, WIRE_REACH / zoom, view.scene.picked))

    def __bool__(self) -> bool:
        return bool(self.figure or self.wire)

    def paint(self, artist: Artist) -> None:
        accent = artist.theme.accent
        if self.wire:
            artist.wire(self.wire, accent)
            for corner in self.wire.path[1:-1]:
                artist.port(corner, accent, 2.5)
        if self.figure:
            artist.halo(selection_frame(self.figure), accent, outline=0, fill=0.06)
            for port in self.figure.symbol.pins if artist.zoom >= _LEAST_PORT_ZOOM else ():
                end = End(self.figure.block.name, port)
                if self.view.scene.wiring.is_usable(end):
                    artist.port(self.figure.pin(port).at, accent, 5 if end == self.end else 4, filled=end == self.end)
            if self.end and self.end.port.signal and not self.view.live.readout(self.figure):
                paint_port_name(artist, self.figure.pin(self.end.port).at, self.end.port.name)

    def tip(self) -> str:
        scene, lines = self.view.scene, []
        if self.end:
            side = "Input" if self.end.port.is_input else "Output"
            return f'{side} "{self.end.port.name}" of {self.end.block}. Drag from here to wire it.'
        if self.figure:
            block = self.figure.block
            lines = [f"{block.name} ({block.kind.label})", ", ".join(block_summary(block, scene.diagram))]
            if rate := machine_rate(block, scene.diagram):
                lines.append(f"Up to {rate}")
            if readout := self.view.live.readout(self.figure):
                lines.append(f"Now: {', '.join([readout.words, *(f'partly {STATE_WORDS[s]}' for s in readout.also)])}")
            if verdict := scene.marks.bottlenecks.get(block.name):
                lines.append(verdict.evidence)
            problems = scene.marks.problems.get(block.name, ())
        elif self.wire:
            lines = [f"{self.wire.wire.source} → {self.wire.wire.target}"]
            lines.append(wire_summary(self.wire.wire, scene.diagram, self.wire.carries is Carries.OPERATORS))
            if (flow := self.view.live.flow(self.wire.index)) and math.isfinite(flow):
                lines.append(f"Now: {rate_words(flow, scene.diagram.time_unit)}")
            problems = scene.marks.problems.get(self.wire.index, ())
        else:
            return "" if self.product is None else route_summary(self.product, scene.diagram)
        lines += [f"{'Warning' if problem.warning else 'Error'}: {problem}" for problem in problems[:_MOST_PROBLEMS]]
        return "\n".join(filter(None, lines))
