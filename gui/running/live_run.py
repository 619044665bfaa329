"""One run that can be watched and steered. It lives on a worker thread, and knows nothing of Qt."""

import queue
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from palette.settings import ENGINES
from solver.engine.interface import Refusal
from solver.engine.notes import Kind, Note
from solver.engine.progress import Cancelled, Progress
from solver.netlist.primitives import Netlist
from solver.run.driver import SAMPLES, Run
from solver.run.engines import refusal
from solver.run.result import Result
from solver.run.trace import Trace
from solver.run.warm import Warmer

FRAME_SECONDS = 1 / 30
_UNPACED_FRAME_SECONDS = 0.2  # A quick run is then drawn once, whole, and a long one loses little to drawing.


@dataclass(frozen=True)
class Frame:
    trace: Trace
    detail: object
    time: float


@dataclass(frozen=True)
class Refused:
    """An engine's refusal, and the engines that have none."""

    error: Refusal
    able: tuple[str, ...]


class LiveRun:
    """``work`` runs on the worker. The window calls the other methods, and reads ``frame`` when it has time.

    ``duration`` is the seconds that the whole run should take on the clock, or None for top speed.
    """

    def __init__(self, netlist: Netlist, warmer: Warmer, duration: float | None, samples: int, paused: bool) -> None:
        self.duration, self.samples = duration, samples
        self.frame: Frame | None = None
        self.busy_seconds = 0.0
        self._netlist, self._warmer, self._paused = netlist, warmer, paused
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
        self._netlist = netlist
        self._orders.put(lambda run: run.change(netlist, label))

    def stop(self) -> None:
        """Make ``work`` return what there is so far."""
        self._progress.cancel()
        self._orders.put(lambda run: None)

    def work(self, progress: Progress) -> Result | Refused | None:
        """Return the result, or None if the run was stopped before it had one."""
        self._report = progress.report
        run = None
        try:
            self._warmer.load(self._netlist.settings.engine, self._progress)
            run = Run(self._netlist, samples=self.samples, progress=self._progress)
            self._follow(run, progress)
            return run.result()
        except Refusal as error:
            return Refused(error, _able_engines(self._netlist))
        except Cancelled:
            progress.check()
            if run is None or not run.time:
                return None
        try:
            run.mark()
            return run.result()
        except Cancelled:
            return None

    def _follow(self, run: Run, progress: Progress) -> None:
        until = run.settings.until
        last = time.monotonic() - FRAME_SECONDS
        while True:
            progress.check()
            self._progress.check()
            start, duration = time.monotonic(), self.duration
            if not self._paused and duration is None:
                self._advance(run, until, start + _UNPACED_FRAME_SECONDS)
            elif not self._paused and duration is not None:
                # Time lost to a pause or to a slow model is not made up with a jump.
                self._advance(run, run.time + until * min(start - last, 0.25) / duration, start + 2 * FRAME_SECONDS)
            last = start
            self.busy_seconds += time.monotonic() - start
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
        self.frame = Frame(run.trace(), run.engine.detail(), run.time)


def _able_engines(netlist: Netlist) -> tuple[str, ...]:
    def can(engine: str) -> bool:
        return refusal(replace(netlist, settings=replace(netlist.settings, engine=engine))) is None

    return tuple(engine for engine in ENGINES if engine != netlist.settings.engine and can(engine))


def completed(first: Result, sketched: bool, progress: Progress) -> Result:
    """Return the whole answer, with the trace and the detail of the run that was watched.

    A run that was only ``sketched``, with few samples, is made again with all of them.
    """
    from solver.study.answer import answer

    netlist = first.netlist
    if sketched:
        return answer(netlist, samples=SAMPLES, progress=progress)
    if first.trace is None or not first.trace.changes:
        return replace(answer(netlist, progress=progress, first=first), trace=first.trace, detail=first.detail)
    # A run that was changed on the way is no replication of any one diagram.
    final = answer(replace(netlist, settings=replace(netlist.settings, replications=1)), progress=progress)
    note = Note(
        Kind.REMARK,
        "Values were changed during this run, so the figures are those of this one run, before and after. "
        "The bottleneck is that of the final values.",
    )
    return replace(first.with_note(note), bottleneck=final.bottleneck, evidence=final.evidence)
