"""Rectangles, orthogonal paths, and finding things by where they are."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import pairwise, product
from typing import Generic, NamedTuple, TypeVar

from palette.shapes import GRID, Point
from solver.diagram.files.limits import MAX_COORDINATE

Path = tuple[Point, ...]
Key = TypeVar("Key", bound=Hashable)

_CELL = 160
_MOST_CELLS = 400
_ANYWHERE = ()  # The cell for what is too large for cells. Every search looks in it.


class Rect(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def between(a: Point, b: Point) -> "Rect":
        (left, top), (right, bottom) = a, b
        if left > right:
            left, right = right, left
        return Rect(left, top, right, bottom) if top <= bottom else Rect(left, bottom, right, top)

    @staticmethod
    def around(rects: Iterable["Rect"]) -> "Rect":
        """Return the smallest rectangle that holds them all; with none, the origin."""
        lefts, tops, rights, bottoms = zip(*(list(rects) or [Rect(0, 0, 0, 0)]), strict=True)
        return Rect(min(lefts), min(tops), max(rights), max(bottoms))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Point:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    def grown(self, margin: float) -> "Rect":
        return Rect(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)

    def moved(self, by: Point) -> "Rect":
        x, y = by
        return Rect(self.left + x, self.top + y, self.right + x, self.bottom + y)

    def contains(self, point: Point) -> bool:
        return self.left <= point[0] <= self.right and self.top <= point[1] <= self.bottom

    def overlaps(self, other: "Rect") -> bool:
        """Say whether one reaches inside the other. Touching at an edge does not count."""
        return self[0] < other[2] and other[0] < self[2] and self[1] < other[3] and other[1] < self[3]


def plus(point: Point, by: Point, times: float = 1) -> Point:
    return point[0] + by[0] * times, point[1] + by[1] * times


def snap(value: float) -> int:
    """Return the nearest grid line that a file can hold."""
    return GRID * round(max(-MAX_COORDINATE, min(MAX_COORDINATE, value)) / GRID)


def snapped(point: Point) -> Point:
    return snap(point[0]), snap(point[1])


def heading(a: Point, b: Point) -> Point:
    """Return the signs of the step from one point to another."""
    return (b[0] > a[0]) - (b[0] < a[0]), (b[1] > a[1]) - (b[1] < a[1])


def length(path: Sequence[Point]) -> float:
    return sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in pairwise(path))


def distance(point: Point, rect: Rect) -> float:
    x, y = point
    return math.hypot(max(rect.left - x, 0, x - rect.right), max(rect.top - y, 0, y - rect.bottom))


def segments(path: Sequence[Point]) -> tuple[Rect, ...]:
    return tuple(Rect.between(a, b) for a, b in pairwise(path))


def simplified(points: Iterable[Point]) -> Path:
    """Drop each point at which an orthogonal path does not turn a corner."""
    kept: list[Point] = []
    for point in points:
        if len(kept) > 1 and (kept[-2][0] == kept[-1][0] == point[0] or kept[-2][1] == kept[-1][1] == point[1]):
            kept.pop()
        if not kept or point != kept[-1]:
            kept.append(point)
    return tuple(kept)


class Index(Generic[Key]):
    """Finds things by place, in a time that does not grow with the size of the drawing.

    ``work`` counts what all searches so far have had to look at.
    """

    def __init__(self) -> None:
        self.work = 0
        self._rects: dict[Key, Sequence[Rect]] = {}
        self._cells: defaultdict[tuple[int, ...], dict[Key, None]] = defaultdict(dict)

    def add(self, key: Key, rects: Sequence[Rect]) -> None:
        self._rects[key] = rects
        for rect in rects:
            for cell in _cells(rect) or [_ANYWHERE]:
                self._cells[cell][key] = None

    def remove(self, key: Key) -> None:
        for rect in self._rects.pop(key, ()):
            for cell in _cells(rect) or [_ANYWHERE]:
                self._cells[cell].pop(key, None)

    def within(self, area: Rect) -> list[Key]:
        """List what reaches into an area."""
        near: Collection[Key] = self._rects
        if cells := _cells(area):
            near = {key: None for cell in (*cells, _ANYWHERE) for key in self._cells.get(cell, ())}
        self.work += 4 + len(cells) + len(near)
        left, top, right, bottom = area
        found = []
        for key in near:
            for rect in self._rects[key]:
                if rect[0] < right and left < rect[2] and rect[1] < bottom and top < rect[3]:
                    found.append(key)
                    break
        return found


def _cells(rect: Rect) -> list[tuple[int, ...]]:
    """List the cells that a rectangle lies in, or none if they are too many."""
    left, top, right, bottom = (
        int(rect[0] // _CELL),
        int(rect[1] // _CELL),
        int(rect[2] // _CELL),
        int(rect[3] // _CELL),
    )
    if left == right and top == bottom:
        return [(left, top)]
    many = (right - left + 1) * (bottom - top + 1) > _MOST_CELLS
    return [] if many else list(product(range(left, right + 1), range(top, bottom + 1)))
