"""Keeping what is asked of a diagram pointed at the same things: its sliders, scenarios, measures and studies."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from palette.values.formula import DOTTED, parts_of, quoted
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import Target, find_target

Follow = Callable[[str], str | None]
"""Gives the new spelling of a name, a target or a figure, or None if what it meant is gone."""

_FIGURES = ("first", "second", "figure", "show", "hide")  # A study keeps a figure as [block, key].
_FORMULAS = ("objective", "formula")
_WORDS = ("engine", "engines", "goal", "method", "view", "rule", "among", "is")


def questions_followed(diagram: Diagram, follow: Follow, follow_name: Follow | None = None) -> Diagram:
    """Respell targets and figures. A slider or a scenario's setting of what is gone goes too.

    ``follow_name`` is for where a study names a block or a product alone.
    """

    def scenario(entry: Mapping[str, Any]) -> Mapping[str, Any]:
        if not isinstance(settings := entry.get("set"), Mapping):
            return entry
        return {**entry, "set": {new: raw for target, raw in settings.items() if (new := follow(target))}}

    def in_study(key: str, raw: Any) -> Any:
        if key in _FORMULAS:
            return _measure(raw, follow)
        if isinstance(raw, list):
            return [in_study("", raw[0]), *raw[1:]]
        new = follow(raw) or raw
        return follow_name(raw) or raw if follow_name and new == raw else new

    sliders = ({**s, "set": follow(s["set"])} if isinstance(s.get("set"), str) else s for s in diagram.sliders)
    return replace(
        diagram,
        sliders=tuple(slider for slider in sliders if slider.get("set", "") is not None),
        scenarios=tuple(map(scenario, diagram.scenarios)),
        measures={name: _measure(formula, follow) for name, formula in diagram.measures.items()},
        studies=_study(diagram.studies, "", in_study),
    )


def with_measure_renamed(diagram: Diagram, old: str, new: str, owner: str) -> Diagram:
    """Other measures and the studies follow. In a figure, ``owner`` stands before the name of a measure."""

    def follow(text: str) -> str:
        return new if text == old else text

    def in_study(key: str, raw: Any) -> Any:
        return _measure(raw, follow) if key in _FORMULAS else [owner, new] if raw == [owner, old] else raw

    measures = {follow(name): _measure(formula, follow) for name, formula in diagram.measures.items()}
    return replace(diagram, measures=measures, studies=_study(diagram.studies, "", in_study))


def keys_followed(before: Diagram, after: Diagram, new_keys: Callable[[Target], tuple[str, ...] | None]) -> Diagram:
    """Respell the targets that lead through something renamed or renumbered inside a value."""

    def follow(text: str) -> str | None:
        try:
            target = find_target(before, text)
        except InputError:
            return text
        if (keys := new_keys(target)) is None or keys == target.keys:
            return None if keys is None else text
        start = int(target.product is not None)
        return text.removesuffix(".".join(target.keys[start:])) + ".".join(keys[start:])

    return questions_followed(after, follow)


def _study(raw: Any, key: str, follow: Callable[[str, Any], Any]) -> Any:
    """Pass each text and each figure through ``follow``, with the key that it is kept under."""
    if key in _WORDS:
        return raw
    if isinstance(raw, Mapping):
        return {name: _study(item, name, follow) for name, item in raw.items()}
    if isinstance(raw, list):
        is_figure = key in _FIGURES and raw and isinstance(raw[0], str)
        return follow(key, raw) if is_figure else [_study(item, key, follow) for item in raw]
    return follow(key, raw) if isinstance(raw, str) else raw


def _measure(formula: Any, follow: Follow) -> Any:
    """A measure that reads what is gone stays as it is, to be mended."""

    def respelt(match: re.Match[str]) -> str:
        written, parts = parts_of(match.group())
        old = ".".join(parts)
        if (new := follow(old) or old) == old:
            return match.group()
        head, tail = list[str](), list[str]()
        while len(parts) > 1 and new.endswith(ending := f".{parts[-1]}"):
            new, parts = new.removesuffix(ending), parts[:-1]
            tail.insert(0, written.pop())
        while len(parts) > 1 and new.startswith(start := f"{parts[0]}."):
            new, parts = new.removeprefix(start), parts[1:]
            head.append(written.pop(0))
        return ".".join((*head, quoted(new), *tail))

    return DOTTED.sub(respelt, formula) if isinstance(formula, str) else formula
