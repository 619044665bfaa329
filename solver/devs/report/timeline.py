"""What each machine and each operator did lately, as the Gantt panel shows it."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.devs.report.event_log import EventLog
from solver.engine.meters import Floats

NO_PRODUCT = -1


class Activity(IntEnum):
    """What a bar shows. An operator's is one of the four phases, ``REPAIR`` or ``OFF``."""

    SETUP = 0
    LOAD = 1
    RUN = 2
    UNLOAD = 3
    REPAIR = 4  # A machine is down, and its repair is under way.
    DOWN = 5  # It is in a mode of speed 0, or waits for a repairer.
    BLOCKED = 6
    UNSTAFFED = 7  # It has a part, or could take one, but lacks an operator.
    OFF = 8
    IDLE = 9  # No bar has this: it is what the gaps mean.


class Lane(NamedTuple):
    """One of a station's machines, or of a pool's operators. ``number`` counts from 1, and there are ``of`` in all."""

    block: str
    number: int
    of: int
    is_operator: bool


@dataclass(frozen=True)
class Timeline:
    """Each array has an entry for each bar, in order of lane and then of time. The bars of a lane do not overlap.

    ``lane`` is an index into ``lanes``, ``product`` into the netlist's products, and ``mover`` into its movers: it
    says where an operator worked. Only the latest bars are kept, so nothing is known before ``since``. A bar that is
    still open ends at ``until``.
    """

    lanes: tuple[Lane, ...]
    lane: NDArray[np.intp]
    start: Floats
    end: Floats
    activity: NDArray[np.intp]
    product: NDArray[np.intp]
    mover: NDArray[np.intp]
    since: float
    until: float

    def __len__(self) -> int:
        return len(self.lane)


@dataclass(frozen=True)
class History:
    """The ``detail`` of a watched run on the devs engine."""

    events: EventLog
    timeline: Timeline
