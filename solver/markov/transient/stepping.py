"""Time stepping of the forward equations, and the choice of method between two breakpoints of the rates."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.effort import SECONDS_PER_OPERATION, spend
from solver.markov.generated_model import GeneratedModel
from solver.markov.model import Model
from solver.markov.states.budget import LARGE_FIT
from solver.markov.steady.gth import Band
from solver.markov.steady.stationary import limit
from solver.markov.transient.pieces import ConstantPiece, Piece
from solver.markov.transient.settling import Settling
from solver.markov.transient.uniformization import Uniformized, piece_length, uniformize
from solver.markov.waits.tracker import WaitTracker
from solver.netlist.primitives import Netlist

if TYPE_CHECKING:
    from solver.markov.transient.dormand_prince import DormandPrince
    from solver.markov.transient.runge_kutta import Stepper

_CONVERGED = 1e-8  # The distance from the limit, summed over the states. It can never grow again.
_PERIOD_SECONDS = 3e-3  # To build a small chain again.
_STIFF_JUMPS = 20_000
_CONTINUOUS_STEPS = 200  # The fewest in a run whose rates vary continuously, so that no pulse is missed.

# In seconds, as estimated from counts of operations. After a trial, in which it may settle, a run that needs
# so much more is given up. An approximation is not worth the wait that an exact answer is.
_TRIAL, _HOPELESS, _HOPELESS_FIT = 10.0, 600.0, 30.0
_TRIAL_POOR_FIT, _HOPELESS_POOR_FIT = 4.0, 5.0
_COARSEST_CLOCK = 100.0  # The most events between two times that a float can tell apart.


class Transient:
    """Follows one model through time, a piece ahead of the run, and widens its truncation as it goes."""

    def __init__(self, model: Model, until: float, progress: Progress) -> None:
        self.model, self._until, self._progress = model, until, progress
        self.settling = Settling()
        self.waits = WaitTracker(model, progress) if isinstance(model, GeneratedModel) else None
        self._interval: Interval | None = None
        self._seconds = 0.0
        self.piece = self._instant(0.0, model.start, model.moved)

    def extend_toward(self, time: float, to: float) -> float:
        """Be ready to be read on the way from ``time`` toward ``to``, and return how far."""
        if time >= self.piece.end < to:
            self._extend(to)
        if to >= self.piece.end >= self.model.lasts_until:
            self._begin_period()
        return min(to, self.piece.end)

    def change(self, netlist: Netlist, time: float) -> None:
        """Go on from the distribution at ``time`` with other values."""
        accumulated = self.model.chain.accumulated
        totals = self.piece.outputs(time)[: len(accumulated)] * accumulated
        self.model = self.model.changed(netlist, self.piece.distribution(time), time)
        self.piece, self._interval = self._instant(time, self.model.start, totals + self.model.moved), None
        if self.waits:
            self.waits.give_up()

    def _begin_period(self) -> None:
        """The rules change at the end of this piece: go on in the next period's chain."""
        time, totals = self.piece.end, self.piece.totals
        self.model, successors = self.model.next_period(self.piece.p)
        self.piece, self._interval = self._instant(time, self.model.start, totals + self.model.moved), None
        self._seconds += _PERIOD_SECONDS
        spend(self._progress, _PERIOD_SECONDS)
        self.settling.restart(time)
        if self.waits and isinstance(self.model, GeneratedModel):
            self.waits.begin_period(self.model, successors)
            self.waits.watch(self.piece)

    def _extend(self, wanted: float) -> None:
        """Make the next piece. If it comes too near a bound, widen the chain and make it again."""
        before = self.piece
        while True:
            if self._interval is None or self._interval.end <= before.end:
                self._interval = Interval(self.model, before.end, before.p, self._until, self._progress)
            piece = self._interval.piece_after(before, wanted)
            self._count(piece)
            if not self.model.widen(piece.p, piece.typical):
                break
            wider = np.pad(before.p, (0, self.model.chain.size - len(before.p)))
            before, self._interval = self._instant(before.end, wider, before.totals), None
        self.settling.watch(before, piece)
        self.piece.forget()
        self.piece = piece
        if self.waits:
            self.waits.watch(piece)

    def _instant(self, time: float, p: Floats, totals: Floats) -> Piece:
        chain = self.model.chain
        return ConstantPiece(chain, chain.functions.factors(time, p), time, time, p, totals)

    def _count(self, piece: Piece) -> None:
        """Add up the work, and refuse a run that would take too long."""
        self._seconds += piece.seconds
        spend(self._progress, piece.seconds)
        trial, hopeless = (
            (_TRIAL, _HOPELESS) if self.model.exact else (_TRIAL * (piece.chain.size < LARGE_FIT), _HOPELESS_FIT)
        )
        if self.model.poor_fit:
            trial, hopeless = min(trial, _TRIAL_POOR_FIT), _HOPELESS_POOR_FIT
        pace = min(piece.seconds / (piece.end - piece.start), 10 * self._seconds / piece.end)
        if self._seconds > trial and pace * (self._until - piece.end) > hopeless:
            raise Refusal(
                f"following this chain of {piece.chain.size:,} states to t = {self._until:g} would take too long"
                f"{', and its times have only a poor fit' if self.model.poor_fit else ''}. "
                f'Shorten the run, ask for the long run ("steady"), or use the {self.model.other_engine} engine.'
            )


