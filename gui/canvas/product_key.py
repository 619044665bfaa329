"""The products' colours, as buttons that pick one out: for a moment under the pointer, or for good with a click."""

from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QPixmap
from PySide6.QtWidgets import QToolBar, QWidget

from gui.canvas.scene import Scene
from gui.common.theme import themes
from gui.common.widgets import menu_text, tooltip

_SWATCH = QSize(14, 4)
_NAME_WIDTH = 110


class ProductKey(QToolBar):
    """It shows only where there is a route, or a colour to tell from another. What does not fit goes into a menu."""

    def __init__(self, scene: Scene, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._scene, self._document = scene, scene.document
        self._shown: object = None
        self.setAccessibleName("Products")
        self.setIconSize(_SWATCH)
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setStyleSheet("QToolBar { background: transparent; border: none; padding: 1px 4px; spacing: 0; }")
        self._document.changed.connect(self._follow)
        self._document.product_changed.connect(self._check)
        themes.changed.connect(self._follow)
        self._follow()

    def leaveEvent(self, event: QEvent) -> None:
        self._scene.point_at(None)

    def _follow(self) -> None:
        products = self._document.diagram.products
        wanted = len(products) > 1 or any(product.get("route") for product in products)
        names = [str(product.get("name", "")) for product in products if wanted]
        if (names, themes.current) != self._shown:
            self._shown = names, themes.current
            for action in self.actions():
                self.removeAction(action)
                action.deleteLater()
            self.addActions([self._entry(number, name) for number, name in enumerate(names)])
            self._check()
        self.setVisible(wanted)

    def _entry(self, number: int, name: str) -> QAction:
        swatch = QPixmap(_SWATCH * 2)
        swatch.fill(QColor(themes.current.product(number)))
        text = menu_text(self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _NAME_WIDTH))
        action = QAction(QIcon(swatch), text, self, checkable=True, toolTip=tooltip(f"Pick out {name}"))
        action.setIconText(text)
        action.hovered.connect(partial(self._scene.point_at, number))
        action.triggered.connect(partial(self._toggle, number))
        return action

    def _toggle(self, number: int) -> None:
        self._scene.point_at(None)
        self._document.pick_product(None if number == self._document.product else number)

    def _check(self) -> None:
        for number, action in enumerate(self.actions()):
            action.setChecked(number == self._document.product)
