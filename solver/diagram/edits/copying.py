"""Copy and paste. A copy is a diagram of its own, so it travels between windows as the text of a file."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from palette.block_type import Role
from palette.shapes import Point
from solver.diagram.edits.arranging import moved
from solver.diagram.edits.naming import PASSAGES, FreshNames, with_ends_renamed
from solver.diagram.edits.products import product_names, products_used, with_default_named
from solver.diagram.edits.references import Moves, formulas_followed, names_used, routes_followed
from solver.diagram.edits.routes import families_of, steps_of
from solver.diagram.files.limits import MAX_BLOCKS, MAX_NESTING
from solver.diagram.model import Block, Diagram, Sheet
from solver.diagram.problems import BlockPath, InputError


class Added(NamedTuple):
    """A diagram, and the names of the blocks that are new on the edited sheet."""

    diagram: Diagram
    names: tuple[str, ...]


def copied(diagram: Diagram, path: BlockPath, names: Collection[str]) -> Diagram:
    """Return some blocks of a sheet, the wires between them, and the parameters and products that they need.

    A product comes along if they name it or bring it, or if it has a step at one of them. Its other steps stay behind.
    """
    sheet = diagram.sheet_at(path)
    part = Sheet(
        tuple(block for block in sheet.blocks if block.name in names),
        tuple(wire for wire in sheet.wires if wire.source in names and wire.target in names),
    )
    moves = {(*path, *inner): inner for inner, _ in part.walk()}
    copy = formulas_followed(diagram, Diagram(part, time_unit=diagram.time_unit), moves)
    if diagram.products:
        copy = _with_products_needed(diagram, copy, moves)
    while (needed := names_used(copy) & diagram.parameters.keys()) != copy.parameters.keys():
        copy = replace(copy, parameters={name: raw for name, raw in diagram.parameters.items() if name in needed})
    return copy


def _with_products_needed(diagram: Diagram, copy: Diagram, moves: Moves) -> Diagram:
    names = product_names(diagram)
    cut = routes_followed(diagram, Diagram(copy.sheet, products=diagram.products), moves).products
    used = products_used(diagram, with_default_named(copy.sheet, names[0]))
    return replace(copy, products=tuple(p for name, p in zip(names, cut, strict=True) if name in used or steps_of(p)))


def pasted(diagram: Diagram, path: BlockPath, copy: Diagram, shift: Point = (0, 0)) -> Added:
    """Add a copy's blocks to a sheet, under new names where theirs are taken.

    A formula that read a store in the copy reads its new twin. Parameters and products that the diagram lacks are
    added, and those that it has stay as they are.
    """
    known = product_names(diagram)
    new = tuple(product for product in copy.products if product.get("name") not in known)
    if new and not known and any(block.role is Role.SOURCE for _, block in diagram.sheet.walk()):
        name = FreshNames(families_of(copy)).like("Part")  # Its own sources must not start to make the pasted ones.
        diagram, known = replace(diagram, products=({"name": name},)), [name]
    if known and copy.products and (first := product_names(copy)[0]) != known[0]:
        copy = replace(copy, sheet=with_default_named(copy.sheet, first))
    sheet = diagram.sheet_at(path)
    ports = [block.name for _, block in copy.sheet.walk() if block.role in PASSAGES]
    fresh = FreshNames.of(diagram, [*copy.parameters, *ports])
    moves: dict[BlockPath, BlockPath] = {}

    def new_name(block: Block, nested: bool) -> str:
        """A port's name only has to be unique on its own sheet."""
        keeps = block.role in PASSAGES and (nested or block.name not in sheet.by_name)
        return block.name if keeps else fresh.like(block.name)

    def renamed(part: Sheet, old: BlockPath, new: BlockPath) -> Sheet:
        names = {block.name: new_name(block, bool(old)) for block in part.blocks}
        blocks = []
        for block in part.blocks:
            here = moves[(*old, block.name)] = (*new, names[block.name])
            inside = block.inside and renamed(block.inside, (*old, block.name), here)
            blocks.append(replace(block, name=here[-1], inside=inside))
        return Sheet(tuple(blocks), tuple(with_ends_renamed(wire, names) for wire in part.wires))

    part = renamed(moved(copy.sheet, copy.sheet.by_name, shift), (), path)
    after = diagram.with_sheet(path, Sheet(sheet.blocks + part.blocks, sheet.wires + part.wires))
    after = replace(after, parameters={**diagram.parameters, **copy.parameters, **diagram.parameters})
    after = routes_followed(copy, replace(after, products=after.products + new), moves, len(known))
    return Added(within_limits(formulas_followed(copy, after, moves)), tuple(part.by_name))


def within_limits(diagram: Diagram) -> Diagram:
    """Refuse a diagram that could be saved but not opened again."""
    depths = [len(path) - (block.inside is None) for path, block in diagram.sheet.walk()]
    if len(depths) > MAX_BLOCKS:
        raise InputError(f"A diagram can have at most {MAX_BLOCKS:,} blocks.")
    if max(depths, default=0) > MAX_NESTING:
        raise InputError(f"Subsystems can be nested at most {MAX_NESTING} deep.")
    return diagram
