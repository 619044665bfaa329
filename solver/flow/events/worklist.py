"""A worklist: a stack that holds each item at most once, linked through one array.

Cell 0 names the top, and cell ``item + 1`` the one below that item. The bottom is -1, and 0 means "not listed".
"""

import numpy as np
from numpy.typing import NDArray

from solver.kernels.jit import inline

Worklist = NDArray[np.int64]


def new_worklist(items: int) -> Worklist:
    """Make an empty worklist for the items from 0 to ``items - 1``."""
    worklist = np.zeros(items + 1, np.int64)
    worklist[0] = -1
    return worklist


@inline
def push(worklist: Worklist, item: int) -> None:
    """Add an item, unless it is listed already."""
    if worklist[item + 1] == 0:
        worklist[item + 1] = worklist[0]
        worklist[0] = item + 1


@inline
def has_any(worklist: Worklist) -> bool:
    return worklist[0] > 0


@inline
def pop(worklist: Worklist) -> int:
    top = np.uint32(worklist[0])  # Known not to be negative, which spares a test wherever it is an index.
    worklist[0] = worklist[top]
    worklist[top] = 0
    return np.int64(np.uint32(top - 1))  # type: ignore[return-value]
