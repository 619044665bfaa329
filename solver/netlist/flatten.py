"""Flattening: subsystems go, and each chain of wires through their ports becomes one connection."""

from collections import defaultdict
from dataclasses import dataclass, replace

from palette.block_type import Port, Role
from palette.settings import WIRE
from palette.values.errors import shown, suggest
from palette.values.signals import Scope
from palette.wiring import refusal, split
from solver.diagram.files.limits import MAX_NESTING, MAX_WIRES
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import BlockPath, InputError, Problem, WireRef
from solver.netlist.reading import read_values

PASSAGES = (Role.INLET, Role.OUTLET)


@dataclass(frozen=True)
class Pin:
    path: BlockPath
    block: Block
    port: Port


@dataclass(frozen=True)
class Connection:
    """A way from one block to another, along the drawn wires in ``segments``."""

    source: Pin
    target: Pin
    share: float | None
    quantity: float | None
    segments: tuple[WireRef, ...]

    @property
    def carries_cards(self) -> bool:
        return Role.CARDS in (self.source.block.role, self.target.block.role)

    def problem(self, message: str) -> Problem:
        ends = " → ".join("/".join(pin.path) for pin in (self.source, self.target))
        return Problem(f"wire {ends}: {message}", wire=self.segments[0])


def connections(diagram: Diagram, scope: Scope, problems: list[Problem]) -> list[Connection]:
    """Return every sound connection between two real blocks, and report the rest."""
    sheets = [((), diagram.sheet), *((path, block.inside) for path, block in diagram.sheet.walk() if block.inside)]
    leaving: defaultdict[BlockPath, list[Connection]] = defaultdict(list)
    starts: list[Connection] = []
    for path, sheet in sheets:
        for index, wire in enumerate(sheet.wires):
            if segment := _segment(sheet, wire, (path, index), scope, problems):
                (leaving[segment.source.path] if segment.source.block.role in PASSAGES else starts).append(segment)

    budget = iter(range(10 * MAX_WIRES))

    def follow(segment: Connection, passed: tuple[BlockPath, ...]) -> list[Connection]:
        through = segment.target.path
        if next(budget, None) is None or len(passed) > 4 * MAX_NESTING:
            raise InputError(segment.problem("it branches or runs on through too many subsystem ports."))
        if segment.target.block.role not in PASSAGES:
            return [segment]
        if through in passed:
            problems.append(segment.problem("it runs in a circle through subsystem ports."))
            return []
        onward = [end for following in leaving[through] for end in follow(following, (*passed, through))]
        fractions = iter(split([end.share for end in onward if not end.carries_cards]))
        return [
            replace(
                end,
                source=segment.source,
                share=end.share if segment.share is None or end.carries_cards else segment.share * next(fractions),
                quantity=segment.quantity or end.quantity,
                segments=segment.segments + end.segments,
            )
            for end in onward
        ]

    found: dict[object, Connection] = {}
    for start in starts:
        for connection in follow(start, ()):
            key = tuple((pin.path, pin.port.name) for pin in (connection.source, connection.target))
            if reason := "these two are wired together twice." if key in found else _refusal(connection):
                problems.append(connection.problem(reason))
            else:
                found[key] = connection
    return list(found.values())


def _segment(sheet: Sheet, wire: Wire, ref: WireRef, scope: Scope, problems: list[Problem]) -> Connection | None:
    """Read one drawn wire. An end on a subsystem moves to the inlet or outlet inside it."""
    values, complaints = read_values(WIRE, wire.values, scope)
    messages = [f"{key}: {message}" for key, message in complaints.items()]
    pins = []
    for name, port_name, is_input in ((wire.source, wire.source_port, False), (wire.target, wire.target_port, True)):
        block = sheet.by_name.get(name)
        side = "input" if is_input else "output"
        if block is None:
            messages.append(f"there is no block {shown(name)}.{suggest(name, sheet.by_name)}")
        elif (port := block.port(port_name, is_input)) is None:
            names = (known.name for known in block.ports if known.is_input == is_input)
            detail = f" {shown(port_name)}.{suggest(port_name, names)}" if port_name else "."
            messages.append(f"{name} has no {side}{detail}")
        elif block.inside is not None:
            pins.append(Pin((*ref[0], name, port.name), block.inside.by_name[port.name], port))
        else:
            pins.append(Pin((*ref[0], name), block, port))
    ends = " → ".join("/".join((*ref[0], name)) for name in (wire.source, wire.target))
    problems.extend(Problem(f"wire {ends}: {message}", wire=ref) for message in messages)
    if len(pins) < 2:
        return None
    return Connection(pins[0], pins[1], values.get("share"), values.get("quantity"), (ref,))


def _refusal(connection: Connection) -> str | None:
    source, target = connection.source, connection.target
    if reason := refusal(source.block.kind, source.port, target.block.kind, target.port):
        return reason
    splits = source.block.role in (Role.SOURCE, Role.MACHINE, Role.NOTE) and not connection.carries_cards
    if connection.share is not None and not splits:
        return "only material that leaves a source or a transistor is split by share."
    if connection.quantity not in (None, 1) and target.block.role not in (Role.MACHINE, Role.NOTE):
        return "only a wire into a transistor has a quantity."
    return None
