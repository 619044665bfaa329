"""A class for each thing that a drag can do. A gesture previews on the scene, and makes one edit when it ends."""

from PySide6.QtGui import QPainterPath

from gui.canvas.input.commands import Commands
from gui.canvas.painting.backdrop import selection_frame
from gui.canvas.painting.shapes import NO_BRUSH, Artist, pen, rectangle, translucent
from gui.common.document import Selection
from palette.shapes import Point
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.geometry import Rect, distance, plus, snapped
from solver.diagram.drawing.wire_drawing import DrawnWire
from solver.diagram.edits.arranging import dragged_bends, moved, with_bends
from solver.diagram.problems import InputError

WIRE_REACH = 6  # In the view's pixels.
INSERT_REACH = 16  # In the sheet's: how near to a wire a block must be dropped to go into it.
_MOST_PREVIEWED = 8  # More blocks than this are dragged as outlines, and their wires follow on the drop.


class Gesture:
    """Begins at a press. Then comes either ``click``, or some ``move`` and a ``finish`` or a ``cancel``."""

    scrolls = True  # The view follows the pointer past its edge.

    def __init__(self, commands: Commands, start: Point) -> None:
        self.commands, self.view, self.scene = commands, commands.view, commands.scene
        self.start = self.point = start

    def click(self) -> None:
        """The button went up where it went down."""

    def move(self, point: Point) -> None:
        self.point = point

    def finish(self) -> None:
        """The drag is over."""

    def cancel(self) -> None:
        self.scene.preview(None)

    def paint(self, artist: Artist) -> None:
        """Paint what the scene does not show."""


class Pan(Gesture):
    scrolls = False

    def move(self, point: Point) -> None:
        self.view.look(self.view.camera.holding(self.start, self.view.camera.to_view(point)))


class Band(Gesture):
    """Selects the blocks that a rectangle touches, and the wires that lie wholly in it."""

    def __init__(self, commands: Commands, start: Point, adds: bool) -> None:
        super().__init__(commands, start)
        self._kept = commands.document.selection if adds else Selection()

    def click(self) -> None:
        self.commands.document.select(self._kept)
        self.commands.document.pick_product(None)

    def finish(self) -> None:
        area = Rect.between(self.start, self.point)
        wires = (way for way in self.scene.drawing.wires_in(area) if all(map(area.contains, way.path)))
        self.commands.select(
            self._kept.blocks | {figure.block.name for figure in self._touched()},
            self._kept.wires | {way.index for way in wires},
        )

    def paint(self, artist: Artist) -> None:
        accent = artist.theme.accent
        for figure in self._touched():
            artist.halo(selection_frame(figure), accent, outline=0, fill=0.14)
        artist.painter.setPen(pen(accent, 0))
        artist.painter.setBrush(translucent(accent, 0.07))
        artist.painter.drawRect(rectangle(Rect.between(self.start, self.point)))

    def _touched(self) -> list[Figure]:
        area = Rect.between(self.start, self.point)
        return [figure for figure in self.scene.drawing.figures_in(area) if figure.body.overlaps(area)]


class PickProduct(Band):
    """A click on a route picks it out, or lets it go again. A drag selects, as it does anywhere in the open."""

    def __init__(self, commands: Commands, start: Point, adds: bool, product: int) -> None:
        super().__init__(commands, start, adds)
        self._product = product

    def click(self) -> None:
        document = self.commands.document
        document.pick_product(None if document.product == self._product else self._product)


class Move(Gesture):
    """Selects a block, and drags the selection. A lone unwired block that is dropped on a wire goes into it."""

    def __init__(self, commands: Commands, start: Point, figure: Figure, toggles: bool) -> None:
        super().__init__(commands, start)
        self._figure, self._toggles = figure, toggles
        name, selection = figure.block.name, commands.document.selection
        self._was_selected = name in selection.blocks
        if not self._was_selected:
            commands.select({name, *(selection.blocks if toggles else ())}, selection.wires if toggles else ())
        self._names = commands.names
        self._shift: Point = (0, 0)
        self._onto: DrawnWire | None = None
        self._outlines: QPainterPath | None = None

    def click(self) -> None:
        name = self._figure.block.name
        if not self._toggles:
            self.commands.select([name])
            self.commands.probe(name)
        elif self._was_selected:
            self.commands.select(self._names - {name}, self.commands.document.selection.wires)

    def move(self, point: Point) -> None:
        at = snapped(plus(self._figure.at, plus(point, self.start, -1)))
        if (shift := plus(at, self._figure.at, -1)) == self._shift:
            return
        self._shift = shift
        if len(self._names) == 1 and not self._figure.wired:
            self._onto = self._wire_under(at)
        if len(self._names) <= _MOST_PREVIEWED:
            self.scene.preview(moved(self.scene.sheet, self._names, shift))

    def finish(self) -> None:
        if self._onto:
            self.commands.splice(self._figure.block.name, self._onto, plus(self._figure.at, self._shift))
        else:
            self.commands.apply_sheet("Move", moved(self.scene.sheet, self._names, self._shift))
        self.scene.preview(None)

    def paint(self, artist: Artist) -> None:
        painter = artist.painter
        if self._onto:
            artist.wire(self._onto, artist.theme.accent)
        if len(self._names) > _MOST_PREVIEWED:
            painter.translate(*self._shift)
            painter.setPen(pen(artist.theme.accent, 0))
            painter.setBrush(NO_BRUSH)
            painter.drawPath(self._crowd())

    def _crowd(self) -> QPainterPath:
        if self._outlines is None:
            self._outlines = QPainterPath()
            for name in self._names:
                self._outlines.addRect(rectangle(self.scene.drawing.figures[name].body))
        return self._outlines

    def _wire_under(self, at: Point) -> DrawnWire | None:
        way, name = self.scene.drawing.wire_at(at, INSERT_REACH), self._figure.block.name
        try:
            return way if way and self.scene.wiring.splice(way.index, name, name) else None
        except InputError:
            return None


class Bend(Gesture):
    """Selects a wire, and drags the stretch under the pointer sideways: at a corner, both stretches."""

    def __init__(self, commands: Commands, start: Point, way: DrawnWire, toggles: bool) -> None:
        super().__init__(commands, start)
        self._index, self._path, self._toggles = way.index, way.path, toggles
        gaps = [distance(start, stretch) for stretch in way.stretches]
        reach = max(min(gaps), WIRE_REACH / self.view.camera.zoom)
        self._stretches = [number for number, gap in enumerate(gaps) if gap <= reach][:2]
        self._sheet = self.scene.sheet

    def click(self) -> None:
        selection = self.commands.document.selection
        if self._toggles:
            self.commands.select(selection.blocks, selection.wires ^ {self._index})
        else:
            self.commands.select(wires=[self._index])
            self.commands.probe(self._index)

    def move(self, point: Point) -> None:
        self.commands.select(wires=[self._index])
        self._sheet = with_bends(self.scene.sheet, [self._index], dragged_bends(self._path, self._stretches, point))
        self.scene.preview(self._sheet)

    def finish(self) -> None:
        self.commands.apply_sheet("Bend wire", self._sheet)
        self.scene.preview(None)
