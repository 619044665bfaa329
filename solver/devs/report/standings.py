"""How each mover stands, as deadlock detection needs to know it: what it holds, and what it lacks."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.devs import records as r
from solver.devs.build import Tables
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.build import ShopTables
from solver.devs.shop.records import Shop
from solver.engine.meters import Floats


class Standing(NamedTuple):
    """``held_for`` has the stores that it has a part for, and ``missing`` what it lacks from each input to start."""

    has_place: bool
    busy: bool
    has_more: bool  # Behind a conveyor's blocked part there are others.
    held_for: set[int]
    missing: list[float]


def standings(tables: Tables) -> Iterator[Standing]:
    held_for = _held_for(tables.state)
    if isinstance(tables, ShopTables):
        yield from _in_shop(tables.shop, held_for)
        return
    stores, movers = tables.state.stores, tables.state.movers
    at_hand = (stores["waiting"] + stores["offered"] * (stores["kind"] != r.CAPACITOR)).tolist()
    rows = zip(tables.network.movers, movers["requests"].tolist(), movers["busy"].tolist(), strict=True)
    for number, (mover, idle, busy) in enumerate(rows):
        missing = [quantity - at_hand[store] for store, quantity in mover.inputs]
        yield Standing(idle > 0, busy > 0, False, held_for[number], missing)


def _held_for(state: r.State) -> defaultdict[int, set[int]]:
    following, owners = state.nodes["next"], state.nodes["owner"]
    found = defaultdict(set)
    wanted = state.stores[state.stores["offered"] > 0]
    for store, queue in zip(wanted["number"].tolist(), wanted["offers"].tolist(), strict=True):
        node = following[queue]
        while node != queue:
            found[int(owners[node])].add(store)
            node = following[node]
    return found


def _in_shop(shop: Shop, held_for: defaultdict[int, set[int]]) -> Iterator[Standing]:
    """Parts that have yet to pick their way count as enough for every taker that they could reach."""
    queues = shop.queues
    at_hand = queues["waiting"] + queues["offered"] * (shop.stores["kind"][queues["store"]] != r.CAPACITOR)
    for task in shop.tasks[shop.tasks["listed"]]:
        if shop.parts[task.undecided].next != task.undecided:
            for queue in queues[shop.ways["queue"][task.ways : task.ways_end]]:
                held_for[int(task.mover)].add(int(queue.store))
                at_hand[queue.joins] += 0.0 if shop.stores[queue.store].kind == r.CAPACITOR else math.inf
    for mover in shop.movers:
        missing, resumes = [], False
        for link in shop.links[mover.inputs : mover.outputs]:
            store = shop.stores[link.store]
            rows = slice(int(store.queues), int(store.queues_end))
            parts = at_hand[rows].copy()
            parts[shop.task_at[link.tasks + rows.start : link.tasks + rows.stop] == r.NONE] = 0.0
            resumes = resumes or bool(parts[queues["interrupted"][rows]].any())
            wanted = link.quantity * (mover.least if mover.longest_wait == math.inf else 1.0)
            missing.append(wanted - (store.waiting if store.kind == r.CARDS else _most_alike(shop, mover, rows, parts)))
        lacks = [0.0] * len(missing) if resumes else missing
        if mover.kind == r.CONVEYOR:
            has_place = mover.held < mover.k and (mover.accumulating or not mover.blocked or mover.requests > 0)
            yield Standing(
                has_place, mover.held > 0 and not mover.blocked, mover.held > 1, held_for[mover.number], lacks
            )
        else:
            yield Standing(mover.occupied < mover.k, mover.unfinished > 0, False, held_for[mover.number], lacks)


def _most_alike(shop: Shop, mover: ShopMover, rows: slice, parts: Floats) -> float:
    """Return how many of these parts could start together."""
    if mover.most == 1 or mover.mixes_families:
        return float(parts.sum())
    return float(np.bincount(shop.queues["family"][rows], parts).max(initial=0.0))
