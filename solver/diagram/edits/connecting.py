"""Making wires, and refusing with a reason those that make no sense."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from palette.block_type import Port, Role
from palette.blocks.buffer import GAVE_UP
from palette.blocks.source import GATE
from palette.wiring import refusal, takes_operators
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import BlockPath, InputError


class End(NamedTuple):
    """A port of a block on a sheet."""

    block: str
    port: Port


_Far = tuple[BlockPath, Port]
_CHOOSING = ("share", "products", "when")  # These decide which parts take a wire, so they belong to its start.


def ends_of(sheet: Sheet, wire: Wire) -> tuple[End, End] | None:
    """Return the ports that a wire joins, or None if either is missing. Operators always end at the gate."""
    source, target = sheet.by_name.get(wire.source), sheet.by_name.get(wire.target)
    output = source and source.port(wire.source_port, False)
    entry = target and target.port(wire.target_port, True)
    if entry and source and target and source.role is Role.OPERATORS and takes_operators(target.kind):
        entry = GATE
    return (End(wire.source, output), End(wire.target, entry)) if output and entry else None


def port_name(block: Block, port: Port) -> str | None:
    """Name a port for the file. A built-in block's main ports go without saying."""
    return None if port in block.kind.ports and not port.signal and port != GAVE_UP else port.name


def _is_optional(end: End) -> bool:
    return end.port.signal or end.port == GAVE_UP


