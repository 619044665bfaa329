"""The store at which a part waits for each step of its route, and the classes of part."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from palette.block_type import Role
from palette.blocks.conveyor import CONVEYOR
from palette.blocks.delay import DELAY
from palette.values.errors import BadValue, shown, suggest
from palette.values.products import Product, Step
from solver.diagram.model import Block
from solver.diagram.names import Names
from solver.diagram.problems import BlockPath, Problem
from solver.netlist.lowering.ties import Ties
from solver.netlist.reading import product_problem
from solver.netlist.tasks import PartClass, Way

_STEP_ROLES = (Role.MACHINE, Role.STORE, Role.CARRIER, Role.GROUND)


class Itinerary(NamedTuple):
    """The blocks that a product's route names."""

    steps: tuple[BlockPath, ...] = ()
    between: BlockPath | None = None


class Stop(NamedTuple):
    """Where a class waits, and for which mover. With none, it waits for any that the store feeds."""

    store: int
    mover: BlockPath | None


def find_itineraries(
    products: Sequence[Product], blocks: Mapping[BlockPath, Block], problems: list[Problem]
) -> list[Itinerary]:
    if not any(product.route or product.between for product in products):
        return [Itinerary()] * len(products)
    names = Names(blocks)

    def find(name: str, roles: tuple[Role, ...]) -> BlockPath:
        if (path := names.find(name)) is None:
            known = (names.shortest(path) for path, block in blocks.items() if block.role in roles)
            raise BadValue(f"there is no block {shown(name)}.{suggest(name, known)}")
        return path

    found = []
    for number, product in enumerate(products):
        steps, between = [], None
        for index, step in enumerate(product.route):
            try:
                steps.append(find(step.at, _STEP_ROLES))
                _check_step(step, blocks[steps[-1]], is_last=index == len(product.route) - 1)
            except BadValue as error:
                problems.append(product_problem(product.name, number, index, str(error)))
        try:
            between = find(product.between, (Role.CARRIER,)) if product.between else None
            if between and blocks[between].kind is not DELAY:
                raise BadValue(f"{product.between} is not a delay.")
        except BadValue as error:
            problems.append(product_problem(product.name, number, None, f"between: {error}"))
        found.append(Itinerary(tuple(steps), between if steps else None))
    return found


def _check_step(step: Step, block: Block, is_last: bool) -> None:
    if block.role not in _STEP_ROLES:
        raise BadValue(f"{step.at} is no transistor, store, delay, conveyor or ground.")
    if block.role is Role.GROUND and not is_last:
        raise BadValue(f"parts leave at {step.at}, so it can only be the last step.")
    if block.role is Role.GROUND and (step.te or step.rework):
        raise BadValue(f"{step.at} is a ground, so the step has no time and no rework.")
    if block.kind is CONVEYOR and step.te:
        raise BadValue(f"{step.at} is a conveyor, which takes the same time for every part.")


class Routes:
    """``stops`` has an entry for each class that is on a route. ``leads`` has the input that routes pass through."""

    def __init__(self, products: Sequence[Product], itineraries: Sequence[Itinerary], ties: Ties) -> None:
        self.products, self._ties = products, ties
        self.classes = [PartClass(number, number, product.priority) for number, product in enumerate(products)]
        self.stops: dict[int, Stop] = {}
        self.leads: dict[BlockPath, int] = {}
        self._arriving: dict[tuple[int, int, bool], int] = {}
        self._waiting_in: defaultdict[int, list[int]] = defaultdict(list)
        for number, itinerary in enumerate(itineraries):
            for index in range(len(itinerary.steps)):
                try:
                    self._add_step(number, index, itinerary)
                except BadValue as error:
                    ties.problems.append(product_problem(products[number].name, number, index, str(error)))

    def step_of(self, part: int) -> Step | None:
        """Return the step whose work a class waits for."""
        product, _, _, step, travelling = self.classes[part]
        return None if step is None or travelling else self.products[product].route[step]

    def way_to(self, product: int, step: int, travels: bool, share: float = 1.0) -> Way:
        """Return the way to a step, which leads through the product's delay if the part ``travels`` and it has one."""
        part = self._arriving.get((product, step, travels), self._arriving[product, step, False])
        return Way(self.stops[part].store, part, share)

    def entering(self, store: int) -> tuple[int, ...]:
        """Return each product's class when it is put into a store from outside: its first step there, if any."""
        found = list(range(len(self.products)))
        for part in reversed(self._waiting_in[store]):
            if not self.classes[part].travelling:
                found[self.classes[part].product] = part
        return tuple(found)

    def _add_step(self, product: int, index: int, itinerary: Itinerary) -> None:
        step, path = self.products[product].route[index], itinerary.steps[index]
        priority = self.products[product].priority if step.priority is None else step.priority
        part = PartClass(product, product if step.family is None else step.family, priority, index)
        self._add(part, path, itinerary.steps[index - 1] if index else None)
        from_a_step = index or any(other.rework and not other.rework[0] for other in self.products[product].route)
        if itinerary.between and from_a_step and self._ties.blocks[path].block.role is not Role.GROUND:
            self._add(part._replace(travelling=True), itinerary.between, None)

    def _add(self, part: PartClass, path: BlockPath, previous: BlockPath | None) -> None:
        assert part.step is not None
        if path in self._ties.store_at:
            stop = Stop(self._ties.store_at[path], None)
        else:
            stop = Stop(self._feeder(path, previous), path)
            self.leads[path] = min(stop.store, self.leads.get(path, stop.store))
        self._arriving[part.product, part.step, part.travelling] = len(self.classes)
        self.stops[len(self.classes)] = stop
        self._waiting_in[stop.store].append(len(self.classes))
        self.classes.append(part)

    def _feeder(self, mover: BlockPath, previous: BlockPath | None) -> int:
        """Of an assembly's stores, it is the one that the last step is wired to, or the one that no wire fills."""
        ties = self._ties
        inputs = ties.material(mover)
        if not inputs:
            return ties.add_input(mover, math.inf if ties.blocks[mover].block.kind is DELAY else 0.0)
        if len(inputs) == 1:
            return inputs[0]
        wired = [store for store in inputs if previous in ties.movers and store in ties.movers[previous].outputs]
        unfilled = [store for store in inputs if not any(store in giver.outputs for giver in ties.movers.values())]
        if len(found := wired or unfilled) != 1:
            raise BadValue(f"{'/'.join(mover)} takes from several stores. Name the one in which this part waits.")
        return found[0]
