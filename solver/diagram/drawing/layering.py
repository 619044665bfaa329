"""Sugiyama layering: connected components, cycle removal, and each block's layer, which is its column."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

from palette.block_type import Role
from solver.diagram.model import Block, Wire

_Ways = defaultdict[str, list[Wire]]


@dataclass(frozen=True)
class Lane:
    """Blocks that lead backward, in the order of their flow, and the forward blocks that they join."""

    blocks: tuple[str, ...]
    ends: tuple[str, ...]


@dataclass(frozen=True)
class Piece:
    """Blocks that are wired together.

    ``into`` and ``out`` hold only the wires that run forward. ``behind`` and ``ahead`` count the blocks on the
    longest way to and from each one.
    """

    wires: Sequence[Wire]
    lanes: Sequence[Lane]
    column: dict[str, int]
    into: _Ways
    out: _Ways
    behind: dict[str, int]
    ahead: dict[str, int]


def pieces(blocks: Sequence[Block], wires: Sequence[Wire]) -> list[Piece]:
    """Split a sheet into its pieces: the notes first, then the wired ones, then loose blocks."""
    wires = [wire for wire in wires if wire.source != wire.target]
    into, out = _ways(wires)
    leader: dict[str, str] = {}
    members: defaultdict[str, list[Block]] = defaultdict(list)
    for block in blocks:
        waiting = [block.name]
        while waiting:
            if (name := waiting.pop()) not in leader:
                leader[name] = block.name
                waiting += [*(wire.source for wire in into[name]), *(wire.target for wire in out[name])]
        members[leader[block.name]].append(block)
    groups = sorted(members.values(), key=lambda group: (group[0].type != "note", len(group) == 1))
    return [_piece(group, [wire for block in group for wire in out[block.name]]) for group in groups]


def _ways(wires: Iterable[Wire]) -> tuple[_Ways, _Ways]:
    into: _Ways = defaultdict(list)
    out: _Ways = defaultdict(list)
    for wire in wires:
        into[wire.target].append(wire)
        out[wire.source].append(wire)
    return into, out


def _piece(blocks: list[Block], wires: list[Wire]) -> Piece:
    lanes, backward = _ways_back(blocks, wires)
    turned = {name for lane in lanes for name in lane.blocks}
    names = [block.name for block in blocks if block.name not in turned]
    into, out = _ways(w for w in wires if id(w) not in backward and w.source not in turned and w.target not in turned)
    order = list(TopologicalSorter({name: [wire.source for wire in into[name]] for name in names}).static_order())
    behind: dict[str, int] = {}
    ahead: dict[str, int] = {}
    for name in order:
        behind[name] = max((behind[wire.source] + 1 for wire in into[name]), default=0)
    column = {name: behind[name] for name in names}
    for name in reversed(order):
        ahead[name] = max((ahead[wire.target] + 1 for wire in out[name]), default=0)
        if out[name] and len(into[name]) <= len(out[name]):  # A feeder moves up to what it feeds.
            column[name] = min(column[wire.target] for wire in out[name]) - 1
    return Piece(wires, lanes, column, into, out, behind, ahead)


def _ways_back(blocks: list[Block], wires: list[Wire]) -> tuple[list[Lane], set[int]]:
    """Return the lanes, and the ids of the wires that close a loop."""
    into, out = _ways(wires)
    roles = {block.name: block.role for block in blocks}
    lanes = []
    for name, role in roles.items():
        ends = (*(wire.source for wire in into[name]), *(wire.target for wire in out[name]))
        if role is Role.CARDS and ends and all(roles[end] is not Role.CARDS for end in ends):
            lanes.append(Lane((name,), ends))
    cards = {lane.blocks[0] for lane in lanes}
    into, out = _ways(wire for wire in wires if wire.source not in cards and wire.target not in cards)
    starts = sorted(roles.keys() - cards, key=_start_order(roles, into).__getitem__)
    loops = _loops(starts, out)
    fixed = {end for lane in lanes for end in lane.ends} | {wire.target for wire, _ in loops}
    for wire, size in loops:
        chain, name = [], wire.source
        while len(into[name]) == len(out[name]) == 1 and name not in fixed:
            chain.append(name)
            name = into[name][0].source
        if len(chain) > size - 2 or len(out[name]) == 1:  # A ring: half of it goes out, and half comes back.
            chain = chain[: (size - 1) // 2]
        if chain:
            lanes.append(Lane(tuple(reversed(chain)), (into[chain[-1]][0].source, wire.target)))
            fixed.update(lanes[-1].ends)
    return lanes, {id(wire) for wire, _ in loops}


def _start_order(roles: dict[str, Role], into: _Ways) -> dict[str, tuple[int, ...]]:
    """Rank the blocks as places to start from: where material enters; in a closed loop, a store."""
    return {
        name: (bool(into[name]), role is Role.ATOMIC, role in (Role.MACHINE, Role.RATE), number)
        for number, (name, role) in enumerate(roles.items())
    }


def _loops(starts: list[str], out: _Ways) -> list[tuple[Wire, int]]:
    """Search depth first for the wires that close a loop, each with the number of blocks round it."""
    loops = []
    seen: set[str] = set()
    for start in starts:
        if start in seen:
            continue
        seen.add(start)
        depth, trail = {start: 0}, [(start, iter(out[start]))]
        while trail:
            wire = next(trail[-1][1], None)
            if wire is None:
                del depth[trail.pop()[0]]
            elif wire.target in depth:
                loops.append((wire, len(trail) - depth[wire.target]))
            elif wire.target not in seen:
                seen.add(wire.target)
                depth[wire.target] = len(trail)
                trail.append((wire.target, iter(out[wire.target])))
    return loops
