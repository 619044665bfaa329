"""Grouping blocks into a subsystem, and ungrouping one. Neither changes what the diagram means."""

from collections.abc import Collection
from dataclasses import replace
from itertools import chain, count
from statistics import median_low
from typing import Any

from palette.block_type import Role
from palette.blocks.subsystem import SUBSYSTEM
from palette.shapes import GRID, Point
from palette.wiring import split
from solver.diagram.drawing.block_drawing import figure_of
from solver.diagram.drawing.geometry import Rect, plus, snap, snapped
from solver.diagram.edits.arranging import moved, place_of
from solver.diagram.edits.connecting import End, ends_of, port_name
from solver.diagram.edits.copying import Added, within_limits
from solver.diagram.edits.naming import PASSAGES, FreshNames, with_ends_renamed
from solver.diagram.edits.references import followed, moves_of
from solver.diagram.model import Block, Diagram, Sheet, Wire, with_entry
from solver.diagram.problems import BlockPath, InputError

_PORT_SPACING = 70


def group(diagram: Diagram, path: BlockPath, names: Collection[str]) -> Added:
    """Move blocks into a new subsystem, with a port for each of their ports that is wired to the outside.

    The values of wires stay on the outer ones, where they mean what they meant. The sheet's own inlets and
    outlets stay too.
    """
    sheet = diagram.sheet_at(path)
    members = {block.name: block for block in sheet.blocks if block.name in names and block.role not in PASSAGES}
    if not members:
        raise InputError("Select the blocks to group. Inlets and outlets stay on their own sheet.")
    name = FreshNames.of(diagram).numbered(SUBSYSTEM.stem)
    crossing: dict[int, End] = {}
    for index, wire in enumerate(sheet.wires):
        if (wire.source in members) != (wire.target in members):
            if (ends := ends_of(sheet, wire)) is None:
                raise InputError(f"The wire {wire.source} → {wire.target} has a missing end. Mend or delete it first.")
            crossing[index] = ends[wire.target in members]
    ports = _ports(diagram, members, set(crossing.values()))

    inner = [wire for wire in sheet.wires if wire.source in members and wire.target in members]
    for end, port in ports.items():
        named = port_name(members[end.block], end.port)
        inner.append(
            Wire(port.name, end.block, None, named) if end.port.is_input else Wire(end.block, port.name, named)
        )
    outer = []
    for index, wire in enumerate(sheet.wires):
        if (crossed := crossing.get(index)) and crossed.port.is_input:
            outer.append(replace(wire, target=name, target_port=ports[crossed].name, bends=()))
        elif crossed:
            outer.append(replace(wire, source=name, source_port=ports[crossed].name, bends=()))
        elif wire.source not in members:
            outer.append(wire)

    inside = Sheet((*members.values(), *ports.values()), tuple(inner))
    others = [figure_of(block, diagram).bounds for block in sheet.blocks if block.name not in members]
    subsystem = Block(name, SUBSYSTEM.key, inside=inside)
    subsystem = replace(subsystem, at=_free_place(figure_of(subsystem, diagram).bounds, list(members.values()), others))
    first = next(iter(members))
    blocks = tuple(
        subsystem if b.name == first else b for b in sheet.blocks if b.name == first or b.name not in members
    )
    after, depth = within_limits(diagram.with_sheet(path, Sheet(blocks, tuple(outer)))), len(path)

    def new_path(old: BlockPath) -> BlockPath:
        return (
            (*path, name, *old[depth:]) if len(old) > depth and old[:depth] == path and old[depth] in members else old
        )

    return Added(followed(diagram, after, moves_of(diagram, new_path)), (name,))


def ungroup(diagram: Diagram, path: BlockPath) -> Added:
    """Put a subsystem's blocks in its place, and join the wires that met at its ports."""
    home, subsystem, inside = path[:-1], diagram.block_at(path), diagram.sheet_at(path)
    sheet, fresh = diagram.sheet_at(home), FreshNames.of(diagram)
    taken = sheet.by_name.keys() - {subsystem.name}
    names = {b.name: fresh.like(b.name) if b.name in taken or b.role in PASSAGES else b.name for b in inside.blocks}
    members = [block for block in inside.blocks if block.role not in PASSAGES]
    if members:
        sheet, shift = _with_room(diagram, sheet, subsystem, members)
        inside = moved(inside, names, shift)

    wires = [_led_inside(wire, subsystem, names) for wire in sheet.wires]
    wires += [with_ends_renamed(wire, names) for wire in inside.wires]
    blocks = {b.name: b for b in sheet.blocks if b.name != subsystem.name}
    blocks |= {names[block.name]: replace(block, name=names[block.name]) for block in inside.blocks}
    for role in (Role.OUTLET, Role.INLET):
        for port in (names[block.name] for block in inside.blocks if block.role is role):
            wires = _dissolved(wires, port, blocks)
            del blocks[port]
    after, depth = diagram.with_sheet(home, Sheet(tuple(blocks.values()), tuple(wires))), len(path)

    def new_path(old: BlockPath) -> BlockPath | None:
        if old[:depth] != path:
            return old
        return (*home, names[old[depth]], *old[depth + 1 :]) if old != path and names[old[depth]] in blocks else None

    return Added(followed(diagram, after, moves_of(diagram, new_path)), tuple(names[block.name] for block in members))


def _middle(blocks: list[Block]) -> Point:
    """Return a place midway along some blocks, level with most of them."""
    places = [place_of(block) for block in blocks]
    return snap((min(places)[0] + max(places)[0]) / 2), median_low(y for _, y in places)


