"""What the engine needs of a line's chain and of a network drawn by hand alike."""

import math
from abc import ABC, abstractmethod

from solver.engine.meters import Floats
from solver.engine.notes import Note
from solver.markov.chain import Chain
from solver.markov.records import Ints
from solver.markov.report.network import Drawing
from solver.markov.statistics import Statistics
from solver.netlist.primitives import Netlist


class Model(ABC):
    """A chain with its rewards and its initial distribution.

    ``start`` is the distribution at time 0 or at the last change, and ``moved`` is what the immediate moves of that
    instant added to the meters.
    """

    chain: Chain
    statistics: Statistics
    drawing: Drawing
    start: Floats
    moved: Floats
    lasts_until = math.inf  # When its rules change.
    other_engine = "devs"
    exact = True  # Nothing had to be fitted or approximated.
    poor_fit = False  # Some fit varies more than the real time.

    @abstractmethod
    def changed(self, netlist: Netlist, p: Floats, time: float) -> "Model":
        """Return the model that goes on from ``p`` at this time, with other values."""

    def next_period(self, p: Floats) -> "tuple[Model, Ints]":
        """Return the model that goes on from ``p`` at ``lasts_until``, and the state that each becomes there, or -1."""
        raise NotImplementedError

    @abstractmethod
    def long_run(self) -> Floats:
        """Return the distribution in the long run. No signal may depend on time."""

    @abstractmethod
    def findings(self, p: Floats, when: str) -> list[Note]:
        """Return the notes for a run that has ended at ``p``. ``when`` is as in "by t = 5"."""

    def notes(self) -> list[Note]:
        """Return the notes that hold from the start."""
        return []

    def widen(self, *distributions: Floats) -> bool:
        """Truncate further out if any of these comes too near a bound, and say so. States keep their numbers."""
        return False

    def summary(self) -> dict[str, float]:
        """Return the figures of the whole run."""
        return {"states": self.chain.size}
