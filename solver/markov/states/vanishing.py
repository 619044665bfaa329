"""Leaves only the states in which time passes.

A *vanishing* state is one in which a wire is still to be drawn. A transition into one is replaced by
transitions to wherever the draws can lead. One that would pass a truncation bound leads back to its own state.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.build import Layout
from solver.markov.classes import closed_classes, origins
from solver.markov.records import Ints
from solver.markov.states.search import COUNTS, LASTING, RISE, VANISHING
from solver.markov.states.state_space import Reach, timeless_loop

_NEGLIGIBLE = 1e-18


@dataclass(frozen=True)
class Lasting:
    """``found`` now has only lasting states, over which ``p`` is the distribution at the start.

    ``moved`` counts what moved on the way there. ``brinks`` lists, for the place of each number that is cut
    short, the states where that happens, and ``burst`` how far the start itself goes beyond any bounds.
    """

    found: Reach
    p: Floats
    moved: Floats
    brinks: dict[int, Ints]
    burst: dict[int, int]


def lasting(layout: Layout, found: Reach, chances: Floats, progress: Progress) -> Lasting:
    """``chances`` are those of the seeds that the search started from."""
    entries = found.entries
    chances = chances[entries.seed] * entries.chance
    p = np.bincount(entries.target, chances, len(found.status)).astype(float)
    moved = np.bincount(entries.kind, chances, len(found.kinds)).astype(float) @ found.kinds[:, COUNTS:]
    if (found.status == VANISHING).any():
        found, p, drawn = _without_vanishing(layout, found, p, progress)
        moved += drawn
    keep = found.status == LASTING
    if keep.all():
        return Lasting(found, p, moved, {}, {})
    numbers = np.cumsum(keep, dtype=np.int32) - 1
    beyond = np.flatnonzero(~keep[found.target])
    places, at = found.status[found.target[beyond]], numbers[np.searchsorted(found.first, beyond, "right") - 1]
    target = numbers[found.target]
    target[beyond] = at
    brinks = {int(place): np.unique(at[places == place]) for place in np.unique(places)}
    outside = ~keep & (p > 0)
    burst = {place: int(found.states[outside, place].max()) for place in set(found.status[outside].tolist())}
    first = np.append(found.first[:-1][keep], found.first[-1])
    found = replace(found, states=found.states[keep], seen=found.seen[keep], first=first, target=target)
    return Lasting(found, p[keep], moved, brinks, burst)


def _without_vanishing(layout: Layout, found: Reach, p: Floats, progress: Progress) -> tuple[Reach, Floats, Floats]:
    size, vanishing, source = len(p), found.status == VANISHING, origins(found.first)
    draws = vanishing[source]
    chance, drawer = found.weight[draws], source[draws]
    onward = sparse.csr_array((chance, (drawer, found.target[draws])), (size, size))
    kinds = sparse.csr_array((chance, (drawer, found.kind[draws])), (size, len(found.kinds)))
    if (trapped := vanishing & (closed_classes(onward)[1] >= 0)).any():
        raise timeless_loop(layout, trapped @ kinds @ found.kinds[:, COUNTS:] > 0)

    into = np.flatnonzero(~draws & vanishing[found.target])
    entered = np.union1d(found.target[into], np.flatnonzero(vanishing & (p > 0)))
    visits = _visits(onward, entered, progress)
    ends = visits @ sparse.diags_array(1.0 - vanishing)
    ends.eliminate_zeros()
    met = visits @ kinds

    # What the draws move is counted on a transition back to the same state, with the dial of the first one.
    row = np.searchsorted(entered, found.target[into])
    ways, moves = ends[row].tocoo(), met[row].tocoo()
    way, move, direct = into[ways.row], into[moves.row], np.flatnonzero(~draws & ~vanishing[found.target])
    pairs, pair = np.unique(found.kind[move].astype(np.int64) * len(found.kinds) + moves.col, return_inverse=True)
    cause, effect = np.divmod(pairs, len(found.kinds))
    origin = source[np.concatenate((direct, way, move))]
    order = np.argsort(origin, kind="stable")
    weights = (found.weight[direct], found.weight[way] * ways.data, found.weight[move] * moves.data)
    simpler = replace(
        found,
        kinds=np.vstack((found.kinds, np.hstack((found.kinds[cause, :RISE], found.kinds[effect, RISE:])))),
        first=np.searchsorted(origin[order], np.arange(size + 1)).astype(np.int32),
        target=np.concatenate((found.target[direct], ways.col, source[move]), dtype=np.int32)[order],
        kind=np.concatenate((found.kind[direct], found.kind[way], len(found.kinds) + pair), dtype=np.int32)[order],
        weight=np.concatenate(weights)[order],
    )
    return simpler, np.where(vanishing, 0.0, p) + p[entered] @ ends, p[entered] @ met @ found.kinds[:, COUNTS:]


def _visits(onward: sparse.csr_array, entered: NDArray[np.integer], progress: Progress) -> sparse.csr_array:
    """Return the expected visits to each state, from each one entered, until the draws are over."""
    rows = np.arange(len(entered))
    visits = front = sparse.csr_array((np.ones(len(rows)), (rows, entered)), (len(rows), onward.shape[1]))
    while front.nnz:
        progress.check()
        front = front @ onward
        front.data[front.data < _NEGLIGIBLE] = 0.0
        front.eliminate_zeros()
        visits = visits + front
    return visits
