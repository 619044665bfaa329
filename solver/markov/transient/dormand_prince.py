"""Dormand and Prince's Runge-Kutta method of order 8 (DOP853), compiled, for rates that vary continuously with time.

A piece is a run of steps. It is read at any time by one shorter step from the last one before, so it needs no
interpolation. The meters are integrated with the same weights as the distribution.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import DOP853, simpson

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.kernels.by_reference import by_reference
from solver.kernels.jit import kernel, routine
from solver.markov.chain import Chain, Rewards, Transitions, add_slope, measure
from solver.markov.effort import SECONDS_PER_OPERATION
from solver.markov.rate_functions import VALUE, Evaluation, evaluate
from solver.markov.records import Ints
from solver.markov.transient.pieces import Piece

_RELATIVE, _ABSOLUTE = 1e-10, 1e-14
_STAGES = 12
_MOST_STEPS, _SLICE = 128, 500_000  # Of a piece: its steps, and its steps times the chain's work.
_TABLEAU = np.vstack((np.pad(DOP853.A, ((0, 0), (0, 1))), np.append(DOP853.B, 0.0), DOP853.E5, DOP853.E3))
_NODES = np.append(DOP853.C, 1.0)


class _System(NamedTuple):
    """The forward equations. After the distribution come the integrals of the ``followed`` factors.

    Those keep the steps short enough for the meters even where the distribution is constant.
    """

    transitions: Transitions
    rewards: Rewards  # Only those of the accumulated meters.
    functions: Evaluation
    followed: Ints
    last: float  # The time just before the next breakpoint.
    tableau: Floats  # The rows of the stages, the weights, and the two error estimates.
    nodes: Floats
    slopes: Floats
    factors: Floats
    cells: Floats
    meters: Floats


class DormandPrince:
    """Steps to ``end``, before which no rate function has a breakpoint. No step is longer than ``longest``."""

    implicit = False

    def __init__(self, chain: Chain, end: float, longest: float, first: float) -> None:
        self.chain, self._end, self._longest, self._length = chain, end, longest, min(first, longest)
        followed = 3 * np.unique(chain.functions.rows[:, 0], return_index=True)[1].astype(np.int32) + VALUE
        all_rewards, meters = chain.rewards, len(chain.accumulated)
        kept = np.flatnonzero(np.pad(chain.accumulated, (0, chain.outputs - meters))[all_rewards.output])
        output, cell, factor, reward = all_rewards[1:5]
        rewards = Rewards(
            all_rewards.view_of, output[kept], cell[kept], factor[kept], reward[kept], all_rewards.cells, 0
        )
        self.system = _System(
            chain.transitions, rewards, chain.functions.evaluation, followed, math.nextafter(end, -math.inf),
            _TABLEAU, _NODES, np.empty((_STAGES + 1, chain.size + len(followed))),
            np.empty(1 + 3 * len(chain.functions.rows)), np.empty(rewards.cells), np.empty(meters),
        )  # fmt: skip

    def step(self, before: Piece) -> "Steps":
        """Make the next piece."""
        count = max(1, min(_MOST_STEPS, _SLICE // self.chain.work))
        times, values = np.empty(count + 1), np.zeros((count + 1, self.system.slopes.shape[1]))
        totals = np.empty((count + 1, len(before.totals)))
        times[0], values[0, : self.chain.size], totals[0] = before.end, before.p, before.totals
        floor = _ABSOLUTE * max(float(before.p.sum()), 1e-100)
        count, self._length = _march(self.system, times, values, totals, self._end, self._length, self._longest, floor)
        self.chain.functions.review(float(times[count]))
        if not count:
            raise Refusal(f"the rates change too abruptly at t = {before.end:g} to be followed. Try the ode engine.")
        return Steps(self, times[: count + 1], values[: count + 1], totals[: count + 1])


class Steps(Piece):
    """A run of steps. Its ``typical`` distribution is the greatest that each probability becomes."""

    glides = True

    def __init__(self, method: DormandPrince, times: Floats, values: Floats, totals: Floats) -> None:
        self.chain, self._system = method.chain, method.system
        self._times, self._values, self._totals = times, values, totals
        self.start, self.end, self.totals = float(times[0]), float(times[-1]), totals[-1]
        self.p = np.maximum(values[-1, : self.chain.size], 0.0)
        self.typical = np.maximum(values[:, : self.chain.size].max(axis=0), 0.0)
        self.seconds = 1e-4 + len(times) * self.chain.work * SECONDS_PER_OPERATION * 60

    def outputs(self, time: float) -> Floats:
        p, totals = self._at(time)
        outputs = self.chain.measure(p, self.chain.functions.factors(min(time, self._system.last), p))
        outputs[: len(totals)] = np.where(self.chain.accumulated, totals, outputs[: len(totals)])
        return outputs

    def distribution(self, time: float) -> Floats:
        return self._at(time)[0]

    @property
    def size(self) -> int:
        return self._values.size + self._totals.size

    def quadrature(self, start: float, end: float) -> tuple[Floats, Floats, Floats]:
        """Simpson's rule on the steps themselves, if there are enough."""
        gap = (self.end - self.start) / len(self._times) / 4
        inner = np.flatnonzero((start + gap < self._times) & (self._times < end - gap))
        if len(inner) < 8:
            return super().quadrature(start, end)
        times = np.concatenate(([start], self._times[inner], [end]))
        values = np.vstack((self.distribution(start), self._values[inner, : self.chain.size], self.distribution(end)))
        return times, simpson(np.eye(len(times)), x=times), values

    def _at(self, time: float) -> tuple[Floats, Floats]:
        step = max(0, int(self._times.searchsorted(time, "right")) - 1)
        times, values = np.array([self._times[step], time]), self._values[[step, step]]
        totals = self._totals[[step, step]]
        if time > times[0]:
            _march(self._system, times, values, totals, float(time), math.inf, math.inf, math.inf)
        return np.maximum(values[1, : self.chain.size], 0.0), totals[1]


