"""What keeps the window alive: unexpected exceptions are shown, and garbage is collected on the right thread."""

import gc
import sys
import threading
import traceback
from collections.abc import Callable
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication, QMainWindow

from gui.common.messages import report_error

_COLLECT_MS = 500
_COLLECTIONS_PER_FULL = 20


class _EventLoop(Exception):
    """Not an error: see ``run_event_loop``."""


def run_event_loop() -> int:
    """Run Qt's loop inside an exception handler, where Python makes every new exception a whole object at once.

    Python 3.11 otherwise leaves one such as an ``IndexError`` half made until it is caught, and PySide 6.12
    crashes on that when it comes out of an event handler.
    """
    try:
        raise _EventLoop
    except _EventLoop:
        return QApplication.exec()


class ExceptionGuard(QObject):
    """Shows any exception that nothing caught, on any thread. ``rescue`` first makes the user's work safe.

    A fault in painting comes again with every frame, so each place in the code is reported only once.
    """

    _caught = Signal(object)

    def __init__(self, rescue: Callable[[], None], parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._rescue = rescue
        self._seen: set[object] = set()
        self._caught.connect(self._report, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self.catch
        threading.excepthook = lambda args: self.catch(args.exc_type, args.exc_value, args.exc_traceback)

    def catch(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        place = (kind, *((frame.f_code, line) for frame, line in traceback.walk_tb(trace)))
        if error is not None and place not in self._seen:
            self._seen.add(place)
            error.__suppress_context__ |= isinstance(error.__context__, _EventLoop)
            if sys.stderr:
                traceback.print_exception(error)
            self._caught.emit(error)

    def _report(self, error: BaseException) -> None:
        windows = (widget for widget in QApplication.topLevelWidgets() if isinstance(widget, QMainWindow))
        report_error(QApplication.activeWindow() or next(windows, None), error)
        self._rescue()


class GarbageCollector(QObject):
    """Python collects on whichever thread allocates, and a Qt object destroyed by a worker can crash the process."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._timer = QTimer(self, interval=_COLLECT_MS)
        self._timer.timeout.connect(self.collect)

    def install(self) -> None:
        gc.disable()
        self._timer.start()

    def collect(self) -> None:
        """Collect the generations that are due. A full collection takes several frames, so it is rare."""
        young, middle, old = gc.get_count()
        if young > gc.get_threshold()[0]:
            gc.collect(2 if old > _COLLECTIONS_PER_FULL else 1 if middle > gc.get_threshold()[1] else 0)