def _free_place(bounds: Rect, members: list[Block], others: list[Rect]) -> Point:
    """Find room for a subsystem: amid its members, or where one of them stood, or else further down."""
    middle = _middle(members)
    places = chain([middle], map(place_of, members), (plus(middle, (0, GRID), step) for step in count(2, 2)))
    return next(at for at in places if not any(map(bounds.moved(at).overlaps, others)))


def _ports(diagram: Diagram, members: dict[str, Block], ends: set[End]) -> dict[End, Block]:
    """Make an inlet or outlet for each end, level with it where there is room, and in order from the top."""
    figures = {name: figure_of(block, diagram) for name, block in members.items()}
    extent = Rect.around(figure.bounds for figure in figures.values())
    fresh = FreshNames(members)
    ports = {}
    for is_input, kind, word, x in (
        (True, "inlet", "in", extent.left - 80),
        (False, "outlet", "out", extent.right + 80),
    ):
        heights = {end: figures[end.block].pin(end.port).at[1] - 40 * end.port.signal for end in ends}
        side = sorted(
            (end for end in ends if end.port.is_input == is_input),
            key=lambda end: (heights[end], end.block, end.port.name),
        )
        y = -float("inf")
        for end in side:
            y = max(y + _PORT_SPACING, heights[end])
            own = end.port.name not in ("in", "out")
            name = (
                end.port.name if own else word if len(side) == 1 else f"{'to' if is_input else 'from'} {end.block[:60]}"
            )
            ports[end] = Block(fresh.like(name), kind, at=snapped((x, y)))
    return ports


def _with_room(diagram: Diagram, sheet: Sheet, subsystem: Block, members: list[Block]) -> tuple[Sheet, Point]:
    """Return the sheet with room for the members where the subsystem is, and how far to move them to get there."""
    shift = plus(place_of(subsystem), _middle(members), -1)
    rects = [figure_of(block, diagram).bounds.moved(shift) for block in members]
    extent, (x, y) = Rect.around(rects), place_of(subsystem)
    others = {b.name: figure_of(b, diagram) for b in sheet.blocks if b.name != subsystem.name}
    near = [figure for figure in others.values() if figure.bounds.overlaps(extent.grown(GRID))]
    if not any(figure.bounds.overlaps(rect.grown(GRID)) for figure in near for rect in rects):
        return sheet, shift
    own = figure_of(subsystem, diagram).bounds
    for axis, centre in ((0, x), (1, y)):
        for side, edge in ((-1, axis), (1, axis + 2)):
            beyond = {name for name, figure in others.items() if (figure.at[axis] - centre) * side > 0}
            push = side * max(0, snap((extent[edge] - own[edge]) * side))
            sheet = moved(sheet, beyond, (0, push) if axis else (push, 0))
    return sheet, shift


def _led_inside(wire: Wire, subsystem: Block, names: dict[str, str]) -> Wire:
    """Move a wire's ends from the subsystem to the inlets and outlets in it."""
    source = subsystem.port(wire.source_port, False) if wire.source == subsystem.name else None
    target = subsystem.port(wire.target_port, True) if wire.target == subsystem.name else None
    if (wire.source == subsystem.name and not source) or (wire.target == subsystem.name and not target):
        raise InputError(f"The wire {wire.source} → {wire.target} names a missing port. Mend or delete it first.")
    wire = replace(wire, source=names[source.name], source_port=None) if source else wire
    return replace(wire, target=names[target.name], target_port=None) if target else wire


def _dissolved(wires: list[Wire], port: str, blocks: dict[str, Block]) -> list[Wire]:
    """Join each wire into a port to each wire out of it, as the compiler does."""
    onward = [wire for wire in wires if wire.source == port and wire.target != port]
    joined = []
    for wire in wires:
        if port not in (wire.source, wire.target):
            joined.append(wire)
        elif wire.source != port:
            for way, share in zip(onward, _shares(wire, onward, blocks), strict=True):
                values = with_entry({**way.values, **wire.values}, "share", share)
                if "products" in wire.values and "products" in way.values:
                    values["products"] = [name for name in _admitted(wire) if name in _admitted(way)]
                if values.get("products") != []:
                    joined.append(Wire(wire.source, way.target, wire.source_port, way.target_port, values))
    return joined


def _admitted(wire: Wire) -> list[Any]:
    return names if isinstance(names := wire.values["products"], list) else [names]


def _shares(wire: Wire, onward: list[Wire], blocks: dict[str, Block]) -> list[Any]:
    """Return the share that each onward wire gets once it starts where ``wire`` does."""
    share, shares = wire.values.get("share"), [way.values.get("share") for way in onward]
    if share is None:
        return shares
    roles = [blocks[way.target].role if way.target in blocks else None for way in onward]
    material = [number for number, role in enumerate(roles) if role is not Role.CARDS]
    fractions = [1.0]
    if len(material) != 1 or shares[material[0]] == 0:
        plain = all(isinstance(shares[number], int | float | None) for number in material)
        if not plain or {*roles} & {Role.SUBSYSTEM, *PASSAGES}:
            raise InputError(
                f"The share from {wire.source} is split again, by a formula or through another subsystem. "
                "Give the shares on one side of the port only, and then ungroup."
            )
        fractions = split([shares[number] for number in material])
    for number, part in zip(material, fractions, strict=True):
        shares[number] = (
            share if part == 1 else share * part if isinstance(share, int | float) else f"({share}) * {part!r}"
        )
    return shares
