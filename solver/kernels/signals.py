"""The value of a table or a formula on the tape. ``levels`` holds what its ``Slot`` nodes read."""

import math

import numpy as np

from solver.engine.meters import Floats
from solver.kernels import tape as op
from solver.kernels.jit import inline, routine


@inline
def signal(tape: Floats, at: int, t: float, levels: Floats) -> float:
    """Return a rate or a control. A formula that is negative or has no value gives 0, and is put on record."""
    if tape[at] == op.CONSTANT:
        return tape[at + 1]
    result = value(tape, at, t, levels)
    if result < 0.0:
        if result < -1e-6:
            tape[op.NEGATIVE] = at
        return 0.0
    return result


@routine
def value(tape: Floats, at: int, t: float, levels: Floats) -> float:
    """Return a value of either sign. At a jump, a table has its new value."""
    if tape[at] == op.CONSTANT:
        return tape[at + 1]
    if tape[at] == op.FORMULA:
        result = _run(tape, at, t, levels)
        if math.isfinite(result):
            return result
        tape[op.UNDEFINED] = at
        return 0.0
    n = int(tape[at + 1])
    row, base, _ = table_row(tape, at, t)
    cell = at + 3 + row
    if tape[at] == op.STEPS or row == n - 1:
        return tape[cell + n]
    return tape[cell + n] + (tape[cell + n + 1] - tape[cell + n]) * (t - base - tape[cell]) / (
        tape[cell + 1] - tape[cell]
    )


@routine
def table_row(tape: Floats, at: int, t: float) -> tuple[int, float, float]:
    """Return the row in force at ``t``, the time at which its round began, and the time at which the row ends."""
    n, repeat = int(tape[at + 1]), tape[at + 2]
    base, end = 0.0, math.inf
    if repeat < math.inf:
        rounds = np.floor(t / repeat)
        if rounds * repeat > t:  # The division was rounded; agree with the products that callers are given.
            rounds -= 1.0
        elif (rounds + 1.0) * repeat <= t:
            rounds += 1.0
        base, end = rounds * repeat, (rounds + 1.0) * repeat
    low, high = 0, n
    while high - low > 1:
        middle = (low + high) // 2
        if base + tape[at + 3 + middle] <= t:
            low = middle
        else:
            high = middle
    return low, base, min(end, base + tape[at + 3 + high]) if high < n else end


@inline
def _run(tape: Floats, at: int, t: float, levels: Floats) -> float:
    top = op.STACK - 1
    for cell in range(at + 2, at + 2 + 2 * int(tape[at + 1]), 2):
        code = int(tape[cell])
        if code <= op.SLOT:
            top += 1
            tape[top] = tape[cell + 1] if code == op.NUMBER else t if code == op.TIME else levels[int(tape[cell + 1])]
        elif code < op.ADD:
            tape[top] = apply(code, tape[top], 0.0)
        elif code < op.IF:
            top -= 1
            tape[top] = apply(code, tape[top], tape[top + 1])
        else:
            top -= 2
            tape[top] = tape[top + 1] if tape[top] != 0.0 else tape[top + 2]
    return tape[top]


@routine
def apply(code: int, a: float, b: float) -> float:
    """Apply an operation of one or two values."""
    if code >= op.LT:
        if code <= op.LE:
            return 1.0 if a < b or (code == op.LE and a == b) else 0.0
        if code <= op.GE:
            return 1.0 if a > b or (code == op.GE and a == b) else 0.0
        return 1.0 if (a == b) == (code == op.EQ) else 0.0
    if code >= op.ADD:
        if code <= op.SUB:
            return a + b if code == op.ADD else a - b
        if code <= op.DIV:
            return a * b if code == op.MUL else a / b
        return a**b if code == op.POW else min(a, b) if code == op.MIN else max(a, b)
    if code <= op.FLOOR:
        return -a if code == op.NEG else abs(a) if code == op.ABS else np.floor(a)
    if code <= op.SQRT:
        return math.exp(a) if code == op.EXP else math.log(a) if code == op.LOG else math.sqrt(a)
    return math.sin(a) if code == op.SIN else math.cos(a)
