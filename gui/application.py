"""Starting and ending the application, and the windows in between."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication, QMessageBox

from gui.common.guards import ExceptionGuard, GarbageCollector, run_event_loop
from gui.common.icons import icon
from gui.common.messages import choose
from gui.common.style import apply_chosen_theme
from gui.common.tasks import wait_for_tasks
from gui.files.recovery import abandoned
from gui.running.warm_up import WarmUp
from gui.shell.window import MainWindow
from solver.diagram.model import Diagram

_SWITCH_SECONDS = 0.0005  # A frame takes Python's lock many times, and each time may wait this long for a worker.


class Windows(QObject):
    """All the open windows."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.open: list[MainWindow] = []
        self.warm_up = WarmUp(self)

    def new(self) -> MainWindow:
        window = MainWindow(self.warm_up)
        window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        window.window_requested.connect(self.new)
        window.diagram_window_requested.connect(self._open_diagram)
        window.quit_requested.connect(self.close_all)
        window.closed.connect(self._forget)
        if self.open and not window.isMaximized():
            window.move(self.open[-1].x() + 32, self.open[-1].y() + 32)
        self.open.append(window)
        window.show()
        return window

    def close_all(self) -> None:
        """Close the windows in turn, until the user keeps one."""
        while self.open and self.open[-1].close():
            pass

    def autosave(self) -> None:
        for window in self.open:
            window.session.autosave()

    def offer_recovery(self) -> None:
        role = QMessageBox.ButtonRole
        answers = {"Restore": role.AcceptRole, "Discard": role.DestructiveRole, "Ask next time": role.RejectRole}
        for copy, work, written in abandoned():
            question = (
                f"Wipscope was ended before the changes to {work.name} were saved. "
                f"A copy from {written:%d %B, %H:%M} has them."
            )
            answer = choose(self.open[0], question, answers)
            if answer == "Restore":
                window = next((window for window in self.open if not window.has_diagram), None) or self.new()
                answer = "Discard" if window.session.restore(work) else None
            if answer == "Discard":
                copy.discard()
            else:
                copy.release()

    def open_file(self, path: Path) -> None:
        (next((window for window in self.open if not window.has_diagram), None) or self.new()).session.open(path)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """macOS sends a double-clicked file as an event, and not as an argument."""
        if isinstance(event, QFileOpenEvent):
            self.open_file(Path(event.file()))
            return True
        return False

    def _open_diagram(self, diagram: Diagram) -> None:
        self.new().session.adopt(diagram, diagram.title or "Untitled", unsaved=True)

    def _forget(self, window: MainWindow) -> None:
        self.open.remove(window)


def prepare(application: QApplication) -> None:
    """Set the process up for a window with workers beside it, and dress it."""
    GarbageCollector(application).install()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C in the terminal ends it; the recovery copies remain.
    sys.setswitchinterval(_SWITCH_SECONDS)
    apply_chosen_theme()
    application.styleHints().colorSchemeChanged.connect(apply_chosen_theme)
    application.setWindowIcon(icon("chart-bell-curve-cumulative", "accent"))


def launch(file: str | None) -> int:
    """Open a window on a file, an example or the start page, and return the exit status once all are closed."""
    application = QApplication(sys.argv[:1])
    application.setApplicationName("Wipscope")
    prepare(application)
    windows = Windows(application)
    ExceptionGuard(windows.autosave, application).install()
    window = windows.new()
    if sys.platform == "darwin":
        application.installEventFilter(windows)
    if file is not None:
        QTimer.singleShot(0, window, lambda: window.session.open(Path(file)))
    window.started.connect(windows.warm_up.start)
    window.started.connect(windows.offer_recovery, Qt.ConnectionType.QueuedConnection)
    gc.freeze()
    try:
        return run_event_loop()
    finally:
        windows.warm_up.close()
        wait_for_tasks(2.0)
