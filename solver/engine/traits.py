"""What an engine declares about itself. Code outside the engines asks these, and never for an engine's name."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto

from solver.engine.notes import Kind, Note
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Netlist


class View(Enum):
    """What an engine can show beside its curves."""

    EQUATIONS = auto()
    LEVEL_NETWORK = auto()
    DISTRIBUTION = auto()
    COUPLINGS = auto()
    EVENT_LOG = auto()
    GANTT = auto()


@dataclass(frozen=True, kw_only=True)
class Traits:
    """Each engine has one, in a module that imports neither numba nor scipy."""

    name: str
    material: str
    """What it moves, in a word or two, for the run bar."""

    solves: frozenset[Feature]
    approximates: Mapping[Feature, str]
    """How it approximates each, as the end of a note that begins with the blocks' names."""

    settings: frozenset[str]
    """The keys of ``run`` that it reads, beside ``until`` and ``warmup``."""

    views: frozenset[View] = frozenset()
    whole_parts: bool = False
    """Capacities and counts are whole numbers."""

    probabilities: bool = False
    """It gives distributions and their means, with no sampling error. Its memory grows with the states."""

    instant_flow: bool = False
    """Material passes a machine at once, so none stays on it."""

    @property
    def single_parts(self) -> bool:
        """It follows parts one by one, so a flow has a meaning only over a stretch of time."""
        return self.whole_parts and not self.probabilities

    def covers(self, feature: Feature) -> bool:
        return feature in self.solves or feature in self.approximates

    def approximations(self, netlist: Netlist, *skipped: Feature) -> list[Note]:
        """Return a note for each approximated feature in use, but for those that the engine words more closely."""
        used = features(netlist)
        return [
            Note.about(Kind.APPROXIMATION, used[feature], how)
            for feature, how in self.approximates.items()
            if feature in used and feature not in skipped
        ]
