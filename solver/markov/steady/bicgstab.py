"""BiCGSTAB with a symmetric Gauss-Seidel preconditioner: the stationary distribution of a wide chain.

The unknowns are the flows y out of the states, so that (I - L - U) y = 0, where L and U hold the probabilities of a
jump from an earlier and a later state. The method works on z = (I - U) y and the operator (I - L)⁻¹ (I - L - U) (I
- U)⁻¹, which by Eisenstat's trick costs one pass over the transitions.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.kernels.jit import kernel, routine
from solver.markov.effort import SECONDS_PER_OPERATION, spend
from solver.markov.records import Ints

_GOAL, _ENOUGH = 1e-14, 1e-12  # The residual, as a share of all flow.
_NOISE = 1e-9
_RESTARTS, _PATIENCE = 30, 300
_Z, _RESIDUAL, _SHADOW, _DIRECTION, _IMAGE, _SECOND, _FLOW, _VECTORS = range(8)


class _Triangle(NamedTuple):
    """L or U, in compressed sparse rows."""

    first: Ints
    source: Ints
    probability: Floats


def iterate(rates: sparse.csr_array, progress: Progress) -> Floats | None:
    """Return the stationary distribution, or None if it is not found. Every state must lead to every other."""
    leaving = rates.sum(axis=1)
    jumps = (sparse.diags_array(1 / leaving) @ rates).T
    lower, upper = (_triangle(part(jumps, format="csr"), progress) for part in (sparse.tril, sparse.triu))
    work = np.zeros((_VECTORS, len(leaving)))
    work[_Z] = np.random.default_rng(0).uniform(0.5, 1.5, len(leaving))  # A regular start can break the method down.
    for restart in range(_RESTARTS):
        for _ in range(10 if restart != 1 else 1):
            progress.check()
            residual = _relax(lower, upper, work)
        p = work[_FLOW] / leaving
        p /= p.sum()  # The method finds some multiple of the answer, of either sign.
        if residual < (_ENOUGH if restart else _GOAL) and p[p < 0].sum() > -_NOISE:
            return np.maximum(p, 0.0)
        _descend(lower, upper, work, residual, progress)
    return None


def _triangle(matrix: sparse.csr_array, progress: Progress) -> _Triangle:
    progress.check()
    return _Triangle(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data)


def _descend(lower: _Triangle, upper: _Triangle, work: Floats, residual: float, progress: Progress) -> None:
    """Run BiCGSTAB until it is done, stalls or breaks down, and leave the best z that it saw."""
    work[_SHADOW] = work[_DIRECTION] = work[_RESIDUAL]
    best, least, waited = work[_Z].copy(), residual, 0
    while least > _GOAL and waited < _PATIENCE and residual < 1e8 * least:
        progress.report(min(1.0, max(0.0, np.log(least) / np.log(_GOAL))), "Solving for the long run")
        spend(progress, 2 * (len(lower.source) + len(upper.source) + work.size) * SECONDS_PER_OPERATION)
        residual, waited = _step(lower, upper, work), waited + 1
        if residual < least:
            best[:], least, waited = work[_Z], residual, 0
    work[_Z] = best / np.abs(best).mean()


@kernel
def _relax(lower: _Triangle, upper: _Triangle, work: Floats) -> float:
    """Take a damped Gauss-Seidel step from z, and return the true residual after it."""
    z, residual = work[_Z], work[_RESIDUAL]
    _apply(lower, upper, z, residual, work[_FLOW])
    for state in range(len(z)):
        z[state] -= 0.9 * residual[state]
    _apply(lower, upper, z, work[_IMAGE], work[_FLOW])
    size, error = 0.0, 0.0
    for state in range(len(z)):
        residual[state] = -work[_IMAGE, state]
        size, error = size + abs(z[state]), error + abs(residual[state])
    return error / size


@kernel
def _step(lower: _Triangle, upper: _Triangle, work: Floats) -> float:
    """Take one step of BiCGSTAB, and return its estimate of the residual."""
    z, residual, shadow = work[_Z], work[_RESIDUAL], work[_SHADOW]
    direction, image, second = work[_DIRECTION], work[_IMAGE], work[_SECOND]
    _apply(lower, upper, direction, image, work[_FLOW])
    rho = _dot(shadow, residual)
    alpha = rho / _dot(shadow, image)
    for state in range(len(z)):
        residual[state] -= alpha * image[state]
    _apply(lower, upper, residual, second, work[_FLOW])
    omega = _dot(second, residual) / max(_dot(second, second), 1e-300)
    size, error = 0.0, 0.0
    for state in range(len(z)):
        z[state] += alpha * direction[state] + omega * residual[state]
        residual[state] -= omega * second[state]
        size, error = size + abs(z[state]), error + abs(residual[state])
    beta = _dot(shadow, residual) / rho * alpha / omega
    for state in range(len(z)):
        direction[state] = residual[state] + beta * (direction[state] - omega * image[state])
    return error / size


@routine
def _apply(lower: _Triangle, upper: _Triangle, z: Floats, result: Floats, flow: Floats) -> None:
    """Apply the operator, and leave (I - U)⁻¹ z in ``flow``."""
    for state in range(len(z) - 1, -1, -1):
        total = z[state]
        for jump in range(upper.first[state], upper.first[state + 1]):
            total += upper.probability[jump] * flow[upper.source[jump]]
        flow[state] = total
    for state in range(len(z)):
        total = z[state] - flow[state]
        for jump in range(lower.first[state], lower.first[state + 1]):
            total += lower.probability[jump] * result[lower.source[jump]]
        result[state] = total
    for state in range(len(z)):
        result[state] += flow[state]


@routine
def _dot(a: Floats, b: Floats) -> float:
    total = 0.0
    for place in range(len(a)):
        total += a[place] * b[place]
    return total
