"""Where in the diagram a form's value lives.

A field is tied to its place when it is made, not to the selection, so what was typed for one block can never
land in another. A file may hold anything anywhere: reading a place never fails, and writing replaces
whatever is in the way.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gui.common.document import Document
from palette.values.signals import Scope
from solver.diagram.model import Block, Diagram, Sheet, Wire, with_entry
from solver.diagram.problems import BlockPath
from solver.netlist.compiler import scope_of

Keys = tuple[str | int, ...]
Change = Callable[[Any], Any]

MIXED: Any = object()
"""The value of a place where several selected things differ."""


def as_mapping(raw: object) -> Mapping[str, Any]:
    return raw if isinstance(raw, Mapping) else {}


def as_list(raw: object) -> list[Any]:
    return list(raw) if isinstance(raw, list | tuple) else []


def common(values: list[Any]) -> Any:
    """Return the value that all have, or ``MIXED``."""
    if any(value != values[0] for value in values[1:]):
        return MIXED
    return values[0] if values else None


def value_at(raw: Any, keys: Keys) -> Any:
    for key in keys:
        if isinstance(key, str):
            raw = as_mapping(raw).get(key)
        else:
            raw = raw[key] if isinstance(raw, list | tuple) and key < len(raw) else None
    return raw


def changed_at(raw: Any, keys: Keys, change: Change) -> Any:
    """Return a copy with one value changed. A key whose value becomes None is taken out."""
    if not keys:
        return change(raw)
    key = keys[0]
    new = changed_at(value_at(raw, keys[:1]), keys[1:], change)
    if isinstance(key, str):
        return with_entry(as_mapping(raw), key, new)
    items = as_list(raw)
    return [*items[:key], *[None] * (key - len(items)), new, *items[key + 1 :]]


def with_key_renamed(raw: object, old: str, new: str) -> dict[str, Any]:
    """Rename a key where it stands, as the order of a mapping can matter."""
    return {new if key == old else key: value for key, value in as_mapping(raw).items()}


class Holder(ABC):
    """What holds values: some blocks, some wires, or the diagram itself."""

    _scoped: tuple[Diagram, Scope] | None = None

    @property
    def path(self) -> BlockPath:
        """The block whose names the values can use."""
        return ()

    @abstractmethod
    def read(self, diagram: Diagram) -> list[Mapping[str, Any]]:
        """Return the values of each thing that still exists."""

    @abstractmethod
    def changed(self, diagram: Diagram, change: Change) -> Diagram:
        """Apply a change to the values of each."""

    def scope(self, diagram: Diagram) -> Scope:
        if self._scoped is None or self._scoped[0] is not diagram:
            self._scoped = diagram, scope_of(diagram, self.path)
        return self._scoped[1]


def _sheet(diagram: Diagram, path: BlockPath) -> Sheet:
    try:
        return diagram.sheet_at(path)
    except KeyError:
        return Sheet()


@dataclass
class Blocks(Holder):
    """Blocks of one sheet. Whoever renames one updates ``names``, and its forms live on."""

    sheet: BlockPath
    names: tuple[str, ...]

    @classmethod
    def at(cls, path: BlockPath) -> "Blocks":
        return cls(path[:-1], path[-1:])

    @property
    def path(self) -> BlockPath:
        return (*self.sheet, self.names[0])

    def blocks(self, diagram: Diagram) -> list[Block]:
        by_name = _sheet(diagram, self.sheet).by_name
        return [by_name[name] for name in self.names if name in by_name]

    def read(self, diagram: Diagram) -> list[Mapping[str, Any]]:
        return [block.values for block in self.blocks(diagram)]

    def changed(self, diagram: Diagram, change: Change) -> Diagram:
        new = {block.name: replace(block, values=change(block.values)) for block in self.blocks(diagram)}
        if not new:
            return diagram
        sheet = diagram.sheet_at(self.sheet)
        return diagram.with_sheet(self.sheet, replace(sheet, blocks=tuple(new.get(b.name, b) for b in sheet.blocks)))


@dataclass
class Wires(Holder):
    """Wires of one sheet. ``ends`` has each one's blocks by its index, which alone may come to mean another wire."""

    sheet: BlockPath
    ends: Mapping[int, tuple[str, str]]

    @property
    def path(self) -> BlockPath:
        return (*self.sheet, "")

    def wires(self, diagram: Diagram) -> dict[int, Wire]:
        wires = enumerate(_sheet(diagram, self.sheet).wires)
        return {index: wire for index, wire in wires if self.ends.get(index) == (wire.source, wire.target)}

    def read(self, diagram: Diagram) -> list[Mapping[str, Any]]:
        return [wire.values for wire in self.wires(diagram).values()]

    def changed(self, diagram: Diagram, change: Change) -> Diagram:
        new = {index: replace(wire, values=change(wire.values)) for index, wire in self.wires(diagram).items()}
        if not new:
            return diagram
        sheet = diagram.sheet_at(self.sheet)
        wires = tuple(new.get(index, wire) for index, wire in enumerate(sheet.wires))
        return diagram.with_sheet(self.sheet, replace(sheet, wires=wires))


@dataclass
class Whole(Holder):
    """The diagram's own fields, by their keys in the file."""

    _KEYS = ("title", "description", "time_unit", "parameters", "run", "sliders", "events", "products")

    def read(self, diagram: Diagram) -> list[Mapping[str, Any]]:
        return [{key: getattr(diagram, key) for key in self._KEYS}]

    def changed(self, diagram: Diagram, change: Change) -> Diagram:
        new = change(self.read(diagram)[0])
        fields: dict[str, Any] = {key: new.get(key, getattr(Diagram(), key)) for key in self._KEYS}
        fields.update({key: tuple(fields[key]) for key in ("sliders", "events", "products")})
        return replace(diagram, **fields)


@dataclass(frozen=True)
class Place:
    """One value in each thing of a holder. ``place / "te" / "mean"`` leads further in."""

    document: Document
    holder: Holder
    keys: Keys = ()

    def __truediv__(self, key: str | int) -> "Place":
        return replace(self, keys=(*self.keys, key))

    @property
    def values(self) -> list[Any]:
        return [value_at(values, self.keys) for values in self.holder.read(self.document.diagram)]

    @property
    def value(self) -> Any:
        return common(self.values)

    @property
    def scope(self) -> Scope:
        return self.holder.scope(self.document.diagram)

    @property
    def time_unit(self) -> str:
        return self.document.diagram.time_unit

    def changed(self, diagram: Diagram, change: Change) -> Diagram:
        return self.holder.changed(diagram, lambda values: changed_at(values, self.keys, change))

    def edit(self, text: str, change: Change) -> None:
        self.document.edit(text, self.changed(self.document.diagram, change))

    def write(self, text: str, value: Any) -> None:
        self.edit(text, lambda _: value)


@dataclass
class View(Holder):
    """A value in a shape that suits a form. ``stored`` takes the value as it was, and the changed view of it."""

    place: Place
    shown: Callable[[Any], Mapping[str, Any]]
    stored: Callable[[Any, Mapping[str, Any]], Any]

    @property
    def path(self) -> BlockPath:
        return self.place.holder.path

    def read(self, diagram: Diagram) -> list[Mapping[str, Any]]:
        return [self.shown(value_at(values, self.place.keys)) for values in self.place.holder.read(diagram)]

    def changed(self, diagram: Diagram, change: Change) -> Diagram:
        return self.place.changed(diagram, lambda raw: self.stored(raw, change(self.shown(raw))))

    def scope(self, diagram: Diagram) -> Scope:
        return self.place.holder.scope(diagram)
