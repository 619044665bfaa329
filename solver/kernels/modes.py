"""A station's modes on the tape. Engines that draw them here follow the same sample path."""

import math

from solver.engine.meters import Floats
from solver.kernels.jit import inline
from solver.kernels.random import Streams, draw


@inline
def mode_speed(tape: Floats, at: int, mode: int) -> float:
    return tape[int(tape[at + 1 + mode])]


@inline
def enter_mode(tape: Floats, at: int, mode: int, streams: Streams, stream: int) -> tuple[float, int, float, int]:
    """Draw all of a mode's clocks. Return the earliest time clock and its next mode, then the same for work.

    A clock that the mode lacks is infinite. A work clock runs down at the station's busy share.
    """
    place = int(tape[at + 1 + mode])
    time_left, time_next, work_left, work_next = math.inf, mode, math.inf, mode
    for way in range(place + 2, place + 2 + 3 * int(tape[place + 1]), 3):
        left = draw(tape, int(tape[way + 2]), streams, stream)
        if tape[way + 1] == 0.0:
            if left < time_left:
                time_left, time_next = left, int(tape[way])
        elif left < work_left:
            work_left, work_next = left, int(tape[way])
    return time_left, time_next, work_left, work_next
