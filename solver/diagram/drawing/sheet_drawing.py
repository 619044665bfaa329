"""A sheet as a picture: where every symbol, label and wire goes. The canvas and picture files both draw this."""

import math
from collections import defaultdict
from dataclasses import dataclass

from palette.block_type import Port
from palette.shapes import Point
from solver.diagram.drawing.block_drawing import Figure, Pin, figure_of
from solver.diagram.drawing.geometry import Index, Path, Rect, distance, length, segments
from solver.diagram.drawing.labels import WIRE_LABEL_WIDTH, wire_summary
from solver.diagram.drawing.text_metrics import Style, shortened
from solver.diagram.drawing.wire_drawing import WIRE_MARGIN, Carries, DrawnWire, arms, carried, label_places
from solver.diagram.drawing.wire_routing import CLEARANCE, direct, route, through
from solver.diagram.edits.connecting import End, ends_of
from solver.diagram.model import Diagram, Sheet

MARK_REACH = 20
"""How far a frame or a badge may stand out from the block that it marks."""

_MOST_WORK = 900_000  # For one update. In a huge tangle, the wires still left after this much go direct.


class Drawing:
    """Follows a sheet from version to version, and redraws only what changed.

    A wire that names a missing block or port is not drawn. The compiler reports it.
    """

    def __init__(self) -> None:
        self.sheet = Sheet()
        self.figures: dict[str, Figure] = {}
        self.wires: dict[int, DrawnWire] = {}
        self._diagram = Diagram()
        self._wired: dict[str, frozenset[Port]] = {}
        self._figure_index: Index[Figure] = Index()
        self._wire_index: Index[DrawnWire] = Index()
        self._label_index: Index[DrawnWire] = Index()
        self._work_limit = 0
        self._put_off: set[DrawnWire] = set()

    @classmethod
    def of(cls, sheet: Sheet, diagram: Diagram) -> "Drawing":
        drawing = cls()
        drawing.update(sheet, diagram)
        return drawing

    @property
    def bounds(self) -> Rect:
        wires = (area for way in self.wires.values() if len(way.path) > 2 for area in way.areas)
        return Rect.around((*(figure.bounds for figure in self.figures.values()), *wires))

    def figures_in(self, area: Rect) -> list[Figure]:
        return self._figure_index.within(area)

    def solids_in(self, area: Rect) -> list[Rect]:
        return [solid for figure in self.figures_in(area) for solid in figure.solids if solid.overlaps(area)]

    def wire_labels_in(self, area: Rect) -> list[Rect]:
        return [way.label.rect for way in self._label_index.within(area) if way.label]

    def wires_in(self, area: Rect) -> list[DrawnWire]:
        return self._wire_index.within(area)

    def wires_showing_in(self, area: Rect) -> list[DrawnWire]:
        """List the wires that reach into an area, or whose arrows, badges or labels may."""
        return self.wires_in(area.grown(WIRE_MARGIN)) + self._label_index.within(area.grown(WIRE_MARGIN))

    def figure_at(self, point: Point) -> Figure | None:
        """Find the block whose symbol, or else whose caption, is at a point."""
        near = self.figures_in(Rect(*point, *point).grown(1))
        hits = [f for f in near if f.caption.contains(point)] + [f for f in near if f.body.contains(point)]
        return hits[-1] if hits else None

    def wire_at(self, point: Point, reach: float) -> DrawnWire | None:
        near = self.wires_in(Rect(*point, *point).grown(reach))
        return min(near, key=lambda way: min(distance(point, rect) for rect in way.stretches), default=None)

    def ends_near(self, point: Point, reach: float) -> list[End]:
        """List the ports within reach of a point, the nearest first."""
        found = {
            End(figure.block.name, port): math.dist(figure.pin(port).at, point)
            for figure in self.figures_in(Rect(*point, *point).grown(reach + 12))
            for port in figure.symbol.pins
        }
        return sorted((end for end in found if found[end] <= reach), key=found.__getitem__)

    def pin(self, end: End) -> Pin:
        return self.figures[end.block].pin(end.port)

    def update(self, sheet: Sheet, diagram: Diagram, hasty: bool = False) -> list[Rect]:
        """Draw another version of the sheet, and return the areas that now look different.

        A ``hasty`` update only routes the wires of blocks that moved. The next careful one makes up for it.
        """
        self._work_limit = self._work + _MOST_WORK
        reworded = _wording(diagram) != _wording(self._diagram)
        before, self.sheet, self._diagram = self.sheet, sheet, diagram
        rewired = sheet.wires is not before.wires or not _same_ports(before, sheet)
        changed = self._match_wires() if rewired else []
        moved, areas = self._match_figures(reworded)
        stale = {
            way for way in self.wires.values() if not way.path or way.source.block in moved or way.target.block in moved
        }
        if len(stale) < len(self.wires):  # A wire makes way for a block, and takes a shorter way once it has gone.
            self._put_off.update(way for area in areas for way in self.wires_in(area.grown(CLEARANCE + 12)))
        if hasty:
            self._put_off |= stale
        else:
            stale.update(way for way in self._put_off if self.wires.get(way.index) is way)
            self._put_off.clear()
        changed += [area.grown(MARK_REACH) for area in areas] + self._reroute(stale, hasty)
        touched = set(self.wires.values()) if reworded else stale
        if not hasty and len(touched) < len(self.wires):
            touched = touched.union(way for area in changed for way in self.wires_in(area.grown(12)))
        for way in sorted(touched, key=lambda way: way.index):
            changed += self._decorate(way)
        return changed

    @property
    def _work(self) -> int:
        return self._figure_index.work + self._wire_index.work

    @property
    def _is_spent(self) -> bool:
        return self._work > self._work_limit

    def charge(self, work: int) -> None:
        """Count work that was done for this update elsewhere."""
        self._work_limit -= work

    def _match_wires(self) -> list[Rect]:
        """Keep the path of each wire that is still there, and return the areas of those that are not."""
        old = {(way.source, way.target, way.wire.bends): way for way in self.wires.values()}
        gone, self.wires = set(self.wires.values()), {}
        wired = defaultdict(set)
        for index, wire in enumerate(self.sheet.wires):
            if ends := ends_of(self.sheet, wire):
                way = old.pop((*ends, wire.bends), None)
                carries = carried(self.sheet, wire, *ends)
                if way is None or way.wire.values != wire.values or way.carries is not carries:
                    way = DrawnWire(wire, index, *ends, carries)
                way.wire, way.index = wire, index
                self.wires[index] = way
                gone.discard(way)
                for end in ends:
                    wired[end.block].add(end.port)
        self._wired = {name: frozenset(ports) for name, ports in wired.items()}
        for way in gone:
            self._wire_index.remove(way)
            self._label_index.remove(way)
        return [area for way in gone for area in way.areas]

    def _match_figures(self, reworded: bool) -> tuple[set[str], list[Rect]]:
        """Return the names of the blocks that look different, and the areas that they took and take."""
        moved, areas = set(), []
        for name in self.figures.keys() - self.sheet.by_name.keys():
            areas.append(self.figures[name].bounds)
            self._figure_index.remove(self.figures.pop(name))
        for block in self.sheet.blocks:
            old, wired = self.figures.get(block.name), self._wired.get(block.name, frozenset())
            if old and old.block is block and old.wired == wired and not reworded:
                continue
            new = self.figures[block.name] = figure_of(block, self._diagram, wired)
            if old:
                self._figure_index.remove(old)
            self._figure_index.add(new, [new.bounds])
            if not old or not old.looks_like(new):
                moved.add(block.name)
                areas += [figure.bounds for figure in (old, new) if figure]
        return moved, areas

    def _reroute(self, stale: set[DrawnWire], hasty: bool) -> list[Rect]:
        """Route the short wires first: they have the least choice."""
        before = {way: way.areas for way in stale if way.path}
        for way in before:
            self._wire_index.remove(way)
        pins = {way: (self.pin(way.source), self.pin(way.target)) for way in stale}
        changed = []
        for way in sorted(
            stale, key=lambda way: (not way.wire.bends, length([pin.at for pin in pins[way]]), way.index)
        ):
            path = self._path(way, *pins[way], hasty)
            if path != way.path:
                way.path, way.stretches = path, segments(path)
                changed += [*before.get(way, ()), *way.areas]
            self._wire_index.add(way, way.stretches)
        return changed

    def _path(self, way: DrawnWire, start: Pin, end: Pin, hasty: bool) -> Path:
        ends = self.figures[way.source.block], self.figures[way.target.block]
        if way.wire.bends:
            path = through(start, way.wire.bends, end)
            if not any(figure.body.grown(-1).overlaps(stretch) for figure in ends for stretch in segments(path)):
                return path
        if self._is_spent:
            return direct(start, end)
        return route(start, end, (ends[0].bounds, ends[1].bounds), _Surroundings(self, way), hasty)

    def _decorate(self, way: DrawnWire) -> list[Rect]:
        """Place a wire's label and junction dots, and return the areas that this changes."""
        junctions = tuple(corner for corner in way.path[1:-1] if not self._is_spent and self._forks(way, corner))
        label = None
        if words := wire_summary(way.wire, self._diagram, way.carries is Carries.OPERATORS):
            places = list(label_places(way, shortened(words, Style.DETAIL, WIRE_LABEL_WIDTH)))
            label = next(
                (text for text in places if self._is_spent or self._is_free(text.rect.grown(2), way)), places[0]
            )
        if (label, junctions) == (way.label, way.junctions):
            return []
        before = way.areas
        way.label, way.junctions = label, junctions
        self._label_index.remove(way)
        self._label_index.add(way, [label.rect] if label else [])
        return before + way.areas

    def _forks(self, way: DrawnWire, corner: Point) -> bool:
        near = self.wires_in(Rect(*corner, *corner).grown(1))
        own = arms(way.path, corner)
        return any(way.shares_a_pin(other) and len(own | arms(other.path, corner)) > 2 for other in near)

    def _is_free(self, area: Rect, way: DrawnWire) -> bool:
        taken = any(other is not way for other in self._label_index.within(area))
        if way.carries is Carries.OPERATORS:  # Clear of the frame that the pool gets if it is the bottleneck.
            taken |= self.figures[way.source.block].bounds.grown(6).overlaps(area)
        return not (taken or self.wires_in(area) or self.solids_in(area))


@dataclass(frozen=True)
class _Surroundings:
    drawing: Drawing
    way: DrawnWire

    def solids(self, area: Rect) -> list[Rect]:
        return self.drawing.solids_in(area)

    def charge(self, work: int) -> None:
        self.drawing.charge(work)

    def strangers(self, area: Rect) -> list[Rect]:
        others = (other for other in self.drawing.wires_in(area) if not self.way.shares_a_pin(other))
        return [stretch for other in others for stretch in other.stretches if stretch.overlaps(area)]


def _same_ports(before: Sheet, after: Sheet) -> bool:
    return len(before.blocks) == len(after.blocks) and all(
        old is new or (old.name, old.type, old.ports) == (new.name, new.type, new.ports)
        for old, new in zip(before.blocks, after.blocks, strict=True)
    )


def _wording(diagram: Diagram) -> object:
    return diagram.time_unit, diagram.parameters, diagram.products
