"""The controls of a form that take no text: lists, check boxes and buttons."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QSizePolicy,
    QToolButton,
)

from gui.common.icons import icon
from gui.common.widgets import menu_text, tooltip
from gui.forms.entries import as_text
from gui.forms.places import MIXED, Place

BUTTON_SIZE = QSize(24, 22)
_MOST_TICKS = 6


class Choice(QComboBox):
    """A drop-down list that acts only on the user's own pick. A value that is no option shows as it is."""

    def __init__(self, options: Mapping[Any, str], current: Callable[[], Any], pick: Callable[[Any], None]) -> None:
        super().__init__()
        self._keys, self._current, self._pick = list(options), current, pick
        self.setPlaceholderText(" ")
        self.addItems(list(options.values()))
        self.setMaxVisibleItems(16)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.activated.connect(self._picked)

    def refresh(self) -> None:
        current = self._current()
        self.setPlaceholderText("differs" if current is MIXED else as_text(current)[:40] or "Choose…")
        self.setCurrentIndex(self._keys.index(current) if current in self._keys else -1)

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 24, 400))
        super().showPopup()

    def _picked(self, index: int) -> None:
        if self._keys[index] != self._current():
            self._pick(self._keys[index])

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling the form past it must not change it.


class Flag(QCheckBox):
    def __init__(self, label: str, current: Callable[[], Any], pick: Callable[[bool], None]) -> None:
        super().__init__(label)
        self._current = current
        self.clicked.connect(lambda checked: pick(checked))

    @classmethod
    def at(cls, place: Place, label: str, default: bool = False) -> "Flag":
        def pick(checked: bool) -> None:
            place.write(f"Change {label}", None if checked == default else checked)

        return cls(label, lambda: default if place.value is None else place.value, pick)

    def refresh(self) -> None:
        self.setChecked(self._current() is True)


class CheckList(QListWidget):
    """Any of some options. ``current`` gives those that are ticked, and ``pick`` takes them after a click."""

    def __init__(
        self, options: Mapping[str, str], current: Callable[[], list[Any]], pick: Callable[[list[str]], None]
    ) -> None:
        super().__init__()
        self._keys, self._current, self._pick = list(options), current, pick
        self.addItems(list(options.values()))
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for row in range(self.count()):  # A click anywhere on the row counts, so the box itself takes none.
            self.item(row).setFlags(Qt.ItemFlag.ItemIsEnabled)
            self.item(row).setSizeHint(QSize(1, self.fontMetrics().height() + 5))
        self.itemClicked.connect(self._toggle)

    def refresh(self) -> None:
        current = self._current()
        for row, key in enumerate(self._keys):
            self.item(row).setCheckState(Qt.CheckState.Checked if key in current else Qt.CheckState.Unchecked)
        self.setFixedHeight(min(self.count(), _MOST_TICKS) * self.sizeHintForRow(0) + 2 * self.frameWidth())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Space and self.currentRow() >= 0:
            self._toggle(self.currentItem())
        else:
            super().keyPressEvent(event)

    def _toggle(self, item: QListWidgetItem) -> None:
        current, toggled = self._current(), self._keys[self.row(item)]
        self._pick([key for key in self._keys if (key in current) != (key == toggled)])


def button(text: str, action: Callable[[], object], icon_name: str = "", help: str = "") -> QPushButton:
    made = QPushButton(menu_text(text))
    if icon_name:
        made.setIcon(icon(icon_name))
    made.setToolTip(tooltip(help))
    made.setAccessibleDescription(help)
    made.setAutoDefault(False)
    made.setMinimumWidth(30)
    made.clicked.connect(lambda: action())
    return made


def icon_button(icon_name: str, help: str, action: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setFixedSize(BUTTON_SIZE)
    made.setIcon(icon(icon_name, "faint"))
    made.setToolTip(tooltip(help))
    made.setAccessibleName(help)
    made.setAccessibleDescription(help)
    made.clicked.connect(lambda: action())
    return made


def menu_button(icon_name: str, help: str, actions: Mapping[str, Callable[[], object]]) -> QToolButton:
    made = icon_button(icon_name, help, tuple)
    menu = QMenu(made)
    for text, action in actions.items():
        menu.addAction(text, action)
    made.setMenu(menu)
    made.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return made
