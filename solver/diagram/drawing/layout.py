"""Layered layout, left to right: the rows and coordinates for the columns that ``layering`` gives.

Each connected piece is set on a grid of columns and rows. The longest line runs straight, feeders end beside
the machine that they feed, and whatever leads backward (cards, rework, a rate down a level network) is turned
round and set in a lane of its own. A very long line is folded like text.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise

from palette.shapes import GRID, Point
from solver.diagram.drawing.block_drawing import Figure, figure_of
from solver.diagram.drawing.geometry import Rect, plus, snap
from solver.diagram.drawing.labels import wire_summary
from solver.diagram.drawing.layering import Piece, pieces
from solver.diagram.drawing.text_metrics import Style, width_of
from solver.diagram.model import Diagram, Sheet, Wire

_WIRE_ROOM = 50  # Between two symbols in a row.
_LABEL_ROOM = 24  # Between two labels in a row.
_FORK_ROOM = 30  # More, where wires part or meet.
_ROW_ROOM = 22
_FOLD_ROOM = 30  # More, for the wire that leads back to the start of the next band.
_PIECE_ROOM = 30
_LONGEST_ROW = 12  # Columns. A longer line is folded.
_ASPECT = 2.4  # The shape of the canvas, which a folded line should fill.


def laid_out(diagram: Diagram) -> Diagram:
    """Place every block that has no place yet, on every sheet. The others stay where they are."""
    sheet = _placed(diagram.sheet, diagram)
    return diagram if sheet is diagram.sheet else replace(diagram, sheet=sheet)


def rearranged(sheet: Sheet, diagram: Diagram) -> Sheet:
    """Lay one sheet out afresh."""
    blocks = tuple(replace(block, at=None, rotation=0) for block in sheet.blocks)
    return _placed(Sheet(blocks, tuple(replace(wire, bends=()) for wire in sheet.wires)), diagram)


def _placed(sheet: Sheet, diagram: Diagram) -> Sheet:
    blocks = dict(sheet.by_name)
    for name, block in blocks.items():
        if block.inside is not None and (inside := _placed(block.inside, diagram)) is not block.inside:
            blocks[name] = replace(block, inside=inside)
    loose = {name: figure_of(block, diagram) for name, block in blocks.items() if block.at is None}
    if not loose and all(blocks[block.name] is block for block in sheet.blocks):
        return sheet
    taken = [figure_of(block, diagram).bounds for block in blocks.values() if block.at is not None] if loose else []
    wires = [wire for wire in sheet.wires if wire.source in loose and wire.target in loose]
    found = pieces([figure.block for figure in loose.values()], wires)
    arranged = [(piece, _Arrangement(piece, loose, diagram).places()) for piece in found]
    extents = [Rect.around(loose[name].bounds.moved(at) for name, at in places.items()) for _, places in arranged]
    start = (Rect.around(taken).left, Rect.around(taken).bottom + _PIECE_ROOM) if taken else (-40.0, -40.0)
    for (piece, places), shift in zip(
        arranged, _stacked(extents, [len(p) == 1 for _, p in arranged], start), strict=True
    ):
        turned = {name for lane in piece.lanes for name in lane.blocks}
        for name, at in places.items():
            rotation = blocks[name].rotation or 180 * (name in turned)
            blocks[name] = replace(blocks[name], at=plus(at, shift), rotation=rotation)
    return replace(sheet, blocks=tuple(blocks.values()))


def _stacked(extents: list[Rect], single: list[bool], start: Point) -> Iterator[Point]:
    """Yield how far to shift each piece: one under another, but side by side if they are single blocks or many."""
    area = sum((rect.width + _PIECE_ROOM) * (rect.height + _PIECE_ROOM) for rect in extents)
    width = max([700, math.sqrt(_ASPECT * area), *(rect.width for rect in extents)])
    x, top = start
    bottom = top - _PIECE_ROOM
    for number, rect in enumerate(extents):
        beside = number > 0 and single[number] == single[number - 1] and (single[number] or len(extents) > 6)
        if not beside or x + rect.width > start[0] + width:
            x, top = start[0], bottom + _PIECE_ROOM
        yield snap(x - rect.left), snap(top - rect.top)
        x, bottom = x + rect.width + _PIECE_ROOM, max(bottom, top + rect.height)


class _Arrangement:
    """Gives the blocks of one piece their rows, and then their places."""

    def __init__(self, piece: Piece, figures: dict[str, Figure], diagram: Diagram) -> None:
        self.piece, self.figures, self.diagram = piece, figures, diagram
        self.column: dict[str, float] = dict(piece.column)
        self.row: dict[str, int] = {}
        self.lift: defaultdict[str, float] = defaultdict(float)  # Off the row's axis, so that a wire runs straight.
        self.cells: set[tuple[int, int]] = set()

    def places(self) -> dict[str, Point]:
        self._set_chains()
        self._set_lanes()
        folds = self._folds()
        bands: defaultdict[int, list[str]] = defaultdict(list)
        for name, column in self.column.items():
            bands[sum(column >= fold for fold in folds)].append(name)
        gaps = self._gaps()
        places: dict[str, Point] = {}
        top = 0.0
        for _, names in sorted(bands.items()):
            xs = self._xs(names, gaps)
            ys, bottom = self._ys(names, top)
            places |= {name: (xs[name], ys[self.row[name]] + self.lift[name]) for name in names}
            top = bottom + _FOLD_ROOM
        return places

    def _set_chains(self) -> None:
        """Set the longest line first, then each branch in the free row nearest to where it joins."""
        piece = self.piece
        waiting: list[tuple[str, Wire | None]] = [(name, None) for name in reversed(piece.column)]
        waiting.append((max(piece.column, key=piece.ahead.__getitem__), None))
        while waiting:
            seed, joint = waiting.pop()
            if seed in self.row:
                continue
            chain = self._chain(seed)
            first, last = piece.column[chain[0]], piece.column[chain[-1]]
            first = min([first, *(piece.column[w.source] + 1 for w in piece.into[chain[0]] if w.source in self.row)])
            last = max([last, *(piece.column[w.target] - 1 for w in piece.out[chain[-1]] if w.target in self.row)])
            anchor, side = self._joining(seed, joint) if joint else (0, 1)
            self.row |= dict.fromkeys(chain, self._claim(first, last, anchor, side))
            for name in reversed(chain):
                waiting += [(wire.source, wire) for wire in reversed(piece.into[name])]
                waiting += [(wire.target, wire) for wire in reversed(piece.out[name])]

    def _chain(self, seed: str) -> list[str]:
        """Return the longest run of blocks through this one that have no row yet."""
        piece, before, after = self.piece, [seed], [seed]
        while wires := [wire for wire in piece.into[before[-1]] if wire.source not in self.row]:
            wire = max(wires, key=lambda way: (not self._is_signal(way), piece.behind[way.source]))
            self.lift[wire.source] = self.lift[wire.target] - self._drop(wire)
            before.append(wire.source)
        while wires := [wire for wire in piece.out[after[-1]] if wire.target not in self.row]:
            wire = max(wires, key=lambda way: piece.ahead[way.target])
            self.lift[wire.target] = self.lift[wire.source] + self._drop(wire)
            after.append(wire.target)
        return [*reversed(before), *after[1:]]

    def _height(self, name: str, port_name: str | None, is_input: bool) -> float:
        port = self.figures[name].block.port(port_name, is_input)
        return port.at[1] if port else 0

    def _is_signal(self, wire: Wire) -> bool:
        port = self.figures[wire.target].block.port(wire.target_port, True)
        return port is not None and port.signal

    def _drop(self, wire: Wire) -> float:
        return self._height(wire.source, wire.source_port, False) - self._height(wire.target, wire.target_port, True)

    def _joining(self, seed: str, joint: Wire) -> tuple[int, int]:
        """Return the row that a branch joins, and the side of it that its port is on."""
        end = (
            (joint.target, joint.target_port, True)
            if joint.source == seed
            else (joint.source, joint.source_port, False)
        )
        return self.row[end[0]], -1 if self._height(*end) < 0 else 1

    def _claim(self, first: int, last: int, anchor: int, side: int) -> int:
        columns = range(first, last + 1)
        rows = (anchor + distance * way for distance in count() for way in (side, -side))
        row = next(row for row in rows if all((column, row) not in self.cells for column in columns))
        self.cells.update((column, row) for column in columns)
        return row

    def _set_lanes(self) -> None:
        """Set the short ways back first, so that the long ones go round them. One into a low port goes below."""
        low = {wire.source for wire in self.piece.wires if self._height(wire.target, wire.target_port, True) > 0}
        spans = [(lane, [self.piece.column[end] for end in lane.ends]) for lane in self.piece.lanes]
        for lane, columns in sorted(spans, key=lambda item: max(item[1]) - min(item[1])):
            middle, reach = (min(columns) + max(columns)) / 2, (len(lane.blocks) - 1) / 2
            first, last = min(*columns, math.floor(middle - reach)), max(*columns, math.ceil(middle + reach))
            rows = [self.row[end] for end in lane.ends]
            row = self._claim(first, last, *((max(rows), 1) if lane.blocks[-1] in low else (min(rows), -1)))
            for number, name in enumerate(lane.blocks):
                self.column[name], self.row[name] = middle + reach - number, row

    def _folds(self) -> list[int]:
        """Choose the columns that start a new band. A line is only cut where a single wire crosses."""
        columns = max(self.piece.column.values()) + 1
        if columns <= _LONGEST_ROW:
            return []
        crossing = [0] * (columns + 1)
        spans = [(wire.source, wire.target) for wire in self.piece.wires]
        for ends in spans:
            low, high = sorted(max(0, min(columns - 1, self.column[end])) for end in ends)
            weight = 1 if self.column[ends[0]] < self.column[ends[1]] else 2
            crossing[math.floor(low) + 1] += weight
            crossing[math.ceil(high) + 1] -= weight
        depth = max(1.0, len(self.column) / columns)
        width = math.ceil(columns / max(2, round(math.sqrt(columns / (1.2 * _ASPECT * depth)))))
        folds, wires = [0], 0
        machines = {
            column for name, column in self.piece.column.items() if self.figures[name].block.type == "transistor"
        }
        for column in range(columns - 2):
            wires += crossing[column]
            if wires == 1 and column - folds[-1] >= width + (column in machines):  # Keep a machine by its store.
                folds.append(column)
        return folds[1:]

    def _gaps(self) -> defaultdict[int, float]:
        """Return the room that forks and wire labels need before each column."""
        piece = self.piece
        forks: defaultdict[int, float] = defaultdict(float)
        labels: defaultdict[int, float] = defaultdict(float)
        for wire in piece.wires:
            if wire.source in piece.column and wire.target in piece.column:
                column = piece.column[wire.target]
                if words := wire_summary(wire, self.diagram):
                    labels[column] = max(labels[column], min(90, width_of(words, Style.DETAIL)))
                if self.row[wire.source] == self.row[wire.target] and column == piece.column[wire.source] + 1:
                    continue
            for end, step in ((wire.source, 1), (wire.target, 0)):
                if end in piece.column:
                    forks[piece.column[end] + step] = _FORK_ROOM
        return defaultdict(float, {column: forks[column] + labels[column] for column in {*forks, *labels}})

    def _xs(self, names: list[str], gaps: defaultdict[int, float]) -> dict[str, float]:
        bodies: defaultdict[int, float] = defaultdict(float)
        labels: defaultdict[int, float] = defaultdict(float)
        for name in names:
            for column in {math.floor(self.column[name]), math.ceil(self.column[name])}:
                bodies[column] = max(bodies[column], self.figures[name].body.width / 2)
                labels[column] = max(labels[column], self.figures[name].bounds.width / 2)
        columns = range(min(bodies), max(bodies) + 1)
        x = {columns[0]: 0.0}
        for left, right in pairwise(columns):
            pitch = max(bodies[left] + bodies[right] + _WIRE_ROOM, labels[left] + labels[right] + _LABEL_ROOM)
            x[right] = x[left] + GRID * math.ceil((pitch + gaps[right]) / GRID)
        return {name: snap((x[math.floor(self.column[name])] + x[math.ceil(self.column[name])]) / 2) for name in names}

    def _ys(self, names: list[str], top: float) -> tuple[dict[int, float], float]:
        rows: defaultdict[int, list[Rect]] = defaultdict(list)
        for name in names:
            rows[self.row[name]].append(self.figures[name].bounds.moved((0, self.lift[name])))
        ys: dict[int, float] = {}
        for row, rects in sorted(rows.items()):
            extent = Rect.around(rects)
            ys[row] = GRID * math.ceil((top - extent.top) / GRID)
            top = ys[row] + extent.bottom + _ROW_ROOM
        return ys, top
