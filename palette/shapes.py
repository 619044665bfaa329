"""Plain shapes for symbols. The origin is the block's centre, x runs right and y down."""

import math
from dataclasses import dataclass

Point = tuple[float, float]

GRID = 10
HALF = 30  # A symbol fits in a square of twice this, with its ports on the edge. Only a conveyor is longer.
STROKE = 1.6
HEAVY_STROKE = 3.0


@dataclass(frozen=True)
class Polyline:
    points: tuple[Point, ...]
    heavy: bool = False


@dataclass(frozen=True)
class Polygon:
    points: tuple[Point, ...]
    solid: bool = False


@dataclass(frozen=True)
class Circle:
    centre: Point
    radius: float


@dataclass(frozen=True)
class Gauge:
    """The part of a store's symbol that fills during a run. It has no outline.

    ``base`` is the edge that it fills from, and ``reach`` leads from there to the opposite edge.
    """

    base: tuple[Point, Point]
    reach: Point


Shape = Polyline | Polygon | Circle | Gauge


def line(*points: Point, heavy: bool = False) -> Polyline:
    return Polyline(points, heavy)


def box(left: float, top: float, right: float, bottom: float) -> Polygon:
    return Polygon(((left, top), (right, top), (right, bottom), (left, bottom)))


def arc(centre: Point, radius: float, start: int, end: int) -> tuple[Point, ...]:
    """Points on a circle from one angle to a greater, in degrees clockwise from the right."""
    (x, y), angles = centre, map(math.radians, range(start, end + 1, 15))
    return tuple((round(x + radius * math.cos(angle), 2), round(y + radius * math.sin(angle), 2)) for angle in angles)


def arrow(left: float, right: float) -> tuple[Shape, ...]:
    """An arrow along the axis, pointing right."""
    return line((left, 0), (right - 7, 0)), Polygon(((right, 0), (right - 9, -5), (right - 9, 5)), solid=True)


def leads(left: float | None, right: float | None) -> tuple[Shape, ...]:
    """The wires from a symbol's body to its ports."""
    ends = ((-HALF, left), (HALF, right))
    return tuple(line((edge, 0), (body, 0)) for edge, body in ends if body is not None)
