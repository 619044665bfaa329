"""How one block looks: its symbol turned to face its way, its pins, and its labels."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from palette.block_type import Port, Role
from palette.blocks.buffer import GAVE_UP
from palette.blocks.ground import GROUND, SCRAP
from palette.catalog import BLOCK_TYPES, UNKNOWN
from palette.shapes import GRID, HALF, Circle, Gauge, Point, Polygon, Polyline, Shape, box, line
from solver.diagram.drawing.geometry import Rect, heading, plus
from solver.diagram.drawing.labels import block_summary
from solver.diagram.drawing.text_metrics import Anchor, Style, Text, packed, shortened, width_of, wrapped
from solver.diagram.model import Block, Diagram

BOXED = (Role.ATOMIC, Role.SUBSYSTEM)
"""These grow to hold their ports, and only face left or right."""

_LABEL_WIDTH = 130
_NOTE_WIDTH = 340
_PORT_NAME_WIDTH = 90
_READOUT_WIDTH = 76

# A turn may mirror the symbol, so that its gate is always on the side away from its labels.
_TURNS: dict[int, Callable[[Point], Point]] = {
    0: lambda point: point,
    90: lambda point: (point[1], point[0]),
    180: lambda point: (-point[0], point[1]),
    270: lambda point: (point[1], -point[0]),
}


class Pin(NamedTuple):
    """Where a port is, and the way that a wire leaves it."""

    at: Point
    facing: Point


@dataclass(frozen=True, eq=False)
class Symbol:
    """A block without its labels, about its centre. Blocks that look alike share one."""

    shapes: tuple[Shape, ...]
    body: Rect
    pins: Mapping[Port, Pin]
    texts: tuple[Text, ...] = ()
    upright: bool = False
    leaks: bool = False  # Its gave_up port is on show, on the side of its labels.


@dataclass(frozen=True, eq=False)
class Figure:
    """A block as drawn. ``symbol`` and the texts are about ``at``; the rectangles are on the sheet.

    ``readout`` is where its value stands during a run, and ``solids`` are what wires must go round.
    """

    block: Block
    at: Point
    symbol: Symbol
    labels: tuple[Text, ...]
    readout: Text
    wired: frozenset[Port]
    solids: tuple[Rect, ...]
    bounds: Rect

    @property
    def body(self) -> Rect:
        return self.solids[0]

    @property
    def caption(self) -> Rect:
        """The room taken by the name and the summary, or by a note's text."""
        return self.solids[-1]

    @property
    def readout_room(self) -> float:
        return self.solids[1].width

    def pin(self, port: Port) -> Pin:
        at, facing = self.symbol.pins[port]
        return Pin(plus(at, self.at), facing)

    def looks_like(self, other: "Figure") -> bool:
        return (self.solids, self.symbol, self.labels, self.wired) == (
            other.solids,
            other.symbol,
            other.labels,
            other.wired,
        )


def figure_of(block: Block, diagram: Diagram, wired: frozenset[Port] = frozenset()) -> Figure:
    """Draw a block whose ``wired`` ports have wires. One with no place stands at the origin."""
    at = block.at or (0, 0)
    if block.type == "note":
        symbol = _note(str(block.values.get("text") or ""))
        body = symbol.body.moved(at)
        return Figure(block, at, symbol, (), Text("", (0, 0), Style.READOUT), wired, (body,), body)
    signals = frozenset(port for port in wired if port.signal)
    if block.role in BOXED:
        symbol = _boxed(block.type, block.ports, block.rotation >= 180)
    else:
        leaks = GAVE_UP in wired or (block.role is Role.STORE and block.values.get("patience") is not None)
        scrap = block.kind is GROUND and block.values.get("scrap") is True
        symbol = _turned(block.type, block.rotation, signals | {GAVE_UP} if leaks else signals, scrap)
    labels = _labels(block.name, block_summary(block, diagram), symbol)
    readout, room = _readout(symbol, labels[0], bool(signals), _readout_width(block))
    rooms = [room] * (block.role not in (Role.INLET, Role.OUTLET))
    rooms += [text.rect for text in symbol.texts if symbol.leaks]
    solids = tuple(rect.moved(at) for rect in (symbol.body, *rooms, Rect.around(text.rect for text in labels)))
    return Figure(block, at, symbol, labels, readout, wired, solids, Rect.around(solids))


@lru_cache(maxsize=4096)
def _labels(name: str, summary: tuple[str, ...], symbol: Symbol) -> tuple[Text, ...]:
    width = max(_LABEL_WIDTH, symbol.body.width)
    details = [shortened(phrase, Style.DETAIL, width) for phrase in summary[:1]]
    details += [shortened(row, Style.DETAIL, width) for row in packed(summary[1:], Style.DETAIL, 0.8 * width, 3)]
    lines = [(words, Style.NAME) for words in wrapped(name, Style.NAME, width, 2)]
    lines += [(words, Style.DETAIL) for words in details]
    anchor: Anchor = "start" if symbol.upright else "middle"
    x, y = (symbol.body.right + 5, 11 - 7 * len(lines)) if symbol.upright else (0, symbol.body.bottom + 13)
    if symbol.leaks:
        anchor, x, y = (anchor, x, 2 - 14 * len(lines)) if symbol.upright else ("end", -8, y)
    return tuple(Text(words, (x, y + 14 * row), style, anchor) for row, (words, style) in enumerate(lines))


