"""The inspector: the form for whatever is selected, or for the diagram when nothing is."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from gui.common.document import Document
from gui.common.playback import Playback
from gui.forms.fields import commit_typing
from gui.forms.form import Form
from gui.forms.pane import Pane
from gui.forms.places import Blocks, Holder, Whole, Wires
from gui.inspector.pages.blocks import BlockForm, MixedForm
from gui.inspector.pages.diagram import DiagramForm
from gui.inspector.pages.wires import WireForm
from palette.block_type import Role
from solver.diagram.problems import BlockPath

_WIRE_HELP = "A wire can take a share of the parts, admit only some, bring several to an assembly, or lend operators."


class _Page(Form):
    def __init__(
        self, document: Document, open_editor: Callable[[BlockPath], None], turned: Callable[[str], None]
    ) -> None:
        super().__init__()
        self._document, self._open_editor, self._turned = document, open_editor, turned
        self._holder: Holder = Whole()

    def _selected(self) -> tuple[Holder, frozenset[str]]:
        """Return what is selected, and the types of its blocks."""
        sheet, path, selection = self._document.sheet, self._document.sheet_path, self._document.selection
        if selection.blocks:
            types = frozenset(sheet.by_name[name].type for name in selection.blocks)
            return Blocks(path, tuple(sorted(selection.blocks))), types
        ends = {index: (sheet.wires[index].source, sheet.wires[index].target) for index in sorted(selection.wires)}
        return Wires(path, ends) if ends else Whole(), frozenset()

    def shape(self) -> tuple[Holder, frozenset[str]]:
        """The holder that the forms have is the one that is compared, so a block that they rename is no new page."""
        holder, types = self._selected()
        if holder != self._holder:
            self._holder = holder
        return self._holder, types

    def build(self) -> None:
        holder, types = self.shape()
        if isinstance(holder, Wires):
            self.add(WireForm(self._document, holder))
            self._turned(_WIRE_HELP)
        elif not isinstance(holder, Blocks):
            self.add(DiagramForm(self._document))
            self._turned("")
        elif len(types) > 1:
            self.add(MixedForm(self._document))
            self._turned("")
        else:
            form = BlockForm(self._document, holder, self._open_editor)
            self.add(form)
            self._turned(form.kind.help if len(holder.names) == 1 else "What you type goes into all of them.")


class Inspector(Pane):
    graph_requested = Signal(object)  # The path of a block whose graph should open in its editor.

    def __init__(self, document: Document, playback: Playback, parent: QWidget | None = None) -> None:
        super().__init__(_Page(document, self.open_editor, self.turn_page), parent)
        self._document = document
        document.changed.connect(self.refresh)
        document.selection_changed.connect(self._follow_selection)

    def open_editor(self, path: BlockPath) -> None:
        """Open what a double click on a block should: its graph, its inside, or else its main field."""
        block = self._document.diagram.block_at(path)
        if block.inside is not None:
            self._document.open_sheet(path)
            return
        self._document.reveal(path)
        if block.role is Role.ATOMIC or (block.role is Role.MACHINE and block.values.get("modes") is not None):
            self.graph_requested.emit(path)
        else:
            self.focus_field(after=1)

    def _follow_selection(self) -> None:
        commit_typing(self)
        self.refresh()
