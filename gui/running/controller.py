"""Run, Pause, Step and Stop, and how a run follows the edits. The only writer of the ``Playback``."""

import time
from dataclasses import replace
from enum import Enum, auto

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from gui.common.document import Document
from gui.common.playback import Playback, is_run_of
from gui.common.tasks import Task
from gui.running.change_label import change_label
from gui.running.choosing import Chooser
from gui.running.completion import Completion, FirstRun
from gui.running.live_run import FRAME_SECONDS, Frame, LiveRun, Refused
from palette.settings import AUTO
from solver.engine.notes import Kind, Note
from solver.netlist.primitives import Netlist
from solver.run.driver import SAMPLES
from solver.run.result import Result
from solver.run.warm import Warmer

SPEEDS = {"⅛×": 96.0, "¼×": 48.0, "½×": 24.0, "1×": 12.0, "2×": 6.0, "4×": 3.0, "Top": None}
"""The seconds that a whole run takes at each speed. The top speed is unpaced."""
USUAL_SPEED = "1×"

_PATIENCE_SECONDS = 0.15  # A redraw this young may finish, or a slider in motion would never see one.
_QUICK_SECONDS = 0.5  # A run this quick is solved again after any change of a value.
_SKETCH_SAMPLES = SAMPLES // 6  # Enough while a slider moves: reading the meters is most of a quick run's cost.
_SETTLE_MS = 200  # The other samples and the bottleneck wait until the slider rests.


class State(Enum):
    IDLE = auto()
    RUNNING = auto()
    PAUSED = auto()
    REDRAWING = auto()  # Solving at top speed, because a value changed at rest.
    COMPLETING = auto()  # Adding the replications, the bottleneck and the check.


