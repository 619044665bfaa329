"""What follows the run that was watched: the other replications and the bottleneck, and then the check."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.tasks import Task, loading
from gui.running.choosing import chosen
from solver.diagram.problems import InputError
from solver.engine.notes import Kind, Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.driver import SAMPLES, solve
from solver.run.engines import traits_of, with_settings
from solver.run.result import Result
from solver.run.timing import last_change, runs_out
from solver.run.warm import Warmer

if TYPE_CHECKING:
    from solver.study.choice import Choice

_REPLICATING, _CHECKING, _UNCHECKED = "Completing the answer…", "Checking the answer…", "It is checked when you let go."
_CHANGED = Note(
    Kind.REMARK,
    "Values were changed during this run, so the figures are those of this one run, before and after. "
    "The bottleneck and the check are those of the final values.",
)


@dataclass(frozen=True)
class FirstRun:
    """Its engine may have been ``kept`` from the run before, and it may be only ``sketched``, with few samples."""

    result: Result
    choice: "Choice"
    compiled: Netlist
    kept: bool
    sketched: bool


@dataclass(frozen=True)
class _Answer:
    """``whole`` is what the check is about. It is not what is ``shown`` if values were changed during the run."""

    first: FirstRun
    whole: Result
    shown: Result
    checked: bool = False
    long_run: Result | None = None


class Completion(QObject):
    """While a slider is held, the engine is not chosen afresh and nothing is checked. Both follow its release."""

    busy_changed = Signal(bool)
    answered = Signal(object)  # The whole ``Result``.

    def __init__(self, document: Document, playback: Playback, warmer: Warmer, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback, self._warmer = document, playback, warmer
        self._first: FirstRun | None = None
        self._held: _Answer | None = None
        self.task = Task(self)
        self.task.succeeded.connect(self._go_on)
        self._delay = QTimer(self, singleShot=True)
        self._delay.timeout.connect(self._replicate)
        playback.slider_released.connect(self._resume)

    def start(self, first: FirstRun, delay_ms: int) -> None:
        self._first = first
        self._show(first.result, _REPLICATING)
        self._delay.start(delay_ms)
        self.busy_changed.emit(True)

    def cancel(self) -> None:
        self._delay.stop()
        self.task.cancel()
        self._first = self._held = None

    def _replicate(self) -> None:
        if self._first is not None:
            self.task.start(partial(_replicated, self._first, not self._playback.sliding, self._warmer))

    def _go_on(self, answer: _Answer) -> None:
        self._first, self._held = answer.first, None
        if not answer.first.kept and _CHANGED not in answer.shown.notes:
            self._document.resolve(answer.first.compiled, answer.first.choice)
        if answer.checked:
            self._show(answer.shown, "", answer.long_run)
            self.busy_changed.emit(False)
            self.answered.emit(answer.shown)
        elif self._playback.sliding:
            self._held = answer
            self._show(answer.shown, _UNCHECKED)
            self.busy_changed.emit(False)
        else:
            self._show(answer.shown, _CHECKING)
            self.busy_changed.emit(True)
            if answer.first.kept:
                self._replicate()
            else:
                self.task.start(partial(_checked, answer, self._warmer))

    def _resume(self) -> None:
        if self._held is not None and self._document.is_current(self._held.shown.netlist):
            self._go_on(self._held)

    def _show(self, result: Result, pending: str, long_run: Result | None = None) -> None:
        self._playback.show(result.trace, result, result.detail, pending=pending, long_run=long_run)


def _replicated(first: FirstRun, may_choose: bool, warmer: Warmer, progress: Progress) -> _Answer:
    """Return the whole answer but for the check, with the trace and the detail of the run that was watched."""
    from solver.study.answer import answer

    progress, watched = loading(warmer, progress), first.result
    if first.kept and may_choose:
        first = replace(first, choice=chosen(first.compiled, warmer, progress), kept=False)
    if first.sketched or first.choice.netlist.settings.engine != watched.engine:
        whole = answer(first.choice, samples=SAMPLES, check=False, progress=progress)
        return _Answer(first, whole, whole)
    if watched.trace is None or not watched.trace.changes:
        whole = answer(first.choice, first=watched, check=False, progress=progress)
        return _Answer(first, whole, replace(whole, trace=watched.trace, detail=watched.detail))
    # A run that was changed on the way is no replication of any one diagram.
    first = replace(first, choice=replace(first.choice, check=None))
    final = answer(
        with_settings(watched.netlist, replications=1, auto_replications=False), check=False, progress=progress
    )
    shown = replace(watched, bottleneck=final.bottleneck, evidence=final.evidence, verdicts=final.verdicts)
    return _Answer(first, final, shown.with_note(_CHANGED))


def _checked(answer: _Answer, warmer: Warmer, progress: Progress) -> _Answer:
    from solver.study.check import with_check

    checked, shown = with_check(answer.whole, loading(warmer, progress), answer.first.choice.check), answer.shown
    notes = checked.notes
    if _CHANGED in shown.notes:
        notes = (*(note for note in notes if note not in answer.whole.notes), *shown.notes)
    shown = replace(shown, check=checked.check, notes=notes)
    return replace(answer, shown=shown, checked=True, long_run=_long_run(checked.netlist, progress))


def _long_run(netlist: Netlist, progress: Progress) -> Result | None:
    """Solve for the textbook's answer too, so that a mean from an empty start does not look like a mistake."""
    from solver.study.check import exact_engine

    settings = netlist.settings
    if settings.steady or settings.until_empty or not traits_of(netlist).probabilities or runs_out(netlist):
        return None
    if last_change(netlist):  # Its long run would be that of the table's last row, held for ever.
        return None
    steady = with_settings(netlist, steady=True)
    with suppress(InputError):
        return solve(steady, progress=progress) if exact_engine(steady, progress) else None
    return None
