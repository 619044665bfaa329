"""What a new window shows: ways to begin, recent files, and the examples."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget

from gui.common.icons import icon
from gui.common.widgets import Label, tool_button, tooltip
from gui.files.recent import recent_files
from gui.files.session import Session
from gui.shell.gallery import Gallery

_SIDE_WIDTH = 240


class StartPage(QWidget):
    def __init__(self, session: Session, ways_in: Sequence[QAction], parent: QWidget | None = None) -> None:
        """The first of ``ways_in`` gets the prominent button."""
        super().__init__(parent)
        self._session = session
        self.gallery = Gallery()
        self.gallery.chosen.connect(session.open_example)
        self.buttons = [QPushButton(action.iconText()) for action in ways_in]
        self.buttons[0].setProperty("primary", True)
        self._recent: list[QToolButton] = []
        self._recent_heading = Label("Recent", "heading")
        side = QWidget()
        side.setFixedWidth(_SIDE_WIDTH)
        self._column = QVBoxLayout(side)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.addWidget(Label("Wipscope", "title"))
        self._column.addWidget(Label("Draw a production line or a queue as a circuit, and watch it run.", "faint"))
        self._column.addSpacing(14)
        for button, action in zip(self.buttons, ways_in, strict=True):
            button.setMinimumHeight(32)
            button.setToolTip(tooltip(action.statusTip()))
            button.clicked.connect(action.trigger)
            self._column.addWidget(button)
        self._column.addSpacing(14)
        self._column.addWidget(self._recent_heading)
        self._column.addStretch()
        heading = Label("Or start from an example that asks your question.", "faint")
        heading.setContentsMargins(6, 6, 0, 0)
        examples = QVBoxLayout()
        examples.addWidget(heading)
        examples.addWidget(self.gallery)
        row = QHBoxLayout(self)
        row.setContentsMargins(28, 20, 8, 0)
        row.setSpacing(20)
        row.addWidget(side)
        row.addLayout(examples, 1)
        examples.setSpacing(4)

    def showEvent(self, event: QShowEvent) -> None:
        while self._recent:
            self._recent.pop().deleteLater()
        for path in recent_files():
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, _SIDE_WIDTH - 40)
            button = tool_button(name, icon("file-outline", "faint"), str(path))
            button.clicked.connect(partial(self._session.open, path))
            self._column.insertWidget(self._column.count() - 1, button)
            self._recent.append(button)
        self._recent_heading.setVisible(bool(self._recent))
