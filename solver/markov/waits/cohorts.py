"""The waits of the parts that stop waiting within a window of time, under rates and staffing that change.

Time is cut into *stretches* in which the queue is served in one way. Parts that come early enough in a stretch are
done within it, and are followed all together, exactly. The rest are followed in *cohorts*, one for each node of a
Gauss rule over their time of arrival, from one stretch into the next.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.effort import SECONDS_PER_OPERATION, spend
from solver.markov.records import Ints
from solver.markov.transient.pieces import Piece, gauss_rule
from solver.markov.waits.distribution import Waits
from solver.markov.waits.tagged import SERVED, Jumps, Passage, TaggedChain, follow

_NEGLIGIBLE = 1e-10  # As a share of the parts in a stretch.
_MOST_AT_ONCE = 2e8  # Operations between two looks at the Stop button.


class TooMuchWork(Exception):
    """The distribution cannot be had within its budget."""


@dataclass
class Stretch:
    """``successors`` has the state that each of the last stretch's becomes, if the chain is a new one."""

    start: float
    end: float
    tagged: TaggedChain
    factors: Floats
    successors: Ints | None
    pieces: list[Piece] = field(default_factory=list)


class Cohorts:
    """Adds to ``waits`` the parts that stop waiting after ``since``, in at most so many ``operations``."""

    def __init__(self, since: float, target: float | None, operations: float, progress: Progress) -> None:
        self.waits, self._since, self._target = Waits(), since, target
        self._operations, self._progress = operations, progress
        self._waiting: list[tuple[float, Floats, float]] = []  # When they came, who is left, and a scale for them.

    def follow_long_run(self, tagged: TaggedChain, factors: Floats, p: Floats) -> None:
        """Follow the parts that come in one unit of time."""
        parts, jumps = tagged.arrivals(factors[None], np.ones(1), p[None]), tagged.jumps(factors)
        self.waits.add(0.0, math.inf, jumps.rate, self._follow(jumps, parts, math.inf, parts.sum()).absorbed)

    def begin(self, tagged: TaggedChain, p: Floats) -> None:
        """Take on the parts that wait at time 0."""
        parts = tagged.everyone(p)
        self._tagged, self._waiting = tagged, [(0.0, parts, float(parts.sum()))]

    def follow_run(self, stretches: Sequence[Stretch]) -> None:
        """Follow the parts that still wait, and all that come, through the next stretches."""
        waiting = self._waiting
        for number, stretch in enumerate(stretches):
            jumps, counts = stretch.tagged.jumps(stretch.factors), stretch.start >= self._since
            before, self._tagged = self._tagged, stretch.tagged
            if stretch.tagged is not before:
                waiting = [(came, _moved(parts, before, stretch, scale), scale) for came, parts, scale in waiting]
                for _, parts, _ in waiting if stretch.start == self._since else ():
                    parts[SERVED] = 0.0  # What happens as the warm-up ends belongs to it.
            later = [each.end for each in stretches[number:]]
            cohorts, waiting = [*waiting, *self._arrivals(stretch, jumps, later)], []
            for came, parts, scale in cohorts:
                start = max(came, stretch.start)
                passage = self._follow(jumps, parts, stretch.end - start, scale)
                if counts:
                    self.waits.add(start - came, stretch.end - start, jumps.rate, passage.absorbed)
                waiting += [] if passage.complete else [(came, passage.left, scale)]
        self._waiting = waiting

    def _follow(self, jumps: Jumps, parts: Floats, span: float, scale: float) -> Passage:
        passage = follow(jumps, parts, span, _NEGLIGIBLE * scale, min(self._operations, _MOST_AT_ONCE))
        if passage is None:
            raise TooMuchWork
        self._operations -= passage.operations + 20_000
        spend(self._progress, (passage.operations + 20_000) * SECONDS_PER_OPERATION)
        return passage

    def _arrivals(self, stretch: Stretch, jumps: Jumps, edges: list[float]) -> Iterator[tuple[float, Floats, float]]:
        """Count the parts that come early in a stretch, and yield the cohorts of the rest."""
        tagged, length = stretch.tagged, stretch.end - stretch.start
        early = np.zeros(tagged.size)
        for piece in stretch.pieces:
            times, weights, distributions = piece.quadrature(
                max(stretch.start, piece.start), min(stretch.end, piece.end)
            )
            early += tagged.arrivals(_factors(tagged, piece, times), weights, distributions)
        if not (scale := float(early.sum())):
            return
        steps = len(self._follow(jumps, early, length, 100 * scale).absorbed)
        late = min(length, (steps + 3 * math.sqrt(steps)) / jumps.rate)
        cuts = {stretch.end - late * 2.0**-halvings for halvings in range(5)}
        cuts |= {edge - self._target for edge in edges} if self._target else set()
        cuts |= {stretch.start + length * share for share in (1 / 16, 1 / 8, 1 / 4, 3 / 8, 5 / 8) if late == length}
        for piece in stretch.pieces:
            start, end = max(stretch.end - late, piece.start), min(stretch.end, piece.end)
            if start >= end:
                continue
            panels = pairwise(sorted({start, end, *(cut for cut in cuts if start < cut < end)}))
            rules = [gauss_rule(*panel, 3 if self._target is None else 6) for panel in panels]
            times, weights = map(np.concatenate, zip(*rules, strict=True))
            factors, distributions = _factors(tagged, piece, times), piece.distributions(times)
            for node, time in enumerate(times.tolist()):
                one = slice(node, node + 1)
                parts = tagged.arrivals(factors[one], weights[one], distributions[one])
                early -= parts
                yield time, parts, scale
        if late < length and stretch.start >= self._since:
            self.waits.add(0.0, length, jumps.rate, self._follow(jumps, early, length, scale).absorbed)


def _factors(tagged: TaggedChain, piece: Piece, times: Floats) -> Floats:
    functions, last = tagged.chain.functions, math.nextafter(piece.end, -math.inf)
    if not functions.timed:
        return np.tile(functions.factors(0.0, piece.p), (len(times), 1))
    return np.array([functions.factors(min(time, last), piece.p) for time in times.tolist()])


def _moved(parts: Floats, before: TaggedChain, stretch: Stretch, scale: float) -> Floats:
    """Carry tagged parts into another chain. That of a new period may serve some of them at once."""
    held = np.flatnonzero(parts[2:])
    behind, state = np.divmod(held, before.chain.size)
    state = state if stretch.successors is None else stretch.successors[state]  # A chain that widens keeps its numbers.
    amounts, tagged = parts[2 + held], stretch.tagged
    if amounts[state < 0].sum() > 1e-7 * scale:
        raise TooMuchWork
    ends = np.where(tagged.waiting[state] > behind, 2 + behind * tagged.chain.size + state, SERVED)
    return np.bincount(ends, amounts * (state >= 0), tagged.size).astype(float)
