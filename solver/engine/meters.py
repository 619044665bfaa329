"""What an engine measures: two tables, a row for each store and each mover of the netlist.

Most columns only grow, from 0 at time 0. So the figures over any window, with or without a warm-up, are the
difference of two readings, and no engine has to know of windows.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# Columns for a store. A ground's level is all that it has received; that of cards is the free ones.
LEVEL = 0  # Now, as the block reports it: with the parts on its machines if it holds WIP.
WAITING = 1  # Now, without the parts on machines.
LEVEL_AREA = 2  # The integral of LEVEL.
WAITING_AREA = 3
EMPTY = 4  # Time with LEVEL at 0.
FULL = 5  # Time with LEVEL at the capacity or above.
STORE_COLUMNS = 6

# Columns for a mover. The five times are averaged over a station's machines, and add up to the time run.
TOTAL = 0  # All that has passed.
LOST = 1  # Arrivals or orders turned away.
BUSY = 2
STARVED = 3
BLOCKED = 4
DOWN = 5  # In a mode of speed 0, and not off.
OFF = 6  # With control 0.
HELD_AREA = 7  # The integral of the number of parts on a station's machines.
FLOW = 8  # Now: the rate at which TOTAL grows. Left at 0 by an engine that moves single parts.
BACKLOG = 9  # Now: arrivals or orders that wait outside.
MODE = 10  # Now: the index of a station's mode, or of its likeliest one.
MOVER_COLUMNS = 11

SHARES = {"busy": BUSY, "starved": STARVED, "blocked": BLOCKED, "down": DOWN, "off": OFF}


@dataclass(frozen=True)
class Reading:
    """The meters at one time. The arrays are the reader's to keep.

    ``extras`` holds what only this engine knows now, by (block, key): a queue's distribution, a variable.
    """

    time: float
    stores: Floats
    movers: Floats
    extras: Mapping[tuple[str, str], float | Floats] = field(default_factory=dict)
