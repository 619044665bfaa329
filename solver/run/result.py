"""What a run gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from solver.engine.histogram import Histogram, Subject
from solver.engine.notes import Note
from solver.netlist.primitives import Netlist
from solver.run.course import Course
from solver.run.figures import Figures
from solver.run.trace import Trace


class Verdict(NamedTuple):
    """What limits one of the separate lines on a sheet, which is named after its first source.

    ``limit`` is "machine", "conveyor", "operators", "cards", "supply", "demand" or "unknown". ``tied`` are the
    blocks that cannot be told apart from the ``bottleneck``.
    """

    line: str
    limit: str
    bottleneck: str | None
    evidence: str
    tied: tuple[str, ...] = ()


@dataclass(frozen=True)
class Check:
    """A run's figures beside those of whole parts. Where no check is possible, ``agrees`` and ``engine`` are None.

    ``system`` and ``half_width`` come from ``engine``, which is the one to use if they disagree, and ``own`` from the
    engine that was checked. An agreement is ``close`` if it is well inside the tolerance. ``text`` gives both answers.
    """

    engine: str | None
    agrees: bool | None
    text: str
    system: Figures = field(default_factory=dict)
    half_width: Figures = field(default_factory=dict)
    own: Figures = field(default_factory=dict)
    close: bool = False

    def as_json(self) -> dict[str, Any]:
        return {
            "engine": self.engine,
            "agrees": self.agrees,
            "system": self.system,
            "half_width": self.half_width,
            "text": self.text,
        }


@dataclass(frozen=True)
class Result:
    """The figures of one run, or the means over replications.

    ``blocks`` and ``system`` cover the warm-up's end to ``time``. The half-widths are those of 95% intervals,
    and are empty for one replication. ``evidence`` is the sentence behind ``bottleneck``. ``random`` says that another
    replication would differ, and ``operations`` counts the work that was done.
    """

    netlist: Netlist
    time: float
    notes: tuple[Note, ...]
    blocks: dict[str, Figures]
    system: Figures
    trace: Trace | None = None
    detail: object = None
    replications: int = 1
    half_width: dict[str, Figures] = field(default_factory=dict)
    system_half_width: Figures = field(default_factory=dict)
    bottleneck: str | None = None
    evidence: str = ""
    verdicts: tuple[Verdict, ...] = ()
    products: dict[str, Figures] = field(default_factory=dict)
    histograms: Mapping[Subject, Histogram] = field(default_factory=dict)
    products_half_width: dict[str, Figures] = field(default_factory=dict)
    random: bool = False
    operations: float = 0.0
    course: Course | None = None
    check: Check | None = None
    measures: dict[str, float] = field(default_factory=dict)
    measures_half_width: dict[str, float] = field(default_factory=dict)

    @property
    def one_run(self) -> bool:
        """The figures are random, and there is no interval to say by how much."""
        return self.random and self.replications == 1

    @property
    def engine(self) -> str:
        return self.netlist.settings.engine

    def with_note(self, *notes: Note) -> "Result":
        return replace(self, notes=(*self.notes, *notes))

    def as_json(self) -> dict[str, Any]:
        return {
            "engine": self.engine,
            "notes": list(map(str, self.notes)),
            "bottleneck": self.bottleneck,
            "evidence": self.evidence,
            "verdicts": [verdict._asdict() | {"tied": list(verdict.tied)} for verdict in self.verdicts],
            "replications": self.replications,
            "blocks": self.blocks,
            "half_width": self.half_width,
            "products": self.products,
            "products_half_width": self.products_half_width,
            "system": self.system,
            "system_half_width": self.system_half_width,
            "measures": self.measures,
            "measures_half_width": self.measures_half_width,
            "check": self.check and self.check.as_json(),
        }
