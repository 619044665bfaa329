"""What the editor needs to know about a kind of graph. The two kinds keep their states alike, but not their arcs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from gui.common.widgets import Label
from gui.forms.controls import Choice, button
from gui.forms.entries import as_text
from gui.forms.fields import Field
from gui.forms.form import Form, Section
from gui.forms.names import Name
from gui.forms.places import Keys, Place, as_list, as_mapping, changed_at, value_at
from gui.inspector.editors.rows import fresh_name
from palette.values.errors import BadValue
from solver.diagram.files.limits import MAX_COORDINATE
from solver.diagram.model import Diagram

Values = Mapping[str, Any]
_SHORT_NAMES = {"exponential": "Exp", "chi_square": "χ²"}


@dataclass(frozen=True)
class Bubble:
    """``keys`` lead to it in the block's values. Places in the plane are complex numbers."""

    keys: Keys
    name: str
    caption: str
    at: complex | None
    fault: str


@dataclass(frozen=True)
class Arc:
    """``ends`` are bubbles by index. It is None, and the arc is not drawn, if either does not exist."""

    keys: Keys
    ends: tuple[int, int] | None
    lines: tuple[str, ...]
    dotted: bool
    fault: str


def fault_of(check: Callable[..., object], *arguments: Any) -> str:
    try:
        check(*arguments)
    except BadValue as error:
        return str(error)
    return ""


def duration_text(raw: Any) -> str:
    """Write a duration short enough for a label, such as ``Gamma(mean 2, cv 0.5)``."""
    if not isinstance(raw, Mapping):
        return as_text(raw)
    family = as_text(raw.get("dist"))
    if isinstance(raw.get("values"), list):
        return f"{len(raw['values'])} measured times"
    parts = (
        as_text(value) if "low" in raw else f"{key} {as_text(value)}" for key, value in raw.items() if key != "dist"
    )
    return f"{_SHORT_NAMES.get(family, family.capitalize())}({', '.join(parts)})"


def without(values: Values, keys: Keys) -> Values:
    """Take an item out of a list."""
    return changed_at(values, keys[:-1], lambda items: [item for at, item in enumerate(items) if at != keys[-1]])


class Notation(ABC):
    """A block's values as a graph. The edits are pure: values in, values out."""

    key: str  # The list of states.
    state: str  # What a state is called here,
    arc: str  # and an arc.
    legend: str

    def __init__(self, place: Place) -> None:
        self.place = place

    @property
    def values(self) -> Values:
        return as_mapping(self.place.value)

    def names(self) -> list[Any]:
        return [as_mapping(state).get("name") for state in as_list(self.values.get(self.key))]

    def sound_names(self) -> list[str]:
        return list(dict.fromkeys(name for name in self.names() if isinstance(name, str) and name.strip()))

    def ends(self, source: Any, target: Any) -> tuple[int, int] | None:
        names = self.names()
        known = all(isinstance(end, str) and end in names for end in (source, target))
        return (names.index(source), names.index(target)) if known else None

    def bubbles(self) -> list[Bubble]:
        states = enumerate(as_list(self.values.get(self.key)))
        return [
            Bubble(
                (self.key, at),
                as_text(raw.get("name")),
                self.caption(raw),
                _point(raw.get("at")),
                self.state_fault(raw),
            )
            for at, raw in ((at, as_mapping(state)) for at, state in states)
        ]

    def is_state(self, keys: Keys) -> bool:
        return keys[:-1] == (self.key,)

    def with_places(self, values: Values, places: Sequence[complex]) -> Values:
        states = zip(as_list(values.get(self.key)), places, strict=True)
        return {**values, self.key: [{**as_mapping(raw), "at": [round(at.real), round(at.imag)]} for raw, at in states]}

    def with_state(self, values: Values, at: complex) -> Values:
        state = {"name": fresh_name(self.state, self.names()), "at": [round(at.real), round(at.imag)]}
        return {**values, self.key: [*as_list(values.get(self.key)), state]}

    def with_first(self, values: Values, index: int) -> Values:
        states = as_list(values[self.key])
        return {**values, self.key: [states.pop(index), *states]}

    def with_name(self, diagram: Diagram, index: int, new: str) -> Diagram:
        """Rename a state. Its arcs follow, unless another state of the old name keeps them."""
        old = self.names()[index]
        diagram = (self.place / self.key / index / "name").changed(diagram, lambda _: new)
        return self.followed(diagram, old, new) if self.names().index(old) == index else diagram

    def add_name_row(self, form: Form, keys: Keys) -> None:
        index = int(keys[-1])
        name = Name(
            self.place,
            lambda: value_at(self.values, (*keys, "name")),
            lambda diagram, new: self.with_name(diagram, index, new) if index < len(self.names()) else diagram,
            self.names,
        )
        form.add(Label(f"{self.state.capitalize()}{' (the initial one)' if index == 0 else ''}", "heading"))
        form.add_field(Field(name), label="Name", help=f"Its {self.arc}s follow a new name.")

    def add_end_row(self, form: Form, place: Place, label: str) -> None:
        def build(section: Form) -> None:
            options = {name: name for name in self.sound_names()}
            choice = Choice(options, lambda: place.value, lambda name: place.write(f"Move {self.arc}", name))
            section.add(choice, label=label)

        form.add(Section(build, self.sound_names))

    def add_loose_arcs(self, form: Form, select: Callable[[Keys], None]) -> None:
        """List the arcs that cannot be drawn, so that they can be reached and mended."""

        def loose() -> list[Arc]:
            return [arc for arc in self.arcs() if arc.ends is None][:20]

        def build(section: Form) -> None:
            for arc in loose():
                section.add(Label(f"A {self.arc} cannot be drawn: {arc.fault}", "error"))
                section.add(button("Mend it", partial(select, arc.keys)))

        form.add(Section(build, loose))

    def ports(self) -> tuple[list[str], list[str]]:
        return [], []

    def definition(self) -> str | None:
        """Return the formal definition as HTML, if there is one."""
        return None

    @abstractmethod
    def caption(self, state: Values) -> str: ...

    @abstractmethod
    def state_fault(self, state: Values) -> str: ...

    @abstractmethod
    def fault(self) -> str:
        """Say what the compiler finds wrong first."""

    @abstractmethod
    def arcs(self) -> list[Arc]: ...

    @abstractmethod
    def with_arc(self, values: Values, source: int, target: int) -> tuple[Values, Keys]: ...

    @abstractmethod
    def followed(self, diagram: Diagram, old: Any, new: str) -> Diagram:
        """Make whatever names a state name it anew."""

    @abstractmethod
    def build_form(self, form: Form, keys: Keys, select: Callable[[Keys], None]) -> None:
        """Add the rows for a state or an arc, or with no keys for the whole graph."""

    def with_removed(self, values: Values, keys: Keys) -> Values:
        """Remove an arc, or a state with its arcs."""
        if self.is_state(keys):
            for arc in reversed(self.arcs()):
                if keys[-1] in (arc.ends or ()):
                    values = without(values, arc.keys)
        return without(values, keys)


def _point(raw: Any) -> complex | None:
    match raw:
        case [int() | float() as x, int() | float() as y] if abs(x) <= MAX_COORDINATE and abs(y) <= MAX_COORDINATE:
            return complex(x, y)
    return None
