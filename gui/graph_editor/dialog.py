"""The window of the graph editor: the graph, the form for what is selected in it, and the formal definition."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import (
    QDialog,
    QFrame,
    QHBoxLayout,
    QSplitter,
    QStyle,
    QTextBrowser,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from gui.common.document import Document
from gui.common.icons import icon
from gui.common.theme import themes
from gui.forms.controls import button
from gui.forms.entries import Verdict
from gui.forms.fields import Typing, commit_typing
from gui.forms.form import Form, Remark, Section
from gui.forms.pane import Pane
from gui.forms.places import Blocks, Place
from gui.graph_editor.devs import DevsNotation
from gui.graph_editor.editing import GraphEditing
from gui.graph_editor.modes import ModesNotation
from gui.graph_editor.view import GraphView
from palette.block_type import Role
from solver.diagram.model import Block
from solver.diagram.problems import BlockPath


def open_graph_editor(document: Document, path: BlockPath, parent: QWidget) -> "GraphDialog":
    """Show the editor for an atomic model or a machine's modes. A block has one at most."""
    open_ones = (dialog for dialog in parent.findChildren(GraphDialog) if dialog.isVisible() and dialog.path == path)
    dialog = next(open_ones, None) or GraphDialog(document, path, parent)
    dialog.show()
    dialog.raise_()
    dialog.activateWindow()
    return dialog


