"""The rows for plain parameters, for keys that do not belong, and for names that each have a value."""

import difflib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from PySide6.QtWidgets import QToolButton, QWidget

from gui.common.icons import icon
from gui.common.widgets import Label, tooltip
from gui.forms.entries import Amount, Entry, Name, Verdict
from gui.forms.fields import Field, TextBox
from gui.forms.form import BUTTON_SIZE, Choice, Flag, Form, Remark, button, icon_button
from gui.forms.places import Place, as_mapping, common, with_key_renamed
from gui.sliders import sliding
from palette.parameters import Kind, Parameter, Unit
from palette.values.errors import BadValue, shown
from solver.diagram.edits.references import names_used
from solver.diagram.model import Diagram

_EXAMPLES = {Unit.TIME: "You can type 90 s, 2 h or 1:30.", Unit.RATE: "You can type 120/h."}
_CHOICE_LABELS = {"even": "Evenly spaced", "poisson": "At random (Poisson)", "milp": "Program (MILP)"}


def fresh_name(stem: str, taken: Collection[Any]) -> str:
    return next(name for number in count(1) if (name := f"{stem}{number}") not in taken)


def complaint(place: Place, check: Callable[[Any], object]) -> Verdict:
    """Say what ``check`` finds wrong with a place."""
    return Entry(place, "", check).verdict()


class SliderButton(QToolButton):
    """Makes a slider of the value beside it, or takes the slider away."""

    def __init__(self, entry: Entry) -> None:
        super().__init__()
        self._entry = entry
        self.setIcon(icon("tune-variant", "faint"))
        self.setFixedSize(BUTTON_SIZE)
        self.setCheckable(True)
        self.setAccessibleName("Slider")
        self.setAccessibleDescription("Make a slider of this value, to move it and watch the answer follow.")
        self.setToolTip(tooltip(self.accessibleDescription()))
        self.clicked.connect(self._toggle)

    def refresh(self) -> None:
        target = sliding.target_of(self._entry.place)
        self.setEnabled(target is not None or self._number() is not None)
        self.setChecked(sliding.has_slider(self._entry.place.document.diagram, target))

    def _number(self) -> float | None:
        place = self._entry.place
        return place.value if len(place.values) == 1 and type(place.value) in (int, float) else None

    def _toggle(self) -> None:
        place, document = self._entry.place, self._entry.place.document
        diagram, target = document.diagram, sliding.target_of(place)
        if target is None:  # No target names a wire or a state, so the value becomes a parameter of the diagram.
            target = fresh_name(self._entry.label.split()[0].lower(), names_used(diagram))
            diagram = place.changed(diagram, lambda _: target)
            diagram = replace(diagram, parameters={**diagram.parameters, target: self._number()})
        if sliding.has_slider(diagram, target):
            document.edit("Remove slider", sliding.without_slider(diagram, target))
        else:
            document.edit("Add slider", sliding.with_slider(diagram, target))


def add_amount(form: Form, entry: Amount, label: str | None = None, inner: bool = False, slider: bool = True) -> None:
    """Add the row for a number or formula. With an empty label, it takes the whole width."""
    buttons = [SliderButton(entry)] if slider else []
    label = entry.label if label is None else label
    help = f"{entry.parameter.help} {_EXAMPLES.get(entry.unit, '')}".strip()
    form.add_field(Field(entry), *buttons, label=label, help=help, inner=inner)


def add_parameter(form: Form, place: Place, parameter: Parameter, slider: bool = True) -> None:
    """Add the row for a number, a choice, a flag or a text."""

    def check(raw: Any) -> object:
        return parameter.read(raw, place.scope)

    if parameter.kind is Kind.NUMBER:
        add_amount(form, Amount(place, parameter), slider=slider)
        return
    if parameter.kind is Kind.CHOICE:
        options = {choice: _CHOICE_LABELS.get(choice, choice.capitalize()) for choice in parameter.choices}
        pick = partial(place.write, f"Change {parameter.label}")
        form.add(Choice(options, partial(chosen, place, parameter), pick), label=parameter.label, help=parameter.help)
    elif parameter.kind is Kind.FLAG:
        form.add(Flag.at(place, parameter.label, parameter.default), help=parameter.help)
    else:
        form.add(TextBox(Entry(place, parameter.label)), help=parameter.help)
    form.add(Remark(partial(complaint, place, check)))


def chosen(place: Place, parameter: Parameter) -> Any:
    """Return the choice at a place as the compiler reads it, or else as it stands."""

    def read(raw: Any) -> Any:
        try:
            return parameter.read(raw, place.scope)
        except BadValue:
            return raw

    return common([read(raw) for raw in place.values])


