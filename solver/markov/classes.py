"""The closed classes of a chain: the sets of states that, once entered, are never left."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components


def origins(first: NDArray[np.integer]) -> NDArray[np.int32]:
    """Return the state that each transition leaves, given where each state's transitions begin."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def closed_classes(graph: sparse.csr_array) -> tuple[int, NDArray[np.int32]]:
    """Return the number of closed classes, and each state's class, which is -1 if the state is left for good."""
    count, labels = connected_components(graph, connection="strong")
    if count == 1:
        return 1, labels
    leaving = labels[origins(graph.indptr)]
    closed = np.ones(count, bool)
    closed[leaving[leaving != labels[graph.indices]]] = False
    return int(closed.sum()), np.where(closed, np.cumsum(closed) - 1, -1).astype(np.int32)[labels]
