"""What a report is made of. Every string is plain text, but for a picture's SVG."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from solver.export.headline import Tile

WIDTH = 660
"""Of a picture that fills the text's width on paper, in pixels of 1/96 inch."""

Tone = Literal["plain", "faint", "finding", "warning", "item"]
TINTS: dict[Tone, tuple[str, str]] = {"finding": ("#eef6fb", "#0072b2"), "warning": ("#fdf3e7", "#d55e00")}
"""The background of a paragraph that stands out, and the stripe beside it."""


class Heading(NamedTuple):
    text: str
    minor: bool = False


class Paragraph(NamedTuple):
    text: str
    tone: Tone = "plain"


class Tiles(NamedTuple):
    tiles: Sequence[Tile]


class Picture(NamedTuple):
    svg: str
    caption: str = ""


class Rows(NamedTuple):
    """A table whose first row is its heading. Its cells are figures, which never wrap, unless it holds ``words``."""

    rows: Sequence[Sequence[str]]
    words: bool = False


Part = Heading | Paragraph | Tiles | Picture | Rows


class Report(NamedTuple):
    """``file`` is the diagram's own text, for whoever wants to run it again."""

    title: str
    byline: str
    parts: Sequence[Part]
    file: str


def unbroken(text: str) -> str:
    """Keep each figure on one line with its interval."""
    return text.replace(" ± ", "\N{NO-BREAK SPACE}±\N{NO-BREAK SPACE}")
