"""The sample path: every mover's capacity over a whole run, drawn beforehand.

It exists where no capacity depends on the flow. It is drawn by the same code and from the same streams as a run by
critical times, so the programs that take it as data solve that very run.
"""

from dataclasses import dataclass

import numpy as np

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.flow.build import build_state
from solver.flow.events.capacities import record_changes
from solver.flow.lowering import FluidNetwork
from solver.flow.records import MoverRecord
from solver.kernels.records import new_table
from solver.kernels.tape import Tape

_ROWS = 4096


@dataclass(frozen=True)
class SamplePath:
    """``times`` runs from 0 to the end, and includes the warm-up's.

    The other arrays have a row for each of the times, which holds until the next, and a column for each mover.
    """

    times: Floats
    capacities: Floats
    modes: Floats
    signals: Floats
    notes: tuple[Note, ...]


def precompile_paths() -> None:
    record_changes(new_table(MoverRecord, 1), 0, np.zeros(1), np.zeros(1, np.uint64), 0.0, np.empty((0, 4)))


def draw_path(network: FluidNetwork, replication: int, most: int, progress: Progress) -> SamplePath:
    """Draw one replication's path. Raises ``Refusal`` if the capacities change more than ``most`` times."""
    settings, tape = network.netlist.settings, Tape()
    state = build_state(network, replication, tape)
    histories, count = [], 0
    for index in range(len(network.movers)):
        chunks: list[Floats] = []
        while not chunks or len(chunks[-1]) == _ROWS:
            progress.check()
            rows = np.empty((_ROWS, 4))
            chunks.append(rows[: record_changes(state.movers, index, state.tape, state.streams, settings.until, rows)])
            if (count := count + len(chunks[-1])) > most:
                raise Refusal(
                    f"a run this long has more than {most:,} critical times, which is too many for a mathematical "
                    "program of this line. Shorten the run, or use the default method."
                )
        histories.append(np.concatenate(chunks))
    times = np.unique(np.concatenate([[settings.warmup, settings.until], *(rows[:, 0] for rows in histories)]))
    table = np.stack([rows[np.searchsorted(rows[:, 0], times, side="right") - 1] for rows in histories], axis=1)
    notes = tape.findings(state.tape, settings.until)
    return SamplePath(times, table[:, :, 1], table[:, :, 2], table[:, :, 3], tuple(notes))
