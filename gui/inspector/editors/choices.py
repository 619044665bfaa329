"""The editors that pick from lists: a queue's rules, a product, and several products or phases."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from gui.forms.controls import CheckList, Choice
from gui.forms.entries import Verdict
from gui.forms.form import Form, Remark
from gui.forms.places import MIXED, Place, as_list
from gui.inspector.editors.rows import chosen, complaint
from palette.parameters import Kind, Parameter
from solver.diagram.edits.products import product_names
from solver.export.captions import CHOICE_LABELS

_LEAVE_NO_TIE = ("fifo", "lifo", "random")
_TIE_HELP = "Which part goes next among those that the rules above cannot tell apart."


class _Picker(Form):
    def __init__(self, place: Place, parameter: Parameter) -> None:
        super().__init__()
        self.place, self.parameter = place, parameter

    def write(self, value: Any) -> None:
        self.place.write(f"Change {self.parameter.label}", value)

    def fault(self) -> Verdict:
        return complaint(self.place, lambda raw: self.parameter.read(raw, self.place.scope))

    def products(self) -> dict[str, str]:
        return {name: name for name in product_names(self.place.document.diagram)}


class DisciplineForm(_Picker):
    """A row for each rule, and one more while ties are left."""

    def _rules(self) -> Sequence[Any]:
        rules = chosen(self.place, self.parameter)
        return rules if isinstance(rules, tuple) else [rules]

    def shape(self) -> int:
        rules = self._rules()
        return len(rules) + (rules[-1] in self.parameter.choices and rules[-1] not in _LEAVE_NO_TIE)

    def build(self) -> None:
        options = {rule: CHOICE_LABELS[rule] for rule in self.parameter.choices}
        for row in range(self.shape()):
            choice = Choice(options, partial(self._rule, row), partial(self._pick, row))
            label, help = ("At a tie", _TIE_HELP) if row else (self.parameter.label, "Which waiting part goes next.")
            self.add(choice, label=label, help=help, inner=bool(row))
        self.add(Remark(self.fault))

    def _rule(self, row: int) -> Any:
        return [*self._rules(), "fifo"][min(row, len(self._rules()))]

    def _pick(self, row: int, rule: str) -> None:
        old = [known for known in self._rules() if known in self.parameter.choices]
        rules = list(dict.fromkeys([*old[:row], rule, *([] if rule in _LEAVE_NO_TIE else old[row + 1 :])]))
        rules = rules[:-1] if len(rules) > 1 and rules[-1] == "fifo" else rules  # The last tie goes that way anyhow.
        self.write(None if rules == [self.parameter.default] else rules if len(rules) > 1 else rules[0])


class ProductForm(_Picker):
    def shape(self) -> tuple[dict[str, str], bool]:
        return self.products(), self.place.value is not None

    def build(self) -> None:
        if any(self.shape()):
            choice = Choice({None: "Stays as it is", **self.products()}, lambda: self.place.value, self.write)
            self.add(choice, label=self.parameter.label, help=self.parameter.help)
            self.add(Remark(self.fault))


class SeveralForm(_Picker):
    """The products that a wire admits, or the phases that need its operators."""

    def shape(self) -> dict[str, str]:
        if self.parameter.kind is Kind.PRODUCTS:
            return self.products() or {str(name): str(name) for name in self._ticked()}
        return {phase: CHOICE_LABELS[phase] for phase in self.parameter.choices}

    def _usual(self) -> list[str]:
        return [phase for phase in self.parameter.choices if phase != "repair"]

    def _ticked(self) -> list[Any]:
        raw = self.place.value if self.parameter.kind is Kind.PRODUCTS else chosen(self.place, self.parameter)
        return self._usual() if raw is None else [raw] if isinstance(raw, str) else as_list(raw)

    def build(self) -> None:
        ticks = CheckList(self.shape(), self._ticked, self._pick)
        self.add(ticks, label=self.parameter.label, help=self.parameter.help)
        self.add(Remark(self._describe))

    def _pick(self, ticked: list[str]) -> None:
        self.write(None if ticked == self._usual() else ticked)

    def _describe(self) -> Verdict:
        if self.place.value is MIXED:
            return Verdict("The wires differ.")
        if self.place.value is None and self.parameter.kind is Kind.PRODUCTS:
            return Verdict("With none ticked, all products pass.")
        return Verdict("Tick at least one.", wrong=True) if self.place.value == [] else self.fault()
