"""The forms for what is selected: blocks of one type, or wires."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QTimer

from gui.common.document import Document, Selection
from gui.common.widgets import Label
from gui.forms.controls import Choice, button
from gui.forms.entries import Amount, BlockName, Verdict
from gui.forms.fields import Field
from gui.forms.form import Form, Remark, Section
from gui.forms.places import Blocks, Place, Wires, as_list
from gui.inspector.editors.duration import DurationForm
from gui.inspector.editors.either import ArrivalsForm, BreakdownsForm
from gui.inspector.editors.rows import Strays, add_amount, add_parameter
from gui.inspector.editors.schedule import SignalForm
from palette.block_type import BlockType, Role
from palette.catalog import BLOCK_TYPES, UNKNOWN
from palette.parameters import Kind, Parameter
from palette.settings import WIRE
from palette.values.errors import BadValue
from palette.wiring import split
from solver.diagram.model import Block, Sheet, Wire
from solver.diagram.problems import BlockPath, Problem
from solver.netlist.reading import read_values

_SETTLE_MS = 200
_ANY_END = (Role.SUBSYSTEM, Role.INLET, Role.OUTLET)


class CompilerRemark(Remark):
    """What only the compiler can see, such as values that clash. It waits for a lull, as compiling takes time."""

    def __init__(self, document: Document, concerns: Callable[[Problem], bool]) -> None:
        super().__init__()
        self._document, self._concerns = document, concerns
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self._look)

    def refresh(self) -> None:
        self._timer.start()

    def _look(self) -> None:
        if (form := self.parentWidget()) is None or not form.isVisible():
            return
        found = [problem for problem in self._document.compilation.problems if self._concerns(problem)][:3]
        lines = (f"{p.key.split('.')[-1]}: {p.message}" if p.key else p.message for p in found)
        self.say(Verdict("\n".join(line[:1].upper() + line[1:] for line in lines), wrong=True))
        if found:
            self.set_tone("warning" if found[0].warning else "error")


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
            help = "Formulas, wires and sliders follow a new name."
            self.add_field(Field(BlockName(place, self._holder)), label="Name", help=help)
        if kind is UNKNOWN:
            types = {key: known.label for key, known in BLOCK_TYPES.items()}
            self.add(Choice(types, lambda: self._block().type, self._retype), label="Type", help=kind.help)
        for parameter in kind.parameters:
            self._add_parameter(parameter, kind)
        if count == 1 and kind.role is Role.ATOMIC:
            self.add(Remark(self._graph_size))
            self.add(button("Edit the DEVS graph…", self._open, "graph-outline"))
        if count == 1 and kind.role is Role.SUBSYSTEM:
            self.add(button("Open the subsystem", self._open, "arrow-bottom-right"))
        if kind is not UNKNOWN:
            self.add(Strays(place, (parameter.key for parameter in kind.parameters)))
        self.add(CompilerRemark(place.document, self._is_unsaid))

    def _add_parameter(self, parameter: Parameter, kind: BlockType) -> None:
        place = self._place / parameter.key
        if kind.parameter("interarrival") and parameter.key in ArrivalsForm.keys:
            if parameter.key == ArrivalsForm.keys[0]:
                self.add(ArrivalsForm(self._place, kind))
        elif parameter.kind is Kind.FAILURES:
            self.add(BreakdownsForm(self._place, kind, self._open))
        elif parameter.kind is Kind.DURATION and not parameter.section:
            self.add(DurationForm(place, parameter))
        elif parameter.kind is Kind.SIGNAL:
            self.add(SignalForm(place, parameter))
        elif parameter.kind not in (Kind.MODES, Kind.GRAPH) and not parameter.section:
            add_parameter(self, place, parameter)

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


class WireForm(Form):
    def __init__(self, document: Document, holder: Wires) -> None:
        super().__init__()
        self._place, self._holder = Place(document, holder), holder

    def build(self) -> None:
        ends = list(self._holder.ends.values())
        self.add(Label(f"Wire: {' → '.join(ends[0])}" if len(ends) == 1 else f"{len(ends)} wires", "heading"))
        self.add(Section(self._build_values, self._applying))
        self.add(Strays(self._place, (parameter.key for parameter in WIRE)))
        self.add(CompilerRemark(self._place.document, self._is_unsaid))

    def _applying(self) -> list[Parameter]:
        """A share has a meaning after a source or machine, and a quantity before a machine."""
        document = self._place.document
        wires = self._holder.wires(document.diagram).values()

        def role(name: str) -> Role | None:
            return block.role if (block := document.sheet.by_name.get(name)) else None

        fits = {
            "share": all(
                role(wire.source) in (Role.SOURCE, Role.MACHINE, *_ANY_END) and role(wire.target) is not Role.CARDS
                for wire in wires
            ),
            "quantity": all(role(wire.target) in (Role.MACHINE, *_ANY_END) for wire in wires),
        }
        return [p for p in WIRE if fits.get(p.key) or (self._place / p.key).value is not None]

    def _build_values(self, form: Form) -> None:
        for parameter in self._applying():
            entry = Amount(self._place / parameter.key, parameter)
            entry.hint = "the rest" if parameter.key == "share" else "1"
            add_amount(form, entry)
            if parameter.key == "share":
                form.add(Remark(self._fraction))
        if not self._applying():
            advice = "Nothing to set. A wire out of a source or machine has a share, and one into a machine a quantity."
            form.add(Label(advice, "faint"))

    def _fraction(self) -> Verdict:
        """Say what part of the flow the share comes to."""
        sheet = self._place.document.sheet
        chosen = list(self._holder.wires(self._place.document.diagram).values())
        if len(chosen) != 1:
            return Verdict()

        def competes(wire: Wire) -> bool:
            to_cards = wire.target in sheet.by_name and sheet.by_name[wire.target].role is Role.CARDS
            return (wire.source, wire.source_port) == (chosen[0].source, chosen[0].source_port) and not to_cards

        rivals = [wire for wire in sheet.wires if wire is not chosen[0] and competes(wire)]
        try:
            fractions = split([WIRE[0].read(wire.values.get("share"), self._place.scope) for wire in chosen + rivals])
        except BadValue:
            return Verdict()
        return Verdict(f"{100 * fractions[0]:.4g}% of what leaves {chosen[0].source} goes this way.")

    def _is_unsaid(self, problem: Problem) -> bool:
        if problem.wire is None or problem.wire[0] != self._holder.sheet or problem.wire[1] not in self._holder.ends:
            return False
        return not any(read_values(WIRE, values, self._place.scope)[1] for values in self._place.values)
