"""HiGHS in a process of its own. scipy has no way to interrupt it, so ending the process is how it is stopped."""

import pickle
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from solver.diagram.problems import InputError
from solver.engine.child import start_module
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.flow.records import Indices

_POLL_SECONDS = 0.02
_OPTIMAL, _INFEASIBLE = 0, 2


@dataclass
class Rows:
    """Linear constraints of one kind, added many alike at a time."""

    count: int = 0
    entries: list[Floats] = field(default_factory=lambda: [np.empty((3, 0))])
    sides: list[Floats] = field(default_factory=lambda: [np.empty(0)])

    def add(self, side: ArrayLike, *terms: tuple[ArrayLike, ArrayLike]) -> None:
        """Add a row for each right-hand side. Each term is (coefficients, variables), spread over the rows."""
        self.sides.append(np.atleast_1d(np.asarray(side, float)))
        rows = self.count + np.arange(len(self.sides[-1]))
        self.entries += [np.array(np.broadcast_arrays(values, rows, columns), float) for values, columns in terms]
        self.count += len(rows)


@dataclass
class Program:
    """Minimise the cost, with the rows of ``equal`` at their right-hand sides and those of ``at_most`` not above."""

    count: int = 0
    columns: list[Floats] = field(default_factory=list)
    equal: Rows = field(default_factory=Rows)
    at_most: Rows = field(default_factory=Rows)

    def variables(
        self, count: int, low: ArrayLike = 0.0, high: ArrayLike = np.inf, cost: ArrayLike = 0.0, whole: bool = False
    ) -> Indices:
        """Add variables, and return their places."""
        self.columns.append(np.array([np.broadcast_to(value, count) for value in (low, high, cost, whole)], float))
        self.count += count
        return np.arange(self.count - count, self.count)


class Solution(NamedTuple):
    """``slopes`` are the reduced costs: how the cost changes with each variable's bounds, if none is an integer."""

    cost: float
    values: Floats
    slopes: Floats


class Highs:
    """A context in which to solve programs, all within one time limit. Leaving it ends the process."""

    def __init__(self, time_limit: float, progress: Progress) -> None:
        self._time_limit, self._progress = time_limit, progress

    def __enter__(self) -> Self:
        self._deadline = time.monotonic() + self._time_limit
        self._process = start_module("solver.flow.milp.highs_process")
        self._pipe_thread = ThreadPoolExecutor(1)
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._pipe_thread.shutdown()
        with suppress(OSError):  # Closing the pipe tries to send the rest of a program.
            self._process.__exit__(None, None, None)
        self._process.wait()

    def solve(self, program: Program) -> Solution | None:
        """Return the optimum, or None if the constraints cannot all hold."""
        size = f"{program.count:,} variables and {program.equal.count + program.at_most.count:,} constraints"
        self._progress.report(None, f"Solving a program of {size}")
        reply = self._pipe_thread.submit(self._exchange, program)
        while not wait([reply], _POLL_SECONDS).done:
            self._progress.check()
            if time.monotonic() > self._deadline:
                raise InputError(
                    f"HiGHS did not solve the program of {size} within the time limit of {self._time_limit:g} s. "
                    "Raise the limit, shorten the run, or use the default method."
                )
        try:
            status, message, *solution = reply.result()
        except (OSError, EOFError, pickle.UnpicklingError):
            status, message = None, "Its process ended; it may have run out of memory."
        if status not in (_OPTIMAL, _INFEASIBLE):
            raise InputError(f"HiGHS could not solve the program of {size}. {message}")
        return Solution(*solution) if status == _OPTIMAL else None

    def _exchange(self, program: Program) -> Any:
        assert self._process.stdin and self._process.stdout
        rows = [(np.hstack(kind.entries), np.concatenate(kind.sides)) for kind in (program.at_most, program.equal)]
        pickle.dump((np.hstack(program.columns), rows), self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)
