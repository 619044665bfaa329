"""Adding, removing and reordering the stations of a line, with the wires that join them."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from palette.block_type import Role
from palette.blocks.buffer import BUFFER, GAVE_UP
from palette.blocks.capacitor import CAPACITOR
from palette.blocks.transistor import TRANSISTOR
from solver.diagram.edits.adding import PITCH
from solver.diagram.edits.arranging import moved, place_of
from solver.diagram.edits.connecting import ends_of
from solver.diagram.edits.copying import Added, within_limits
from solver.diagram.edits.naming import FreshNames, checked_name, remove, with_ends_renamed
from solver.diagram.model import Block, Diagram, Sheet, Wire
from solver.diagram.problems import BlockPath, InputError

_CENTRES_IN_A_ROW = 4
_STORES = (Role.STORE, Role.GROUND)
_JOINING = (Role.MACHINE, Role.CARRIER)  # Several wires into one of these assemble.


def add_station(diagram: Diagram, after: BlockPath | None) -> Added:
    """Put a station into the line after a transistor, with a store like its own. With None, it starts a line."""
    path, fresh = after[:-1] if after else (), FreshNames.of(diagram)
    sheet = diagram.sheet_at(path)
    machine = Block(fresh.numbered(TRANSISTOR.stem), TRANSISTOR.key, {"te": 1})
    buffer = _buffer_after(sheet, after[-1]) if after else None
    model = buffer or (_store_before(sheet, after[-1]) if after else None)
    kind = model.kind if model else CAPACITOR
    limit = {"capacity": model.values["capacity"]} if model and "capacity" in model.values else {}
    store = Block(fresh.numbered(kind.stem), kind.key, limit)
    row = [machine, store] if buffer else [store, machine]
    tail = buffer or (sheet.by_name[after[-1]] if after else None)
    wires = list(sheet.wires)
    if tail and (onward := _out_of(sheet, tail.name)):
        x, y = place_of(tail)
        sheet = moved(sheet, {block.name for block in sheet.blocks if block.at and block.at[0] > x}, (2 * PITCH, 0))
        wires = [replace(wire, source=row[-1].name, bends=()) if wire in onward else wire for wire in wires]
        wires.append(Wire(tail.name, row[0].name))
        if tail.role is Role.MACHINE and "routing" in tail.values:  # It goes with the wires that it picks among.
            row[-1] = machine.with_value("routing", tail.values["routing"])
            sheet = sheet.with_block(tail.name, tail.with_value("routing", None))
        x += PITCH
    else:
        x = place_of(model or tail or machine)[0] - (0 if model or not tail else PITCH)
        y = max((place_of(block)[1] + PITCH for block in sheet.blocks), default=0)
        if not sheet.blocks:
            row = [Block(fresh.numbered("Feed"), "source", {"rate": 0.5}), *row, Block(fresh.numbered("Out"), "ground")]
    wires += [Wire(one.name, other.name) for one, other in itertools.pairwise(row)]
    is_placed = all(block.at for block in sheet.blocks)
    row = [replace(block, at=(x + n * PITCH, y)) if is_placed else block for n, block in enumerate(row)]
    place = list(sheet.by_name).index(after[-1]) + 1 if after else len(sheet.blocks)
    sheet = Sheet((*sheet.blocks[:place], *row, *sheet.blocks[place:]), tuple(wires))
    return Added(within_limits(diagram.with_sheet(path, sheet)), (machine.name,))


def add_work_centres(diagram: Diagram, names: Sequence[str]) -> Diagram:
    """Add a transistor of each name, with a queue and no time of its own, in rows under the drawing."""
    fresh, sheet = FreshNames.of(diagram, names), diagram.sheet
    left = min((place_of(block)[0] for block in sheet.blocks), default=0)
    top = max((place_of(block)[1] + PITCH for block in sheet.blocks), default=0)
    blocks, wires = list(sheet.blocks), list(sheet.wires)
    for number, name in enumerate(map(checked_name, names)):
        x, y = left + 2 * PITCH * (number % _CENTRES_IN_A_ROW), top + PITCH * (number // _CENTRES_IN_A_ROW)
        queue = Block(fresh.like(f"{name[:100]} queue"), BUFFER.key, at=(x, y))
        blocks += [queue, Block(name, TRANSISTOR.key, at=(x + PITCH, y))]
        wires.append(Wire(queue.name, name))
    return within_limits(replace(diagram, sheet=Sheet(tuple(blocks), tuple(wires))))


def remove_station(diagram: Diagram, path: BlockPath) -> Diagram:
    """Take a transistor out with its own store, and wire what came before it to what came after."""
    sheet = diagram.sheet_at(path[:-1])
    choices = list(_removable(sheet, path[-1]))
    gone, bridge = next(((row, wires) for row in choices if (wires := _bridge(sheet, row))), (choices[0], []))
    bridged = diagram.with_sheet(path[:-1], replace(sheet, wires=(*sheet.wires, *bridge)))
    return remove(bridged, path[:-1], gone)


def swap_stations(diagram: Diagram, one: BlockPath, other: BlockPath) -> Diagram:
    """Let two transistors change places in the list and, if one leads to the other, in the line.

    Their stores change places too where both have one. Operators and signals stay with their own machines.
    """
    if one[:-1] != other[:-1]:
        raise InputError("These two stations are in different subsystems, so they cannot change places.")
    sheet = diagram.sheet_at(one[:-1])
    a, b = one[-1], other[-1]
    names = {a: b, b: a}
    if not (_leads_to(sheet, a, b) or _leads_to(sheet, b, a)):
        listed = tuple(sheet.by_name[names.get(block.name, block.name)] for block in sheet.blocks)
        return diagram.with_sheet(one[:-1], replace(sheet, blocks=listed))
    for own in (_capacitor_before, _buffer_after):
        if (first := own(sheet, a)) and (second := own(sheet, b)):
            names |= {first.name: second.name, second.name: first.name}

    def swapped(block: Block) -> Block:
        new = replace(sheet.by_name[names[block.name]], at=block.at, rotation=block.rotation)
        return new.with_value("routing", block.values.get("routing"))

    def rewired(wire: Wire) -> Wire:
        stays = not _is_in_line(sheet, wire) and Role.CARDS not in _roles(sheet, wire)
        is_touched = wire.source in names or wire.target in names
        return (replace(wire, bends=()) if is_touched else wire) if stays else with_ends_renamed(wire, names)

    blocks = tuple(swapped(block) if block.name in names else block for block in sheet.blocks)
    return diagram.with_sheet(one[:-1], Sheet(blocks, tuple(map(rewired, sheet.wires))))


def _roles(sheet: Sheet, wire: Wire) -> list[Role]:
    return [sheet.by_name[name].role for name in (wire.source, wire.target) if name in sheet.by_name]


def _is_in_line(sheet: Sheet, wire: Wire) -> bool:
    """Say whether a wire carries parts on their ordinary way."""
    ends = ends_of(sheet, wire)
    if ends is None or ends[0].port == GAVE_UP or any(end.port.signal for end in ends):
        return False
    return {Role.CARDS, Role.OPERATORS}.isdisjoint(_roles(sheet, wire))


def _into(sheet: Sheet, name: str) -> list[Wire]:
    return [wire for wire in sheet.wires if wire.target == name and _is_in_line(sheet, wire)]


def _out_of(sheet: Sheet, name: str) -> list[Wire]:
    return [wire for wire in sheet.wires if wire.source == name and _is_in_line(sheet, wire)]


def _store_before(sheet: Sheet, name: str) -> Block | None:
    """Return the one store that feeds a transistor, if it feeds nothing else."""
    stores = [sheet.by_name[wire.source] for wire in _into(sheet, name)]
    is_own = len(stores) == 1 and stores[0].role is Role.STORE and len(_out_of(sheet, stores[0].name)) == 1
    return stores[0] if is_own else None


def _capacitor_before(sheet: Sheet, name: str) -> Block | None:
    return store if (store := _store_before(sheet, name)) and store.kind is CAPACITOR else None


def _buffer_after(sheet: Sheet, name: str) -> Block | None:
    """Return the one buffer that a transistor fills, if nothing else does."""
    stores = [sheet.by_name[wire.target] for wire in _out_of(sheet, name)]
    is_own = len(stores) == 1 and stores[0].kind is BUFFER and len(_into(sheet, stores[0].name)) == 1
    return stores[0] if is_own else None


def _removable(sheet: Sheet, name: str) -> Iterator[list[str]]:
    """Yield the rows of blocks that could go with a transistor, those that the station table shows first."""
    before, capacitor, buffer = (own(sheet, name) for own in (_store_before, _capacitor_before, _buffer_after))
    for first, last in ((capacitor, buffer), (before, None), (None, buffer), (None, None)):
        if first or last or not (before or buffer):
            yield [block.name for block in (first, sheet.by_name[name], last) if block]


def _bridge(sheet: Sheet, row: list[str]) -> list[Wire]:
    """Return the wires that would close the gap, or none if the line would then mean something else."""
    ins = [wire for wire in _into(sheet, row[0]) if wire.source not in row]
    outs = [wire for wire in _out_of(sheet, row[-1]) if wire.target not in row]
    givers, takers = [sheet.by_name[w.source].role for w in ins], [sheet.by_name[w.target].role for w in outs]
    if Role.STORE in givers and any(role in _STORES for role in takers):
        return []
    if len(ins) > 1 and (len(outs) > 1 or any(role in _JOINING for role in takers)):
        return []
    wired = {(wire.source, wire.target) for wire in sheet.wires}
    return [
        Wire(a.source, b.target, a.source_port, b.target_port, _bridge_values(a, b, splits=len(outs) > 1))
        for a in ins
        for b in outs
        if a.source != b.target and (a.source, b.target) not in wired
    ]


def _bridge_values(first: Wire, last: Wire, splits: bool) -> dict[str, object]:
    choosing = {key: raw for key, raw in (last if splits else first).values.items() if key != "quantity"}
    return choosing | {key: raw for key, raw in last.values.items() if key == "quantity"}


def _leads_to(sheet: Sheet, start: str, end: str) -> bool:
    onward: dict[str, list[str]] = {}
    for wire in sheet.wires:
        if _is_in_line(sheet, wire):
            onward.setdefault(wire.source, []).append(wire.target)
    pending = [start]
    while pending and end not in pending[-1:]:
        pending += onward.pop(pending.pop(), [])
    return bool(pending)
