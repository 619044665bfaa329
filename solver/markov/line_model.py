"""A line's chain, truncated no sooner than its tails allow."""

import math

import numpy as np

from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.build import Layout
from solver.markov.line_meters import counter_meters, line_chain
from solver.markov.live_change import carried
from solver.markov.model import Model
from solver.markov.records import Ints
from solver.markov.report.deadlock import standstills
from solver.markov.report.drawing import LineSketch
from solver.markov.states import budget
from solver.markov.states.budget import TAIL
from solver.markov.states.search import HELD
from solver.markov.states.state_space import reach
from solver.markov.states.vanishing import lasting
from solver.markov.steady.stability import refuse_overload
from solver.markov.steady.stationary import limit
from solver.netlist.primitives import Netlist, Store

_CROWDED = 1e-4  # A queue with this much of its long run at the bound may be overloaded.
_NEGLIGIBLE = 1e-20
_WORTH_NAMING = 1e-6


class LineModel(Model):
    """It starts from the ``seeds``, which have these ``chances``."""

    def __init__(self, layout: Layout, seeds: Ints, chances: Floats, progress: Progress) -> None:
        self._layout, self._entry, self._progress = layout, (seeds, chances), progress
        self.exact, self._tail = layout.exact, 0.0
        self._deadlock: dict[str, float] = {}
        margin = max(budget.first_margin(layout.netlist, layout.most), 2 * int(layout.line.links["quantity"].max()))
        self._bounds = {place: int(seeds[:, place].max()) + margin for place in layout.open_ends}
        self._margins = dict.fromkeys(self._bounds, margin)  # How far each bound is beyond the start.
        self._build(seeds, chances)

    @classmethod
    def at_start(cls, netlist: Netlist, progress: Progress) -> "LineModel":
        layout = Layout(netlist, budget.most_phases(netlist))
        return cls(layout, layout.start(), np.ones(1), progress)

    def notes(self) -> list[str]:
        return self._layout.notes

    def changed(self, netlist: Netlist, p: Floats) -> "LineModel":
        likely, layout = p > _NEGLIGIBLE, Layout(netlist, self._layout.most, self._layout)
        return LineModel(layout, carried(self._found.states[likely], self._layout, layout), p[likely], self._progress)

    def widen(self, *distributions: Floats) -> bool:
        tails = {place: max(self._tail_of(place, p) for p in distributions) for place in self._brinks}
        if short := [place for place, (tail, _) in tails.items() if tail >= TAIL]:
            factor = 2.0 if len(tails) == 1 else 1.5
            if not self.exact and (size := self.chain.size * factor ** len(short)) > budget.LARGE_FIT:
                message = f"to follow it further, a chain that is only a fit would need about {size:,.0f} states."
                raise Refusal(self._layout.open_ends[short[0]].problem(f"{message} The devs engine needs no fit."))
            for place in short:
                self._loosen(place, factor)
            start, moved = self.start, self.moved
            self._build(self._found.states, start)
            self.moved = moved
            return True
        self._tail = max([self._tail, *(tail for tail, _ in tails.values())])
        return False

    def long_run(self) -> Floats:
        while True:
            p, _ = limit(self.chain.matrix(self.chain.dials.gains(0.0, self.start)), self.start, self._progress)
            tails = {place: self._tail_of(place, p) for place in self._brinks}
            self._tail = max((tail for tail, _ in tails.values()), default=0.0)
            if self._tail < TAIL:
                return p
            for place in sorted(tails, key=lambda place: -p[self._brinks[place]].sum()):
                if p[brink := self._brinks[place]].sum() > _CROWDED:
                    states = self._found.states[brink]
                    refuse_overload(self._layout, place, states, p[brink], self._bounds, self._progress)
            for place, (tail, decay) in tails.items():
                if tail >= TAIL:
                    further = math.log(0.3 * TAIL / tail) / math.log(decay) if 0 < decay < 1 else math.inf
                    most = 8.0 if len(tails) == 1 else 3.0
                    self._loosen(place, min(most, max(1.1, 1 + further / self._margins[place])))
            self._build(*self._entry)

    def findings(self, p: Floats, when: str) -> list[str]:
        notes = []
        if cuts := self._cuts():
            places = ", ".join(f"{name} at {bound:,}" for name, bound in cuts)
            notes.append(f"The chain is truncated ({places}), where the tail is below {TAIL:g}.")
        classes, stuck, dead, dry = standstills(self._layout, self._found, self.chain)
        if stuck:
            self._deadlock["p_deadlock"] = chance = float(p[dead].sum())
            kind = "A deadlock" if chance > _WORTH_NAMING else "A standstill"
            notes.append(
                f"{kind}: the chain has absorbing states, in which parts at {', '.join(stuck)} wait for ever. "
                f"The chance of that {when} is {chance:.4g}."
            )
        if (chance := p[dry].sum()) > _WORTH_NAMING:
            notes.append(f"The line runs dry, which is an absorbing state. The chance of that {when} is {chance:.4g}.")
        if classes > 1 and self._layout.netlist.settings.steady:
            notes.append(f"The chain has {classes:,} closed classes. The long run is their mean, by their chances.")
        return notes

    def summary(self) -> dict[str, float]:
        bounds = [bound for _, bound in self._cuts()]
        return super().summary() | ({"truncation": max(bounds), "tail": self._tail} if bounds else {}) | self._deadlock

    def _loosen(self, place: int, factor: float) -> None:
        added = math.ceil(self._margins[place] * (factor - 1))
        self._margins[place] += added
        self._bounds[place] += added

    def _build(self, seeds: Ints, chances: Floats) -> None:
        layout, progress = self._layout, self._progress
        while (rest := lasting(layout, reach(layout, seeds, self._bounds, progress), chances, progress)).burst:
            for place, reached in rest.burst.items():
                self._bounds[place] = reached + max(self._margins[place], reached // 8)
        self._found, self._brinks, self.start = rest.found, rest.brinks, rest.p
        self.chain, self.gauges = line_chain(layout, rest.found)
        self.moved = np.bincount(counter_meters(self.gauges, layout), rest.moved, self.gauges.meters).astype(float)
        self.sketch = LineSketch(layout, rest.found, self.chain, rest.p, truncated=bool(rest.brinks))

    def _tail_of(self, place: int, p: Floats) -> tuple[float, float]:
        """Estimate the chance of being at the bound or beyond, and the ratio by which it falls with each part."""
        at_bound, margin = float(p[self._brinks[place]].sum()), self._margins[place]
        if at_bound < 1e-3 * TAIL / margin:
            return at_bound, 0.0
        chances, quarter = np.bincount(np.maximum(self._found.states[:, place], 0), p), max(1, margin // 4)
        inner, outer = chances[-3 * quarter : -2 * quarter].sum(), chances[-2 * quarter : -quarter].sum()
        decay = float(outer / inner) ** (1 / quarter) if inner > outer else 1.0
        return min(1.0, at_bound / max(1 - decay, 1 / margin)), decay

    def _cuts(self) -> list[tuple[str, int]]:
        """List each block that is truncated, with the highest level or backlog that the chain has for it."""
        cuts = []
        for place in self._brinks:
            block = self._layout.open_ends[place]
            highest = self._found.states[:, place].max()
            if isinstance(block, Store):
                views = self._found.views
                highest = views[views[:, 0] == self._layout.netlist.stores.index(block), HELD].max()
            cuts.append((block.name, int(highest)))
        return cuts
