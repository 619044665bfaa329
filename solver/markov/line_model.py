"""A line's chain with adaptive truncation: each bound moves out until the tail beyond it is negligible."""

import math

import numpy as np

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.markov.build import Layout
from solver.markov.live_change import carry_over
from solver.markov.model import Model
from solver.markov.records import Ints
from solver.markov.report.deadlock import find_deadlocks
from solver.markov.report.drawing import LineDrawing
from solver.markov.states import budget
from solver.markov.states.budget import TAIL
from solver.markov.states.search import BLOCK, LEVEL
from solver.markov.states.state_space import generate
from solver.markov.states.vanishing import eliminate_vanishing
from solver.markov.statistics import counter_meters, line_chain
from solver.markov.steady.stability import refuse_overload
from solver.markov.steady.stationary import limit
from solver.netlist.primitives import Holds, Mover, Netlist, Primitive, Store, whole

_CROWDED = 1e-4  # A queue with this much of its long run at the bound may be overloaded.
_NEGLIGIBLE = 1e-20
_WORTH_NAMING = 1e-6


class LineModel(Model):
    """The chain of all that can be reached from the states ``seeds``, which have these ``probabilities``."""

    def __init__(self, layout: Layout, seeds: Ints, probabilities: Floats, progress: Progress) -> None:
        self._layout, self._entry, self._progress = layout, (seeds, probabilities), progress
        self.exact, self.poor_fit, self._tail = layout.exact, layout.poor_fit, 0.0
        self._deadlock: dict[str, float] = {}
        margin = max(
            budget.first_margin(layout.netlist, layout.max_phases), 2 * int(layout.tables.links["quantity"].max())
        )
        self._bounds = {place: int(seeds[:, place].max()) + margin for place in layout.truncated}
        self._margins = dict.fromkeys(self._bounds, margin)  # How far each bound is beyond the start.
        self._build(seeds, probabilities)

    @classmethod
    def at_start(cls, netlist: Netlist, progress: Progress) -> "LineModel":
        """Return the model at time 0."""
        layout = Layout(netlist, budget.most_phases(netlist))
        return cls(layout, layout.start(), np.ones(1), progress)

    def notes(self) -> list[Note]:
        return self._layout.notes

    def changed(self, netlist: Netlist, p: Floats) -> "LineModel":
        likely, layout = p > _NEGLIGIBLE, Layout(netlist, self._layout.max_phases, self._layout)
        return LineModel(
            layout, carry_over(self._space.states[likely], self._layout, layout), p[likely], self._progress
        )

    def widen(self, *distributions: Floats) -> bool:
        tails = {place: max(self._tail_of(place, p) for p in distributions) for place in self._boundaries}
        if short := [place for place, (tail, _) in tails.items() if tail >= TAIL]:
            factor = 2.0 if len(tails) == 1 else 1.5
            self._refuse_large_fit(dict.fromkeys(short, factor), budget.LARGE_FIT)
            for place in short:
                self._loosen(place, factor)
            start, moved = self.start, self.moved
            self._build(self._space.states, start)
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
                if p[boundary := self._boundaries[place]].sum() > _CROWDED:
                    states = self._space.states[boundary]
                    refuse_overload(self._layout, place, states, p[boundary], self._bounds, self._progress)
            factors = {}
            for place, (tail, decay) in tails.items():
                if tail >= TAIL:
                    further = math.log(0.3 * TAIL / tail) / math.log(decay) if 0 < decay < 1 else math.inf
                    most = 8.0 if len(tails) == 1 else 3.0
                    factors[place] = min(most, max(1.1, 1 + further / self._margins[place]))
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
        classes, stuck, dead, still = find_deadlocks(self._layout, self._space, self.chain)
        if stuck:
            self._deadlock["p_deadlock"] = probability = float(p[dead].sum())
            notes.append(_deadlock_note(stuck, probability, when))
        if (probability := p[still].sum()) > _WORTH_NAMING:
            notes.append(self._rest_note(p * still, f"The probability of that {when} is {probability:.4g}."))
        if classes > 1 and self._layout.netlist.settings.steady:
            text = f"The chain has {classes:,} closed classes. The long run is their mean, by their probabilities."
            notes.append(Note(Kind.REMARK, text))
        return notes

    def summary(self) -> dict[str, float]:
        bounds = [bound for _, bound in self._truncations()]
        return super().summary() | ({"truncation": max(bounds), "tail": self._tail} if bounds else {}) | self._deadlock

    def _rest_note(self, p: Floats, ending: str) -> Note:
        """Say why nothing moves in the states that ``p`` weighs: parts fill a store, lie in one, or have run out."""
        full, holding = [], []
        for index, store in enumerate(self._layout.netlist.stores):
            if store.holds in (Holds.WAITING, Holds.WIP) and not store.hidden:
                level = self._space.views[self._space.view_of[:, index], LEVEL]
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
            fit = "a poor fit" if self.poor_fit else "a fit"
            message = f"to follow it further, a chain that is only {fit} would need about {size:,.0f} states."
            raise Refusal(
                self._layout.truncated[next(iter(factors))].problem(f"{message} The devs engine needs no fit.")
            )

    def _loosen(self, place: int, factor: float) -> None:
        """Multiply the distance between a bound and the start by ``factor``."""
        added = math.ceil(self._margins[place] * (factor - 1))
        self._margins[place] += added
        self._bounds[place] += added

    def _build(self, seeds: Ints, probabilities: Floats) -> None:
        """Generate the chain within the bounds, after moving any that the initial distribution overshoots."""
        layout, progress = self._layout, self._progress
        while True:
            space = generate(layout, seeds, self._bounds, progress)
            tangible = eliminate_vanishing(layout, space, probabilities, progress)
            del space  # With its vanishing states, it may be large.
            if not tangible.overshoot:
                break
            for place, reached in tangible.overshoot.items():
                self._bounds[place] = reached + max(self._margins[place], reached // 8)
        self._space, self._boundaries, self.start = tangible.space, tangible.boundaries, tangible.p
        self.chain, self.statistics = line_chain(layout, tangible.space)
        self.moved = np.bincount(
            counter_meters(self.statistics, layout), tangible.moved, self.statistics.meters
        ).astype(float)
        self.drawing = LineDrawing(layout, tangible.space, self.chain, tangible.p, truncated=bool(tangible.boundaries))

    def _tail_of(self, place: int, p: Floats) -> tuple[float, float]:
        """Estimate the probability of being at the bound or beyond, and the ratio by which it falls with each part."""
        at_bound, margin = float(p[self._boundaries[place]].sum()), self._margins[place]
        if at_bound < 1e-3 * TAIL / margin:
            return at_bound, 0.0
        probabilities, quarter = np.bincount(np.maximum(self._space.states[:, place], 0), p), max(1, margin // 4)
        inner, outer = probabilities[-3 * quarter : -2 * quarter].sum(), probabilities[-2 * quarter : -quarter].sum()
        decay = float(outer / inner) ** (1 / quarter) if inner > outer else 1.0
        return min(1.0, at_bound / max(1 - decay, 1 / margin)), decay

    def _truncations(self) -> list[tuple[Primitive, int]]:
        """List each block that is truncated, with the highest level or backlog that the chain has for it."""
        truncations = []
        for place in self._boundaries:
            block = self._layout.truncated[place]
            highest = self._space.states[:, place].max()
            if isinstance(block, Store):
                views = self._space.views
                highest = views[views[:, BLOCK] == self._layout.netlist.stores.index(block), LEVEL].max()
            truncations.append((block, int(highest)))
        return truncations


def _deadlock_note(stuck: list[Mover], probability: float, when: str) -> Note:
    """A deadlock that is possible but has all but no probability yet is only a remark."""
    kind, name = (Kind.DEADLOCK, "A deadlock") if probability > _WORTH_NAMING else (Kind.REMARK, "A standstill")
    names = ", ".join(mover.name for mover in stuck)
    text = f"{name}: the chain has absorbing states, in which parts at {names} wait for ever."
    return Note(kind, f"{text} The probability of that {when} is {probability:.4g}.", tuple(m.path for m in stuck))
