"""Builds the stores, movers and pools, once their ties and tasks are known."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from palette.block_type import Role
from palette.blocks.buffer import QUEUE
from palette.values.by_product import for_product
from palette.values.cycle import PHASES
from palette.values.distributions import Duration, scaled
from palette.values.modes import ALWAYS_UP, Failure, Mode
from palette.values.signals import Signal, Table, peak
from solver.netlist.lowering.cards import with_cards_on_loss
from solver.netlist.lowering.routes import Routes
from solver.netlist.lowering.ties import Checked, Ties, links
from solver.netlist.lowering.tracing import Tracing
from solver.netlist.primitives import Carrier, Holds, Mover, Pool, Station, Store, Terminal, Valve
from solver.netlist.tasks import Need, Routing, Rule, Task

_GAPS = {"even": Duration("constant", 1.0), "poisson": Duration("exponential", 1.0, 1.0, (1.0, 1.0))}
_ONE = Duration("constant", 1.0)
_QUEUE_KEYS = {parameter.key for parameter in QUEUE}
_WORK = frozenset(PHASES) - {"repair"}


class Lowering:
    """``conditions`` has the ``when`` of each connection that has one, by the connection's ``id``."""

    def __init__(self, ties: Ties, routes: Routes, conditions: Mapping[int, Signal]) -> None:
        self._ties, self._routes, self._conditions = ties, routes, conditions
        ties.close_open_ends(routed=bool(routes.stops))
        self._tracing = Tracing(ties, routes, conditions)
        self.classes = tuple(routes.classes)
        self.pools = tuple(
            Pool(*item.identity, item.values["count"], item.values["at_shift_end"] == "pause")
            for item in ties.blocks.values()
            if item.block.role is Role.OPERATORS
        )
        self._pool_at = {pool.path: index for index, pool in enumerate(self.pools)}
        movers = [self._mover(ties.blocks[path]) for path in ties.movers]
        stores = [self._store(index, store) for index, store in enumerate(ties.stores)]
        self.stores, self.movers = with_cards_on_loss(stores, movers)

    def _store(self, index: int, store: Store) -> Store:
        routes = self._routes
        if len(self.classes) > 1:
            entering = routes.entering(index) if routes.stops else ()
            store = replace(store, parts=tuple(sorted(self._tracing.parts[index])), entering=entering)
        values = {} if store.hidden else self._ties.blocks[store.path].values
        if store.holds is Holds.EXITS:
            return replace(store, scrap=values.get("scrap", False))
        if store.holds not in (Holds.WAITING, Holds.WIP) or (store.hidden and not store.capacity):
            return store
        if len(self.classes) == 1 and (
            store.hidden or _QUEUE_KEYS.isdisjoint(self._ties.blocks[store.path].block.values)
        ):
            return store
        patience = tuple(for_product(values.get("patience"), product) for product in range(len(routes.products)))
        return replace(
            store,
            discipline=tuple(self._telling_rules(store, values.get("discipline", ("priority",)))),
            patience=patience if any(patience) else (),
            target=values.get("target"),
            gave_up=self._tracing.gave_up(index) if any(patience) else (),
        )

    def _telling_rules(self, store: Store, names: Sequence[str]) -> Iterator[Rule]:
        classes = [self.classes[part] for part in store.parts]
        for rule in map(Rule, names):
            if rule is Rule.FIFO:
                return
            if rule in (Rule.LIFO, Rule.RANDOM):
                yield rule
                return
            tells_apart = {
                Rule.PRIORITY: len({part.priority for part in classes}) > 1,
                Rule.LEAST_SETUP: len({part.family for part in classes}) > 1,
                Rule.SPT: len(classes) > 1,
                Rule.EDD: True,
            }
            if tells_apart[rule]:
                yield rule

    def _mover(self, item: Checked) -> Mover:
        role, values, shared = item.block.role, item.values, self._shared(item)
        if role is Role.RATE:
            return Valve(*item.identity, **shared, rate=values["rate"])
        if role is Role.MACHINE:
            return self._station(item, shared)
        if role is Role.CARRIER:
            capacity, accumulating = values.get("capacity", math.inf), values.get("accumulating", True)
            return Carrier(*item.identity, **shared, capacity=capacity, accumulating=accumulating)
        rate, gap = values["rate"] or 0.0, _GAPS[values["arrivals"]]
        if (between := values["interarrival"]) is not None:
            rate, gap = 1 / between.mean, scaled(between, 1 / between.mean)
        several = len(self._routes.products) > 1
        return Terminal(
            *item.identity,
            **shared,
            rate=rate,
            gap=gap,
            waits=values.get("when_full", values.get("when_empty")) != "lose",
            mix=(values["mix"] or ()) if several else (),
            sequence=(values["sequence"] or ()) if several else (),
            group=None if values["group"] == _ONE else values["group"],
            limit=math.inf if values.get("limit") is None else values["limit"],
            orders=values.get("orders") or (),
        )

    def _shared(self, item: Checked) -> dict[str, Any]:
        """Return the fields that every mover has."""
        ties, tracing, path = self._ties.movers[item.path], self._tracing, item.path
        tasks = tuple(task for _, task in sorted(tracing.tasks[path].items()))
        plain = len(self.classes) == 1 and not any(wire.conditions for wire in ties.wires_out.values())
        routing = Routing(item.values.get("routing", "share"))
        outputs = ties.outputs if not tasks or (plain and routing is Routing.SHARE) else _rough_shares(tasks)
        if not outputs and item.block.role is not Role.DEMAND:
            outputs = {self._ties.dead_end(path): 1.0}
        inputs = links(ties.inputs)
        return {
            "inputs": inputs,
            "outputs": links(outputs),
            "cards_on_start": links(ties.cards_on_start),
            "cards_on_finish": links(ties.cards_on_finish),
            "tasks": tasks,
            "accepts": tuple(frozenset(tracing.accepts.get((path, link.store), ())) for link in inputs),
            "lead": next((place for place, link in enumerate(inputs) if link.store == tracing.leads[path]), 0),
            "routing": routing if any(len(task.ways) > 1 for task in tasks) else Routing.SHARE,
            "starts_when": tuple(self._conditions[id(wire)] for wire in ties.wires_in.values() if wire.conditions),
            "needs": tuple(
                Need(
                    self._pool_at[wire.source.path],
                    int(wire.quantity or 1),
                    frozenset(wire.phases or _WORK),
                    math.inf if wire.priority is None else wire.priority,
                )
                for wire in ties.operators
            ),
        }

    def _station(self, item: Checked, shared: dict[str, Any]) -> Station:
        values = item.values
        k, staffing = int(peak(values["k"])), values["k"] if isinstance(values["k"], Table) else None
        failures: tuple[Failure, ...] = values["failures"] or ()
        modes: tuple[Mode, ...] = values["modes"] or ALWAYS_UP
        repaired = any("repair" in need.phases for need in shared["needs"])
        only = failures[0] if len(failures) == 1 else None
        if only and only.clock != "parts" and not repaired and (k == 1 or not only.each):
            failures, modes = (), only.as_modes()
        batch = values["batch"]
        return Station(
            *item.identity,
            **shared,
            k=k,
            transfer=values["transfer"],
            control=values["control"],
            modes=modes,
            staffing=staffing,
            failures=tuple(replace(kind, each=kind.each and k > 1) for kind in failures),
            changeovers=values["setups"] or (),
            batch=batch if batch and batch.most > 1 else None,
            preempt=values["preempt"] and len({self.classes[task.part].priority for task in shared["tasks"]}) > 1,
            makes=int(values["makes"]),
        )


def _rough_shares(tasks: Sequence[Task]) -> dict[int, float]:
    """Return where a mover's parts would go if all its tasks were equally common and all its ways open."""
    weights: defaultdict[int, float] = defaultdict(float)
    for task in tasks:
        for way in task.exits:
            weights[way.store] += way.share
    total = sum(weights.values())
    return {store: weight / total for store, weight in weights.items()}
