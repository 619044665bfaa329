"""The notes that qualify the headline, each with a button for what it suggests."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.common.widgets import Label, menu_text
from palette.values.typed_input import as_stored
from solver.engine.notes import Kind, Note
from solver.export.wording import CAUTIONS, note_text
from solver.run.result import Result

_MOST = 4  # The rest are listed with the other notes.


def cautions(result: Result) -> list[Note]:
    found = [note for note in result.notes if note.kind in CAUTIONS]
    return sorted(found, key=lambda note: CAUTIONS.index(note.kind))[:_MOST]


class Caution(QFrame):
    """A tinted row, which the style sheet knows by this class's name."""


class Cautions(QWidget):
    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document, self._playback = document, playback
        self.texts: list[str] = []
        self.buttons: dict[str, QPushButton] = {}
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(3)

    def show_result(self, result: Result | None) -> None:
        for row in self.findChildren(Caution):
            row.hide()
            row.deleteLater()
        self.texts, self.buttons = [], {}
        for note in cautions(result) if result else ():
            assert result is not None
            self._add(note_text(note), self._offer(note, result))
        self.setVisible(bool(self.texts))

    def _add(self, text: str, offer: tuple[str, Callable[[], None]] | None) -> None:
        self.texts.append(text)
        self._column.addWidget(frame := Caution())
        row = QHBoxLayout(frame)
        row.setContentsMargins(8, 4, 4, 4)
        row.addWidget(words := Label(text), 1)
        words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        if offer:
            row.addWidget(button := QPushButton(menu_text(offer[0])))
            button.clicked.connect(offer[1])
            self.buttons[offer[0]] = button

    def _offer(self, note: Note, result: Result) -> tuple[str, Callable[[], None]] | None:
        if note.kind is Kind.DISAGREEMENT and result.check:
            return f"Switch to {result.check.engine}", partial(
                self._run, "Change the engine", engine=result.check.engine
            )
        times = {key: as_stored(float(time)) for key, time in (("warmup", note.warmup), ("until", note.until)) if time}
        if times:
            return "Apply and run", partial(self._run, "Change the run settings", **times)
        return ("Show the block", partial(self._document.reveal, note.blocks[0])) if note.blocks else None

    def _run(self, text: str, **settings: object) -> None:
        self._document.edit(text, self._document.diagram.with_run(**settings))
        self._playback.run_requested.emit()
