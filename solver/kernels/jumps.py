"""When a table or a formula next jumps.

A formula jumps where a comparison or a ``floor`` changes its answer. Interval arithmetic shows whether one
can do so within a stretch of time, so halving finds the very instant, and no short pulse is stepped over.
"""

import math

import numpy as np

from solver.engine.meters import Floats
from solver.kernels import tape as op
from solver.kernels.jit import inline, routine
from solver.kernels.signals import apply, table_row

_MAX_TRIALS = 20_000


@routine
def next_jump(tape: Floats, at: int, t: float, horizon: float, levels: Floats) -> float:
    """Return the first time after ``t`` at which the signal has jumped, or a table turns a corner.

    The levels are held still. The answer is infinite if there is none up to ``horizon``, which is finite.
    """
    if tape[at] == op.CONSTANT:
        return math.inf
    if tape[at] != op.FORMULA:
        return table_row(tape, at, t)[2]
    start, step = t, horizon - t
    for _ in range(_MAX_TRIALS):
        if start >= horizon:
            break
        after = np.nextafter(start, math.inf)
        end = min(horizon, max(start + step, after))
        if not _can_jump(tape, at, start, end, levels):
            start, step = end, 2.0 * (end - start)
        elif end == after or end < 1e-30:
            return end
        else:
            step = (end - start) / 2.0
    return math.inf


@routine
def _can_jump(tape: Floats, at: int, start: float, end: float, levels: Floats) -> bool:
    """Run the formula on intervals, a low and a high on the stack for each value."""
    top = op.STACK - 2
    for cell in range(at + 2, at + 2 + 2 * int(tape[at + 1]), 2):
        code = int(tape[cell])
        if code == op.TIME:
            top += 2
            low, high = start, end
        elif code <= op.SLOT:
            top += 2
            low = high = tape[cell + 1] if code == op.NUMBER else levels[int(tape[cell + 1])]
        elif code == op.IF:
            top -= 4
            if tape[top] <= 0.0 <= tape[top + 1] and tape[top] < tape[top + 1]:
                return True
            branch = top + (4 if tape[top] == 0.0 else 2)
            low, high = tape[branch], tape[branch + 1]
        elif code < op.ADD:
            low, high = _range_of_one(code, tape[top], tape[top + 1])
        else:
            top -= 2
            low, high = _range_of_two(code, tape[top], tape[top + 1], tape[top + 2], tape[top + 3])
        if low < high and (code == op.FLOOR or op.LT <= code <= op.NE):
            return True
        tape[top], tape[top + 1] = low, high
    return False


@inline
def _range_of_one(code: int, a: float, b: float) -> tuple[float, float]:
    if code in (op.LOG, op.SQRT):
        a = max(a, 0.0)
    first, last = apply(code, a, 0.0), apply(code, b, 0.0)
    low, high = min(first, last), max(first, last)
    if code == op.ABS and a < 0.0 < b:
        low = 0.0
    elif code >= op.SIN and a < b:
        turn, peak = 2.0 * math.pi, math.pi / 2.0 if code == op.SIN else 0.0
        if np.floor((a - peak) / turn) < np.floor((b - peak) / turn):
            high = 1.0
        if np.floor((a - peak) / turn + 0.5) < np.floor((b - peak) / turn + 0.5):
            low = -1.0
    return low, high


@inline
def _range_of_two(code: int, a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """Bound the result for a first value in [a, b] and a second in [c, d]."""
    if code >= op.EQ and (a < b or c < d) and a <= d and c <= b:
        return 0.0, 1.0
    if code == op.DIV and c <= 0.0 <= d and c < d:
        return -math.inf, math.inf
    w, x, y, z = apply(code, a, c), apply(code, a, d), apply(code, b, c), apply(code, b, d)
    low, high = min(w, x, y, z), max(w, x, y, z)
    if code == op.POW and a < 0.0 < b:
        return (min(low, 0.0), high) if c > 0.0 else (-math.inf, math.inf)
    return low, high
