"""One run that can be watched and steered. It lives on a worker thread, and knows nothing of Qt."""

import queue
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from gui.running.choosing import chosen
from palette.settings import AUTO, ENGINES
from solver.diagram.problems import InputError
from solver.engine.interface import Refusal
from solver.engine.progress import Cancelled, Progress
from solver.netlist.primitives import Netlist
from solver.run.driver import Run
from solver.run.engines import with_settings
from solver.run.result import Result
from solver.run.trace import Trace
from solver.run.warm import Warmer
from solver.run.work import obstacle

if TYPE_CHECKING:
    from solver.study.choice import Choice

FRAME_SECONDS = 1 / 30
_UNPACED_FRAME_SECONDS = 0.2  # A quick run is then drawn once, whole, and a long one loses little to drawing.


@dataclass(frozen=True)
class Frame:
    trace: Trace
    detail: object
    fraction: float


@dataclass(frozen=True)
class Refused:
    """An engine's refusal, and the engines that have none."""

    error: Refusal
    engine: str
    able: tuple[str, ...]


class LiveRun:
    """``work`` runs on the worker. The window calls the other methods, and reads ``frame`` when it has time.

    ``duration`` is the seconds that the whole run should take on the clock, or None for top speed. Before
    ``work`` begins, a ``choice`` that is known may be given, or an engine to be ``kept`` in place of choosing one.
    """

    def __init__(self, netlist: Netlist, warmer: Warmer, duration: float | None, samples: int, paused: bool) -> None:
        self.duration, self.samples = duration, samples
        self.frame: Frame | None = None
        self.busy_seconds = 0.0
        self.interrupted = False
        self.choice: Choice | None = None
        self.kept: str | None = None
        self.compiled = netlist  # What the choice is made for.
        self._warmer, self._paused = warmer, paused
        self._orders: queue.SimpleQueue[Callable[[Run], None]] = queue.SimpleQueue()
        self._report: Callable[[float | None, str], None] = lambda fraction, text: None
        self._progress = Progress(lambda fraction, text: self._report(fraction, text))

    def pause(self, paused: bool) -> None:
        self._paused = paused
        self._orders.put(Run.mark)

    def step(self) -> None:
        self._paused = True
        self._orders.put(Run.step)

    def change(self, netlist: Netlist, label: str) -> None:
        self._orders.put(partial(self._change, netlist, label))

    def stop(self) -> None:
        """Make ``work`` return what there is so far."""
        self._progress.cancel()
        self._orders.put(lambda run: None)

    def work(self, progress: Progress) -> Result | Refused | None:
        """Return the result, or None if the run was stopped before it had one."""
        self._report = progress.report
        run = None
        try:
            self.choice = self.choice or self._choose()
            netlist = self.choice.netlist
            self._warmer.load(netlist.settings.engine, self._progress)
            run = Run(netlist, samples=self.samples, progress=self._progress)
            self._follow(run, progress)
            return run.result()
        except Refusal as error:
            if self.kept:  # The slider has gone where this engine cannot follow.
                self.kept = self.choice = None
                return self.work(progress)
            refusing = self.choice.netlist if self.choice else self.compiled
            return Refused(error, refusing.settings.engine, _able_engines(refusing))
        except Cancelled:
            progress.check()
            if run is None or not run.time:
                return None
        try:
            run.mark()
            return run.result()
        except Cancelled:
            return None

    def _change(self, netlist: Netlist, label: str, run: Run) -> None:
        """An engine may find that it cannot carry on. Under auto, a fresh run would choose another."""
        try:
            run.change(netlist, label)
        except InputError as error:
            if isinstance(error, Refusal) and self.compiled.settings.engine != AUTO:
                raise
            self.interrupted = True
            raise Cancelled from None

    def _choose(self) -> "Choice":
        netlist = with_settings(self.compiled, engine=self.kept) if self.kept else self.compiled
        return chosen(netlist, self._warmer, self._progress)

    def _follow(self, run: Run, progress: Progress) -> None:
        until = run.settings.until
        last = time.monotonic() - FRAME_SECONDS
        while True:
            progress.check()
            self._progress.check()
            start, worked, duration = time.monotonic(), time.thread_time(), self.duration
            if not self._paused and duration is None:
                self._advance(run, run.end, start + _UNPACED_FRAME_SECONDS)
            elif not self._paused and duration is not None:
                # Time lost to a pause or to a slow model is not made up with a jump.
                self._advance(run, run.time + until * min(start - last, 0.25) / duration, start + 2 * FRAME_SECONDS)
            last = start
            self.busy_seconds += time.thread_time() - worked  # A busy computer does not make a run a long one.
            if run.finished:
                return
            if not self._paused:
                run.mark()
                self._publish(run)
            rest = FRAME_SECONDS - (time.monotonic() - start) if duration or self._paused else 0.0
            self._obey(run, rest)

    def _advance(self, run: Run, to: float, deadline: float) -> None:
        while not run.advance_briefly(to) and time.monotonic() < deadline and self._orders.empty():
            self._progress.check()

    def _obey(self, run: Run, wait: float) -> None:
        """Carry out the orders that have come, or that come within ``wait`` seconds."""
        try:
            order = self._orders.get(timeout=max(wait, 0.0))
        except queue.Empty:
            return
        order(run)
        while not self._orders.empty():
            self._orders.get()(run)
        self._publish(run)

    def _publish(self, run: Run) -> None:
        self.frame = Frame(run.trace(), run.engine.detail(), run.fraction)


def _able_engines(netlist: Netlist) -> tuple[str, ...]:
    others = (engine for engine in ENGINES if engine != netlist.settings.engine)
    return tuple(engine for engine in others if obstacle(with_settings(netlist, engine=engine)) is None)
