"""The base of every panel that follows the diagram or the run."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget


class Panel(QWidget):
    """Does no work while it is hidden, and catches up when shown.

    A subclass gives ``redraw``, and connects the signals that it follows to ``refresh``.
    """

    def redraw(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible():
            self.redraw()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
