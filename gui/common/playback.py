"""The run on show: what the canvas, the scope and the panels all read. The run controller writes it."""

from PySide6.QtCore import QObject, Signal

from solver.run.result import Result
from solver.run.trace import Trace


class Playback(QObject):
    updated = Signal()  # ``trace`` grew, or it, ``result`` or ``running`` is new.
    cursor_moved = Signal()
    probe_requested = Signal(object)  # A block's full name, or a ``WireRef``, should go on the scope.
    pin_requested = Signal()  # The run on show should stay on the plots beside the next.
    run_requested = Signal()  # The diagram should be solved again, at top speed.

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.trace: Trace | None = None
        self.result: Result | None = None  # Set when a run ends or stops.
        self.detail: object = None  # The engine's own, as of the last update.
        self.running = False  # Time is moving: a run is neither paused nor over.
        self.cursor: float | None = None  # The time being replayed, or None for the latest.

    def show(
        self, trace: Trace | None, result: Result | None = None, detail: object = None, running: bool = False
    ) -> None:
        self.trace, self.result, self.detail, self.running = trace, result, detail, running
        if running or trace is None or (self.cursor or 0) > trace.netlist.settings.until:
            self.cursor = None
        self.updated.emit()

    def move_cursor(self, time: float | None) -> None:
        self.cursor = time
        self.cursor_moved.emit()

    @property
    def index(self) -> int | None:
        """The index in ``trace.readings`` of the moment to draw, or None if there is none."""
        if self.trace is None or not self.trace.readings:
            return None
        return len(self.trace.readings) - 1 if self.cursor is None else self.trace.index_at(self.cursor)
