"""The open diagram as the window sees it: its edits and their undoing, the open sheet and the selection."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoStack

from gui.common.base_design import after_editing, after_sliding
from gui.common.playback import is_run_of
from gui.common.versions import Edit, Version, existing
from gui.common.versions import Selection as Selection
from palette.settings import AUTO
from solver.diagram.edits.scenarios import with_values
from solver.diagram.model import Diagram, Sheet
from solver.diagram.problems import BlockPath, Problem
from solver.diagram.targets import get_value
from solver.engine.traits import Traits
from solver.netlist.compiler import Compilation, check, engine_of
from solver.netlist.primitives import Netlist
from solver.run.engines import SIMULATOR, TRAITS, traits_of, undeclared_feature, with_settings

if TYPE_CHECKING:
    from solver.study.choice import Choice


@dataclass(frozen=True)
class BlockRequest:
    """A panel's wish for the blocks that are clicked. The canvas shows ``prompt``, and passes each to ``take``."""

    prompt: str
    take: Callable[[BlockPath], None]


class Document(QObject):
    """Every edit goes through ``edit``, and every view follows the signals."""

    changed = Signal()  # The diagram is another one, for whatever reason.
    replaced = Signal()  # Another file was opened. Sent after ``changed``.
    sheet_changed = Signal()  # Another sheet is open.
    selection_changed = Signal()
    reveal_requested = Signal()  # The selection should be scrolled into view.
    engine_changed = Signal()  # Auto has chosen, perhaps the same engine as before.
    product_changed = Signal()  # Another product is picked out, or none.
    step_requested = Signal(int, object)  # A product, and its step or None, should be shown in the Products panel.
    block_request_changed = Signal()
    measure_requested = Signal(object)  # The measure of this name, or with None a new one, should be edited.
    panel_requested = Signal(str)  # The panel of this title should be shown.

    def __init__(self, diagram: Diagram | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.undo_stack = QUndoStack(self)
        self._now = Version(diagram or Diagram(), (), Selection())
        self._compilation: Compilation | None = None
        self._netlist: Netlist | None = None
        self._resolved: tuple[Netlist, Choice] | None = None
        self._product: int | None = None
        self._block_request: BlockRequest | None = None

    @property
    def diagram(self) -> Diagram:
        return self._now.diagram

    @property
    def base_design(self) -> Diagram:
        """The diagram with its sliders where they were before they were moved."""
        return with_values(self.diagram, self._now.base)

    @property
    def slider_changes(self) -> dict[str, Any]:
        """What the sliders have changed in the base design."""
        return {target: get_value(self.diagram, target) for target in self._now.base}

    @property
    def sheet_path(self) -> BlockPath:
        return self._now.sheet_path

    @property
    def sheet(self) -> Sheet:
        return self.diagram.sheet_at(self.sheet_path)

    @property
    def selection(self) -> Selection:
        return self._now.selection

    @property
    def product(self) -> int | None:
        """The product whose route is picked out, by its place in the diagram."""
        return self._product

    @property
    def block_request(self) -> BlockRequest | None:
        """While there is one, a click on a block goes to it, and selects nothing."""
        return self._block_request

    @property
    def compilation(self) -> Compilation:
        """The netlist and the problems, worked out when first asked for."""
        if self._compilation is None:
            self._compilation = check(self.diagram)
        return self._compilation

    @property
    def engine_setting(self) -> str:
        """The engine that the diagram asks for, which may be auto."""
        return engine_of(self.diagram)

    @property
    def engine(self) -> str:
        """The engine that a run would use, even while the diagram has errors. For auto, it is the last one chosen."""
        if (setting := self.engine_setting) != AUTO:
            return setting
        if self._resolved is None:  # A guess, so that the likely engine is compiled first.
            return SIMULATOR if self.diagram.products else "ode"
        return self._resolved[1].netlist.settings.engine

    @property
    def reason(self) -> str:
        """Why auto last chose as it did. It is empty before then, and if the diagram names its engine."""
        return self._resolved[1].reason if self._resolved and self.engine_setting == AUTO else ""

    @property
    def choice(self) -> "Choice | None":
        """What auto chose for the diagram as it now stands, if it has."""
        return self._resolved[1] if self._resolved and self._resolved[0] == self.compilation.netlist else None

    @property
    def netlist(self) -> Netlist | None:
        """The compiled netlist, with an engine that can solve it in place of auto."""
        if self._netlist is None and (compiled := self.compilation.netlist) is not None:
            self._netlist = compiled
            if compiled.settings.engine == AUTO:
                last = with_settings(compiled, engine=self.engine)
                self._netlist = (
                    with_settings(compiled, engine=traits_of(compiled).name) if undeclared_feature(last) else last
                )
        return self._netlist

    @property
    def traits(self) -> Traits:
        return TRAITS[self.engine]

    def resolve(self, compiled: Netlist, choice: "Choice") -> None:
        """Take note of what auto chose for a netlist."""
        if compiled.settings.engine == AUTO and (self._resolved is None or self._resolved[1] is not choice):
            self._resolved, self._netlist = (compiled, choice), None
            self.engine_changed.emit()

    def is_current(self, ran: Netlist) -> bool:
        """Say whether the netlist of a run is that of the diagram as it now stands."""
        return is_run_of(ran, self.compilation.netlist)

    def replace(self, diagram: Diagram) -> None:
        """Start afresh with another diagram, and nothing to undo."""
        self.undo_stack.clear()
        self.request_blocks(None)
        self.pick_product(None)
        self._resolved = None
        self._show(Version(diagram, (), Selection()))
        self.replaced.emit()

    def edit(
        self,
        text: str,
        diagram: Diagram,
        selection: Selection | None = None,
        gesture: object = None,
        slid: Sequence[str] = (),
    ) -> None:
        """Make an undoable edit. Edits in a row with the same ``gesture`` are undone as one.

        The targets that a slider has ``slid`` keep their values in the base design.
        """
        # Python holds true and 1 equal, and mappings in any order. The file does not.
        if diagram is not self.diagram and (diagram != self.diagram or repr(diagram) != repr(self.diagram)):
            base, before = self._now.base, self.diagram
            base = after_sliding(base, before, diagram, slid) if slid else after_editing(base, before, diagram)
            after = Version(diagram, self.sheet_path, self.selection if selection is None else selection, base)
            self.undo_stack.push(Edit(text, self._show, self._now, after, gesture))

    def select(self, selection: Selection) -> None:
        self._show(replace(self._now, selection=selection))

    def open_sheet(self, path: BlockPath, selection: Selection | None = None) -> None:
        self._show(replace(self._now, sheet_path=path, selection=selection or Selection()))

    def reveal(self, block: BlockPath) -> None:
        """Open a block's sheet, select it, and bring it into view."""
        self.open_sheet(block[:-1], Selection(frozenset(block[-1:])))
        self.reveal_requested.emit()

    def reveal_problem(self, problem: Problem) -> None:
        """Show the step, the wire, the block, the measure or the scenarios that a problem is tied to."""
        if problem.product is not None:
            self.pick_product(problem.product)
            self.step_requested.emit(problem.product, problem.step)
        elif not problem.block and problem.key and problem.key.startswith("measures."):
            self.measure_requested.emit(problem.key.removeprefix("measures."))
        elif not problem.block and problem.key == "scenarios":
            self.panel_requested.emit("Scenarios")
        elif problem.wire is not None:
            self.open_sheet(problem.wire[0], Selection(wires=frozenset(problem.wire[1:])))
            self.reveal_requested.emit()
        else:
            self.reveal(problem.block)

    def pick_product(self, product: int | None) -> None:
        if product != self._product:
            self._product = product
            self.product_changed.emit()

    def request_blocks(self, request: BlockRequest | None) -> None:
        """Start passing clicked blocks to a panel or, with None, stop."""
        if request is not self._block_request:
            self._block_request = request
            self.block_request_changed.emit()

    def _show(self, version: Version) -> None:
        before, self._now = self._now, existing(version)
        if self.diagram is not before.diagram:
            self._compilation = self._netlist = None
            if self._product is not None and self._product >= len(self.diagram.products):
                self.pick_product(None)
            self.changed.emit()
        if self.sheet_path != before.sheet_path:
            self.sheet_changed.emit()
        if (self.sheet_path, self.selection) != (before.sheet_path, before.selection):
            self.selection_changed.emit()
