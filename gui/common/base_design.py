"""The base design: the diagram as it was before its sliders were moved."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import get_value

BaseValues = Mapping[str, Any]
"""What each target held before a slider moved it. One that is back where it was has no entry."""


def after_sliding(base: BaseValues, before: Diagram, after: Diagram, moved: Iterable[str]) -> BaseValues:
    known = {target: get_value(before, target) for target in moved} | dict(base)
    return {target: raw for target, raw in known.items() if get_value(after, target) != raw}


def after_editing(base: BaseValues, before: Diagram, after: Diagram) -> BaseValues:
    """A value that is set in any other way than by its slider becomes that of the base design."""
    kept = {}
    for target, raw in base.items():
        with suppress(InputError):
            followed = _followed(target, before, after)
            if get_value(after, followed) == get_value(before, target):
                kept[followed] = raw
    return kept


def _followed(target: str, before: Diagram, after: Diagram) -> str:
    """The sliders have followed any rename already. That of a random time moves its mean."""
    if len(before.sliders) == len(after.sliders):
        for old, new in zip(before.sliders, after.sliders, strict=True):
            if target in (name := str(old.get("set")), f"{name}.mean"):
                return f"{new.get('set')}{target.removeprefix(name)}"
    return target
