"""A level network drawn by hand. It is its own chain: a state for each level, and a transition for each rate."""

from collections import Counter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from palette.values.formula import Slot
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.kernels.tape import Tape
from solver.markov.chain import Moves
from solver.markov.classes import closed_classes
from solver.markov.model import Model
from solver.markov.rate_functions import VALUE, Dials, gain
from solver.markov.report.drawing import with_slots
from solver.markov.report.network import MAX_LEVELS, Level, LevelNetwork, Rate, Sketch
from solver.markov.statistics import Gauges
from solver.markov.steady.stationary import limit
from solver.markov.transient.pieces import Piece, Still
from solver.netlist.primitives import Holds, Netlist

_MOST_STEPS = 3000


class DrawnModel(Model):
    other_engine = "ode"

    def __init__(self, netlist: Netlist, progress: Progress, start: Floats | None = None) -> None:
        self._netlist, self._progress = netlist, progress
        self._stores = [index for index, store in enumerate(netlist.stores) if store.holds is Holds.LEVEL]
        self.start = np.array([netlist.stores[index].initial for index in self._stores]) if start is None else start
        valves, stores = netlist.valves, np.array(self._stores, np.int32)
        sources, targets = np.searchsorted(stores, [(v.inputs[0].store, v.outputs[0].store) for v in valves]).T
        numbers, order = np.arange(len(valves), dtype=np.int32), np.argsort(sources, kind="stable").astype(np.int32)
        first = np.searchsorted(sources[order], np.arange(len(stores) + 1)).astype(np.int32)
        moves = Moves(first, targets[order].astype(np.int32), order, np.ones(len(valves)), gain(numbers, VALUE))

        gauges, cells = Gauges(netlist, []), len(valves) + np.arange(len(stores))
        for column in (m.LEVEL, m.WAITING, m.LEVEL_AREA, m.WAITING_AREA):
            gauges.add(gauges.store(stores, column), cells)
        for column in (m.TOTAL, m.FLOW):
            meters = gauges.mover(len(netlist.movers) - len(valves) + numbers, column)
            gauges.add(meters, numbers, gain=moves.kind_gain)
        gauges.watched = [(gauges.store(store, m.LEVEL),) * 2 for store in self._stores]

        tape, signals = Tape(), [valve.rate for valve in valves]
        places = [tape.signal(valve.rate, valve) for valve in valves]
        dials = Dials(tape, signals, places, numbers.reshape(-1, 1), len(netlist.stores), stores)
        seen = np.arange(len(stores), dtype=np.int32).reshape(-1, 1)
        self.chain, self.gauges = gauges.chain(moves, seen, len(stores), dials), gauges
        self.moved = np.zeros(gauges.meters)
        self.sketch = _DrawnSketch(netlist, self._stores, self.chain.matrix(np.ones(1 + 3 * len(valves))))

    def changed(self, netlist: Netlist, p: Floats) -> "DrawnModel":
        return DrawnModel(netlist, self._progress, p)

    def long_run(self) -> Floats:
        gains = self.chain.dials.gains(0.0, self.start)
        if not self.chain.dials.follow_state:
            return limit(self.chain.matrix(gains), self.start, self._progress)[0]
        return self._run_to_rest(gains)

    def findings(self, p: Floats, when: str) -> list[str]:
        dials = self.chain.dials
        gains = dials.gains(0.0, p)
        count, classes = closed_classes(self.chain.matrix(gains + (dials.timed or dials.follow_state)))
        alone = np.bincount(classes + 1)[classes + 1] == 1
        notes = []
        if len(traps := np.flatnonzero((classes >= 0) & alone)):
            names = ", ".join(self._netlist.stores[self._stores[state]].name for state in traps[:8])
            notes.append(
                f"{names}: nothing leaves an absorbing level (a deadlock). {p[traps].sum():.4g} is there {when}."
            )
        if count > 1:
            notes.append(f"The network has {count} closed groups of levels, so its long run depends on its start.")
        return notes

    def _run_to_rest(self, gains: Floats) -> Floats:
        """Rates that depend on the levels make the equations nonlinear: the long run is wherever they lead."""
        from solver.markov.transient.runge_kutta import Stepper  # Importing scipy's integrators takes a while.

        piece: Piece = Still(self.chain, gains, 0.0, 0.0, self.start, self.moved)
        stepper = Stepper(piece, self.chain, 1e200, np.inf, True, self._progress)
        for _ in range(_MOST_STEPS):
            piece = stepper.step(piece)
            drift = np.abs(self.chain.slope(piece.p, stepper.gains(0.0, piece.p))).sum()
            rates = gains[VALUE::3]
            if piece.end * rates[rates > 0].min(initial=1.0) > 100 and drift * piece.end <= 1e-10 * self.start.sum():
                return piece.p
        valve = next(valve for valve in self._netlist.valves if not isinstance(valve.rate, float))
        raise Refusal(valve.problem("the levels do not come to rest, so there is no long run. Run them over time."))


class _DrawnSketch(Sketch):
    """A level's column is its distance from the fullest one."""

    def __init__(self, netlist: Netlist, stores: list[int], links: sparse.csr_array) -> None:
        self._netlist, self._stores, self._links = netlist, stores, links

    def draw(self) -> LevelNetwork:
        state = {store: number for number, store in enumerate(self._stores)}
        stores = [self._netlist.stores[index] for index in self._stores[:MAX_LEVELS]]
        fullest = int(np.argmax([store.initial for store in stores]))
        distances = shortest_path(self._links, directed=False, unweighted=True, indices=fullest)
        rows, levels = Counter[int](), []
        for store, distance in zip(stores, np.nan_to_num(distances, posinf=0).astype(int).tolist(), strict=False):
            levels.append(Level(store.name, "", store.initial, distance, rows[distance]))
            rows[distance] += 1
        rates = (
            Rate(state[v.inputs[0].store], state[v.outputs[0].store], with_slots(v.rate, lambda at: Slot(state[at])))
            for v in self._netlist.valves
        )
        shown = tuple(rate for rate in rates if max(rate.source, rate.target) < len(levels))
        return LevelNetwork(tuple(levels), shown, len(state), truncated=False)
