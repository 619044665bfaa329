"""The forms beside a DEVS graph: the model's ports and variables, and what a transition waits for and does."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from gui.forms.controls import Choice, Flag, button, icon_button
from gui.forms.entries import Amount, Entry
from gui.forms.fields import Field
from gui.forms.form import Form, Section
from gui.forms.names import Name
from gui.forms.places import Place, as_list, as_mapping, value_at, with_key_renamed
from gui.graph_editor.devs_checks import check_part, sound_names
from gui.graph_editor.devs_edits import with_port_changed, with_variable_renamed, without_variable
from gui.inspector.editors.pairs import Pairs
from gui.inspector.editors.rows import add_amount, fresh_name
from palette.parameters import Kind, Parameter
from palette.values.devs_graph import RESERVED
from palette.values.errors import BadValue
from palette.values.formula import quoted
from palette.values.signals import LARGEST
from solver.diagram.model import Diagram

_INITIAL = Parameter("initial", "Initial value", Kind.NUMBER, "", low=-LARGEST, required=True)
_FORMULA = Parameter("formula", "Formula", Kind.NUMBER, "", required=True)
_GUARD = Parameter(
    "guard", "Only if", Kind.NUMBER,
    "A condition, such as n < 80 and value > 0. Of the transitions that could be taken, the first that holds is.",
)  # fmt: skip
_INTERNAL = ()  # Stands for no port, as None means that nothing is chosen.


class Ports(Form):
    """The "inputs" or the "outputs" of a model."""

    def __init__(self, model: Place, side: str) -> None:
        super().__init__()
        self._model, self._side, self._place = model, side, model / side
        self._noun = side.removesuffix("s")

    def _names(self) -> list[Any]:
        return as_list(self._place.value)

    def shape(self) -> int:
        return len(self._names())

    def build(self) -> None:
        self._fields = []
        for index in range(len(self._names())):
            name = Name(self._model, partial(self._name, index), partial(self._changed, index), self._names)
            help = "Remove this port, with its wires and what is sent or received through it."
            self._fields.append(Field(name))
            remove = icon_button("close", help, partial(self._remove, index))
            self.add_field(self._fields[-1], remove, help="Wires and transitions follow a new name.")
        self.add(button(f"Add {self._noun}", self._add, "plus"))

    def _name(self, index: int) -> Any:
        return value_at(self._names(), (index,))

    def _changed(self, index: int, diagram: Diagram, new: str | None) -> Diagram:
        if index >= len(self._names()):
            return diagram
        return with_port_changed(diagram, self._model.holder.path, self._side, index, new)

    def _remove(self, index: int) -> None:
        document = self._model.document
        document.edit(f"Remove {self._noun}", self._changed(index, document.diagram, None))

    def _add(self) -> None:
        name = fresh_name(self._noun.removesuffix("put"), self._names())
        self._place.write(f"Add {self._noun}", [*self._names(), name])
        self._fields[-1].setFocus()
        self._fields[-1].selectAll()


class Variables(Pairs):
    noun = "variable"
    help = "A number that the model remembers, with its value at the start. Formulas follow a new name."

    def __init__(self, model: Place) -> None:
        super().__init__(model / "variables")
        self._model = model

    def value_entry(self, place: Place) -> Entry:
        def check(raw: Any) -> object:
            if entry.place.keys[-1] in RESERVED:
                raise BadValue("this name is reserved.")
            return _INITIAL.read(raw, place.scope)

        entry = Amount(place, _INITIAL, check, blank="")
        return entry

    def new_pair(self) -> tuple[str, Any]:
        return fresh_name("n", [*as_mapping(self.place.value), *self.place.document.diagram.parameters]), 0

    def renamed(self, diagram: Diagram, old: str, new: str) -> Diagram:
        return with_variable_renamed(diagram, self._model.holder.path, old, new)

    def removed(self, diagram: Diagram, name: str) -> Diagram:
        return self._model.changed(diagram, lambda values: without_variable(values, name))


class _Actions(Pairs):
    """What a transition does: for some of the model's outputs or variables, a formula each."""

    among: str
    name_width = 92

    def __init__(self, model: Place, arc: Place, key: str) -> None:
        super().__init__(arc / key)
        self._model, self._arc, self._key = model, arc, key

    def _known(self) -> list[str]:
        return sound_names((self._model / self.among).value)

    def first_formula(self, name: str) -> Any:
        return 1

    def shape(self) -> object:
        return super().shape(), self._known()

    def value_entry(self, place: Place) -> Entry:
        def check(raw: Any) -> None:
            check_part(self._model, self._arc, self._key, {entry.place.keys[-1]: raw})

        entry = Amount(place, _FORMULA, check, blank="")
        return entry

    def new_pair(self) -> tuple[str, Any] | None:
        unused = (name for name in self._known() if name not in as_mapping(self.place.value))
        return next(((name, self.first_formula(name)) for name in unused), None)

    def name_widget(self, row: int) -> QWidget:
        def pick(new: str) -> None:
            """Picking a name that another row has swaps the two, which is how rows are put in order."""
            old, pairs = self.name_at(row), as_mapping(self.place.value)
            order = [{old: new, new: old}.get(name, name) for name in pairs]
            changed = {name: pairs[name] for name in order} if new in pairs else with_key_renamed(pairs, old, new)
            self.place.write(f"Change {self.noun}", changed)

        return Choice({name: name for name in self._known()}, partial(self.name_at, row), pick)