@kernel
def _march(
    system: _System, times: Floats, values: Floats, totals: Floats, end: float, length: float, longest: float,
    floor: float,
) -> tuple[int, float]:  # fmt: skip
    """Fill the rows after the first. Return how many steps were taken, and the length to try next."""
    count, growth, equations = 0, 10.0, by_reference(system)
    while count + 1 < len(times) and times[count] < end:
        time = times[count]
        times[count + 1] = min(end, time + min(length, longest))
        step = times[count + 1] - time
        if times[count + 1] < end and step < 10 * (np.nextafter(time, math.inf) - time):
            break
        for meter in range(totals.shape[1]):
            totals[count + 1, meter] = totals[count, meter]
        _step(equations, time, step, values[count], values[count + 1], totals[count + 1])
        error = _error(equations, step, values[count], values[count + 1], floor)
        change = 0.9 * error**-0.125 if error > 0.0 else growth
        if error < 1.0:
            count, length, growth = count + 1, step * min(growth, change), 10.0
        else:
            length, growth = step * (change if 0.2 < change < 1.0 else 0.2), 1.0
    return count, length


@routine
def _step(system: _System, time: float, step: float, start: Floats, value: Floats, totals: Floats) -> None:
    """Leave the result of one step in ``value``, and add to the ``totals``."""
    slopes, factors, size = system.slopes, system.factors, len(system.transitions.first) - 1
    for stage in range(_STAGES + 1):
        slope = slopes[stage]
        for place in range(len(value)):
            value[place], slope[place] = start[place], 0.0
        for earlier in range(stage):
            weight, row = step * system.tableau[stage, earlier], slopes[earlier]
            for place in range(len(value) if weight != 0.0 else 0):
                value[place] += weight * row[place]
        if stage == _STAGES:
            return
        evaluate(system.functions, min(time + step * system.nodes[stage], system.last), 0.0, factors)
        add_slope(system.transitions, factors, value[:size], slope)
        for place in range(len(system.followed)):
            slope[size + place] = factors[system.followed[place]]
        weight = step * system.tableau[_STAGES, stage]
        if weight != 0.0:
            measure(system.transitions, system.rewards, factors, value[:size], system.cells, system.meters)
            for meter in range(len(totals)):
                totals[meter] += weight * system.meters[meter]


@routine
def _error(system: _System, step: float, start: Floats, value: Floats, floor: float) -> float:
    """Return the error of the last step as a share of the tolerance, from the estimates of orders 5 and 3."""
    fifth = third = 0.0
    for place in range(len(value)):
        high = low = 0.0
        for stage in range(_STAGES):
            high += system.tableau[_STAGES + 1, stage] * system.slopes[stage, place]
            low += system.tableau[_STAGES + 2, stage] * system.slopes[stage, place]
        tolerance = floor + _RELATIVE * max(abs(start[place]), abs(value[place]))
        fifth, third = fifth + (high / tolerance) ** 2, third + (low / tolerance) ** 2
    return step * fifth / math.sqrt((fifth + 0.01 * third) * len(value)) if fifth else 0.0
