"""A machine's modes as a graph: a bubble has a speed, and an arc a time and a clock."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gui.common.widgets import Label
from gui.forms.entries import as_text
from gui.forms.form import Form
from gui.forms.places import Keys, Place, as_list, as_mapping, changed_at, value_at
from gui.graph_editor.notation import Arc, Notation, Values, duration_text, fault_of
from gui.inspector.editors.duration import DurationForm
from gui.inspector.editors.rows import Strays, add_parameter
from palette.fields import MODE
from palette.values.modes import read_modes
from solver.diagram.edits.questions import keys_followed
from solver.diagram.model import Diagram
from solver.diagram.targets import Target

_EXPLANATION = (
    "The machine starts in the mode that the short arrow points to.\n\nOn entering a mode, the time of each "
    "change out of it is drawn, and the earliest wins.\n\nSelect a mode or a change to edit it."
)


class ModesNotation(Notation):
    key, state, arc = "modes", "mode", "change"
    legend = "Solid arcs run on the time clock. Dotted ones run only while the machine works."

    def caption(self, state: Values) -> str:
        return f"speed {as_text(state.get('speed', 1))}"

    def state_fault(self, state: Values) -> str:
        alone = {**state, "next": []} if isinstance(state.get("next", []), list) else state
        return fault_of(read_modes, [alone], self.place.scope)

    def fault(self) -> str:
        return fault_of(read_modes, self.values.get("modes"), self.place.scope)

    def arcs(self) -> list[Arc]:
        others = [{"name": name} for name in self.sound_names()]
        arcs = []
        for index, name in enumerate(self.names()):
            for number, raw in enumerate(as_list(value_at(self.values, ("modes", index, "next")))):
                way = as_mapping(raw)
                alone = [{"name": name, "next": [raw]}, *(other for other in others if other["name"] != name)]
                ends, on_work = self.ends(way.get("to"), way.get("to")), way.get("clock") == "work"
                lines = (duration_text(way.get("after")) or "?", *(["of work"] if on_work else []))
                fault = fault_of(read_modes, alone, self.place.scope)
                arcs.append(Arc(("modes", index, "next", number), ends and (index, ends[1]), lines, on_work, fault))
        return arcs

    def with_arc(self, values: Values, source: int, target: int) -> tuple[Values, Keys]:
        keys = ("modes", source, "next", len(as_list(value_at(values, ("modes", source, "next")))))
        way = {"to": value_at(values, ("modes", target, "name")), "after": {"dist": "exponential", "mean": 10}}
        return changed_at(values, keys, lambda _: way), keys

    def followed(self, diagram: Diagram, old: Any, new: str) -> Diagram:
        def new_keys(target: Target) -> tuple[str, ...]:
            """A target names a mode after "modes", and a change by where it leads after "next"."""
            if target.block != self.place.holder.path or target.keys[0] != "modes":
                return target.keys
            return tuple(new if key == old and at in (1, 3) else key for at, key in enumerate(target.keys))

        for arc in self.arcs():
            if value_at(self.values, (*arc.keys, "to")) == old:
                diagram = replace(self.place, keys=(*arc.keys, "to")).changed(diagram, lambda _: new)
        return keys_followed(self.place.document.diagram, diagram, new_keys)

    def build_form(self, form: Form, keys: Keys, select: Callable[[Keys], None]) -> None:
        place: Place = replace(self.place, keys=keys)
        if not keys:
            form.add(Label("Modes", "heading"))
            form.add(Label(_EXPLANATION, "faint"))
            self.add_loose_arcs(form, select)
        elif self.is_state(keys):
            self.add_name_row(form, keys)
            add_parameter(form, place / "speed", MODE["speed"])
            has_ways = isinstance((place / "next").value, list)
            form.add(Strays(place, ("name", "speed", "at", "next") if has_ways else ("name", "speed", "at")))
        else:
            form.add(Label(f"Change from {as_text(self.names()[int(keys[1])])}", "heading"))
            self.add_end_row(form, place / "to", "To")
            form.add(DurationForm(place / "after", MODE["after"]))
            add_parameter(form, place / "clock", MODE["clock"])
            form.add(Strays(place, ("to", "after", "clock")))
