"""Runge-Kutta steps on the forward equations: Radau IIA for stiff chains, DOP853 for nonlinear ones."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.integrate import DOP853, Radau

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.chain import Chain
from solver.markov.effort import SECONDS_PER_OPERATION
from solver.markov.rate_functions import VALUE
from solver.markov.transient.pieces import Piece

# Within a step, the outputs are the polynomial through their values at these points of [-1, 1].
_NODES = -np.cos(np.linspace(0.0, math.pi, 8))
_TO_VALUE = np.linalg.inv(np.vander(_NODES, len(_NODES), increasing=True))
_POWERS = np.arange(len(_NODES) + 1)
_TO_INTEGRAL = np.polynomial.polynomial.polyint(_TO_VALUE, lbnd=-1)


class Stepper:
    """Steps from the end of ``before`` to ``end``, between which no rate function has a breakpoint.

    The integral of each signal is solved for with the distribution. That keeps the steps short enough for the
    meters even where the distribution is constant.
    """

    def __init__(
        self, before: Piece, chain: Chain, end: float, longest: float, implicit: bool, progress: Progress
    ) -> None:
        self.chain, self.implicit, self._progress = chain, implicit, progress
        self._last = math.nextafter(end, -math.inf)
        firsts = np.unique(chain.functions.rows[:, 0], return_index=True)[1]
        self._followed = 3 * firsts[: None if chain.functions.timed else 0] + VALUE
        start = np.concatenate((before.p, np.zeros(len(self._followed))))
        scale = max(float(before.p.sum()), 1e-100)
        if implicit:
            jacobian = None if chain.functions.follow_state else self._jacobian
            self._solver = Radau(self._slope, before.end, start, end, longest, 1e-8, 1e-12 * scale, jacobian)
        else:
            self._solver = DOP853(self._slope, before.end, start, end, longest, 1e-10, 1e-14 * scale)

    def factors(self, time: float, y: Floats) -> Floats:
        """Return the factors at ``time``, or just before the breakpoint at the end."""
        return self.chain.functions.factors(min(float(time), self._last), y[: self.chain.size])

    def step(self, before: Piece) -> "Step":
        """Take the next step, of a length that the error control chooses."""
        self._solver.step()
        if self._solver.status == "failed":
            raise Refusal(f"the rates change too abruptly at t = {before.end:g} to be followed. Try the ode engine.")
        return Step(before, self, float(self._solver.t), self._solver.dense_output())

    def _slope(self, time: float, y: Floats) -> Floats:
        self._progress.check()
        factors = self.factors(time, y)
        p = np.ascontiguousarray(y[: self.chain.size])
        return np.concatenate((self.chain.slope(p, factors), factors[self._followed]))

    def _jacobian(self, time: float, y: Floats) -> sparse.csc_array:
        rates = self.chain.matrix(self.factors(time, y))
        generator = (rates - sparse.diags_array(rates.sum(axis=1))).T.tocsc()
        generator.resize((len(y), len(y)))
        return generator


class Step(Piece):
    """One step, whose outputs are interpolated at Chebyshev points."""

    glides = True

    def __init__(self, before: Piece, stepper: Stepper, end: float, curve: Callable[[float | Floats], Floats]) -> None:
        chain = stepper.chain
        self.chain, self.start, self.end, self._curve = chain, before.end, end, curve
        half, meters = (end - self.start) / 2, len(before.totals)
        times = self.start + half * (1 + _NODES)
        nodes = np.ascontiguousarray(curve(times)[: chain.size].T)
        values = np.array([chain.measure(p, stepper.factors(t, p)) for t, p in zip(times.tolist(), nodes, strict=True)])
        self._powers = np.vstack((_TO_VALUE @ values, np.zeros(chain.outputs)))
        accumulated = np.flatnonzero(chain.accumulated)
        self._powers[:, accumulated] = half * _TO_INTEGRAL @ values[:, accumulated]
        self._powers[0, accumulated] += before.totals[accumulated]
        self.p, self.typical = np.maximum(nodes[-1], 0.0), np.maximum(nodes[len(nodes) // 2], 0.0)
        self.totals = self._powers[:, :meters].sum(axis=0) * chain.accumulated
        self.seconds = 1e-3 + chain.work * SECONDS_PER_OPERATION * (400 if stepper.implicit else 80)

    def outputs(self, time: float) -> Floats:
        place = 2 * (time - self.start) / (self.end - self.start) - 1
        return np.maximum(place**_POWERS @ self._powers, 0.0)

    def distribution(self, time: float) -> Floats:
        return self.p if time == self.end else np.maximum(self._curve(time)[: self.chain.size], 0.0)
