"""Keeping formulas, sliders, events and studies pointing at the same things when names or places change."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from palette.block_type import Role
from palette.parameters import Kind, Parameter
from palette.settings import RUN, WIRE
from palette.values.formula import renamed
from solver.diagram.model import Block, Diagram, Sheet
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath

Moves = Mapping[BlockPath, BlockPath]
"""Where each block that is still there has gone: old path to new."""

Rename = Callable[[str], str]

READABLE = (Role.STORE, Role.CARDS, Role.GROUND, Role.LEVEL)
"""A formula can read the level of these."""

_WITH_FORMULAS = (Kind.NUMBER, Kind.SIGNAL, Kind.DURATION, Kind.FAILURES, Kind.MODES)
_NOT_FORMULAS = ("dist", "clock", "name", "to", "at")


def moves_of(diagram: Diagram, new_path: Callable[[BlockPath], BlockPath | None]) -> Moves:
    return {path: new for path, _ in diagram.sheet.walk() if (new := new_path(path))}


def followed(before: Diagram, after: Diagram, moves: Moves) -> Diagram:
    """Mend what ``after`` says about blocks that moved. Sliders and events of blocks that are gone go too."""
    blocks, atomics = _Pointer(before, after, moves, tuple(Role)), _Pointer(before, after, moves, (Role.ATOMIC,))

    def target(text: str) -> str | None:
        parts = text.split(".")
        for cut in range(len(parts) - 1, 0, -1):  # A block's name may itself hold a full stop.
            if text not in before.parameters and blocks.old.find(name := ".".join(parts[:cut])):
                new = blocks.follow(name)
                return new and ".".join((new, *parts[cut:]))
        return text

    def kept(entries: tuple[Mapping[str, Any], ...], key: str, follow: Callable[[str], str | None]) -> Any:
        mended = ({**item, key: follow(item[key])} if isinstance(item.get(key), str) else item for item in entries)
        return tuple(item for item in mended if item.get(key, "") is not None)

    return replace(
        formulas_followed(before, after, moves),
        sliders=kept(after.sliders, "set", target),
        events=kept(after.events, "block", atomics.follow),
        studies=_texts_changed(after.studies, lambda text: blocks.follow(target(text) or text) or text),
    )


def formulas_followed(before: Diagram, after: Diagram, moves: Moves) -> Diagram:
    """Mend the formulas of the blocks in ``moves``, so that each reads the store that it read before."""
    stores = _Pointer(before, after, moves, READABLE)
    for path, block in before.sheet.walk():
        for parameter in block.kind.parameters:
            text = block.values.get(parameter.key)
            if parameter.kind is Kind.SIGNAL and isinstance(text, str) and path in moves:
                mended = renamed(text, stores.seen_from(path[:-1], moves[path][:-1], ("t", *before.parameters)))
                if mended != text:
                    after = after.with_block(moves[path], after.block_at(moves[path]).with_value(parameter.key, mended))
    return after


def with_parameters_renamed(diagram: Diagram, rename: Rename) -> Diagram:
    """Pass every name that could mean a parameter through ``rename``, wherever the diagram uses it."""

    def some(entry: Mapping[str, Any], *keys: str) -> dict[str, Any]:
        return {key: _formulas(value, rename) if key in keys else value for key, value in entry.items()}

    sliders = (some(slider, "low", "high") for slider in diagram.sliders)
    return replace(
        diagram,
        sheet=_sheet_renamed(diagram.sheet, rename),
        parameters={rename(name): _formulas(value, rename) for name, value in diagram.parameters.items()},
        run=_values_renamed(diagram.run, RUN, rename),
        sliders=tuple({k: _texts_changed(v, rename) if k == "set" else v for k, v in s.items()} for s in sliders),
        events=tuple(some(event, "time", "value") for event in diagram.events),
        studies=_texts_changed(diagram.studies, rename),
    )


def names_used(diagram: Diagram) -> set[str]:
    """Return every name that the diagram's formulas use, or that it defines as a parameter."""
    found: set[str] = set()

    def note(name: str) -> str:
        found.add(name)
        return name

    with_parameters_renamed(diagram, note)
    return found


