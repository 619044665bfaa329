"""What a click on a block does while a route is being drawn."""

from palette.block_type import Role
from solver.diagram.drawing.itineraries import STEP_ROLES
from solver.diagram.edits.products import brought_by, product_names, with_weight
from solver.diagram.edits.routes import steps_of, with_step_added, with_steps
from solver.diagram.model import Diagram
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath, InputError


def with_block_picked(diagram: Diagram, product: int, path: BlockPath) -> Diagram:
    """A source starts to bring the product. Any other block is its next step, before a ground that ends the route."""
    block, names = diagram.block_at(path), product_names(diagram)
    if block.role is Role.SOURCE:
        if names[product] in brought_by(block, names[0]):
            return diagram
        if block.values.keys() & {"orders", "sequence"}:
            raise InputError(f"{block.name} follows a list. Add the product to that list in the inspector.")
        return with_weight(diagram, path, product, 1)
    if block.role not in STEP_ROLES:
        raise InputError(
            f"A part cannot visit {block.name}. Click a machine, a store, a delay, a conveyor or a ground."
        )
    blocks, steps = Names(known for known, _ in diagram.sheet.walk()), steps_of(diagram.products[product])
    last = blocks.find(str(steps[-1].get("at"))) if steps and isinstance(steps[-1], dict) else None
    has_ended = last is not None and diagram.block_at(last).role is Role.GROUND
    if has_ended and block.role is Role.GROUND:
        diagram = with_steps(diagram, product, range(len(steps) - 1))
    return with_step_added(diagram, product, {"at": blocks.shortest(path)}, len(steps) - has_ended)
