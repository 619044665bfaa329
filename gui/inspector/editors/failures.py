"""How a machine fails: never, in one or several named ways, or through modes that are drawn."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from gui.forms.controls import Flag, button, icon_button
from gui.forms.entries import Verdict, as_text
from gui.forms.fields import Field
from gui.forms.form import Form, Remark, Section
from gui.forms.names import Name
from gui.forms.places import Change, Place, as_list, as_mapping, common, value_at
from gui.inspector.editors.duration import DurationForm
from gui.inspector.editors.either import EitherOr
from gui.inspector.editors.rows import Strays, add_parameter, complaint, fresh_name
from palette.block_type import BlockType
from palette.fields import FAILURE, fields_of
from palette.parameters import Parameter
from palette.values.errors import BadValue
from palette.values.modes import MAX_FAILURE_KINDS, failures_as_modes, read_failures, read_modes
from palette.values.signals import Scope
from solver.diagram.edits.questions import keys_followed
from solver.diagram.model import Diagram, with_entry
from solver.diagram.targets import Target, row_label

_USUAL = {"mtbf": {"dist": "exponential", "mean": 100}, "mttr": {"dist": "exponential", "mean": 10}}
_KIND_HELP = "Each kind, such as a jam or a tool change, has its own clock."


def _kinds(raw: Any) -> list[Any]:
    return raw if isinstance(raw, list) else [raw]


class BreakdownsForm(EitherOr):
    keys = ("failures", "modes")
    label = "Failures"
    help = "A machine may never fail, fail and be repaired, or pass through any modes that you draw."
    ways = {"never": "Never fails", "failures": "MTBF and MTTR", "modes": "Modes (a graph)"}  # noqa: RUF012

    def __init__(self, place: Place, kind: BlockType, open_editor: Callable[[], None]) -> None:
        super().__init__(place, kind)
        self._open_editor = open_editor

    def recast(self, values: Mapping[str, Any], way: str, scope: Scope) -> dict[str, Any]:
        """Modes stop all the machines together, and so do the failures that they turn into. New ones stop one."""
        if way == "modes":
            timed = (kind for kind in map(as_mapping, _kinds(values.get("failures"))) if kind.get("clock") != "parts")
            return {"modes": failures_as_modes(_USUAL | dict(next(timed, {})))}
        fail, repair = (as_mapping(value_at(values, ("modes", mode, "next", 0))) for mode in (0, 1))
        kept = {"mtbf": fail.get("after"), "mttr": repair.get("after"), "clock": fail.get("clock"), "each": not fail}
        return {"failures": _USUAL | {key: raw for key, raw in kept.items() if raw}} if way == "failures" else {}

    def build_way(self, form: Form, way: str) -> None:
        place = self.place / way
        if way == "failures":
            form.add(_Failures(place, self.declared[way]))
        elif way == "modes":
            form.add(Remark(partial(self._summary, place)))
            if len(place.values) == 1:
                form.add(button("Edit the modes…", self._open_editor, "graph-outline", self.declared[way].help))

    def _summary(self, place: Place) -> Verdict:
        verdict = complaint(place, lambda raw: read_modes(raw, place.scope))
        names = ", ".join(as_text(as_mapping(mode).get("name")) for mode in as_list(place.value))[:200]
        together = ". All the station's machines change mode together." if place.scope.machines > 1 else ""
        return verdict if verdict.wrong else Verdict(names + together)


class _Failures(Form):
    def __init__(self, place: Place, parameter: Parameter) -> None:
        super().__init__()
        self._place, self._parameter = place, parameter

    def shape(self) -> Any:
        """The number of named kinds, or None for the one plain kind."""
        return common([len(raw) if isinstance(raw, list) else None for raw in self._place.values])

    def build(self) -> None:
        count = self.shape()
        if not isinstance(count, int | None):
            self.add(Remark(lambda: Verdict("These machines have different kinds of failure.")))
            return
        for row in range(count or 0):
            name = Name(self._place, partial(self._name, row), partial(self._renamed, row), self._names)
            remove = icon_button("close", "Remove this kind of failure", partial(self._remove, row))
            self.add_gap()
            self.add_field(Field(name), remove, label=f"Kind {row + 1}", help=_KIND_HELP)
            self._add_kind(self._place / row)
        if count is None:
            self._add_kind(self._place)
        self.add(Flag(FAILURE["each"].label, self._is_each, self._set_each), help=FAILURE["each"].help)
        self.add(Remark(self._availability))
        if (count or 0) < MAX_FAILURE_KINDS:
            self.add(button("Add another kind", self._add, "plus", _KIND_HELP))

    def _add_kind(self, place: Place) -> None:
        def build_times(form: Form) -> None:
            for key in ("mtbf", "mttr"):
                form.add(DurationForm(place / key, fields_of(self._parameter, {"clock": (place / "clock").value})[key]))

        self.add(Section(build_times, lambda: (place / "clock").value == "parts"))
        add_parameter(self, place / "clock", FAILURE["clock"])
        self.add(Strays(place, (*FAILURE, "name")))

    def _names(self) -> list[Any]:
        return [row_label(kind, row, "failures") for row, kind in enumerate(_kinds(self._place.values[0]))]

    def _name(self, row: int) -> Any:
        return value_at(self._names(), (row,)) if self._place.values else None

    def _is_each(self) -> Any:
        return common([as_mapping(kind).get("each") for raw in self._place.values for kind in _kinds(raw)])

    def _set_each(self, each: bool) -> None:
        def change(raw: Any) -> Any:
            kinds = [with_entry(as_mapping(kind), "each", each or None) for kind in _kinds(raw)]
            return kinds if isinstance(raw, list) else kinds[0]

        self._place.edit("Change Failures", change)

    def _changed(self, diagram: Diagram, change: Change, old: tuple[str, ...], new: tuple[str, ...] | None) -> Diagram:
        """Make a change, and lead the targets that went through the keys ``old`` through ``new``."""

        def new_keys(target: Target) -> tuple[str, ...] | None:
            start = ("failures", *old)
            if target.block != self._place.holder.path or target.keys[: len(start)] != start or target.keys == start:
                return target.keys
            return None if new is None else ("failures", *new, *target.keys[len(start) :])

        return keys_followed(diagram, self._place.changed(diagram, change), new_keys)

    def _renamed(self, row: int, diagram: Diagram, name: str) -> Diagram:
        def change(raw: Any) -> Any:
            return [{**as_mapping(kind), "name": name} if at == row else kind for at, kind in enumerate(_kinds(raw))]

        return self._changed(diagram, change, (self._name(row),), (name,))

    def _remove(self, row: int) -> None:
        def change(raw: Any) -> Any:
            return [kind for at, kind in enumerate(_kinds(raw)) if at != row] or None

        document = self._place.document
        document.edit("Remove a kind of failure", self._changed(document.diagram, change, (self._name(row),), None))

    def _add(self) -> None:
        def change(raw: Any) -> Any:
            kinds = raw if isinstance(raw, list) else [{**as_mapping(raw), "name": "breakdown"}]
            each = not kinds or as_mapping(kinds[0]).get("each")
            return [*kinds, with_entry({"name": fresh_name("stop", self._names()), **_USUAL}, "each", each)]

        document, named = self._place.document, ("breakdown",) if self.shape() is None else ()
        document.edit("Add a kind of failure", self._changed(document.diagram, change, (), named))

    def _availability(self) -> Verdict:
        """Each kind's clock stops while the machine is down, so their times down add up."""
        place = self._place
        try:
            kinds = read_failures(place.value, place.scope)
        except BadValue:
            return self._fault()
        if not all(kind.clock != "parts" and kind.between.mean for kind in kinds):
            return Verdict()
        up = 1 / (1 + sum(kind.repair.mean / kind.between.mean for kind in kinds))
        return Verdict(f"Up {100 * up:.3g}% of the time, when never idle.")

    def _fault(self) -> Verdict:
        """Say what no field does."""
        verdict = complaint(self._place, lambda raw: read_failures(raw, self._place.scope))
        if "takes no time" in verdict.message:
            return Verdict("MTBF and MTTR cannot both be 0.", wrong=True)
        return Verdict() if "MTBF: " in verdict.message or "MTTR: " in verdict.message else verdict
