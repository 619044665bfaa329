"""The document. It is immutable, so undo keeps old versions and a run never sees a later edit.

Values are held as the file has them, right or wrong: a diagram with errors can be saved and mended.
Nothing may change a mapping or a list in place.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from palette.block_type import BlockType, Port, Role
from palette.catalog import BLOCK_TYPES, UNKNOWN
from palette.shapes import GRID, HALF, Point
from solver.diagram.problems import BlockPath


@dataclass(frozen=True)
class Block:
    """``at`` is the centre; ``rotation`` is clockwise, in degrees. Only a subsystem has an ``inside``."""

    name: str
    type: str
    values: Mapping[str, Any] = field(default_factory=dict)
    at: Point | None = None
    rotation: int = 0
    inside: "Sheet | None" = None

    @cached_property
    def kind(self) -> BlockType:
        return BLOCK_TYPES.get(self.type, UNKNOWN)

    @cached_property
    def role(self) -> Role:
        return self.kind.role

    @cached_property
    def ports(self) -> tuple[Port, ...]:
        """The block's ports. An atomic model lists its own, and a subsystem has one per inlet and outlet."""
        if self.inside is not None:
            sides = [[b.name for b in self.inside.blocks if b.role is role] for role in (Role.INLET, Role.OUTLET)]
        elif self.role is Role.ATOMIC:
            lists = (self.values.get(key) for key in ("inputs", "outputs"))
            sides = [[str(name) for name in names] if isinstance(names, list) else [] for names in lists]
        else:
            return self.kind.ports
        return tuple(
            Port(name, is_input, (-HALF if is_input else HALF, GRID * (2 * place + 1 - len(names))))
            for is_input, names in zip((True, False), sides, strict=True)
            for place, name in enumerate(names)
        )

    def port(self, name: str | None, is_input: bool) -> Port | None:
        """Find a port by name. No name means the first on that side that carries material."""
        side = (port for port in self.ports if port.is_input == is_input)
        return next((port for port in side if (port.name == name if name else not port.signal)), None)

    def with_value(self, key: str, value: Any) -> "Block":
        """Return the block with one value set, or taken out if it is None."""
        return replace(self, values=with_entry(self.values, key, value))


@dataclass(frozen=True)
class Wire:
    """``values`` holds the keys of ``palette.settings.WIRE``; ``bends`` are the corners that the user placed."""

    source: str
    target: str
    source_port: str | None = None
    target_port: str | None = None
    values: Mapping[str, Any] = field(default_factory=dict)
    bends: tuple[Point, ...] = ()


@dataclass(frozen=True)
class Sheet:
    """One page of the drawing: the top one, or the inside of a subsystem. Its blocks' names all differ."""

    blocks: tuple[Block, ...] = ()
    wires: tuple[Wire, ...] = ()

    @cached_property
    def by_name(self) -> Mapping[str, Block]:
        return {block.name: block for block in self.blocks}

    def with_block(self, name: str, new: Block) -> "Sheet":
        return replace(self, blocks=tuple(new if block.name == name else block for block in self.blocks))

    def walk(self, path: BlockPath = ()) -> Iterator[tuple[BlockPath, Block]]:
        """Yield every block at every depth, with its path."""
        for block in self.blocks:
            yield (*path, block.name), block
            if block.inside is not None:
                yield from block.inside.walk((*path, block.name))


@dataclass(frozen=True)
class Diagram:
    """A whole file.

    ``sliders`` are ``{"set", "low", "high"}``, ``events`` are ``{"time", "block", "port", "value"}``, and
    ``studies`` keeps what was last asked of each study, by its name. ``products`` have their routes, ``measures`` are
    formulas by name, ``scenarios`` are ``{"name", "set"}``, and ``assumptions`` are ``{"text", "blocks"}``: what an
    import left out or guessed.
    """

    sheet: Sheet = field(default_factory=Sheet)
    title: str = ""
    description: str = ""
    time_unit: str = "min"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    run: Mapping[str, Any] = field(default_factory=dict)
    sliders: tuple[Mapping[str, Any], ...] = ()
    events: tuple[Mapping[str, Any], ...] = ()
    studies: Mapping[str, Any] = field(default_factory=dict)
    products: tuple[Mapping[str, Any], ...] = ()
    measures: Mapping[str, Any] = field(default_factory=dict)
    scenarios: tuple[Mapping[str, Any], ...] = ()
    assumptions: tuple[Mapping[str, Any], ...] = ()

    def sheet_at(self, path: BlockPath) -> Sheet:
        """Return the sheet at a path, or raise ``KeyError``."""
        sheet = self.sheet
        for name in path:
            inside = sheet.by_name[name].inside
            if inside is None:
                raise KeyError(name)
            sheet = inside
        return sheet

    def block_at(self, path: BlockPath) -> Block:
        return self.sheet_at(path[:-1]).by_name[path[-1]]

    def with_sheet(self, path: BlockPath, sheet: Sheet) -> "Diagram":
        if not path:
            return replace(self, sheet=sheet)
        return self.with_block(path, replace(self.block_at(path), inside=sheet))

    def with_block(self, path: BlockPath, block: Block) -> "Diagram":
        return self.with_sheet(path[:-1], self.sheet_at(path[:-1]).with_block(path[-1], block))

    def with_assumptions(self, texts: Iterable[str]) -> "Diagram":
        known = [entry.get("text") for entry in self.assumptions]
        return replace(self, assumptions=(*self.assumptions, *({"text": text} for text in texts if text not in known)))

    def with_run(self, **settings: Any) -> "Diagram":
        """Return the diagram with these run settings. One given as None stays as it is."""
        return replace(self, run={**self.run, **{key: value for key, value in settings.items() if value is not None}})


def with_entry(mapping: Mapping[str, Any], key: str, value: Any) -> dict[str, Any]:
    """Return a copy with one entry set, or taken out if it is None."""
    return {name: old for name, old in {**mapping, key: value}.items() if name != key or value is not None}
