"""What each ``handover`` needs: an event that is alone at its instant, and a job that is alone on its mover."""

import math

from solver.devs.kernel.compensated_time import end_of_instant, later
from solver.devs.kernel.time_advance import reschedule
from solver.devs.kernel.work_lists import catch_up, update_meters
from solver.devs.records import NONE, Mover, Nodes, Simulator, as_index, as_int
from solver.kernels.event_list import EventList, earliest, is_alone, schedule
from solver.kernels.jit import inline, routine
from solver.kernels.records import Index, Table


@inline
def next_lone_event(sim: Simulator, event_list: EventList, movers: Table[Mover], last: float) -> Index:
    """If only a ``direct`` mover's job is due at the next instant, begin that instant and return the mover."""
    time, item = earliest(event_list)
    if time > last or item >= len(movers):
        return NONE
    number, instant_end = as_index(item), end_of_instant(sim, time)
    mover = movers[number]
    if not mover.direct or mover.switch_at.real <= instant_end or mover.review_at <= instant_end:
        return NONE
    if not is_alone(event_list, as_int(number), instant_end):
        return NONE
    sim.now, sim.instant_end = mover.next_event, instant_end
    return number


@inline
def catch_up_to_end(sim: Simulator, mover: Mover) -> None:
    """As ``catch_up``, when a job ends. The work done matters only to other jobs and to a work clock."""
    if mover.busy > 1.0 or mover.work_clock.real < math.inf:
        catch_up(sim, mover)
    else:
        update_meters(sim, mover)
        mover.worked_at = sim.now


@inline
def reschedule_only_job(sim: Simulator, event_list: EventList, mover: Mover, nodes: Nodes, work: float) -> None:
    """As ``reschedule``, for a mover whose only job has just begun."""
    mover.work = 0.0
    due = later(mover.worked_at, work)
    steady = mover.speed == 1.0 and mover.work_clock.real == math.inf
    if steady and due.real < mover.switch_at.real and due.real < mover.review_at:
        mover.job_due = mover.next_event = due
        schedule(event_list, as_int(mover.number), due.real)
    else:
        reschedule_any(sim, event_list, mover, nodes)


@routine
def reschedule_any(sim: Simulator, event_list: EventList, mover: Mover, nodes: Nodes) -> None:
    """``reschedule``, as a call."""
    reschedule(sim, event_list, mover, nodes)
