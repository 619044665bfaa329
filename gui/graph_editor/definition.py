"""An atomic model's formal definition, ⟨X, Y, S, δint, δext, λ, ta⟩, written out from its graph."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

from gui.common.theme import themes
from gui.forms.entries import as_text
from gui.forms.places import as_list, as_mapping
from gui.graph_editor.notation import Values, duration_text

_INT, _EXT, _CON = (f"δ<sub>{kind}</sub>" for kind in ("int", "ext", "con"))


def formal_definition(name: str, values: Values) -> str:
    """Return HTML. Whatever the values hold is written as it stands, so it follows a model that is half made."""
    states = [as_mapping(state) for state in as_list(values.get("states"))]
    arcs = [as_mapping(arc) for arc in as_list(values.get("transitions"))]
    cases = [(arc, _condition(arc, last)) for arc, last in zip(arcs, fallbacks(arcs), strict=True)]
    internal = [(arc, _text(arc.get("from")), when) for arc, when in cases if arc.get("on") is None]
    external = [(arc, _text(arc.get("from")), when) for arc, when in cases if arc.get("on") is not None]
    variables = as_mapping(values.get("variables"))
    phases = _set([_text(state.get("name")) for state in states])
    reals = "".join(f", {_text(variable)}&nbsp;∈&nbsp;ℝ" for variable in variables)
    start = [_text(state.get("name")) for state in states[:1]] + [
        f"{_text(k)}&nbsp;=&nbsp;{_text(v)}" for k, v in variables.items()
    ]
    external_first = values.get("confluent") == "external first"
    tie = f"{_EXT}, then λ and {_INT} if the lifetime is still over" if external_first else f"{_INT}, then {_EXT}"
    sections = [
        ("", [f"<b>{_text(name)}</b> = ⟨X, Y, S, {_INT}, {_EXT}, λ, ta⟩"]),
        ("Inputs and outputs", [f"X = {_ports(values.get('inputs'))}", f"Y = {_ports(values.get('outputs'))}"]),
        ("States", [f"S = {{phase ∈ {phases}{reals}}}", f"s<sub>0</sub> = ({', '.join(start)})"]),
        ("Internal transitions", [f"{_INT}({s}) = {_outcome(arc)}{when}" for arc, s, when in internal]),
        (
            "External transitions",
            [f"{_EXT}({s}, e, {_text(arc['on'])}?value) = {_outcome(arc)}{when}" for arc, s, when in external],
        ),
        ("Outputs", [f"λ({s}) = {_sends(arc)}{when}" for arc, s, when in internal]),
        ("Time advance", [f"ta({_text(state.get('name'))}) = {_lifetime(state.get('lifetime'))}" for state in states]),
        ("At a tie", [f"{_CON}: {tie}"]),
    ]
    return "".join(_section(heading, lines) for heading, lines in sections if lines)


def fallbacks(arcs: Sequence[Values]) -> list[bool]:
    """Say of each DEVS transition whether it has no guard, and comes after one that has, on the same occasion."""
    guarded: list[tuple[Any, Any]] = []
    found = []
    for arc in arcs:
        occasion = arc.get("from"), arc.get("on")
        found.append(arc.get("guard") is None and occasion in guarded)
        if arc.get("guard") is not None:
            guarded.append(occasion)
    return found


def _section(heading: str, lines: list[str]) -> str:
    title = f'<p style="color: {themes.current.faint}; margin: 10px 0 2px 0">{heading}</p>' if heading else ""
    return title + "".join(f'<p style="margin: 0 0 3px 16px; text-indent: -16px">{line}</p>' for line in lines)


def _text(raw: Any) -> str:
    """A short formula is kept on one line."""
    text = as_text(raw)
    return html.escape(text).replace(" ", "&nbsp;" if len(text) < 24 else " ")


def _set(members: list[str]) -> str:
    return f"{{{', '.join(members)}}}" if members else "∅"


def _ports(names: Any) -> str:
    return _set([f"({_text(name)},&nbsp;ℝ)" for name in as_list(names)])


def _condition(arc: Values, is_fallback: bool) -> str:
    if arc.get("guard") is None:
        return " <i>otherwise</i>" if is_fallback else ""
    return f" <i>if</i>&nbsp;{_text(arc['guard'])}"


def _outcome(arc: Values) -> str:
    parts = [_text(arc.get("to"))]
    parts += [f"{_text(name)}&nbsp;:=&nbsp;{_text(raw)}" for name, raw in as_mapping(arc.get("set")).items()]
    parts += ["σ&nbsp;:=&nbsp;σ&nbsp;−&nbsp;e"] if arc.get("keep_clock") else []
    return f"({', '.join(parts)})" if len(parts) > 1 else parts[0]


def _sends(arc: Values) -> str:
    return _set([f"({_text(port)},&nbsp;{_text(raw)})" for port, raw in as_mapping(arc.get("send")).items()])


def _lifetime(raw: Any) -> str:
    return "∞" if raw is None else ("a draw of " if isinstance(raw, Mapping) else "") + _text(duration_text(raw))
