"""The kernel's records for a shop. Each changes a mover's capacity, and is told when that mover's rate changes."""

from typing import Annotated

from solver.engine.meters import Floats
from solver.kernels.records import Index, Record

TIME_CLOCK, WORK_CLOCK, PARTS_CLOCK = range(3)  # As in ``FAILURE_CLOCKS``.
UP, WAITING, IN_REPAIR = range(3)  # A machine's conditions.


class StationRecord(Record):
    """A station with kinds of failure or a table for k. The arrays have an entry for each of the three clocks.

    All its machines that can work go at one pace. So a change of rate touches only this record, and the machines'
    own clocks are brought up to date when one of them fails or recovers.
    """

    pace: Annotated[Floats, 3]  # How fast a machine's clock runs down.
    used: Annotated[Floats, 3]  # How far it has run since the machines' clocks were updated.
    least: Annotated[Floats, 3]  # The least that was then left on any.
    slack: Annotated[Floats, 3]  # What is left by rounding alone.
    since: float
    due: float
    repair_due: float  # When the first repair ends.
    staffing_due: float
    k: float
    staff: float  # The present value of its table for k.
    priority: float  # Of its requests for repairers.

    mover: Index
    staffing_at: Index  # A place on the tape.
    first_machine: Index
    end_machine: Index
    first_kind: Index
    end_kind: Index
    first_need: Index
    end_need: Index
    each: bool  # Its machines fail singly. Otherwise one machine's record stands for all k.


class MachineRecord(Record):
    repair_left: float  # While it waits for a repairer.
    repair_due: float  # While it is in repair.
    requested: float  # When it asked for a repairer.
    served: float  # Its place in the order in which repairs began.
    condition: Index
    kind: Index  # The failure that stopped it, counted among its station's kinds.
    first_clock: Index  # ``State.clocks`` has what is left of each kind from here on, or NaN before the draw.
    stream: Index


class KindRecord(Record):
    between_at: Index  # A place on the tape.
    repair_at: Index  # A place on the tape.
    clock: Index


class NeedRecord(Record):
    quantity: float
    pool: Index


class PoolRecord(Record):
    count: float
    at_work: float
    at_work_area: float
    on_duty_area: float
    since: float
    due: float  # When its table steps.
    count_at: Index  # A place on the tape.
    pauses: bool


class CarrierRecord(Record):
    """The fluid in transit, as a queue of segments. An order list is one too, with all its segments from the start.

    A belt's position is the time for which it has moved at full speed: the clock less ``lag``.
    """

    time: float
    top_rate: float  # A conveyor's capacity over its time.
    speed: float  # The share of its full speed at which it moves.
    lag: float
    since: float
    entering: float  # The density of the last segment.
    arriving: float  # The density at the exit.

    entry: Index  # The mover that puts fluid on.
    arrival: Index  # The mover whose capacity is the density at the exit.
    store: Index  # Where arrivals wait to leave, or for a belt that stops, the free places at its entry.
    first: Index  # Its segments are a ring in ``State.segments[first : first + slots]``.
    slots: Index
    head: Index
    length: Index
    stops: bool  # It does not accumulate.


class SegmentRecord(Record):
    """A stretch of even ``density``: the flow that it makes at full speed. ``lump`` is an amount at its very front."""

    position: float  # The belt's position when its front reaches the exit.
    density: float
    lump: float
