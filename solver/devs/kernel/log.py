"""Writes the event log, a ring buffer of the last events of a watched run."""

import numpy as np

from solver.devs.records import LOG_LENGTH, Simulator
from solver.engine.meters import Floats
from solver.kernels.jit import inline


@inline
def log(sim: Simulator, port: int, value: float) -> None:
    """Record that a port has sent a value now."""
    if sim.logging:
        row = sim.logged & (LOG_LENGTH - 1)
        sim.log[row, 0], sim.log[row, 1], sim.log[row, 2] = sim.now.real, port, value
        sim.logged += 1


def logged_entries(sim: Simulator) -> Floats:
    """Return a copy of the log, the oldest entry first."""
    count = int(sim.logged)
    return np.roll(sim.log, -count, axis=0) if count > LOG_LENGTH else sim.log[:count].copy()
