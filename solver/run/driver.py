"""Drives an engine through one run: past the warm-up, over the sampling times, to the end."""

import math
from dataclasses import replace

import numpy as np

from palette.settings import AUTO
from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Reading
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run import work
from solver.run.course import STRETCHES, checkpoints, course_of
from solver.run.digits import moment
from solver.run.engines import engine_class, is_random, traits_of, with_settings
from solver.run.figures import block_figures, layout, product_figures, system_figures
from solver.run.measures import with_measures
from solver.run.pace import Pace
from solver.run.result import Result
from solver.run.trace import Trace

SAMPLES = 600
_COUNTS = ("total", "lost", "gave_up", "scrapped")
_IDLE_DOUBLINGS = 5  # A line that no part enters or leaves while the time doubles this often will never be empty.
_TRACE_CELLS = 8_000_000  # A large model gets fewer samples, to keep its trace within about 130 MB.


def solve(netlist: Netlist, replication: int = 0, samples: int = 0, progress: Progress | None = None) -> Result:
    """Make one whole run. With ``samples``, the result has a trace of that many even steps."""
    run = Run(netlist, replication, samples, progress)
    run.advance(run.end)
    return run.result()


class Run:
    """One replication, which can be advanced, stepped and changed. Raises ``Refusal`` or ``InputError``.

    ``end`` is infinite for a run until the line is empty, whose ``settings.until`` is a guess that spaces the samples.
    Choosing an engine is a study: given auto, a run takes the most faithful one.
    """

    def __init__(
        self,
        netlist: Netlist,
        replication: int = 0,
        samples: int = 0,
        progress: Progress | None = None,
        stretches: int = STRETCHES,
    ) -> None:
        if not netlist.movers and not netlist.atomics:
            raise InputError("there is nothing to run: no source, machine, rate or atomic model is wired up.")
        netlist = _runnable(netlist)
        self.progress = progress or Progress()
        self.progress.prepare(netlist.settings.engine)
        self.engine = engine_class(netlist.settings.engine)(netlist, replication, self.progress)
        if samples:
            self.engine.watch()
        self.settings = netlist.settings
        self.end = math.inf if self.settings.until_empty else self.settings.until
        self._horizon = self.settings.until  # The samples divide this. It doubles while the line is not yet empty.
        self._moved, self._idle_doublings = -1.0, 0
        self._pace = Pace(self.engine)
        self._checkpoints, self._course = checkpoints(netlist, stretches), list[Reading]()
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
        return self.end if self._long_run else self.engine.time

    @property
    def fraction(self) -> float:
        """The share that is done, which for a run until the line is empty is a guess."""
        return 1.0 if self.finished else min(self.time / self.settings.until, 0.99 if self.end == math.inf else 1.0)

    def advance(self, to: float) -> None:
        """Run on to ``to``, or to the end if that comes first. Raises ``Cancelled`` if stopped."""
        while not self.advance_briefly(to):
            self.progress.report(self.fraction)

    def advance_briefly(self, to: float) -> bool:
        """Do one short slice of the way to ``to``, and say whether it got there."""
        if self.settings.steady and not self.finished:
            self._long_run, self.finished = self.engine.long_run(), True
        if self.finished:
            return True
        to = max(self.time, min(to, self.end))
        stop = min(to, self._next_stop())
        self._pace.advance(stop)
        if self.engine.emptied:
            self.finished = True
            self.mark()
            return True
        if self.engine.time >= stop:
            self._arrive()
        return self.finished or self.engine.time >= to

    def step(self) -> None:
        """Take one event, or one small step where the engine has no events."""
        if not self.finished and not self.settings.steady:
            limit = self._horizon if self._warm else self.settings.warmup
            self.engine.step(limit)
            while self._samples and self._sample_time() < self.time:
                self._next_sample += 1
            if self.time < limit and not self.engine.emptied:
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
            steps = {np.ceil(old.time / self._horizon * self._samples - 1e-9): old for old in self._readings}
            self._readings = list(steps.values())
        self._readings.append(self.engine.read())

    def change(self, netlist: Netlist, label: str) -> None:
        """Take new values from this instant, and mark it in the trace. The shape must be the same."""
        if netlist.settings.engine == AUTO:
            netlist = with_settings(netlist, engine=self.settings.engine)
        if netlist.settings.until_empty:
            netlist = with_settings(netlist, until=self.settings.until)
        if netlist.shape != self.engine.netlist.shape:
            raise InputError("this change needs a new run.")
        if problem := work.obstacle(netlist):
            raise Refusal(problem)
        self._checkpoints = []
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
            self.finished,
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
        notes = (
            *map(Note.of_problem, netlist.warnings),
            *assumed,
            *self.engine.notes,
            *self.engine.findings(),
            *self._endings(),
        )
        system = system_figures(netlist, self._start, end) | self.engine.summary()
        histograms = self.engine.histograms()
        for (scope, name), histogram in histograms.items():
            owners = {"system": {"": system}, "products": products, "blocks": blocks}[scope]
            owners.get(name, {}).update(histogram.percentiles((scope, name)))
        course = self._checkpoints and len(self._course) == len(self._checkpoints)
        result = Result(
            netlist,
            self.time,
            notes,
            blocks,
            system,
            detail=self.engine.detail(),
            products=products,
            histograms=histograms,
            random=netlist.derived(is_random),
            operations=work.spent(netlist, end),
            course=course_of(netlist, self._course) if course else None,
        )
        return with_measures(replace(result, trace=self.trace()) if self._readings else result)

    def _endings(self) -> list[Note]:
        """Tell of a run until the line is empty that ended otherwise than was meant."""
        if self._idle_doublings >= _IDLE_DOUBLINGS:
            since = moment(self.time / 2**_IDLE_DOUBLINGS, self.engine.netlist.time_unit)
            text = f"The line never empties: no part enters or leaves after about {since}, so the run was stopped."
            return [Note(Kind.INCOMPLETE, f"{text} Its means include that idle time.")]
        if self.engine.emptied and not self._warm:
            return [Note(Kind.WARNING, "The line was empty before the warm-up ended, so the figures start at 0.")]
        return []

    def _sample_time(self) -> float:
        return self._horizon * (self._next_sample / self._samples)

    def _next_checkpoint(self) -> float:
        return self._checkpoints[len(self._course)] if len(self._course) < len(self._checkpoints) else math.inf

    def _next_stop(self) -> float:
        if self.time > self._next_checkpoint():  # A step has passed it.
            self._checkpoints = []
        stop = min(self._horizon, math.inf if self._warm else self.settings.warmup, self._next_checkpoint())
        return min(stop, self._sample_time()) if self._samples else stop

    def _arrive(self) -> None:
        if not self._warm and self.time >= self.settings.warmup:
            self._warm, self._start = True, self.engine.read()
            self.engine.end_warmup()
        if self.time >= self._next_checkpoint():
            self._course.append(self.engine.read())
        if self._samples and self.time >= self._sample_time():
            self._next_sample += 1
            self.mark()
        if self.end > self.time >= self._horizon:
            self._double_horizon()
        self.finished = self.time >= self.end or self._idle_doublings >= _IDLE_DOUBLINGS

    def _double_horizon(self) -> None:
        self._horizon, self._next_sample = 2 * self._horizon, self._samples // 2 + 1
        netlist, now = self.engine.netlist, self.engine.read()
        where = netlist.derived(layout)
        ends = [netlist.mover_index[source.name] for source in netlist.sources] + where.demands
        moved = now.stores[where.good + where.scrap, m.LEVEL].sum() + now.stores[:, m.GAVE_UP].sum()
        moved += now.movers[ends, m.TOTAL].sum() + now.movers[:, m.SCRAPPED].sum()
        idle = moved == self._moved and self.time > work.guess_end(netlist)
        self._moved, self._idle_doublings = moved, self._idle_doublings + 1 if idle else 0


def _runnable(netlist: Netlist) -> Netlist:
    """Return the netlist with an engine and a finite ``until``, or raise ``Refusal``."""
    if netlist.settings.engine == AUTO:
        netlist = with_settings(netlist, engine=traits_of(netlist).name)
    if problem := netlist.derived(work.obstacle):
        raise Refusal(problem)
    return netlist if netlist.settings.until < math.inf else with_settings(netlist, until=work.guess_end(netlist))
