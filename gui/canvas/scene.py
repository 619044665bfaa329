"""The open sheet as a drawing that follows the document, with its marks: selection, problems and bottleneck."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from PySide6.QtCore import QObject, QTimer, Signal

from gui.common.document import Document, Selection
from gui.common.playback import Playback
from solver.diagram.drawing.geometry import Rect
from solver.diagram.drawing.layout import laid_out
from solver.diagram.drawing.sheet_drawing import MARK_REACH, Drawing
from solver.diagram.edits.connecting import Wiring
from solver.diagram.model import Diagram, Sheet
from solver.diagram.problems import BlockPath, Problem

_CHECK_DELAY = 120  # In milliseconds: a burst of edits is compiled once, after the picture has followed it.

Item = str | int
"""A block of the open sheet by name, or a wire by index."""


def items_of(selection: Selection) -> list[Item]:
    return [*sorted(selection.blocks), *sorted(selection.wires)]


@dataclass(frozen=True)
class Marks:
    """A problem or a bottleneck inside a subsystem is marked on the subsystem."""

    selection: Selection = field(default_factory=Selection)
    problems: dict[Item, tuple[Problem, ...]] = field(default_factory=dict)
    bottleneck: str | None = None

    def on(self, item: Item) -> tuple[object, ...]:
        chosen = item in self.selection.blocks or item in self.selection.wires
        return chosen, self.problems.get(item), item == self.bottleneck

    @property
    def items(self) -> Iterable[Item]:
        return (*items_of(self.selection), *self.problems, *filter(None, [self.bottleneck]))


class Scene(QObject):
    """``diagram`` is the document's, with a place for every block. Every edit on the canvas starts from it."""

    damaged = Signal(list)  # These areas look different.
    opened = Signal()  # Another sheet is on show, and all of it is new.

    def __init__(self, document: Document, playback: Playback, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document, self.playback = document, playback
        self.diagram = Diagram()
        self.path: BlockPath = ()
        self.drawing = Drawing()
        self.marks = Marks()
        self.wiring = Wiring(self.diagram, ())
        self.bottleneck: BlockPath = ()
        self._problems: dict[Item, tuple[Problem, ...]] = {}
        self._check = QTimer(self, singleShot=True, interval=_CHECK_DELAY)
        self._check.timeout.connect(self.check)
        document.changed.connect(self._follow)
        document.sheet_changed.connect(self._follow)
        document.selection_changed.connect(self._mark)
        playback.updated.connect(self._find_bottleneck)
        self._follow()

    @property
    def sheet(self) -> Sheet:
        return self.wiring.sheet

    def preview(self, sheet: Sheet | None) -> None:
        """Show what a gesture would make of the sheet, or with None, the sheet as it is."""
        self.damaged.emit(self.drawing.update(sheet or self.sheet, self.diagram, hasty=sheet is not None))

    def area_of(self, item: Item) -> Rect | None:
        if isinstance(item, str):
            return figure.bounds if (figure := self.drawing.figures.get(item)) else None
        return Rect.around(way.areas) if (way := self.drawing.wires.get(item)) else None

    def selected_area(self) -> Rect | None:
        areas = list(filter(None, map(self.area_of, items_of(self.document.selection))))
        return Rect.around(areas) if areas else None

    def check(self) -> None:
        """Put a badge on each block and wire that the compiler complains of."""
        self._problems = {}
        for problem in self.document.compilation.problems:
            if (item := self._item_of(problem)) is not None:
                self._problems[item] = (*self._problems.get(item, ()), problem)
        self._mark()

    def _follow(self) -> None:
        before = self.wiring.sheet
        self.diagram, path = laid_out(self.document.diagram), self.document.sheet_path
        self.wiring = Wiring(self.diagram, path)
        self._check.start()
        if path != self.path:
            self.path, self._problems, self.marks = path, {}, Marks()
            self.drawing = Drawing.of(self.sheet, self.diagram)
            self.opened.emit()
        else:
            if len(before.wires) != len(self.sheet.wires):  # Until the next check, an index may mean another wire.
                self._problems = {item: found for item, found in self._problems.items() if isinstance(item, str)}
            renumbered = [area for item in self.marks.items if isinstance(item, int) and (area := self.area_of(item))]
            self.preview(None)
            renumbered += [area for item in self.marks.items if isinstance(item, int) and (area := self.area_of(item))]
            self.damaged.emit(self._padded(renumbered))
        self._find_bottleneck()

    def _find_bottleneck(self) -> None:
        result, self.bottleneck = self.playback.result, ()
        if result and result.bottleneck and result.bottleneck in result.netlist.mover_index:
            path = result.netlist.movers[result.netlist.mover_index[result.bottleneck]].path
            try:
                self.diagram.block_at(path)
            except KeyError:  # The result is of an older diagram.
                path = ()
            self.bottleneck = path
        self._mark()

    def _item_of(self, problem: Problem) -> Item | None:
        """A wire that cannot be drawn has its badge on the end that it does have."""
        if problem.wire is None:
            return self._holder(problem.block)
        path, index = problem.wire
        if path != self.path:
            return self._holder(path)
        wire = self.sheet.wires[index]
        return (
            index if index in self.drawing.wires else wire.source if wire.source in self.sheet.by_name else wire.target
        )

    def _holder(self, path: BlockPath) -> str | None:
        """Name the block of this sheet that is at a path, or that holds it."""
        depth = len(self.path)
        return path[depth] if len(path) > depth and path[:depth] == self.path else None

    def _mark(self) -> None:
        before, self.marks = self.marks, Marks(self.document.selection, self._problems, self._holder(self.bottleneck))
        if before != self.marks:
            changed = (item for item in {*before.items, *self.marks.items} if before.on(item) != self.marks.on(item))
            self.damaged.emit(self._padded(filter(None, map(self.area_of, changed))))

    @staticmethod
    def _padded(areas: Iterable[Rect]) -> list[Rect]:
        return [area.grown(MARK_REACH) for area in areas]
