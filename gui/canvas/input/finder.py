"""A list that opens on the canvas and narrows as one types."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QObject, QPoint, QSize, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QFrame, QLineEdit, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from gui.canvas.painting.icons import block_icon
from gui.common.style import mix
from gui.common.theme import themes
from palette.block_type import BlockType

_WIDTH, _ROW_HEIGHT, _MOST_ROWS = 290, 26, 9
_MOST_LISTED = 60
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class Choice(NamedTuple):
    """``names`` are what one might type for it, the likeliest first."""

    label: str
    names: tuple[str, ...]
    kinds: tuple[BlockType, ...]
    take: Callable[[], object]


def matching(choices: Sequence[Choice], typed: str) -> list[Choice]:
    """Rank a whole name first, then a name's start, then a word's start, then the letters anywhere."""
    typed = " ".join(typed.casefold().split())

    def rank(choice: Choice) -> int | None:
        names = [name.casefold() for name in choice.names]
        text = " " + " ".join((choice.label.casefold(), *names))
        tests = (
            typed in names,
            names[0].startswith(typed),
            f" {typed}" in text,
            all(word in text for word in typed.split()),
        )
        return tests.index(True) if any(tests) else None

    ranked = [(place, choice) for choice in choices if (place := rank(choice)) is not None]
    return [choice for _, choice in sorted(ranked, key=lambda pair: pair[0])]


class Finder(QFrame):
    """Enter or a click takes a choice. Escape, or a click elsewhere, closes it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("finder")
        self.field, self.list = QLineEdit(), QListWidget()
        self._choices: Sequence[Choice] = ()
        self._listed: list[Choice] = []
        self._corner = QPoint()
        self.list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.list.setFrameShape(QFrame.Shape.NoFrame)
        self.list.setIconSize(QSize(34, 22))
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setFocusProxy(self.field)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.setCursor(Qt.CursorShape.ArrowCursor)
        column = QVBoxLayout(self)
        column.setContentsMargins(5, 5, 5, 5)
        column.setSpacing(4)
        column.addWidget(self.field)
        column.addWidget(self.list)
        self.field.textChanged.connect(self._narrow)
        self.field.installEventFilter(self)
        self.list.itemClicked.connect(self._take)
        self.hide()

    def ask(self, prompt: str, choices: Sequence[Choice], corner: QPoint, typed: str = "") -> None:
        theme = themes.current
        self.setStyleSheet(
            f"#finder {{ background: {theme.paper}; border: 1px solid {theme.faint}; border-radius: 6px; }}"
            f"QListWidget::item:selected {{ background: {mix(theme.paper, theme.accent, 0.2)}; color: {theme.ink}; }}"
        )
        self._choices, self._corner = choices, corner
        self.field.setPlaceholderText(prompt)
        self.field.setAccessibleName(prompt)
        self.field.setText(typed)
        self._narrow()
        self.show()
        self.raise_()
        self.field.setFocus()

    def dismiss(self) -> None:
        if not self.isHidden():
            self._choices = self._listed = []
            if self.field.hasFocus() and (parent := self.parentWidget()):
                parent.setFocus()
            self.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.FocusOut:
            self.dismiss()
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() in _LIST_KEYS:
            self.list.keyPressEvent(event)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._take()
        elif event.key() == Qt.Key.Key_Escape:
            self.dismiss()
        else:
            return False
        event.accept()
        return True

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.accept()  # A key that the field has no use for is not meant for the canvas either.

    def _narrow(self) -> None:
        self._listed = matching(self._choices, self.field.text())[:_MOST_LISTED]
        self.list.clear()
        for choice in self._listed:
            item = QListWidgetItem(block_icon(*choice.kinds), choice.label, self.list)
            item.setSizeHint(QSize(0, _ROW_HEIGHT))
        if self._listed:
            self.list.setCurrentRow(0)
        else:
            QListWidgetItem("Nothing fits.", self.list).setFlags(Qt.ItemFlag.NoItemFlags)
        if room := self.parentWidget():
            height = self.field.sizeHint().height() + 16 + _ROW_HEIGHT * min(_MOST_ROWS, self.list.count())
            self.setFixedSize(_WIDTH, min(height, room.height() - 8))
            x, y = (
                min(self._corner.x(), room.width() - _WIDTH - 4),
                min(self._corner.y(), room.height() - self.height() - 4),
            )
            self.move(max(4, x), max(4, y))

    def _take(self) -> None:
        if self._listed:
            choice = self._listed[max(0, self.list.currentRow())]
            self.dismiss()
            choice.take()
