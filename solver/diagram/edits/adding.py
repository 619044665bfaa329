"""New blocks from the palette: set down alone, wired to a port, or put into a wire."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from palette.block_type import BlockType, Role
from palette.blocks.ground import SCRAP
from palette.catalog import BLOCK_TYPES, GROUPS
from palette.shapes import GRID, Point
from solver.diagram.drawing.block_drawing import BOXED, Figure, figure_of
from solver.diagram.drawing.geometry import Rect, distance, heading, plus, snap, snapped
from solver.diagram.drawing.sheet_drawing import Drawing
from solver.diagram.drawing.wire_drawing import DrawnWire
from solver.diagram.edits.arranging import moved, place_of
from solver.diagram.edits.connecting import End, Wiring
from solver.diagram.edits.copying import Added, pasted
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import BlockPath, InputError

PITCH = 110
"""The usual distance from one block of a line to the next."""

_ROTATIONS: dict[Point, int] = {(1, 0): 0, (0, 1): 90, (-1, 0): 180, (0, -1): 270}


@dataclass(frozen=True)
class Stencil:
    """An entry of the palette: one block, or several wired in a row."""

    key: str
    title: str
    meaning: str
    help: str
    kinds: tuple[BlockType, ...]

    @property
    def label(self) -> str:
        return f"{self.title}: {self.meaning}"

    @property
    def diagram(self) -> Diagram:
        """Its blocks with their first values, centred on the origin."""
        left = -snap(PITCH * (len(self.kinds) - 1) / 2)
        blocks = tuple(_fresh(kind, (left + PITCH * n, 0)) for n, kind in enumerate(self.kinds))
        return Diagram(Sheet(blocks, tuple(Wire(a.name, b.name) for a, b in pairwise(blocks))))


def _fresh(kind: BlockType, at: Point) -> Block:
    inside = None
    if kind.role is Role.SUBSYSTEM:  # It passes material on from the start, and blocks can be dropped on its wire.
        ports = Block("in", "inlet", at=(0, 0)), Block("out", "outlet", at=(3 * PITCH, 0))
        inside = Sheet(ports, (Wire("in", "out"),))
    return Block(f"{kind.stem}1", kind.key, dict(kind.fresh), at, inside=inside)


STATION = Stencil(
    "station", "Station", "WIP and machine", "A capacitor wired to a transistor: the usual step of a line.",
    (BLOCK_TYPES["capacitor"], BLOCK_TYPES["transistor"]),
)  # fmt: skip

_FOLLOWERS = {"source": (STATION,), "ground": (Stencil("scrap", SCRAP.title, SCRAP.meaning, SCRAP.help, (SCRAP,)),)}

PALETTE = {
    group: tuple(
        stencil
        for kind in kinds
        for stencil in (Stencil(kind.key, kind.title, kind.meaning, kind.help, (kind,)), *_FOLLOWERS.get(kind.key, ()))
    )
    for group, kinds in GROUPS.items()
}
STENCILS = {stencil.key: stencil for stencils in PALETTE.values() for stencil in stencils}


def add(diagram: Diagram, path: BlockPath, stencil: Stencil, at: Point) -> Added:
    if not path and stencil.kinds[0].role in (Role.INLET, Role.OUTLET):
        raise InputError(f"An {stencil.key} is a port of a subsystem. Open a subsystem first.")
    return pasted(diagram, path, stencil.diagram, snapped(at))


def add_wired(diagram: Diagram, path: BlockPath, stencil: Stencil, origin: End, at: Point) -> Added:
    """Add blocks wired to a port. The wire meets them at ``at``."""
    diagram, names = add(diagram, path, stencil, at)
    wiring = Wiring(diagram, path)
    end = wiring.best_end(origin, names[-1 if origin.port.is_input else 0])
    if end is None:
        raise InputError(f"A {stencil.title.lower()} has no {'output' if origin.port.is_input else 'input'}.")
    diagram = wiring.connect(origin, end)
    pin = figure_of(wiring.sheet.by_name[end.block], diagram).pin(end.port)
    return Added(diagram.with_sheet(path, moved(diagram.sheet_at(path), names, plus(snapped(at), pin.at, -1))), names)


def fitting(diagram: Diagram, path: BlockPath, origin: End) -> list[Stencil]:
    """List what can be wired to a port."""
    found = []
    for stencil in STENCILS.values():
        try:
            add_wired(diagram, path, stencil, origin, (0, 0))
        except InputError:
            continue
        found.append(stencil)
    return found


def insert(added: Added, path: BlockPath, drawing: Drawing, way: DrawnWire, near: Point) -> Added:
    """Put unwired blocks, in a row, into a wire at the point nearest to ``near``, facing the way that it runs.

    If a straight wire is too short for them, what stands beyond it moves over.
    """
    diagram, names = added
    diagram = Wiring(diagram, path).splice(way.index, names[0], names[-1])
    sheet = diagram.sheet_at(path)
    a, b = min(pairwise(way.path), key=lambda pair: distance(near, Rect.between(*pair)))
    step = heading(a, b)
    row = []
    for block in (sheet.by_name[name] for name in names):
        rotation = 0 if block.role in BOXED and step[1] else _ROTATIONS[step]
        row.append(figure_of(replace(block, rotation=rotation, at=(0, 0)), diagram))
    offsets = [0.0]
    for one, other in pairwise(row):
        offsets.append(offsets[-1] + _pitch(one, other))
    start = plus((snap(near[0]), a[1]) if step[0] else (a[0], snap(near[1])), step, -snap(offsets[-1] / 2))
    if len(way.path) == 2 and step[0]:
        source, target = (drawing.figures[end.block] for end in (way.source, way.target))
        least = source.at[0] * step[0] + _pitch(source, row[0])
        most = target.at[0] * step[0] - _pitch(row[-1], target) - offsets[-1]
        start = (step[0] * max(least, min(most, start[0] * step[0])), start[1])
        if most < least:
            beyond = {b.name for b in sheet.blocks if (place_of(b)[0] - target.at[0]) * step[0] >= 0 and b.ports}
            sheet = moved(sheet, beyond, (step[0] * (least - most), 0))
    for figure, offset in zip(row, offsets, strict=True):
        sheet = sheet.with_block(figure.block.name, replace(figure.block, at=plus(start, step, offset)))
    return Added(diagram.with_sheet(path, sheet), names)


def _pitch(one: Figure, other: Figure) -> int:
    return max(PITCH, GRID * math.ceil(((one.bounds.width + other.bounds.width) / 2 + 2 * GRID) / GRID))