class _Sends(_Actions):
    noun, sign, among = "output", "!", "outputs"
    help = "The value that is sent through a port, before any assignment. Into a line, it is a number of parts."


class _Assignments(_Actions):
    noun, sign, among = "assignment", ":=", "variables"
    help = "They are made from the top down. A formula can use variables, parameters, t, value and elapsed."

    def first_formula(self, name: str) -> Any:
        return f"{quoted(name)} + 1"


def add_transition_rows(form: Form, model: Place, arc: Place) -> None:
    """Add what sets a transition off, its guard, and what it does."""

    def inputs() -> list[str]:
        return sound_names(as_list((model / "inputs").value))

    def trigger() -> Any:
        return _INTERNAL if (arc / "on").value is None else (arc / "on").value

    def pick(port: Any) -> None:
        dropped = ("on", "keep_clock") if port == _INTERNAL else ("send",)
        external = {} if port == _INTERNAL else {"on": port}
        arc.edit(
            "Change trigger", lambda raw: {k: v for k, v in as_mapping(raw).items() if k not in dropped} | external
        )

    def build_trigger(section: Form) -> None:
        options: dict[object, str] = {_INTERNAL: "The lifetime ends"}
        options.update((name, f"Input on {name}") for name in inputs())
        help = "An internal transition (dotted) ends a lifetime. An external one (solid) answers an input."
        section.add(Choice(options, trigger, pick), label="When", help=help)

    def may_send() -> bool:
        """What a file has on the wrong kind of transition is shown too, so that it can be removed."""
        return trigger() == _INTERNAL or (arc / "send").value is not None

    def may_keep_clock() -> bool:
        return trigger() != _INTERNAL or bool((arc / "keep_clock").value)

    def build_clock(section: Form) -> None:
        if may_keep_clock():
            help = "Let what is left of the lifetime run on, so that the input does not restart the work."
            section.add(Flag.at(arc / "keep_clock", "Keep the clock running"), help=help)

    def build_sends(section: Form) -> None:
        if may_send():
            section.add_heading("Sends")
            section.add(_Sends(model, arc, "send"))

    form.add(Section(build_trigger, inputs))
    form.add(Section(build_clock, may_keep_clock))
    guard = Amount(arc / "guard", _GUARD, lambda raw: check_part(model, arc, "guard", 1 if raw is None else raw))
    guard.hint = "always"
    form.add_heading(guard.label)
    add_amount(form, guard, label="", slider=False)
    form.add(Section(build_sends, may_send))
    if sound_names((model / "variables").value) or (arc / "set").value is not None:
        form.add_heading("Then sets")
        form.add(_Assignments(model, arc, "set"))
