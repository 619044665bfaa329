"""Gets the engines ready in the background, and says so."""

from importlib import import_module

from PySide6.QtCore import QObject, QTimer, Signal

from gui.common.tasks import Task
from palette.settings import ENGINES
from solver.engine.progress import Progress
from solver.run.warm import Warmer


class WarmUp(QObject):
    """One for all windows. It does nothing of its own accord until ``start``; a run calls ``warmer`` itself."""

    status_changed = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.warmer = Warmer()
        self.status = ""
        self._wanted = next(iter(ENGINES))
        self._task = Task(self)  # Its failures go unheard: a run meets them again, and reports them.
        self._watch = QTimer(self, interval=250)
        self._watch.timeout.connect(self._look)

    def start(self) -> None:
        self._watch.start()
        self._task.start(self._prepare)

    def want(self, engine: str) -> None:
        """Put an engine at the head of the queue."""
        if engine != self._wanted:
            self._wanted = engine
            if self._watch.isActive():
                self._task.start(self._prepare)

    def close(self) -> None:
        self._watch.stop()
        self._task.cancel()
        self.warmer.close()

    def _prepare(self, progress: Progress) -> None:
        self.warmer.load(self._wanted, progress)
        import_module("solver.study.answer")
        for engine in (*self.warmer.compiling, *ENGINES):
            self.warmer.compile(engine, progress)

    def _look(self) -> None:
        names = " and ".join(self.warmer.compiling)
        status = f"Compiling {names}, this first time only…" if names else ""
        if status != self.status:
            self.status = status
            self.status_changed.emit(status)
