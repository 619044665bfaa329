"""What an engine measures: tables with a row for each store, mover, pool and product of the netlist.

Most columns only grow, from 0 at time 0. So the figures over any window, with or without a warm-up, are the
difference of two readings, and no engine has to know of windows.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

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
GAVE_UP = 6
WAITS = 7  # Parts that have stopped waiting, served or not. An engine that leaves it at 0 knows none of the next three.
WAIT_TIME = 8  # The sum of their waits. Each of these three is NaN where it is not known.
WAITED = 9  # Those whose wait was more than 0.
IN_TARGET = 10  # Those who were served within the store's target.
STORE_COLUMNS = 11

# Columns for a mover. The seven times are averaged over a station's machines, and add up to the time run.
TOTAL = 0  # All that has passed. For a station, the parts that it has worked on, good or not, before ``makes``.
LOST = 1  # Arrivals or orders turned away.
BUSY = 2
STARVED = 3
BLOCKED = 4
DOWN = 5  # In a mode of speed 0, and not off.
OFF = 6  # With control 0, or not staffed.
HELD_AREA = 7  # The integral of the number of parts on a station's machines, or in a carrier.
FLOW = 8  # Now: the rate at which TOTAL grows. Left at 0 by an engine that moves single parts.
BACKLOG = 9  # Now: arrivals or orders that wait outside.
MODE = 10  # Now: the index of a station's mode, or of its likeliest one.
SETUP = 11
UNSTAFFED = 12  # It has a part, or could take one, but lacks an operator.
SCRAPPED = 13
HELD = 14  # Now: the parts in a carrier.
BACKLOG_AREA = 15  # The integral of BACKLOG.
MOVER_COLUMNS = 16

# Columns for a pool of operators. One who stays on to finish the work is on duty.
AT_WORK = 0  # Now.
ON_DUTY = 1  # Now.
AT_WORK_AREA = 2
ON_DUTY_AREA = 3
POOL_COLUMNS = 4

# Columns for a product.
FINISHED = 0  # Good parts that have left, by a ground that is not scrap or by a demand.
IN_SYSTEM = 1  # Now.
IN_SYSTEM_AREA = 2
ABANDONED = 3  # Those that gave up in a queue.
REJECTED = 4  # Those that a yield scrapped, or that reached a scrap ground.
STAY_TIME = 5  # The sum of the finished parts' times in the system, or 0 where that is not known.
WITH_DUE = 6  # The finished parts that had a due date.
ON_TIME = 7
TARDINESS = 8  # The sum over those with a due date.
PRODUCT_COLUMNS = 9

SHARES = {"busy": BUSY, "starved": STARVED, "blocked": BLOCKED, "down": DOWN, "off": OFF}
SHOP_SHARES = {"setup": SETUP, "unstaffed": UNSTAFFED}


class Belt(NamedTuple):
    """The parts on a conveyor, the first one first. A position runs from 0 at the entry to 1 at the exit."""

    positions: Floats
    products: NDArray[np.intp]


@dataclass(frozen=True)
class Reading:
    """The meters at one time. The arrays are the reader's to keep.

    ``extras`` holds what only this engine knows now, by (block, key): a queue's distribution, a variable.
    Where there is one product, an engine may leave ``products`` with no rows.

    The last four are for the window, and only a watched run of whole parts has them. ``belts`` is by a conveyor's
    name. With several products, ``levels_by_product`` splits each store's LEVEL and ``totals_by_product`` each
    mover's TOTAL, with a column for each product; otherwise they have no rows. ``totals_by_task`` has an entry for
    each of the movers' tasks in turn, or none on a plain line.
    """

    time: float
    stores: Floats
    movers: Floats
    extras: Mapping[tuple[str, str], float | Floats] = field(default_factory=dict)
    pools: Floats = field(default_factory=lambda: np.zeros((0, POOL_COLUMNS)))
    products: Floats = field(default_factory=lambda: np.zeros((0, PRODUCT_COLUMNS)))
    belts: Mapping[str, Belt] = field(default_factory=dict)
    levels_by_product: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    totals_by_product: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    totals_by_task: Floats = field(default_factory=lambda: np.zeros(0))
