"""The editor of a rate, a control or a count: a number or formula, weekly shifts, or a schedule."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from gui.forms.controls import Choice, button, menu_button
from gui.forms.entries import Amount, Verdict, plain
from gui.forms.form import Form, Remark, Section
from gui.forms.places import MIXED, Place, as_list, as_mapping, common, value_at
from gui.inspector.editors.calendar import CalendarDialog, first_shift
from gui.inspector.editors.lists import Column, ListCells, ListForm, data_button
from gui.inspector.editors.rows import Strays, add_amount, complaint
from gui.inspector.editors.sketch import Outline, Sketch, schedule_outline
from gui.inspector.editors.week import WEEK_HELP, Week
from palette.fields import TABLE
from palette.parameters import UNLIMITED, Kind, Parameter, Unit
from palette.values.errors import BadValue
from palette.values.signals import Scope, Table, read_number
from palette.values.units import length_of, time_unit_named
from solver.diagram.edits.shifts import Shift, shifts_of, table_of

_FORMULA, _SHIFTS = "formula", "shifts"
_TABLES = {"steps": "Schedule", "points": "Ramps"}
_TIME = Parameter("time", "Time", Kind.NUMBER, "", Unit.TIME, required=True)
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
    """A count takes one row while it is a number. Shifts are offered for all but rates."""

    def __init__(self, place: Place, parameter: Parameter) -> None:
        super().__init__()
        self._place, self._parameter = place, parameter
        self._as_table = False  # A table that is being edited as one does not turn into a calendar meanwhile.

    @property
    def _has_shifts(self) -> bool:
        return self._parameter.unit is Unit.NONE and time_unit_named(self._place.time_unit) is not None

    def _shifts(self) -> list[Shift] | None:
        return shifts_of(self._place.value, self._place.time_unit) if self._has_shifts else None

    def _kind(self) -> Any:
        if self._parameter.unlimited and self._place.value == UNLIMITED:
            return UNLIMITED
        if not self._as_table and self._shifts() is not None:
            return _SHIFTS
        kind = common([_kind_of(raw) for raw in self._place.values])
        self._as_table = kind in _TABLES
        return kind

    def shape(self) -> tuple[bool, bool]:
        is_one_row = self._parameter.stepped and not any(isinstance(raw, Mapping) for raw in self._place.values)
        return is_one_row, self._has_shifts

    def build(self) -> None:
        parameter = self._parameter
        options = {_FORMULA: "A number" if parameter.stepped else "Value"}
        options |= {_SHIFTS: "Weekly shifts…"} if self._has_shifts else {}
        options |= {"steps": _TABLES["steps"]} if parameter.stepped else _TABLES
        options |= {UNLIMITED: "Unlimited"} if parameter.unlimited else {}
        if self.shape()[0]:
            ways = {text: partial(self._pick, kind) for kind, text in options.items() if kind != _FORMULA}
            vary = menu_button("calendar-clock-outline", "Vary it over time, by weekly shifts or a schedule.", ways)
            add_amount(self, Amount(self._place, parameter), more=[vary])
            return
        data = data_button("a schedule", self._import)
        self.add(Choice(options, self._kind, self._pick), data, label=parameter.label, help=parameter.help)
        self.add(Section(self._build_details, self._kind))

    def _build_details(self, form: Form) -> None:
        place, kind = self._place, self._kind()
        if kind == _FORMULA:
            add_amount(form, Amount(place, replace(self._parameter, required=self._parameter.default is None)), "")
        if kind == _SHIFTS:
            form.add(Week(lambda: self._shifts() or [], self._parameter.stepped), help=WEEK_HELP)
            form.add(button("Edit the shifts…", self._edit_shifts, "calendar-clock-outline", WEEK_HELP))
            form.add(Remark(self._describe_shifts))
        if kind is MIXED or kind not in _TABLES:
            return
        value = Parameter(
            "value", "Value", Kind.NUMBER, "", self._parameter.unit, required=True, whole=self._parameter.stepped
        )
        columns = [
            Column("From" if kind == "steps" else "At", Unit.TIME, lambda row: Amount(row / 0, _TIME)),
            Column(self._parameter.label if value.whole else "Value", value.unit, lambda row: Amount(row / 1, value)),
        ]
        form.add(Sketch(self._outline, lambda: place.time_unit))
        form.add(ListForm(ListCells(place / kind, columns, self._following), _HELP[kind]))
        repeat = Amount(place / "repeat", TABLE["repeat"])
        repeat.hint = "never"
        add_amount(form, repeat, inner=True, slider=False)
        form.add(Remark(lambda: Verdict() if repeat.verdict().wrong else complaint(place, self._read)))
        form.add(Strays(place, (kind, "repeat")))

    def _read(self, raw: Any) -> object:
        return self._parameter.read(raw, self._place.scope)

    def _describe_shifts(self) -> Verdict:
        verdict, unit = complaint(self._place, self._read), self._place.time_unit
        until = _number(self._place.document.diagram.run.get("until", 100), self._place.scope, math.inf)
        if verdict.wrong or until >= length_of("week", unit):
            return verdict
        return Verdict(f"A run starts on Monday at 0:00. This one ends after {until:g} {unit}, within the first week.")

    def _edit_shifts(self) -> None:
        place, parameter = self._place, self._parameter
        level = _number(place.value, place.scope, 1) or 1
        dialog = CalendarDialog(parameter, self._shifts() or [first_shift(level)], self)

        def write() -> None:
            self._as_table = False
            place.write(f"Change {parameter.label}", table_of(dialog.shifts(), parameter.stepped, place.time_unit))
            self.refresh()

        dialog.accepted.connect(write)
        dialog.rejected.connect(self.refresh)
        dialog.open()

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
        if kind == _SHIFTS:
            self._edit_shifts()
            return
        scope, middle, is_count = self._place.scope, plain(self._until() / 2, 2), self._parameter.stepped
        self._as_table = kind in _TABLES

        def recast(raw: Any) -> Any:
            rows = as_mapping(raw).get(_kind_of(raw))
            if kind == UNLIMITED:
                return UNLIMITED
            if kind == _FORMULA:
                levels = [_number(value_at(row, (1,)), scope, 1) for row in as_list(rows)] or [_number(raw, scope, 1)]
                return next(filter(None, levels), 1)
            if rows:
                return {kind: rows, **{key: value for key, value in raw.items() if key not in _TABLES}}
            level = _number(raw, scope, 1)
            return {kind: [[0, level], [middle, level + 1 if is_count else plain(level / 2, 6)]]}

        self._place.edit(f"Change {self._parameter.label}", recast)
        self.refresh()

    def _import(self, text: str | None) -> None:
        from gui.importing.dialogs import import_schedule  # The table readers can wait until they are needed.

        import_schedule(self, self._place, self._parameter.unit, text)
