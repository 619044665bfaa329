"""Layered layout, left to right: each connected piece of a sheet is arranged, and the pieces are stacked.

Routes count as wires that lead the way that work flows. Pools, and the delays between steps, join the piece that they
serve without taking part in its order.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from palette.block_type import Port, Role
from palette.blocks.buffer import GAVE_UP
from palette.blocks.source import GATE
from palette.shapes import Point
from solver.diagram.drawing.arrangement import ASPECT, Arrangement, Extras
from solver.diagram.drawing.block_drawing import Figure, figure_of
from solver.diagram.drawing.geometry import Rect, plus, snap
from solver.diagram.drawing.itineraries import holder, itineraries_of
from solver.diagram.drawing.layering import Piece, pieces
from solver.diagram.drawing.route_order import flow_wires, legs_among
from solver.diagram.model import Diagram, Sheet, Wire
from solver.diagram.problems import BlockPath

_PIECE_ROOM = 30


def laid_out(diagram: Diagram) -> Diagram:
    """Place every block that has no place yet, on every sheet. The others stay where they are."""
    sheet = _placed(diagram.sheet, diagram, ())
    return diagram if sheet is diagram.sheet else replace(diagram, sheet=sheet)


def rearranged(diagram: Diagram, path: BlockPath) -> Sheet:
    """Lay one sheet out afresh."""
    sheet = diagram.sheet_at(path)
    blocks = tuple(replace(block, at=None, rotation=0) for block in sheet.blocks)
    return _placed(Sheet(blocks, tuple(replace(wire, bends=()) for wire in sheet.wires)), diagram, path)


def _placed(sheet: Sheet, diagram: Diagram, path: BlockPath) -> Sheet:
    blocks = dict(sheet.by_name)
    for name, block in blocks.items():
        if block.inside is not None and (inside := _placed(block.inside, diagram, (*path, name))) is not block.inside:
            blocks[name] = replace(block, inside=inside)
    ports = _shop_ports(sheet)
    loose = {name: figure_of(block, diagram, ports[name]) for name, block in blocks.items() if block.at is None}
    if not loose and all(blocks[block.name] is block for block in sheet.blocks):
        return sheet
    taken = [figure_of(block, diagram).bounds for block in blocks.values() if block.at is not None] if loose else []
    wires = [wire for wire in sheet.wires if wire.source in loose and wire.target in loose]
    found = _pieces(loose, wires, diagram, path) if loose else []
    arranged = [(piece, Arrangement(piece, loose, diagram, extras).places()) for piece, extras in found]
    extents = [Rect.around(loose[name].bounds.moved(at) for name, at in places.items()) for _, places in arranged]
    start = (Rect.around(taken).left, Rect.around(taken).bottom + _PIECE_ROOM) if taken else (-40.0, -40.0)
    for (piece, places), shift in zip(
        arranged, _stacked(extents, [len(p) == 1 for _, p in arranged], start), strict=True
    ):
        turned = {name for lane in piece.lanes for name in lane.blocks}
        for name, at in places.items():
            rotation = blocks[name].rotation or 180 * (name in turned)
            blocks[name] = replace(blocks[name], at=plus(at, shift), rotation=rotation)
    return replace(sheet, blocks=tuple(blocks.values()))


def _shop_ports(sheet: Sheet) -> defaultdict[str, frozenset[Port]]:
    """Return the wired ports that move a block's labels aside: gates for operators, and ways out for giving up."""
    ports: defaultdict[str, frozenset[Port]] = defaultdict(frozenset)
    for wire in sheet.wires:
        if wire.source_port == GAVE_UP.name:
            ports[wire.source] |= {GAVE_UP}
        elif wire.source in sheet.by_name and sheet.by_name[wire.source].role is Role.OPERATORS:
            ports[wire.target] |= {GATE}
    return defaultdict(frozenset, {n: ports[n] & set(sheet.by_name[n].ports) for n in ports if n in sheet.by_name})


def _pieces(
    figures: dict[str, Figure], wires: list[Wire], diagram: Diagram, path: BlockPath
) -> list[tuple[Piece, Extras]]:
    routes = itineraries_of(diagram)
    crews = {name for name, figure in figures.items() if figure.block.role is Role.OPERATORS}
    served = defaultdict(list)
    for wire in wires:
        if wire.source in crews and wire.target not in crews:
            served[wire.source].append(wire.target)
    wires = [wire for wire in wires if wire.source not in served and wire.target not in served]
    drawn = {(wire.source, wire.target) for wire in wires}
    wires += [wire for wire in flow_wires(routes, path, figures) if (wire.source, wire.target) not in drawn]
    legs, joined = set(legs_among(routes, path, figures)), {end for wire in wires for end in (wire.source, wire.target)}
    hosts = {}  # For each delay between steps, a block of the piece that it stands under.
    for product, visits in enumerate(routes.visits):
        delay, first = holder(routes.between(product) or (), path), visits and holder(visits[0].entry, path)
        if delay and delay in figures and delay not in joined and first and first in joined:
            hosts[delay] = first
    apart = {*served, *hosts}
    found = pieces([figure.block for name, figure in figures.items() if name not in apart], wires)
    extras = []
    for piece in found:
        members = {*piece.column, *(name for lane in piece.lanes for name in lane.blocks)}
        delays = [delay for delay, host in hosts.items() if host in members]
        members.update(delays)
        pools = {
            pool: [name for name in names if name in members] for pool, names in served.items() if names[0] in members
        }
        extras.append(Extras(legs if len(members) > 1 else set(), delays, pools))
    return list(zip(found, extras, strict=True))


def _stacked(extents: list[Rect], single: list[bool], start: Point) -> Iterator[Point]:
    """Yield how far to shift each piece: one under another, but side by side if they are single blocks or many."""
    area = sum((rect.width + _PIECE_ROOM) * (rect.height + _PIECE_ROOM) for rect in extents)
    width = max([700, math.sqrt(ASPECT * area), *(rect.width for rect in extents)])
    x, top = start
    bottom = top - _PIECE_ROOM
    for number, rect in enumerate(extents):
        beside = number > 0 and single[number] == single[number - 1] and (single[number] or len(extents) > 6)
        if not beside or x + rect.width > start[0] + width:
            x, top = start[0], bottom + _PIECE_ROOM
        yield snap(x - rect.left), snap(top - rect.top)
        x, bottom = x + rect.width + _PIECE_ROOM, max(bottom, top + rect.height)
