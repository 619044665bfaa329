"""Which wires make sense. The canvas and the compiler both ask here."""

from collections.abc import Sequence

from palette.block_type import BlockType, Port, Role
from palette.blocks.buffer import GAVE_UP
from palette.blocks.delay import DELAY

_PASSAGES = (Role.SUBSYSTEM, Role.INLET, Role.OUTLET)
_NETWORK = (Role.LEVEL, Role.RATE)
PROCESSES = (Role.MACHINE, Role.CARRIER)
"""The blocks that take parts and pass them on."""
_RETURN_CARDS = (*PROCESSES, Role.STORE, Role.DEMAND)


def takes_operators(kind: BlockType) -> bool:
    return kind.role is Role.MACHINE or kind is DELAY


def refusal(source: BlockType, source_port: Port, target: BlockType, target_port: Port) -> str | None:
    """Say why a wire cannot run from this output to that input, or return None if it can.

    A wire through a subsystem's port is judged by its two far ends, once the diagram is flat.
    """
    start, end = source.role, target.role
    if source_port.is_input or not target_port.is_input:
        return "A wire runs from an output to an input."
    if start in _PASSAGES or end in _PASSAGES:
        return None
    if start in _NETWORK or end in _NETWORK:
        return None if {start, end} == set(_NETWORK) else "A level network is wired level → rate → level."
    if start is Role.OPERATORS:
        return None if takes_operators(target) else "Operators go to a transistor or a delay."
    if target is DELAY and target_port.signal:
        return "A delay's gate is for operators."
    if target_port.signal and start is not Role.ATOMIC:
        return f'Only an atomic model can drive the "{target_port.name}" port.'
    if source_port.signal and end is not Role.ATOMIC:
        return f'Only an atomic model can read the "{source_port.name}" port.'
    if start is Role.STORE and source_port == GAVE_UP:
        ends = (*PROCESSES, Role.STORE, Role.GROUND)
        return None if end in ends else "Parts that give up go to a store, a machine, a delay or a ground."
    if start is Role.CARDS and end not in PROCESSES:
        return "Cards go to the transistor that needs one to start a part."
    if end is Role.CARDS and start not in _RETURN_CARDS:
        return "Cards come back from a transistor, a store or a demand."
    if start is Role.DEMAND and end is not Role.CARDS:
        return "Material ends at a demand. Only cards can be wired from it."
    if start is Role.STORE and end in (Role.STORE, Role.GROUND):
        return "Nothing moves parts out of a store by itself. Put a transistor between them."
    return None


def split(shares: Sequence[float | None]) -> list[float]:
    """Turn the shares on a block's wires into fractions. All are 0 if every share is.

    Wires with no share divide what the others leave of 1. If nothing is left, each counts as 1.
    """
    given = sum(share for share in shares if share is not None)
    missing = shares.count(None)
    default = (1 - given) / missing if missing and given < 1 else 1.0
    weights = [default if share is None else share for share in shares]
    total = sum(weights)
    return [weight / total if total else 0.0 for weight in weights]