def _readout_width(block: Block) -> float:
    """Leave room for a value, for those at work, or for the name of any of an atomic model's states."""
    if block.role is Role.OPERATORS:
        return width_of("10 of 10 at work", Style.READOUT)
    states = block.values.get("states")
    names = (
        [str(state.get("name")) for state in states if isinstance(state, Mapping)] if isinstance(states, list) else []
    )
    return min(1.5 * _LABEL_WIDTH, max([_READOUT_WIDTH, *(width_of(name, Style.READOUT) for name in names)]))


def _readout(symbol: Symbol, name: Text, gated: bool, width: float) -> tuple[Text, Rect]:
    """Place the running value: over the name or over the symbol, and aside if a wire comes down to a gate."""
    if symbol.upright:
        text = Text("", plus(name.at, (0, -15)), Style.READOUT, "start")
    elif gated:
        text = Text("", (2 * GRID - 2, -HALF - 7), Style.READOUT, "start")
    else:
        text = Text("", (0, min(symbol.body.top, -HALF) - 7), Style.READOUT)
    left = text.start(width)
    return text, Rect(left, text.at[1] - 10, left + width, text.at[1] + 3)


@lru_cache(maxsize=1024)
def _turned(key: str, rotation: int, optional: frozenset[Port], scrap: bool) -> Symbol:
    """Draw a symbol with a lead to each of its ``optional`` ports that is in use."""
    kind, turn, upright = SCRAP if scrap else BLOCK_TYPES.get(key, UNKNOWN), _TURNS[rotation], rotation in (90, 270)
    heights = [y for shape in kind.symbol for _, y in _extremes(shape)]
    top, leaks = min(heights), GAVE_UP in optional
    leads = (line(port.at, (port.at[0], max(heights) if port == GAVE_UP else top)) for port in optional)
    pins = {port: Pin(turn(port.at), turn(_facing(port))) for port in kind.ports}
    reach = max([HALF, *(port.at[0] for port in kind.ports)])
    body = Rect.between(turn((-reach, min(top, -20))), turn((reach, 24)))
    texts = (Text("gave up", (30, 17) if upright else (7, 35), Style.PORT, "start"),) * leaks
    return Symbol(tuple(_mapped(shape, turn) for shape in (*kind.symbol, *leads)), body, pins, texts, upright, leaks)


@lru_cache(maxsize=1024)
def _boxed(key: str, ports: tuple[Port, ...], mirrored: bool) -> Symbol:
    """Draw a frame round the symbol's emblem, wide enough for the ports' names unless they go without saying."""
    turn = _TURNS[180 * mirrored]
    names = {port: shortened(port.name, Style.PORT, _PORT_NAME_WIDTH) for port in ports}
    if all(port.name == ("in" if port.is_input else "out") for port in ports):
        names = {}
    widest = max((width_of(name, Style.PORT) for name in names.values()), default=0)
    half = GRID * math.ceil((widest + 34) / GRID) if names else HALF + GRID
    edge, height = half - 7, max([20, *(abs(port.at[1]) + 14 for port in ports)])
    shapes: list[Shape] = [box(-edge, -height, edge, height), *BLOCK_TYPES[key].symbol[1:]]
    pins, texts = {}, []
    for port in ports:
        side, y = -1 if port.is_input else 1, port.at[1]
        shapes.append(line((side * edge, y), (side * half, y)))
        pins[port] = Pin(turn((side * half, y)), turn((side, 0)))
        if names:
            at = turn((side * (edge - 5), y + 3.5))
            texts.append(Text(names[port], at, Style.PORT, "start" if at[0] < 0 else "end"))
    body = Rect(-half, -height, half, height + 4)
    return Symbol(tuple(_mapped(shape, turn) for shape in shapes), body, pins, tuple(texts))


@lru_cache(maxsize=256)
def _note(words: str) -> Symbol:
    style = Style.NOTE
    lines = wrapped(words, style, _NOTE_WIDTH, 60)
    x, y = max(20, *(width_of(row, style) / 2 for row in lines)) + 12, style.leading * len(lines) / 2 + 9
    sheet = Polygon(((-x, -y), (x - 9, -y), (x, 9 - y), (x, y), (-x, y)))
    texts = (Text(row, (10 - x, 20 - y + style.leading * n), style, "start") for n, row in enumerate(lines))
    return Symbol((sheet, line((x - 9, -y), (x - 9, 9 - y), (x, 9 - y))), Rect(-x, -y, x, y), {}, tuple(texts))


def _facing(port: Port) -> Point:
    return heading((0, 0), (0, port.at[1])) if abs(port.at[1]) == HALF else heading((0, 0), (port.at[0], 0))


def _extremes(shape: Shape) -> Iterator[Point]:
    if isinstance(shape, Circle):
        yield plus(shape.centre, (0, -shape.radius))
    elif isinstance(shape, Polyline | Polygon):
        yield from shape.points


def _mapped(shape: Shape, turn: Callable[[Point], Point]) -> Shape:
    if isinstance(shape, Circle):
        return replace(shape, centre=turn(shape.centre))
    if isinstance(shape, Gauge):
        return Gauge((turn(shape.base[0]), turn(shape.base[1])), turn(shape.reach))
    return replace(shape, points=tuple(map(turn, shape.points)))
