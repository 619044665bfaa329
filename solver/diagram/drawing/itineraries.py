"""What the products' routes mean for a drawing: the blocks at which parts stop, and the legs from each to the next.

The diagram may be wrong. A step that names no block is passed over, and the compiler reports it.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from palette.block_type import Role
from palette.wiring import PROCESSES
from solver.diagram.drawing.value_words import Words
from solver.diagram.model import Block, Diagram, Sheet
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath

STEP_ROLES = (*PROCESSES, Role.STORE, Role.GROUND)
"""The blocks that a step can name."""


class Visit(NamedTuple):
    """A step, counted from 0. The part comes in at ``entry``, which may be a queue, and leaves by one of ``exits``."""

    step: int
    block: BlockPath
    entry: BlockPath
    exits: tuple[BlockPath, ...]


class Leg(NamedTuple):
    """A product's move out of one block and into another, on its way to ``step``."""

    product: int
    step: int
    source: BlockPath
    target: BlockPath
    is_rework: bool = False


class Itineraries:
    def __init__(self, diagram: Diagram) -> None:
        self.diagram = diagram
        self._steps = [
            [(n, step) for n, step in enumerate(_listed(product.get("route"))) if _name_in(step, "at")]
            for product in diagram.products
        ]

    def times_at(self, name: str) -> list[object]:
        """List the time of each step at a block of this name: None where the step gives none."""
        return self._times.get(name, [])

    @cached_property
    def betweens(self) -> set[str]:
        """The own names of the delays that parts pass between steps."""
        return {_own(name) for product in self.diagram.products if (name := _name_in(product, "between"))}

    def between(self, product: int) -> BlockPath | None:
        path = self._names.find(_name_in(self.diagram.products[product], "between")) if self.visits[product] else None
        return path if path and self._blocks[path].role is Role.CARRIER else None

    @cached_property
    def visits(self) -> list[list[Visit]]:
        """For each product, its steps at blocks that exist."""
        found = [((n, self._names.find(step["at"])) for n, step in steps) for steps in self._steps]
        return [[self._visit(n, path) for n, path in paths if path and self._can_stop_at(path)] for paths in found]

    @cached_property
    def legs(self) -> list[Leg]:
        return [leg for product, visits in enumerate(self.visits) if visits for leg in self._legs(product, visits)]

    def _legs(self, product: int, visits: list[Visit]) -> Iterator[Leg]:
        for origin in self._origins.get(_name_in(self.diagram.products[product], "name"), ()):
            yield Leg(product, visits[0].step, origin, visits[0].entry)
        for before, after in pairwise(visits):
            yield from (Leg(product, after.step, way_out, after.entry) for way_out in before.exits)
        steps = dict(self._steps[product])
        by_number: dict[float | None, Visit] = {visit.step + 1: visit for visit in visits}
        for visit in visits:
            rework = steps[visit.step].get("rework")
            if isinstance(rework, Mapping) and (back := by_number.get(Words(self.diagram).number(rework.get("to")))):
                yield from (Leg(product, back.step, way_out, back.entry, True) for way_out in visit.exits)

    def _can_stop_at(self, path: BlockPath) -> bool:
        return self._blocks[path].role in STEP_ROLES

    def _visit(self, step: int, path: BlockPath) -> Visit:
        queues, takers = self._feeding
        match self._blocks[path].role:
            case Role.STORE:
                return Visit(step, path, path, tuple(takers.get(path, ())))
            case Role.GROUND:
                return Visit(step, path, path, ())
        return Visit(step, path, queues.get(path, path), (path,))

    @cached_property
    def _blocks(self) -> dict[BlockPath, Block]:
        return dict(self.diagram.sheet.walk())

    @cached_property
    def _names(self) -> Names:
        return Names(self._blocks)

    @cached_property
    def _times(self) -> dict[str, list[object]]:
        times = defaultdict(list)
        for steps in self._steps:
            for _, step in steps:
                times[_own(step["at"])].append(step.get("te"))
        return times

    @cached_property
    def _feeding(self) -> tuple[dict[BlockPath, BlockPath], dict[BlockPath, list[BlockPath]]]:
        """Each machine's queue, and each queue's machines. Of an assembly's stores, it is one that no wire fills."""
        sheets: list[tuple[BlockPath, Sheet]] = [((), self.diagram.sheet)]
        sheets += [(path, block.inside) for path, block in self._blocks.items() if block.inside is not None]
        queues, takers = {}, defaultdict(list)
        for path, sheet in sheets:
            filled = {wire.target for wire in sheet.wires}
            for wire in sheet.wires:
                store, taker = sheet.by_name.get(wire.source), sheet.by_name.get(wire.target)
                feeds = store and taker and store.role is Role.STORE and taker.role in PROCESSES
                if feeds and wire.source_port in (None, "out"):
                    takers[*path, wire.source].append((*path, wire.target))
                    if (*path, wire.target) not in queues or wire.source not in filled:
                        queues[*path, wire.target] = (*path, wire.source)
        return queues, takers

    @cached_property
    def _origins(self) -> dict[str, list[BlockPath]]:
        """By a product's name, the sources that bring it and the machines that make it."""
        first, origins = _name_in(self.diagram.products[0], "name"), defaultdict(list)
        for path, block in self._blocks.items():
            names = [_name_in(block.values, "becomes")]
            if block.role is Role.SOURCE:
                mix, orders = block.values.get("mix"), _listed(block.values.get("orders"))
                names = [name for name, weight in mix.items() if weight != 0] if isinstance(mix, Mapping) else []
                names += [name for name in _listed(block.values.get("sequence")) if isinstance(name, str)]
                names = [*names, *(_name_in(order, "product") or first for order in orders)] or [first]
            for name in filter(None, dict.fromkeys(names)):
                origins[name].append(path)
        return origins


_latest = Itineraries(Diagram())


def itineraries_of(diagram: Diagram) -> Itineraries:
    """Return a diagram's itineraries. The latest are kept, since every label of a drawing asks."""
    global _latest
    if (kept := _latest).diagram is not diagram:
        kept = _latest = Itineraries(diagram)
    return kept


def holder(block: BlockPath, sheet: BlockPath) -> str | None:
    """Name the block of a sheet that is at a path, or that holds it."""
    depth = len(sheet)
    return block[depth] if len(block) > depth and block[:depth] == sheet else None


def _listed(raw: object) -> list[Any]:
    return raw if isinstance(raw, list) else []


def _name_in(entry: object, key: str) -> str:
    name = entry.get(key) if isinstance(entry, Mapping) else None
    return name if isinstance(name, str) else ""


def _own(name: str) -> str:
    return name.rpartition("/")[2]