class RunController(QObject):
    state_changed = Signal()
    progressed = Signal(object, str)  # The share done, or None, and what is going on.
    started = Signal()  # The user started a run.
    blocked = Signal(bool)  # The diagram has errors, so no run started or changed. True if the user pressed Run.
    answered = Signal(object)  # A ``Result`` is whole, and has been checked.
    interrupted = Signal()  # An edit ended the run.
    refused = Signal(object)  # A ``Refused``.
    failed = Signal(object)  # An exception.

    def __init__(self, document: Document, playback: Playback, warmer: Warmer, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.state = State.IDLE
        self._document, self._playback, self._warmer = document, playback, warmer
        playback.warmer = warmer
        self._duration = SPEEDS[USUAL_SPEED]
        self._live: LiveRun | None = None
        self._frame: Frame | None = None
        self._diagram = document.diagram  # What the run on show was last given.
        self._netlist: Netlist | None = None
        self._began = 0.0
        self._quick = False
        self._redraw_wanted = False
        self._task, self._completion = Task(self), Completion(document, playback, warmer, self)
        self._chooser = Chooser(document, warmer, self)
        self._frames = QTimer(self, interval=round(FRAME_SECONDS * 1000), timerType=Qt.TimerType.PreciseTimer)
        self._edits = QTimer(self, singleShot=True)
        self._frames.timeout.connect(self._show_frame)
        self._edits.timeout.connect(self._follow_edits)
        self._task.succeeded.connect(self._end)
        self._completion.busy_changed.connect(self._follow_completion)
        self._completion.answered.connect(self.answered)
        for task in (self._task, self._completion.task):
            task.progressed.connect(self.progressed)
            task.failed.connect(self._fail)
        document.changed.connect(self._note_edit)
        document.replaced.connect(self.clear)
        playback.run_requested.connect(self._request_redraw)

    @property
    def live(self) -> bool:
        return self.state in (State.RUNNING, State.PAUSED)

    def set_speed(self, name: str) -> None:
        self._duration = SPEEDS[name]
        if self._live and self.live:
            self._live.duration = self._duration

    def run_or_pause(self) -> None:
        if self._live and self.live:
            self._live.pause(self.state is State.RUNNING)
            self._enter(State.PAUSED if self.state is State.RUNNING else State.RUNNING)
            self._refresh()
        else:
            self._start(State.RUNNING, self._duration)

    def solve(self) -> None:
        """Run from the start at top speed, whatever the speed control says."""
        self._start(State.RUNNING, None)

    def step(self) -> None:
        if not self.live:
            self._start(State.PAUSED, self._duration)
        if self._live and self.live:
            self._live.step()
            self._enter(State.PAUSED)
            self._refresh()

    def stop(self) -> None:
        """Stop at once. The figures so far follow as soon as the worker hands them over."""
        self._redraw_wanted = False
        self._completion.cancel()
        if self._live:
            self._live.stop()
        self._enter(State.IDLE)
        self._refresh()

    def clear(self) -> None:
        """Drop the run, and all that it showed."""
        self._abandon()
        self._netlist, self._quick = None, False
        self._enter(State.IDLE)
        self._playback.show(None)

    def close(self) -> None:
        self.clear()
        self._chooser.allow(False)

    def _start(self, state: State, duration: float | None, keep_engine: bool = False) -> None:
        netlist = self._document.compilation.netlist
        if netlist is None:
            self._redraw_wanted = False
            self.blocked.emit(state is not State.REDRAWING)
            return
        self._abandon()
        self._diagram, self._netlist = self._document.diagram, netlist
        sketched = state is State.REDRAWING and self._quick
        self._began, self._quick = time.monotonic(), False
        samples = _SKETCH_SAMPLES if sketched else SAMPLES
        self._live = LiveRun(netlist, self._warmer, duration, samples, paused=state is State.PAUSED)
        self._live.choice = self._document.choice
        if keep_engine and self._live.choice is None and netlist.settings.engine == AUTO:
            self._live.kept = self._document.engine
        self._enter(state)
        if state is not State.REDRAWING:
            self._playback.sliding = False
            self._playback.show(None, running=state is State.RUNNING)
            self.started.emit()
        self._task.start(self._live.work)
        if sketched:  # Otherwise the canvas is painted twice: for the edit, and again for its run.
            self._task.linger(FRAME_SECONDS)

    def _abandon(self) -> None:
        self._task.cancel()
        self._completion.cancel()
        self._edits.stop()
        if self._live:
            self._live.stop()
        self._live, self._frame, self._redraw_wanted = None, None, False

    def _enter(self, state: State) -> None:
        self.state = state
        self._chooser.allow(state is State.IDLE)
        if state in (State.IDLE, State.COMPLETING):
            self._frames.stop()
        else:
            self._frames.start()
        self.state_changed.emit()

    def _show_frame(self) -> None:
        if self._live:
            self._announce_engine(self._live)
        if self._live and (frame := self._live.frame) and frame is not self._frame:
            self._frame = frame
            self._playback.show(frame.trace, detail=frame.detail, running=self.state is not State.PAUSED)
            self.progressed.emit(frame.fraction, "")

    def _announce_engine(self, live: LiveRun) -> None:
        if live.choice is not None and not live.kept:
            self._document.resolve(live.compiled, live.choice)

    def _refresh(self) -> None:
        playback = self._playback
        pending = playback.pending and "The answer was not completed, nor checked."
        playback.show(playback.trace, playback.result, playback.detail, self.state is State.RUNNING, pending)

    def _end(self, outcome: Result | Refused | None) -> None:
        live, self._live = self._live, None
        assert live is not None
        if live.interrupted:
            self._enter(State.IDLE)
            self.interrupted.emit()
        stopped = self.state is State.IDLE
        self._announce_engine(live)
        if not isinstance(outcome, Result):
            self._enter(State.IDLE)
            self._refresh()
            if outcome is not None:
                self.refused.emit(outcome)
        elif stopped and outcome.trace is not None and not outcome.trace.finished:
            text = f"The run was stopped at {outcome.time:.6g} {outcome.netlist.time_unit}. The figures end there."
            so_far = replace(outcome, notes=(Note(Kind.INCOMPLETE, text), *outcome.notes))
            self._playback.show(so_far.trace, so_far, so_far.detail)
        else:
            self._quick = live.busy_seconds < _QUICK_SECONDS
            if stopped:
                self._playback.show(outcome.trace, outcome, outcome.detail)
            else:
                assert live.choice is not None
                first = FirstRun(outcome, live.choice, live.compiled, bool(live.kept), live.samples < SAMPLES)
                self._completion.start(first, _SETTLE_MS if self.state is State.REDRAWING else 0)
                self._redraw_wanted |= not is_run_of(outcome.netlist, self._netlist)  # A change came just too late.
        if self._redraw_wanted:
            self._edits.start(0)

    def _follow_completion(self, busy: bool) -> None:
        self._enter(State.COMPLETING if busy else State.IDLE)

    def _fail(self, error: Exception) -> None:
        if self._live and (frame := self._live.frame):
            self._playback.show(frame.trace, detail=frame.detail)
        self._live = None
        self._completion.cancel()
        self._enter(State.IDLE)
        self._refresh()
        self.failed.emit(error)
        if self._redraw_wanted:
            self._edits.start(0)

    def _note_edit(self) -> None:
        if self.state is not State.IDLE or self._quick:
            self._edits.start(0)  # Later, so that an edit and its request for a run are taken as one.

    def _request_redraw(self) -> None:
        self._redraw_wanted = True
        self._follow_edits()

    def _follow_edits(self) -> None:
        netlist = self._document.compilation.netlist
        changed = netlist != self._netlist
        same_shape = netlist is not None and self._netlist is not None and netlist.shape == self._netlist.shape
        if self._live and self.live and netlist is not None and same_shape:
            self._redraw_wanted = False
            if changed:
                self._live.change(netlist, change_label(self._diagram, self._document.diagram))
                self._diagram, self._netlist = self._document.diagram, netlist
        elif self.live and netlist is None:  # A slip of the keyboard should not cost a long run.
            self._redraw_wanted = False
            self.blocked.emit(False)
        elif self._redraw_wanted or (changed and same_shape and (self._quick or self.state is State.REDRAWING)):
            self._redraw()
        elif changed and self.state is not State.IDLE:
            was_live = self.live
            self.stop()
            if was_live:
                self.interrupted.emit()

    def _redraw(self) -> None:
        wait = self._began + _PATIENCE_SECONDS - time.monotonic()
        if self.state is State.REDRAWING and wait > 0:
            self._redraw_wanted = True
            self._edits.start(round(wait * 1000) + 1)
        else:
            keep_engine = self._redraw_wanted and self._playback.trace is not None  # A slider asked.
            if self.live:
                self.stop()
            self._start(State.REDRAWING, None, keep_engine)
