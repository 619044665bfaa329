"""The time average of a rate, a control or a head count, and a machine's mean speed over its modes."""

import math
from collections.abc import Callable

import numpy as np

from palette.values.formula import OPERATIONS, Call, Node, Time
from palette.values.modes import Mode
from palette.values.signals import Signal, Table

_SAMPLES = 500


def time_average(signal: Signal, until: float, of: Callable[[float], float] = float) -> float:
    """Average a function ``of`` a signal over one round of a table that repeats, and otherwise over the run.

    Levels in a formula count as 0. In a run with no fixed end, a table is averaged up to its last step.
    """
    if isinstance(signal, int | float):
        return of(signal)
    if not isinstance(signal, Table):
        end = until if until < math.inf else 0.0
        return sum(of(max(0.0, _value(signal, end * (at + 0.5) / _SAMPLES))) for at in range(_SAMPLES)) / _SAMPLES
    end = next((end for end in (signal.repeat, until, signal.times[-1]) if 0 < end < math.inf), 1.0)
    edges = np.unique(np.minimum([*signal.times, end], end))
    middles = (edges[:-1] + edges[1:]) / 2
    steps = np.array(signal.values)[np.searchsorted(signal.times, middles) - 1]
    values = np.interp(middles, signal.times, signal.values) if signal.linear else steps
    return float(np.diff(edges) @ [of(value) for value in values.tolist()]) / end


def _value(node: Node, time: float) -> float:
    if not isinstance(node, Call):
        return node if isinstance(node, float) else time if isinstance(node, Time) else 0.0
    try:
        return float(OPERATIONS[node.op](*(_value(arg, time) for arg in node.args)))
    except (ArithmeticError, ValueError):
        return 0.0


def mean_speed(modes: tuple[Mode, ...], of: Callable[[float], float] = float) -> float:
    """Average a function ``of`` the speed of a machine that never waits. Racing clocks are taken to be exponential."""
    if len(modes) == 1:
        return of(modes[0].speed)
    rates = np.zeros((len(modes), len(modes)))
    for number, mode in enumerate(modes):
        for switch in mode.switches:
            rates[number, switch.to] += 1 / max(switch.after.mean, 1e-12)
    if len(modes) == 2 and rates[0, 1]:
        second = rates[0, 1] / (rates[0, 1] + rates[1, 0])
        return float((1 - second) * of(modes[0].speed) + second * of(modes[1].speed))
    steps = np.eye(len(modes)) + (rates - np.diag(rates.sum(axis=1))) / (2 * rates.sum(axis=1).max() or 1.0)
    for _ in range(60):  # Squaring reaches the limit even where some modes are never left.
        steps = steps @ steps
        steps /= steps.sum(axis=1, keepdims=True)
    return float(steps[0] @ [of(mode.speed) for mode in modes])


def has_plain_modes(modes: tuple[Mode, ...]) -> bool:
    """Say whether ``mean_speed`` is exact, and every mode is left again."""
    return len(modes) == 1 or all(
        len(mode.switches) == 1 or {switch.after.family for switch in mode.switches} == {"exponential"}
        for mode in modes
    )
