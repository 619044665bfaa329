"""The widgets that take text, and the rule for when it enters the diagram."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import cast

from PySide6.QtCore import QEvent, QObject, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFontMetricsF, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QPlainTextEdit, QSizePolicy, QWidget

from gui.common.theme import themes
from gui.forms.entries import Entry, Verdict
from palette.values.errors import BadValue

_MARGINS = 20
_BOX_LINES = 3, 10
_HISTORY = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)


class Typing(QObject):
    """Holds what is typed into a widget until the user turns to anything else.

    Losing the focus is not enough to go by: Run and Save take none. So while there is typed text, any click
    elsewhere and any shortcut commit it first. A widget that was not typed into never writes.
    """

    judged = Signal(object)  # A Verdict.

    def __init__(self, widget: QWidget, entry: Entry, get: Callable[[], str], put: Callable[[str], None]) -> None:
        super().__init__(widget)
        self._widget, self._entry, self._get, self._put = widget, entry, get, put
        self.pending = False
        widget.installEventFilter(self)
        entry.place.document.replaced.connect(self.revert)

    def typed(self) -> None:
        self._hold(True)
        self.judged.emit(self._entry.verdict(self._get()))

    def refresh(self) -> None:
        if not self.pending and self._get() != (text := self._entry.text()):
            self._put(text)
        self.judged.emit(self._entry.verdict(self._get() if self.pending else None))

    def commit(self) -> None:
        if not self.pending:
            return
        self._hold(False)
        try:
            self._entry.write(self._get())
        except BadValue:  # It stays in the widget, with the reason.
            self.pending = True
        self.refresh()

    def revert(self) -> None:
        if self.pending:
            self._hold(False)
            self.refresh()

    def retire(self, write: bool = True) -> None:
        """The widget is going, perhaps in the middle of another edit: write its text once that is over."""
        if not self.pending:
            return
        self._hold(False)
        entry, text = self._entry, self._get()

        def write_now() -> None:
            with suppress(BadValue):
                entry.write(text)

        if write:
            timer = QTimer(entry.place.document, singleShot=True)
            timer.timeout.connect(write_now)
            timer.timeout.connect(timer.deleteLater)
            entry.place.document.replaced.connect(timer.stop)
            timer.start(0)

    def _hold(self, pending: bool) -> None:
        self.pending = pending
        application = cast(QApplication, QApplication.instance())
        (application.installEventFilter if pending else application.removeEventFilter)(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if watched is not self._widget:
            elsewhere = isinstance(watched, QWidget) and not self._widget.isAncestorOf(watched)
            if kind == QEvent.Type.Shortcut or (
                elsewhere and kind in (QEvent.Type.MouseButtonPress, QEvent.Type.Close)
            ):
                self.commit()
        elif kind == QEvent.Type.FocusOut:
            self.commit()
        elif isinstance(event, QKeyEvent):
            if self.pending and event.key() == Qt.Key.Key_Escape:
                if kind == QEvent.Type.KeyPress:
                    self.revert()
                event.accept()
                return True
            if kind == QEvent.Type.ShortcutOverride and not self.pending and any(map(event.matches, _HISTORY)):
                event.ignore()  # With nothing typed, Undo is the diagram's.
                return True
        return False


def commit_typing(within: QWidget) -> None:
    for typing in within.findChildren(Typing):
        typing.commit()


class Field(QLineEdit):
    """One line, with its unit at the right end and a red frame while it is wrong."""

    def __init__(self, entry: Entry, parent: QWidget | None = None, with_unit: bool = True) -> None:
        super().__init__(parent)
        self.entry, self.verdict = entry, Verdict()
        self._with_unit, self._unit = with_unit, ""
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setMinimumWidth(40)
        self.typing = Typing(self, entry, self.text, self._show)
        self.typing.judged.connect(self._judged)
        self.textEdited.connect(self.typing.typed)
        self.returnPressed.connect(self.typing.commit)

    def refresh(self) -> None:
        self.setAccessibleName(self.entry.label)
        self.setPlaceholderText(self.entry.placeholder())
        self.typing.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._place_unit()

    def _place_unit(self) -> None:
        """The unit alone stands in for a suffix that has no room, or that typing has outdated."""
        if not self._with_unit:
            return
        unit, width = self.entry.suffix(), self.fontMetrics().horizontalAdvance
        if self.typing.pending or width(self.text() + unit) + _MARGINS > self.width():
            unit = Entry.suffix(self.entry) if unit or self.typing.pending else ""
        if unit != self._unit:  # New margins lay the whole form out again.
            self._unit = unit
            self.setTextMargins(0, 0, width(unit) + 4 if unit else 0, 0)

    def _show(self, text: str) -> None:
        self.setText(text)
        self.setCursorPosition(0)

    def _judged(self, verdict: Verdict) -> None:
        self._place_unit()
        if verdict != self.verdict:
            self.verdict = verdict
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QColor(themes.current.faint))
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -6, 0), right, self._unit)
            if self.verdict.wrong:
                painter.setPen(QPen(QColor(themes.current.error), 2))
                painter.drawRoundedRect(self.rect().adjusted(1, 1, -1, -1), 3, 3)


class TextBox(QPlainTextEdit):
    """Several lines, in a box that grows to fit them. Tab leaves it."""

    def __init__(self, entry: Entry) -> None:
        super().__init__()
        self.entry = entry
        self.setAccessibleName(entry.label)
        self.setTabChangesFocus(True)
        self.typing = Typing(self, entry, self.toPlainText, self._show)
        self.textChanged.connect(self.typing.typed)
        self.textChanged.connect(self._fit)

    def refresh(self) -> None:
        self.setPlaceholderText(self.entry.placeholder())
        self.typing.refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def _fit(self) -> None:
        metrics, room = QFontMetricsF(self.font()), QRectF(0, 0, self.width() - 12, 1e6)
        needed = metrics.boundingRect(room, Qt.TextFlag.TextWordWrap, self.toPlainText()[:2000]).height()
        least, most = (lines * math.ceil(metrics.height()) for lines in _BOX_LINES)
        self.setFixedHeight(round(min(max(needed, least), most)) + 14)

    def _show(self, text: str) -> None:
        self.blockSignals(True)
        self.setPlainText(text)
        self.blockSignals(False)
        self._fit()
