"""An atomic model in DEVS-graph notation: solid arcs receive (port?value), and dotted ones send (port!value)."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from gui.common.widgets import Label
from gui.forms.controls import button
from gui.forms.entries import as_text
from gui.forms.form import Form, Section
from gui.forms.places import Keys, Place, as_list, as_mapping, changed_at, value_at
from gui.graph_editor.definition import fallbacks, formal_definition
from gui.graph_editor.devs_checks import check_lifetime, check_state, check_transition, sound_names
from gui.graph_editor.devs_edits import with_each
from gui.graph_editor.devs_forms import Ports, Variables, add_transition_rows
from gui.graph_editor.notation import Arc, Notation, Values, duration_text, fault_of
from gui.inspector.editors.duration import DurationForm
from gui.inspector.editors.rows import Strays, add_parameter
from palette.blocks.atomic import ATOMIC
from palette.parameters import Kind, Parameter, Unit
from palette.values.devs_graph import read_graph
from solver.diagram.model import Diagram

_LIFETIME = Parameter(
    "lifetime",
    "Lifetime",
    Kind.DURATION,
    "How long the model stays if no input comes. It may use variables.",
    Unit.TIME,
)


class DevsNotation(Notation):
    key, state, arc = "states", "state", "transition"
    legend = "Solid arcs are external transitions, port?value. Dotted ones are internal, port!value."

    def caption(self, state: Values) -> str:
        return "∞" if state.get("lifetime") is None else duration_text(state["lifetime"])

    def state_fault(self, state: Values) -> str:
        return fault_of(check_state, self.place, state)

    def fault(self) -> str:
        return fault_of(read_graph, self.values, self.place.scope)

    def ports(self) -> tuple[list[str], list[str]]:
        return sound_names(as_list(self.values.get("inputs"))), sound_names(as_list(self.values.get("outputs")))

    def definition(self) -> str:
        return formal_definition(self.place.holder.path[-1], self.values)

    def _transitions(self) -> list[Values]:
        return [as_mapping(raw) for raw in as_list(self.values.get("transitions"))]

    def arcs(self) -> list[Arc]:
        names, arcs = self.sound_names(), self._transitions()
        return [
            Arc(
                ("transitions", index),
                self.ends(arc.get("from"), arc.get("to")),
                _label(arc, is_fallback),
                arc.get("on") is None,
                fault_of(check_transition, self.place, names, arc),
            )
            for index, (arc, is_fallback) in enumerate(zip(arcs, fallbacks(arcs), strict=True))
        ]

    def with_arc(self, values: Values, source: int, target: int) -> tuple[Values, Keys]:
        """A state that waits for ever, or whose lifetime already leads somewhere, gets an external transition."""
        start, end = (as_mapping(value_at(values, ("states", index))) for index in (source, target))
        arc = {"from": start.get("name"), "to": end.get("name")}
        taken = [old.get("on") for old in self._transitions() if old.get("from") == arc["from"] and "guard" not in old]
        inputs = self.ports()[0]
        if inputs and (start.get("lifetime") is None or None in taken):
            arc["on"] = next((port for port in inputs if port not in taken), inputs[0])
        keys = ("transitions", len(self._transitions()))
        return changed_at(values, keys, lambda _: arc), keys

    def followed(self, diagram: Diagram, old: Any, new: str) -> Diagram:
        def arc_followed(arc: Values) -> Values:
            return {key: new if key in ("from", "to") and raw == old else raw for key, raw in arc.items()}

        return self.place.changed(diagram, lambda values: with_each(values, "transitions", arc_followed))

    def build_form(self, form: Form, keys: Keys, select: Callable[[Keys], None]) -> None:
        place: Place = replace(self.place, keys=keys)
        if not keys:
            self._build_model_form(form, select)
        elif self.is_state(keys):
            self.add_name_row(form, keys)
            form.add(DurationForm(place / "lifetime", _LIFETIME, partial(check_lifetime, self.place)))
            form.add(Strays(place, ("name", "lifetime", "at")))
        else:
            index = int(keys[-1])
            form.add(Label(f"Transition {index + 1}", "heading"))
            self.add_end_row(form, place / "from", "From")
            self.add_end_row(form, place / "to", "To")
            add_transition_rows(form, self.place, place)
            form.add(Strays(place, ("from", "to", "on", "guard", "send", "set", "keep_clock")))
            form.add(Section(partial(self._build_priority, index, select), partial(self._rival, index)))

    def _build_model_form(self, form: Form, select: Callable[[Keys], None]) -> None:
        self.add_loose_arcs(form, select)
        form.add(Label("Inputs", "heading"))
        form.add(Ports(self.place, "inputs"))
        form.add_heading("Outputs")
        form.add(Ports(self.place, "outputs"))
        form.add_heading("Variables")
        form.add(Variables(self.place))
        form.add_gap()
        for parameter in ATOMIC.parameters:
            if parameter.kind is not Kind.GRAPH:
                add_parameter(form, self.place / parameter.key, parameter, slider=False)

    def _rival(self, index: int) -> int | None:
        """Find the nearest transition that is tried before this one, on the same occasion."""
        occasions = [(arc.get("from"), arc.get("on")) for arc in self._transitions()]
        return next((at for at in reversed(range(index)) if occasions[at] == occasions[index]), None)

    def _build_priority(self, index: int, select: Callable[[Keys], None], form: Form) -> None:
        if (rival := self._rival(index)) is None:
            return

        def promote() -> None:
            arcs = as_list(self.values["transitions"])
            arcs.insert(rival, arcs.pop(index))
            (self.place / "transitions").write("Reorder transitions", arcs)
            select(("transitions", rival))

        form.add_gap()
        if self._transitions()[rival].get("guard") is None:
            form.add(Label(f"It is never taken: transition {rival + 1} comes first, and has no condition.", "warning"))
        form.add(button(f"Try it before transition {rival + 1}", promote, "arrow-up"))


def _label(arc: Values, is_fallback: bool) -> tuple[str, ...]:
    lines = [] if arc.get("on") is None else [f"{as_text(arc['on'])}?value"]
    if arc.get("guard") is not None or is_fallback:
        lines.append("[otherwise]" if is_fallback else f"[{as_text(arc['guard'])}]")
    lines += [f"{port}!{as_text(raw)}" for port, raw in as_mapping(arc.get("send")).items()]
    lines += [f"{name} := {as_text(raw)}" for name, raw in as_mapping(arc.get("set")).items()]
    return (*lines, *(["keeps the clock"] if arc.get("keep_clock") else []))
