"""How one leg of a route looks: a thin line beside a path that other products may share, as on a metro map."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from palette.shapes import Point
from solver.diagram.drawing.geometry import Path, heading, length, plus
from solver.diagram.drawing.itineraries import Leg

LEG_STROKE = 1.4
MOST_ABREAST = 5

_REWORK_DASHES = (3, 2.5)
_CHAMFER, _FAN = 6, 5
_LEAST_ARROWED = 44


@dataclass(frozen=True, eq=False)
class DrawnLeg:
    """A product's line along one path. ``legs`` are the moves that it stands for: none, at a delay between steps."""

    product: int
    path: Path
    legs: tuple[Leg, ...]

    @property
    def dashes(self) -> tuple[float, ...]:
        return _REWORK_DASHES if self.legs and all(leg.is_rework for leg in self.legs) else ()

    @cached_property
    def arrow(self) -> Path:
        """A triangle on its longest stretch, or nothing on a short leg. Those of lines abreast are staggered."""
        a, b = max(pairwise(self.path), key=length)
        if (span := length((a, b))) < _LEAST_ARROWED:
            return ()
        x, y = _normal(a, b)
        tip = plus(a, (y, -x), span / 2 + 7 * (self.product % MOST_ABREAST) - 11)
        base = plus(tip, (y, -x), -6)
        return tip, plus(base, (x, y), 2.8), plus(base, (x, y), -2.8)


def _normal(a: Point, b: Point) -> Point:
    gap = math.dist(a, b) or 1
    return (a[1] - b[1]) / gap, (b[0] - a[0]) / gap


def beside(path: Path, side: float) -> Path:
    """Return a line that runs beside an orthogonal path, with its corners cut, and meets it at both ends."""
    points = [path[0], plus(path[0], heading(path[0], path[1]), min(_FAN, length(path[:2]) / 3))]
    for before, corner, after in zip(path, path[1:], path[2:], strict=False):
        cut = min(_CHAMFER, length((before, corner)) * 0.45, length((corner, after)) * 0.45)
        points += [plus(corner, heading(corner, before), cut), plus(corner, heading(corner, after), cut)]
    points += [plus(path[-1], heading(path[-1], path[-2]), min(_FAN, length(path[-2:]) / 3)), path[-1]]
    normals = [_normal(a, b) for a, b in pairwise(points)]
    inner = (
        plus(point, plus(one, other), side / max(0.5, 1 + one[0] * other[0] + one[1] * other[1]))
        for point, (one, other) in zip(points[1:-1], pairwise(normals), strict=True)
    )
    return (path[0], *inner, path[-1])
