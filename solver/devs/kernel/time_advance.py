"""The time advance of stations, sources and demands, by virtual time, and the speeds and modes that it depends on.

Each has one measure of ``work``, which grows at its speed. A part is done, or an arrival comes, when that reaches
the job's key. So a change of speed moves one entry on the event list, however many machines are at work.
"""

import math

from solver.devs.kernel.compensated_time import NEVER, between, end_of_instant, later
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import EMPTY, push
from solver.devs.kernel.smooth_signals import fit_stretch, next_stride, time_to_do
from solver.devs.kernel.work_lists import busy_share, count_event
from solver.devs.network import MODE, SPEED
from solver.devs.records import DOWN, OFF, STATION, WORKING, Mover, Nodes, Simulator, as_int
from solver.engine.meters import Floats
from solver.kernels.event_list import EventList, schedule
from solver.kernels.jit import inline, routine
from solver.kernels.jumps import next_jump
from solver.kernels.modes import enter_mode, mode_speed
from solver.kernels.random import Streams, draw
from solver.kernels.records import Index
from solver.kernels.signals import signal

PURPOSES = ("times", "routes", "modes")  # Each mover has these streams, in a row.
TIMES, ROUTES, MODES = range(len(PURPOSES))


@inline
def stream_of(mover: Mover) -> int:
    """Return the first of a mover's random streams."""
    return len(PURPOSES) * mover.number


@inline
def begin_job(nodes: Nodes, mover: Mover, job: Index) -> None:
    """Begin a part, or the wait for the next arrival. Its work is drawn when the round is over."""
    nodes[job].next, mover.new_jobs = mover.new_jobs, job


@inline
def await_arrival(sim: Simulator, nodes: Nodes, terminal: Mover) -> None:
    """An arrival is due: count it, and begin the wait for the next."""
    begin_job(nodes, terminal, terminal.jobs)
    terminal.jobs = EMPTY
    count_event(sim, terminal)


@inline
def draw_work(mover: Mover, nodes: Nodes, tape: Floats, streams: Streams) -> None:
    """Draw the work of each job begun in this round from its distribution, and put the job on the heap."""
    while mover.new_jobs:
        job = mover.new_jobs
        row = nodes[job]
        amount = draw(tape, as_int(mover.duration), streams, stream_of(mover) + TIMES) + mover.transfer
        if mover.jobs:
            row.key = later(mover.work, amount)
        else:
            mover.work, row.key = 0.0, amount
        mover.new_jobs, row.owner = row.next, mover.number
        mover.jobs = push(nodes, mover.jobs, job)


@inline
def reschedule(sim: Simulator, event_list: EventList, mover: Mover, nodes: Nodes) -> None:
    """The time advance: find when a mover next acts by itself, and put that on the event list."""
    soonest = NEVER
    if mover.jobs and mover.speed > 0.0:
        left = max(0.0, between(mover.work, nodes[mover.jobs].key))
        span = time_to_do(mover, left / mover.scale) if mover.smooth else left / mover.speed
        if span < math.inf:
            soonest = later(mover.worked_at, span)
    mover.job_due = soonest
    if mover.work_clock.real < math.inf:
        _race_clocks(sim, mover)
    if mover.switch_at.real < soonest.real:
        soonest = mover.switch_at
    if mover.review_at < soonest.real:
        soonest = complex(mover.review_at, 0.0)
    if soonest.real != mover.next_event.real:
        schedule(event_list, as_int(mover.number), soonest.real)
    mover.next_event = soonest


@inline
def fire_clocks(sim: Simulator, mover: Mover) -> None:
    """Take the events that move no part: a mode ends, or the signal has to be read again."""
    if mover.switch_at.real <= sim.instant_end:
        mover.mode, mover.mode_entered = mover.next_mode, mover.switch_at
        mover.new_mode = mover.speed_stale = True
        sim.events += 1
        mover.last_event = sim.events
        log(sim, mover.port + MODE, float(mover.mode))
    if mover.review_at <= sim.instant_end:
        mover.reviewed_at, mover.speed_stale = mover.review_at, True
        sim.events += 1
        sim.hidden_events += mover.smooth


@inline
def _race_clocks(sim: Simulator, mover: Mover) -> None:
    """Find which ends the mode first, at the present busy share: its time clock or its work clock."""
    mover.switch_at, mover.next_mode = mover.time_clock, mover.time_clock_mode
    share = busy_share(mover)
    if share > 0.0:
        runs_out = later(mover.worked_at, max(0.0, mover.work_clock.real) / share)
        if end_of_instant(sim, runs_out.real) < mover.time_clock.real:
            mover.switch_at, mover.next_mode = runs_out, mover.work_clock_mode


@routine
def renew_speed(sim: Simulator, mover: Mover, tape: Floats, streams: Streams, levels: Floats) -> None:
    """Work out a mover's speed from its mode, signal and gate, and until when it holds. Draw a new mode's clocks."""
    mover.speed_stale = False
    speed = 1.0
    if mover.kind == STATION:
        modes, mode = as_int(mover.modes), as_int(mover.mode)
        speed = 0.0 if mover.failed else mode_speed(tape, modes, mode)
        if mover.new_mode:
            left, mover.time_clock_mode, busy_left, mover.work_clock_mode = enter_mode(
                tape, modes, mode, streams, stream_of(mover) + MODES
            )
            mover.time_clock = later(mover.mode_entered, left) if left < math.inf else NEVER
            mover.switch_at, mover.next_mode = mover.time_clock, mover.time_clock_mode
            mover.work_clock, mover.new_mode = busy_left, False
    time = mover.reviewed_at = max(sim.now.real, mover.reviewed_at)
    if mover.uses_time and (mover.jumps_move or mover.jump_at <= time):
        mover.jump_at = next_jump(tape, as_int(mover.signal), time, end_of_instant(sim, sim.horizon), levels)
    mover.review_at = mover.jump_at if mover.uses_time else math.inf
    if mover.smooth:
        mover.stride = next_stride(mover, sim.until)
        mover.review_at = min(mover.review_at, time + mover.stride)
        control = fit_stretch(mover, tape, levels, sim.until)
    else:
        control = signal(tape, as_int(mover.signal), time, levels)
    mover.scale = speed * mover.gate
    if mover.scale * control != mover.speed and not mover.smooth and sim.now.real > 0.0:
        log(sim, mover.port + SPEED, mover.scale * control)
    mover.speed = mover.scale * control
    mover.condition = OFF if control * mover.gate == 0.0 else DOWN if speed == 0.0 else WORKING
