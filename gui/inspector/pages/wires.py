"""The form for selected wires, which shows each value only where it has a meaning."""

from dataclasses import replace

from gui.common.document import Document
from gui.common.widgets import Label
from gui.forms.entries import Amount, Verdict
from gui.forms.form import Form, Remark, Section
from gui.forms.places import Place, Wires
from gui.inspector.editors.choices import SeveralForm
from gui.inspector.editors.rows import Strays, add_amount
from gui.inspector.pages.compiler_remark import CompilerRemark
from palette.block_type import Role
from palette.blocks.buffer import GAVE_UP
from palette.fields import by_key
from palette.parameters import Kind, Parameter, Unit
from palette.settings import WIRE
from palette.values.errors import BadValue
from palette.wiring import PROCESSES, split
from solver.diagram.edits.connecting import Wiring
from solver.diagram.model import Wire
from solver.diagram.problems import Problem
from solver.netlist.reading import read_values

_DECLARED = by_key(*WIRE)
_OPERATORS = replace(
    _DECLARED["quantity"], label="How many", help="How many it needs at once.", unit=Unit.NONE, whole=True
)
_ANY_END = (Role.SUBSYSTEM, Role.INLET, Role.OUTLET)
_HINTS = {"share": "the rest", "quantity": "1", "when": "always", "priority": "last"}


class WireForm(Form):
    def __init__(self, document: Document, holder: Wires) -> None:
        super().__init__()
        self._place, self._holder = Place(document, holder), holder

    def build(self) -> None:
        ends = list(self._holder.ends.values())
        self.add(Label(f"Wire: {' → '.join(ends[0])}" if len(ends) == 1 else f"{len(ends)} wires", "heading"))
        self.add(Section(self._build_values, self._applying))
        self.add(Strays(self._place, _DECLARED))
        self.add(CompilerRemark(self._place.document, self._is_unsaid))

    def _applying(self) -> list[Parameter]:
        """List what has a meaning on all the wires, and whatever else one of them holds."""
        diagram = self._place.document.diagram
        wires = self._holder.wires(diagram).values()
        wiring = Wiring(diagram, self._holder.sheet) if wires else None
        keys = set(_DECLARED).intersection(*(_keys_for(wire, wiring) for wire in wires if wiring))
        declared = {**_DECLARED, "quantity": _OPERATORS} if "priority" in keys else _DECLARED
        return [
            parameter for key, parameter in declared.items() if key in keys or (self._place / key).value is not None
        ]

    def _build_values(self, form: Form) -> None:
        for parameter in self._applying():
            place = self._place / parameter.key
            if parameter.kind in (Kind.PRODUCTS, Kind.CHOICES):
                form.add(SeveralForm(place, parameter))
                continue
            entry = Amount(place, parameter)
            entry.hint = _HINTS[parameter.key]
            add_amount(form, entry, slider=parameter.kind is Kind.NUMBER)
            if parameter.key == "share":
                form.add(Remark(self._fraction))
        if not self._applying():
            form.add(Label("There is nothing to set here.", "faint"))

    def _fraction(self) -> Verdict:
        """Say what part of the flow the share comes to."""
        sheet = self._place.document.sheet
        chosen = list(self._holder.wires(self._place.document.diagram).values())
        if len(chosen) != 1 or any(
            wire.source == chosen[0].source and wire.values.keys() & {"products", "when"} for wire in sheet.wires
        ):  # Then it depends on the part and the moment.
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


def _keys_for(wire: Wire, wiring: Wiring) -> set[str]:
    """A wire from a subsystem's port goes by what feeds that port."""
    diagram, taker = wiring.diagram, wiring.sheet.by_name.get(wire.target)
    end = taker.role if taker else None
    keys = {"quantity"} if end in (*PROCESSES, *_ANY_END) else set()
    filters = {"products"} if diagram.products else set()
    for path, port in wiring.origins(wire):
        giver = diagram.block_at(path)
        if giver.role is Role.OPERATORS:
            keys |= {"priority"} if end is Role.CARRIER else {"priority", "for"}
        elif end is Role.CARDS or port.signal:
            continue
        elif giver.role in (Role.SOURCE, *PROCESSES):
            keys |= {*filters, "when", *(["share"] if giver.values.get("routing", "share") == "share" else [])}
        elif giver.role is Role.STORE and end is not Role.ATOMIC:
            keys |= filters if port == GAVE_UP else {*filters, "when"}
    return keys
