"""The answer of what-if: each change with what it gains."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from solver.diagram.problems import BlockPath
from solver.engine.notes import Note
from solver.run.result import Result
from solver.study.bottleneck.improvements import Change
from solver.study.statistics.intervals import Estimate


class Option(NamedTuple):
    """``gain`` is the rise in good throughput. The others are rises too, or None where the runs lack the figure."""

    path: BlockPath
    change: Change
    gain: Estimate
    wip: Estimate
    cycle_time: Estimate | None = None
    makespan: Estimate | None = None

    @property
    def station(self) -> str:
        return "/".join(self.path)


@dataclass(frozen=True)
class WhatIf:
    """``base`` is the diagram as it stands. The best of the ``options`` comes first.

    They are ``ranked_by`` "throughput", "makespan", or "wip" where no change can raise the throughput.
    """

    base: Result
    options: list[Option]
    notes: tuple[Note, ...]
    ranked_by: str = "throughput"

    def as_json(self) -> dict[str, Any]:
        notes = list(map(str, (*self.base.notes, *self.notes)))
        rows = list(map(_as_json, self.options))
        return self.base.as_json() | {"what_if": rows, "ranked_by": self.ranked_by, "notes": notes}


def _as_json(option: Option) -> dict[str, Any]:
    row: dict[str, Any] = {"station": option.station, "change": option.change.name.lower()}
    row |= {"gain": option.gain.mean, "half_width": option.gain.half_width}
    for key, rise in (("wip", option.wip), ("cycle_time", option.cycle_time), ("makespan", option.makespan)):
        row |= {key: rise.mean, f"{key}_half_width": rise.half_width} if rise else {}
    return row
