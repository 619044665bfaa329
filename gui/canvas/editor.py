"""The canvas as the window holds it: the view, its controls, and the actions for the menus."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QToolButton, QWidget

from gui.canvas.breadcrumb import Breadcrumb
from gui.canvas.input.actions import Actions
from gui.canvas.input.commands import Commands
from gui.canvas.input.keyboard import Keyboard
from gui.canvas.input.mouse import Mouse
from gui.canvas.input.prompts import Prompts
from gui.canvas.product_key import ProductKey
from gui.canvas.scene import Scene
from gui.canvas.view import View
from gui.common.document import Document
from gui.common.playback import Playback


class CanvasEditor(QWidget):
    """``edit_actions``, ``arrange_actions`` and ``view_actions`` are for the window's menus."""

    block_activated = Signal(object)  # The ``BlockPath`` of a block whose values should be edited.

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.scene = Scene(document, playback, self)
        self.view = View(self.scene, self)
        self.commands = Commands(self.view)
        self.prompts = Prompts(self.commands)
        mouse = Mouse(self.commands, self.prompts)
        mouse.activated.connect(self._activate)
        self._keyboard = Keyboard(self.commands, self.prompts, mouse)
        self.menus = Actions(self.commands, self.prompts, mouse, self._activate)
        self.edit_actions, self.arrange_actions = self.menus.editing, self.menus.arranging
        self.view_actions = self.menus.viewing
        self.breadcrumb = Breadcrumb(document, self)
        self.product_key = ProductKey(self.scene, self)
        self.setFocusProxy(self.view)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.view, 0, 0)
        top = QHBoxLayout()
        top.setSpacing(0)
        top.addWidget(self.breadcrumb)
        top.addWidget(self.product_key)
        top.addStretch()
        top.addWidget(self._buttons())
        grid.addLayout(top, 0, 0, Qt.AlignmentFlag.AlignTop)

    def _buttons(self) -> QWidget:
        strip = QWidget()
        row = QHBoxLayout(strip)
        row.setContentsMargins(4, 2, 4, 2)
        row.setSpacing(0)
        for action in (self.menus.lay_out, self.menus.zoom_out, self.menus.zoom_in, self.menus.fit):
            button = QToolButton()
            button.setDefaultAction(action)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            row.addWidget(button)
        return strip

    def _activate(self, name: str) -> None:
        block, path = self.scene.sheet.by_name[name], (*self.scene.path, name)
        if block.inside is not None:
            self.document.open_sheet(path)
        elif block.type == "note" or not block.kind.parameters:
            self.prompts.edit(name)
        else:
            self.block_activated.emit(path)