class Interval:
    """Makes the pieces from ``time`` to ``end``, the next breakpoint, by whichever method is quickest."""

    def __init__(self, model: Model, time: float, p: Floats, until: float, progress: Progress) -> None:
        self.chain = chain = model.chain
        self._until, self._progress = until, progress
        self.end, self._constant = chain.functions.interval(time, min(until, model.lasts_until), p)
        self._factors = chain.functions.factors(time, p)
        self._jumps = uniformize(chain, self._factors)
        self._stepper: Stepper | DormandPrince | None = None
        self._limit: Floats | None = None
        self._steps = 0

    def piece_after(self, before: Piece, wanted: float) -> Piece:
        """Return the next piece. Knowing that it is next ``wanted`` at a certain time only saves work."""
        if self._constant and self._has_converged(before):
            assert self._limit is not None
            return ConstantPiece(self.chain, self._factors, before.end, self.end, self._limit, before.totals)
        if self._jumps.rate * math.ulp(before.end) > (_COARSEST_CLOCK if self._constant else 1e-6):
            raise Refusal(
                f"at t = {before.end:g} the clock is too coarse for events that come {1 / self._jumps.rate:.3g} apart. "
                "Count time from nearer to the period that matters."
            )
        if self._stepper is None or not self._stepper.implicit:
            stiff = self._is_stiff(before)
            if stiff or (self._stepper is None and not self._constant):
                self._stepper = self._new_stepper(before, stiff)
        if self._stepper:
            piece: Piece = self._stepper.step(before)
        else:
            end = min(self.end, before.end + piece_length(self.chain, self._jumps, self._until))
            end = max(end, math.nextafter(before.end, math.inf))
            is_brief = end - before.end < self._until / 150
            piece = Uniformized(
                before, self.chain, self._factors, self._jumps, end, self._progress, wanted < end, is_brief
            )
        self._steps += 1
        return piece

    def _new_stepper(self, before: Piece, stiff: bool) -> "Stepper | DormandPrince":
        from solver.markov.transient.dormand_prince import DormandPrince  # Importing scipy's integrators takes a while.
        from solver.markov.transient.runge_kutta import Stepper

        longest = self._until / _CONTINUOUS_STEPS if self.chain.functions.timed and not self._constant else np.inf
        if stiff or self.chain.functions.follow_state:
            return Stepper(before, self.chain, self.end, longest, stiff, self._progress)
        return DormandPrince(self.chain, self.end, longest, 0.1 / self._jumps.rate)

    def _has_converged(self, before: Piece) -> bool:
        """Steady-state detection: solve for the limit once the distribution has all but stopped, if that pays."""
        if self._limit is None:
            length = before.end - before.start
            if not self._steps or self.end - before.end < 8 * length:
                return False
            if np.abs(before.p - before.typical).sum() > 1e-5 * before.p.sum():
                return False
            try:
                self._limit = limit(self.chain.matrix(self._factors), before.p, self._progress)[0]
            except Refusal:
                self._limit = np.full(self.chain.size, np.inf)
        return bool(np.abs(before.p - self._limit).sum() <= _CONVERGED * before.p.sum())

    def _is_stiff(self, before: Piece) -> bool:
        """Say whether implicit steps would now be quicker than explicit ones, or uniformization, to the end."""
        if not self._constant and (self._steps % 50 == 49 or not self.chain.functions.follow_state):
            self._jumps = uniformize(self.chain, self.chain.functions.factors(before.end, before.p))
        jumps = self._jumps.rate * (self.end - before.end)
        if jumps < _STIFF_JUMPS or (self._constant and self._steps < 2):
            return False
        if self._jumps.rate * math.ulp(before.end) > 1e-4:  # The first steps would be lost in the clock's rounding.
            return False
        jump = self.chain.work * SECONDS_PER_OPERATION
        explicit = jumps * (
            1.5 * jump + 5e-8 if self._constant else 20 * jump + 2e-4 * self.chain.functions.follow_state
        )
        return explicit > 1.0 and explicit > self._implicit_seconds

    @cached_property
    def _implicit_seconds(self) -> float:
        """An estimate of the time that implicit steps would take."""
        band = Band(self.chain.matrix(np.ones_like(self._factors)))
        if band.operations > 1e9 or band.cells > 2e7:  # One factorization would hold up Stop, or fill the memory.
            return math.inf
        return 400 * (2e-3 + band.size * 3e-6 + band.operations * 5e-10)
