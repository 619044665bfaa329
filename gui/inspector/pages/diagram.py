"""The form for the diagram itself: its words, its parameters, its run, and the events that drive its models."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMessageBox, QWidget

from gui.common.document import Document
from gui.common.messages import choose
from gui.common.widgets import Label
from gui.forms.controls import Choice, Flag
from gui.forms.entries import Amount, Entry, Verdict, plain
from gui.forms.fields import Field, TextBox
from gui.forms.form import Form, Remark, Section
from gui.forms.places import Place, Whole, as_list, as_mapping, value_at
from gui.inspector.editors.assumptions import AssumptionsForm
from gui.inspector.editors.lists import Column, ListCells, ListForm
from gui.inspector.editors.pairs import Pairs
from gui.inspector.editors.rows import SliderButton, Strays, add_parameter, chosen, complaint, fresh_name
from gui.inspector.pages.compiler_remark import CompilerRemark
from gui.sliders import sliding
from palette.block_type import Role
from palette.parameters import Kind, Parameter, Unit
from palette.settings import AUTO, ENGINES, RUN, UNTIL_EMPTY
from palette.values.errors import BadValue, named
from palette.values.modes import look_up
from palette.values.signals import LARGEST
from palette.values.units import time_unit_named
from solver.diagram.edits.naming import rename_parameter
from solver.diagram.edits.retiming import in_time_unit
from solver.diagram.model import Block, Diagram
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath, Problem
from solver.netlist.reading import read_parameters, read_values
from solver.run.engines import TRAITS

_TIME_UNITS = {"s": "Seconds", "min": "Minutes", "h": "Hours", "day": "Days", "week": "Weeks"}
_SETTINGS = {parameter.key: parameter for parameter in RUN}
_ENGINE_SETTINGS = {key for traits in TRAITS.values() for key in traits.settings}  # The rest apply to all.
_WITH_CHANCE = frozenset({"seed", "replications"})
_AUTO_HELP = "Wipscope picks the engine that suits the drawing, and says why."
_WORDS = {AUTO: "As many as the figures need", UNTIL_EMPTY: "Until the last part has left"}
_CONVERT, _KEEP = "Convert", "Keep the numbers"
_ANY_NUMBER = Parameter("value", "Value", Kind.NUMBER, "", low=-LARGEST, required=True)
_EVENT_TIME = Parameter("time", "Time", Kind.NUMBER, "", Unit.TIME, required=True)


def _atomics(diagram: Diagram) -> dict[BlockPath, Block]:
    return {path: block for path, block in diagram.sheet.walk() if block.role is Role.ATOMIC}


def _is_word(place: Place, setting: Parameter, word: str) -> bool:
    return bool(chosen(place, setting) == word)


def _set_word(place: Place, setting: Parameter, word: str, on: bool) -> None:
    place.write(f"Change {setting.label}", word if on else None)


class _ParameterValue(Amount):
    """It is judged among the other parameters, as it may lead round in a circle with them."""

    def __init__(self, place: Place) -> None:
        super().__init__(place, _ANY_NUMBER, self._worked_out, blank="")

    def _worked_out(self, raw: Any) -> float:
        name, problems = str(self.place.keys[-1]), list[Problem]()
        known = read_parameters(self.place.changed(self.place.document.diagram, lambda _: raw), problems)
        for problem in problems:
            if problem.key == f"parameters.{name}":
                raise BadValue(problem.message)
        return known[name]


class _Parameters(Pairs):
    noun = "parameter"
    help = "A named number that any field can use in a formula, so that it is changed in one place."

    def value_entry(self, place: Place) -> Entry:
        return _ParameterValue(place)

    def new_pair(self) -> tuple[str, Any]:
        return fresh_name("p", as_mapping(self.place.value)), 1

    def renamed(self, diagram: Diagram, old: str, new: str) -> Diagram:
        return rename_parameter(diagram, old, new)

    def removed(self, diagram: Diagram, name: str) -> Diagram:
        return sliding.without_slider(super().removed(diagram, name), name)

    def extras(self, entry: Entry) -> list[QWidget]:
        return [SliderButton(entry)]


class DiagramForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._place = document, Place(document, Whole())
        self._run = self._place / "run"

    def build(self) -> None:
        place = self._place
        title, description = Entry(place / "title", "Title"), Entry(place / "description", "Description")
        title.hint, description.hint = "Title", "What this diagram shows"
        self.add(Label("Diagram", "heading"))
        self.add(Field(title), help="The title of the diagram, in reports and on the start page.")
        self.add(TextBox(description), help="What the diagram shows, for whoever opens it next.")
        help = "The unit of every time and rate. Changing it offers to convert the numbers."
        self.add(Choice(_TIME_UNITS, lambda: place.time_unit, self._change_unit), label="Time unit", help=help)
        self.add_heading("Run")
        engine = self._run / "engine"
        options = {AUTO: "Auto", **{name: name for name in ENGINES}}
        engines = Choice(options, self._engine, partial(engine.write, "Change engine"))
        self.add(engines, label="Engine", help=_SETTINGS["engine"].help)
        self.add(Remark(self._describe_engine))
        self.add(Section(self._build_settings, self._settings))
        self.add(Strays(self._run, _SETTINGS))
        self.add(CompilerRemark(self._document, self._is_unsaid))
        self.add_heading("Parameters")
        self.add(_Parameters(place / "parameters"))
        self.add(Section(self._build_events, self._has_events))
        self.add(AssumptionsForm(self._document))

    def _change_unit(self, unit: str) -> None:
        document, diagram, role = self._document, self._document.diagram, QMessageBox.ButtonRole
        answer: str | None = _KEEP
        if diagram.sheet.blocks and time_unit_named(diagram.time_unit):
            question = (
                f"Convert every time and rate from {diagram.time_unit} to {unit}?\n\nConverted, the line behaves as "
                f"before. If the numbers are kept, 5\u00a0{diagram.time_unit} becomes 5\u00a0{unit}."
                + ("\n\nThe formulas of measures are not converted: check them." if diagram.measures else "")
            )
            answer = choose(self, question, {_CONVERT: role.YesRole, _KEEP: role.NoRole, "Cancel": role.RejectRole})
        if answer in (_CONVERT, _KEEP):
            new = in_time_unit(diagram, unit) if answer == _CONVERT else replace(diagram, time_unit=unit)
            document.edit("Change time unit", new)
        self.refresh()

    def _engine(self) -> Any:
        engine = chosen(self._run / "engine", _SETTINGS["engine"])
        return self._document.engine_setting if engine is None else engine

    def _describe_engine(self) -> Verdict:
        verdict = complaint(self._run / "engine", lambda raw: _SETTINGS["engine"].read(raw, self._place.scope))
        return verdict if verdict.wrong else Verdict(ENGINES.get(self._engine(), _AUTO_HELP))

    def _settings(self) -> list[str]:
        """List the settings that the engine uses, and any other that stands in the way of a run."""
        engine, run = self._engine(), self._document.diagram.run
        values, complaints = read_values(RUN, run, self._place.scope)
        unused = {"time_limit": values.get("method") != "milp", "redraw": values.get("noise") is False}
        own = next((traits.settings for name, traits in TRAITS.items() if name == engine), _WITH_CHANCE)
        used = [key for key in _SETTINGS if (key in own or key not in _ENGINE_SETTINGS) and not unused.get(key)]
        in_the_way = [*complaints, *(["steady"] if values.get("steady") else [])]
        return [key for key in _SETTINGS if key != "engine" and key in (*used, *in_the_way)]

    def _build_settings(self, form: Form) -> None:
        for key in self._settings():
            place, setting = self._run / key, _SETTINGS[key]
            add_parameter(form, place, setting, slider=False, hint="its mean" if key == "redraw" else "")
            for word in setting.words:
                flag = Flag(
                    _WORDS[word], partial(_is_word, place, setting, word), partial(_set_word, place, setting, word)
                )
                form.add(flag, help=setting.help)

    def _is_unsaid(self, problem: Problem) -> bool:
        return (
            problem.key in ("run.warmup", "run.until") and not read_values(RUN, self._run.value, self._place.scope)[1]
        )

    def _has_events(self) -> bool:
        return bool(self._document.diagram.events or _atomics(self._document.diagram))

    def _build_events(self, form: Form) -> None:
        if not self._has_events():
            return
        columns = [
            Column("Time", Unit.NONE, lambda row: Amount(row / "time", _EVENT_TIME)),
            Column("Model", Unit.NONE, lambda row: _one_of(row / "block", "atomic model", self._models(row))),
            Column("Port", Unit.NONE, lambda row: _one_of(row / "port", "input", self._inputs((row / "block").value))),
            Column(
                "Value", Unit.NONE, lambda row: Amount(row / "value", replace(_ANY_NUMBER, required=False, default=1))
            ),
        ]
        events = self._place / "events"
        form.add_heading("Input events")
        form.add(ListForm(ListCells(events, columns, self._next_event), "Each row sends a value to a model's input."))
        form.add(Section(partial(self._build_event_strays, events), partial(_events_with_strays, events)))

    def _build_event_strays(self, events: Place, form: Form) -> None:
        for row in _events_with_strays(events):
            form.add(Strays(events / row, _EVENT_KEYS))

    def _models(self, row: Place | None = None) -> list[str]:
        """Name each atomic model, the row's own as the row does."""
        atomics = _atomics(self._document.diagram)
        names, written = Names(atomics), (row / "block").value if row else None
        own = names.find(written) if isinstance(written, str) else None
        return [str(written) if path == own else names.shortest(path) for path in atomics]

    def _inputs(self, model: Any) -> list[str]:
        atomics = _atomics(self._document.diagram)
        path = Names(atomics).find(model) if isinstance(model, str) else None
        return [port.name for port in atomics[path].ports if port.is_input] if path else []

    def _next_event(self, rows: list[Any]) -> dict[str, Any]:
        if rows:
            time = value_at(rows[-1], ("time",))
            return {
                **rows[-1],
                "time": plain(time + 1, 12) if isinstance(time, int | float) and abs(time) < LARGEST else 0,
            }
        ends = ((model, port) for model in self._models() for port in self._inputs(model))
        model, port = next(ends, ("", ""))
        return {"time": 0, "block": model, "port": port, "value": 1}


_EVENT_KEYS = ("time", "block", "port", "value")


def _events_with_strays(events: Place) -> list[int]:
    return [row for row, event in enumerate(as_list(events.value)) if set(event) - set(_EVENT_KEYS)][:3]


def _one_of(place: Place, what: str, names: list[str]) -> Entry:
    return Entry(place, what, lambda raw: look_up(named(raw), dict.fromkeys(names, 0), what), tuple(names))
