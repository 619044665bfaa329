"""How one wire looks: what it carries, its arrow, and the places for its label."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise

from palette.block_type import Role
from palette.shapes import Point
from solver.diagram.drawing.geometry import Path, Rect, heading, length, plus
from solver.diagram.drawing.text_metrics import Style, Text, width_of
from solver.diagram.edits.connecting import End
from solver.diagram.model import Sheet, Wire

WIRE_MARGIN = 11
"""How far a wire's arrow or badge may stand out from it."""


class Carries(Enum):
    MATERIAL = auto()
    CARDS = auto()
    SIGNALS = auto()
    OPERATORS = auto()


DASHES: dict[Carries, tuple[float, ...]] = {
    Carries.MATERIAL: (),
    Carries.CARDS: (4, 3),
    Carries.SIGNALS: (0.5, 2.5),
    Carries.OPERATORS: (6, 2.5, 0.1, 2.5),
}
"""The dashes and gaps of each kind of wire, in widths of its line."""


@dataclass(eq=False)
class DrawnWire:
    """A wire as drawn. ``index`` is its place in the sheet's list, and ``junctions`` are where it forks."""

    wire: Wire
    index: int
    source: End
    target: End
    carries: Carries
    path: Path = ()
    stretches: tuple[Rect, ...] = ()
    label: Text | None = None
    junctions: tuple[Point, ...] = ()

    @property
    def arrow(self) -> Path:
        """The head at the wire's end, as a triangle."""
        tip = self.path[-1]
        x, y = heading(tip, self.path[-2])
        base = plus(tip, (x, y), 7)
        return plus(tip, (x, y), -1), plus(base, (y, x), 3.5), plus(base, (y, x), -3.5)

    @property
    def areas(self) -> list[Rect]:
        """All that painting it may touch."""
        return [rect.grown(WIRE_MARGIN) for rect in (*self.stretches, *([self.label.rect] if self.label else []))]

    def shares_a_pin(self, other: "DrawnWire") -> bool:
        return self.source == other.source or self.target == other.target


def carried(sheet: Sheet, wire: Wire, source: End, target: End) -> Carries:
    roles = sheet.by_name[source.block].role, sheet.by_name[target.block].role
    if roles[0] is Role.OPERATORS or "for" in wire.values:
        return Carries.OPERATORS
    if Role.CARDS in roles:
        return Carries.CARDS
    return Carries.SIGNALS if source.port.signal or target.port.signal else Carries.MATERIAL


def arms(path: Path, point: Point) -> set[Point]:
    """Return the ways that a path leads from a point on it."""
    on = (pair for pair in pairwise(path) if Rect.between(*pair).contains(point))
    return {heading(point, end) for pair in on for end in pair if end != point}


def label_places(way: DrawnWire, words: str) -> Iterator[Text]:
    """Yield places beside a wire, best first: where it runs level, and alone, away from the pin that it shares."""
    width = width_of(words, Style.DETAIL)
    fans_out = way.carries is Carries.OPERATORS or any(key != "quantity" for key in way.wire.values)
    path = way.path[::-1] if fans_out else way.path
    for a, b in sorted(pairwise(path), key=lambda pair: abs(pair[0][0] - pair[1][0]) < width + 10):
        step, span = heading(a, b), length((a, b))
        half = width / 2 if step[0] else 7
        for along in (min(span / 2, half + 10), span / 2, span - half - 6):
            x, y = plus(a, step, along)
            if step[0]:
                yield from (Text(words, (x, y + rise), Style.DETAIL) for rise in (-7, 16))
            else:
                yield Text(words, (x + 6, y + 4), Style.DETAIL, "start")
                yield Text(words, (x - 6, y + 4), Style.DETAIL, "end")
