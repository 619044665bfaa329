"""Values that can be given in one of two ways: a rate or a time between arrivals; failures or modes."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from gui.common.widgets import Label
from gui.forms.controls import Choice, button
from gui.forms.entries import Verdict, as_text, plain
from gui.forms.form import Form, Remark, Section
from gui.forms.places import MIXED, Place, as_list, as_mapping, common, value_at
from gui.inspector.editors.duration import DurationForm, family_of, mean_of
from gui.inspector.editors.rows import Strays, add_parameter, complaint
from gui.inspector.editors.schedule import SignalForm
from palette.block_type import BlockType
from palette.parameters import Kind, Parameter, Unit
from palette.values.errors import BadValue
from palette.values.modes import CLOCKS, failures_as_modes, read_modes
from palette.values.signals import Scope, read_number

_BOTH = "both"
MTBF = Parameter("mtbf", "MTBF", Kind.DURATION, "The time from a repair to the next failure.", Unit.TIME, required=True)
MTTR = Parameter("mttr", "MTTR", Kind.DURATION, "The time that a repair takes.", Unit.TIME, required=True)
CLOCK = Parameter(
    "clock", "Clock", Kind.CHOICE, "On the work clock, a machine that is starved or blocked does not wear.",
    default="time", choices=CLOCKS,
)  # fmt: skip


class _EitherOr(Form):
    """A choice between rival keys of a block, over the rows of the one in use. ``ways[0]`` stands for neither."""

    label = help = ""
    ways: Mapping[str, str]

    def __init__(self, place: Place, kind: BlockType) -> None:
        super().__init__()
        self.place = place
        self.declared = {parameter.key: parameter for parameter in kind.parameters}

    def recast(self, values: Mapping[str, Any], way: str, scope: Scope) -> dict[str, Any]:
        """Return the values that say the same the other way, as nearly as can be. None removes a key."""
        raise NotImplementedError

    def build_way(self, form: Form, way: str) -> None:
        raise NotImplementedError

    def _way_of(self, values: Mapping[str, Any]) -> str:
        given = [way for way in self.ways if values.get(way) is not None]
        return _BOTH if len(given) > 1 else given[0] if given else next(iter(self.ways))

    def way(self) -> Any:
        return common([self._way_of(values) for values in self.place.values])

    def details_shape(self) -> object:
        return self.way()

    def build(self) -> None:
        self.add(Choice(self.ways, self.way, self._pick), label=self.label, help=self.help)
        self.add(Section(self._build_details, self.details_shape))

    def _build_details(self, form: Form) -> None:
        if self.way() == _BOTH:
            form.add(Label("The file gives both. Choose above which one to keep.", "error"))
        elif self.way() is not MIXED:
            self.build_way(form, self.way())

    def _pick(self, way: str) -> None:
        scope = self.place.scope

        def change(values: Mapping[str, Any]) -> dict[str, Any]:
            new = {} if values.get(way) is not None else self.recast(values, way, scope)
            new = {**values, **{rival: None for rival in self.ways if rival != way}, **new}
            return {key: value for key, value in new.items() if value is not None}

        self.place.edit(f"Change {self.label}", change)


def _inverse(raw: Any, scope: Scope) -> Any:
    """Return 1 over a value, as a formula where a number would have to be rounded."""
    try:
        inverse = 1 / read_number(raw, scope, positive=True)
    except BadValue:
        return 1
    if isinstance(raw, str):
        with suppress(ValueError):
            return plain(float(raw.removeprefix("1/"))) if raw.startswith("1/") else plain(1 / float(raw))
        if raw.startswith("1/") and raw[2:].isidentifier():
            return raw[2:]
        return f"1/{raw}" if raw.isidentifier() else f"1/({raw.lstrip('= ')})"
    return plain(inverse) if plain(inverse, 6) == inverse else f"1/{as_text(raw)}"


class ArrivalsForm(_EitherOr):
    keys = ("rate", "arrivals", "interarrival")
    label = "Given by"
    help = "Say how many come in a unit of time, or how long it is from one to the next."
    ways = {"rate": "A rate", "interarrival": "The time between"}  # noqa: RUF012

    def recast(self, values: Mapping[str, Any], way: str, scope: Scope) -> dict[str, Any]:
        if way == "interarrival":
            gap = _inverse(values.get("rate"), scope)
            random = values.get("arrivals") == "poisson"
            return {"interarrival": {"dist": "exponential", "mean": gap} if random else gap, "arrivals": None}
        between = values.get("interarrival")
        random = family_of(between) == "exponential"
        return {"rate": _inverse(mean_of(between, scope), scope), "arrivals": "poisson" if random else None}

    def details_shape(self) -> object:
        return self.way(), self.way() != "rate" and (self.place / "arrivals").value is not None

    def build_way(self, form: Form, way: str) -> None:
        if way == "rate":
            form.add(SignalForm(self.place / way, self.declared[way]))
        else:
            form.add(DurationForm(self.place / way, self.declared[way]))
        if way == "rate" or (self.place / "arrivals").value is not None:
            add_parameter(form, self.place / "arrivals", self.declared["arrivals"])


class BreakdownsForm(_EitherOr):
    keys = ("failures", "modes")
    label = "Failures"
    help = "A machine may never fail, fail and be repaired, or pass through any modes that you draw."
    ways = {"never": "Never fails", "failures": "MTBF and MTTR", "modes": "Modes (a graph)"}  # noqa: RUF012

    def __init__(self, place: Place, kind: BlockType, open_editor: Callable[[], None]) -> None:
        super().__init__(place, kind)
        self._open_editor = open_editor

    def recast(self, values: Mapping[str, Any], way: str, scope: Scope) -> dict[str, Any]:
        failures = {"mtbf": {"dist": "exponential", "mean": 100}, "mttr": {"dist": "exponential", "mean": 10}}
        if way == "modes":
            return {"modes": failures_as_modes(failures | dict(as_mapping(values.get("failures"))))}
        fail, repair = (as_mapping(value_at(values, ("modes", mode, "next", 0))) for mode in (0, 1))
        kept = {"mtbf": fail.get("after"), "mttr": repair.get("after"), "clock": fail.get("clock")}
        return {"failures": failures | {key: raw for key, raw in kept.items() if raw}} if way == "failures" else {}

    def build_way(self, form: Form, way: str) -> None:
        place = self.place / way
        if way == "failures":
            for parameter in (MTBF, MTTR):
                form.add(DurationForm(place / parameter.key, parameter))
            add_parameter(form, place / "clock", CLOCK)
            form.add(Remark(self._availability))
            form.add(Strays(place, ("mtbf", "mttr", "clock")))
        elif way == "modes":
            form.add(Remark(partial(self._summary, place)))
            if len(place.values) == 1:
                form.add(button("Edit the modes…", self._open_editor, "graph-outline", self.declared[way].help))

    def _availability(self) -> Verdict:
        place = self.place / "failures"
        try:
            up, down = (part.read((place / part.key).value, place.scope).mean for part in (MTBF, MTTR))
        except BadValue:
            return Verdict()
        if up + down == 0:
            return Verdict("MTBF and MTTR cannot both be 0.", wrong=True)
        return Verdict(f"Up {100 * up / (up + down):.3g}% of the time, when never idle.")

    def _summary(self, place: Place) -> Verdict:
        verdict = complaint(place, lambda raw: read_modes(raw, place.scope))
        names = [as_text(as_mapping(mode).get("name")) for mode in as_list(place.value)]
        return verdict if verdict.wrong else Verdict(", ".join(names)[:200])
