"""The model of a plain line: one class of part, and none of the features of a shop."""

from collections.abc import Mapping
from functools import partial

from solver.engine.meters import Floats
from solver.markov.build import LineLayout
from solver.markov.chain import Chain
from solver.markov.generated_model import NEGLIGIBLE, GeneratedModel
from solver.markov.live_change import carry_over
from solver.markov.records import Ints
from solver.markov.report.drawing import Meaning, line_meaning
from solver.markov.states.search import Pin
from solver.markov.states.state_space import NO_PIN, StateSpace, generate
from solver.markov.statistics import Statistics, generated_chain, reward_line
from solver.netlist.primitives import Netlist


class LineModel(GeneratedModel[LineLayout]):
    def changed(self, netlist: Netlist, p: Floats, time: float) -> "LineModel":
        likely, layout = p > NEGLIGIBLE, LineLayout(netlist, self.layout.max_phases, self.layout)
        return LineModel(layout, carry_over(self.space.states[likely], self.layout, layout), p[likely], self._progress)

    def _generate(self, seeds: Ints, bounds: Mapping[int, int], pin: Pin = NO_PIN) -> StateSpace:
        if pin.value:
            seeds[:, pin.place] = pin.value
        return generate(self.layout, seeds, bounds, self._progress, pin)

    def _rewarded(self, space: StateSpace) -> tuple[Chain, Statistics]:
        signals = self.layout.tables.movers["signal"].tolist()
        return generated_chain(self.layout, space, signals, partial(reward_line, layout=self.layout, space=space))

    def _meaning(self) -> Meaning:
        return partial(line_meaning, self.layout)
