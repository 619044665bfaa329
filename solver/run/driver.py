"""Drives an engine through one run: past the warm-up, over the sampling times, to the end."""

from dataclasses import replace

import numpy as np

from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Reading
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.engines import engine_class, refusal, traits_of
from solver.run.figures import block_figures, product_figures, system_figures
from solver.run.result import Result
from solver.run.trace import Trace

SAMPLES = 600
_COUNTS = ("total", "lost", "gave_up", "scrapped")
_TRACE_CELLS = 8_000_000  # A large model gets fewer samples, to keep its trace within about 130 MB.


def solve(netlist: Netlist, replication: int = 0, samples: int = 0, progress: Progress | None = None) -> Result:
    """Make one whole run. With ``samples``, the result has a trace of that many even steps."""
    run = Run(netlist, replication, samples, progress)
    run.advance(netlist.settings.until)
    return run.result()


class Run:
    """One replication, which can be advanced, stepped and changed. Raises ``Refusal`` or ``InputError``."""

    def __init__(
        self, netlist: Netlist, replication: int = 0, samples: int = 0, progress: Progress | None = None
    ) -> None:
        if not netlist.movers and not netlist.atomics:
            raise InputError("there is nothing to run: no source, machine, rate or atomic model is wired up.")
        if problem := refusal(netlist):
            raise Refusal(problem)
        self.progress = progress or Progress()
        self.engine = engine_class(netlist.settings.engine)(netlist, replication, self.progress)
        if samples:
            self.engine.watch()
        self.settings = netlist.settings
        cells = len(netlist.stores) * m.STORE_COLUMNS + len(netlist.movers) * m.MOVER_COLUMNS
        self._samples = min(samples, max(50, _TRACE_CELLS // max(cells, 1)))
        self._next_sample = 0
        self._readings: list[Reading] = []
        self._changes: list[tuple[float, str]] = []
        self._warm = self.settings.warmup == 0
        self._start = Reading(
            0.0, np.zeros((len(netlist.stores), m.STORE_COLUMNS)), np.zeros((len(netlist.movers), m.MOVER_COLUMNS))
        )
        self._long_run: Reading | None = None
        self.finished = False

    @property
    def time(self) -> float:
        return self.settings.until if self.finished and not self.engine.emptied else self.engine.time

    def advance(self, to: float) -> None:
        """Run on to ``to``, or to the end if that comes first. Raises ``Cancelled`` if stopped."""
        while not self.advance_briefly(to):
            self.progress.report(self.time / self.settings.until)

    def advance_briefly(self, to: float) -> bool:
        """Do one short slice of the way to ``to``, and say whether it got there."""
        if self.settings.steady and not self.finished:
            self._long_run, self.finished = self.engine.long_run(), True
        if self.finished:
            return True
        to = max(self.time, min(to, self.settings.until))
        stop = min(to, self._next_stop())
        self.engine.advance(stop)
        if self.engine.emptied:
            self.finished = True
            self.mark()
            return True
        if self.engine.time >= stop:
            self._arrive()
        return self.engine.time >= to

    def step(self) -> None:
        """Take one event, or one small step where the engine has no events."""
        if not self.finished and not self.settings.steady:
            limit = self.settings.until if self._warm else self.settings.warmup
            self.engine.step(limit)
            while self._samples and self._sample_time() < self.time:
                self._next_sample += 1
            if self.time < limit:
                self.mark()
                return
        self.advance(self.time)

    def mark(self) -> None:
        """Add a reading of this moment to the trace, between its even steps."""
        if not self._samples or self.settings.steady:
            return
        if self._readings and self._readings[-1].time == self.time:
            self._readings.pop()
        if len(self._readings) > 2 * self._samples:  # Keep one reading in each step, and never more than this.
            steps = {np.ceil(old.time / self.settings.until * self._samples - 1e-9): old for old in self._readings}
            self._readings = list(steps.values())
        self._readings.append(self.engine.read())

    def change(self, netlist: Netlist, label: str) -> None:
        """Take new values from this instant, and mark it in the trace. The shape must be the same."""
        if netlist.shape != self.engine.netlist.shape:
            raise InputError("this change needs a new run.")
        if problem := refusal(netlist):
            raise Refusal(problem)
        self.mark()
        self.engine.change(netlist)
        self.engine.netlist = netlist
        near = self._changes and self.time - self._changes[-1][0] < self.settings.until / 100
        self._changes[len(self._changes) - bool(near) :] = [(self.time, label)]

    def trace(self) -> Trace:
        return Trace(
            self.engine.netlist,
            tuple(self._readings),
            traits_of(self.engine.netlist).single_parts,
            tuple(self._changes),
        )

    def result(self) -> Result:
        """Return the figures so far. During the warm-up they cover the time from 0."""
        netlist = self.engine.netlist
        end = self._long_run or self.engine.read()
        blocks = block_figures(netlist, self._start, end)
        products = product_figures(netlist, self._start, end)
        if self._long_run:  # The reading covers one unit of time, and totals cover the run.
            span = self.settings.until - self.settings.warmup
            for figures in (*blocks.values(), *products.values()):
                figures.update({key: figures[key] * span for key in _COUNTS if key in figures})
        assumed = (Note(Kind.REMARK, text) for text in netlist.assumptions)
        notes = (*map(Note.of_problem, netlist.warnings), *assumed, *self.engine.notes, *self.engine.findings())
        system = system_figures(netlist, self._start, end) | self.engine.summary()
        histograms = self.engine.histograms()
        for (scope, name), histogram in histograms.items():
            owners = {"system": {"": system}, "products": products, "blocks": blocks}[scope]
            owners.get(name, {}).update(histogram.percentiles((scope, name)))
        detail = self.engine.detail()
        result = Result(
            netlist, self.time, notes, blocks, system, products=products, histograms=histograms, detail=detail
        )
        return replace(result, trace=self.trace()) if self._readings else result

    def _sample_time(self) -> float:
        return self.settings.until * (self._next_sample / self._samples)

    def _next_stop(self) -> float:
        stop = self.settings.until if self._warm else self.settings.warmup
        return min(stop, self._sample_time()) if self._samples else stop

    def _arrive(self) -> None:
        if not self._warm and self.time >= self.settings.warmup:
            self._warm, self._start = True, self.engine.read()
            self.engine.end_warmup()
        if self._samples and self.time >= self._sample_time():
            self._next_sample += 1
            self.mark()
        self.finished = self.time >= self.settings.until
