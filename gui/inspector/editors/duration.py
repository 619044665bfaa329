"""The editor of a duration: fixed, or a distribution with its density drawn."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from gui.forms.controls import Choice, Flag
from gui.forms.entries import Amount, Verdict, plain
from gui.forms.form import Form, Remark, Section
from gui.forms.places import MIXED, Place, as_mapping, common, with_key_renamed
from gui.inspector.editors.lists import Column, ListCells, ListForm, data_button
from gui.inspector.editors.rows import Strays, add_amount, complaint
from gui.inspector.editors.sketch import Outline, Sketch, duration_outline
from palette.parameters import Kind, Parameter, Unit
from palette.values.distributions import FAMILIES, MAX_CV, Duration, read_duration
from palette.values.errors import BadValue
from palette.values.signals import Scope

FIXED, FOREVER = "fixed", "forever"
_USUAL_CV = 0.25
_number = partial(Parameter, kind=Kind.NUMBER, required=True)
PARTS = {
    part.key: part
    for part in (
        _number("mean", "Mean", help="The average time.", unit=Unit.TIME),
        _number(
            "cv", "Spread (cv)", help="The standard deviation over the mean: 0.1 is steady, 1 erratic.", high=MAX_CV
        ),
        _number("station_cv", "Station's cv", help="The cv of the station as a whole: cv / √k.", high=MAX_CV),
        _number("phases", "Phases", help="More phases give a steadier time.", positive=True, whole=True, high=1e6),
        _number("low", "Shortest", help="No time is shorter.", unit=Unit.TIME),
        _number("mode", "Likeliest", help="The peak of the triangle.", unit=Unit.TIME),
        _number("high", "Longest", help="No time is longer.", unit=Unit.TIME),
        _number("values", "Measured time", help="Paste a column from a spreadsheet, or type.", unit=Unit.TIME),
    )
}


def family_of(raw: Any) -> Any:
    return raw.get("dist", "") if isinstance(raw, Mapping) else FIXED


def mean_of(raw: Any, scope: Scope) -> Any:
    """Return a duration's mean as it is written, so that a formula stays one, or else as a number."""
    mean = raw.get("mean") if isinstance(raw, Mapping) else raw
    if isinstance(mean, int | float | str) and not isinstance(mean, bool):
        return mean
    return plain(_understood(raw, scope).mean, 6)


def _understood(raw: Any, scope: Scope) -> Duration:
    try:
        return read_duration(raw, scope, station=True)
    except BadValue:
        return Duration("constant", 1.0)


def recast(raw: Any, family: str, scope: Scope) -> Any:
    """Return a duration of another family, with the same mean and as nearly as it can the same spread."""
    if family in (FIXED, FOREVER):
        return mean_of(raw, scope) if family == FIXED else None
    old, given = _understood(raw, scope), as_mapping(raw)
    keys, cv = FAMILIES[family].forms[0], old.cv or _USUAL_CV
    if "mean" not in keys:
        reach = min(1.0, cv * math.sqrt({"uniform": 3, "triangular": 6}.get(family, 1.5)))
        low, mode, high = (plain(old.mean * (1 + side * reach), 3 if side else 6) for side in (-1, 0, 1))
        parts = {"low": min(low, mode), "mode": mode, "high": max(high, mode), "values": [low, mode, high]}
        return {"dist": family, **{key: parts[key] for key in keys}}
    new = {"dist": family, "mean": mean_of(raw, scope)}
    if "phases" in keys:
        new["phases"] = min(max(2, round(cv**-2)), 1000) if old.cv else 3
    elif "cv" in keys:
        key = "station_cv" if "station_cv" in given and "cv" not in given else "cv"
        new[key] = given.get(key, plain(cv, 3))
    return new


