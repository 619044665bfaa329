"""A hash table with linear probing, which numbers rows of whole numbers in the order that they are first seen."""

from typing import NamedTuple

import numpy as np

from solver.engine.progress import Progress
from solver.kernels.jit import kernel, routine
from solver.markov.records import Ints

_SLICE = 50_000


class Numbering(NamedTuple):
    """Rows of one width, each of which is numbered by its place in ``rows``."""

    rows: Ints
    slots: Ints  # 1 + a row's number, or 0 if free. Its length is a power of two.
    used: Ints  # One cell: the number of rows in use.


def empty(width: int, room: int) -> Numbering:
    """Make a table with room for so many rows."""
    slots = np.zeros(1 << (2 * room - 1).bit_length(), np.int32)
    return Numbering(np.empty((room, width), np.int32), slots, np.zeros(1, np.int32))


def rows_of(table: Numbering) -> Ints:
    """Return the rows in use, in the order of their numbers."""
    return table.rows[: table.used[0]]


def enlarged(table: Numbering, room: int, progress: Progress) -> Numbering:
    """Return a copy with more room, in which every row keeps its number."""
    return of_rows(rows_of(table), room, progress)


def of_rows(rows: Ints, room: int, progress: Progress) -> Numbering:
    """Make a table that begins with these rows, which all differ."""
    table = empty(rows.shape[1], room)
    for start in range(0, len(rows), _SLICE):
        progress.check()
        _copy(np.ascontiguousarray(rows[start : start + _SLICE]), table)
    return table


@kernel
def _copy(rows: Ints, table: Numbering) -> None:
    for index in range(len(rows)):
        number(table, rows[index])


@routine
def number(table: Numbering, row: Ints) -> int:
    """Return the number of a row, and add it if it is new. Only as much of it counts as the table is wide."""
    rows, slots, used = table
    width, mask = rows.shape[1], len(slots) - 1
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
    found = used[0] + 0
    for place in range(width):
        rows[found, place] = row[place]
    slots[slot] = used[0] = found + 1
    return found
