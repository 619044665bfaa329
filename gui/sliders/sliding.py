"""What a slider does to a diagram: its target, and the edit that a move makes."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from gui.forms.entries import plain
from gui.forms.places import Blocks, Place, Whole, as_list, as_mapping, value_at
from palette.block_type import Role
from palette.parameters import UNLIMITED
from palette.values.errors import BadValue, named
from palette.values.signals import LARGEST, Scope, read_number
from solver.diagram.model import Diagram
from solver.diagram.problems import InputError
from solver.diagram.targets import Target, find_target, get_value, row_label, set_value
from solver.netlist.reading import read_parameters
from solver.study.ranges import is_whole, names_in, usual_range


@dataclass(frozen=True)
class Knob:
    """A slider's target as things stand. ``value`` is infinite if unlimited, and None if it is no plain number."""

    text: str
    target: Target
    raw: Any
    value: float | None
    whole: bool

    @property
    def usual_range(self) -> tuple[float, float]:
        return usual_range(self.target, self.value, self.whole)


def target_of(place: Place) -> str | None:
    """Return the target that a slider for this field would move. For a parameter's name, it is the parameter."""
    diagram, holder = place.document.diagram, place.holder
    if isinstance(holder, Whole) and place.keys[0] != "products":
        return str(place.keys[1]) if place.keys[0] == "parameters" else None
    if len(place.values) != 1:
        return None
    if isinstance(place.value, str):
        for name in names_in(place.value):
            if name in diagram.parameters and place.value.strip(" =[]") == name:
                return name
    if isinstance(holder, Whole):
        product = diagram.products[int(place.keys[1])]
        return _spelt(str(product.get("name")), product, place.keys[2:])
    if not isinstance(holder, Blocks) or place.keys[0] in ("states", "variables", "transitions"):
        return None
    return _spelt("/".join(holder.path), holder.read(diagram)[0], place.keys)


def _spelt(owner: str, values: object, keys: Sequence[str | int]) -> str | None:
    """A row of a list goes by its label, if it is the first that has it."""
    parts = [owner]
    for depth, key in enumerate(keys):
        if isinstance(key, int):
            rows = as_list(value_at(values, tuple(keys[:depth])))[: key + 1]
            labels = [row_label(item, row, str(keys[depth - 1])) for row, item in enumerate(rows)]
            if len(labels) <= key or not labels[key] or labels.index(labels[key]) != key:
                return None
            key = str(labels[key])
        parts.append(key)
    return ".".join(parts)


def has_slider(diagram: Diagram, text: str | None) -> bool:
    return text is not None and any(slider.get("set") == text for slider in diagram.sliders)


def without_slider(diagram: Diagram, text: str) -> Diagram:
    return replace(diagram, sliders=tuple(slider for slider in diagram.sliders if slider.get("set") != text))


def with_slider(diagram: Diagram, text: str) -> Diagram:
    slider: dict[str, Any] = {"set": text}
    with suppress(BadValue):
        slider["low"], slider["high"] = knob(diagram, text).usual_range
    return replace(diagram, sliders=(*diagram.sliders, slider))


def knob(diagram: Diagram, raw: object) -> Knob:
    """Find what a slider moves, or raise ``BadValue``. It follows a time that turns random, or fixed again."""
    text = named(raw)
    try:
        if text.endswith(".mean") and not isinstance(get_value(diagram, text.removesuffix(".mean")), Mapping):
            text = text.removesuffix(".mean")
    except InputError:  # It may be a parameter with a full stop in its name.
        pass
    try:
        if "mean" in as_mapping(value := get_value(diagram, text)):
            text, value = f"{text}.mean", value["mean"]
        target = find_target(diagram, text)
    except InputError as error:
        raise BadValue(str(error)) from None
    if value is None or isinstance(value, Mapping | list) or _stands_in_for_a_part(diagram, text, target):
        raise BadValue("there is no single number here to move any more.")
    number = math.inf if value == UNLIMITED else None
    with suppress(BadValue):
        number = number or read_number(value, Scope(read_parameters(diagram, [])), low=-LARGEST)
    return Knob(text, target, value, number, is_whole(diagram, target))


def _stands_in_for_a_part(diagram: Diagram, text: str, target: Target) -> bool:
    """A missing part of a value reads as the default of the whole."""
    parent = text.removesuffix(f".{target.keys[-1]}")
    return bool(target.block) and len(target.keys) > 1 and not isinstance(get_value(diagram, parent), Mapping)


def moved(diagram: Diagram, text: str, value: float) -> tuple[Diagram, list[str]]:
    """Set a target. Also return the stores that must now start with less, so that the diagram still runs."""
    diagram = set_value(diagram, text, value)
    scope = Scope(read_parameters(diagram, []))
    emptied = []
    for path, block in list(diagram.sheet.walk()):
        if block.role is Role.STORE and block.values.get("initial"):
            with suppress(BadValue):
                capacity = read_number(block.values.get("capacity"), scope)
                if read_number(block.values["initial"], scope) > capacity:
                    diagram = diagram.with_block(path, block.with_value("initial", plain(capacity)))
                    emptied.append("/".join(path))
    return diagram, emptied
