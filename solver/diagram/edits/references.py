"""Keeping formulas, routes, events and questions pointing at the same things when names or places change."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from palette.block_type import Role
from palette.parameters import Kind, Unit
from palette.values.formula import renamed
from solver.diagram.edits.questions import Follow, questions_followed
from solver.diagram.edits.rewriting import Record, Rewriter
from solver.diagram.edits.routes import steps_of, with_product, with_steps
from solver.diagram.model import Diagram, Wire, with_entry
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath, InputError
from solver.diagram.targets import find_target

Moves = Mapping[BlockPath, BlockPath]
"""Where each block that is still there has gone: old path to new."""

Rename = Callable[[str], str]

READABLE = (Role.STORE, Role.CARDS, Role.GROUND, Role.LEVEL)
"""A formula can read the level of these."""

MODEL_WORDS = ("value", "elapsed")
"""In an atomic model's formulas, these hide a parameter, as its variables do."""


def moves_of(diagram: Diagram, new_path: Callable[[BlockPath], BlockPath | None]) -> Moves:
    return {path: new for path, _ in diagram.sheet.walk() if (new := new_path(path))}


def followed(before: Diagram, after: Diagram, moves: Moves) -> Diagram:
    """Mend what ``after`` says about blocks that moved. The steps, sliders and events of those that are gone go too."""
    blocks, atomics = _Pointer(before, after, moves, tuple(Role)), _Pointer(before, after, moves, (Role.ATOMIC,))

    def target(text: str) -> str | None:
        parts = text.split(".")
        for cut in range(len(parts) - 1, 0, -1):  # A block's name may itself hold a full stop.
            if blocks.old.find(name := ".".join(parts[:cut])) and not _is_no_blocks(before, text):
                new = blocks.follow_in_full(name)
                return new and ".".join((new, *parts[cut:]))
        return text

    def alone(text: str) -> str | None:
        return text if text in before.parameters else blocks.follow_in_full(text)

    def event(entry: Record) -> Record:
        return {**entry, "block": atomics.follow(entry["block"])} if isinstance(entry.get("block"), str) else entry

    assumptions = (_assumption(entry, blocks.follow_in_full) for entry in after.assumptions)
    after = replace(
        questions_followed(formulas_followed(before, after, moves), target, alone),
        events=tuple(entry for entry in map(event, after.events) if entry.get("block", "") is not None),
        assumptions=tuple(entry for entry in assumptions if entry is not None),
    )
    return _routes_followed(after, blocks.follow, 0)


def routes_followed(before: Diagram, after: Diagram, moves: Moves, first: int = 0) -> Diagram:
    """Mend the routes of the products from ``first`` on. A step at a block that is not in ``moves`` goes."""
    if len(after.products) <= first:
        return after
    return _routes_followed(after, _Pointer(before, after, moves, tuple(Role)).follow, first)


def formulas_followed(before: Diagram, after: Diagram, moves: Moves) -> Diagram:
    """Mend the formulas of the blocks in ``moves`` and of their wires, so that each reads the store that it did."""
    stores, reserved = _Pointer(before, after, moves, READABLE), ("t", *before.parameters)
    for path, block in before.sheet.walk():
        for parameter in block.kind.parameters:
            text = block.values.get(parameter.key)
            if parameter.kind is Kind.SIGNAL and isinstance(text, str) and path in moves:
                mended = renamed(text, stores.seen_from(path[:-1], moves[path][:-1], reserved))
                if mended != text:
                    after = after.with_block(moves[path], after.block_at(moves[path]).with_value(parameter.key, mended))
    origins = {new: old for old, new in moves.items()}

    def wire_followed(wire: Wire, sheet: BlockPath) -> Wire:
        """A wire was on the sheet of one of its ends."""
        text = wire.values.get("when")
        ends = [origins.get((*sheet, name)) for name in (wire.source, wire.target)] if isinstance(text, str) else []
        for old in (end[:-1] for end in ends if end):
            if any(other.values.get("when") == text for other in before.sheet_at(old).wires):
                mended = renamed(str(text), stores.seen_from(old, sheet, reserved))
                return wire if mended == text else replace(wire, values={**wire.values, "when": mended})
        return wire

    for path in {new[:-1] for new in moves.values()}:
        sheet = after.sheet_at(path)
        if (wires := tuple(wire_followed(wire, path) for wire in sheet.wires)) != sheet.wires:
            after = after.with_sheet(path, replace(sheet, wires=wires))
    return after


def with_parameters_renamed(diagram: Diagram, rename: Rename) -> Diagram:
    """Pass every name that could mean a parameter through ``rename``, wherever the diagram uses it."""
    after = questions_followed(
        _Renaming(rename).diagram(diagram), lambda text: rename(text) if text in diagram.parameters else text
    )
    return replace(after, parameters={rename(name): value for name, value in after.parameters.items()})


def names_used(diagram: Diagram) -> set[str]:
    """Return every name that the diagram's formulas use, or that it defines as a parameter."""
    found: set[str] = set()

    def note(name: str) -> str:
        found.add(name)
        return name

    with_parameters_renamed(diagram, note)
    return found


class _Renaming(Rewriter):
    def __init__(self, rename: Rename) -> None:
        self._rename = rename

    def number(self, raw: Any, unit: Unit) -> Any:
        return renamed(raw, self._rename) if isinstance(raw, str) else raw

    def model_formula(self, raw: Any, unit: Unit, variables: Record) -> Any:
        def rename(name: str) -> str:
            return name if name in variables or name in MODEL_WORDS else self._rename(name)

        return renamed(raw, rename) if isinstance(raw, str) else raw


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

    def follow_in_full(self, name: str) -> str | None:
        """A full name stays one, as figures and curves are known by nothing else."""
        path = self.old.find(name)
        return (
            "/".join(self.moves[path]) if path and path in self.moves and name == "/".join(path) else self.follow(name)
        )

    def seen_from(self, old_sheet: BlockPath, new_sheet: BlockPath, reserved: tuple[str, ...]) -> Rename:
        return lambda name: name if name in reserved else self.follow(name, old_sheet, new_sheet) or name


def _is_no_blocks(diagram: Diagram, text: str) -> bool:
    """Say whether a target that starts with a block's name is a parameter's or a product's."""
    try:
        return not find_target(diagram, text).block
    except InputError:
        return False


def _assumption(entry: Record, follow: Follow) -> Record | None:
    """One that was only about blocks that are gone goes with them."""
    if not isinstance(names := entry.get("blocks"), list) or not names:
        return entry
    left = [new for name in names if (new := follow(name) if isinstance(name, str) else name) is not None]
    return {**entry, "blocks": left} if left else None


def _routes_followed(diagram: Diagram, follow: Follow, first: int) -> Diagram:
    def at(entry: Any, key: str) -> Any:
        is_named = isinstance(entry, Mapping) and isinstance(entry.get(key), str)
        return with_entry(entry, key, follow(entry[key])) if is_named else entry

    for index, product in enumerate(diagram.products[first:], first):
        old = steps_of(product)
        steps = [at(step, "at") for step in old]
        if (mended := at({**product, "route": steps} if steps else product, "between")) != product:
            diagram = with_product(diagram, index, mended)
        kept = [n for n, step in enumerate(steps) if not isinstance(step, Mapping) or step.keys() == old[n].keys()]
        if len(kept) < len(steps):
            diagram = with_steps(diagram, index, kept)
    return diagram
