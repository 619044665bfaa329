"""Dragging a block from the palette to the canvas."""

from dataclasses import replace

from PySide6.QtCore import QMimeData

from gui.canvas.input.commands import Commands
from gui.canvas.input.gestures import INSERT_REACH, Gesture
from gui.canvas.painting.shapes import Artist
from gui.common.messages import error_text
from palette.shapes import GRID, Point
from solver.diagram.drawing.geometry import Rect, snapped
from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.drawing.wire_drawing import DrawnWire
from solver.diagram.edits.adding import STENCILS, Stencil, add, insert
from solver.diagram.problems import InputError

_MIME_TYPE = "application/x-wipscope-stencil"
_ROW_PULL = 2 * GRID  # A block dropped this near to the row of its neighbours joins it.


def stencil_data(stencil: Stencil) -> QMimeData:
    data = QMimeData()
    data.setData(_MIME_TYPE, stencil.key.encode())
    return data


def stencil_in(data: QMimeData) -> Stencil | None:
    return STENCILS.get(data.data(_MIME_TYPE).toStdString()) if data.hasFormat(_MIME_TYPE) else None


class Drop(Gesture):
    """Shows the block where it would land, and the wire that it would go into, or why it cannot."""

    def __init__(self, commands: Commands, start: Point, stencil: Stencil) -> None:
        super().__init__(commands, start)
        self._stencil = stencil
        self._ghost = Drawing.of(stencil.diagram.sheet, self.scene.diagram)
        self._onto: DrawnWire | None = None
        self._reason = ""

    def move(self, point: Point) -> None:
        x, y = snapped(point)
        neighbours = self.scene.drawing.figures_in(Rect(x - 300, y - 1, x + 300, y + 1))
        rows = [figure.at[1] for figure in neighbours if figure.block.ports and abs(figure.at[1] - y) <= _ROW_PULL]
        self.point = x, min(rows, key=lambda row: abs(row - y), default=y)
        onto = self.scene.drawing.wire_at(point, INSERT_REACH) if self._stencil.key != "note" else None
        if onto is not self._onto:
            self._onto, self._reason = onto, self._refusal(onto) if onto else ""
        self.view.say(self._reason, self.view.camera.to_view(self.point))

    def finish(self) -> None:
        self.commands.add(self._stencil, self.point, self._onto)

    def cancel(self) -> None:
        self.view.say()

    def paint(self, artist: Artist) -> None:
        if self._onto:
            artist.wire(self._onto, artist.theme.error if self._reason else artist.theme.accent)
        artist.painter.translate(*self.point)
        artist.painter.setOpacity(0.65)
        for way in self._ghost.wires.values():
            artist.wire(way)
        for figure in self._ghost.figures.values():
            artist.figure(replace(figure, labels=()))
        artist.painter.setOpacity(1)

    def _refusal(self, onto: DrawnWire) -> str:
        scene = self.scene
        try:
            insert(
                add(scene.diagram, scene.path, self._stencil, self.point), scene.path, scene.drawing, onto, self.point
            )
        except InputError as error:
            return error_text(error)
        return ""
