"""Stacked bars."""

from collections.abc import Sequence
from typing import NamedTuple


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
