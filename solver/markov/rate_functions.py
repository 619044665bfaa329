"""Rate functions: the rates and controls that scale a chain's transitions, and may depend on time and on levels.

The solvers see them as one vector of *factors*. It begins with the constant 1, and then has three for each
function: its value, whether it is on (above 0), and whether it is off.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from palette.values.signals import Signal, Table, is_stepwise, levels_used, uses_time
from solver.engine.meters import Floats
from solver.engine.notes import Note
from solver.kernels.jit import kernel, routine
from solver.kernels.jumps import next_jump
from solver.kernels.signals import signal
from solver.kernels.tape import Tape
from solver.markov.records import Ints

ONE, VALUE, ON, OFF = 0, 1, 2, 3


def factor_index(function: Ints, which: Ints | int) -> Ints:
    """Return the place among the factors of a function's ``VALUE``, ``ON`` or ``OFF``, or else of ``ONE``."""
    return np.where(which == ONE, 0, 3 * function + which).astype(np.int32)


class Evaluation(NamedTuple):
    """For each function: its signal's place on the tape, the stores that it reads, and the row with their levels."""

    tape: Floats
    places: Ints
    reads: Ints
    rows: Ints
    levels: Floats


class RateFunctions:
    """Each of the ``rows`` is a function: the number of a signal, then the fixed levels at which that is read.

    In a network drawn by hand the levels are the distribution itself, and ``state_stores`` says whose they are.
    """

    def __init__(
        self, tape: Tape, signals: Sequence[Signal], places: Sequence[int], rows: Ints, stores: int,
        state_stores: Ints | None = None,
    ) -> None:  # fmt: skip
        self.tape, self.signals, self.rows = tape, signals, rows
        self.notes: list[Note] = []
        levels = np.zeros(stores + 1)  # The last is a place to put what no signal reads.
        reads = np.full((len(signals), rows.shape[1] - 1), stores, np.int32)
        for row, each in zip(reads, signals, strict=True):
            used = sorted(levels_used(each))[: len(row)]
            row[: len(used)] = used
        self.evaluation = Evaluation(
            tape.array(), np.array(places, np.int32)[rows[:, 0]], reads[rows[:, 0]], rows, levels
        )
        self._state_stores = state_stores
        self.timed = any(map(uses_time, signals))
        self.follow_state = state_stores is not None and any(map(levels_used, signals))
        self._continuous = [number for number, each in enumerate(signals) if not is_stepwise(each)]

    def factors(self, time: float, p: Floats) -> Floats:
        """Return the factors at ``time``, and keep in ``notes`` what the formulas gave cause for."""
        if self.follow_state:
            self.evaluation.levels[self._state_stores] = np.maximum(p, 0.0)
        factors = np.empty(1 + 3 * len(self.rows))
        _evaluate(self.evaluation, time, 0.0, factors)
        self.review(time)
        return factors

    def glide(self, factors: Ints) -> bool:
        """Say whether any of the factors at these places belongs to a function that varies continuously."""
        return bool(np.isin(self.rows[(factors[factors > 0] - 1) // 3, 0], self._continuous).any())

    def review(self, time: float) -> None:
        """Raise if a formula had no value up to ``time``, and note one that was negative."""
        self.notes = self.tape.findings(self.evaluation.tape, time)

    def interval(self, time: float, horizon: float, p: Floats) -> tuple[float, bool]:
        """Return the next breakpoint, at most ``horizon``, and whether all functions are constant until then."""
        if not self.timed:
            return horizon, not self.follow_state
        factors = self.factors(time, p)
        end = _evaluate(self.evaluation, time, horizon, factors)
        if self.follow_state or not all(isinstance(self.signals[number], Table) for number in self._continuous):
            return end, False
        return end, not self._continuous or np.array_equal(factors, self.factors((time + end) / 2, p))


@kernel
def _evaluate(functions: Evaluation, time: float, horizon: float, factors: Floats) -> float:
    return evaluate(functions, time, horizon, factors)


@routine
def evaluate(functions: Evaluation, time: float, horizon: float, factors: Floats) -> float:
    """Fill in the factors at ``time``. Return the first breakpoint before ``horizon``, or else that."""
    tape, places, reads, rows, levels = functions
    factors[ONE] = 1.0
    for function in range(len(places)):
        for read in range(reads.shape[1]):
            levels[reads[function, read]] = rows[function, 1 + read]
        value = signal(tape, places[function] + 0, time, levels)
        factors[3 * function + VALUE], factors[3 * function + ON], factors[3 * function + OFF] = (
            value,
            value > 0.0,
            value == 0.0,
        )
        if time < horizon < math.inf:
            horizon = min(horizon, next_jump(tape, places[function] + 0, time, horizon, levels))
    return horizon
