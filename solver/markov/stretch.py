"""The time between two jumps of the dials, and the choice of method within it."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.chain import Chain
from solver.markov.steady.gth import Band
from solver.markov.steady.stationary import limit
from solver.markov.transient.pieces import Piece, Still
from solver.markov.transient.uniformization import SECONDS_PER_OPERATION, Uniformized, piece_length, ticks_of

if TYPE_CHECKING:
    from solver.markov.transient.runge_kutta import Stepper

_ARRIVED = 1e-8  # The distance from the limit, summed over the states. It can never grow again.
_STIFF_TICKS = 20_000
_GLIDING_STEPS = 200  # A gliding rate is looked at this often in a run at least, so that no pulse is missed.


class Stretch:
    """Makes the pieces from ``time`` to ``end``."""

    def __init__(self, chain: Chain, time: float, p: Floats, until: float, progress: Progress) -> None:
        self.chain, self._until, self._progress = chain, until, progress
        self.end, self._constant = chain.dials.stretch(time, until, p)
        self._gains = chain.dials.gains(time, p)
        self._ticks = ticks_of(chain, self._gains)
        self._stepper: Stepper | None = None
        self._limit: Floats | None = None
        self._steps = 0

    def piece_after(self, before: Piece, wanted: float) -> Piece:
        """Return the next piece. Knowing that it is next ``wanted`` at a certain time only saves work."""
        if self._constant and self._has_arrived(before):
            assert self._limit is not None
            return Still(self.chain, self._gains, before.end, self.end, self._limit, before.totals)
        if self._stepper is None or not self._stepper.implicit:
            stiff = self._is_stiff(before)
            if stiff or (self._stepper is None and not self._constant):
                from solver.markov.transient.runge_kutta import Stepper  # Importing scipy's integrators takes a while.

                longest = self._until / _GLIDING_STEPS if self.chain.dials.timed and not self._constant else np.inf
                self._stepper = Stepper(before, self.chain, self.end, longest, stiff, self._progress)
        if self._stepper:
            piece: Piece = self._stepper.step(before)
        else:
            end = min(self.end, before.end + piece_length(self.chain, self._ticks, self._until))
            end = max(end, math.nextafter(before.end, math.inf))
            piece = Uniformized(before, self.chain, self._gains, self._ticks, end, self._progress, wanted < end)
        self._steps += 1
        return piece

    def _has_arrived(self, before: Piece) -> bool:
        """Solve for the limit once the distribution has all but stopped, if that saves much of the way."""
        if self._limit is None:
            length = before.end - before.start
            if not self._steps or self.end - before.end < 8 * length:
                return False
            if np.abs(before.p - before.usual).sum() > 1e-5 * before.p.sum():
                return False
            try:
                self._limit = limit(self.chain.matrix(self._gains), before.p, self._progress)[0]
            except Refusal:
                self._limit = np.full(self.chain.size, np.inf)
        return bool(np.abs(before.p - self._limit).sum() <= _ARRIVED * before.p.sum())

    def _is_stiff(self, before: Piece) -> bool:
        """Say whether implicit steps would now be quicker than following every tick to the end."""
        if not self._constant and self._steps % 50 == 49:
            self._ticks = ticks_of(self.chain, self.chain.dials.gains(before.end, before.p))
        ticks = self._ticks.rate * (self.end - before.end)
        if ticks < _STIFF_TICKS or (self._constant and self._steps < 2):
            return False
        tick = self.chain.work * SECONDS_PER_OPERATION
        explicit = ticks * (1.5 * tick + 5e-8 if self._constant else 20 * tick + 2e-4)
        return explicit > 1.0 and explicit > self._implicit_seconds

    @cached_property
    def _implicit_seconds(self) -> float:
        band = Band(self.chain.matrix(np.ones_like(self._gains)))
        if band.operations > 1e9 or band.cells > 2e7:  # One factorization would hold up Stop, or fill the memory.
            return math.inf
        return 400 * (2e-3 + band.size * 3e-6 + band.operations * 5e-10)
