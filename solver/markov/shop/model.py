"""The model of a shop. Where its rules change at set times, each period has a model of its own."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.markov.chain import Chain, closed_classes
from solver.markov.generated_model import NEGLIGIBLE, GeneratedModel
from solver.markov.records import Ints
from solver.markov.report.drawing import Meaning
from solver.markov.shop.build import ShopLayout
from solver.markov.shop.drawing import meaning
from solver.markov.shop.live_change import carry_over
from solver.markov.shop.state_space import generate
from solver.markov.shop.statistics import reward_shop
from solver.markov.states.search import Pin
from solver.markov.states.state_space import NO_PIN, StateSpace
from solver.markov.statistics import Statistics, generated_chain
from solver.netlist.primitives import Netlist


class ShopModel(GeneratedModel[ShopLayout]):
    """A shop's chain, from the time of its layout until ``lasts_until``."""

    def __init__(
        self, layout: ShopLayout, seeds: Ints, probabilities: Floats, progress: Progress,
        earlier: "ShopModel | None" = None,
    ) -> None:  # fmt: skip
        self.lasts_until = layout.timetable.period_end(layout.time)
        super().__init__(layout, seeds, probabilities, progress, earlier)

    def changed(self, netlist: Netlist, p: Floats, time: float) -> "ShopModel":
        likely, layout = p > NEGLIGIBLE, ShopLayout(netlist, self.layout.max_phases, self.layout)
        layout.set_time(time)
        return ShopModel(layout, carry_over(self.space.states[likely], self.layout, layout), p[likely], self._progress)

    def next_period(self, p: Floats) -> tuple["ShopModel", Ints]:
        """States that recur are kept however unlikely, as a part that waits may be followed through any of them."""
        graph = self.chain.matrix(np.ones(1 + 3 * len(self.space.functions)))
        kept = np.flatnonzero((p > 0) | (closed_classes(graph)[1] >= 0))
        self.layout.set_time(self.lasts_until)
        model = ShopModel(self.layout, self.space.states[kept], p[kept], self._progress, self)
        successors = np.full(len(p), -1, np.int32)
        successors[kept] = model.settled_seeds
        return model, successors

    def _generate(self, seeds: Ints, bounds: Mapping[int, int], pin: Pin = NO_PIN) -> StateSpace:
        return generate(self.layout, seeds, bounds, self._progress, pin)

    def _rewarded(self, space: StateSpace) -> tuple[Chain, Statistics]:
        signals = self.layout.tables.movers["signal"].tolist()
        return generated_chain(self.layout, space, signals, partial(reward_shop, layout=self.layout, space=space))

    def _meaning(self) -> Meaning:
        return partial(meaning, self.layout)
