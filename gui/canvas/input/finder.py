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


class Candidate(NamedTuple):
    """``names`` are what one might type for it, the likeliest first."""

    label: str
    names: tuple[str, ...]
    kinds: tuple[BlockType, ...]
    take: Callable[[], object]


def matching(candidates: Sequence[Candidate], typed: str) -> list[Candidate]:
    """Rank a whole name first, then a name's start, then a word's start, then the letters anywhere."""
    typed = " ".join(typed.casefold().split())

    def rank(candidate: Candidate) -> int | None:
        names = [name.casefold() for name in candidate.names]
        text = " " + " ".join((candidate.label.casefold(), *names))
        tests = (
            typed in names,
            names[0].startswith(typed),
            f" {typed}" in text,
            all(word in text for word in typed.split()),
        )
        return tests.index(True) if any(tests) else None

    ranked = [(place, candidate) for candidate in candidates if (place := rank(candidate)) is not None]
    return [candidate for _, candidate in sorted(ranked, key=lambda pair: pair[0])]


class Finder(QFrame):
    """Enter or a click takes a candidate. Escape, or a click elsewhere, closes it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("finder")
        self.field, self.list = QLineEdit(), QListWidget()
        self._candidates: Sequence[Candidate] = ()
        self._listed: list[Candidate] = []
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

    def ask(self, prompt: str, candidates: Sequence[Candidate], corner: QPoint, typed: str = "") -> None:
        theme = themes.current
        self.setStyleSheet(
            f"#finder {{ background: {theme.paper}; border: 1px solid {theme.faint}; border-radius: 6px; }}"
            f"QListWidget::item:selected {{ background: {mix(theme.paper, theme.accent, 0.2)}; color: {theme.ink}; }}"
        )
        self._candidates, self._corner = candidates, corner
        self.field.setPlaceholderText(prompt)
        self.field.setAccessibleName(prompt)
        self.field.setText(typed)
        self._narrow()
        self.show()
        self.raise_()
        self.field.setFocus()

    def dismiss(self) -> None:
        if not self.isHidden():
            self._candidates = self._listed = []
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
        self._listed = matching(self._candidates, self.field.text())[:_MOST_LISTED]
        self.list.clear()
        for candidate in self._listed:
            item = QListWidgetItem(block_icon(*candidate.kinds), candidate.label, self.list)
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
            candidate = self._listed[max(0, self.list.currentRow())]
            self.dismiss()
            candidate.take()
