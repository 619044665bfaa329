"""Naming and removing. Like every edit, these take a diagram and return another, or raise ``InputError``."""

import re
from collections.abc import Collection
from dataclasses import replace

from palette.block_type import Role
from palette.parameters import UNLIMITED
from palette.values.errors import shown
from solver.diagram.edits.references import (
    MODEL_WORDS,
    READABLE,
    followed,
    moves_of,
    names_used,
    with_parameters_renamed,
)
from solver.diagram.files.limits import MAX_NAME_LENGTH
from solver.diagram.model import Diagram, Sheet, Wire
from solver.diagram.problems import BlockPath, InputError

PASSAGES = (Role.INLET, Role.OUTLET)
_RESERVED = ("t", "pi")


class FreshNames:
    """Hands out names that nothing in a diagram has.

    A name that is unique on every sheet keeps its meaning, and its random numbers, wherever the block is moved.
    """

    def __init__(self, taken: Collection[str]) -> None:
        self._taken = set(taken)
        self._next: dict[str, int] = {}

    @classmethod
    def of(cls, diagram: Diagram, also_taken: Collection[str] = ()) -> "FreshNames":
        return cls({*also_taken, *diagram.parameters, *(block.name for _, block in diagram.sheet.walk())})

    def numbered(self, stem: str) -> str:
        """Return the stem with the lowest number that is free."""
        number = self._next.get(stem, 1)
        while f"{stem}{number}" in self._taken:
            number += 1
        self._next[stem] = number
        return self.like(f"{stem}{number}")

    def like(self, name: str) -> str:
        """Return the name itself if it is free, or else with a higher number: M3 gives M4, and Mill gives Mill2."""
        if name not in self._taken:
            self._taken.add(name)
            return name
        digits = re.search(r"[0-9]{0,9}$", name)
        stem = name[: digits.start() if digits else None][: MAX_NAME_LENGTH - 10]
        self._next[stem] = max(self._next.get(stem, 2), int((digits and digits.group()) or 1))
        return self.numbered(stem)


def rename_block(diagram: Diagram, path: BlockPath, name: str) -> Diagram:
    """Rename a block. Its wires follow, and so do the formulas, routes and questions that name it."""
    block, sheet, name = diagram.block_at(path), diagram.sheet_at(path[:-1]), checked_name(name)
    if name == block.name:
        return diagram
    if name in sheet.by_name:
        raise InputError(f"Another block here is called {shown(name)}.")
    if block.role in READABLE and name in (*_RESERVED, *diagram.parameters):
        raise InputError(f"In a formula, {shown(name)} already means something else.")
    wires = tuple(with_ends_renamed(wire, {block.name: name}) for wire in sheet.wires)
    sheet = replace(sheet.with_block(block.name, replace(block, name=name)), wires=wires)
    after = _with_ports_followed(diagram, diagram.with_sheet(path[:-1], sheet), path[:-1], {block.name: name})
    depth = len(path)
    return followed(
        diagram, after, moves_of(diagram, lambda old: (*path[:-1], name, *old[depth:]) if old[:depth] == path else old)
    )


def rename_parameter(diagram: Diagram, old: str, new: str) -> Diagram:
    """Rename one of the diagram's parameters, and every use of it."""
    new = checked_name(new)
    if new == old:
        return diagram
    if new in diagram.parameters:
        raise InputError(f"Another parameter is called {shown(new)}.")
    stores = (block.name for _, block in diagram.sheet.walk() if block.role in READABLE)
    if new in (*_RESERVED, *stores) or new.casefold() == UNLIMITED:
        raise InputError(f"In a formula, {shown(new)} already means something else.")
    is_product = any(product.get("name") == new for product in diagram.products)
    for block in (block for _, block in diagram.sheet.walk() if block.role is Role.ATOMIC):
        variables, used = block.values.get("variables"), names_used(Diagram(Sheet((block,))))
        hidden = new in (*MODEL_WORDS, *(variables if isinstance(variables, dict) else ()))
        if (hidden and old in used) or (is_product and new in used):
            raise InputError(f"In {block.name}, {shown(new)} already means something else.")
    return with_parameters_renamed(diagram, lambda name: new if name == old else name)


def remove(diagram: Diagram, sheet_path: BlockPath, blocks: Collection[str], wires: Collection[int] = ()) -> Diagram:
    """Remove blocks and wires from a sheet, with the wires, steps, sliders and events that would be left hanging."""
    sheet = diagram.sheet_at(sheet_path)
    left = Sheet(
        tuple(block for block in sheet.blocks if block.name not in blocks),
        tuple(
            wire
            for index, wire in enumerate(sheet.wires)
            if index not in wires and wire.source not in blocks and wire.target not in blocks
        ),
    )
    after = _with_ports_followed(diagram, diagram.with_sheet(sheet_path, left), sheet_path, dict.fromkeys(blocks))
    depth = len(sheet_path)

    def new_path(path: BlockPath) -> BlockPath | None:
        return None if len(path) > depth and path[:depth] == sheet_path and path[depth] in blocks else path

    return followed(diagram, after, moves_of(diagram, new_path))


def with_ends_renamed(wire: Wire, names: dict[str, str]) -> Wire:
    if wire.source not in names and wire.target not in names:
        return wire
    return replace(wire, source=names.get(wire.source, wire.source), target=names.get(wire.target, wire.target))


def checked_name(name: str) -> str:
    name = " ".join(name.split())
    if not name:
        raise InputError("A name is needed.")
    if len(name) > MAX_NAME_LENGTH:
        raise InputError(f"A name can have at most {MAX_NAME_LENGTH} characters.")
    return name


def _with_ports_followed(before: Diagram, after: Diagram, path: BlockPath, names: dict[str, str | None]) -> Diagram:
    """Mend the wires outside a subsystem whose inlets or outlets were renamed, or removed (None)."""
    if not path:
        return after
    subsystem, outer = before.block_at(path), after.sheet_at(path[:-1])

    def mended(wire: Wire) -> Wire | None:
        source = subsystem.port(wire.source_port, False) if wire.source == subsystem.name else None
        target = subsystem.port(wire.target_port, True) if wire.target == subsystem.name else None
        if any(port and names.get(port.name, "") is None for port in (source, target)):
            return None
        return replace(
            wire,
            source_port=(source and names.get(source.name)) or wire.source_port,
            target_port=(target and names.get(target.name)) or wire.target_port,
        )

    return after.with_sheet(path[:-1], replace(outer, wires=tuple(filter(None, map(mended, outer.wires)))))
