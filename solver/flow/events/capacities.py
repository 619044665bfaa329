"""A mover's capacity as a piecewise-constant function of time, from its mode and its control or rate.

A signal that varies continuously is replaced by steps of adaptive length, each at its mean by Gauss quadrature.
"""

import math

from solver.engine.meters import Floats
from solver.flow.records import MoverRecord
from solver.flow.tolerances import FASTEST, INSTANT, SAME_TIME, SIGNAL_TOLERANCE
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.jumps import next_jump
from solver.kernels.modes import enter_mode, mode_speed
from solver.kernels.random import Streams
from solver.kernels.records import Table
from solver.kernels.signals import signal

_GAUSS = 0.5 - 0.5 / math.sqrt(3.0)  # The first node of two-point Gauss-Legendre quadrature on [0, 1].


@inline
def update_capacity(
    mover: MoverRecord, tape: Floats, streams: Streams, stream: int, levels: Floats, now: float, until: float
) -> None:
    """Take the change of mode and of signal that is due, and set the mover's capacity."""
    if min(mover.time_due, mover.work_due) <= now:
        mover.mode = mover.time_next if mover.time_due <= now else mover.work_next
        left, mover.time_next, mover.work_left, mover.work_next = enter_mode(
            tape, mover.modes_at, mover.mode, streams, stream
        )
        mover.time_due, mover.work_due = now + left, math.inf
    if mover.signal_due <= now:
        before = mover.signal_value
        _read_signal(tape, levels, mover, now, until)
        if mover.limit < math.inf:
            _stop_at_limit(mover, before, now)
    speed = mover.signal_value * mode_speed(tape, mover.modes_at, mover.mode) * mover.available
    mover.capacity = (
        INSTANT if mover.nominal_rate == INSTANT and speed > 0.0 else min(mover.nominal_rate * speed, FASTEST)
    )


@routine
def _read_signal(tape: Floats, levels: Floats, mover: MoverRecord, now: float, until: float) -> None:
    """Set the signal's value, and the time up to which it holds."""
    start = signal(tape, mover.signal_at, now, levels)
    if not mover.smooth or now >= until:
        mover.signal_value, mover.signal_due = start, next_jump(tape, mover.signal_at, now, until, levels)
        return
    # Steps start short and at most double, so that none can stride over a whole wave.
    shortest = until * 1e-9
    mover.signal_step = min(max(2.0 * mover.signal_step, shortest), until / 200)
    jump = next_jump(tape, mover.signal_at, now, now + mover.signal_step, levels)
    while True:
        end = min(now + mover.signal_step, jump, until)
        early = signal(tape, mover.signal_at, now + _GAUSS * (end - now), levels)
        late = signal(tape, mover.signal_at, end - _GAUSS * (end - now), levels)
        high, low = max(start, early, late), min(start, early, late)
        mover.signal_peak = max(mover.signal_peak, high)
        if high - low <= (1.0 - _GAUSS) * SIGNAL_TOLERANCE * mover.signal_peak or mover.signal_step <= shortest:
            mover.signal_value, mover.signal_due = (early + late) / 2.0, end
            return
        mover.signal_step /= 2.0


@routine
def _stop_at_limit(mover: MoverRecord, rate_before: float, now: float) -> None:
    """Count a source's arrivals, lost or not, and end its signal when they reach its limit."""
    mover.arrived += rate_before * (now - mover.counted)
    mover.counted, left = now, mover.limit - mover.arrived
    if left <= SAME_TIME * now * max(rate_before, mover.signal_value):
        mover.arrived, mover.signal_value, mover.signal_due = max(mover.arrived, mover.limit), 0.0, math.inf
    elif mover.signal_value > 0.0:
        mover.signal_due = min(mover.signal_due, now + left / mover.signal_value)


@routine
def read_steps(tape: Floats, at: int, now: float, until: float) -> tuple[float, float]:
    """Return the value of a number or a table of steps, and the time up to which it holds."""
    return signal(tape, at, now, tape), next_jump(tape, at, now, until, tape)  # No level is read.


@kernel
def record_changes(
    movers: Table[MoverRecord], index: int, tape: Floats, streams: Streams, until: float, rows: Floats
) -> int:
    """Run one mover's time clocks alone. Fill rows of (time, capacity, mode, signal), and return their number."""
    mover = movers[index]
    for row in range(len(rows)):
        now = min(mover.time_due, mover.signal_due)
        if now > until:
            return row
        update_capacity(mover, tape, streams, index, tape, now, until)  # No level is read, so any array will do.
        rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = now, mover.capacity, mover.mode, mover.signal_value
    return len(rows)
