"""Classes of part, and what a mover does with each. Routes, times by product and wire filters are all lowered to these.

A class is a product at a step, as in a multiclass queueing network, so no engine knows about routes. The first
classes are the products themselves, in their order: parts that follow the wires. A plain line has one class.
"""

import math
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from palette.values.distributions import NO_TIME, Duration
from palette.values.signals import Signal


class PartClass(NamedTuple):
    """``step`` counts from 0, and is None off a route. A part that is ``travelling`` is on its way to that step."""

    product: int
    family: int
    priority: float = math.inf
    step: int | None = None
    travelling: bool = False


class Way(NamedTuple):
    """Where a part can go: into ``store``, as class ``part``.

    The ways whose ``when`` is true are open, or failing that those with none. Shares count among the open ones.
    """

    store: int
    part: int
    share: float = 1.0
    when: Signal | None = None


@dataclass(frozen=True, slots=True)
class Task:
    """What a mover does with class ``part``. A source has one for each product that it brings.

    The part is good with probability ``good``. A good one takes ``rework`` with the probability of that way's
    share, or else turns into the mover's ``makes`` parts, each of which takes one of ``ways``. Those are in the order
    of their stores under ``Routing.SHARE``, and otherwise by name. ``setup`` is the time to change to this part's
    family, where no changeover says otherwise.
    """

    part: int
    ways: tuple[Way, ...]
    time: Duration = NO_TIME
    setup: Duration | None = None
    load: Duration | None = None
    unload: Duration | None = None
    good: float = 1.0
    rework: Way | None = None

    @property
    def work(self) -> float:
        """The mean time to load, run and unload."""
        return self.time.mean + sum(phase.mean for phase in (self.load, self.unload) if phase)

    @property
    def exits(self) -> tuple[Way, ...]:
        return (*self.ways, self.rework) if self.rework else self.ways


class Routing(Enum):
    """How a part picks among the open ways."""

    SHARE = "share"
    SHORTEST_QUEUE = "shortest_queue"
    ROUND_ROBIN = "round_robin"
    FIRST_FREE = "first_free"


class Rule(Enum):
    """One rule of a queue's discipline."""

    PRIORITY = "priority"
    FIFO = "fifo"
    LIFO = "lifo"
    SPT = "spt"
    EDD = "edd"
    LEAST_SETUP = "least_setup"
    RANDOM = "random"


class Need(NamedTuple):
    """A mover needs ``quantity`` of a pool for each of ``phases``, which are among ``palette.values.cycle.PHASES``."""

    pool: int
    quantity: int
    phases: frozenset[str]
    priority: float
