"""Random streams and draws.

A stream is one 64-bit word, stepped by the SplitMix64 generator, so a model's streams are one array that can
be copied. Each starts from a hash of the seed, the replication, a block's name and what the stream is for.
"""

import hashlib
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from solver.engine.meters import Floats
from solver.kernels.jit import inline, routine
from solver.kernels.tape import (
    EXPONENTIAL,
    FIXED,
    GAMMA,
    LOGNORMAL,
    NORMAL,
    PERT,
    SHIFTED,
    TRIANGULAR,
    UNIFORM,
    WEIBULL,
    WEIGHTED,
)
from solver.netlist.primitives import Primitive

Streams = NDArray[np.uint64]

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX_1 = np.uint64(0xBF58476D1CE4E5B9)
_MIX_2 = np.uint64(0x94D049BB133111EB)


def new_streams(seed: int, replication: int, uses: Iterable[tuple[Primitive, str]]) -> Streams:
    """Start a stream for each (block, purpose). Engines share the purposes "times", "routes" and "modes"."""
    keys = (f"{seed}\0{replication}\0{owner.stream}\0{purpose}".encode(errors="replace") for owner, purpose in uses)
    digests = b"".join(hashlib.blake2b(key, digest_size=8).digest() for key in keys)
    return np.frombuffer(digests, dtype="<u8").astype(np.uint64)


@inline
def uniform(streams: Streams, stream: int) -> float:
    """Draw from between 0 and 1, both left out."""
    word = streams[stream] + _GOLDEN
    streams[stream] = word
    word = (word ^ (word >> np.uint64(30))) * _MIX_1
    word = (word ^ (word >> np.uint64(27))) * _MIX_2
    word ^= word >> np.uint64(31)
    return (float(np.int64(word >> np.uint64(12))) + 0.5) * 2.0**-52


@inline
def draw(tape: Floats, at: int, streams: Streams, stream: int) -> float:
    """Draw the duration at this place on the tape."""
    if tape[at] == EXPONENTIAL:
        return -tape[at + 1] * math.log(uniform(streams, stream))
    if tape[at] == FIXED:
        return tape[at + 1]
    return _draw_other(tape, at, streams, stream)


@routine
def _draw_other(tape: Floats, at: int, streams: Streams, stream: int) -> float:
    shifted = tape[at] == SHIFTED
    time = _draw_unshifted(tape, int(tape[at + 2]) if shifted else at, streams, stream)
    return time + tape[at + 1] if shifted else time


@inline
def _draw_unshifted(tape: Floats, at: int, streams: Streams, stream: int) -> float:
    family, a, b = tape[at], tape[at + 1], tape[at + 2]
    if family == GAMMA:
        return b * _gamma(a, streams, stream)
    if family == LOGNORMAL:
        return math.exp(a + b * _normal(streams, stream))
    if family == NORMAL:
        time = -1.0
        while time < 0.0:
            time = a + b * _normal(streams, stream)
        return time
    if family == PERT:  # A beta variate, as the share of one gamma variate in the sum of two.
        lean = 4.0 * (b - a) / (tape[at + 3] - a)
        first = _gamma(1.0 + lean, streams, stream)
        return a + (tape[at + 3] - a) * first / (first + _gamma(5.0 - lean, streams, stream))
    u = uniform(streams, stream)
    if family == EXPONENTIAL:
        return -a * math.log(u)
    if family == WEIGHTED:
        low, high = 0, int(a) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if tape[at + 2 + int(a) + middle] < u else (low, middle)
        return tape[at + 2 + low]
    if family == WEIBULL:
        return b * (-math.log(u)) ** (1.0 / a)
    if family == UNIFORM:
        return a + (b - a) * u
    if family == TRIANGULAR:
        high = tape[at + 3]
        if u * (high - a) < b - a:
            return a + math.sqrt(u * (high - a) * (b - a))
        return high - math.sqrt((1.0 - u) * (high - a) * (high - b))
    return tape[at + 2 + int(u * a)]


@inline
def _normal(streams: Streams, stream: int) -> float:
    radius = math.sqrt(-2.0 * math.log(uniform(streams, stream)))
    return radius * math.cos(2.0 * math.pi * uniform(streams, stream))


@routine
def _gamma(shape: float, streams: Streams, stream: int) -> float:
    """Marsaglia and Tsang's method.

    Its rejections use a side stream, so a draw always takes one step of the main one, and scenarios with
    different shapes keep their random numbers in step.
    """
    resume = streams[stream] + _GOLDEN
    streams[stream] = np.uint64(uniform(streams, stream) * 2.0**53) * _MIX_1
    d = shape + (2.0 / 3.0 if shape < 1.0 else -1.0 / 3.0)
    c = 1.0 / math.sqrt(9.0 * d)
    while True:
        x = _normal(streams, stream)
        v = (1.0 + c * x) ** 3
        if v > 0.0 and math.log(uniform(streams, stream)) < 0.5 * x * x + d * (1.0 - v + math.log(v)):
            break
    if shape < 1.0:
        v *= uniform(streams, stream) ** (1.0 / shape)
    streams[stream] = resume
    return d * v
