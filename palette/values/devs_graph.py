"""An atomic DEVS model drawn as a graph of states and transitions."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from palette.values.distributions import Duration, read_duration
from palette.values.errors import BadValue, listed, record, shown, suggest, within
from palette.values.formula import Node, Slot, Time
from palette.values.modes import index_names, look_up
from palette.values.signals import LARGEST, Scope, read_formula, read_number

RESERVED = ("t", "value", "elapsed", "pi")


@dataclass(frozen=True, slots=True)
class State:
    """A bubble. Its lifetime is a distribution or a formula of the variables; ``math.inf`` waits for input."""

    name: str
    lifetime: Duration | Node


@dataclass(frozen=True, slots=True)
class Transition:
    """An arc: external if ``port`` is an input's index, internal if it is None.

    The first arc whose guard holds is taken. It sends first, then assigns in the order given. With
    ``keep_clock`` the state's remaining lifetime runs on.
    """

    source: int
    target: int
    port: int | None
    guard: Node
    sends: tuple[tuple[int, Node], ...]
    assignments: tuple[tuple[int, Node], ...]
    keep_clock: bool


@dataclass(frozen=True, slots=True)
class Graph:
    """The model, which starts in its first state.

    In its formulas, with n variables, ``Slot(i)`` is variable i, ``Slot(n)`` the ``value`` received and
    ``Slot(n + 1)`` the time ``elapsed`` in the state.
    """

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    variables: tuple[tuple[str, float], ...]
    states: tuple[State, ...]
    transitions: tuple[Transition, ...]
    external_first: bool


def read_graph(values: Mapping[str, Any], scope: Scope) -> Graph:
    """Read the values of an ``atomic`` block."""
    inputs = index_names(listed(values.get("inputs", []), "port names"), "input")
    outputs = index_names(listed(values.get("outputs", []), "port names"), "output")
    initial = _read_variables(values.get("variables", {}), scope)
    variables = index_names(list(initial), "variable")
    slots = index_names([*initial, "value", "elapsed"], "variable")

    def meaning(name: str) -> Node:
        if name in slots or name == "t":
            return Time() if name == "t" else Slot(slots[name])
        if name in scope.parameters or name == "pi":
            return scope.constant(name)
        if name in scope.products:
            return scope.products[name] + 1.0
        raise BadValue(f"{shown(name)} is not a variable or a parameter.{suggest(name, [*slots, *scope.parameters])}")

    bubbles = [record(entry, ("name",), ("lifetime", "at")) for entry in listed(values.get("states", []), "states")]
    index = index_names([bubble["name"] for bubble in bubbles], "state")
    if not bubbles:
        raise BadValue("at least one state is needed.")
    states = tuple(_read_state(bubble, scope, meaning) for bubble in bubbles)

    transitions = []
    for number, raw in enumerate(listed(values.get("transitions", []), "transitions"), 1):
        with within(f"transition {number}"):
            arc = record(raw, ("from", "to"), ("on", "guard", "send", "set", "keep_clock"))
            external = arc.get("on") is not None
            if external and arc.get("send"):
                raise BadValue("only an internal transition can send. Go through a state of lifetime 0.")
            if arc.get("keep_clock") and not external:
                raise BadValue("only an external transition can keep the clock.")
            transitions.append(
                Transition(
                    source=look_up(arc["from"], index, "state"),
                    target=look_up(arc["to"], index, "state"),
                    port=look_up(arc["on"], inputs, "input") if external else None,
                    guard=read_formula(arc.get("guard", 1), meaning),
                    sends=_read_pairs(arc.get("send", {}), outputs, "output", meaning),
                    assignments=_read_pairs(arc.get("set", {}), variables, "variable", meaning),
                    keep_clock=bool(arc.get("keep_clock")),
                )
            )
    external_first = values.get("confluent") == "external first"
    return Graph(tuple(inputs), tuple(outputs), tuple(initial.items()), states, tuple(transitions), external_first)


def _read_variables(raw: object, scope: Scope) -> dict[str, float]:
    if not isinstance(raw, Mapping):
        raise BadValue(f"variables: expected names with initial values, not {shown(raw)}.")
    initial = {}
    for name, value in raw.items():
        with within(f"variable {shown(name)}"):
            if name in RESERVED:
                raise BadValue("this name is reserved.")
            initial[name] = read_number(value, scope, low=-LARGEST)
    return initial


def _read_state(bubble: Mapping[str, Any], scope: Scope, meaning: Callable[[str], Node]) -> State:
    raw = bubble.get("lifetime")
    with within(f"state {shown(bubble['name'])}"):
        if raw is None:
            return State(bubble["name"], math.inf)
        if isinstance(raw, Mapping):
            return State(bubble["name"], read_duration(raw, scope))
        lifetime = read_formula(raw, meaning)
        return State(bubble["name"], read_number(lifetime, scope) if isinstance(lifetime, float) else lifetime)


def _read_pairs(
    raw: object, index: Mapping[str, int], what: str, meaning: Callable[[str], Node]
) -> tuple[tuple[int, Node], ...]:
    if not isinstance(raw, Mapping):
        raise BadValue(f"expected each {what} with its formula, not {shown(raw)}.")
    return tuple((look_up(name, index, what), read_formula(value, meaning)) for name, value in raw.items())
