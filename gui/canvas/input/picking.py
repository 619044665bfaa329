"""Clicking the machines of a route in order, for the panel that asked."""

from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF

from gui.canvas.input.gestures import Pan
from gui.canvas.painting.backdrop import selection_frame
from gui.canvas.painting.shapes import Artist, pen
from gui.canvas.view import View
from palette.block_type import Role
from palette.shapes import Point
from solver.diagram.drawing.itineraries import STEP_ROLES

_PICKABLE = (*STEP_ROLES, Role.SOURCE)  # A source is no step, but it can bring the product.


class Pick(Pan):
    """A click passes a block on, and a drag pans."""

    def click(self) -> None:
        request, figure = self.commands.document.block_request, self.scene.drawing.figure_at(self.start)
        if request is None or figure is None:
            return
        block = figure.block
        if block.role in _PICKABLE:
            request.take((*self.scene.path, block.name))
        elif block.inside is not None:
            self.view.say(f"Double-click {block.name} to reach the machines in it.")
        else:
            self.view.say(f"{block.name} cannot be a step. Click a machine, a store, a delay, a conveyor or a ground.")


@dataclass(frozen=True)
class NextStep:
    """Shows the leg that a click would add: from the end of the route so far, to the pointer or the block under it."""

    view: View
    point: Point

    def paint(self, artist: Artist) -> None:
        scene, tip = self.view.scene, self.point
        product = scene.document.product
        colour = artist.theme.accent if product is None else artist.theme.product(product)
        if (figure := scene.drawing.figure_at(tip)) and figure.block.role in _PICKABLE:
            artist.halo(selection_frame(figure), colour, outline=1.6)
            tip = figure.body.centre
        if product is not None and (start := scene.routes.end_of(product)):
            artist.painter.setPen(pen(colour, max(1.6, 1.2 / artist.zoom), (2, 2.5)))
            artist.painter.drawLine(QLineF(QPointF(*start), QPointF(*tip)))
