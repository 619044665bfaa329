"""Follows every class of part through the diagram, to find each mover's tasks and what each store can hold."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from palette.block_type import Role
from palette.blocks.conveyor import CONVEYOR
from palette.values.by_product import for_product
from palette.values.distributions import NO_TIME, Duration
from palette.values.signals import Signal
from palette.wiring import split
from solver.diagram.problems import BlockPath, Problem
from solver.netlist.flatten import Connection
from solver.netlist.lowering.routes import Routes
from solver.netlist.lowering.ties import Checked, Ties
from solver.netlist.primitives import End, Holds
from solver.netlist.reading import product_problem
from solver.netlist.tasks import Task, Way


def products_of(source: Checked) -> list[int]:
    """List the products that a source can bring."""
    values = source.values
    if values["orders"]:
        return sorted({order.product for order in values["orders"]})
    if values["mix"]:
        return [product for product, probability in enumerate(values["mix"]) if probability]
    return sorted(set(values["sequence"] or (0,)))


class Tracing:
    """``conditions`` has the ``when`` of each connection that has one, by the connection's ``id``."""

    def __init__(self, ties: Ties, routes: Routes, conditions: Mapping[int, Signal]) -> None:
        self._ties, self._routes, self._conditions = ties, routes, conditions
        self.tasks: dict[BlockPath, dict[int, Task]] = {path: {} for path in ties.movers}
        self.accepts: defaultdict[tuple[BlockPath, int], set[int]] = defaultdict(set)
        self.parts: defaultdict[int, set[int]] = defaultdict(set)
        self.leads = {path: routes.leads.get(path, next(iter(ties.material(path)), -1)) for path in ties.movers}
        self._takers: defaultdict[int, list[BlockPath]] = defaultdict(list)
        for path in ties.movers:
            for store in ties.material(path):
                self._takers[store].append(path)
        self._pending: list[tuple[int, int]] = []
        self._told: set[Problem] = set()

        self._start()
        self._follow()
        made = {routes.classes[part].product for parts in self.parts.values() for part in parts}
        for product, entry in enumerate(routes.products):
            if entry.route and product not in made:
                self._tell(product_problem(entry.name, product, None, "no source brings it.", warning=True))
        for part, stop in routes.stops.items():  # Every step is checked, whether or not a part gets that far.
            self._reach(stop.store, part)
        self._follow()

    def gave_up(self, store: int) -> tuple[Way | None, ...]:
        wires = self._ties.gave_up.get(store)
        if not wires:
            return ()
        ways = []
        for product in range(len(self._routes.products)):
            ends = [end for end, wire in wires.items() if wire.admits(product)]
            if len(ends) > 1:
                self._tell(self._ties.stores[store].problem("parts that give up can leave by only one wire."))
            ways.append(Way(ends[0], product) if ends else None)
        return tuple(ways)

    def _start(self) -> None:
        ties, routes = self._ties, self._routes
        if len(routes.classes) == 1:  # Every mover has its task, even if no part reaches it.
            for index, store in enumerate(ties.stores):
                if store.holds is not Holds.CARDS:
                    self._reach(index, 0)
        for path in ties.movers:
            if (source := ties.blocks[path]).block.role is Role.SOURCE:
                for product in products_of(source):
                    self._adopt(path, Task(product, self._ways_as(source, product)))
        for index, store in enumerate(ties.stores):
            if store.initial and store.holds is not Holds.CARDS:
                self._reach(index, routes.entering(index)[0])
        for sender, target in ties.couplings:
            if (sender.among, target.among, target.port) == ("atomics", "stores", "in"):
                for product in self._products_sent(sender):
                    self._reach(target.number, routes.entering(target.number)[product])

    def _products_sent(self, sender: End) -> Iterable[int]:
        graph, products = self._ties.atomics[sender.number].graph, range(len(self._routes.products))
        sends = (send for arc in graph.transitions for send in arc.sends)
        values = [value for port, value in sends if graph.outputs[port] == sender.port]
        numbers = [value - 1 for value in values if isinstance(value, float)]
        return products if len(numbers) < len(values) else {int(n) if n in products else 0 for n in numbers}

    def _reach(self, store: int, part: int) -> None:
        if part not in self.parts[store]:
            self.parts[store].add(part)
            self._pending.append((store, part))

    def _adopt(self, mover: BlockPath, task: Task) -> None:
        self.tasks[mover][task.part] = task
        for way in task.exits:
            self._reach(way.store, way.part)

    def _follow(self) -> None:
        ties = self._ties
        while self._pending:
            store, part = self._pending.pop()
            product = self._routes.classes[part].product
            takers = [path for path in self._takers[store] if self._may_take(path, store, part)]
            for path in takers:
                self.accepts[path, store].add(part)
                if self.leads[path] == store and ties.blocks[path].block.role is not Role.RATE:
                    self._adopt(path, self._task(ties.blocks[path], part))
            if self._takers[store] and not takers:
                message = f"{self._name(product)} can get here, but nothing that it feeds takes that product."
                self._tell(replace(ties.stores[store].problem(message), warning=True))
            if (ways := self.gave_up(store)) and (way := ways[product]):
                self._reach(way.store, way.part)

    def _may_take(self, mover: BlockPath, store: int, part: int) -> bool:
        stop, wire = self._routes.stops.get(part), self._ties.movers[mover].wires_in.get(store)
        if stop and stop.mover:
            return stop.mover == mover
        return wire is None or wire.admits(self._routes.classes[part].product)

    def _task(self, item: Checked, part: int) -> Task:
        if item.block.role is Role.DEMAND:
            return Task(part, ())
        routes, values = self._routes, item.values
        product, step = routes.classes[part].product, routes.step_of(part)
        rework = step.rework if step else None
        good = for_product(values.get("yield"), product)
        setup, load, unload = (_phase(for_product(values.get(key), product)) for key in ("setup", "load", "unload"))
        return Task(
            part,
            self._ways(item, part),
            self._time(item, part),
            setup=setup,
            load=load,
            unload=unload,
            good=1.0 if good is None else good,
            rework=rework and routes.way_to(product, rework[0], travels=True, share=rework[1]),
        )

    def _time(self, item: Checked, part: int) -> Duration:
        if item.block.kind is CONVEYOR:
            return Duration("constant", item.values["time"])
        key = "te" if item.block.role is Role.MACHINE else "time"
        product, step = self._routes.classes[part].product, self._routes.step_of(part)
        time: Duration | None = (step and step.te) or for_product(item.values[key], product)
        if time is None:
            cure = "Give the block a time for it" + (f", or step {self._step_number(part)} its own." if step else ".")
            self._tell(Problem(f"{self._name(product)} can get here, but has no time. {cure}", item.path, key))
        return time or NO_TIME

    def _step_number(self, part: int) -> int:
        return (self._routes.classes[part].step or 0) + 1

    def _ways(self, item: Checked, part: int) -> tuple[Way, ...]:
        routes = self._routes
        product, _, _, step, travelling = routes.classes[part]
        if item.values.get("becomes") not in (None, product):
            return self._ways_as(item, item.values["becomes"])
        if step is not None and travelling:
            return (routes.way_to(product, step, travels=False),)
        if step is not None and step + 1 < len(routes.products[product].route):
            return (routes.way_to(product, step + 1, travels=True),)
        return self._wires(item, product)

    def _ways_as(self, item: Checked, product: int) -> tuple[Way, ...]:
        """Return the ways of a part that has just become this product."""
        if self._routes.products[product].route:
            return (self._routes.way_to(product, 0, travels=False),)
        return self._wires(item, product)

    def _wires(self, item: Checked, product: int) -> tuple[Way, ...]:
        wires = self._ties.movers[item.path].wires_out  # By name.
        if not wires:
            return (Way(self._ties.dead_end(item.path), product),)
        admitting = {store: wire for store, wire in wires.items() if wire.admits(product)}
        if len(wires) == len(admitting) == 1:  # The usual case, which needs no shares.
            return tuple(Way(store, product, 1.0, self._when(wire)) for store, wire in wires.items())
        by_share = item.values["routing"] == "share"
        ways = []
        for conditional in (True, False):
            group = {store: wire for store, wire in admitting.items() if bool(wire.conditions) == conditional}
            shares = split([wire.share if by_share else None for wire in group.values()])
            for (store, wire), share in zip(group.items(), shares, strict=True):
                ways += [Way(store, product, share, self._when(wire))] if share else []
        if not ways and len(self._routes.classes) > 1:
            self._tell(Problem(f"{self._name(product)} can get here, but no wire out takes it.", item.path))
        order = sorted(wires) if by_share else list(wires)
        return tuple(sorted(ways, key=lambda way: order.index(way.store)))

    def _when(self, wire: Connection) -> Signal | None:
        return self._conditions.get(id(wire))

    def _name(self, product: int) -> str:
        return self._routes.products[product].name or "a part"

    def _tell(self, problem: Problem) -> None:
        if problem not in self._told:
            self._told.add(problem)
            self._ties.problems.append(problem)


def _phase(time: Duration | None) -> Duration | None:
    return time if time and time.mean else None