class Wiring:
    """Judges and makes new wires on one sheet of one version of a diagram."""

    def __init__(self, diagram: Diagram, path: BlockPath) -> None:
        self.diagram, self.path, self.sheet = diagram, path, diagram.sheet_at(path)

    def is_usable(self, end: End) -> bool:
        """Say whether the diagram holds anything that this port could be wired to."""
        block = self.sheet.by_name[end.block]
        if end.port == GAVE_UP:
            return block.values.get("patience") is not None or bool(self._partners[end])
        if end.port == GATE and takes_operators(block.kind) and Role.OPERATORS in self._roles:
            return True
        if end.port.signal:
            return Role.ATOMIC in self._roles and block.role is not Role.CARRIER
        return end.port.is_input or block.role is not Role.DEMAND or Role.CARDS in self._roles

    def why_not(self, one: End, other: End) -> str | None:
        """Say why two ports, in either order, cannot be wired together, or return None if they can."""
        if one.port.is_input == other.port.is_input:
            both = "inputs" if one.port.is_input else "outputs"
            return f"These are both {both}. A wire runs from an output to an input."
        source, target = (other, one) if one.port.is_input else (one, other)
        giver, taker = self.sheet.by_name[source.block], self.sheet.by_name[target.block]
        if giver is taker and giver.inside is None:
            return "A block cannot be wired to itself. For rework, wire a machine back to the store before it."
        if giver.role is Role.OPERATORS and takes_operators(taker.kind) and target.port != GATE:
            return "Operators go to the gate, on top."
        if target in self._partners[source]:
            return "These two are already wired together."
        for start, finish in product(self._far(self.path, source, set()), self._far(self.path, target, set())):
            if reason := refusal(self._block(start).kind, start[1], self._block(finish).kind, finish[1]):
                return reason
            if (start, finish) in self._through_ports:
                return f"{start[0][-1]} is already wired to {finish[0][-1]}, through another port."
        if any(self.sheet.by_name[end.block].role is Role.RATE and self._partners[end] for end in (source, target)):
            return "A rate has one wire in and one wire out. Add another rate."
        if taker.role is Role.DEMAND and not target.port.signal:
            roles = [giver.role, *(self.sheet.by_name[end.block].role for end in self._partners[target])]
            if len(roles) > 1 and Role.STORE in roles:
                return "A demand takes from one store. Merge its supplies into a buffer."
        return None

    def best_end(self, origin: End, name: str) -> End | None:
        """Choose the port of a block for a wire from ``origin``: one that fits, and a free one before one in use."""
        ends = (End(name, port) for port in self.sheet.by_name[name].ports if port.is_input != origin.port.is_input)
        return min(
            (end for end in ends if self.is_usable(end)),
            key=lambda end: (self.why_not(origin, end) is not None, _is_optional(end), bool(self._partners[end])),
            default=None,
        )

    def connect(self, one: End, other: End, like: Wire | None = None, place: int | None = None) -> Diagram:
        """Add a wire with the values of ``like``, at a place in the list or at its end."""
        if reason := self.why_not(one, other):
            raise InputError(reason)
        source, target = (other, one) if one.port.is_input else (one, other)
        ports = (port_name(self.sheet.by_name[end.block], end.port) for end in (source, target))
        wires = list(self.sheet.wires)
        wire = Wire(source.block, target.block, next(ports), next(ports), like.values if like else {})
        wires.insert(len(wires) if place is None else place, wire)
        return self.diagram.with_sheet(self.path, replace(self.sheet, wires=tuple(wires)))

    def origins(self, wire: Wire) -> list[tuple[BlockPath, Port]]:
        """List the real outputs that feed a wire, through any subsystem ports before it."""
        ends = ends_of(self.sheet, wire)
        return list(self._far(self.path, ends[0], set())) if ends else []

    def without(self, index: int) -> "Wiring":
        """Return the wiring as it would be with one wire taken out."""
        wires = self.sheet.wires[:index] + self.sheet.wires[index + 1 :]
        return Wiring(self.diagram.with_sheet(self.path, replace(self.sheet, wires=wires)), self.path)

    def splice(self, index: int, first: str, last: str) -> Diagram:
        """Lead a wire through blocks: into ``first``, and on from ``last``. Its share and quantity keep their ends."""
        wire, head, tail = self.sheet.wires[index], self.sheet.by_name[first], self.sheet.by_name[last]
        ends, entry, output = ends_of(self.sheet, wire), head.port(None, True), tail.port(None, False)
        if not (ends and entry and output):
            raise InputError("Only a block with an input and an output can go into a wire.")
        if Role.CARDS in (head.role, *(self.sheet.by_name[end.block].role for end in ends)):
            raise InputError("Cards have a loop of their own: wire them from one machine back to an earlier one.")
        if self.sheet.by_name[wire.source].role is Role.OPERATORS:
            raise InputError("No parts pass along a wire from operators, so nothing can go into it.")
        shared = replace(wire, values={key: value for key, value in wire.values.items() if key in _CHOOSING})
        rest = replace(wire, values={key: value for key, value in wire.values.items() if key not in _CHOOSING})
        halfway = self.without(index).connect(ends[0], End(first, entry), shared, index)
        return Wiring(halfway, self.path).connect(End(last, output), ends[1], rest, index + 1)

    @cached_property
    def _roles(self) -> set[Role]:
        return {block.role for _, block in self.diagram.sheet.walk()}

    @cached_property
    def _partners(self) -> defaultdict[End, list[End]]:
        partners = defaultdict(list)
        for source, target in filter(None, (ends_of(self.sheet, wire) for wire in self.sheet.wires)):
            partners[source].append(target)
            partners[target].append(source)
        return partners

    @cached_property
    def _through_ports(self) -> set[tuple[_Far, _Far]]:
        """The pairs of real ports that this sheet's wires join by way of a subsystem's port."""
        passing = (Role.SUBSYSTEM, Role.INLET, Role.OUTLET)
        return {
            pair
            for source, targets in list(self._partners.items())
            for target in targets
            if target.port.is_input and any(self.sheet.by_name[end.block].role in passing for end in (source, target))
            for pair in product(self._far(self.path, source, set()), self._far(self.path, target, set()))
        }

    def _block(self, far: _Far) -> Block:
        return self.diagram.block_at(far[0])

    def _far(self, path: BlockPath, end: End, seen: set[_Far]) -> Iterator[_Far]:
        """Yield the real ports that a wire on ``end`` would reach, through any subsystem ports on the way."""
        here = (*path, end.block)
        block, inward = self.diagram.block_at(here), end.port.is_input
        if (here, end.port) in seen:
            return
        seen.add((here, end.port))
        if block.inside is not None:
            path, name, port = here, end.port.name, None
        elif block.role in (Role.INLET, Role.OUTLET) and path:
            path, name, port = path[:-1], path[-1], end.block
        else:
            yield here, end.port
            return
        sheet = self.diagram.sheet_at(path)
        for wire in sheet.wires:
            if (wire.source if inward else wire.target) == name and (ends := ends_of(sheet, wire)):
                near, onward = ends if inward else ends[::-1]
                if port in (None, near.port.name):
                    yield from self._far(path, onward, seen)
