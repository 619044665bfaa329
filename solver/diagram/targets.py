"""Addressing one value of a diagram by text: ``demand``, ``M1.te``, ``Zone/M1.te.mean``, ``run.redraw``.

``--set``, sweeps and sliders all use these targets.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from palette.parameters import Kind, Parameter, Unit
from palette.settings import RUN
from palette.values.errors import shown, suggest
from solver.diagram.model import Diagram
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath, InputError, Problem

_NUMERIC = (Kind.NUMBER, Kind.SIGNAL, Kind.DURATION)
_NOT_NUMBERS = ("dist", "clock", "name", "to", "at", "values", "steps", "points")


@dataclass(frozen=True)
class Target:
    """``keys`` lead into the block's values; with no block, into ``parameters`` or ``run``, named first."""

    block: BlockPath
    keys: tuple[str, ...]
    parameter: Parameter | None

    @property
    def unit(self) -> Unit:
        if self.parameter is None or self.keys[-1] in ("cv", "station_cv", "phases", "speed"):
            return Unit.NONE
        timed = self.parameter.kind in (Kind.FAILURES, Kind.MODES) or self.keys[-1] == "repeat"
        return Unit.TIME if timed else self.parameter.unit

    @property
    def whole(self) -> bool:
        return self.keys[-1] == "phases" or (self.parameter is not None and self.parameter.whole)


def find_target(diagram: Diagram, text: str) -> Target:
    if text in diagram.parameters:
        return Target((), ("parameters", text), None)
    names = Names(path for path, _ in diagram.sheet.walk())
    parts = text.split(".")
    for cut in range(len(parts) - 1, 0, -1):  # A block's name may itself hold a full stop.
        if path := names.find(".".join(parts[:cut])):
            kind = diagram.block_at(path).kind
            if parameter := kind.parameter(parts[cut]):
                return Target(path, tuple(parts[cut:]), parameter)
            hint = suggest(parts[cut], (known.key for known in kind.parameters))
            raise InputError(Problem(f"a {kind.key} has no parameter {shown(parts[cut])}.{hint}", path))
    for setting in RUN:
        if text == f"run.{setting.key}":
            return Target((), ("run", setting.key), setting)
    raise InputError(f"{shown(text)} is no parameter of the diagram or of a block.{suggest(text, targets(diagram))}")


def get_value(diagram: Diagram, text: str) -> Any:
    """Return a target's value as the file has it, or its default."""
    target = find_target(diagram, text)
    value = _root(diagram, target)
    for key in target.keys:
        value = _child(value, key)
    return target.parameter.default if value is None and target.parameter else value


def set_value(diagram: Diagram, text: str, value: Any) -> Diagram:
    """Return the diagram with one target set. The compiler judges the value."""
    target = find_target(diagram, text)

    def changed(holder: Any, depth: int) -> Any:
        if depth == len(target.keys):
            return value
        key = target.keys[depth]
        if isinstance(holder, list) and (old := _child(holder, key)) is not None:
            return [changed(old, depth + 1) if item is old else item for item in holder]
        if holder is not None and not isinstance(holder, Mapping):
            raise InputError(Problem(f"it has no part called {shown(key)}.", target.block, target.keys[depth - 1]))
        return {**(holder or {}), key: changed(_child(holder, key), depth + 1)}

    root = changed(_root(diagram, target), 0)
    if not target.block:
        return replace(diagram, **root)
    if rival := {"rate": "interarrival", "interarrival": "rate"}.get(target.keys[0]):
        root.pop(rival, None)
    return diagram.with_block(target.block, replace(diagram.block_at(target.block), values=root))


def targets(diagram: Diagram) -> list[str]:
    """List every target that holds, or could hold, one number."""
    found = list(diagram.parameters)
    for path, block in diagram.sheet.walk():
        for parameter in block.kind.parameters:
            value = block.values.get(parameter.key, parameter.default)
            if value is not None and parameter.kind in (*_NUMERIC, Kind.FAILURES, Kind.MODES):
                found.extend(_numbers_in(value, f"{'/'.join(path)}.{parameter.key}"))
    return found


def _numbers_in(value: Any, text: str) -> Iterator[str]:
    if isinstance(value, Mapping):
        for key in value:
            if key not in _NOT_NUMBERS:
                yield from _numbers_in(value[key], f"{text}.{key}")
    elif isinstance(value, list):
        for item in value:
            if label := _label(item):
                yield from _numbers_in(item, f"{text}.{label}")
    else:
        yield text


def _root(diagram: Diagram, target: Target) -> Any:
    if target.block:
        return diagram.block_at(target.block).values
    return {"parameters": diagram.parameters, "run": diagram.run}


def _label(item: Any) -> Any:
    """A mode goes by its name, and a change of mode by where it leads."""
    return item.get("name", item.get("to")) if isinstance(item, Mapping) else None


def _child(holder: Any, key: str) -> Any:
    if isinstance(holder, list):
        return next((item for item in holder if _label(item) == key), None)
    return holder.get(key) if isinstance(holder, Mapping) else None
