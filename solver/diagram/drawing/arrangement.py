"""The rows and coordinates of one connected piece, for the columns that ``layering`` gives.

The longest line runs straight, feeders end beside the machine that they feed, and whatever leads backward (cards,
rework, a rate down a level network) is turned round and set in a lane of its own. Operators stand above the machines
that they serve. A very long line is folded like text.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from palette.blocks.buffer import GAVE_UP
from palette.shapes import GRID, Point
from solver.diagram.drawing.block_drawing import Figure
from solver.diagram.drawing.geometry import Rect, snap
from solver.diagram.drawing.labels import WIRE_LABEL_WIDTH, wire_summary
from solver.diagram.drawing.layering import Piece
from solver.diagram.drawing.text_metrics import Style, width_of
from solver.diagram.model import Diagram, Wire

ASPECT = 2.4
"""The shape of the canvas, which a folded line should fill."""

_WIRE_ROOM = 50  # Between two symbols in a row.
_LABEL_ROOM = 24  # Between two labels in a row.
_FORK_ROOM = 30  # More, where wires part or meet.
_ROW_ROOM = 22
_LEG_ROOM, _MOST_LEG_ROOM = 8, 80  # More, for each leg of a route that passes between two columns or rows.
_FOLD_ROOM = 30  # More, for the wire that leads back to the start of the next band.
_LONGEST_ROW = 12  # Columns. A longer line is folded.


class Extras(NamedTuple):
    """What a piece has beside its wires: the legs of routes, ``between`` delays, and pools with what they serve."""

    legs: set[tuple[str, str]]
    delays: list[str]
    pools: Mapping[str, Sequence[str]]


class Arrangement:
    """Gives the blocks of one piece their rows, and then their places."""

    def __init__(self, piece: Piece, figures: dict[str, Figure], diagram: Diagram, extras: Extras) -> None:
        self.piece, self.figures, self.diagram, self.extras = piece, figures, diagram, extras
        self.column: dict[str, float] = dict(piece.column)
        self.row: dict[str, float] = {}  # A pool has a row of its own, between two whole ones.
        self.lift: defaultdict[str, float] = defaultdict(float)  # Off the row's axis, so that a wire runs straight.
        self.cells: set[tuple[int, float]] = set()

    def places(self) -> dict[str, Point]:
        self._set_chains()
        self._set_lanes()
        folds = self._folds()
        self._set_extras()
        bands: defaultdict[int, list[str]] = defaultdict(list)
        for name, column in self.column.items():
            bands[sum(column >= fold for fold in folds)].append(name)
        gaps, row_room = self._gaps(), self._row_room()
        places: dict[str, Point] = {}
        top = 0.0
        for _, names in sorted(bands.items()):
            xs = self._xs(names, gaps)
            ys, bottom = self._ys(names, top, row_room)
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
            sinks = joint is not None and (joint.source_port == GAVE_UP.name or self._is_scrap(chain[-1]))
            self.row |= dict.fromkeys(chain, self._claim(first, last, anchor, (side, side if sinks else -side)))
            for name in reversed(chain):
                waiting += [(wire.source, wire) for wire in reversed(piece.into[name])]
                waiting += [(wire.target, wire) for wire in reversed(piece.out[name])]

    def _chain(self, seed: str) -> list[str]:
        """Return the longest run of blocks through this one that have no row yet."""
        piece, before, after = self.piece, [seed], [seed]
        while wires := [wire for wire in piece.into[before[-1]] if self._continues(wire, wire.source)]:
            wire = max(wires, key=lambda way: (not self._is_signal(way), piece.behind[way.source]))
            self.lift[wire.source] = self.lift[wire.target] - self._drop(wire)
            before.append(wire.source)
        while wires := [wire for wire in piece.out[after[-1]] if self._continues(wire, wire.target)]:
            wire = max(wires, key=lambda way: (not self._is_scrap(way.target), piece.ahead[way.target]))
            self.lift[wire.target] = self.lift[wire.source] + self._drop(wire)
            after.append(wire.target)
        return [*reversed(before), *after[1:]]

    def _continues(self, wire: Wire, to: str) -> bool:
        return to not in self.row and wire.source_port != GAVE_UP.name

    def _is_scrap(self, name: str) -> bool:
        return self.figures[name].block.values.get("scrap") is True

    def _height(self, name: str, port_name: str | None, is_input: bool) -> float:
        port = self.figures[name].block.port(port_name, is_input)
        return port.at[1] if port else 0

    def _is_signal(self, wire: Wire) -> bool:
        port = self.figures[wire.target].block.port(wire.target_port, True)
        return port is not None and port.signal

    def _drop(self, wire: Wire) -> float:
        return self._height(wire.source, wire.source_port, False) - self._height(wire.target, wire.target_port, True)

    def _joining(self, seed: str, joint: Wire) -> tuple[float, int]:
        """Return the row that a branch joins, and the side of it that its port is on."""
        end = (
            (joint.target, joint.target_port, True)
            if joint.source == seed
            else (joint.source, joint.source_port, False)
        )
        return self.row[end[0]], -1 if self._height(*end) < 0 else 1

    def _claim(self, first: int, last: int, anchor: float, sides: tuple[int, int]) -> float:
        columns = range(first, last + 1)
        rows = (anchor + distance * way for distance in count() for way in sides)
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
            row = self._claim(first, last, *((max(rows), (1, -1)) if lane.blocks[-1] in low else (min(rows), (-1, 1))))
            for number, name in enumerate(lane.blocks):
                self.column[name], self.row[name] = middle + reach - number, row

    def _set_extras(self) -> None:
        """Set the delays at the lower left, and each pool over the first of its highest machines."""
        lowest = max(self.row.values())
        for number, name in enumerate(self.extras.delays):
            column = 2 * number + 1
            self.column[name], self.row[name] = column, self._claim(column - 1, column + 1, lowest, (1, 1))
        for name, served in self.extras.pools.items():
            top = min(self.row[machine] for machine in served)
            columns = [self.column[machine] for machine in served]
            span = range(math.floor(min(columns)) - 1, math.ceil(max(columns)) + 1)
            rows = (top - 1 + 1 / height for height in count(2))
            row = next(row for row in rows if all((column, row) not in self.cells for column in span))
            self.cells.update((column, row) for column in span)
            self.column[name], self.row[name] = span[0], row

    def _detours(self) -> list[tuple[str, str]]:
        """List the legs that do not run straight to the next column."""
        column, row = self.piece.column, self.row
        legs = ((a, b) for a, b in self.extras.legs if a in column and b in column)
        return [(a, b) for a, b in legs if row[a] != row[b] or column[b] != column[a] + 1]

    def _row_room(self) -> float:
        passing = sum(self.column[b] != self.column[a] + 1 for a, b in self._detours())
        return _ROW_ROOM + min(_MOST_LEG_ROOM, _LEG_ROOM * passing / max(1, len(set(self.row.values())) - 1))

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
        width = math.ceil(columns / max(2, round(math.sqrt(columns / (1.2 * ASPECT * depth)))))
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
                    labels[column] = max(labels[column], min(WIRE_LABEL_WIDTH, width_of(words, Style.DETAIL)))
                if self.row[wire.source] == self.row[wire.target] and column == piece.column[wire.source] + 1:
                    continue
            for end, step in ((wire.source, 1), (wire.target, 0)):
                if end in piece.column:
                    forks[piece.column[end] + step] = _FORK_ROOM
        turning = Counter(column for a, b in self._detours() for column in (piece.column[a] + 1, piece.column[b]))
        for column, legs in turning.items():
            forks[column] = max(forks[column], _FORK_ROOM, min(_MOST_LEG_ROOM, _LEG_ROOM * legs))
        return defaultdict(float, {column: forks[column] + labels[column] for column in {*forks, *labels}})

    def _xs(self, names: list[str], gaps: defaultdict[int, float]) -> dict[str, float]:
        bodies: defaultdict[int, float] = defaultdict(float)
        lefts: defaultdict[int, float] = defaultdict(float)
        rights: defaultdict[int, float] = defaultdict(float)
        for name in names:
            for column in {math.floor(self.column[name]), math.ceil(self.column[name])}:
                bodies[column] = max(bodies[column], self.figures[name].body.width / 2)
                lefts[column] = max(lefts[column], -self.figures[name].bounds.left)
                rights[column] = max(rights[column], self.figures[name].bounds.right)
        columns = range(min(bodies), max(bodies) + 1)
        x = {columns[0]: 0.0}
        for left, right in pairwise(columns):
            pitch = max(bodies[left] + bodies[right] + _WIRE_ROOM, rights[left] + lefts[right] + _LABEL_ROOM)
            x[right] = x[left] + GRID * math.ceil((pitch + gaps[right]) / GRID)
        return {name: snap((x[math.floor(self.column[name])] + x[math.ceil(self.column[name])]) / 2) for name in names}

    def _ys(self, names: list[str], top: float, room: float) -> tuple[dict[float, float], float]:
        rows: defaultdict[float, list[Rect]] = defaultdict(list)
        for name in names:
            rows[self.row[name]].append(self.figures[name].bounds.moved((0, self.lift[name])))
        ys: dict[float, float] = {}
        for row, rects in sorted(rows.items()):
            extent = Rect.around(rects)
            ys[row] = GRID * math.ceil((top - extent.top) / GRID)
            top = ys[row] + extent.bottom + (_ROW_ROOM / 2 if row % 1 else room)
        return ys, top
