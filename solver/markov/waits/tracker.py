"""Keeps the pieces of a run from which its waits can be worked out at the end, and gives their figures."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from solver.engine import meters as m
from solver.engine.histogram import PERCENTILES
from solver.engine.meters import Floats, Reading
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.markov.generated_model import AnyGeneratedModel
from solver.markov.layout import STORES
from solver.markov.records import Ints
from solver.markov.states import search
from solver.markov.transient.pieces import Piece
from solver.markov.waits.cohorts import Cohorts, Stretch, TooMuchWork
from solver.markov.waits.distribution import Waits
from solver.markov.waits.queues import first_come_queues
from solver.markov.waits.tagged import TaggedChain

Figures = dict[tuple[str, str], float]

# Without a target, the percentiles are worth only a moment.
_OPERATIONS, _OPERATIONS_FOR_A_TARGET = 6e7, 4e9
_STATES, _STATES_FOR_A_TARGET = 30_000, 2_000_000  # Of a tagged chain.
_MOST_KEPT = 30_000_000  # Probabilities.


@dataclass
class _Period:
    model: AnyGeneratedModel
    successors: Ints | None
    pieces: list[Piece] = field(default_factory=list)


@dataclass
class _Count:
    """The parts of one queue that have been served within its target after a wait, and that have waited at all."""

    cohorts: Cohorts
    depth: int
    time: float = 0.0
    period: int = 0
    in_target: float = 0.0
    waited: float = 0.0


class WaitTracker:
    """Follows a model's first-come queues from time 0."""

    def __init__(self, model: AnyGeneratedModel, progress: Progress) -> None:
        self._netlist, self._progress, self._start = model.layout.netlist, progress, model.start
        self._queues = [index for index in first_come_queues(self._netlist) if model.layout.keeps_order(index)]
        self._periods, self._kept = [_Period(model, None)], 0
        self._counts: dict[int, _Count] = {}
        self._has_target = any(self._netlist.stores[index].target is not None for index in self._queues)

    def watch(self, piece: Piece) -> None:
        """Keep the next piece, unless it is clear that there will be no figures."""
        self._kept += piece.size
        if self._kept > _MOST_KEPT or (piece.chain.size > _STATES and not self._has_target):
            self.give_up()
        if self._queues:
            self._periods[-1].pieces.append(piece)

    def begin_period(self, model: AnyGeneratedModel, successors: Ints) -> None:
        """Go on in the chain of the next period."""
        self._kept += 40 * model.chain.size
        if self._queues:
            self._periods.append(_Period(model, successors))

    def give_up(self) -> None:
        """Do without the figures, as after a live change, when the states have new numbers."""
        self._queues, self._periods = [], []

    def fill_meters(self, reading: Reading) -> None:
        """Fill in the wait meters of the queues that have a target, by going on from the last reading."""
        for index in self._queues:
            if (target := self._netlist.stores[index].target) is None:
                continue
            stopped, row = self._stopped(index, reading, True), reading.stores[index]
            try:
                count = self._count_on(index, target, reading.time)
            except TooMuchWork:
                count = self._counts[index]
                count.time, count.in_target, count.waited = math.inf, math.nan, math.nan
            row[[m.WAITS, m.WAIT_TIME, m.WAITED]] = stopped, math.nan, count.waited
            row[m.IN_TARGET] = stopped - count.waited + count.in_target

    def _count_on(self, index: int, target: float, time: float) -> _Count:
        if index not in self._counts:
            cohorts = Cohorts(-1.0, target, _OPERATIONS_FOR_A_TARGET, self._progress)
            self._counts[index] = _Count(cohorts, self._first_depth(index))
        count = self._counts[index]
        if time > count.time:
            chains = self._tagged_chains(index, count.period, count.depth)
            if not count.time:
                count.cohorts.begin(chains[0], self._start)
            waits = count.cohorts.waits = Waits()
            count.cohorts.follow_run(list(self._stretches(chains, count.time, time, -1.0)))
            waits.close()
            count.in_target, count.waited = count.in_target + waits.served_within(target), count.waited + waits.stopped
            count.time, count.period, count.depth = time, len(self._periods) - 1, chains[0].depth
        return count

    def long_run(self, p: Floats, end: Reading) -> Figures:
        """Return the figures of the long run, whose distribution and reading are these."""
        return self._figures(None, end, p)

    def over_time(self, start: Reading | None, end: Reading) -> Figures:
        """Return the figures from the end of the warm-up, if there is one, to the end of the run."""
        return self._figures(start, end, None)

    def notes(self, figures: Figures) -> list[Note]:
        """Say which queues have a target, but no service level."""
        stores = self._netlist.stores
        lacking = [
            store for store in stores if store.target is not None and (store.name, "service_level") not in figures
        ]
        text = (
            "markov gives no service level here. It needs a first-come queue of modest size, in which no part's wait "
            "depends on later arrivals, and a run with no change on the way. The devs engine always gives one."
        )
        return [Note.about(Kind.INCOMPLETE, lacking, text)] if lacking else []

    def _figures(self, start: Reading | None, end: Reading, p: Floats | None) -> Figures:
        figures: Figures = {}
        for index in self._queues:
            store, since = self._netlist.stores[index], start.time if start else 0.0
            budget = _OPERATIONS if store.target is None else _OPERATIONS_FOR_A_TARGET
            cohorts = Cohorts(since, store.target, budget, self._progress)
            try:
                chains = self._tagged_chains(index, 0, self._first_depth(index) if p is None else 1)
                if p is None:
                    cohorts.begin(chains[0], self._start)
                    cohorts.follow_run(list(self._stretches(chains, 0.0, end.time, since)))
                else:
                    cohorts.follow_long_run(chains[0], chains[0].chain.functions.factors(0.0, p), p)
            except TooMuchWork:
                continue
            count = self._stopped(index, end, p is None) - (self._stopped(index, start, True) if start else 0.0)
            if count <= 0:
                continue
            waits = cohorts.waits
            waits.close()
            at_once = max(0.0, count - waits.stopped)
            own = {"wait_mean": waits.total_time / count, "p_wait": 1 - at_once / count}
            own |= {f"wait_p{percent}": waits.quantile(count * percent / 100 - at_once) for percent in PERCENTILES}
            if store.target is not None:
                own["service_level"] = (at_once + waits.served_within(store.target)) / count
            figures |= {(store.name, key): value for key, value in own.items()}
        return figures

    def _stopped(self, index: int, reading: Reading, with_held: bool) -> float:
        """Count the parts that have stopped waiting. A plain line has no meter for them, but passes them all on."""
        if reading.stores[index, m.WAITS]:
            return float(reading.stores[index, m.WAITS])
        takers = [mover for mover, _ in self._netlist.takers[index]]
        return float(reading.movers[takers, m.TOTAL].sum() + with_held * reading.movers[takers, m.HELD].sum())

    def _first_depth(self, index: int) -> int:
        space = self._periods[0].model.space
        return int(space.views[space.view_of[np.flatnonzero(self._start), index], search.WAITING].max())

    def _tagged_chains(self, index: int, first_period: int, depth: int) -> list[TaggedChain]:
        """Return a queue's tagged chain in each period from one on. ``depth`` is the least that they need."""
        models = [period.model for period in self._periods[first_period:]]
        lengths = [model.space.views[model.space.view_of[:, index], search.WAITING] for model in models]
        for model, length in zip(models, lengths, strict=True):
            depth = max(depth, int((length[model.space.target] - length[model.chain.origin]).max(initial=1)))
        most = _STATES if self._netlist.stores[index].target is None else _STATES_FOR_A_TARGET
        if depth * max(map(len, lengths)) > most or depth * sum(map(len, lengths)) > 4 * most:
            raise TooMuchWork
        chains = []
        for model, length in zip(models, lengths, strict=True):
            self._progress.check()
            counters = [at for at, meter in enumerate(model.layout.counted) if meter == (STORES, index, m.GAVE_UP)]
            gives_up = np.count_nonzero(model.space.kinds[:, search.COUNTS :][:, counters], axis=1) > 0
            chains.append(TaggedChain(model.chain, length, gives_up, depth))
        return chains

    def _stretches(self, chains: list[TaggedChain], start: float, end: float, since: float) -> Iterator[Stretch]:
        """Cut a span of the run where the chain changes, where the queue's service does, and at the time ``since``."""
        for number, (period, tagged) in enumerate(zip(self._periods[-len(chains) :], chains, strict=True)):
            functions, used, last = tagged.chain.functions, tagged.factors_used, None
            for piece in (piece for piece in period.pieces if piece.end >= start):
                first, final = max(start, piece.start), min(end, piece.end)
                factors = functions.factors(piece.start, piece.p)
                if piece.glides and functions.glide(used):
                    raise TooMuchWork
                for left, right in pairwise([first, *([since] if first < since < final else []), final]):
                    if last is None or left == since or (last.factors[used] != factors[used]).any():
                        yield from [last] if last else []
                        last = Stretch(left, right, tagged, factors, period.successors if number and not last else None)
                    last.end = right
                    last.pieces += [piece] if left < right else []
            yield from [last] if last else []
