"""The forms for selected blocks: those of one type, or a choice among several types."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gui.common.document import Document, Selection
from gui.common.widgets import Label
from gui.forms.controls import Choice, button
from gui.forms.entries import Verdict
from gui.forms.fields import Field
from gui.forms.form import Fold, Form, Remark, Section
from gui.forms.names import BlockName
from gui.forms.places import Blocks, Place, as_list
from gui.inspector.editors.arrivals import NOT_WITH_ORDERS, ArrivalsForm, ProductsBroughtForm
from gui.inspector.editors.by_product import YieldForm
from gui.inspector.editors.choices import DisciplineForm, ProductForm
from gui.inspector.editors.cycle import BatchForm, ChangeoversForm
from gui.inspector.editors.duration import DurationForm
from gui.inspector.editors.failures import BreakdownsForm
from gui.inspector.editors.rows import Strays, add_parameter
from gui.inspector.editors.schedule import SignalForm
from gui.inspector.pages.compiler_remark import CompilerRemark
from palette.block_type import Role
from palette.catalog import BLOCK_TYPES, UNKNOWN
from palette.parameters import Kind, Parameter
from solver.diagram.edits.routes import timed_by_steps
from solver.diagram.model import Block, Sheet
from solver.diagram.problems import BlockPath, Problem
from solver.netlist.reading import read_values

_EDITORS: dict[Kind, Callable[[Place, Parameter], Form]] = {
    Kind.DURATION: DurationForm,
    Kind.SIGNAL: SignalForm,
    Kind.CHOICES: DisciplineForm,
    Kind.PRODUCT: ProductForm,
    Kind.CHANGEOVERS: ChangeoversForm,
    Kind.BATCH: BatchForm,
}
_SHOWN_WITH_ANOTHER = ("arrivals", "interarrival", "orders", "sequence", "modes")
_HINTS = {"limit": "never", "target": "none"}


class BlockForm(Form):
    """One block, or several of one type, which are then all edited at once."""

    def __init__(self, document: Document, holder: Blocks, open_editor: Callable[[BlockPath], None]) -> None:
        super().__init__()
        self._place, self._holder = Place(document, holder), holder
        self._open = lambda: open_editor(holder.path)
        self.kind = holder.blocks(document.diagram)[0].kind

    def build(self) -> None:
        place, kind, count = self._place, self.kind, len(self._holder.names)
        self.add(Label(kind.label if count == 1 else f"{count} × {kind.label}", "heading"))
        if count == 1:
            help = "Formulas, wires, routes and sliders follow a new name."
            self.add_field(Field(BlockName(place, self._holder)), label="Name", help=help)
        if kind is UNKNOWN:
            types = {key: known.label for key, known in BLOCK_TYPES.items()}
            self.add(Choice(types, lambda: self._block().type, self._retype), label="Type", help=kind.help)
        self._add_section("", self)
        if count == 1 and kind.role is Role.ATOMIC:
            self.add(Remark(self._graph_size))
            self.add(button("Edit the DEVS graph…", self._open, "graph-outline"))
        if count == 1 and kind.role is Role.SUBSYSTEM:
            self.add(button("Open the subsystem", self._open, "arrow-bottom-right"))
        if kind is not UNKNOWN:
            self.add(Strays(place, (parameter.key for parameter in kind.parameters)))
        self.add(CompilerRemark(place.document, self._is_unsaid))
        self.add(Section(self._build_folds, self._sections))

    def _parameters(self, section: str) -> list[Parameter]:
        return [parameter for parameter in self.kind.parameters if parameter.section == section]

    def _is_given(self, key: str) -> bool:
        return any(raw is not None for raw in (self._place / key).values)

    def _holds_value(self, section: str) -> bool:
        return any(self._is_given(p.key) for p in self._parameters(section) if p.key != "orders")

    def _sections(self) -> list[str]:
        """An order list says what comes and when, so it leaves nothing to say in some sections."""
        moot = (*NOT_WITH_ORDERS, "orders") if self._is_given("orders") else ()
        wanted = (p for p in self.kind.parameters if p.section and (p.key not in moot or self._holds_value(p.section)))
        return list(dict.fromkeys(parameter.section for parameter in wanted))

    def _build_folds(self, form: Form) -> None:
        for section in self._sections():
            labels = ", ".join(p.label.lower() for p in self._parameters(section) if p.key != "orders")
            build, holds_value = partial(self._add_section, section), partial(self._holds_value, section)
            form.add(Fold(section, f"{labels.capitalize()}.", build, holds_value))

    def _add_section(self, section: str, form: Form) -> None:
        for parameter in self._parameters(section):
            if editor := self._editor(parameter):
                form.add(editor)
                if parameter.by_product and parameter.required:
                    form.add(Remark(partial(self._say_if_replaced, parameter.key)))
            elif parameter.key == "orders":
                form.add(Label(f'For a list of orders, see "{ArrivalsForm.label}" above.', "faint"))
            elif parameter.key not in _SHOWN_WITH_ANOTHER and parameter.kind is not Kind.GRAPH:
                add_parameter(form, self._place / parameter.key, parameter, hint=_HINTS.get(parameter.key, ""))

    def _say_if_replaced(self, key: str) -> Verdict:
        always = timed_by_steps(self._place.document.diagram).get(self._holder.path) if self._is_given(key) else None
        if always is None or len(self._holder.names) > 1:
            return Verdict()
        return Verdict(f"{'Every step here has its' if always else 'Some steps here have their'} own time instead.")

    def _editor(self, parameter: Parameter) -> Form | None:
        place = self._place / parameter.key
        if parameter.key in _SHOWN_WITH_ANOTHER:
            return None
        if parameter.key == "rate" and self.kind.parameter("interarrival"):
            return ArrivalsForm(self._place, self.kind)
        if parameter.kind is Kind.MIX:
            return ProductsBroughtForm(self._place, self.kind)
        if parameter.kind is Kind.FAILURES:
            return BreakdownsForm(self._place, self.kind, self._open)
        if parameter.stepped:
            return SignalForm(place, parameter)
        if parameter.key == "yield":
            return YieldForm(place, parameter)
        return _EDITORS[parameter.kind](place, parameter) if parameter.kind in _EDITORS else None

    def _block(self) -> Block:
        return self._place.document.diagram.block_at(self._holder.path)

    def _retype(self, key: str) -> None:
        document = self._place.document
        diagram, inside = document.diagram, Sheet() if BLOCK_TYPES[key].role is Role.SUBSYSTEM else None
        for block in self._holder.blocks(diagram):
            diagram = diagram.with_block((*self._holder.sheet, block.name), replace(block, type=key, inside=inside))
        document.edit("Change type", diagram)

    def _graph_size(self) -> Verdict:
        states, arcs = (len(as_list((self._place / key).value)) for key in ("states", "transitions"))
        return Verdict(f"States: {states}. Transitions: {arcs}.")

    def _is_unsaid(self, problem: Problem) -> bool:
        """Say whether a problem is this block's, and no field shows it already."""
        if problem.block != self._holder.path or len(self._place.values) != 1:
            return False
        _, complaints = read_values(self.kind.parameters, self._place.value, self._place.scope)
        return problem.key not in (*complaints, "rate", "modes")


class MixedForm(Form):
    """Blocks of several types, which share nothing to edit."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document

    def _blocks(self) -> list[Block]:
        return [block for block in self._document.sheet.blocks if block.name in self._document.selection.blocks]

    def build(self) -> None:
        self.add(Label(f"{len(self._blocks())} blocks", "heading"))
        self.add(Label("Blocks of one type can be edited all at once. Keep only:", "faint"))
        for label, count in Counter(block.kind.label for block in self._blocks()).most_common():
            self.add(button(f"{count} × {label}", partial(self._narrow, label)))

    def _narrow(self, label: str) -> None:
        self._document.select(Selection(frozenset(b.name for b in self._blocks() if b.kind.label == label)))
