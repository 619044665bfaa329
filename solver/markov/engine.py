"""The markov engine. A diagram's line and its hand-drawn levels are two models, which run side by side."""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from solver.diagram.problems import InputError, Problem
from solver.engine import meters as m
from solver.engine.interface import Engine, Refusal
from solver.engine.meters import Floats, Reading
from solver.engine.notes import Kind, Note
from solver.engine.progress import Cancelled, Progress
from solver.markov.build import LineLayout
from solver.markov.chain import closed_classes
from solver.markov.drawn_model import DrawnModel
from solver.markov.effort import Allowance
from solver.markov.layout import Layout
from solver.markov.line_model import LineModel
from solver.markov.model import Model
from solver.markov.refusals import at_final_values, refusals, scheduled_blocks
from solver.markov.report.network import NetworkRun
from solver.markov.shop.build import ShopLayout
from solver.markov.shop.model import ShopModel
from solver.markov.states import budget, numbering
from solver.markov.steady.bicgstab import iterate
from solver.markov.steady.stationary import limit
from solver.markov.traits import TRAITS, is_shop
from solver.markov.transient.stepping import Transient
from solver.markov.waits.tracker import Figures
from solver.netlist.features import Feature, features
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
            models.append(_model_of(netlist, progress))
        if netlist.valves:
            models.append(DrawnModel(netlist, progress))
        self._transients = [Transient(model, netlist.settings.until, progress) for model in models]
        self._warm: Reading | None = None  # The reading at the end of the warm-up.
        self._waits: Figures = {}
        self._is_watched = False
        self._history: list[tuple[float, Floats]] = []
        self._gather_notes()
        if any(product.due < math.inf for product in netlist.products):
            self.note(
                Note(Kind.REMARK, "markov does not time single parts, so due dates have no figures. devs gives them.")
            )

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
        if budget.log_size(netlist, 1, 4) > _NEVER_QUICK or any(each.due < math.inf for each in netlist.products):
            return False
        try:
            if len(netlist.movers) > len(netlist.valves) and not _layout_of(netlist).exact:
                return False
            trial = cls(netlist, 0, Allowance(_QUICK))
            if netlist.settings.steady:
                trial.long_run()
            while not netlist.settings.steady and trial.time < netlist.settings.until:
                trial.advance(netlist.settings.until)
        except (Cancelled, InputError):
            return False
        return not any(note.kind is Kind.INCOMPLETE for note in trial.notes)

    @classmethod
    def precompile(cls) -> None:
        rates = sparse.csr_array(np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 2.0], [3.0, 1.0, 0.0]]))
        limit(rates, np.ones(3), Progress())
        iterate(rates, Progress())
        numbering.of_rows(np.zeros((1, 1), np.int32), 2, Progress())

    def advance(self, to: float) -> None:
        to = min(float(to), self.netlist.settings.until)
        models, warmup = self._models, self.netlist.settings.warmup
        to = min(to, warmup) if self.time < warmup else to
        for transient in self._transients:
            to = transient.extend_toward(self.time, to)
        if models != self._models:
            self._history.clear()  # A new period has begun, whose states have new numbers.
        has_ended = self.time < to == self.netlist.settings.until
        self.time, has_warmed = to, self.time < to == warmup
        if has_warmed:
            self._warm = self._meters()
        if has_ended:
            self._gather_findings(
                [transient.piece.distribution(to) for transient in self._transients], f"by t = {to:g}"
            )
            if tracker := self._transients[0].waits:
                self._waits = tracker.over_time(self._warm, self._meters())
                self.note(*tracker.notes(self._waits))

    def read(self) -> Reading:
        reading = self._reading(self.time, [transient.piece.outputs(self.time) for transient in self._transients])
        if (tracker := self._transients[0].waits) and not self._is_watched:
            tracker.fill_meters(reading)
        return replace(reading, extras={**reading.extras, **self._waits}) if self._waits else reading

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
        reading = self._reading(1.0, outputs, whole=True)
        _time_stays(self.netlist, reading.products)
        if tracker := self._transients[0].waits:
            self._waits = tracker.long_run(limits[0], reading)
            self.note(*tracker.notes(self._waits))
        return replace(reading, extras={**reading.extras, **self._waits})

    def summary(self) -> dict[str, float]:
        figures = self._models[0].summary() | {"states": sum(model.chain.size for model in self._models)}
        if self.time > 0:
            times = [transient.settling.time(self.time) for transient in self._transients]
            if None not in times:
                figures["settled_at"] = max(time or 0.0 for time in times)
        return figures

    def watch(self) -> None:
        """A watched run is read too often for the meters of a target, and has its figures only at the end."""
        self._is_watched = True

    def detail(self) -> NetworkRun:
        return NetworkRun(self._models[0].drawing, tuple(self._history))

    @property
    def _models(self) -> list[Model]:
        return [transient.model for transient in self._transients]

    def _meters(self) -> Reading:
        """Read the meters of the line alone."""
        line = self._transients[0]
        return line.model.statistics.reading(self.time, line.piece.outputs(self.time))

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
        scheduled = scheduled_blocks(self.netlist)
        for model in self._models if scheduled else ():
            if closed_classes(model.chain.matrix(model.chain.functions.factors(0.0, model.start)))[0] > 1:
                raise Refusal(scheduled[0].problem("the long run depends on all of its schedule. Run it over time."))


def _layout_of(netlist: Netlist) -> Layout:
    return (ShopLayout if is_shop(netlist) else LineLayout)(netlist, budget.most_phases(netlist))


def _model_of(netlist: Netlist, progress: Progress) -> Model:
    layout = _layout_of(netlist)
    if isinstance(layout, ShopLayout):
        return ShopModel(layout, layout.start(), np.ones(1), progress)
    assert isinstance(layout, LineLayout)
    return LineModel(layout, layout.start(), np.ones(1), progress)


def _time_stays(netlist: Netlist, products: Floats) -> None:
    """In the long run, Little's law gives the stay of each product whose parts all leave as they came, and are good."""
    if not netlist.changes_products and not features(netlist).keys() & {Feature.ASSEMBLY, Feature.MAKES}:
        whole = products[:, m.ABANDONED] + products[:, m.REJECTED] == 0
        products[whole, m.STAY_TIME] = products[whole, m.IN_SYSTEM_AREA]
