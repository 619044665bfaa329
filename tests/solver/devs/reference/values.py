"""Exact numbers, signals and random numbers."""

import math
from fractions import Fraction
from functools import cache

from palette.values.formula import OPERATIONS, Slot, Time
from palette.values.signals import Table
from solver.kernels.random import new_streams


@cache
def exact(number):
    return number if number == math.inf else Fraction(number).limit_denominator(1000)


def time_of(duration):
    return exact(duration.mean) if duration else 0


def chances(seed, block, purpose):
    """The numbers of one stream, by SplitMix64."""
    word = int(new_streams(seed, 0, [(block, purpose)])[0])
    while True:
        word = mixed = (word + 0x9E3779B97F4A7C15) % 2**64
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
            mixed = (mixed ^ mixed >> shift) * factor % 2**64
        yield mixed / 2**64


def by_weight(items, weights, stream):
    """Draw one of some items, unless there is only one."""
    left = next(stream) * sum(weights) if len(items) > 1 else 0
    for item, weight in zip(items, weights, strict=True):
        if (left := left - weight) < 0:
            return item
    return items[-1]


def read(signal, now, levels):
    """Return a signal's value, and for how long a table keeps it."""
    if isinstance(signal, Table):
        ends = [*map(exact, signal.times[1:]), exact(signal.repeat)]
        phase = now % ends[-1] if ends[-1] < math.inf else now
        return next((exact(value), end - phase) for value, end in zip(signal.values, ends, strict=True) if phase < end)
    if isinstance(signal, Slot):
        return Fraction(levels[signal.index]), math.inf
    if isinstance(signal, Time):
        return now, math.inf
    if isinstance(signal, float | int):
        return exact(signal), math.inf
    return Fraction(OPERATIONS[signal.op](*(read(arg, now, levels)[0] for arg in signal.args))), math.inf
