"""The rows for plain parameters, and for keys that do not belong."""

import difflib
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from PySide6.QtWidgets import QToolButton, QWidget

from gui.common.icons import icon
from gui.common.widgets import tooltip
from gui.forms.controls import BUTTON_SIZE, Choice, Flag, button
from gui.forms.entries import Amount, Entry, Verdict
from gui.forms.fields import Field, TextBox
from gui.forms.form import Form, Remark
from gui.forms.places import Place, as_mapping, common, with_key_renamed
from gui.sliders import sliding
from palette.parameters import Kind, Parameter, Unit
from palette.values.errors import BadValue, shown
from solver.diagram.edits.references import names_used
from solver.export.captions import choice_label

_EXAMPLES = {Unit.TIME: "You can type 90 s, 2 h or 1:30.", Unit.RATE: "You can type 120/h."}
_RATE_EXAMPLE = "You can type 90 s, 1:30, or a rate such as 83/h."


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


def add_amount(
    form: Form,
    entry: Amount,
    label: str | None = None,
    inner: bool = False,
    slider: bool = True,
    more: Sequence[QWidget] = (),
) -> None:
    """Add the row for a number or formula. With an empty label, it takes the whole width."""
    buttons = [SliderButton(entry)] if slider else []
    label = entry.label if label is None else label
    form.add_field(Field(entry), *buttons, *more, label=label, help=help_for(entry), inner=inner)


def help_for(entry: Amount) -> str:
    return f"{entry.parameter.help} {_RATE_EXAMPLE if entry.per_part else _EXAMPLES.get(entry.unit, '')}".strip()


def add_parameter(form: Form, place: Place, parameter: Parameter, slider: bool = True, hint: str = "") -> None:
    """Add the row for a number, a choice, a flag or a text. ``hint`` says what no number means."""

    def check(raw: Any) -> object:
        return parameter.read(raw, place.scope)

    if parameter.kind is Kind.NUMBER:
        entry = Amount(place, parameter)
        entry.hint = entry.hint or hint
        add_amount(form, entry, slider=slider)
        return
    if parameter.kind is Kind.CHOICE:
        options = {choice: choice_label(choice) for choice in parameter.choices}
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
