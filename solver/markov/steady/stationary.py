"""The limiting distribution of a chain with constant rates, from its closed classes and absorption probabilities."""

import numpy as np
from scipy import sparse

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.chain import closed_classes
from solver.markov.records import Ints
from solver.markov.steady.bicgstab import iterate
from solver.markov.steady.gth import Band

_QUICK_OPERATIONS, _MOST_OPERATIONS = 400_000_000, 100_000_000_000
_MOST_CELLS = 100_000_000
_ALWAYS_NARROW = 100  # Iteration is slow on a long thin chain, however many states it has.


def limit(rates: sparse.csr_array, start: Floats, progress: Progress) -> tuple[Floats, int]:
    """Return the limit from ``start``, whose total it keeps, and the number of closed classes."""
    progress.check()
    count, classes = closed_classes(rates)
    progress.check()
    total = start.sum()
    if count == 1 and classes.min() == 0:
        return total * _stationary(rates, progress), 1
    shares = _absorption(rates, start, count, classes, progress) if count > 1 and total else np.ones(count)
    p = np.where(classes >= 0, total * shares[classes], 0.0)
    order = np.argsort(classes, kind="stable")
    edges = np.searchsorted(classes[order], np.arange(count + 1))
    for number in np.flatnonzero((np.diff(edges) > 1) & (shares > 0)):
        members = order[edges[number] : edges[number + 1]]
        p[members] *= _stationary(rates[members][:, members], progress)
    return p, count


def _absorption(rates: sparse.csr_array, start: Floats, count: int, classes: Ints, progress: Progress) -> Floats:
    """Return the probability of ending in each class.

    Let each class be one state, which leads to a state that restarts the chain. In the long run of that
    chain the classes are visited in just these proportions.
    """
    passing = np.flatnonzero(classes < 0)
    merged = classes.copy()
    merged[passing] = count + np.arange(len(passing))
    restart, moves, begun = count + len(passing), rates[passing].tocoo(), np.flatnonzero(start > 0)
    sources = np.concatenate((count + moves.row, np.arange(count), np.full(len(begun), restart)))
    targets = np.concatenate((merged[moves.col], np.full(count, restart), merged[begun]))
    values = np.concatenate((moves.data, np.ones(count), start[begun]))
    again = sparse.csr_array((values, (sources, targets)), (restart + 1, restart + 1))
    visits = limit(again, np.ones(restart + 1), progress)[0][:count]
    return visits / visits.sum()


def _stationary(rates: sparse.csr_array, progress: Progress) -> Floats:
    """Solve an irreducible chain: by GTH if that is quick, else by BiCGSTAB, and by GTH after all if that fails."""
    band = Band(rates)
    progress.check()
    fits = band.cells <= _MOST_CELLS
    if fits and (band.operations <= _QUICK_OPERATIONS or band.bandwidth <= _ALWAYS_NARROW):
        return band.solve(progress)
    if (p := iterate(rates, progress)) is not None:
        return p
    if fits and band.operations <= _MOST_OPERATIONS:
        return band.solve(progress)
    raise Refusal(
        f"the long run of this chain of {band.size:,} states was not found to full accuracy. "
        "Make a long run with the devs engine."
    )
