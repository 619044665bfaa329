"""Renaming and removing an atomic model's ports and variables, with all that refers to them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from gui.forms.places import as_list, as_mapping, with_key_renamed
from palette.block_type import Role
from palette.values.devs_graph import RESERVED
from palette.values.errors import BadValue, shown
from palette.values.formula import renamed
from solver.diagram.edits.products import product_names
from solver.diagram.edits.references import names_used
from solver.diagram.model import Diagram, Sheet, Wire, with_entry
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath

Record = Mapping[str, Any]


def with_each(values: Record, key: str, change: Callable[[Record], Record | None]) -> Record:
    """Change each state or transition. One that becomes None goes."""
    if not isinstance(values.get(key), list):
        return values
    changed = ((raw, change(raw) if isinstance(raw, Mapping) else raw) for raw in values[key])
    return {**values, key: [new for raw, new in changed if new is not None or raw is None]}


def with_port_changed(diagram: Diagram, path: BlockPath, side: str, index: int, new: str | None) -> Diagram:
    """Rename one of the "inputs" or "outputs", or with None remove it. Arcs, wires and input events follow."""
    block, is_input = diagram.block_at(path), side == "inputs"
    ports = as_list(block.values.get(side))
    old = ports[index]
    values: Record = {**block.values, side: [*ports[:index], *([] if new is None else [new]), *ports[index + 1 :]]}
    if ports.count(old) > 1:  # Its twin keeps them.
        return diagram.with_block(path, replace(block, values=values))

    def arc_followed(arc: Record) -> Record | None:
        if is_input and old is not None and arc.get("on") == old:
            return None if new is None else {**arc, "on": new}
        if not is_input and isinstance(old, str) and old in as_mapping(arc.get("send")):
            sends = with_entry(arc["send"], old, None) if new is None else with_key_renamed(arc["send"], old, new)
            return with_entry(arc, "send", sends or None)
        return arc

    def wire_followed(wire: Wire) -> Wire | None:
        name, port = (wire.target, wire.target_port) if is_input else (wire.source, wire.source_port)
        if name != block.name or (port != str(old) if port else index != 0):  # No port means the first.
            return wire
        if new is None:
            return None
        return replace(wire, target_port=port and new) if is_input else replace(wire, source_port=port and new)

    atomics = Names(other for other, item in diagram.sheet.walk() if item.role is Role.ATOMIC)

    def event_followed(event: Record) -> Record | None:
        if is_input and event.get("port") == old and atomics.find(str(event.get("block"))) == path:
            return None if new is None else {**event, "port": new}
        return event

    sheet = diagram.sheet_at(path[:-1])
    sheet = sheet.with_block(block.name, replace(block, values=with_each(values, "transitions", arc_followed)))
    wires = tuple(wire for wire in map(wire_followed, sheet.wires) if wire is not None)
    events = tuple(event for event in map(event_followed, diagram.events) if event is not None)
    return replace(diagram.with_sheet(path[:-1], replace(sheet, wires=wires)), events=events)


def with_variable_renamed(diagram: Diagram, path: BlockPath, old: str, new: str) -> Diagram:
    """Rename a variable in every lifetime, guard, output and assignment, or raise ``BadValue``."""
    block = diagram.block_at(path)
    if new in RESERVED or (
        new in (*diagram.parameters, *product_names(diagram)) and new in names_used(Diagram(Sheet((block,))))
    ):
        raise BadValue(f"in this model's formulas, {shown(new)} already means something else.")

    def formulas(raw: Any) -> Any:
        if isinstance(raw, Mapping):
            return {key: formulas(value) for key, value in raw.items()}
        return renamed(raw, lambda name: new if name == old else name) if isinstance(raw, str) else raw

    def state_followed(state: Record) -> Record:
        return {**state, "lifetime": formulas(state["lifetime"])} if isinstance(state.get("lifetime"), str) else state

    def arc_followed(arc: Record) -> Record:
        arc = {key: formulas(raw) if key in ("guard", "send", "set") else raw for key, raw in arc.items()}
        return {**arc, "set": with_key_renamed(arc["set"], old, new)} if old in as_mapping(arc.get("set")) else arc

    values = {**block.values, "variables": with_key_renamed(block.values["variables"], old, new)}
    followed = with_each(with_each(values, "states", state_followed), "transitions", arc_followed)
    return diagram.with_block(path, replace(block, values=followed))


def without_variable(values: Record, name: str) -> Record:
    """Remove a variable and the assignments to it. Formulas that read it are then reported."""

    def arc_followed(arc: Record) -> Record:
        assigns = name in as_mapping(arc.get("set"))
        return with_entry(arc, "set", with_entry(arc["set"], name, None) or None) if assigns else arc

    values = with_entry(values, "variables", with_entry(values["variables"], name, None) or None)
    return with_each(values, "transitions", arc_followed)
