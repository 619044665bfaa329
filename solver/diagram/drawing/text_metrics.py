"""Text on a drawing, measured without a font, so that the window and a picture file place it alike.

The widths are those of a wide sans-serif face. Text in any usual one fits in the room that they give.
"""

import unicodedata
from collections.abc import Iterable
from enum import Enum
from functools import lru_cache
from typing import Literal, NamedTuple

from palette.shapes import Point
from solver.diagram.drawing.geometry import Rect

Anchor = Literal["start", "middle", "end"]

_EMS = {
    letter: width
    for letters, width in (
        (" iljI.,:;'|!/", 0.32),
        ('frtJ()[]-"', 0.41),
        ("cksvxyzLFT*_", 0.58),
        ("wM×+=<>~→^", 0.85),
        ("mW%@…", 0.98),
    )
    for letter in letters
}


class Style(Enum):
    """A kind of text: its size in pixels, whether it is bold, and whether it is faint."""

    NAME = (12, True, False)
    DETAIL = (11, False, True)
    PORT = (10, False, True)
    READOUT = (11, True, False)
    NOTE = (12, False, False)

    def __init__(self, size: int, bold: bool, faint: bool) -> None:
        self.size, self.bold, self.faint = size, bold, faint
        self.leading = size + 3


class Text(NamedTuple):
    """One line. ``at`` is on its baseline: at its start, middle or end, as ``anchor`` says."""

    words: str
    at: Point
    style: Style
    anchor: Anchor = "middle"

    @property
    def rect(self) -> Rect:
        width = width_of(self.words, self.style)
        left = self.start(width)
        return Rect(left, self.at[1] - self.style.size + 1, left + width, self.at[1] + 3)

    def start(self, width: float) -> float:
        """Return the x at which the line starts, if it is this wide."""
        return self.at[0] - width * {"start": 0, "middle": 0.5, "end": 1}[self.anchor]


@lru_cache(maxsize=8192)
def width_of(words: str, style: Style) -> float:
    return sum(map(_ems, words)) * style.size * (1.13 if style.bold else 1)


def shortened(words: str, style: Style, width: float) -> str:
    """Fit text on one line, with an ellipsis if some must go."""
    words = " ".join(words.split())
    return words if width_of(words, style) <= width else words[: _fitting(words, style, width - style.size)] + "…"


def wrapped(words: str, style: Style, width: float, most: int) -> list[str]:
    """Break text into at most so many lines, between words where possible."""
    lines: list[str] = []
    for paragraph in words.split("\n"):
        rest = " ".join(paragraph.split())
        while (fits := _fitting(rest, style, width)) < len(rest) and len(lines) <= most:
            space = rest.rfind(" ", 0, fits + 1)
            cut = space if space > 0 else fits
            lines.append(rest[:cut])
            rest = rest[cut:].lstrip()
        lines.append(rest)
    if len(lines) > most:
        lines[most - 1 :] = [shortened(f"{lines[most - 1]} {lines[most]}…", style, width)]
    return lines


def packed(phrases: Iterable[str], style: Style, width: float, most: int) -> list[str]:
    """Set a list of phrases on at most so many lines, and break none of them."""
    lines: list[str] = []
    for phrase in phrases:
        if lines and width_of(f"{lines[-1]}, {phrase}", style) <= width:
            lines[-1] += f", {phrase}"
        else:
            lines.append(phrase)
    return lines if len(lines) <= most else [*lines[: most - 1], f"{lines[most - 1]}, …"]


def _fitting(words: str, style: Style, width: float) -> int:
    """Count the letters that fit in a width. At least one does."""
    if len(words) < 100 and width_of(words, style) <= width:
        return len(words)
    for count, letter in enumerate(words):
        width -= width_of(letter, style)
        if width < 0:
            return max(1, count)
    return len(words)


def _ems(letter: str) -> float:
    if letter in _EMS:
        return _EMS[letter]
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.1
    return 0.73 if letter.isupper() else 0.635
