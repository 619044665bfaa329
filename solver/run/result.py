"""What a run gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from solver.engine.histogram import Histogram, Subject
from solver.engine.notes import Note
from solver.netlist.primitives import Netlist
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
class Result:
    """The figures of one run, or the means over replications.

    ``blocks`` and ``system`` cover the warm-up's end to ``time``. The half-widths are those of 95% intervals,
    and are empty for one replication. ``evidence`` is the sentence behind ``bottleneck``.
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

    @property
    def engine(self) -> str:
        return self.netlist.settings.engine

    def with_note(self, note: Note) -> "Result":
        return replace(self, notes=(*self.notes, note))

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
            "system": self.system,
            "system_half_width": self.system_half_width,
        }
