"""What changes a mover's capacity: its modes, and its control or rate."""

import math

from solver.engine.meters import Floats
from solver.flow.network import FASTEST, INSTANT, Record, Records
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.jumps import next_jump
from solver.kernels.modes import enter_mode, mode_speed
from solver.kernels.random import Streams
from solver.kernels.signals import signal

SIGNAL_TOLERANCE = 0.005
"""A signal that varies smoothly is held at its mean while it moves by this share of its greatest value so far."""

_GAUSS = 0.5 - 0.5 / math.sqrt(3.0)


@inline
def wake(mover: Record, tape: Floats, streams: Streams, stream: int, levels: Floats, now: float, until: float) -> None:
    """Take the change of mode and of signal that is due, and set the mover's capacity."""
    if min(mover.time_due, mover.work_due) <= now:
        mover.mode = mover.time_next if mover.time_due <= now else mover.work_next
        left, mover.time_next, mover.work_left, mover.work_next = enter_mode(
            tape, mover.modes, mover.mode, streams, stream
        )
        mover.time_due, mover.work_due = now + left, math.inf
    if mover.signal_due <= now:
        _read_signal(tape, levels, mover, now, until)
    pace = mover.gate * mode_speed(tape, mover.modes, mover.mode)
    mover.capacity = INSTANT if mover.base == INSTANT and pace > 0.0 else min(mover.base * pace, FASTEST)


@routine
def _read_signal(tape: Floats, levels: Floats, mover: Record, now: float, until: float) -> None:
    """Set the gate, and the time up to which it holds."""
    start = signal(tape, mover.signal, now, levels)
    if not mover.smooth or now >= until:
        mover.gate, mover.signal_due = start, next_jump(tape, mover.signal, now, until, levels)
        return
    # Steps start short and at most double, so that none can stride over a whole wave.
    shortest = until * 1e-9
    mover.step = min(max(2.0 * mover.step, shortest), until / 200)
    jump = next_jump(tape, mover.signal, now, now + mover.step, levels)
    while True:
        end = min(now + mover.step, jump, until)
        early = signal(tape, mover.signal, now + _GAUSS * (end - now), levels)
        late = signal(tape, mover.signal, end - _GAUSS * (end - now), levels)
        high, low = max(start, early, late), min(start, early, late)
        mover.peak = max(mover.peak, high)
        if high - low <= (1.0 - _GAUSS) * SIGNAL_TOLERANCE * mover.peak or mover.step <= shortest:
            mover.gate, mover.signal_due = (early + late) / 2.0, end
            return
        mover.step /= 2.0


@kernel
def record_changes(movers: Records, index: int, tape: Floats, streams: Streams, until: float, rows: Floats) -> int:
    """Run one mover's time clocks alone. Fill rows of (time, capacity, mode, gate), and return their number."""
    mover = movers[index]
    for row in range(len(rows)):
        now = min(mover.time_due, mover.signal_due)
        if now > until:
            return row
        wake(mover, tape, streams, index, tape, now, until)  # No level is read.
        rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3] = now, mover.capacity, mover.mode, mover.gate
    return len(rows)
