"""The markov engine. A diagram's line and its hand-drawn levels are two models, which run side by side."""

import numpy as np
from scipy import sparse

from palette.values.signals import uses_time
from solver.diagram.problems import InputError, Problem
from solver.engine.interface import Engine, Refusal
from solver.engine.meters import Floats, Reading
from solver.engine.progress import Cancelled, Progress
from solver.markov.build import Layout, signal_of
from solver.markov.chain import closed_classes
from solver.markov.drawn_model import DrawnModel
from solver.markov.effort import Allowance
from solver.markov.line_model import LineModel
from solver.markov.model import Model
from solver.markov.refusals import at_final_values, refusals
from solver.markov.report.network import NetworkRun
from solver.markov.states import budget
from solver.markov.steady.bicgstab import iterate
from solver.markov.steady.stationary import limit
from solver.markov.traits import TRAITS
from solver.markov.transient.stepping import Transient
from solver.netlist.features import features
from solver.netlist.primitives import Netlist

_HISTORY = 2000
_QUICK = 0.3  # Seconds, as estimated from counts of operations.
_NEVER_QUICK = 6.0  # The logarithm of an estimate of the states.


class MarkovEngine(Engine):
    """Gives expected values, with no sampling error, so every replication is the same."""

    traits = TRAITS

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        super().__init__(netlist, replication, progress)
        if netlist.settings.steady:
            netlist, self.notes = at_final_values(netlist)
        models: list[Model] = []
        if len(netlist.movers) > len(netlist.valves):
            models.append(LineModel.at_start(netlist, progress))
        if netlist.valves:
            models.append(DrawnModel(netlist, progress))
        self._transients = [Transient(model, netlist.settings.until, progress) for model in models]
        self._history: list[tuple[float, Floats]] = []
        self._gather_notes()

    @classmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        return next(refusals(netlist), None)

    @classmethod
    def is_random(cls, netlist: Netlist) -> bool:
        return False

    @classmethod
    def is_exact_and_quick(cls, netlist: Netlist) -> bool:
        """Rule out what counting can, and then try the run itself on a small allowance of work."""
        if not all(map(TRAITS.covers, features(netlist))) or cls.refusal(netlist):
            return False
        if len(netlist.movers) > len(netlist.valves):
            phases = budget.most_phases(netlist)
            if budget.log_size(netlist, phases, 4) > _NEVER_QUICK or not Layout(netlist, phases).exact:
                return False
        try:
            trial = cls(netlist, 0, Allowance(_QUICK))
            if netlist.settings.steady:
                trial.long_run()
            while not netlist.settings.steady and trial.time < netlist.settings.until:
                trial.advance(netlist.settings.until)
        except (Cancelled, InputError):
            return False
        return True

    @classmethod
    def precompile(cls) -> None:
        rates = sparse.csr_array(np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 2.0], [3.0, 1.0, 0.0]]))
        limit(rates, np.ones(3), Progress())
        iterate(rates, Progress())

    def advance(self, to: float) -> None:
        to = min(float(to), self.netlist.settings.until)
        for transient in self._transients:
            to = transient.extend_toward(self.time, to)
        has_ended = self.time < to == self.netlist.settings.until
        self.time = to
        if has_ended:
            self._gather_findings(
                [transient.piece.distribution(to) for transient in self._transients], f"by t = {to:g}"
            )

    def read(self) -> Reading:
        return self._reading(self.time, [transient.piece.outputs(self.time) for transient in self._transients])

    def change(self, netlist: Netlist) -> None:
        for transient in self._transients:
            transient.change(netlist, self.time)
        self._history.clear()  # The states have new numbers.
        self._gather_notes()

    def long_run(self) -> Reading:
        limits = [model.long_run() for model in self._models]
        self._refuse_lasting_history()
        self._gather_findings(limits, "in the long run")
        chains = [model.chain for model in self._models]
        outputs = [chain.measure(p, chain.functions.factors(0.0, p)) for chain, p in zip(chains, limits, strict=True)]
        return self._reading(1.0, outputs, whole=True)

    def summary(self) -> dict[str, float]:
        figures = self._models[0].summary() | {"states": sum(model.chain.size for model in self._models)}
        if self.time > 0:
            times = [transient.settling.time(self.time) for transient in self._transients]
            if None not in times:
                figures["settled_at"] = max(time or 0.0 for time in times)
        return figures

    def detail(self) -> NetworkRun:
        return NetworkRun(self._models[0].drawing, tuple(self._history))

    @property
    def _models(self) -> list[Model]:
        return [transient.model for transient in self._transients]

    def _reading(self, time: float, outputs: list[Floats], whole: bool = False) -> Reading:
        """Add the models' meters together, and keep the shown states' probabilities for the level network."""
        statistics, first = self._transients[0].model.statistics, outputs[0]
        for other in outputs[1:]:
            first[: statistics.meters] += other[: statistics.meters]
        if len(self._history) >= _HISTORY:
            self._history = self._history[::2]
        self._history.append((time, statistics.kept(first[statistics.shown])))
        return statistics.reading(time, first, whole)

    def _gather_notes(self) -> None:
        for model in self._models:
            self.note(*model.notes(), *model.chain.functions.notes)

    def _gather_findings(self, distributions: list[Floats], when: str) -> None:
        self._gather_notes()
        for model, p in zip(self._models, distributions, strict=True):
            self.note(*model.findings(p, when))

    def _refuse_lasting_history(self) -> None:
        """A schedule's last value decides the long run only if the chain forgets what went before."""
        scheduled = [mover for mover in self.netlist.movers if uses_time(signal_of(mover))]
        for model in self._models if scheduled else ():
            if closed_classes(model.chain.matrix(model.chain.functions.factors(0.0, model.start)))[0] > 1:
                raise Refusal(scheduled[0].problem("the long run depends on all of its schedule. Run it over time."))
