"""The state of a run as the kernels see it: movers, stores and the links between them, in record arrays.

Nothing is brought up to date until its own rate changes. Each mover and store says ``since`` when its rate has
held, and its meters stand at that time.
"""

from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.kernels.event_list import EventList
from solver.kernels.jit import inline
from solver.kernels.random import Streams

Record = Any
Records = NDArray[Any]
Indices = NDArray[np.int64]

NONE_YET = cast(int, np.int64(0))  # Starts a count. Given a plain 0, numba would compile each callee twice.

# The capacity of a mover that takes no time. It is finite, so that such movers share and split like any other.
# A rate above ``BURST`` comes from it, and so does one below ``TRICKLE``: what is left to a rival that takes time.
INSTANT, BURST, TRICKLE = 1e150, 1e110, 1e-70
FASTEST = 1e80  # No other capacity is greater, whatever a formula says.

SAME_TIME = 1e-13  # Times that differ by this share are one instant.
SAME_RATE = 1e-11  # Flows in and out that differ by this share are in balance.

# What a store's level forbids. Empty: more out than in. Full: more in than out. Dry: anything out. Over: anything in.
EMPTY, FULL, DRY, OVER = 1, 2, 4, 8

# Why a run cannot go on.
SOUND, ENDLESS, TOO_FAST, TANGLED = range(4)


def _record(floats: str, indices: str, flags: str = "") -> np.dtype[np.void]:
    kinds = ((floats, np.float64), (indices, np.uint32), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


MOVER = _record(
    # ``capacity`` is ``base`` times the mode's speed times ``gate``, the present value of its control or rate.
    "base gate capacity rate busy since "
    # When its time clock, work clock and signal next change it, and the first of these.
    "time_due work_due signal_due due work_left "
    # The last step and the greatest value of a signal that is ``smooth``; the rate that it is about to take.
    "step peak planned",
    # Its stretch of ``ties``, its places on the tape, and the meter that counts its time when it is not busy.
    "first last modes signal mode time_next work_next idle "
    # Why its planned rate is held back; while a region is solved, its place there and its turn in sharing.
    "cause column turn",
    "smooth loses in_region",
)
STORE = _record(
    # It reaches ``target`` at the time ``due``.
    "room level net since target due area empty full",
    # Its links: takers from ``first``, givers from ``middle``. Then its stretch of ``readers``.
    "first middle last first_reader last_reader bound",
    "in_region rations",
)
# A mover would go at ``want`` but for this store, and the store lets it go at ``limit``.
LINK = _record("amount want limit", "store mover", "gives")
RUN = _record("now until effort events", "fault culprit", "looped bursting")


class Network(NamedTuple):
    """All that the rates depend on. ``run`` has one record."""

    run: Records
    movers: Records
    stores: Records
    links: Records
    ties: NDArray[np.uint32]  # Each mover's links.
    asking: Indices  # A pile of the stores whose limits are out of date.
    touched: Indices  # A pile of the movers whose rates are.


class Timeline(NamedTuple):
    """All that carries a network through time. On the event list, the movers come first and then the stores."""

    event_list: EventList
    tape: Floats
    streams: Streams
    meters: Floats
    seen: Floats  # The levels as formulas last read them.
    readers: Indices  # The movers whose formulas read each store.
    instants: Indices  # The movers that take no time.
    stale: Indices  # A pile of the stores whose net flows are out of date,
    rushed: Indices  # one of those that a burst fills or drains,
    leaving: Indices  # and one of those that are about to be neither empty nor full.


class Workspace(NamedTuple):
    """Room to solve a region with loops: its movers and stores, and a simplex tableau with its labels."""

    movers: Indices
    stores: Indices
    tableau: Floats
    basic: Indices
    free: Indices


def new_pile(items: int) -> Indices:
    """Make a stack that holds each item at most once: cell 0 names the top, and an item's cell the one below."""
    pile = np.zeros(items + 1, np.int64)
    pile[0] = -1
    return pile


@inline
def put(pile: Indices, item: int) -> None:
    if pile[item + 1] == 0:
        pile[item + 1] = pile[0]
        pile[0] = item + 1


@inline
def has_any(pile: Indices) -> bool:
    return pile[0] > 0


@inline
def take(pile: Indices) -> int:
    top = np.uint32(pile[0])  # Known not to be negative, which spares a test wherever it is an index.
    pile[0] = pile[top]
    pile[top] = 0
    return np.int64(np.uint32(top - 1))  # type: ignore[return-value]
