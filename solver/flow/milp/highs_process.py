"""The script behind ``Highs``: reads programs from standard input, and writes their solutions to standard output."""

import os
import pickle
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import Any, BinaryIO

from scipy.optimize import linprog
from scipy.sparse import coo_array


def _answer(columns: Any, rows: Any, replies: BinaryIO) -> None:
    cost, whole = columns[2:]
    constraints = []
    for (values, *places), sides in rows:
        matrix = coo_array((values, tuple(axis.astype(int) for axis in places)), shape=(len(sides), len(cost)))
        constraints += [matrix, sides]
    options = {"mip_rel_gap": 1.0}  # The trajectory's program has one feasible point, so the first found will do.
    result = linprog(cost, *constraints, bounds=columns[:2].T, integrality=whole, options=options)
    slopes = result.lower.marginals + result.upper.marginals if result.success else None
    pickle.dump((result.status, result.message, result.fun, result.x, slopes), replies)
    replies.flush()


def _serve() -> None:
    """Solve on another thread, so that this one notices at once if the application is gone."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS prints a line now and then, whatever its options.
    solver = ThreadPoolExecutor(1)
    try:
        while True:
            columns, rows = pickle.load(sys.stdin.buffer)
            job = solver.submit(_answer, columns, rows, replies)
            job.add_done_callback(lambda done: done.exception() and os._exit(1))
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve()
