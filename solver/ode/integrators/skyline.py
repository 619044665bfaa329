"""Skyline LU factorisation: row i and column i both reach back as far as ``first[i]``.

A line, even one that is closed into a loop, then costs time in proportion to its length. There is no pivoting: the
matrices are those of implicit steps, and one that fails only makes the step shorter.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.kernels.jit import inline, routine
from solver.ode.records import Integers

Complexes = NDArray[np.complex128]


class Skyline(NamedTuple):
    """Several matrices of one shape, a row of ``cells`` for each. ``diagonal[i]`` is the cell of (i, i)."""

    first: Integers
    diagonal: Integers
    cells: Complexes


def new_skyline(matrices: int, size: int) -> Skyline:
    cells = min(size * size, 400 * size) + 1
    return Skyline(np.zeros(size, np.int64), np.zeros(size, np.int64), np.empty((matrices, cells), np.complex128))


@routine
def lay_out(skyline: Skyline, size: int) -> None:
    """Given ``first``, make room and clear it. If room runs out, the entries furthest out are given up."""
    used = 0
    for row in range(size):
        reach = min(row - skyline.first[row], (skyline.cells.shape[1] - used - (size - row)) // 2)
        skyline.first[row], skyline.diagonal[row] = row - reach, used + reach
        used += 2 * reach + 1
    for matrix in range(skyline.cells.shape[0]):
        for index in range(used):
            skyline.cells[matrix, index] = 0.0


@inline
def is_whole(skyline: Skyline, size: int) -> bool:
    """Say whether there was room to spare, so that no entry was given up."""
    return size == 0 or skyline.diagonal[size - 1] + 2 * size < skyline.cells.shape[1]


@inline
def cell(skyline: Skyline, row: int, column: int) -> int:
    """A row's entries come before its diagonal cell, and those of the column after it."""
    return skyline.diagonal[max(row, column)] + column - row


@routine
def factorise(skyline: Skyline, matrix: int, size: int) -> None:
    """Leave L below the diagonal, U above it, and on it the reciprocals of U's."""
    cells = skyline.cells
    for last in range(size):
        here = skyline.diagonal[last]
        for other in range(skyline.first[last], last):
            there, gap = skyline.diagonal[other], last - other
            lower, upper = cells[matrix, here - gap], cells[matrix, here + gap]
            for back in range(1, other - max(skyline.first[last], skyline.first[other]) + 1):
                lower -= cells[matrix, here - gap - back] * cells[matrix, there + back]
                upper -= cells[matrix, there - back] * cells[matrix, here + gap + back]
            lower *= cells[matrix, there]
            cells[matrix, here - gap], cells[matrix, here + gap] = lower, upper
            cells[matrix, here] -= lower * upper
        pivot = cells[matrix, here]
        scale = 1.0 / (pivot.real * pivot.real + pivot.imag * pivot.imag)
        cells[matrix, here] = complex(pivot.real * scale, -pivot.imag * scale)


@routine
def solve(skyline: Skyline, matrix: int, size: int, sides: Complexes) -> None:
    """Replace the right-hand side in row ``matrix`` of ``sides`` by the solution."""
    for row in range(size):
        for back in range(1, row - skyline.first[row] + 1):
            sides[matrix, row] -= skyline.cells[matrix, skyline.diagonal[row] - back] * sides[matrix, row - back]
    for column in range(size - 1, -1, -1):
        sides[matrix, column] *= skyline.cells[matrix, skyline.diagonal[column]]
        for back in range(1, column - skyline.first[column] + 1):
            sides[matrix, column - back] -= (
                skyline.cells[matrix, skyline.diagonal[column] + back] * sides[matrix, column]
            )
