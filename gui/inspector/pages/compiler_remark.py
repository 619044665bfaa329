"""The line of a form that shows what the compiler finds."""

from collections.abc import Callable

from PySide6.QtCore import QTimer

from gui.common.document import Document
from gui.forms.entries import Verdict
from gui.forms.form import Remark
from solver.diagram.problems import Problem
from solver.export.wording import problem_text

SETTLE_MS = 200


class CompilerRemark(Remark):
    """What only the compiler can see, such as values that clash. It waits for a lull, as compiling takes time."""

    def __init__(self, document: Document, concerns: Callable[[Problem], bool]) -> None:
        super().__init__()
        self._document, self._concerns = document, concerns
        self._timer = QTimer(self, singleShot=True, interval=SETTLE_MS)
        self._timer.timeout.connect(self._look)

    def refresh(self) -> None:
        self._timer.start()

    def _look(self) -> None:
        if (form := self.parentWidget()) is None or not form.isVisible():
            return
        found = [problem for problem in self._document.compilation.problems if self._concerns(problem)][:3]
        lines = (problem_text(problem, self._document.diagram, with_block=False) for problem in found)
        self.say(Verdict("\n".join(lines), wrong=True))
        if found:
            self.set_tone("warning" if found[0].warning else "error")
