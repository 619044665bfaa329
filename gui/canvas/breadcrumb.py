"""The way from the top sheet down to the open subsystem, as buttons that lead back."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLabel, QToolButton, QWidget

from gui.common.document import Document, Selection
from gui.common.widgets import menu_text
from solver.diagram.problems import BlockPath

_MOST_CRUMBS = 5
_CRUMB_WIDTH = 160


class Breadcrumb(QWidget):
    """It shows only inside a subsystem. A long way leaves out its middle."""

    def __init__(self, document: Document, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._document = document
        self.buttons: list[QToolButton] = []
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(4, 2, 4, 2)
        self._row.setSpacing(2)
        self.setAutoFillBackground(True)
        document.sheet_changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        while (item := self._row.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()
        path, self.buttons = self._document.sheet_path, []
        names = [self._document.diagram.title or "Diagram", *path]
        for depth, name in enumerate(names):
            if 0 < depth <= len(names) - _MOST_CRUMBS:
                continue
            if depth:
                self._row.addWidget(QLabel("›" if depth == 1 or len(self.buttons) > 1 else "› … ›"))
            button = QToolButton()
            button.setText(menu_text(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _CRUMB_WIDTH)))
            button.setStyleSheet("font-weight: 600" if depth == len(path) else "")
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(partial(self._go, path, depth))
            self._row.addWidget(button)
            self.buttons.append(button)
        self.setVisible(bool(path))

    def _go(self, path: BlockPath, depth: int) -> None:
        self._document.open_sheet(path[:depth], Selection(frozenset(path[depth : depth + 1])))
