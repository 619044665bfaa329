"""A machine's modes: how fast it works in each, and when it changes. Plain failures are two modes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from palette.values.distributions import Duration, read_duration
from palette.values.errors import BadValue, flag, listed, named, record, shown, suggest, within
from palette.values.signals import Scope, read_number

CLOCKS = ("time", "work")
FAILURE_CLOCKS = (*CLOCKS, "parts")
MAX_FAILURE_KINDS = 20


@dataclass(frozen=True, slots=True)
class Switch:
    """A way out of a mode. ``on_work`` is never set in a mode of speed 0: repairs run on time."""

    to: int
    after: Duration
    on_work: bool


@dataclass(frozen=True, slots=True)
class Mode:
    name: str
    speed: float
    switches: tuple[Switch, ...] = ()


ALWAYS_UP = (Mode("up", 1.0),)


@dataclass(frozen=True, slots=True)
class Failure:
    """One kind of failure. ``between`` is counted on ``clock``, one of ``FAILURE_CLOCKS``."""

    name: str
    between: Duration
    repair: Duration
    clock: str
    each: bool

    def as_modes(self) -> tuple[Mode, ...]:
        """Return the two modes that mean the same, for a station's only kind, on a clock of time or work."""
        return (
            Mode("up", 1.0, (Switch(1, self.between, self.clock == "work"),)),
            Mode("down", 0.0, (Switch(0, self.repair, False),)),
        )


def failures_as_modes(failures: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Spell out ``failures`` as the ``modes`` that it is short for, as they stand in a file."""
    fail = {"to": "down", "after": failures["mtbf"], "clock": failures.get("clock", "time")}
    return [
        {"name": "up", "speed": 1, "next": [fail]},
        {"name": "down", "speed": 0, "next": [{"to": "up", "after": failures["mttr"]}]},
    ]


def read_failures(raw: object, scope: Scope) -> tuple[Failure, ...]:
    """Read one kind of failure, or a list of named kinds."""
    if not isinstance(raw, list | tuple):
        return (_read_failure(raw, "down", scope),)
    if len(raw) > MAX_FAILURE_KINDS:
        raise BadValue(f"there are more than {MAX_FAILURE_KINDS} kinds.")
    kinds = []
    for number, entry in enumerate(raw, 1):
        name = entry.get("name", f"kind {number}") if isinstance(entry, Mapping) else f"kind {number}"
        with within(named(name)):
            kinds.append(_read_failure(entry, name, scope))
    index_names([kind.name for kind in kinds], "kind")
    if scope.machines > 1 and len({kind.each for kind in kinds}) > 1:
        raise BadValue('either every kind stops one machine ("each"), or every kind stops them all.')
    return tuple(kinds)


def _read_failure(raw: object, name: str, scope: Scope) -> Failure:
    failure = record(raw, required=("mtbf", "mttr"), optional=("clock", "each", "name"))
    with within("mtbf"):
        between = read_duration(failure["mtbf"], scope)
    with within("mttr"):
        repair = read_duration(failure["mttr"], scope)
    with within("each"):
        each = flag(failure.get("each", False))
    kind = Failure(name, between, repair, _clock(failure, FAILURE_CLOCKS), each)
    if kind.clock != "parts":
        _refuse_timeless_cycle(kind.as_modes())
    return kind


def read_modes(raw: object, scope: Scope) -> tuple[Mode, ...]:
    entries = [record(entry, ("name",), ("speed", "next", "at")) for entry in listed(raw, "modes")]
    index = index_names([entry["name"] for entry in entries], "mode")
    if not entries:
        raise BadValue("at least one mode is needed.")
    modes = []
    for entry in entries:
        with within(f"mode {shown(entry['name'])}"):
            with within("speed"):
                speed = read_number(entry.get("speed", 1), scope)
            switches = (_read_switch(way, speed, index, scope) for way in listed(entry.get("next", []), "changes"))
            modes.append(Mode(entry["name"], speed, tuple(switches)))
    _refuse_timeless_cycle(modes)
    return tuple(modes)


def index_names(names: list[Any], what: str) -> dict[str, int]:
    """Number a list of names, which must all differ."""
    index: dict[str, int] = {}
    for name in names:
        if named(name) in index:
            raise BadValue(f"the {what} {shown(name)} is listed twice.")
        index[name] = len(index)
    return index


def look_up(raw: object, index: Mapping[str, int], what: str) -> int:
    name = named(raw)
    if name not in index:
        raise BadValue(f"there is no {what} {shown(name)}.{suggest(name, index)}")
    return index[name]


def _read_switch(raw: object, speed: float, index: Mapping[str, int], scope: Scope) -> Switch:
    way = record(raw, required=("to", "after"), optional=("clock",))
    with within("after"):
        after = read_duration(way["after"], scope)
    return Switch(look_up(way["to"], index, "mode"), after, _clock(way, CLOCKS) == "work" and speed > 0)


def _clock(raw: Mapping[str, Any], clocks: tuple[str, ...]) -> str:
    clock = raw.get("clock", "time")
    if clock not in clocks:
        raise BadValue(f"{shown(clock)} is not a clock.{suggest(str(clock), clocks)}")
    return str(clock)


def _refuse_timeless_cycle(modes: Sequence[Mode]) -> None:
    instant = {
        number: {switch.to for switch in mode.switches if switch.after.mean == 0} for number, mode in enumerate(modes)
    }
    while leaving := [number for number, targets in instant.items() if not targets & instant.keys()]:
        for number in leaving:
            del instant[number]
    if instant:
        names = ", ".join(shown(modes[number].name) for number in instant)
        raise BadValue(f"the modes {names} follow each other in a loop that takes no time.")
