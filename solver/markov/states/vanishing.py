"""Vanishing-state elimination and truncation, which leave only the tangible states: those in which time passes.

In a *vanishing* state, a part's way at a split is still to be drawn. A transition into one is replaced by
transitions to wherever the draws can lead. A transition that would pass a truncation bound becomes a self-loop.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.chain import closed_classes, origins
from solver.markov.layout import Layout
from solver.markov.rate_functions import ONE
from solver.markov.records import Ints
from solver.markov.states.search import COUNTS, FACTOR, FUNCTION, RISE, TANGIBLE, VANISHING
from solver.markov.states.state_space import StateSpace, zero_time_loop
from solver.netlist.primitives import Terminal

_NEGLIGIBLE = 1e-18
_MOST_STEPS_BACK = 200


@dataclass(frozen=True)
class TangibleSpace:
    """A ``space`` of tangible states only, over which ``p`` is the initial distribution.

    ``moved`` counts what moved on the way there. By the place of each number that is truncated, ``boundaries``
    lists the states in which that happens, and ``overshoot`` how far the initial distribution goes beyond its
    bound. ``settled`` has the one state in which each seed settles, or -1.
    """

    space: StateSpace
    p: Floats
    moved: Floats
    boundaries: dict[int, Ints]
    overshoot: dict[int, int]
    settled: Ints


def eliminate_vanishing(layout: Layout, space: StateSpace, probabilities: Floats, progress: Progress) -> TangibleSpace:
    """Remove the vanishing states, and those beyond a bound. ``probabilities`` are those of the search's seeds."""
    entries = space.entries
    probabilities = probabilities[entries.seed] * entries.probability
    p = np.bincount(entries.target, probabilities, len(space.status)).astype(float)
    moved = np.bincount(entries.kind, probabilities, len(space.kinds)).astype(float) @ space.kinds[:, COUNTS:]
    if (space.status == VANISHING).any():
        space, p, drawn = _without_vanishing(layout, space, p, progress)
        moved += drawn
    keep = space.status == TANGIBLE
    numbers, settled = np.cumsum(keep, dtype=np.int32) - 1, np.full(entries.seed[-1] + 1, -1, np.int32)
    sure = (entries.probability == 1) & keep[entries.target]
    settled[entries.seed[sure]] = numbers[entries.target[sure]]
    if keep.all():
        return TangibleSpace(space, p, moved, {}, {}, settled)
    progress.check()
    beyond = np.flatnonzero(~keep[space.target])
    places, at = space.status[space.target[beyond]], numbers[np.searchsorted(space.first, beyond, "right") - 1]
    target = numbers[space.target]
    target[beyond] = at
    boundaries = {int(place): np.unique(at[places == place]) for place in np.unique(places)}
    outside = ~keep & (p > 0)
    overshoot = {place: int(space.states[outside, place].max()) for place in set(space.status[outside].tolist())}
    first = np.append(space.first[:-1][keep], space.first[-1])
    space = replace(space, states=space.states[keep], view_of=space.view_of[keep], first=first, target=target)
    if layout.is_shop:
        _step_back(layout, space, beyond, at, places)
    return TangibleSpace(space, p[keep], moved, boundaries, overshoot, settled)


def _step_back(layout: Layout, space: StateSpace, beyond: NDArray[np.integer], at: Ints, places: Ints) -> None:
    """Lead a shop's truncated transitions, but for arrivals, to an earlier state with a lower number at that place.

    As a self-loop, such a transition would hold a machine or an operator, and the bound would become a deadlock.
    """
    kinds = space.kinds[space.kind[beyond]]
    is_terminal = np.array([isinstance(mover, Terminal) for mover in layout.movers])
    inner = (kinds[:, FACTOR] == ONE) | ~is_terminal[space.functions[kinds[:, FUNCTION], 0]]
    beyond, at, places = beyond[inner], at[inner], places[inner]
    parent, origin = np.arange(len(space.states)), origins(space.first)
    forward = np.flatnonzero(origin < space.target)[::-1]
    parent[space.target[forward]] = origin[forward]
    earlier = at
    for _ in range(_MOST_STEPS_BACK):
        earlier = np.where(
            is_lower := space.states[earlier, places] < space.states[at, places], earlier, parent[earlier]
        )
        if is_lower.all():
            break
    space.target[beyond[is_lower]] = earlier[is_lower]


def _without_vanishing(
    layout: Layout, space: StateSpace, p: Floats, progress: Progress
) -> tuple[StateSpace, Floats, Floats]:
    """Return the space with no way into a vanishing state, ``p`` after the draws, and what those moved."""
    size, vanishing, source = len(p), space.status == VANISHING, origins(space.first)
    draws = vanishing[source]
    probability, drawer = space.weight[draws], source[draws]
    onward = sparse.csr_array((probability, (drawer, space.target[draws])), (size, size))
    kinds = sparse.csr_array((probability, (drawer, space.kind[draws])), (size, len(space.kinds)))
    if (trapped := vanishing & (closed_classes(onward)[1] >= 0)).any():
        raise zero_time_loop(layout, trapped @ kinds @ space.kinds[:, COUNTS:] > 0)

    progress.check()
    into = np.flatnonzero(~draws & vanishing[space.target])
    entered = np.union1d(space.target[into], np.flatnonzero(vanishing & (p > 0)))
    visits = _visits(onward, entered, progress)
    ends = visits @ sparse.diags_array(1.0 - vanishing)
    ends.eliminate_zeros()
    met = visits @ kinds

    # What the draws move is counted on a transition back to the same state, with the first one's rate function.
    row = np.searchsorted(entered, space.target[into])
    ways, moves = ends[row].tocoo(), met[row].tocoo()
    way, move, direct = into[ways.row], into[moves.row], np.flatnonzero(~draws & ~vanishing[space.target])
    pairs, pair = np.unique(space.kind[move].astype(np.int64) * len(space.kinds) + moves.col, return_inverse=True)
    cause, effect = np.divmod(pairs, len(space.kinds))
    origin = source[np.concatenate((direct, way, move))]
    progress.check()
    order = np.argsort(origin, kind="stable")
    weights = (space.weight[direct], space.weight[way] * ways.data, space.weight[move] * moves.data)
    simpler = replace(
        space,
        kinds=np.vstack((space.kinds, np.hstack((space.kinds[cause, :RISE], space.kinds[effect, RISE:])))),
        first=np.searchsorted(origin[order], np.arange(size + 1)).astype(np.int32),
        target=np.concatenate((space.target[direct], ways.col, source[move]), dtype=np.int32)[order],
        kind=np.concatenate((space.kind[direct], space.kind[way], len(space.kinds) + pair), dtype=np.int32)[order],
        weight=np.concatenate(weights)[order],
    )
    return simpler, np.where(vanishing, 0.0, p) + p[entered] @ ends, p[entered] @ met @ space.kinds[:, COUNTS:]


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
