"""A hash table that numbers rows of whole numbers in the order that they are first seen."""

from typing import NamedTuple

import numpy as np

from solver.engine.progress import Progress
from solver.kernels.jit import kernel, routine
from solver.markov.records import Ints

_SLICE = 50_000


class Numbering(NamedTuple):
    """``slots`` is a power of two long, and its last cell, beyond that, holds the number of rows in use."""

    rows: Ints
    slots: Ints


def empty(width: int, room: int) -> Numbering:
    return Numbering(np.empty((room, width), np.int32), np.zeros((1 << (2 * room - 1).bit_length()) + 1, np.int32))


def rows_of(table: Numbering) -> Ints:
    return table.rows[: table.slots[-1]]


def enlarged(table: Numbering, room: int, progress: Progress) -> Numbering:
    larger = empty(table.rows.shape[1], room)
    for start in range(0, table.slots[-1], _SLICE):
        progress.check()
        _copy(rows_of(table)[start : start + _SLICE], larger)
    return larger


@kernel
def _copy(rows: Ints, table: Numbering) -> None:
    for index in range(len(rows)):
        number(table, rows[index])


@routine
def number(table: Numbering, row: Ints) -> int:
    """Return the number of a row, and add it if it is new. Only as much of it counts as the table is wide."""
    rows, slots = table
    width, mask = rows.shape[1], len(slots) - 2
    mixed = 0
    for place in range(width):
        mixed = (mixed + row[place]) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ (mixed >> 29)) * 0x2545F4914F6CDD1D
    slot = (mixed >> 32) & mask
    while slots[slot]:
        found, place = slots[slot] - 1, 0
        while place < width and rows[found, place] == row[place]:
            place += 1
        if place == width:
            return found
        slot = (slot + 1) & mask
    found = slots[mask + 1] + 0
    for place in range(width):
        rows[found, place] = row[place]
    slots[slot] = slots[mask + 1] = found + 1
    return found
