"""A stacked bar for each row, with the row's name before it and its figure after it."""

from collections.abc import Sequence
from typing import NamedTuple

from solver.diagram.drawing.text_metrics import shortened, width_of
from solver.export.pictures.colours import INK
from solver.export.pictures.svg import STYLE, box, picture, text

_ROW, _GAP, _SWATCH = 20, 8, 10


class Segment(NamedTuple):
    """``share`` is of the bar's full length."""

    label: str
    colour: str
    share: float


class Bar(NamedTuple):
    name: str
    segments: Sequence[Segment]
    figure: str
    tip: str = ""


def bars_svg(bars: Sequence[Bar], width: float) -> str:
    """The legend is made from the segments that have a label."""
    legend = {segment.label: segment.colour for bar in bars for segment in bar.segments if segment.label}
    left = min(max(width_of(bar.name, STYLE) for bar in bars) + 1, width / 3)
    length = width - left - max(width_of(bar.figure, STYLE) for bar in bars) - 2 * _GAP
    elements, x, y = [], left + _GAP, 0.0
    for label, colour in legend.items():
        if x + (room := _SWATCH + 4 + width_of(label, STYLE)) > width:
            x, y = left + _GAP, y + _ROW
        elements += [box(x, y + 5, _SWATCH, _SWATCH, colour), text(x + _SWATCH + 4, y + 14, label, "start", INK)]
        x += room + _GAP + 4
    y += _ROW * bool(legend)
    for bar in bars:
        elements.append(text(0, y + 14, shortened(bar.name, STYLE, left), "start", INK))
        elements.append(text(width, y + 14, bar.figure, "end", INK))
        x = left + _GAP
        for _, colour, share in bar.segments:
            elements.append(box(x, y + 3, share * length, _ROW - 6, colour))
            x += share * length
        y += _ROW
    return picture(width, y, elements)
