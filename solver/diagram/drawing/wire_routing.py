"""Orthogonal routing of wires by A* search, round blocks and their labels.

Most wires take one of a few plain shapes. The rest are found by an A* search along the lines that run just
clear of the obstacles.
"""

import heapq
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import Protocol

from palette.shapes import GRID, Point
from solver.diagram.drawing.block_drawing import Pin
from solver.diagram.drawing.geometry import Path, Rect, heading, length, plus, segments, simplified, snap

CLEARANCE = 4
_BEND_COST = 30
_CROSSING_COST = 40
_SHARING_COST = 8  # Times the length that a wire runs on top of a stranger.
_SEARCH_MARGINS = (110, 400)
_MOST_STEPS = 6000
_MOST_HASTY_SOLIDS = 45
_SHAPES_WORK, _STEP_WORK = 250, 10


class Surroundings(Protocol):
    """What one wire has to keep clear of."""

    def solids(self, area: Rect) -> list[Rect]:
        """List the blocks and labels that reach into an area."""

    def strangers(self, area: Rect) -> list[Rect]:
        """List the stretches in an area of the wires that share no pin with this one."""

    def charge(self, work: int) -> None:
        """Take note of work done, in units of one rectangle looked at."""


def route(start: Pin, end: Pin, ends: tuple[Rect, Rect], around: Surroundings, hasty: bool = False) -> Path:
    """Find a way between two pins, whose blocks take up ``ends``. Where there is none, go the plain way.

    A ``hasty`` search, made while something is being dragged, gives up sooner.
    """
    first, last = _stub(start), _stub(end)
    faces = start.facing == heading(start.at, end.at) == heading(end.facing, (0, 0))
    if faces and (length((start.at, end.at)) <= 2 * GRID or _toll((first, last), around) < math.inf):
        return start.at, end.at
    shapes = sorted(dict.fromkeys(_plain_shapes(start, end, ends)), key=_cost)
    around.charge(_SHAPES_WORK)
    plain = shapes[0] if shapes else direct(start, end)
    if any(around.solids(Rect(*stub, *stub).grown(CLEARANCE)) for stub in (first, last)):
        return plain  # Another block covers a pin.
    best, least = None, math.inf
    for path in shapes:
        if _cost(path) < least and (cost := _cost(path) + _toll((first, *path[1:-1], last), around)) < least:
            best, least = path, cost
        if best and hasty:
            break
    if best:
        return best
    for margin in _SEARCH_MARGINS[: 1 if hasty else None]:
        area = Rect.around(ends).grown(margin)
        solids = around.solids(area)
        if hasty and len(solids) > _MOST_HASTY_SOLIDS:
            break
        search = _Search(start, end, area, solids, around.strangers(area))
        found = search.run(_MOST_STEPS // (20 if hasty else 1))
        around.charge(search.work)
        if found:
            return simplified((start.at, *found, end.at))
    return plain


def direct(start: Pin, end: Pin) -> Path:
    """Go from pin to pin with a step halfway, whatever is in the way."""
    middle = snap((start.at[0] + end.at[0]) / 2)
    return through(start, [(middle, _stub(start)[1]), (middle, _stub(end)[1])], end)


def through(start: Pin, bends: Sequence[Point], end: Pin) -> Path:
    """Follow the corners that the user placed. The first and last slide, to stay in line with their pins."""
    corners = list(bends)
    if len(corners) > 1:
        for pin, near, far in ((start, 0, 1), (end, -1, -2)):
            along = 0 if pin.facing[0] else 1
            if corners[near][along] == corners[far][along]:
                corners[near] = (corners[near][0], pin.at[1]) if along == 0 else (pin.at[0], corners[near][1])
    points = [start.at, _stub(start)]
    for x, y in (*corners, _stub(end)):
        points += [(x, points[-1][1]) if start.facing[0] else (points[-1][0], y), (x, y)]
    path = simplified((*points, end.at))
    return path if len(path) > 1 else (start.at, end.at)


def _stub(pin: Pin) -> Point:
    return plus(pin.at, pin.facing, GRID)


def _cost(path: Path) -> float:
    return length(path) + _BEND_COST * len(path)


def _before(edge: float) -> int:
    """Return the nearest grid line that passes clear of a left or top edge."""
    return GRID * math.floor((edge - CLEARANCE - 2) / GRID)


def _after(edge: float) -> int:
    return -_before(-edge)


def _past(pin: Pin, bounds: Rect) -> Point:
    """Return the point, straight out from a pin, from which a wire can turn either way past its own block."""
    x, y = plus(pin.at, pin.facing, 2 * GRID)
    if pin.facing[0]:
        return max(x, _after(bounds.right)) if pin.facing[0] > 0 else min(x, _before(bounds.left)), y
    return x, max(y, _after(bounds.bottom)) if pin.facing[1] > 0 else min(y, _before(bounds.top))


def _plain_shapes(start: Pin, end: Pin, ends: tuple[Rect, Rect]) -> Iterator[Path]:
    """Yield the Ls, Zs, Us and Ss between two pins, the best looking first."""
    a, b = _past(start, ends[0]), _past(end, ends[1])
    both = Rect.around(ends)
    upper, lower = sorted(ends, key=lambda rect: rect.top)
    middle = snap((a[0] + b[0]) / 2)
    xs: tuple[float, ...] = (a[0], b[0], middle, middle - GRID, middle + GRID, _stub(start)[0], _stub(end)[0])
    gap = snap((upper.bottom + lower.top) / 2)
    between = (gap, gap - GRID, gap + GRID, _before(lower.top), _after(upper.bottom))
    ys = (a[1], b[1], *between, _before(both.top), _after(both.bottom))
    if abs(a[0] - b[0]) <= 8 * GRID:
        xs = (middle, *xs)
    uprights = ((_stub(start), (x, _stub(start)[1]), (x, _stub(end)[1]), _stub(end)) for x in xs)
    levels = ((a, (a[0], y), (b[0], y), b) for y in ys)
    for corners in (*uprights, *levels):
        path = simplified((start.at, *corners, end.at))
        if len(path) > 2 and _leaves(start, path[1]) and _leaves(end, path[-2]):
            yield path


def _leaves(pin: Pin, corner: Point) -> bool:
    return heading(pin.at, corner) == pin.facing and length((pin.at, corner)) >= GRID


def _toll(path: Path, around: Surroundings) -> float:
    """Return the cost of the wires that a path crosses, or infinity if it meets a block or runs along a wire."""
    stretches = segments(path)
    if any(around.solids(stretch.grown(CLEARANCE)) for stretch in stretches):
        return math.inf
    met = [_runs_along(one, other) for one in stretches for other in around.strangers(one.grown(CLEARANCE))]
    return math.inf if any(met) else _CROSSING_COST * len(met)


def _runs_along(one: Rect, other: Rect) -> bool:
    """Say whether two stretches that meet do so lengthwise, and not at a crossing."""
    return (one.height == 0) == (other.height == 0)


class _Search:
    """A* over the crossings of the lines that pass the obstacles. A state is a crossing and a heading."""

    def __init__(self, start: Pin, end: Pin, area: Rect, solids: list[Rect], strangers: list[Rect]) -> None:
        self.start, self.end = start, end
        self.solids, self.strangers = [solid.grown(CLEARANCE) for solid in solids], strangers
        self.lines = []
        for axis in (0, 1):
            found = {_stub(start)[axis], _stub(end)[axis], snap(area[axis]), snap(area[axis + 2])}
            found.update(line for solid in solids for line in (_before(solid[axis]), _after(solid[axis + 2])))
            found.update(s[axis] + side for s in strangers if s[axis] == s[axis + 2] for side in (-GRID, GRID))
            self.lines.append(sorted(line for line in found if area[axis] - GRID <= line <= area[axis + 2] + GRID))
        self.tolls = cache(self._tolls)
        self.work = 5 * (len(solids) + len(strangers))

    def run(self, most_steps: int) -> list[Point]:
        xs, ys = self.lines
        first, (goal_x, goal_y) = _stub(self.start), _stub(self.end)
        origin = (xs.index(first[0]), ys.index(first[1]), *map(int, self.start.facing))
        frontier = [(0.0, 0.0, origin, origin)]
        came_from: dict[tuple[int, ...], tuple[int, ...]] = {}
        while frontier and len(came_from) < most_steps:
            _, spent, state, previous = heapq.heappop(frontier)
            if state in came_from:
                continue
            came_from[state] = previous
            self.work += _STEP_WORK
            i, j, dx, dy = state
            if (xs[i], ys[j]) == (goal_x, goal_y) and (dx, dy) != self.end.facing:
                trail = [state]
                while trail[-1] != origin:
                    trail.append(came_from[trail[-1]])
                return [(xs[step[0]], ys[step[1]]) for step in reversed(trail)]
            for step_x, step_y, bend in ((dx, dy, 0), (dy, dx, _BEND_COST), (-dy, -dx, _BEND_COST)):
                ni, nj = i + step_x, j + step_y
                if 0 <= ni < len(xs) and 0 <= nj < len(ys):
                    toll = self.tolls(0, ys[j])[min(i, ni)] if step_x else self.tolls(1, xs[i])[min(j, nj)]
                    if toll < math.inf:
                        cost = spent + toll + bend
                        left = abs(xs[ni] - goal_x) + abs(ys[nj] - goal_y)
                        heapq.heappush(frontier, (cost + 1.15 * left, cost, (ni, nj, step_x, step_y), state))
        return []

    def _tolls(self, axis: int, level: float) -> list[float]:
        """Return the cost of each step along one line: its length, and more for what is in the way."""
        stops, across = self.lines[axis], 1 - axis
        self.work += (len(stops) + len(self.solids) + len(self.strangers)) // 4
        tolls = [after - before for before, after in pairwise(stops)]

        def steps(rect: Rect) -> range:
            return range(
                max(0, bisect_right(stops, rect[axis]) - 1), min(len(tolls), bisect_left(stops, rect[axis + 2]))
            )

        for stranger in self.strangers:
            if stranger[across] - CLEARANCE < level < stranger[across + 2] + CLEARANCE:
                lengthwise = stranger[across] == stranger[across + 2]
                for step in steps(stranger.grown(1)):
                    tolls[step] += _SHARING_COST * (stops[step + 1] - stops[step]) if lengthwise else _CROSSING_COST / 2
        for solid in self.solids:
            if solid[across] < level < solid[across + 2]:
                for step in steps(solid):
                    tolls[step] = math.inf
        return tolls
