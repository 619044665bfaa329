"""The constants of Radau IIA at eight points. ``SLOPES`` is the inverse of the matrix of its Butcher tableau."""

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from solver.engine.meters import Floats

STAGES = 8
PAIRS = STAGES // 2  # The method's eigenvalues come in conjugate pairs, and one of each is enough.

# The collocation points, as shares of the step. FIT[stage] is the Lagrange polynomial of a point, lowest power first.
POINTS = np.append(np.sort((Legendre.basis(STAGES) - Legendre.basis(STAGES - 1)).roots().real + 1)[:-1] / 2, 1.0)
_BASIS = [Polynomial.fromroots(np.delete(POINTS, stage)) for stage in range(STAGES)]
FIT = np.array([basis.coef / np.prod(x - POINTS[x != POINTS]) for basis, x in zip(_BASIS, POINTS, strict=True)])


def _slopes() -> Floats:
    """Return the matrix from a polynomial's values at the points to its slopes there, if it starts at 0."""
    nodes = np.append(0.0, POINTS)
    gaps = nodes[:, None] - nodes + np.eye(STAGES + 1)
    products = gaps.prod(axis=1)
    slopes = products[:, None] / products / gaps - np.eye(STAGES + 1)
    return np.ascontiguousarray((slopes - np.diag(slopes.sum(axis=1)))[1:, 1:])


SLOPES = _slopes()
_EIGENVALUES, _VECTORS = np.linalg.eig(SLOPES)
_UPPER = _EIGENVALUES.imag > 0
SHIFTS = _EIGENVALUES[_UPPER]
TO_EIGENBASIS = np.linalg.inv(_VECTORS)[_UPPER]
FROM_EIGENBASIS = 2 * _VECTORS.T[_UPPER]  # The real part of the product then stands for both of a pair.
