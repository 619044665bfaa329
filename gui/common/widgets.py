"""Small pieces that many panels use. All of them show the user's text as text, never as markup."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon, QResizeEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLabel,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from gui.common.tasks import Task
from solver.engine.progress import TimeLeft


def tooltip(text: str) -> str:
    """Return ``text`` as a tooltip that wraps, and that Qt cannot take for markup."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def menu_text(text: str) -> str:
    """Return ``text`` for a menu, tab or button, where a single ampersand would mark a shortcut."""
    return text.replace("&", "&&")


def tool_button(text: str, picture: QIcon, tip: str) -> QToolButton:
    """Return a flat button. With no text, its tip is also its name for a screen reader."""
    button = QToolButton()
    button.setText(menu_text(text))
    button.setIcon(picture)
    button.setToolTip(tooltip(tip))
    button.setAccessibleName(text or tip)
    if text:
        button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return button


class Label(QLabel):
    """Plain text that wraps. ``tone`` is "", "faint", "heading", "figure", "title", "warning" or "error"."""

    def __init__(self, text: str = "", tone: str = "", parent: QWidget | None = None) -> None:
        super().__init__(text, parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setProperty("tone", tone)

    def set_tone(self, tone: str) -> None:
        self.setProperty("tone", tone)
        self.style().polish(self)


class OneLine(Label):
    """A sentence that takes whatever room is left, and is cut short to fit. Its tooltip has the whole."""

    def __init__(self, tone: str = "", parent: QWidget | None = None) -> None:
        super().__init__("", tone, parent)
        self.whole = ""
        self.setWordWrap(False)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def say(self, text: str) -> None:
        self.whole = text
        self.setToolTip(tooltip(text))
        self.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, self.width()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.say(self.whole)


class TaskStrip(QWidget):
    """A task's progress, with a Cancel button. It shows only while the task is busy."""

    def __init__(self, task: Task, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.label = Label(tone="faint")
        self.label.setWordWrap(False)
        self.label.setMinimumWidth(1)
        self._time_left = TimeLeft()
        self.bar = QProgressBar()
        self.bar.setTextVisible(False)
        self.bar.setMinimumWidth(60)
        self.cancel_button = QPushButton("Cancel")
        self.cancel_button.clicked.connect(task.cancel)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.label)
        row.addWidget(self.bar, 1)
        row.addWidget(self.cancel_button)
        task.busy_changed.connect(self._follow)
        task.progressed.connect(self._show_progress)
        self.hide()

    def _follow(self, busy: bool) -> None:
        self._time_left = TimeLeft()
        self._show_progress(None, "Working…")
        self.setVisible(busy)

    def _show_progress(self, fraction: float | None, text: str) -> None:
        self.bar.setRange(0, 0 if fraction is None else 1000)
        self.bar.setValue(round(1000 * (fraction or 0)))
        self.label.setText(", ".join(filter(None, [text, self._time_left.text(fraction)])))
