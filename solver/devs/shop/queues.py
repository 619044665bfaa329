"""Lays out the queues of a shop's stores: a row for each class in each store, and which of them share a queue.

Classes share one unless a taker, or a rule of the discipline, can tell them apart. So a first-come store is one list,
however many products pass it, and a priority queue is a list for each priority.
"""

import math
from collections import defaultdict
from typing import NamedTuple, cast

from solver.devs.build import Tables
from solver.devs.records import NONE
from solver.devs.shop.blocks import STORE_PURPOSES, ShopStore
from solver.devs.shop.records import Queue
from solver.kernels.records import draft
from solver.netlist.primitives import Holds, Mover, Netlist, Station, Store, Terminal, whole
from solver.netlist.tasks import Rule

_BY_CLASS = {Rule.SPT, Rule.LEAST_SETUP, Rule.RANDOM}
_BY_PART = {Rule.EDD, Rule.LIFO, Rule.RANDOM}


class Taker(NamedTuple):
    mover: Mover
    link: int
    accepts: frozenset[int]


def is_picky(mover: Mover) -> bool:
    return isinstance(mover, Terminal) and bool(mover.inputs) and bool(mover.mix or mover.sequence)


class QueueLayout:
    """``row_of`` has each queue's number by (store, class), and ``classes`` each queue's class."""

    def __init__(self, tables: Tables, members: list[int], lists: list[int]) -> None:
        self._tables, self._lists, self._members = tables, lists, members
        self._netlist: Netlist = tables.network.netlist
        self.rows: list[Queue] = []
        self.classes: list[int] = []
        self.row_of: dict[tuple[int, int], int] = {}
        self.takers: defaultdict[int, list[Taker]] = defaultdict(list)
        for mover, row in zip(tables.network.movers, tables.mover_rows, strict=True):
            for link, ((index, _), accepts) in enumerate(zip(mover.inputs, mover.accepts, strict=True), row.inputs):
                self.takers[index].append(Taker(mover, link, accepts))
        for store, store_row in zip(self._netlist.stores, tables.store_rows, strict=True):
            self._add_store(store, cast(ShopStore, store_row))
        for queue in self.rows:
            ways = self._netlist.stores[queue.store].gave_up
            way = ways[queue.product] if ways else None
            queue.gave_up = self.row_of[way.store, way.part] if way else NONE

    def _add_store(self, store: Store, row: ShopStore) -> None:
        tables, takers, rules = self._tables, self.takers[row.number], list(dict.fromkeys(store.discipline))
        row.hidden, row.streams, row.active = store.hidden, len(tables.uses), NONE
        tables.uses += [(store, purpose) for purpose in STORE_PURPOSES]
        row.takers = len(self._members)
        self._members += [taker.link for taker in takers]
        row.takers_end = len(self._members)
        codes = [list(Rule).index(rule) for rule in rules]
        row.rules, row.rule_count = codes + [0] * (len(Rule) - len(codes)), len(codes)  # type: ignore[assignment]
        row.by_priority, row.impatient = rules[:1] == [Rule.PRIORITY], bool(store.patience)
        row.by_due, row.last_first, row.at_random = (rule in rules for rule in (Rule.EDD, Rule.LIFO, Rule.RANDOM))
        batches = [taker.mover.batch for taker in takers if isinstance(taker.mover, Station) and taker.mover.batch]
        row.times_offers = any(batch.wait < math.inf for batch in batches)
        row.queues = len(self.rows)
        if store.holds is not Holds.CARDS:
            self._add_queues(store, row, by_family=bool(batches))
        row.queues_end = len(self.rows)
        row.stock = self.row_of.get((row.number, store.entering[0] if store.entering else 0), 0)
        self._lists.append(row.parts)

    def _add_queues(self, store: Store, row: ShopStore, by_family: bool) -> None:
        tables, classes, takers = self._tables, self._netlist.classes, self.takers[row.number]
        rules, preempts = set(store.discipline), any(getattr(taker.mover, "preempt", False) for taker in takers)
        by_product = any(is_picky(taker.mover) for taker in takers)
        entries = [(part, interrupted) for interrupted in (False, True)[: 1 + preempts] for part in store.parts]
        if row.by_priority:
            entries.sort(key=lambda entry: classes[entry[0]].priority)
        shared: dict[object, int] = {}
        joins: dict[tuple[int, bool], int] = {}
        for part, interrupted in entries:
            queue, own = draft(Queue), classes[part]
            queue.number, queue.store, queue.interrupted = len(self.rows), row.number, interrupted
            queue.product, queue.family, queue.priority = own.product, own.family, own.priority
            patience = store.patience[own.product] if store.patience else None
            queue.patience = tables.tape.duration(patience) if patience else NONE
            differences = (
                tuple(part in taker.accepts for taker in takers),
                interrupted,
                part if rules & _BY_CLASS else None,
                own.priority if preempts or Rule.PRIORITY in rules else None,
                own.family if by_family else None,
                own.product if by_product else None,
            )
            joins[part, interrupted] = shared.setdefault(differences, queue.number)
            if joins[part, interrupted] == queue.number:
                queue.in_tree, queue.parts = interrupted or bool(rules & _BY_PART), next(tables.nodes)
                self._lists += [] if queue.in_tree else [queue.parts]
            if not interrupted:
                self.row_of[row.number, part] = queue.number
            self.rows.append(queue)
            self.classes.append(part)
        for queue, (part, _) in zip(self.rows[row.queues :], entries, strict=True):
            queue.joins, queue.rejoins = joins[part, False], joins.get((part, True), NONE)

    def most_taken(self, store: int) -> float:
        """Return the most parts that one of a store's takers must have before it to start."""
        links, sizes = self._tables.link_rows, [1.0]
        for mover, link, _ in self.takers[store]:
            batch = mover.batch if isinstance(mover, Station) else None
            families = 1 if not batch or batch.mixes_families else len(self._netlist.products)
            sizes.append(whole(links[link].quantity) * ((batch.most - 1) * families + 1 if batch else 1))
        return max(sizes)

    def rows_of(self, store: int) -> range:
        row = cast(ShopStore, self._tables.store_rows[store])
        return range(row.queues, row.queues_end)