class _Pointer:
    """Follows names of blocks in some roles from one version of a diagram to the next."""

    def __init__(self, before: Diagram, after: Diagram, moves: Moves, roles: tuple[Role, ...]) -> None:
        self.old, self.new = (
            Names(path for path, block in diagram.sheet.walk() if block.role in roles) for diagram in (before, after)
        )
        self.moves = moves

    def follow(self, name: str, old_sheet: BlockPath = (), new_sheet: BlockPath = ()) -> str | None:
        """Return a name for what this one meant: the same if it still serves, or None if the block is gone."""
        path = self.old.find(name, old_sheet)
        if path is None:
            return name
        if (new := self.moves.get(path)) is None:
            return None
        tails = ["/".join(new[start:]) for start in reversed(range(len(new)))]
        return next((text for text in (name, *tails) if self.new.find(text, new_sheet) == new), tails[-1])

    def seen_from(self, old_sheet: BlockPath, new_sheet: BlockPath, reserved: tuple[str, ...]) -> Rename:
        return lambda name: name if name in reserved else self.follow(name, old_sheet, new_sheet) or name


def _texts_changed(value: Any, change: Rename) -> Any:
    if isinstance(value, Mapping):
        return {key: _texts_changed(item, change) for key, item in value.items()}
    if isinstance(value, list):
        return [_texts_changed(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def _formulas(value: Any, rename: Rename) -> Any:
    if isinstance(value, Mapping):
        return {key: item if key in _NOT_FORMULAS else _formulas(item, rename) for key, item in value.items()}
    if isinstance(value, list):
        return [_formulas(item, rename) for item in value]
    return renamed(value, rename) if isinstance(value, str) else value


def _values_renamed(values: Mapping[str, Any], declared: tuple[Parameter, ...], rename: Rename) -> dict[str, Any]:
    keys = {parameter.key for parameter in declared if parameter.kind in _WITH_FORMULAS}
    return {key: _formulas(value, rename) if key in keys else value for key, value in values.items()}


def _sheet_renamed(sheet: Sheet, rename: Rename) -> Sheet:
    def block_renamed(block: Block) -> Block:
        if block.inside is not None:
            return replace(block, inside=_sheet_renamed(block.inside, rename))
        if block.role is Role.ATOMIC:
            return replace(block, values=_graph_renamed(block.values, rename))
        return replace(block, values=_values_renamed(block.values, block.kind.parameters, rename))

    wires = (replace(wire, values=_values_renamed(wire.values, WIRE, rename)) for wire in sheet.wires)
    return Sheet(tuple(map(block_renamed, sheet.blocks)), tuple(wires))


def _graph_renamed(values: Mapping[str, Any], rename: Rename) -> dict[str, Any]:
    """In a graph's formulas a variable hides a parameter. Initial values and distributions see only parameters."""
    variables = values["variables"] if isinstance(values.get("variables"), Mapping) else {}

    def formula(text: str) -> str:
        return renamed(text, lambda name: name if name in (*variables, "value", "elapsed") else rename(name))

    def field(key: str, value: Any) -> Any:
        if key == "lifetime" and isinstance(value, Mapping):
            return _formulas(value, rename)
        return _texts_changed(value, formula) if key in ("lifetime", "guard", "send", "set") else value

    mended = dict(values)
    if variables:
        mended["variables"] = _texts_changed(variables, lambda text: renamed(text, rename))
    for part in ("states", "transitions"):
        if isinstance(values.get(part), list):
            mended[part] = [
                {key: field(key, value) for key, value in entry.items()} if isinstance(entry, Mapping) else entry
                for entry in values[part]
            ]
    return mended