class GraphDialog(QDialog):
    """It has no OK and no Cancel: the diagram follows every edit, and Undo takes it back."""

    def __init__(self, document: Document, path: BlockPath, parent: QWidget | None = None) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._document, self._holder = document, Blocks.at(path)
        self._block = document.diagram.block_at(path)
        self._siblings = set(document.diagram.sheet_at(path[:-1]).by_name)
        is_atomic = self._block.role is Role.ATOMIC
        self.notation = (DevsNotation if is_atomic else ModesNotation)(Place(document, self._holder))
        self.editing = GraphEditing(self.notation, self.font(), self)
        self.view, self.status = GraphView(self.editing), Remark()
        self.pane = Pane(Section(self._build_form, lambda: self.editing.selected))
        self.definition = QTextBrowser()
        self._written = ""
        self._lay_out(is_atomic)
        self.view.opened.connect(self.pane.focus_field)
        self.editing.changed.connect(self._show_selection)
        document.changed.connect(self._follow)
        document.replaced.connect(self._abandon)
        themes.changed.connect(self._follow)
        self._follow()
        self.view.setFocus()

    @property
    def path(self) -> BlockPath:
        return self._holder.path

    def _lay_out(self, with_definition: bool) -> None:
        self.definition.setFrameShape(QFrame.Shape.NoFrame)
        self.definition.document().setDocumentMargin(10)
        self.definition.setAccessibleName("Formal definition")
        splitter = QSplitter()
        for widget, stretch in ((self.pane, 0), (self.view, 1), (self.definition, 0)):
            splitter.addWidget(widget)
            splitter.setStretchFactor(splitter.count() - 1, stretch)
        splitter.setHandleWidth(1)
        splitter.setSizes([300, 700, 290])
        self.definition.setVisible(with_definition)
        foot = QHBoxLayout()
        foot.setContentsMargins(10, 6, 10, 6)
        foot.addWidget(self.status, 1)
        foot.addWidget(button("Close", self.close))
        self.status.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self._toolbar(with_definition))
        column.addWidget(splitter, 1)
        column.addLayout(foot)
        room = self.screen().availableGeometry()
        size = QSize(1300 if with_definition else 1150, 720).boundedTo(room.size() - QSize(40, 80))
        self.setGeometry(QStyle.alignedRect(Qt.LayoutDirection.LeftToRight, Qt.AlignmentFlag.AlignCenter, size, room))

    def _toolbar(self, with_definition: bool) -> QToolBar:
        bar, editing, notation, stack = QToolBar(), self.editing, self.notation, self._document.undo_stack
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)

        def offer(text: str, icon_name: str, keys: str, act: Callable[[], object]) -> QAction:
            action = QAction(icon(icon_name), text, self.view)
            action.setShortcut(QKeySequence(keys))
            action.setToolTip(f"{text} ({keys})")
            action.triggered.connect(lambda: act())
            self.view.addAction(action)
            bar.addAction(action)
            return action

        offer(f"Add {notation.state}", "plus-circle-outline", "Ctrl+N", self._add_state)
        self._connect = offer(f"Add {notation.arc}", "arrow-top-right", "Ctrl+T", editing.add_arc_from_selection)
        self._start = offer("Start here", "ray-start-arrow", "Ctrl+I", editing.make_initial)
        self._delete = offer("Delete", "trash-can-outline", "Del", editing.remove)
        self._delete.setShortcuts([QKeySequence("Del"), QKeySequence("Backspace")])  # The second is a Mac's delete.
        self._delete.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        bar.addSeparator()
        offer("Tidy", "auto-fix", "Ctrl+L", self._tidy)
        offer("Fit", "fit-to-screen-outline", "Ctrl+0", self.view.fit)
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        bar.addSeparator()
        for action, text, keys in (
            (stack.createUndoAction(self), "Undo", ["Ctrl+Z"]),
            (stack.createRedoAction(self), "Redo", ["Ctrl+Y", "Ctrl+Shift+Z"]),
        ):
            action.setIcon(icon(text.lower()))
            action.setIconText(text)
            action.setToolTip(f"{text} ({keys[0]})")
            action.setShortcuts([QKeySequence(key) for key in keys])
            bar.addAction(action)
        if with_definition:
            bar.addSeparator()
            toggle = bar.addAction(icon("function-variant"), "Definition")
            toggle.setCheckable(True)
            toggle.setChecked(True)
            toggle.toggled.connect(self.definition.setVisible)
        return bar

    def _add_state(self) -> None:
        self.editing.add_state()
        self.pane.focus_field()

    def _tidy(self) -> None:
        self.editing.tidy()
        self.view.fit()

    def _build_form(self, form: Form) -> None:
        self.notation.build_form(form, self.editing.selected, self.editing.select)
        state, arc = self.notation.state, self.notation.arc
        self.pane.turn_page(
            "Click the empty page to come back to the whole graph."
            if self.editing.selected
            else f"Click a {state} or a {arc} to edit it. On the graph, Tab goes from one to the next."
        )

    def _found_again(self) -> Block | None:
        """Return the block, under a new name if it was given one, or None if it has no graph any more."""
        try:
            sheet = self._document.diagram.sheet_at(self._holder.sheet)
        except KeyError:
            return None
        new, self._siblings = set(sheet.by_name) - self._siblings, set(sheet.by_name)
        twins = (
            block
            for block in sheet.blocks
            if block.name in new and replace(block, name=self._block.name) == self._block
        )
        block = sheet.by_name.get(self._block.name) or next(twins, None)
        has_graph = block is not None and (block.role is Role.ATOMIC or block.values.get("modes") is not None)
        return block if block is not None and has_graph and block.type == self._block.type else None

    def _follow(self) -> None:
        if (block := self._found_again()) is None:
            self._abandon()
            return
        self._block, self._holder.names = block, (block.name,)
        self.setWindowTitle(f"{'/'.join(self.path)}: {'DEVS graph' if block.role is Role.ATOMIC else 'modes'}")
        self.editing.refresh()
        state, arc, fault = self.notation.state, self.notation.arc, self.notation.fault()
        advice = (
            f"Drag a {state} to move it. Drag from its rim to draw a {arc}. Double-click the page to add a {state}."
        )
        self.status.say(Verdict(fault[:1].upper() + fault[1:] or f"{advice}\n{self.notation.legend}", bool(fault)))
        if (written := self.notation.definition() or "") != self._written:
            self._written, scrolled = written, self.definition.verticalScrollBar().value()
            self.definition.setHtml(written)
            self.definition.verticalScrollBar().setValue(scrolled)

    def _show_selection(self) -> None:
        self.pane.form.refresh()
        self._connect.setEnabled(bool(self.editing.figure.bubbles))
        self._start.setEnabled(bool(self.editing.selected_state))
        self._delete.setEnabled(bool(self.editing.selected))

    def _abandon(self) -> None:
        """The graph is gone, so whatever was being typed has nowhere to go."""
        for typing in self.findChildren(Typing):
            typing.retire(write=False)
        self.close()

    def done(self, result: int) -> None:
        commit_typing(self)
        super().done(result)