class DurationForm(Form):
    """``lifetime`` makes it a state's: that reads a fixed time, which may use variables, and no time means for ever."""

    def __init__(self, place: Place, parameter: Parameter, lifetime: Callable[[Any], object] | None = None) -> None:
        super().__init__()
        self._place, self._parameter, self._lifetime = place, parameter, lifetime

    def _family(self) -> Any:
        return common([FOREVER if raw is None and self._lifetime else family_of(raw) for raw in self._place.values])

    def _keys(self) -> tuple[str, ...]:
        """The keys of the family's form that the file comes nearest to."""
        family = self._family()
        if not isinstance(family, str) or family not in FAMILIES:
            return ()
        given = {key for raw in self._place.values for key in as_mapping(raw)}
        keys = max(FAMILIES[family].forms, key=lambda form: len(given.intersection(form)))
        return ("mean", "station_cv") if "cv" in keys and "station_cv" in given and self._is_te else keys

    @property
    def _is_te(self) -> bool:
        return self._parameter.key == "te"

    def build(self) -> None:
        options = {FOREVER: "∞: waits for input"} if self._lifetime else {}
        options |= {FIXED: "Fixed", **{key: family.label for key, family in FAMILIES.items()}}
        data = data_button("measured times", self._import)
        choice = Choice(options, self._family, self._pick)
        self.add(
            choice,
            data,
            label=self._parameter.label,
            help=f"{self._parameter.help} Fixed, or drawn from a distribution.",
        )
        self.add(Section(self._build_details, lambda: (repr(self._family()), self._keys())))

    def _build_details(self, form: Form) -> None:
        place, keys, family = self._place, self._keys(), self._family()
        if family == FIXED:
            entry = Amount(place, replace(self._parameter, required=True), self._lifetime, blank="")
            add_amount(form, entry, "Time", inner=True)
        if family in (FIXED, FOREVER) or family is MIXED:
            return
        for key in keys:
            if key == "values":
                self._add_measured(form)
            else:
                add_amount(form, Amount(place / key, PARTS[key]), inner=True)
        if self._is_te and {"cv", "station_cv"} & set(keys):
            pooled = Flag("The cv is the whole station's", lambda: "station_cv" in keys, self._pool)
            form.add(pooled, help="Tick if the cv describes the k machines together. Each then has cv × √k.")
        form.add(Remark(self._remaining_fault))
        if keys:
            form.add(Strays(place, ("dist", *keys)))
            if len(place.values) == 1:
                form.add(Sketch(self._outline, lambda: place.time_unit), help=FAMILIES[family].help)

    def _add_measured(self, form: Form) -> None:
        column = Column("Measured time", Unit.TIME, lambda row: Amount(row, PARTS["values"]))
        cells = ListCells(self._place / "values", [column], lambda rows: rows[-1] if rows else 1)
        form.add(ListForm(cells, PARTS["values"].help))

    def _remaining_fault(self) -> Verdict:
        """Say what is wrong with the parts together, unless one of them already says so."""
        parts = [Amount(self._place / key, PARTS[key]) for key in self._keys() if key != "values"]
        strays = self._keys() and any(set(as_mapping(raw)) - {"dist", *self._keys()} for raw in self._place.values)
        if strays or any(part.verdict().wrong for part in parts):
            return Verdict()
        return complaint(self._place, self._read)

    def _read(self, raw: Any) -> Duration:
        return read_duration(raw, self._place.scope, station=self._is_te)

    def _outline(self) -> Outline:
        return duration_outline(self._read(self._place.value), self._place.time_unit)

    def _pick(self, family: str) -> None:
        scope = self._place.scope
        self._place.edit(
            f"Change {self._parameter.label}",
            lambda raw: raw if raw is not None and family_of(raw) == family else recast(raw, family, scope),
        )

    def _pool(self, pooled: bool) -> None:
        old, new = ("cv", "station_cv") if pooled else ("station_cv", "cv")
        self._place.edit("Change cv", lambda raw: with_key_renamed(raw, old, new))

    def _import(self, text: str | None) -> None:
        from gui.importing.dialogs import import_duration  # The table readers can wait until they are needed.

        if (duration := import_duration(self, self._place.time_unit, text)) is not None:
            self._place.write(f"Import {self._parameter.label}", duration)
