"""The questions that the canvas asks in place: which block, wired to what, and under which name."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from gui.canvas.input.commands import Commands
from gui.canvas.input.finder import Candidate, Finder
from palette.shapes import Point
from solver.diagram.edits.adding import STENCILS, Stencil, fitting
from solver.diagram.edits.connecting import End
from solver.diagram.edits.naming import PASSAGES
from solver.diagram.files.limits import MAX_NAME_LENGTH

_SYNONYMS = {"buffer": ("queue", "stock"), "capacitor": ("queue",), "transistor": ("server",), "ground": ("sink",)}
_ENTER = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Prompts(QObject):
    def __init__(self, commands: Commands) -> None:
        super().__init__(commands.view)
        self._commands, self._view, self._scene = commands, commands.view, commands.scene
        self.finder = Finder(self._view)
        self.name_field, self.note_field = QLineEdit(self._view), QPlainTextEdit(self._view)
        self.name_field.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.name_field.setMaxLength(MAX_NAME_LENGTH)
        self.note_field.setTabChangesFocus(True)
        self._editing: str | None = None
        for field, name in ((self.name_field, "Name"), (self.note_field, "Note")):
            field.setAccessibleName(name)
            field.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
            field.installEventFilter(self)
            field.hide()
        self._scene.document.changed.connect(self.close)
        self._scene.opened.connect(self.close)
        self._view.camera_moved.connect(self._place_field)

    @property
    def is_open(self) -> bool:
        return self._editing is not None or not self.finder.isHidden()

    def find(self, typed: str = "", at: Point | None = None, adds: bool = True) -> None:
        """Offer the blocks that can be added, and those that can be gone to."""
        commands, scene = self._commands, self._scene
        add = commands.add_next if at is None else partial(commands.add, at=at)
        stencils = [s for s in STENCILS.values() if adds and (scene.path or s.kinds[0].role not in PASSAGES)]
        candidates = [self._candidate(stencil, add) for stencil in stencils] + [
            Candidate(f"Go to {'/'.join(path)}", (block.name,), (block.kind,), partial(scene.document.reveal, path))
            for path, block in scene.diagram.sheet.walk()
        ]
        self.finder.ask("Add a block, or go to one" if adds else "Go to a block", candidates, self._corner(at), typed)

    def offer(self, origin: End, at: Point) -> None:
        """Offer the new blocks that a wire from a port could end on."""
        add = partial(self._commands.add_wired, origin=origin, at=at)
        candidates = [
            self._candidate(stencil, add) for stencil in fitting(self._scene.diagram, self._scene.path, origin)
        ]
        self.finder.ask(
            f"Add {'before' if origin.port.is_input else 'after'} {origin.block}", candidates, self._corner(at)
        )

    def wire(self) -> None:
        """Offer every wire that could be drawn from the selected block, those to free ports first."""
        wiring, figures = self._scene.wiring, self._scene.drawing.figures
        source = figures[next(iter(self._commands.names))].block
        origins = [End(source.name, port) for port in source.ports if not port.is_input]
        targets = [End(block.name, port) for block in wiring.sheet.blocks for port in block.ports if port.is_input]
        targets.sort(key=lambda end: (end.port.signal, end.port in figures[end.block].wired))
        candidates = [
            Candidate(
                f"{_named(origin)} → {_named(target)}",
                (target.block,),
                (figures[target.block].block.kind,),
                partial(self._commands.connect, origin, target),
            )
            for target in targets
            for origin in origins
            if wiring.is_usable(origin) and wiring.is_usable(target) and not wiring.why_not(origin, target)
        ]
        self.finder.ask(f"Wire {source.name} to", candidates, self._corner(None))

    def edit(self, name: str) -> None:
        """Edit a block's name, or a note's text, where it stands."""
        self._view.reveal_selection()
        block, self._editing = self._scene.sheet.by_name[name], name
        field: QWidget = self.name_field
        if block.type == "note":
            field = self.note_field
            self.note_field.setPlainText(str(block.values.get("text") or ""))
            self.note_field.selectAll()
        else:
            self.name_field.setText(name)
            self.name_field.selectAll()
        self._place_field()
        field.show()
        field.setFocus()

    def close(self) -> None:
        """Drop whatever is being asked."""
        self.finder.dismiss()
        self._close_fields()

    def _close_fields(self) -> None:
        self._editing = None
        for field in (self.name_field, self.note_field):
            if field.hasFocus():
                self._view.setFocus()
            field.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFocusEvent) and event.lostFocus() and event.reason() != Qt.FocusReason.PopupFocusReason:
            self._commit(watched)
            self._close_fields()
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() == Qt.Key.Key_Escape:
            self.close()
        elif event.key() in _ENTER and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            if self._commit(watched):
                self.close()
        elif event.key() in _ENTER and watched is self.note_field:
            self.note_field.insertPlainText("\n")
        else:
            return False
        return True

    def _commit(self, field: QObject) -> bool:
        """Apply what was typed. A refused name stays in its field, to be mended."""
        name, self._editing = self._editing, None
        if name is None:
            return True
        if field is self.note_field:
            self._commands.write_note(name, self.note_field.toPlainText())
        elif not self._commands.rename(name, self.name_field.text()):
            self._editing = name
        return self._editing is None

    def _place_field(self) -> None:
        if self._editing is not None:
            caption = self._view.camera.frame(self._scene.drawing.figures[self._editing].caption).toRect()
            self.note_field.setGeometry(QRect(caption.topLeft(), caption.size().expandedTo(QSize(280, 90))))
            width = max(130, caption.width() + 20)
            self.name_field.setGeometry(
                caption.center().x() - width // 2, caption.top() - 3, width, self.name_field.sizeHint().height()
            )

    def _candidate(self, stencil: Stencil, add: Callable[[Stencil], object]) -> Candidate:
        names = (stencil.key, stencil.title, stencil.meaning, *_SYNONYMS.get(stencil.key, ()))
        return Candidate(stencil.label, names, stencil.kinds, partial(add, stencil))

    def _corner(self, at: Point | None) -> QPoint:
        area = self._scene.selected_area()
        if at is None and area and area.overlaps(self._view.area):
            at = area.right + 20, area.top
        return self._view.camera.to_view(at).toPoint() if at else QPoint(self._view.width() // 2 - 145, 30)


def _named(end: End) -> str:
    return end.block if end.port.name in ("in", "out") else f"{end.block} ({end.port.name})"
