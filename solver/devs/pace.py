"""The time advance of operations, sources and demands.

Each has one measure of ``work``, which grows at its speed. A part is done, or an arrival comes, when that reaches
the job's mark. So a change of speed moves one entry on the event list, however many machines are at work.
"""

import math

from solver.devs.metering import log
from solver.devs.moments import NEVER, between, end_of_instant, later
from solver.devs.network import MODE, SPEED
from solver.devs.pool import Node, push
from solver.devs.records import DOWN, OFF, OPERATION, WORKING, Row, Table, wide
from solver.devs.rounds import busy_share
from solver.devs.stretches import fit_stretch, next_stride, time_to_do
from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.kernels.jumps import next_jump
from solver.kernels.modes import enter_mode, mode_speed
from solver.kernels.random import Streams, draw
from solver.kernels.signals import signal

PURPOSES = ("times", "routes", "modes")  # Each mover has these streams, in a row.
TIMES, ROUTES, MODES = range(len(PURPOSES))


@inline
def stream_of(mover: Row) -> int:
    return len(PURPOSES) * mover.number


@inline
def begin_job(nodes: Table, mover: Row, job: Node) -> None:
    """Begin a part, or the wait for the next arrival. Its work is drawn when the round is over."""
    nodes[job].next, mover.begun = mover.begun, job


@inline
def draw_work(mover: Row, nodes: Table, tape: Floats, streams: Streams) -> None:
    while mover.begun:
        job = mover.begun
        row = nodes[job]
        amount = draw(tape, wide(mover.duration), streams, stream_of(mover) + TIMES) + mover.transfer
        if mover.jobs:
            row.key = later(mover.work, amount)
        else:
            mover.work, row.key = 0.0, amount
        mover.begun, row.owner = row.next, mover.number
        mover.jobs = push(nodes, mover.jobs, job)


@inline
def plan(mover: Row, nodes: Table) -> None:
    """Work out when a mover next acts by itself."""
    wake = NEVER
    if mover.jobs and mover.speed > 0.0:
        left = max(0.0, between(mover.work, nodes[mover.jobs].key))
        span = time_to_do(mover, left / mover.scale) if mover.smooth else left / mover.speed
        if span < math.inf:
            wake = later(mover.worked_at, span)
    mover.due = wake
    if mover.wear.real < math.inf:
        _race_clocks(mover)
    if mover.switch_at.real < wake.real:
        wake = mover.switch_at
    if mover.review < wake.real:
        wake = complex(mover.review, 0.0)
    mover.wake = wake


@inline
def ring(clock: Row, mover: Row) -> None:
    """The internal transitions that move no part: a mode ends, or the signal has to be read again."""
    if mover.switch_at.real <= clock.horizon:
        mover.mode, mover.timer, mover.new_mode, mover.stale = mover.coming_mode, mover.switch_at, True, True
        clock.events += 1
        mover.last_event = clock.events
        log(clock, mover.port + MODE, float(mover.mode))
    if mover.review <= clock.horizon:
        mover.reviewed, mover.stale = mover.review, True
        clock.events += 1
        clock.unseen += mover.smooth


@inline
def _race_clocks(mover: Row) -> None:
    mover.switch_at, mover.coming_mode = mover.timer, mover.timer_mode
    share = busy_share(mover)
    if share > 0.0:
        worn = later(mover.worked_at, max(0.0, mover.wear.real) / share)
        if end_of_instant(worn.real) < mover.timer.real:
            mover.switch_at, mover.coming_mode = worn, mover.wear_mode


@routine
def renew_speed(clock: Row, mover: Row, tape: Floats, streams: Streams, levels: Floats) -> None:
    """With ``new_mode`` set, ``timer`` is the moment at which the mode was entered."""
    mover.stale = False
    speed = 1.0
    if mover.kind == OPERATION:
        modes, mode = wide(mover.modes), wide(mover.mode)
        speed = mode_speed(tape, modes, mode)
        if mover.new_mode:
            left, mover.timer_mode, wear, mover.wear_mode = enter_mode(
                tape, modes, mode, streams, stream_of(mover) + MODES
            )
            mover.timer = later(mover.timer, left) if left < math.inf else NEVER
            mover.wear, mover.switch_at, mover.coming_mode, mover.new_mode = wear, mover.timer, mover.timer_mode, False
    time = mover.reviewed = max(clock.now.real, mover.reviewed)
    if mover.timed and (mover.jumps_move or mover.jump <= time):
        mover.jump = next_jump(tape, wide(mover.signal), time, end_of_instant(clock.until), levels)
    mover.review = mover.jump if mover.timed else math.inf
    if mover.smooth:
        mover.stride = next_stride(mover, clock.until)
        mover.review = min(mover.review, time + mover.stride)
        control = fit_stretch(mover, tape, levels, clock.until)
    else:
        control = signal(tape, wide(mover.signal), time, levels)
    mover.scale = speed * mover.gate
    if mover.scale * control != mover.speed and not mover.smooth and clock.now.real > 0.0:
        log(clock, mover.port + SPEED, mover.scale * control)
    mover.speed = mover.scale * control
    mover.condition = OFF if control * mover.gate == 0.0 else DOWN if speed == 0.0 else WORKING
