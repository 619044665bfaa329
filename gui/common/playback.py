"""The run on show: what the canvas, the scope and the panels all read. The run controller writes it."""

from dataclasses import replace

from PySide6.QtCore import QObject, Signal

from palette.settings import AUTO
from solver.netlist.primitives import Netlist
from solver.run.result import Result
from solver.run.trace import Trace
from solver.run.warm import Warmer


class Playback(QObject):
    updated = Signal()  # ``trace`` grew, or it, ``result`` or ``running`` is new.
    cursor_moved = Signal()
    probe_requested = Signal(object)  # A block's full name, or a ``WireRef``, should go on the scope.
    pin_requested = Signal()  # The run on show should stay on the plots beside the next.
    run_requested = Signal()  # The diagram should be solved again, at top speed.
    slider_released = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.trace: Trace | None = None
        self.result: Result | None = None  # Set when a run ends or stops.
        self.detail: object = None  # The engine's own, as of the last update.
        self.running = False  # Time is moving: a run is neither paused nor over.
        self.long_run: Result | None = None  # Beside a ``result`` over time, where that is exact and quick.
        self.pending = ""  # What is still to be done to ``result``, in a few words.
        self.sliding = False  # A slider is held, so the engine stays and the check waits.
        self.warmer: Warmer | None = None  # It readies the engines, for studies as for runs.
        self.cursor: float | None = None  # The time being replayed, or None for the latest.

    def show(
        self,
        trace: Trace | None,
        result: Result | None = None,
        detail: object = None,
        running: bool = False,
        pending: str = "",
        long_run: Result | None = None,
    ) -> None:
        if result is not self.result:
            self.long_run = long_run
        self.trace, self.result, self.detail, self.running, self.pending = trace, result, detail, running, pending
        if running or trace is None or (self.cursor or 0) > trace.end:
            self.cursor = None
        self.updated.emit()

    def hold_slider(self, held: bool) -> None:
        self.sliding = held
        if not held:
            self.slider_released.emit()

    def move_cursor(self, time: float | None) -> None:
        self.cursor = time
        self.cursor_moved.emit()

    @property
    def index(self) -> int | None:
        """The index in ``trace.readings`` of the moment to draw, or None if there is none."""
        if self.trace is None or not self.trace.readings:
            return None
        return len(self.trace.readings) - 1 if self.cursor is None else self.trace.index_at(self.cursor)


def is_run_of(ran: Netlist, compiled: Netlist | None) -> bool:
    """Compare two netlists, but for the settings that the compiled one leaves to the run."""
    if compiled is None:
        return False
    asked, settings = compiled.settings, ran.settings
    if asked.engine == AUTO:
        settings = replace(settings, engine=AUTO)
    if asked.auto_replications:
        settings = replace(settings, replications=asked.replications, auto_replications=True)
    if asked.until_empty:
        settings = replace(settings, until=asked.until)
    return settings == asked and replace(ran, settings=asked) == compiled
