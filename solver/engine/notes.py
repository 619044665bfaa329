"""What a run tells the user beside its figures. Code reads a note's kind and blocks, and only people read its text."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from palette.values.errors import some_of
from solver.diagram.problems import BlockPath, Problem
from solver.netlist.primitives import Primitive


class Kind(Enum):
    WARNING = auto()  # The diagram may not say what was meant.
    APPROXIMATION = auto()  # The engine solved something other than what was drawn.
    DEADLOCK = auto()  # Blocks wait for each other, and will not move again.
    UNSTABLE = auto()  # A queue grows without end.
    UNSETTLED = auto()  # The line has not filled or settled, so its means are not those of the long run.
    DISAGREEMENT = auto()  # The check found another answer with whole parts.
    INCOMPLETE = auto()  # The work was cut short, or did not reach its precision.
    REMARK = auto()  # How the answer was found, or a fact about it.


@dataclass(frozen=True)
class Note:
    """``warmup`` and ``until`` are the settings that it suggests, if any."""

    kind: Kind
    text: str
    blocks: tuple[BlockPath, ...] = ()
    warmup: float | None = None
    until: float | None = None

    @classmethod
    def about(cls, kind: Kind, blocks: Iterable[Primitive], text: str) -> "Note":
        """Make a note that begins with the names of its blocks."""
        named = list(blocks)
        return cls(kind, f"{some_of([block.name for block in named])}: {text}", tuple(block.path for block in named))

    @classmethod
    def of_problem(cls, problem: Problem) -> "Note":
        return cls(Kind.WARNING, str(problem), (problem.block,) if problem.block else ())

    @property
    def is_warning(self) -> bool:
        """The figures may mislead a reader who has not seen it."""
        return self.kind not in (Kind.APPROXIMATION, Kind.REMARK)

    def __str__(self) -> str:
        return self.text
