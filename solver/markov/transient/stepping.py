"""Follows one model through time, a piece ahead of the run, and widens its truncation as it goes."""

import numpy as np

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.model import Model
from solver.markov.states.budget import LARGE_FIT
from solver.markov.stretch import Stretch
from solver.markov.transient.pieces import Piece, Still
from solver.markov.transient.settling import Settling
from solver.netlist.primitives import Netlist

# In seconds, as estimated from counts of operations. After a trial, in which it may settle, a run that needs
# so much more is given up. An approximation is not worth the wait that an exact answer is.
_TRIAL, _HOPELESS, _HOPELESS_FIT = 10.0, 600.0, 30.0


class Transient:
    def __init__(self, model: Model, until: float, progress: Progress) -> None:
        self.model, self._until, self._progress = model, until, progress
        self.settling = Settling()
        self._stretch: Stretch | None = None
        self._seconds = 0.0
        self.piece = self._instant(0.0, model.start, model.moved)

    def reach(self, time: float, to: float) -> float:
        """Be ready to be read on the way from ``time`` toward ``to``, and return how far."""
        if to <= self.piece.end:
            return to
        if time >= self.piece.end:
            self._extend(to)
        return min(to, self.piece.end)

    def change(self, netlist: Netlist, time: float) -> None:
        summed = self.model.chain.summed
        totals = self.piece.outputs(time)[: len(summed)] * summed
        self.model = self.model.changed(netlist, self.piece.distribution(time))
        self.piece, self._stretch = self._instant(time, self.model.start, totals + self.model.moved), None

    def _extend(self, wanted: float) -> None:
        before = self.piece
        while True:
            if self._stretch is None or self._stretch.end <= before.end:
                self._stretch = Stretch(self.model.chain, before.end, before.p, self._until, self._progress)
            piece = self._stretch.piece_after(before, wanted)
            self._count(piece)
            if not self.model.widen(piece.p, piece.usual):
                break
            wider = np.pad(before.p, (0, self.model.chain.size - len(before.p)))
            before, self._stretch = self._instant(before.end, wider, before.totals), None
        self.settling.watch(before, piece)
        self.piece = piece

    def _instant(self, time: float, p: Floats, totals: Floats) -> Piece:
        chain = self.model.chain
        return Still(chain, chain.dials.gains(time, p), time, time, p, totals)

    def _count(self, piece: Piece) -> None:
        self._seconds += piece.seconds
        trial, hopeless = (
            (_TRIAL, _HOPELESS) if self.model.exact else (_TRIAL * (piece.chain.size < LARGE_FIT), _HOPELESS_FIT)
        )
        pace = min(piece.seconds / (piece.end - piece.start), 10 * self._seconds / piece.end)
        if self._seconds > trial and pace * (self._until - piece.end) > hopeless:
            raise Refusal(
                f"following this chain of {piece.chain.size:,} states to t = {self._until:g} would take too long. "
                f'Shorten the run, ask for the long run ("steady"), or use the {self.model.other_engine} engine.'
            )
