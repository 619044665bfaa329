"""The sample path: every mover's capacity over a whole run, drawn beforehand.

It exists where no capacity depends on the flow. It is drawn by the same code and from the same streams as a run by
critical times, so the programs that take it as data solve that very run.
"""

from dataclasses import dataclass

import numpy as np

from palette.values.signals import levels_used
from solver.diagram.problems import Problem
from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.flow.clocks import record_changes
from solver.flow.layout import Layout
from solver.flow.network import MOVER
from solver.kernels.tape import Tape

_ROWS = 4096


@dataclass(frozen=True)
class SamplePath:
    """``times`` runs from 0 to the end, and includes the warm-up's.

    The other arrays have a row for each of the times, which holds until the next, and a column for each pump.
    """

    times: Floats
    capacities: Floats
    modes: Floats
    gates: Floats
    notes: tuple[str, ...]


def depends_on_flow(layout: Layout, solver: str, cure: str) -> Problem | None:
    """Find what keeps the capacities from being drawn beforehand, and say that ``solver`` cannot take it."""
    for pump in layout.pumps:
        if any(switch.on_work for mode in pump.modes for switch in mode.switches):
            return pump.owner.problem(f"{solver} needs modes on the time clock, not the work clock. {cure}")
        if levels_used(pump.signal):
            return pump.owner.problem(f"{solver} cannot take a formula that reads a level. {cure}")
    return None


def precompile_paths() -> None:
    record_changes(np.zeros(1, MOVER), 0, np.zeros(1), np.zeros(1, np.uint64), 0.0, np.empty((0, 4)))


def draw_path(layout: Layout, replication: int, most: int, progress: Progress) -> SamplePath:
    """Raises ``Refusal`` if the capacities change more than ``most`` times."""
    settings, tape = layout.netlist.settings, Tape()
    net, timeline = layout.network(replication, tape)
    histories, count = [], 0
    for index in range(len(layout.pumps)):
        chunks: list[Floats] = []
        while not chunks or len(chunks[-1]) == _ROWS:
            progress.check()
            rows = np.empty((_ROWS, 4))
            chunks.append(
                rows[: record_changes(net.movers, index, timeline.tape, timeline.streams, settings.until, rows)]
            )
            if (count := count + len(chunks[-1])) > most:
                raise Refusal(
                    f"a run this long has more than {most:,} critical times, which is too many for a mathematical "
                    "program of this line. Shorten the run, or use the default method."
                )
        histories.append(np.concatenate(chunks))
    times = np.unique(np.concatenate([[settings.warmup, settings.until], *(rows[:, 0] for rows in histories)]))
    table = np.stack([rows[np.searchsorted(rows[:, 0], times, side="right") - 1] for rows in histories], axis=1)
    notes = tape.findings(timeline.tape, settings.until)
    return SamplePath(times, table[:, :, 1], table[:, :, 2], table[:, :, 3], tuple(notes))
