"""A message above the canvas. Unlike a dialog it interrupts nothing, so it may come in the middle of a drag."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QWidget

from gui.common.icons import icon
from gui.common.widgets import Label, menu_text, tool_button, tooltip

_MAX_LENGTH = 500


class Banner(QFrame):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.label = Label()
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons: dict[str, QPushButton] = {}
        close = tool_button("", icon("close"), "Dismiss")
        close.clicked.connect(self.hide)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(10, 4, 4, 4)
        self._row.addWidget(self.label, 1)
        self._row.addWidget(close)
        self.hide()

    def say(self, text: str, offers: Mapping[str, Callable[[], object]] | None = None) -> None:
        """Show a message, with a button for each offer."""
        for button in self.buttons.values():
            button.hide()
            button.deleteLater()
        self.buttons = {name: QPushButton(menu_text(name)) for name in offers or {}}
        for name, action in (offers or {}).items():
            self.buttons[name].clicked.connect(partial(self._accept, action))
            self._row.insertWidget(self._row.count() - 1, self.buttons[name])
        self.label.setText(text if len(text) <= _MAX_LENGTH else f"{text[:_MAX_LENGTH]}…")
        self.label.setToolTip(tooltip(text) if len(text) > _MAX_LENGTH else "")
        self.show()

    def _accept(self, action: Callable[[], object]) -> None:
        self.hide()
        action()
