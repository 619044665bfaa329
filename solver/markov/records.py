"""A line as the kernels see it.

A state is a row of whole numbers. A field that ends in ``_at`` is a place in that row, or -1 if there is none.
A *queue* is a stretch of the row that lists who has waited longest, first, and is padded with zeros.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats

Ints = NDArray[np.int32]
Records = Any  # A record array, whose fields numba reads as attributes.

ENDLESS = 2**30
PASSING = 0  # The place that holds 1 + the link of an arrival or order that is lost unless it is served at once.
ZERO = 1  # A place that always holds 0.
STATION, SOURCE, DEMAND = range(3)


def _record(whole: str, real: str = "") -> np.dtype:
    return np.dtype([*((name, "f8") for name in real.split()), *((name, "i8") for name in whole.split())])


# ``queue`` holds 1 + the link of each part that is blocked on the store. A ground has a ``counter``.
STORE = _record("waiting_at capacity is_wip counter queue first_giver last_giver first_taker last_taker")

# ``held_at`` counts the parts on a station, or a demand's backlog, and ``undrawn_at`` those with no wire yet.
# A source's backlog is counted on its links, where it has one place in a store's queue however long it is.
# From ``phase_at``, a station has a count for each phase, and a terminal the number of its one phase.
# ``queue`` holds 1 + the mover for each idle machine. Links ``inputs`` to ``outputs`` are the inputs, and so on.
MOVER = _record(
    "role k is_on unlimited loses held_at undrawn_at phase_at first_phase phases mode_at first_mode queue lost_counter "
    "inputs outputs on_start on_finish last_link signal timed first_read last_read"
)
LINK = _record("mover store quantity blocked_at", "share")
QUEUE = _record("first last is_idle")
PHASE = _record("", "rate exit")
MODE = _record("first_switch last_switch", "speed")
SWITCH = _record("to on_work first_phase", "")


class Line(NamedTuple):
    """The records. ``indices`` holds the stores' givers and takers (links), and the stores that signals read."""

    stores: Records
    movers: Records
    links: Records
    queues: Records
    modes: Records
    indices: Ints


class Clocks(NamedTuple):
    """What ends the wait in a state. A station's switches keep their phases just after its ``mode_at``."""

    phases: Records
    switches: Records
    tape: Floats


class Instant(NamedTuple):
    """A state while an event works on it.

    ``counts`` has what each mover has passed and lost and each ground has received, and ``elders`` how many
    in each queue were there before this instant.
    """

    state: Ints
    counts: Ints
    elders: Ints
