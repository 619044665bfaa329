"""Flattening: subsystems go, and each chain of wires through their ports becomes one connection."""

from collections import defaultdict
from dataclasses import dataclass, replace

from palette.block_type import OUT, Port, Role
from palette.blocks.buffer import GAVE_UP
from palette.settings import WIRE
from palette.values.errors import shown, suggest
from palette.values.signals import Scope
from palette.wiring import PROCESSES, refusal, split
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
    """A way from one block to another, along the drawn wires in ``segments``.

    ``products`` is None if all pass. Each of ``conditions`` is as the file has it, with its wire: the stores that it
    may name are known only later.
    """

    source: Pin
    target: Pin
    share: float | None
    quantity: float | None
    segments: tuple[WireRef, ...]
    products: frozenset[int] | None = None
    conditions: tuple[tuple[object, WireRef], ...] = ()
    phases: tuple[str, ...] | None = None
    priority: float | None = None

    def admits(self, product: int) -> bool:
        return self.products is None or product in self.products

    @property
    def carries_operators(self) -> bool:
        return self.source.block.role is Role.OPERATORS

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
                products=_both(segment.products, end.products),
                conditions=segment.conditions + end.conditions,
                phases=segment.phases or end.phases,
                priority=end.priority if segment.priority is None else segment.priority,
            )
            for end in onward
        ]

    found: dict[object, Connection] = {}
    for start in starts:
        for connection in follow(start, ()):
            source, target = connection.source, connection.target
            key = source.path, source.port.name, target.path, connection.carries_operators or target.port.name
            if reason := "these two are wired together twice." if key in found else _refusal(connection):
                problems.append(connection.problem(reason))
            else:
                found[key] = connection
    return list(found.values())


def _both(first: frozenset[int] | None, second: frozenset[int] | None) -> frozenset[int] | None:
    return second if first is None else first if second is None else first & second


def _segment(sheet: Sheet, wire: Wire, ref: WireRef, scope: Scope, problems: list[Problem]) -> Connection | None:
    """Read one drawn wire. An end on a subsystem moves to the inlet or outlet inside it."""
    values, complaints = read_values(WIRE, {**wire.values, "when": None}, scope) if wire.values else ({}, {})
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
    return Connection(
        pins[0],
        pins[1],
        values.get("share"),
        values.get("quantity"),
        (ref,),
        products=frozenset(values["products"]) if values.get("products") else None,
        conditions=() if wire.values.get("when") is None else ((wire.values["when"], ref),),
        phases=values.get("for"),
        priority=values.get("priority"),
    )


def _refusal(connection: Connection) -> str | None:
    source, target = connection.source, connection.target
    if reason := refusal(source.block.kind, source.port, target.block.kind, target.port):
        return reason
    start, end = source.block.role, target.block.role
    if Role.NOTE in (start, end):  # A block of an unknown type, which has its own problem.
        return None
    gives = start in (Role.SOURCE, *PROCESSES) and not connection.carries_cards
    takes = start is Role.STORE and source.port == OUT and end in (Role.DEMAND, *PROCESSES)
    if connection.share is not None and not gives:
        return "only material that leaves a source, a transistor, a delay or a conveyor is split by share."
    if connection.quantity not in (None, 1) and end not in PROCESSES:
        return "only a wire into a transistor, a delay or a conveyor has a quantity."
    if connection.carries_operators and (connection.quantity or 1) % 1:
        return f"operators are whole, so their quantity cannot be {connection.quantity:g}."
    if (connection.phases or connection.priority is not None) and not connection.carries_operators:
        return 'only a wire from operators has "for" and "priority".'
    if connection.products is not None and not (gives or takes or source.port == GAVE_UP):
        return "only a wire that carries parts from a line's block can be kept to some products."
    if connection.conditions and not (gives or takes):
        return 'only a wire that carries parts from a source, a store or a machine can have a "when".'
    return None
