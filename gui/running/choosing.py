"""Which engine auto stands for, worked out in the background while the user draws."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer

from gui.common.document import Document
from gui.common.tasks import Task, loading
from palette.settings import AUTO
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.warm import Warmer

if TYPE_CHECKING:
    from solver.study.choice import Choice

_AFTER_EDIT_MS = 500


def chosen(netlist: Netlist, warmer: Warmer, progress: Progress) -> "Choice":
    """Resolve auto, and guess the end of a run until empty. It may try engines, so call it from a worker."""
    from solver.study.choice import choose

    return choose(netlist, loading(warmer, progress))


class Chooser(QObject):
    def __init__(self, document: Document, warmer: Warmer, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._warmer = document, warmer
        self._allowed = True
        self._asked: Netlist | None = None
        self._task = Task(self)  # Its failures go unheard: a run meets them again, and reports them.
        self._task.succeeded.connect(self._adopt)
        self._pause = QTimer(self, singleShot=True, interval=_AFTER_EDIT_MS)
        self._pause.timeout.connect(self._choose)
        document.changed.connect(self._wait)

    def allow(self, allowed: bool) -> None:
        """It rests while there is a run, which makes its own choice."""
        self._allowed = allowed
        self._wait()

    def _wait(self) -> None:
        self._task.cancel()
        self._pause.start()

    def _choose(self) -> None:
        document = self._document
        if not self._allowed or document.engine_setting != AUTO or document.choice is not None:
            return
        if (netlist := document.compilation.netlist) is not None and (netlist.movers or netlist.atomics):
            self._asked = netlist
            self._task.start(partial(chosen, netlist, self._warmer))

    def _adopt(self, choice: "Choice") -> None:
        if self._asked is not None:
            self._document.resolve(self._asked, choice)