class Strays(Form):
    """The keys of a mapping that mean nothing there, each with the ways to mend it."""

    def __init__(self, place: Place, known: Iterable[str]) -> None:
        super().__init__()
        self._place, self._known = place, tuple(known)

    def shape(self) -> list[str]:
        return sorted({key for raw in self._place.values for key in as_mapping(raw) if key not in self._known})[:20]

    def build(self) -> None:
        for key in self.shape():
            self.add(Remark(partial(self._describe, key)))
            ways = [button("Remove", partial((self._place / key).write, f"Remove {key}", None))]
            for meant in difflib.get_close_matches(key[:100].casefold(), self._known, n=1):
                ways.insert(0, button(f'Use as "{meant}"', partial(self._rename, key, meant)))
            self.add(*ways)

    def _describe(self, key: str) -> Verdict:
        raw = next((raw for raw in (self._place / key).values if raw is not None), None)
        return Verdict(f"Unknown key {shown(key)}, set to {shown(raw)}.", wrong=True)

    def _rename(self, key: str, meant: str) -> None:
        def mended(raw: Any) -> Any:
            if key not in as_mapping(raw):
                return raw
            return with_key_renamed({name: value for name, value in raw.items() if name != meant}, key, meant)

        self._place.edit(f"Rename {key}", mended)


class Pairs(Form):
    """A mapping of names to values, a row for each: parameters, variables, outputs, assignments.

    The rows go by position, so that renaming one does not rebuild them under the user's hands.
    """

    noun = ""
    sign = "="
    help = ""
    name_width = 122

    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place
        self._names: list[str] = []
        self._values: list[Entry] = []
        self._generation = 0

    def value_entry(self, place: Place) -> Entry:
        raise NotImplementedError

    def new_pair(self) -> tuple[str, Any] | None:
        """Return what the Add button adds, or None if there is nothing left to add."""
        raise NotImplementedError

    def renamed(self, diagram: Diagram, old: str, new: str) -> Diagram:
        return self.place.changed(diagram, lambda raw: with_key_renamed(raw, old, new))

    def removed(self, diagram: Diagram, name: str) -> Diagram:
        return self.place.changed(diagram, lambda raw: {k: v for k, v in as_mapping(raw).items() if k != name} or None)

    def name_widget(self, row: int) -> QWidget:
        def rename(diagram: Diagram, new: str) -> Diagram:
            return self.renamed(diagram, names[row], new)

        names = self._names
        return Field(Name(self.place, lambda: names[row], rename, lambda: names))

    def extras(self, entry: Entry) -> list[QWidget]:
        return []

    def name_at(self, row: int) -> str:
        return self._names[row]

    def shape(self) -> object:
        names = list(as_mapping(self.place.value))
        if len(names) != len(self._names):
            self._names, self._values = names, []
            self._generation += 1
        self._names[:] = names
        for name, entry in zip(names, self._values, strict=False):
            entry.place, entry.label = self.place / name, name
        return self._generation, isinstance(self.place.value, Mapping | None), self.new_pair() is None

    def build(self) -> None:
        self._values = [self.value_entry(self.place / name) for name in self._names]
        for row, entry in enumerate(self._values):
            name, field = self.name_widget(row), Field(entry)
            entry.label = self._names[row]
            sign = Label(self.sign, "faint")
            sign.setFixedWidth(sign.fontMetrics().horizontalAdvance(self.sign) + 2)
            name.setFixedWidth(self.name_width)
            remove = icon_button("close", f"Remove this {self.noun}", partial(self._remove, row))
            self.add(name, sign, field, *self.extras(entry), remove, help=self.help)
            if isinstance(name, Field):
                self.add(Remark.about(name))
            self.add(Remark.about(field, indent=self.name_width + 24))
        if not isinstance(self.place.value, Mapping | None):
            self.add(Label(f"The file has {shown(self.place.value)} here, which is not a list of names.", "error"))
            self.add(button("Clear it", partial(self.place.write, "Clear", None)))
        elif self.new_pair() is not None:
            self.add(button(f"Add {self.noun}", self._add, "plus", self.help))

    def _add(self) -> None:
        if pair := self.new_pair():
            name, value = pair
            (self.place / name).write(f"Add {self.noun}", value)
            fields = [part for part in self._parts if isinstance(part, Field)]
            first = fields[-2] if len(fields) > 1 and isinstance(fields[-2].entry, Name) else fields[-1]
            first.setFocus()
            first.selectAll()

    def _remove(self, row: int) -> None:
        document = self.place.document
        document.edit(f"Remove {self._names[row]}", self.removed(document.diagram, self._names[row]))
