"""A machine's modes: how fast it works in each, and when it changes. Failures are two modes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from palette.values.distributions import Duration, read_duration
from palette.values.errors import BadValue, listed, named, record, shown, suggest, within
from palette.values.signals import Scope, read_number

CLOCKS = ("time", "work")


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


def failures_as_modes(failures: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Spell out ``failures`` as the ``modes`` that it is short for, as they stand in a file."""
    fail = {"to": "down", "after": failures["mtbf"], "clock": failures.get("clock", "time")}
    return [
        {"name": "up", "speed": 1, "next": [fail]},
        {"name": "down", "speed": 0, "next": [{"to": "up", "after": failures["mttr"]}]},
    ]


def read_failures(raw: object, scope: Scope) -> tuple[Mode, ...]:
    failures = record(raw, required=("mtbf", "mttr"), optional=("clock",))
    for key in ("mtbf", "mttr"):  # Read here first, so that a complaint uses the user's own key.
        with within(key):
            read_duration(failures[key], scope)
    _on_work(failures)
    return read_modes(failures_as_modes(failures), scope)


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
    return Switch(look_up(way["to"], index, "mode"), after, _on_work(way) and speed > 0)


def _on_work(raw: Mapping[str, Any]) -> bool:
    clock = raw.get("clock", "time")
    if clock not in CLOCKS:
        raise BadValue(f"{shown(clock)} is not a clock.{suggest(str(clock), CLOCKS)}")
    return bool(clock == "work")


def _refuse_timeless_cycle(modes: list[Mode]) -> None:
    instant = {
        number: {switch.to for switch in mode.switches if switch.after.mean == 0} for number, mode in enumerate(modes)
    }
    while leaving := [number for number, targets in instant.items() if not targets & instant.keys()]:
        for number in leaving:
            del instant[number]
    if instant:
        names = ", ".join(shown(modes[number].name) for number in instant)
        raise BadValue(f"the modes {names} follow each other in a loop that takes no time.")
