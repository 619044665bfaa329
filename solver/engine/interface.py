"""The interface of an engine. The window, the command line and the studies all go through it."""

from abc import ABC, abstractmethod
from typing import ClassVar

from solver.diagram.problems import InputError, Problem
from solver.engine.histogram import Histogram, Subject
from solver.engine.meters import Reading
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.engine.traits import Traits
from solver.netlist.primitives import Netlist


class Refusal(InputError):
    """This engine cannot solve the diagram. The message names the block, and an engine that can."""


class Engine(ABC):
    """One run of one netlist, from time 0.

    How a run is cut into calls of ``advance``, and how often it is read, must not change it. A fault of the
    model that shows only while running, such as a loop that takes no time, raises ``InputError``.
    """

    traits: ClassVar[Traits]

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        self.netlist = netlist
        self.replication = replication
        self.progress = progress
        self.time = 0.0
        self.emptied = False
        """In a run until the line is empty, ``advance`` sets this and stops at the time of the last move."""
        self.notes: list[Note] = []

    @classmethod
    @abstractmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        """Say quickly which of the netlist's values or settings this engine cannot take.

        It is asked only if ``traits`` covers every feature that the netlist uses.
        What shows only on trying, such as a chain that is too large, raises ``Refusal`` later.
        """

    @classmethod
    @abstractmethod
    def is_random(cls, netlist: Netlist) -> bool:
        """Say whether two replications can differ."""

    @classmethod
    def is_exact_and_quick(cls, netlist: Netlist) -> bool:
        """Say whether it solves the netlist as drawn, with no sampling error, within about a second.

        It is asked only if the engine does not refuse the netlist. The answer must not depend on the clock.
        """
        return False

    @classmethod  # noqa: B027
    def precompile(cls) -> None:
        """Compile the kernels that a run of one small queue does not reach, so that no later run waits."""

    @abstractmethod
    def advance(self, to: float) -> None:
        """Move ``time`` toward ``to``, taking the events at exactly that time too.

        It returns within about 50 ms, short of ``to`` if need be, so that Stop works. Work that cannot be
        cut up checks ``progress`` instead.
        """

    @abstractmethod
    def read(self) -> Reading:
        """Read the meters at ``time``."""

    @abstractmethod
    def change(self, netlist: Netlist) -> None:
        """Go on from the present state with the values of a netlist of the same shape.

        Nothing is lost: a store that is now over its capacity takes nothing in until it has room. A change
        in the number of cards adds or withdraws free ones.
        """

    def step(self, limit: float) -> None:
        """Take the smallest step that a person would want to see, not past ``limit``: one event, if any."""
        to = min(limit, self.time + self.netlist.settings.until / 200)
        while self.time < to:
            self.progress.check()
            self.advance(to)

    def long_run(self) -> Reading:
        """Return the meters after one unit of time in the exact long run, for ``steady``."""
        raise Refusal("this engine has no exact long run. The markov engine has.")

    def end_warmup(self) -> None:  # noqa: B027
        """Forget whatever ``summary`` and ``histograms`` have gathered so far."""

    def summary(self) -> dict[str, float]:
        """Return the figures for the whole diagram that the meters cannot give."""
        return {}

    def histograms(self) -> dict[Subject, Histogram]:
        """Return the waits and the times in the system since the warm-up, where the engine times single parts."""
        return {}

    def findings(self) -> list[Note]:
        """Return notes that are true of the present state, such as a deadlock."""
        return []

    def watch(self) -> None:  # noqa: B027
        """Start keeping what ``detail`` returns. A run that nobody watches does not pay for it."""

    def detail(self) -> object:
        """Return a copy of what only this engine's own panel can show, such as an event log."""
        return None

    def note(self, *notes: Note) -> None:
        """Tell the user, once, of each approximation or finding."""
        for note in notes:
            if note not in self.notes:
                self.notes.append(note)
