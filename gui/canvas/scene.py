"""The open sheet as a drawing that follows the document, with its marks: selection, problems and bottlenecks."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from PySide6.QtCore import QObject, QTimer, Signal

from gui.common.document import Document, Selection
from gui.common.playback import Playback
from solver.diagram.drawing.geometry import Rect
from solver.diagram.drawing.itineraries import holder
from solver.diagram.drawing.layout import laid_out
from solver.diagram.drawing.route_drawing import RouteDrawing
from solver.diagram.drawing.sheet_drawing import MARK_REACH, Drawing
from solver.diagram.edits.connecting import Wiring
from solver.diagram.model import Diagram, Sheet
from solver.diagram.problems import BlockPath, Problem
from solver.run.result import Result, Verdict

_EVERYWHERE = Rect(-1e9, -1e9, 1e9, 1e9)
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
    bottlenecks: dict[str, Verdict] = field(default_factory=dict)

    def on(self, item: Item) -> tuple[object, ...]:
        chosen = item in self.selection.blocks or item in self.selection.wires
        return chosen, self.problems.get(item), isinstance(item, str) and self.bottlenecks.get(item)

    @property
    def items(self) -> Iterable[Item]:
        return (*items_of(self.selection), *self.problems, *self.bottlenecks)


class Scene(QObject):
    """``diagram`` is the document's, with a place for every block. Every edit on the canvas starts from it.

    ``verdicts`` are those of the last run that still apply.
    """

    damaged = Signal(list)  # These areas look different.
    opened = Signal()  # Another sheet is on show, and all of it is new.
    judged = Signal()  # There are new verdicts.

    def __init__(self, document: Document, playback: Playback, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document, self.playback = document, playback
        self.diagram = Diagram()
        self.path: BlockPath = ()
        self.drawing = Drawing()
        self.routes = RouteDrawing(self.drawing, self.diagram, ())
        self.marks = Marks()
        self.wiring = Wiring(self.diagram, ())
        self.verdicts: list[Verdict] = []
        self.picked: int | None = None  # The product picked out: the one under the pointer, or else the document's.
        self._pointed_at: int | None = None
        self._bottlenecks: dict[BlockPath, Verdict] = {}
        self._problems: dict[Item, tuple[Problem, ...]] = {}
        self._check = QTimer(self, singleShot=True, interval=_CHECK_DELAY)
        self._check.timeout.connect(self.check)
        document.changed.connect(self._follow)
        document.sheet_changed.connect(self._follow)
        document.selection_changed.connect(self._mark)
        document.product_changed.connect(self._pick)
        playback.updated.connect(self._find_bottlenecks)
        self._follow()

    @property
    def sheet(self) -> Sheet:
        return self.wiring.sheet

    def preview(self, sheet: Sheet | None) -> None:
        """Show what a gesture would make of the sheet, or with None, the sheet as it is."""
        before, hasty = self.routes, sheet is not None
        areas = self.drawing.update(sheet or self.sheet, self.diagram, hasty)
        if not (hasty and before.is_crowded):  # So many legs follow on the drop.
            self.routes = RouteDrawing(self.drawing, self.diagram, self.path, before, hasty)
        self.damaged.emit([_EVERYWHERE] if before.products or self.routes.products else areas)

    def point_at(self, product: int | None) -> None:
        """Pick out a product for as long as the pointer is on it."""
        self._pointed_at = product
        self._pick()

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
        self.point_at(None)
        if path != self.path:
            self.path, self._problems, self.marks = path, {}, Marks()
            self.drawing = Drawing.of(self.sheet, self.diagram)
            self.routes = RouteDrawing(self.drawing, self.diagram, path)
            self.opened.emit()
        else:
            if len(before.wires) != len(self.sheet.wires):  # Until the next check, an index may mean another wire.
                self._problems = {item: found for item, found in self._problems.items() if isinstance(item, str)}
            renumbered = [area for item in self.marks.items if isinstance(item, int) and (area := self.area_of(item))]
            self.preview(None)
            renumbered += [area for item in self.marks.items if isinstance(item, int) and (area := self.area_of(item))]
            self.damaged.emit(self._padded(renumbered))
        self._find_bottlenecks()

    def _pick(self) -> None:
        picked = self.document.product if self._pointed_at is None else self._pointed_at
        if picked is not None and picked >= len(self.diagram.products):
            picked = None
        if picked != self.picked:
            self.picked = picked
            self.damaged.emit([_EVERYWHERE])

    def _find_bottlenecks(self) -> None:
        self.verdicts, self._bottlenecks = [], {}
        if (result := self.playback.result) and (verdicts := _verdicts(result)):
            netlist = result.netlist
            paths = {block.name: block.path for block in (*netlist.stores, *netlist.movers, *netlist.pools)}
            for verdict in verdicts:
                marked = [paths.get(name, ()) for name in (verdict.bottleneck, *verdict.tied) if name]
                if all(map(self._exists, marked)):  # Otherwise the result is of an older diagram.
                    self.verdicts.append(verdict)
                    self._bottlenecks |= dict.fromkeys(marked, verdict)
            self.judged.emit()
        self._mark()

    def _exists(self, path: BlockPath) -> bool:
        try:
            return bool(path and self.diagram.block_at(path))
        except KeyError:
            return False

    def _item_of(self, problem: Problem) -> Item | None:
        """A wire that cannot be drawn has its badge on the end that it does have."""
        if problem.wire is None:
            return holder(problem.block, self.path)
        path, index = problem.wire
        if path != self.path:
            return holder(path, self.path)
        wire = self.sheet.wires[index]
        return (
            index if index in self.drawing.wires else wire.source if wire.source in self.sheet.by_name else wire.target
        )

    def _mark(self) -> None:
        limits = {name: verdict for path, verdict in self._bottlenecks.items() if (name := holder(path, self.path))}
        before, self.marks = self.marks, Marks(self.document.selection, self._problems, limits)
        if before != self.marks:
            changed = (item for item in {*before.items, *self.marks.items} if before.on(item) != self.marks.on(item))
            self.damaged.emit(self._padded(filter(None, map(self.area_of, changed))))

    @staticmethod
    def _padded(areas: Iterable[Rect]) -> list[Rect]:
        return [area.grown(MARK_REACH) for area in areas]


def _verdicts(result: Result) -> tuple[Verdict, ...]:
    if result.verdicts or not result.evidence:
        return result.verdicts
    return (Verdict("", "unknown", result.bottleneck, result.evidence),)
