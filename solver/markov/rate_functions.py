"""The rates and controls of a chain, as time goes by."""

import math
from collections.abc import Sequence

import numpy as np

from palette.values.signals import Signal, Table, is_stepwise, levels_used, uses_time
from solver.engine.meters import Floats
from solver.kernels.jit import kernel
from solver.kernels.jumps import next_jump
from solver.kernels.signals import signal
from solver.kernels.tape import Tape
from solver.markov.records import Ints

ONE, VALUE, ON, OFF = 0, 1, 2, 3
"""The *gains* that multiply weights and meters are 1, then three for each dial: see ``gain``."""


def gain(dial: Ints, which: Ints | int) -> Ints:
    """Return the place among the gains of a dial's value, or of whether it is on or off, or else of 1."""
    return np.where(which == ONE, 0, 3 * dial + which).astype(np.int32)


class Dials:
    """``rows`` has the number of each dial's signal, then the levels that it reads, which it holds still.

    In a network drawn by hand the levels are the state itself: ``state_stores`` says whose they are.
    """

    def __init__(
        self, tape: Tape, signals: Sequence[Signal], places: Sequence[int], rows: Ints, stores: int,
        state_stores: Ints | None = None,
    ) -> None:  # fmt: skip
        self.tape, self.signals, self.rows = tape, signals, rows
        self.notes: list[str] = []
        self._array = tape.array()
        self._places = np.array(places, np.int32)[rows[:, 0]]
        self._levels = np.zeros(stores + 1)  # The last is a place to put what no signal reads.
        reads = np.full((len(signals), rows.shape[1] - 1), stores, np.int32)
        for row, each in zip(reads, signals, strict=True):
            used = sorted(levels_used(each))[: len(row)]
            row[: len(used)] = used
        self._reads = reads[rows[:, 0]]
        self._state_stores = state_stores
        self.timed = any(map(uses_time, signals))
        self.follow_state = state_stores is not None and any(map(levels_used, signals))
        self._gliding = [number for number, each in enumerate(signals) if not is_stepwise(each)]

    def gains(self, time: float, p: Floats) -> Floats:
        if self.follow_state:
            self._levels[self._state_stores] = np.maximum(p, 0.0)
        gains = np.empty(1 + 3 * len(self.rows))
        _turn(self._array, self._places, self._reads, self.rows, self._levels, time, 0.0, gains)
        self.notes = self.tape.findings(self._array, time)
        return gains

    def stretch(self, time: float, horizon: float, p: Floats) -> tuple[float, bool]:
        """Return when a dial next jumps, at most ``horizon``, and whether all are constant until then."""
        if not self.timed:
            return horizon, not self.follow_state
        gains = self.gains(time, p)
        end = _turn(self._array, self._places, self._reads, self.rows, self._levels, time, horizon, gains)
        if self.follow_state or not all(isinstance(self.signals[number], Table) for number in self._gliding):
            return end, False
        return end, not self._gliding or np.array_equal(gains, self.gains((time + end) / 2, p))


@kernel
def _turn(
    tape: Floats, places: Ints, reads: Ints, rows: Ints, levels: Floats, time: float, horizon: float, gains: Floats
) -> float:
    """Fill in the gains at ``time``. Return the first jump before ``horizon``, or else that."""
    gains[ONE] = 1.0
    for dial in range(len(places)):
        for read in range(reads.shape[1]):
            levels[reads[dial, read]] = rows[dial, 1 + read]
        value = signal(tape, places[dial] + 0, time, levels)
        gains[3 * dial + VALUE], gains[3 * dial + ON], gains[3 * dial + OFF] = value, value > 0.0, value == 0.0
        if time < horizon < math.inf:
            horizon = min(horizon, next_jump(tape, places[dial] + 0, time, horizon, levels))
    return horizon
