"""Work off the GUI thread, with progress and cancel."""

import threading
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, Signal

from solver.engine.progress import Cancelled, Progress
from solver.run.warm import Warmer

_THREAD_NAME = "wipscope task"


class Task(QObject):
    """Runs one job at a time. A new job cancels the last, whose signals are then never sent.

    A job must not touch Qt objects. All signals arrive on the GUI thread.
    """

    progressed = Signal(object, str)  # The share done, or None, and what is going on.
    succeeded = Signal(object)
    failed = Signal(object)  # The exception: an ``InputError`` is the input's fault, and any other is ours.
    busy_changed = Signal(bool)
    _relay = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._progress: Progress | None = None
        self._thread: threading.Thread | None = None
        self._relay.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._progress is not None

    def start(self, job: Callable[[Progress], object]) -> None:
        self.cancel()
        last_report = 0.0

        def send(action: Callable[[], None]) -> None:
            try:
                self._relay.emit(progress, action)
            except RuntimeError:  # The window has closed.
                progress.cancel()

        def report(fraction: float | None, text: str) -> None:
            nonlocal last_report
            if time.monotonic() - last_report > 0.05:
                last_report = time.monotonic()
                send(lambda: self.progressed.emit(fraction, text))

        def work() -> None:
            try:
                outcome, failed = job(progress), False
            except Cancelled:
                return
            except Exception as error:
                outcome, failed = error, True
            send(lambda: self._finish(outcome, failed))

        progress = self._progress = Progress(report)
        self.busy_changed.emit(True)
        self._thread = threading.Thread(target=work, name=_THREAD_NAME, daemon=True)
        self._thread.start()

    def linger(self, seconds: float) -> None:
        """Give the job a moment to end, so that the next paint can already show its outcome."""
        if self._thread is not None:
            self._thread.join(seconds)

    def cancel(self) -> None:
        if self._progress is not None:
            self._progress.cancel()
            self._progress = None
            self.busy_changed.emit(False)

    def _deliver(self, progress: Progress, action: Callable[[], None]) -> None:
        if progress is self._progress:
            action()

    def _finish(self, outcome: object, failed: bool) -> None:
        self._progress = None
        self.busy_changed.emit(False)
        (self.failed if failed else self.succeeded).emit(outcome)


def loading(warmer: Warmer, progress: Progress) -> Progress:
    """Return a progress under which each engine is compiled by another process before it is first used."""
    progress.prepare = lambda engine: warmer.load(engine, progress)
    return progress


def wait_for_tasks(seconds: float) -> bool:
    """Give cancelled jobs time to end, and say whether they all did."""
    deadline = time.monotonic() + seconds
    threads = [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]
    for thread in threads:
        thread.join(max(0.0, deadline - time.monotonic()))
    return not any(thread.is_alive() for thread in threads)
