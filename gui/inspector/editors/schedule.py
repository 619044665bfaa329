"""The editor of a rate or a control: a number or formula, or a schedule with its steps drawn."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gui.forms.controls import Choice
from gui.forms.entries import Amount, Verdict, plain
from gui.forms.form import Form, Remark, Section
from gui.forms.places import MIXED, Place, as_mapping, common, value_at
from gui.inspector.editors.lists import Column, ListCells, ListForm, data_button
from gui.inspector.editors.rows import Strays, add_amount, complaint
from gui.inspector.editors.sketch import Outline, Sketch, schedule_outline
from palette.parameters import UNLIMITED, Kind, Parameter, Unit
from palette.values.errors import BadValue
from palette.values.signals import Scope, Table, read_number, read_signal

_FORMULA = "formula"
_TABLES = {"steps": "Schedule", "points": "Ramps"}
_TIME = Parameter("time", "Time", Kind.NUMBER, "", Unit.TIME, required=True)
_REPEAT = Parameter(
    "repeat", "Repeat every", Kind.NUMBER, "Start again after this time. Left empty, the last value holds.",
    Unit.TIME, positive=True,
)  # fmt: skip
_HELP = {
    "steps": "Each value holds from its time until the next. Type, or paste cells from a spreadsheet.",
    "points": "Straight lines join the points. Type, or paste cells from a spreadsheet.",
}


def _kind_of(raw: Any) -> str:
    if isinstance(raw, Mapping):
        return "points" if "points" in raw else "steps"
    return _FORMULA


def _number(raw: Any, scope: Scope, otherwise: float) -> float:
    try:
        return plain(read_number(raw, scope))
    except BadValue:
        return otherwise


class SignalForm(Form):
    def __init__(self, place: Place, parameter: Parameter) -> None:
        super().__init__()
        self._place, self._parameter = place, parameter

    def _kind(self) -> Any:
        if self._parameter.unlimited and self._place.value == UNLIMITED:
            return UNLIMITED
        return common([_kind_of(raw) for raw in self._place.values])

    def build(self) -> None:
        options = {_FORMULA: "Value", **_TABLES} | ({UNLIMITED: "Unlimited"} if self._parameter.unlimited else {})
        data = data_button("a schedule", self._import)
        self.add(Choice(options, self._kind, self._pick), data, label=self._parameter.label, help=self._parameter.help)
        self.add(Section(self._build_details, self._kind))

    def _build_details(self, form: Form) -> None:
        place, kind = self._place, self._kind()
        if kind == _FORMULA:
            add_amount(form, Amount(place, replace(self._parameter, required=self._parameter.default is None)), "")
        if kind is MIXED or kind not in _TABLES:
            return
        value = Parameter("value", "Value", Kind.NUMBER, "", self._parameter.unit, required=True)
        columns = [
            Column("From" if kind == "steps" else "At", Unit.TIME, lambda row: Amount(row / 0, _TIME)),
            Column("Value", value.unit, lambda row: Amount(row / 1, value)),
        ]
        form.add(Sketch(self._outline, lambda: place.time_unit))
        form.add(ListForm(ListCells(place / kind, columns, self._following), _HELP[kind]))
        repeat = Amount(place / "repeat", _REPEAT)
        repeat.hint = "never"
        add_amount(form, repeat, inner=True, slider=False)
        form.add(Remark(lambda: Verdict() if repeat.verdict().wrong else complaint(place, self._read)))
        form.add(Strays(place, (kind, "repeat")))

    def _read(self, raw: Any) -> object:
        return read_signal(raw, self._place.scope)

    def _until(self) -> float:
        return _number(self._place.document.diagram.run.get("until"), self._place.scope, 100) or 100

    def _outline(self) -> Outline:
        table = self._read(self._place.value)
        if not isinstance(table, Table):
            raise BadValue("this is no schedule.")
        return schedule_outline(table, self._until())

    def _following(self, rows: list[Any]) -> list[Any]:
        """Propose a row as far after the last as that is after the one before."""
        if not rows:
            return [0, 1]
        times = [_number(value_at(row, (0,)), self._place.scope, 0) for row in rows[-2:]]
        return [plain(times[-1] + (times[-1] - times[0] or 10), 12), value_at(rows[-1], (1,))]

    def _pick(self, kind: str) -> None:
        scope, middle = self._place.scope, plain(self._until() / 2, 2)

        def recast(raw: Any) -> Any:
            rows = as_mapping(raw).get(_kind_of(raw))
            if kind == UNLIMITED:
                return UNLIMITED
            if kind == _FORMULA:
                return _number(value_at(rows, (0, 1)) if rows else raw, scope, 1)
            if rows:
                return {kind: rows, **{key: value for key, value in raw.items() if key not in _TABLES}}
            level = _number(raw, scope, 1)
            return {kind: [[0, level], [middle, plain(level / 2, 6)]]}

        self._place.edit(f"Change {self._parameter.label}", recast)

    def _import(self, text: str | None) -> None:
        from gui.importing.dialogs import import_schedule  # The table readers can wait until they are needed.

        if (table := import_schedule(self, self._place.time_unit, self._parameter.unit, text)) is not None:
            self._place.write("Import schedule", table)
