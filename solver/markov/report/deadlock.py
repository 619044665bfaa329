"""Deadlock detection by reachability: the states of a line in which machines wait for ever."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import dijkstra

from solver.engine.progress import Progress
from solver.markov.chain import Chain, closed_classes
from solver.markov.layout import Layout
from solver.markov.states import search
from solver.markov.states.state_space import StateSpace
from solver.netlist.primitives import Holds, Mover

Mask = NDArray[np.bool_]


class Deadlocks(NamedTuple):
    """``dead`` marks the states in which one of ``stuck`` has parts that it will never pass on.

    ``still`` marks the others from which nothing moves again.
    """

    classes: int
    stuck: list[Mover]
    dead: Mask
    still: Mask


def find_deadlocks(layout: Layout, space: StateSpace, chain: Chain, progress: Progress) -> Deadlocks:
    """A station is stuck in a state if it has parts there, and no path leads to a transition that passes one on."""
    graph = chain.matrix(np.ones(1 + 3 * len(space.functions)))
    progress.check()
    count, classes = closed_classes(graph)
    dead, still, stuck = np.zeros(chain.size, bool), classes >= 0, list[Mover]()
    for index, mover in enumerate(layout.movers):
        progress.check()
        passing = chain.origin[(space.kinds[:, search.COUNTS + index] > 0)[space.kind]]
        active = np.zeros(count + 1, bool)
        active[classes[passing]] = True
        still &= ~active[classes]
        if active[:count].all() or index >= len(layout.netlist.stations):
            continue
        waiting = space.views[space.view_of[:, len(layout.stores) + index], search.HELD] > 0
        for store, _ in mover.inputs:
            if layout.netlist.stores[store].holds is not Holds.CARDS:
                waiting |= space.views[space.view_of[:, store], search.WAITING] > 0
        if len(passing):
            waiting &= np.isinf(dijkstra(graph.T, indices=np.unique(passing), min_only=True))
        if waiting.any():
            dead |= waiting
            stuck.append(mover)
    return Deadlocks(count, stuck, dead, still & ~dead)
