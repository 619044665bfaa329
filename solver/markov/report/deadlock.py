"""Finds the states of a line in which machines wait for ever."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from solver.markov.build import Layout
from solver.markov.chain import Chain
from solver.markov.classes import closed_classes
from solver.markov.states import search
from solver.markov.states.state_space import Reach
from solver.netlist.primitives import Holds

Mask = NDArray[np.bool_]


class Standstills(NamedTuple):
    """``dead`` marks the states in which one of ``stuck`` has parts that it will never pass on.

    ``dry`` marks those from which nothing moves again, for want of parts alone.
    """

    classes: int
    stuck: list[str]
    dead: Mask
    dry: Mask


def standstills(layout: Layout, found: Reach, chain: Chain) -> Standstills:
    graph = chain.matrix(np.ones(1 + 3 * len(found.dials)))
    count, classes = closed_classes(graph)
    dead, dry, stuck = np.zeros(chain.size, bool), classes >= 0, []
    for index, mover in enumerate(layout.movers):
        passing = chain.origin[(found.kinds[:, search.COUNTS + index] > 0)[found.kind]]
        lively = np.zeros(count + 1, bool)
        lively[classes[passing]] = True
        dry &= ~lively[classes]
        if lively[:count].all() or index >= len(layout.netlist.stations):
            continue
        waiting = found.views[found.seen[:, len(layout.stores) + index], search.HELD] > 0
        for store, _ in mover.inputs:
            if layout.netlist.stores[store].holds is not Holds.CARDS:
                waiting |= found.views[found.seen[:, store], search.BUSY] > 0
        if len(passing):
            waiting &= np.isinf(dijkstra(graph.T, indices=np.unique(passing), min_only=True))
        if waiting.any():
            dead |= waiting
            stuck.append(mover.name)
    return Standstills(count, stuck, dead, dry & ~dead)
