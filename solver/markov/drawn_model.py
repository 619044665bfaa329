"""A level network drawn by hand. It is its own chain: a state for each level, and a transition for each rate."""

import numpy as np

from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.kernels.tape import Tape
from solver.markov.chain import Transitions, closed_classes
from solver.markov.model import Model
from solver.markov.rate_functions import VALUE, RateFunctions, factor_index
from solver.markov.report.drawing import HandDrawing
from solver.markov.statistics import Statistics
from solver.markov.steady.stationary import limit
from solver.markov.transient.pieces import ConstantPiece, Piece
from solver.netlist.primitives import Holds, Netlist

_MOST_STEPS = 3000


class DrawnModel(Model):
    """Its distribution is the levels themselves, which may add up to anything."""

    other_engine = "ode"

    def __init__(self, netlist: Netlist, progress: Progress, start: Floats | None = None) -> None:
        self._netlist, self._progress = netlist, progress
        self._stores = [index for index, store in enumerate(netlist.stores) if store.holds is Holds.LEVEL]
        self.start = np.array([netlist.stores[index].initial for index in self._stores]) if start is None else start
        valves, stores = netlist.valves, np.array(self._stores, np.int32)
        sources, targets = np.searchsorted(stores, [(v.inputs[0].store, v.outputs[0].store) for v in valves]).T
        numbers, order = np.arange(len(valves), dtype=np.int32), np.argsort(sources, kind="stable").astype(np.int32)
        first = np.searchsorted(sources[order], np.arange(len(stores) + 1)).astype(np.int32)
        transitions = Transitions(
            first, targets[order].astype(np.int32), order, np.ones(len(valves)), factor_index(numbers, VALUE)
        )

        statistics, cells = Statistics(netlist, []), len(valves) + np.arange(len(stores))
        for column in (m.LEVEL, m.WAITING, m.LEVEL_AREA, m.WAITING_AREA):
            statistics.add(statistics.store(stores, column), cells)
        for column in (m.TOTAL, m.FLOW):
            meters = statistics.mover(len(netlist.movers) - len(valves) + numbers, column)
            statistics.add(meters, numbers, factor=transitions.kind_factor)
        statistics.watched = [(statistics.store(store, m.LEVEL),) * 2 for store in self._stores]

        tape, signals = Tape(), [valve.rate for valve in valves]
        places = [tape.signal(valve.rate, valve) for valve in valves]
        functions = RateFunctions(tape, signals, places, numbers.reshape(-1, 1), len(netlist.stores), stores)
        view_of = np.arange(len(stores), dtype=np.int32).reshape(-1, 1)
        self.chain, self.statistics = statistics.chain(transitions, view_of, len(stores), functions), statistics
        self.moved = np.zeros(statistics.meters)
        self.drawing = HandDrawing(netlist, self._stores, self.chain.matrix(np.ones(1 + 3 * len(valves))))

    def changed(self, netlist: Netlist, p: Floats, time: float) -> "DrawnModel":
        return DrawnModel(netlist, self._progress, p)

    def long_run(self) -> Floats:
        factors = self.chain.functions.factors(0.0, self.start)
        if not self.chain.functions.follow_state:
            return limit(self.chain.matrix(factors), self.start, self._progress)[0]
        return self._run_to_rest(factors)

    def findings(self, p: Floats, when: str) -> list[Note]:
        functions = self.chain.functions
        factors = functions.factors(0.0, p)
        count, classes = closed_classes(self.chain.matrix(factors + (functions.timed or functions.follow_state)))
        alone = np.bincount(classes + 1)[classes + 1] == 1
        notes = []
        if len(traps := np.flatnonzero((classes >= 0) & alone)):
            levels = [self._netlist.stores[self._stores[state]] for state in traps]
            names = ", ".join(level.name for level in levels[:8])
            text = f"{names}: nothing leaves an absorbing level (a deadlock). {p[traps].sum():.4g} is there {when}."
            notes.append(Note(Kind.REMARK, text, tuple(level.path for level in levels)))
        if count > 1:
            text = f"The network has {count} closed classes of levels, so its long run depends on its start."
            notes.append(Note(Kind.REMARK, text))
        return notes

    def _run_to_rest(self, factors: Floats) -> Floats:
        """Rates that depend on the levels make the equations nonlinear: the long run is wherever they lead."""
        from solver.markov.transient.runge_kutta import Stepper  # Importing scipy's integrators takes a while.

        piece: Piece = ConstantPiece(self.chain, factors, 0.0, 0.0, self.start, self.moved)
        stepper = Stepper(piece, self.chain, 1e200, np.inf, True, self._progress)
        for _ in range(_MOST_STEPS):
            piece = stepper.step(piece)
            drift = np.abs(self.chain.slope(piece.p, stepper.factors(0.0, piece.p))).sum()
            rates = factors[VALUE::3]
            if piece.end * rates[rates > 0].min(initial=1.0) > 100 and drift * piece.end <= 1e-10 * self.start.sum():
                return piece.p
        valve = next(valve for valve in self._netlist.valves if not isinstance(valve.rate, float))
        raise Refusal(valve.problem("the levels do not come to rest, so there is no long run. Run them over time."))
