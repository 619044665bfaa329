"""The agenda: each item's next time, with the earliest always at hand.

It is a tournament tree. Row 1 is the winner, and a change replays one item's matches: a cost that grows with
the logarithm of the size. Of equal times, the lowest item wins.
"""

import numpy as np
from numpy.typing import NDArray

from solver.kernels.jit import inline

Agenda = NDArray[np.void]
_ROW = np.dtype([("time", np.float64), ("item", np.int64)], align=True)


def new_agenda(items: int) -> Agenda:
    """Make an agenda on which nothing is due."""
    leaves = 1 << max(items - 1, 1).bit_length()
    agenda = np.zeros(2 * leaves, _ROW)
    agenda["time"] = np.inf
    agenda["item"][leaves:] = np.arange(leaves)
    return agenda


@inline
def earliest(agenda: Agenda) -> tuple[float, int]:
    return agenda[1]["time"], agenda[1]["item"]


@inline
def schedule(agenda: Agenda, item: int, time: float) -> None:
    """Set an item's time; infinity takes it off."""
    row = (len(agenda) >> 1) + item
    agenda[row]["time"] = time
    while row > 1:
        rival_time, rival = agenda[row ^ 1]["time"], agenda[row ^ 1]["item"]
        beaten = (rival_time < time) | ((rival_time == time) & (row & 1 == 1))  # The lower item is on the left.
        time = rival_time if rival_time < time else time
        item = rival if beaten else item
        row >>= 1
        agenda[row]["time"] = time
        agenda[row]["item"] = item
