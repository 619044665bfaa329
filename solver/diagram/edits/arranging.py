"""Edits that only change how a sheet looks: moving, turning, lining up and bending."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count
from statistics import median_low

from palette.shapes import GRID, Point
from solver.diagram.drawing.block_drawing import BOXED
from solver.diagram.drawing.geometry import Path, Rect, plus, simplified, snap, snapped
from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.files.limits import MAX_COORDINATE
from solver.diagram.model import Block, Sheet, Wire


def place_of(block: Block) -> Point:
    return block.at or (0, 0)


def moved(sheet: Sheet, names: Collection[str], by: Point) -> Sheet:
    """Move blocks together. A wire between two of them keeps its shape."""

    def shifted(point: Point) -> Point:
        x, y = (max(-MAX_COORDINATE, min(MAX_COORDINATE, value)) for value in plus(point, by))
        return x, y

    def carried(wire: Wire) -> bool:
        return bool(wire.bends) and wire.source in names and wire.target in names

    blocks = tuple(replace(b, at=shifted(place_of(b))) if b.name in names else b for b in sheet.blocks)
    if not any(map(carried, sheet.wires)):
        return replace(sheet, blocks=blocks)
    return Sheet(
        blocks, tuple(replace(w, bends=tuple(map(shifted, w.bends))) if carried(w) else w for w in sheet.wires)
    )


def rotated(sheet: Sheet, names: Collection[str], degrees: int) -> Sheet:
    """Turn each block about its own centre. One that only faces left or right turns right round."""

    def turned(block: Block) -> Block:
        step = 180 if block.role in BOXED else degrees
        return replace(block, rotation=(block.rotation + step) % 360) if block.kind.ports or block.ports else block

    return _replaced(sheet, {name: turned(sheet.by_name[name]) for name in names})


def aligned(sheet: Sheet, names: Collection[str], axis: int) -> Sheet:
    """Give blocks the same x (axis 0) or the same y (axis 1): that of the middle one."""
    level = median_low(place_of(sheet.by_name[name])[axis] for name in names)
    return _replaced(sheet, {name: _set(sheet.by_name[name], axis, level) for name in names})


def spaced(sheet: Sheet, names: Collection[str]) -> Sheet:
    """Space blocks evenly between the outermost two, along the way in which they are most spread."""
    blocks = [block for block in sheet.blocks if block.name in names]
    extent = Rect.around(Rect(*place_of(block), *place_of(block)) for block in blocks)
    axis = int(extent.height > extent.width)
    step = (extent[axis + 2] - extent[axis]) / max(1, len(blocks) - 1)
    blocks.sort(key=lambda block: place_of(block)[axis])
    return _replaced(sheet, {b.name: _set(b, axis, snap(extent[axis] + n * step)) for n, b in enumerate(blocks)})


def with_bends(sheet: Sheet, indices: Collection[int], bends: Path = ()) -> Sheet:
    """Give wires these corners. With none, they find their own way again."""
    return replace(
        sheet, wires=tuple(replace(w, bends=bends) if n in indices else w for n, w in enumerate(sheet.wires))
    )


def dragged_bends(path: Path, stretches: Collection[int], to: Point) -> Path:
    """Return a wire's corners with some stretches moved sideways to pass through a point.

    A stretch that ends on a pin leaves a short piece behind, for the wire still to meet the pin head on.
    """
    x, y = snapped(to)
    points = list(path)
    for stretch in stretches:
        level = path[stretch][1] == path[stretch + 1][1]
        for end in (stretch, stretch + 1):
            points[end] = (points[end][0], y) if level else (x, points[end][1])
    for _ in range(2):
        if points[0] != path[0]:
            along = int(path[0][0] == path[1][0])
            reach = min(2 * GRID, abs(path[1][along] - path[0][along]) // (2 * GRID) * GRID or GRID)
            step = (0, reach) if along else (reach, 0)
            way = 1 if path[1][along] > path[0][along] else -1
            points[:1] = [path[0], plus(path[0], step, way), plus(points[0], step, way)]
        path, points = path[::-1], points[::-1]
    return simplified(points)[1:-1]


def free_shift(drawing: Drawing, area: Rect) -> Point:
    """Return how far down an area must move to be clear of every block and wire."""
    steps = ((0, 2 * GRID * step) for step in count())
    room = area.grown(GRID)
    return next(by for by in steps if not (drawing.figures_in(room.moved(by)) or _crossed(drawing, area.moved(by), by)))


def _crossed(drawing: Drawing, area: Rect, by: Point) -> bool:
    return by[1] < 30 * GRID and bool(drawing.wires_in(area))  # Further down, a wire can make way.


def _set(block: Block, axis: int, value: float) -> Block:
    x, y = place_of(block)
    return replace(block, at=(x, value) if axis else (value, y))


def _replaced(sheet: Sheet, blocks: Mapping[str, Block]) -> Sheet:
    """Put blocks in, and free the wires on those that changed of bends that no longer suit them."""
    changed = {name for name, block in blocks.items() if block != sheet.by_name[name]}
    touched = {n for n, wire in enumerate(sheet.wires) if wire.bends and changed & {wire.source, wire.target}}
    return with_bends(replace(sheet, blocks=tuple(blocks.get(block.name, block) for block in sheet.blocks)), touched)
