"""What the engine needs of a line's chain and of a network drawn by hand alike."""

from abc import ABC, abstractmethod

from solver.engine.meters import Floats
from solver.markov.chain import Chain
from solver.markov.report.network import Sketch
from solver.markov.statistics import Gauges
from solver.netlist.primitives import Netlist


class Model(ABC):
    """``start`` is the distribution at the start or the last change, and ``moved`` what that added to the meters."""

    chain: Chain
    gauges: Gauges
    sketch: Sketch
    start: Floats
    moved: Floats
    other_engine = "devs"
    exact = True  # No duration had to be fitted.

    @abstractmethod
    def changed(self, netlist: Netlist, p: Floats) -> "Model":
        """Return the model that goes on from ``p`` with other values."""

    @abstractmethod
    def long_run(self) -> Floats:
        """Return the distribution in the long run. No signal may depend on time."""

    @abstractmethod
    def findings(self, p: Floats, when: str) -> list[str]:
        """Return the notes for a run that has ended at ``p``. ``when`` is as in "by t = 5"."""

    def notes(self) -> list[str]:
        """Return the notes that hold from the start."""
        return []

    def widen(self, *distributions: Floats) -> bool:
        """Truncate further out if any of these comes too near a bound, and say so. States keep their numbers."""
        return False

    def summary(self) -> dict[str, float]:
        return {"states": self.chain.size}
