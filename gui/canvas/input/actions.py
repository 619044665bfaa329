"""The canvas's entries for the window's menus and its own context menus, each enabled when it applies."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu

from gui.canvas.input.commands import Commands
from gui.canvas.input.mouse import Mouse
from gui.canvas.input.prompts import Prompts
from gui.canvas.scene import items_of
from gui.common.icons import icon
from solver.diagram.model import Block

_Standard = QKeySequence.StandardKey
_ZOOM_STEP = 1.25

Entries = list[QAction | None]
"""A menu's actions, with None for a separator."""


class Actions(QObject):
    """Editing shortcuts act only while the canvas has the focus, so that fields and tables keep theirs."""

    def __init__(self, commands: Commands, prompts: Prompts, mouse: Mouse, activate: Callable[[str], None]) -> None:
        super().__init__(commands.view)
        self._commands, self._prompts, self._mouse = commands, prompts, mouse
        self._conditions: dict[QAction, Callable[[], object]] = {}
        view, scene, document, make = commands.view, commands.scene, commands.document, self._make

        def blocks(least: int = 1) -> Callable[[], bool]:
            return lambda: len(commands.names) >= least

        def one() -> bool:
            return len(commands.names) == 1

        def name() -> str:
            return next(iter(commands.names))

        def bent() -> bool:
            return any(document.sheet.wires[index].bends for index in document.selection.wires)

        def probe() -> None:
            for item in items_of(document.selection):
                commands.probe(item)

        self.cut = make("Cu&t", commands.cut, blocks(), "content-cut", _Standard.Cut)
        self.copy = make("&Copy", commands.copy, blocks(), "content-copy", _Standard.Copy)
        self.paste = make("&Paste", lambda: commands.paste(mouse.point), None, "content-paste", _Standard.Paste)
        self.duplicate = make("D&uplicate", commands.duplicate, blocks(), "content-duplicate", "Ctrl+D")
        self.delete = make("&Delete", commands.delete, lambda: document.selection, "delete-outline", "Del", "Backspace")
        self.select_all = make("Select &all", commands.select_all, None, "", _Standard.SelectAll)
        self.add = make("Add &block…", prompts.find, None, "plus", "Ctrl+K", anywhere=True)
        self.find = make("&Go to block…", partial(prompts.find, adds=False), None, "magnify", _Standard.Find)
        self.wire = make("&Wire to…", prompts.wire, lambda: one() and self._has_output(), "vector-polyline", "Ctrl+L")
        self.open = make("&Open", lambda: activate(name()), one, "", "Return", "Enter")
        self.rename = make("Re&name", lambda: prompts.edit(name()), one, "form-textbox", "F2")
        self.probe = make("Show on &scope", probe, lambda: document.selection, "chart-line", "Space")
        self.group = make("&Group into subsystem", commands.group, blocks(), "group", "Ctrl+G")
        self.ungroup = make("&Ungroup", commands.ungroup, self._has_subsystem, "ungroup", "Ctrl+Shift+G")
        self.rotate = make("&Rotate", partial(commands.rotate, 90), blocks(), "rotate-right", "Ctrl+R")
        self.flip = make("&Flip", partial(commands.rotate, 180), blocks(), "flip-horizontal", "Ctrl+Shift+R")
        self.row = make("Align in a ro&w", partial(commands.align, 1), blocks(2), "align-vertical-center")
        self.column = make("Align in a &column", partial(commands.align, 0), blocks(2), "align-horizontal-center")
        self.space = make("Space &evenly", commands.space, blocks(3), "distribute-horizontal-center")
        self.straighten = make("S&traighten wire", commands.straighten, bent, "")
        self.lay_out = make("&Lay out automatically", commands.lay_out, None, "auto-fix", "Ctrl+Shift+L", anywhere=True)
        self.zoom_in = make(
            "Zoom &in",
            partial(view.zoom_by, _ZOOM_STEP),
            None,
            "magnify-plus-outline",
            "Ctrl++",
            "Ctrl+=",
            anywhere=True,
        )
        self.zoom_out = make(
            "Zoom &out", partial(view.zoom_by, 1 / _ZOOM_STEP), None, "magnify-minus-outline", "Ctrl+-", anywhere=True
        )
        self.fit = make("Zoom to &fit", view.fit, None, "fit-to-screen-outline", "Ctrl+0", anywhere=True)
        self.actual_size = make("&Actual size", lambda: view.zoom_by(1 / view.camera.zoom), None, "")
        self.go_up = make("Leave &subsystem", commands.go_up, lambda: scene.path, "arrow-up-left", "Alt+Up")

        self.editing: Entries = [
            self.cut, self.copy, self.paste, self.duplicate, self.delete, None,
            self.select_all, self.find, None, self.add, self.wire, self.open, self.rename, self.probe,
        ]  # fmt: skip
        self.arranging: Entries = [
            self.group, self.ungroup, None, self.rotate, self.flip, None,
            self.row, self.column, self.space, self.straighten, None, self.lay_out,
        ]  # fmt: skip
        self.viewing: Entries = [self.zoom_in, self.zoom_out, self.fit, self.actual_size, self.go_up]
        for signal in (document.changed, document.selection_changed):
            signal.connect(self._enable)
        mouse.menu_requested.connect(self._pop_up)
        self._enable()

    def menu_at(self, pixel: QPoint) -> QMenu:
        """Make the context menu for the selection, with only what applies to it."""
        commands, menu = self._commands, QMenu(self._commands.view)
        entries: Entries = [
            self.open, self.rename, self.wire, self.probe, None, self.cut, self.copy, self.duplicate, self.delete, None,
            *self.arranging[:-1],
        ]  # fmt: skip
        if not commands.document.selection:
            point = commands.view.camera.to_sheet(pixel.toPointF())
            menu.addAction(self.add.icon(), "Add &block here…", lambda: self._prompts.find(at=point))
            menu.addAction(self.paste.icon(), "&Paste here", lambda: commands.paste(point))
            entries = [None, self.select_all, self.lay_out, self.fit, self.go_up]
        elif not commands.names and len(commands.document.selection.wires) == 1:
            menu.addAction(self.add.icon(), "&Insert block…", self._prompts.find)
        for action in entries:
            if action is None:
                menu.addSeparator()
            elif action.isEnabled():
                menu.addAction(action)
        return menu

    def _make(
        self,
        text: str,
        do: Callable[[], object],
        when: Callable[[], object] | None,
        picture: str,
        *keys: str | QKeySequence.StandardKey,
        anywhere: bool = False,
    ) -> QAction:
        def trigger() -> None:
            self._mouse.cancel()
            do()

        action = QAction(text, self)
        if picture:
            action.setIcon(icon(picture))
        action.setShortcuts([QKeySequence(key) for key in keys])
        action.setShortcutContext(Qt.ShortcutContext.WindowShortcut if anywhere else Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(trigger)
        self._commands.view.addAction(action)
        if when:
            self._conditions[action] = when
        return action

    def _selected(self) -> list[Block]:
        return [self._commands.document.sheet.by_name[name] for name in self._commands.names]

    def _has_output(self) -> bool:
        return any(not port.is_input for block in self._selected() for port in block.ports)

    def _has_subsystem(self) -> bool:
        return any(block.inside is not None for block in self._selected())

    def _enable(self) -> None:
        for action, applies in self._conditions.items():
            action.setEnabled(bool(applies()))

    def _pop_up(self, pixel: QPoint) -> None:
        menu = self.menu_at(pixel)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(self._commands.view.mapToGlobal(pixel))
