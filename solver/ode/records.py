"""The network as the kernels see it: places that hold fluid, and pumps that move it.

A pump runs at its limit unless an empty or a full place cuts it. Every level and every flow is a polynomial
in the time since its own record was last brought up to date, so the parts of a line need not step together.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.kernels.event_list import EventList
from solver.kernels.random import Streams

Record = Any
Records = NDArray[Any]
Integers = NDArray[np.int64]

DEGREE = 10
MAX_TEARS = 32  # Separate rings of cuts in one cluster.
NONE = -1
SHUT = -2  # In place of a binder: the pump is stopped by a place that is outside its bounds.
INSTANT = 1e100  # The limit of a pump that has none, for each unit of its weight.
GIVERS, TAKERS = 1, -1  # The sign of a link's amount.

_CURVE = (np.float64, (DEGREE + 1,))


def record_type(floats: str = "", integers: str = "", flags: str = "", curves: str = "") -> np.dtype[Any]:
    kinds = ((floats, np.float64), (integers, np.int64), (flags, np.bool_), (curves, _CURVE))
    fields = [(name, kind) for names, kind in kinds for name in names.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


PLACE = record_type(
    floats="capacity noise"  # ``noise`` is the error in its level that is always tolerated.
    " time level area empty full"  # Its meters, as of ``time``.
    " expiry due"  # When its curve stops being good enough, and its entry on the event list.
    " span"  # While it cuts pumps, the sum of their weights times their amounts.
    " trial rise moment",
    integers="first last"  # Its links.
    " slot"  # The store whose level it is to a formula, or NONE.
    " outside"  # GIVERS while above its capacity, or TAKERS while below 0, after a change during the run.
    " side lead"  # Which pumps it cuts, or 0, and the link to one of them.
    " seen joined depth pending row",
    flags="floored"  # It can run empty: some pump takes from it at a rate that does not fall with its level.
    " read"  # Some pump's limit depends on its level.
    " pinned torn"  # It is at a bound; a ring of cuts is opened here.
    " counts_work wet",  # It is a capacitor's queue; its machines have held work, so it is never empty again.
    curves="curve",
)
PUMP = record_type(
    floats="rate speed setting"  # Its limit is their product, times the level of its driver if it has one.
    " nominal weight"  # Its capacity at speed and setting 1, and now.
    " time total offered"
    " jump alarm"  # When its signal next jumps, and the earliest of that and its station's timed events.
    " expiry due stride"  # ``stride`` is the implicit step to try next, or 0 after an explicit one.
    " weigh_by jitter"  # When a smooth rate is next taken as its weight, and the rounding error in its limit.
    " moment limit flow portion",  # ``portion`` is its weight at its binder.
    integers="first last"  # Its ties.
    " driver signal jumps"  # A place or NONE, and places on the tape.
    " boss helper"  # The pump whose weight it goes by, which may be itself, and another that goes by its own.
    " binder"  # The place that cuts it, NONE or SHUT.
    " seen",
    flags="smooth"  # Its signal varies between jumps, so it is followed as ``offer`` and its setting is 1.
    " loads reweighed",  # It puts work on machines that take time; its helper has yet to hear of its weight.
    curves="curve ceiling offer",  # Its flow, its limit, and its smooth signal.
)
LINK = record_type(
    floats="amount priority weight want grant",  # ``amount`` is what the place gains for each unit of flow.
    integers="place pump",
    flags="reads",
)
STATION = record_type(
    floats="machines transfer period redraw te"
    " switch work_left work_due"  # When its time clock runs out; what is left on its work clock, and till when.
    " busy occupied down off held_area",
    integers="draws modes duty mode time_next work_next",  # The first three are places on the tape.
    flags="entering",  # The clocks of its mode have yet to be drawn.
    curves="on loaded working",  # Under a smooth control, the shares of time on, on with a part, and busy.
)
CLUSTER = record_type(integers="first_pump last_pump first_pin last_pin last_cut tears drivers driver")
PATCH = record_type(
    floats="now until horizon budget credit",
    integers="stamp places pumps pins clusters rushes forced fault",
    flags="implicit smooth jolted rushing tangled unfinished collocated approximate",
    curves="guard",
)


class Net(NamedTuple):
    """A run's whole state. Station i is pump i, and mover i of the netlist is pump i too.

    The links are in order of place, and ``ties`` lists them in order of pump. The patch is the part of the
    network that is being worked out afresh: ``patch[0]`` says how much of each list after it is in use.
    """

    places: Records
    pumps: Records
    links: Records
    ties: Integers
    stations: Records
    tape: Floats
    levels: Floats
    streams: Streams
    event_list: EventList
    patch: Records
    patch_places: Integers
    patch_pumps: Integers
    pins: Integers
    cuts: Integers
    tears: Integers
    rings: Floats
    clusters: Records
