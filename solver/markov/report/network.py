"""A chain as the paper draws it, levels joined by rates, in plain data for the window and for export."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

from palette.values.signals import Signal
from solver.engine.meters import Floats

MAX_LEVELS = 400
GROUPED = "p_per_"  # With a number after it, the key of a distribution whose levels are grouped by so many.


@dataclass(frozen=True)
class Level:
    """``column`` and ``row`` place it in a drawing. ``meaning`` says which state of the line it stands for."""

    name: str
    meaning: str
    initial: float
    column: int
    row: int


@dataclass(frozen=True)
class Rate:
    """The flow is ``value`` times the level ``source``. A ``Slot`` in it is an index into the levels."""

    source: int
    target: int
    value: Signal


@dataclass(frozen=True)
class LevelNetwork:
    """The first ``MAX_LEVELS`` of ``states`` levels. ``truncated`` says that they stand for endlessly many."""

    levels: tuple[Level, ...]
    rates: tuple[Rate, ...]
    states: int
    truncated: bool

    @property
    def complete(self) -> bool:
        return len(self.levels) == self.states


class Drawing(ABC):
    """Enough of a chain to draw it. Most runs are never drawn, so the network is worked out on demand."""

    @cached_property
    def network(self) -> LevelNetwork:
        return self.draw()

    @abstractmethod
    def draw(self) -> LevelNetwork: ...


@dataclass(frozen=True)
class NetworkRun:
    """The engine's ``detail``. ``history`` holds times, and the levels then; those beyond its length were 0."""

    drawing: Drawing
    history: tuple[tuple[float, Floats], ...]

    @property
    def network(self) -> LevelNetwork:
        return self.drawing.network

    def levels_at(self, time: float | None) -> Floats | None:
        """Return the last levels that are not after ``time``, or the latest, or None if none are known."""
        known = len(self.history) if time is None else bisect_right(self.history, time, key=lambda entry: entry[0])
        return self.history[known - 1][1] if known else None
