"""Routes as a picture: a thin line for each leg, in its product's colour. The canvas and picture files both draw this.

All legs between the same two blocks share one path, on which each product keeps to its own side.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from palette.block_type import Role
from palette.shapes import GRID, Point
from solver.diagram.drawing.block_drawing import Figure, Pin
from solver.diagram.drawing.geometry import Index, Path, Rect, distance, length, plus, segments
from solver.diagram.drawing.itineraries import Itineraries, Leg, holder, itineraries_of
from solver.diagram.drawing.leg_drawing import MOST_ABREAST, DrawnLeg, beside
from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.drawing.wire_routing import direct, route
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath

_MOST_PATHS = 120  # With more, a route is drawn only while it is picked out.
_MOST_WORK = 900_000  # For one version of the sheet. The legs still left after this much go direct.
_SPACING = 2.1
_STUB = 2 * GRID
_BERTH = 6  # More than a wire gives a block, as there may be several lines abreast.

_Ends = tuple[Pin | None, Pin | None]  # None is an end that is not on this sheet.


class StepMark(NamedTuple):
    """The numbers of a product's steps at one block. ``at`` is the middle of the mark's right edge."""

    words: str
    at: Point


class _Path(NamedTuple):
    ends: _Ends
    stretches: tuple[Rect, ...]


class RouteDrawing:
    """The routes over one version of a drawing. ``joined`` has (block, is an input) for each side that they reach.

    The paths of an ``earlier`` version are kept where they are still clear. A ``hasty`` version, made during a drag,
    does not look, and the next careful one makes up for it.
    """

    def __init__(
        self,
        drawing: Drawing,
        diagram: Diagram,
        sheet: BlockPath,
        earlier: "RouteDrawing | None" = None,
        hasty: bool = False,
    ) -> None:
        self._drawing, self._sheet, self._routes = drawing, sheet, itineraries_of(diagram)
        self._paths: dict[_Ends, Path] = {}
        self._hasty, self._makeshift = hasty, set[_Ends]()
        self._index: Index[_Path] = Index()
        self._work_left = _MOST_WORK
        self._bounds: dict[Pin, Rect] = {}
        self._by_product: dict[int, list[DrawnLeg]] = {}
        self.joined: set[tuple[str, bool]] = set()
        self._users = self._find_users(self._routes) if diagram.products else {}
        self.products = sorted({product for users in self._users.values() for product in users})
        self.is_crowded = len(self._users) > _MOST_PATHS
        if earlier:
            self._keep(earlier)
        for ends in () if self.is_crowded else sorted(self._users, key=_span):  # The short ones have the least choice.
            self._path(ends)
        self.legs = [] if self.is_crowded else [leg for product in self.products for leg in self.legs_of(product)]

    @property
    def bounds(self) -> Rect:
        """The room that the drawing takes with its routes."""
        stretches = (stretch.grown(GRID) for path in self._paths.values() for stretch in segments(path))
        return Rect.around((self._drawing.bounds, *stretches))

    def legs_of(self, product: int) -> list[DrawnLeg]:
        if product not in self._by_product:
            self._by_product[product] = [
                DrawnLeg(product, beside(self._path(ends), self._side(product, list(users))), tuple(users[product]))
                for ends, users in self._users.items()
                if product in users
            ]
        return self._by_product[product]

    def marks_of(self, product: int) -> list[StepMark]:
        steps = defaultdict(list)
        for visit in self._routes.visits[product]:
            steps[holder(visit.block, self._sheet)].append(str(visit.step + 1))
        steps[holder(self._routes.between(product) or (), self._sheet)].append("between")
        return [
            StepMark(", ".join(words if len(words) <= 4 else [*words[:3], "…"]), plus(figure.body[:2], (13, 2)))
            for name, words in steps.items()
            if (figure := self._drawing.figures.get(name or ""))
        ]

    def end_of(self, product: int) -> Point | None:
        """Return the point from which a further step of a route would lead on, if it is on this sheet."""
        for visit in self._routes.visits[product][-1:]:
            for path in visit.exits:
                if figure := self._drawing.figures.get(holder(path, self._sheet) or ""):
                    return _pin_of(figure, False).at
        return None

    def wires_of(self, product: int) -> list[Path]:
        """Return the paths of the wires that lead a product from a queue to its machine."""
        pairs = {(visit.entry, way_out) for visit in self._routes.visits[product] for way_out in visit.exits}
        wires = self._drawing.wires.values()
        return [w.path for w in wires if ((*self._sheet, w.source.block), (*self._sheet, w.target.block)) in pairs]

    def product_at(self, point: Point, reach: float, rather: int | None = None) -> int | None:
        """Find the product whose line is nearest to a point, or is the one to have ``rather``, if it is in reach."""
        if not self._index.within(Rect(*point, *point).grown(reach + GRID)):
            return None
        legs = self.legs or (self.legs_of(rather) if rather is not None else [])
        gaps = [(min(distance(point, stretch) for stretch in segments(leg.path)), leg.product) for leg in legs]
        near = [product for gap, product in sorted(gaps) if gap <= reach]
        return rather if rather in near else next(iter(near), None)

    def _find_users(self, routes: Itineraries) -> dict[_Ends, dict[int, list[Leg]]]:
        users: defaultdict[_Ends, defaultdict[int, list[Leg]]] = defaultdict(lambda: defaultdict(list))
        for leg in routes.legs:
            source, target = holder(leg.source, self._sheet), holder(leg.target, self._sheet)
            if source != target or len(leg.source) == len(self._sheet) + 1:  # Otherwise it is within a subsystem.
                users[self._pin(source, False), self._pin(target, True)][leg.product].append(leg)
        for product in range(len(routes.visits)):
            delay = holder(routes.between(product) or (), self._sheet)
            for ends in ((None, self._pin(delay, True)), (self._pin(delay, False), None)):
                users[ends].setdefault(product, [])
        return {ends: dict(found) for ends, found in users.items() if any(ends)}

    def _pin(self, name: str | None, is_input: bool) -> Pin | None:
        if name is None or (figure := self._drawing.figures.get(name)) is None:
            return None
        self.joined.add((name, is_input))
        pin = _pin_of(figure, is_input)
        self._bounds[pin] = figure.bounds.grown(_BERTH)
        return pin

    def _side(self, product: int, sharing: list[int]) -> float:
        """A few products each keep one side everywhere. More share out each path among those that use it."""
        abreast = self.products if len(self.products) <= MOST_ABREAST else sorted(sharing)
        spacing = _SPACING * min(1, (MOST_ABREAST - 1) / max(1, len(abreast) - 1))
        return spacing * (abreast.index(product) - (len(abreast) - 1) / 2)

    def _path(self, ends: _Ends) -> Path:
        if ends not in self._paths:
            self._lay(ends, self._find_path(ends), self._hasty)
        return self._paths[ends]

    def _keep(self, earlier: "RouteDrawing") -> None:
        for ends, path in earlier._paths.items():
            makeshift, solids = ends in earlier._makeshift, _Around(self, ends).solids
            if ends in self._users and (self._hasty or not (makeshift or any(map(solids, segments(path))))):
                self._lay(ends, path, makeshift)

    def _lay(self, ends: _Ends, path: Path, makeshift: bool) -> None:
        self._paths[ends], laid = path, _Path(ends, segments(path))
        self._index.add(laid, laid.stretches)
        if makeshift:
            self._makeshift.add(ends)

    def _find_path(self, ends: _Ends) -> Path:
        start, end = ends
        if start is None or end is None:
            at, facing = next(filter(None, ends))
            return (at, plus(at, facing, _STUB))[:: 1 if start else -1]
        if self._work_left < 0:
            return direct(start, end)
        return route(start, end, (self._bounds[start], self._bounds[end]), _Around(self, ends), self._hasty)


@dataclass(frozen=True)
class _Around:
    """What a path has to keep clear of. In a crowd, where one route shows at a time, other paths do not count."""

    routes: RouteDrawing
    ends: _Ends

    def solids(self, area: Rect) -> list[Rect]:
        return self.routes._drawing.solids_in(area) + self.routes._drawing.wire_labels_in(area)

    def strangers(self, area: Rect) -> list[Rect]:
        drawing = self.routes._drawing
        near = [_Path((drawing.pin(w.source), drawing.pin(w.target)), w.stretches) for w in drawing.wires_in(area)]
        near += [] if self.routes.is_crowded else self.routes._index.within(area)
        others = (path for path in near if path.ends[0] != self.ends[0] and path.ends[1] != self.ends[1])
        return [stretch for other in others for stretch in other.stretches if stretch.overlaps(area)]

    def charge(self, work: int) -> None:
        self.routes._work_left -= work


def _span(ends: _Ends) -> float:
    return length([pin.at for pin in ends if pin])


def _pin_of(figure: Figure, is_input: bool) -> Pin:
    """A route needs no port to enter a subsystem, so there it meets the frame."""
    if figure.block.role is not Role.SUBSYSTEM and (port := figure.block.port(None, is_input)):
        return figure.pin(port)
    side = -1 if is_input != (figure.block.rotation >= 180) else 1
    return Pin((figure.at[0] + side * figure.body.width / 2, figure.at[1]), (side, 0))
