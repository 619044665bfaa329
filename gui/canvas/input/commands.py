"""What can be done to the open sheet. Each command is one undoable edit, or a notice that says why not."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import wraps
from typing import Concatenate, ParamSpec

from PySide6.QtWidgets import QApplication

from gui.canvas.scene import Item
from gui.canvas.view import View
from gui.common.document import Selection
from gui.common.messages import error_text
from palette.block_type import Role
from palette.blocks.buffer import GAVE_UP
from palette.shapes import Point
from palette.values.errors import BadValue
from solver.diagram.drawing.block_drawing import figure_of
from solver.diagram.drawing.geometry import Rect, plus, snapped
from solver.diagram.drawing.layout import laid_out, rearranged
from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.drawing.wire_drawing import DrawnWire
from solver.diagram.edits import adding, arranging, grouping
from solver.diagram.edits import naming as edits
from solver.diagram.edits.adding import Stencil
from solver.diagram.edits.connecting import End
from solver.diagram.edits.copying import Added, copied, pasted
from solver.diagram.edits.retiming import in_time_unit
from solver.diagram.files.line_file import dumps, loads
from solver.diagram.model import Diagram, Sheet
from solver.diagram.problems import InputError

_Arguments = ParamSpec("_Arguments")


def _refusable(
    command: Callable[Concatenate["Commands", _Arguments], None],
) -> Callable[Concatenate["Commands", _Arguments], bool]:
    """Show a command's ``InputError`` on the canvas, and return whether it went through."""

    @wraps(command)
    def guarded(self: "Commands", /, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> bool:
        self.view.say()
        try:
            command(self, *args, **kwargs)
        except InputError as error:
            self.view.say(error_text(error))
            return False
        return True

    return guarded


class Commands:
    def __init__(self, view: View) -> None:
        self.view, self.scene, self.document = view, view.scene, view.scene.document

    @property
    def names(self) -> frozenset[str]:
        """The selected blocks."""
        return self.document.selection.blocks

    def apply(self, text: str, diagram: Diagram, selection: Selection | None = None, gesture: object = None) -> None:
        self.view.keeps_fitted = False
        if diagram != self.scene.diagram:
            self.document.edit(text, diagram, selection, gesture)

    def apply_sheet(self, text: str, sheet: Sheet, gesture: object = None) -> None:
        self.apply(text, self.scene.diagram.with_sheet(self.scene.path, sheet), gesture=gesture)

    def select(self, blocks: Collection[str] = (), wires: Collection[int] = ()) -> None:
        self.document.select(Selection(frozenset(blocks), frozenset(wires)))

    def select_all(self) -> None:
        self.select(self.scene.sheet.by_name, range(len(self.scene.sheet.wires)))

    def probe(self, item: Item) -> None:
        """Ask for a block or a wire on the scope."""
        path = self.scene.path
        if isinstance(item, int):
            self.scene.playback.probe_requested.emit((path, item))
        elif self.scene.sheet.by_name[item].role not in (Role.NOTE, *edits.PASSAGES):
            self.scene.playback.probe_requested.emit("/".join((*path, item)))

    @_refusable
    def add(self, stencil: Stencil, at: Point, onto: DrawnWire | None = None) -> None:
        """Add blocks at a point or into a wire. If they cannot go into it, they are set down beside it."""
        added, refusal = adding.add(self.scene.diagram, self.scene.path, stencil, at), None
        if onto is not None:
            try:
                self._finish(
                    f"Insert {stencil.title.lower()}",
                    adding.insert(added, self.scene.path, self.scene.drawing, onto, at),
                )
                return
            except InputError as error:
                refusal = error
        self._finish(f"Add {stencil.title.lower()}", self._clear_of_others(added, always=refusal is not None))
        if refusal:
            raise refusal

    @_refusable
    def add_wired(self, stencil: Stencil, origin: End, at: Point | None = None) -> None:
        """Add blocks wired to a port: at a point, or else next in line."""
        pin = self.scene.drawing.pin(origin)
        at = at or plus(pin.at, pin.facing, 60)
        added = adding.add_wired(self.scene.diagram, self.scene.path, stencil, origin, at)
        self._finish(f"Add {stencil.title.lower()}", self._clear_of_others(added), last=not origin.port.is_input)

    def add_next(self, stencil: Stencil, at: Point | None = None) -> None:
        """Add blocks without being shown where: into the selected wire, after the selected block, or in the open."""
        scene, selection = self.scene, self.document.selection
        wires = [scene.drawing.wires[index] for index in selection.wires if index in scene.drawing.wires]
        if len(wires) == 1 and not selection.blocks:
            self.add(stencil, max(wires[0].stretches, key=lambda s: s.width + s.height).centre, wires[0])
        elif (origin := self.open_end()) and stencil in adding.fitting(scene.diagram, scene.path, origin):
            self.add_wired(stencil, origin)
        else:
            start = plus(self.view.area[:2], (100, 110)) if not scene.sheet.blocks else self.view.area.centre
            self.add(stencil, at or start)

    def open_end(self) -> End | None:
        """Return the port that a new block would follow on from: a free output of the one selected block."""
        if len(self.names) != 1:
            return None
        figure = self.scene.drawing.figures[next(iter(self.names))]
        outputs = [port for port in figure.block.ports if not port.is_input and not port.signal and port != GAVE_UP]
        port = min(outputs, key=lambda port: port in figure.wired, default=None)
        return End(figure.block.name, port) if port else None

    @_refusable
    def connect(self, one: End, other: End, instead_of: int | None = None) -> None:
        """Draw a wire, or move one end of one."""
        wiring = self.scene.wiring
        if instead_of is None:
            self.apply("Wire", wiring.connect(one, other))
        else:
            old = self.scene.sheet.wires[instead_of]
            self.apply("Move wire", wiring.without(instead_of).connect(one, other, old, instead_of))

    @_refusable
    def splice(self, name: str, way: DrawnWire, near: Point) -> None:
        """Put an unwired block into a wire."""
        scene = self.scene
        self._finish("Insert", adding.insert(Added(scene.diagram, (name,)), scene.path, scene.drawing, way, near))

    @_refusable
    def rename(self, old: str, new: str) -> None:
        diagram = edits.rename_block(self.scene.diagram, (*self.scene.path, old), new)
        names = diagram.sheet_at(self.scene.path).by_name.keys() - self.scene.sheet.by_name.keys()
        self.apply("Rename", diagram, Selection(frozenset(names)))

    def write_note(self, name: str, text: str) -> None:
        sheet = self.scene.sheet
        self.apply_sheet("Edit note", sheet.with_block(name, sheet.by_name[name].with_value("text", text)))

    def delete(self, text: str = "Delete") -> None:
        diagram = edits.remove(self.scene.diagram, self.scene.path, self.names, self.document.selection.wires)
        self.apply(text, diagram, Selection())

    def copy(self) -> None:
        QApplication.clipboard().setText(dumps(copied(self.scene.diagram, self.scene.path, self.names)))

    def cut(self) -> None:
        self.copy()
        self.delete("Cut")

    @_refusable
    def duplicate(self) -> None:
        self._paste("Duplicate", copied(self.scene.diagram, self.scene.path, self.names), None)

    @_refusable
    def paste(self, at: Point | None = None) -> None:
        """Paste blocks, or a table of stations from a spreadsheet."""
        text = QApplication.clipboard().text()
        copy: Diagram | None
        if text.lstrip().startswith("{"):
            copy = laid_out(loads(text))
        elif "\n" in text.strip() or "\t" in text:
            from gui.importing.dialogs import import_stations  # The table readers can wait until they are needed.

            copy = import_stations(self.view, text=text)
        else:
            raise InputError("There is nothing to paste. Copy some blocks, or a table of stations from a spreadsheet.")
        if copy is not None:
            self._paste("Paste", copy, at)

    def nudge(self, by: Point) -> None:
        self.apply_sheet(
            "Move", arranging.moved(self.scene.sheet, self.names, by), gesture=("nudge", self.scene.path, self.names)
        )
        if len(self.names) == 1:
            self.view.reveal_selection(legibly=False)

    def rotate(self, degrees: int) -> None:
        self.apply_sheet("Rotate", arranging.rotated(self.scene.sheet, self.names, degrees))

    def align(self, axis: int) -> None:
        self.apply_sheet("Align", arranging.aligned(self.scene.sheet, self.names, axis))

    def space(self) -> None:
        self.apply_sheet("Space evenly", arranging.spaced(self.scene.sheet, self.names))

    def straighten(self) -> None:
        self.apply_sheet("Straighten", arranging.with_bends(self.scene.sheet, self.document.selection.wires))

    def lay_out(self) -> None:
        self.apply_sheet("Lay out", rearranged(self.scene.diagram, self.scene.path))
        self.view.fit()

    @_refusable
    def group(self) -> None:
        self._finish("Group", grouping.group(self.scene.diagram, self.scene.path, self.names))

    @_refusable
    def ungroup(self) -> None:
        diagram = self.scene.diagram
        names: list[str] = []
        for block in self.scene.sheet.blocks:
            if block.name in self.names and block.inside is not None:
                diagram, freed = grouping.ungroup(diagram, (*self.scene.path, block.name))
                names += freed
        self._finish("Ungroup", Added(diagram, tuple(names)))

    def go_up(self) -> None:
        if path := self.scene.path:
            self.document.open_sheet(path[:-1], Selection(frozenset(path[-1:])))

    def _paste(self, text: str, copy: Diagram, at: Point | None) -> None:
        """Paste at a point; or else where the blocks were, if that is on show. Either way, clear of other blocks."""
        diagram, shown = self.scene.diagram, self.view.area
        if not diagram.sheet.blocks:
            diagram = replace(diagram, time_unit=copy.time_unit, run=copy.run or diagram.run)
        elif copy.time_unit != diagram.time_unit:
            with suppress(BadValue):
                copy = in_time_unit(copy, diagram.time_unit)
        extent = Rect.around(figure_of(block, copy).bounds for block in copy.sheet.blocks)
        at = at or (extent.centre if extent.overlaps(shown) else shown.centre)
        diagram = diagram.with_assumptions(str(entry.get("text")) for entry in copy.assumptions)
        added = pasted(diagram, self.scene.path, copy, snapped(plus(at, extent.centre, -1)))
        self._finish(text, self._clear_of_others(added))
        if copy.time_unit != diagram.time_unit:
            self.view.say(
                f"The pasted times and rates were in {copy.time_unit}, and this diagram counts in {diagram.time_unit}. "
                "They could not be converted: check them."
            )

    def _clear_of_others(self, added: Added, always: bool = False) -> Added:
        """Move new blocks down to free room, if they landed on others."""
        sheet, drawing = added.diagram.sheet_at(self.scene.path), self.scene.drawing
        rects = [figure_of(sheet.by_name[name], added.diagram).bounds for name in added.names]
        if not always and not any(_collides(drawing, rect) for rect in rects):
            return added
        sheet = arranging.moved(sheet, set(added.names), arranging.free_shift(drawing, Rect.around(rects)))
        return added._replace(diagram=added.diagram.with_sheet(self.scene.path, sheet))

    def _finish(self, text: str, added: Added, last: bool = False) -> None:
        """Apply an edit and select what is new; or only the ``last`` of it, so that a line can be typed on."""
        drawing = self.scene.drawing
        all_on_show = Rect.around((self.view.area, drawing.bounds)) == self.view.area
        self.apply(text, added.diagram, Selection(frozenset(added.names[-1:] if last else added.names)))
        if all_on_show:
            self.view.keep_on_show(drawing.bounds)
        self.view.reveal_selection(legibly=False)


def _collides(drawing: Drawing, area: Rect) -> bool:
    return bool(drawing.figures_in(area.grown(-4)))
