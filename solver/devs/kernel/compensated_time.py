"""Compensated time: a clock that does not drift.

Ten million additions of 0.1 miss a million by far more than rounding, and ties that the user drew would come
apart. So a time carries what each addition rounded off. It is held as a complex number, only because that is a
pair of floats that fits in a record: the real part is the time, and the imaginary part the remainder.
"""

import math

from solver.devs.records import Simulator
from solver.kernels.jit import inline

NEVER = complex(math.inf, 0.0)


@inline
def later(time: complex, span: float) -> complex:
    """Add a finite span, by Knuth's error-free sum."""
    span += time.imag
    total = time.real + span
    taken = total - time.real
    return complex(total, (time.real - (total - taken)) + (span - taken))


@inline
def between(start: complex, end: complex) -> float:
    """Return the span from one compensated time to another."""
    return (end.real - start.real) + (end.imag - start.imag)


@inline
def end_of_instant(sim: Simulator, time: float) -> float:
    """Return the last time that still ties with this one."""
    return time + sim.tolerance * time
