"""A generated chain with adaptive truncation: each bound moves out until the tail beyond it is negligible."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.markov.chain import Chain
from solver.markov.layout import Layout
from solver.markov.model import Model
from solver.markov.records import Ints
from solver.markov.report.deadlock import find_deadlocks
from solver.markov.report.drawing import LineDrawing, Meaning
from solver.markov.states import budget
from solver.markov.states.budget import TAIL
from solver.markov.states.search import BLOCK, LEVEL, Pin
from solver.markov.states.state_space import NO_PIN, StateSpace
from solver.markov.states.vanishing import TangibleSpace, eliminate_vanishing
from solver.markov.statistics import Statistics, counter_meters
from solver.markov.steady.stability import refuse_overload
from solver.markov.steady.stationary import limit
from solver.netlist.primitives import Holds, Mover, Primitive, Store, whole

_CROWDED = 1e-4  # A queue with this much of its long run at the bound may be overloaded.
NEGLIGIBLE = 1e-20  # A state with less probability is left out at a live change.
_WORTH_NAMING = 1e-6

_Layout = TypeVar("_Layout", bound=Layout)


class GeneratedModel(Model, Generic[_Layout]):
    """The chain of all that can be reached from the states ``seeds``, which have these ``probabilities``.

    It takes over the bounds of an ``earlier`` model with the same layout.
    """

    def __init__(
        self, layout: _Layout, seeds: Ints, probabilities: Floats, progress: Progress,
        earlier: "GeneratedModel[_Layout] | None" = None,
    ) -> None:  # fmt: skip
        self.layout, self._entry, self._progress = layout, (seeds, probabilities), progress
        self.exact, self.poor_fit = layout.exact, layout.poor_fit
        self._tail: float = earlier._tail if earlier else 0.0
        self._deadlock: dict[str, float] = {}
        margin = max(budget.first_margin(layout.netlist, layout.max_phases), 2 * layout.most_at_once)
        bounds = {place: int(seeds[:, place].max()) + margin for place in layout.truncated}
        self._bounds: dict[int, int] = dict(earlier._bounds) if earlier else bounds
        self._margins: dict[int, int] = dict(earlier._margins) if earlier else dict.fromkeys(bounds, margin)
        self._build(seeds, probabilities)

    @abstractmethod
    def _generate(self, seeds: Ints, bounds: Mapping[int, int], pin: Pin = NO_PIN) -> StateSpace:
        """Search for the states."""

    @abstractmethod
    def _rewarded(self, space: StateSpace) -> tuple[Chain, Statistics]:
        """Put rewards on the tangible states."""

    @abstractmethod
    def _meaning(self) -> Meaning:
        """Return what describes a state in words."""

    def notes(self) -> list[Note]:
        return self.layout.notes

    def widen(self, *distributions: Floats) -> bool:
        tails = {place: max(self._tail_of(place, p) for p in distributions) for place in self._boundaries}
        if short := [place for place, (tail, _) in tails.items() if tail >= TAIL]:
            factor = 2.0 if len(tails) == 1 else 1.5
            self._refuse_large_fit(dict.fromkeys(short, factor), budget.LARGE_FIT)
            for place in short:
                self._loosen(place, factor)
            start, moved = self.start, self.moved
            self._build(self.space.states, start)
            self.moved = moved
            return True
        self._tail = max([self._tail, *(tail for tail, _ in tails.values())])
        return False

    def long_run(self) -> Floats:
        """Solve, and move the bounds out by the tails' geometric decay, until the tails are negligible."""
        while True:
            p, _ = limit(self.chain.matrix(self.chain.functions.factors(0.0, self.start)), self.start, self._progress)
            tails = {place: self._tail_of(place, p) for place in self._boundaries}
            self._tail = max((tail for tail, _ in tails.values()), default=0.0)
            if self._tail < TAIL:
                return p
            for place in sorted(tails, key=lambda place: -p[self._boundaries[place]].sum()):
                if p[self._boundaries[place]].sum() > _CROWDED:
                    refuse_overload(self.layout, place, partial(self._pinned, place, p), self._progress)
            factors = {}
            for place, (tail, decay) in tails.items():
                if tail >= TAIL:
                    further = math.log(0.3 * TAIL / tail) / math.log(decay) if 0 < decay < 1 else math.inf
                    most = 8.0 if len(tails) == 1 else 3.0
                    factors[place] = min(most, max(1.1, 1 + further / self._margins[place]))
            for place in factors if self.layout.is_shop else ():
                if tails[place][1] == 1:
                    self._refuse_growth(place, factors)
            self._refuse_large_fit(factors, budget.MAX_FIT_STATES)
            for place, factor in factors.items():
                self._loosen(place, factor)
            self._build(*self._entry)

    def findings(self, p: Floats, when: str) -> list[Note]:
        notes = []
        if truncations := self._truncations():
            places = ", ".join(f"{block.name} at {bound:,}" for block, bound in truncations)
            text = f"The chain is truncated ({places}), where the tail is below {TAIL:g}."
            notes.append(Note(Kind.REMARK, text, tuple(block.path for block, _ in truncations)))
        if self.lasts_until < math.inf:  # What stands still now may move in the next period.
            return notes
        classes, stuck, dead, still = find_deadlocks(self.layout, self.space, self.chain, self._progress)
        if stuck:
            self._deadlock["p_deadlock"] = probability = float(p[dead].sum())
            notes.append(_deadlock_note(stuck, probability, when))
        if (probability := p[still].sum()) > _WORTH_NAMING:
            notes.append(self._rest_note(p * still, f"The probability of that {when} is {probability:.4g}."))
        if classes > 1 and self.layout.netlist.settings.steady:
            text = f"The chain has {classes:,} closed classes. The long run is their mean, by their probabilities."
            notes.append(Note(Kind.REMARK, text))
        return notes

    def summary(self) -> dict[str, float]:
        bounds = [bound for _, bound in self._truncations()]
        return super().summary() | ({"truncation": max(bounds), "tail": self._tail} if bounds else {}) | self._deadlock

    def _pinned(self, place: int, p: Floats) -> tuple[TangibleSpace, Chain]:
        boundary, far = self._boundaries[place], self._bounds[place] + budget.MAX_STATES
        space = self._generate(self.space.states[boundary], {**self._bounds, place: far}, Pin(place, far))
        tangible = eliminate_vanishing(self.layout, space, p[boundary], self._progress)
        return tangible, self._rewarded(tangible.space)[0]

    def _refuse_growth(self, place: int, factors: dict[int, float]) -> None:
        """Refuse a queue that crowds its bound before the chain grows very large. Some grow only beside others."""
        block, netlist = self.layout.truncated[place], self.layout.netlist
        size = self.chain.size * math.prod(factors.values())
        is_endless = isinstance(block, Store) and block.capacity == math.inf and not block.patience
        is_limited = any(store.holds is Holds.CARDS for store in netlist.stores) or not netlist.sources
        if is_endless and not is_limited and self._margins[place] >= 64 and size > budget.MAX_FIT_STATES:
            message = f"it seems to be overloaded: with room for {self._bounds[place]:,} parts, it is mostly full."
            raise Refusal(block.problem(f"{message} Lower the load, limit the queue, or run it over time."))

    def _rest_note(self, p: Floats, ending: str) -> Note:
        """Say why nothing moves in the states that ``p`` weighs: parts fill a store, lie in one, or have run out."""
        full, holding = [], []
        for index, store in enumerate(self.layout.netlist.stores):
            if store.holds in (Holds.WAITING, Holds.WIP) and not store.hidden:
                level = self.space.views[self.space.view_of[:, index], LEVEL]
                holding += [store] if p[level > 0].sum() > _WORTH_NAMING else []
                full += [store] if p[level >= max(1, whole(store.capacity))].sum() > _WORTH_NAMING else []
        if not holding:
            return Note(Kind.REMARK, f"The line runs dry, which is an absorbing state. {ending}")
        what = "it fills up" if full else "parts come to rest here"
        return Note.about(Kind.REMARK, full or holding, f"{what}, and then nothing moves again. {ending}")

    def _refuse_large_fit(self, factors: dict[int, float], most: int) -> None:
        """An approximation is not worth a long wait. ``factors`` say how much wider each bound is about to be."""
        size = self.chain.size * math.prod(factors.values())
        most = budget.LARGE_POOR_FIT if self.poor_fit and len(self._boundaries) > 1 else most
        if not self.exact and size > most:
            fit = "a poor fit" if self.poor_fit else "an approximation"
            message = f"to follow it further, a chain that is only {fit} would need about {size:,.0f} states."
            raise Refusal(self.layout.truncated[next(iter(factors))].problem(f"{message} The devs engine needs none."))

    def _loosen(self, place: int, factor: float) -> None:
        """Multiply the distance between a bound and the start by ``factor``."""
        added = math.ceil(self._margins[place] * (factor - 1))
        self._margins[place] += added
        self._bounds[place] += added

    def _build(self, seeds: Ints, probabilities: Floats) -> None:
        """Generate the chain within the bounds, after moving any that the initial distribution overshoots."""
        layout, progress = self.layout, self._progress
        while True:
            space = self._generate(seeds, self._bounds)
            tangible = eliminate_vanishing(layout, space, probabilities, progress)
            del space  # With its vanishing states, it may be large.
            if not tangible.overshoot:
                break
            for place, reached in tangible.overshoot.items():
                self._bounds[place] = reached + max(self._margins[place], reached // 8)
        self.space, self._boundaries, self.start = tangible.space, tangible.boundaries, tangible.p
        progress.check()
        self.chain, self.statistics = self._rewarded(tangible.space)
        self.settled_seeds = tangible.settled
        self.moved = np.bincount(
            counter_meters(self.statistics, layout), tangible.moved, self.statistics.meters
        ).astype(float)
        self.drawing = LineDrawing(
            layout, tangible.space, self.chain, tangible.p, bool(tangible.boundaries), self._meaning()
        )

    def _tail_of(self, place: int, p: Floats) -> tuple[float, float]:
        """Estimate the probability of being at the bound or beyond, and the ratio by which it falls with each part."""
        at_bound, margin = float(p[self._boundaries[place]].sum()), self._margins[place]
        if at_bound < 1e-3 * TAIL / margin:
            return at_bound, 0.0
        probabilities, quarter = np.bincount(np.maximum(self.space.states[:, place], 0), p), max(1, margin // 4)
        inner, outer = probabilities[-3 * quarter : -2 * quarter].sum(), probabilities[-2 * quarter : -quarter].sum()
        decay = float(outer / inner) ** (1 / quarter) if inner > outer else 1.0
        return min(1.0, at_bound / max(1 - decay, 1 / margin)), decay

    def _truncations(self) -> list[tuple[Primitive, int]]:
        """List each block that is truncated, with the highest level or backlog that the chain has for it."""
        truncations = []
        for place in self._boundaries:
            block = self.layout.truncated[place]
            highest = self.space.states[:, place].max()
            if isinstance(block, Store):
                views = self.space.views
                highest = views[views[:, BLOCK] == self.layout.netlist.stores.index(block), LEVEL].max()
            if (block, int(highest)) not in truncations:
                truncations.append((block, int(highest)))
        return truncations


AnyGeneratedModel = GeneratedModel[Any]


def _deadlock_note(stuck: list[Mover], probability: float, when: str) -> Note:
    """A deadlock that is possible but has all but no probability yet is only a remark."""
    kind, name = (Kind.DEADLOCK, "A deadlock") if probability > _WORTH_NAMING else (Kind.REMARK, "A standstill")
    names = ", ".join(mover.name for mover in stuck)
    text = f"{name}: the chain has absorbing states, in which parts at {names} wait for ever."
    return Note(kind, f"{text} The probability of that {when} is {probability:.4g}.", tuple(m.path for m in stuck))
