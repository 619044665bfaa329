"""Judging one piece of an atomic model. The compiler's reader stops at the first fault, so each piece is put
into an otherwise sound model of its own."""

from collections.abc import Mapping
from typing import Any

from gui.forms.places import Place, as_list, as_mapping
from palette.values.devs_graph import RESERVED, read_graph
from palette.values.errors import BadValue

_ANY_STATE = "s"


def sound_names(raw: Any) -> list[str]:
    names = raw if isinstance(raw, Mapping) else as_list(raw)
    return list(dict.fromkeys(name for name in names if isinstance(name, str) and name.strip()))


def _read(model: Place, states: list[Any], transitions: list[Any]) -> None:
    values = as_mapping(model.value)
    variables = {name: 0 for name in sound_names(as_mapping(values.get("variables"))) if name not in RESERVED}
    ports = {side: sound_names(as_list(values.get(side))) for side in ("inputs", "outputs")}
    try:
        read_graph({**ports, "variables": variables, "states": states, "transitions": transitions}, model.scope)
    except BadValue as error:
        raise BadValue(str(error).removeprefix("transition 1: ").removeprefix(f'state "{_ANY_STATE}": ')) from None


def check_state(model: Place, state: Any) -> None:
    _read(model, [state], [])


def check_lifetime(model: Place, raw: Any) -> None:
    check_state(model, {"name": _ANY_STATE, "lifetime": raw})


def check_transition(model: Place, states: list[str], arc: Any) -> None:
    _read(model, [{"name": name} for name in states], [arc])


def check_part(model: Place, arc: Place, key: str, raw: Any) -> None:
    """Check a transition's "guard", "send" or "set" alone."""
    trigger = (arc / "on").value
    external = {"on": trigger} if trigger in sound_names(as_list((model / "inputs").value)) else {}
    check_transition(model, [_ANY_STATE], {"from": _ANY_STATE, "to": _ANY_STATE, **external, key: raw})
