"""Deadlock detection on an AND-OR wait-for graph: blocks that wait for each other, while the rest may still run.

A deadlock lasts, so it is looked for when results are wanted and costs the run nothing. Each event that could
happen, such as a mover taking a part or a store getting room, needs all or any of some others. What cannot be
reached from the events under way never will happen, and a cycle among those is a deadlock. Whatever time
alone may bring, such as an operator or a condition that turns true, is taken to come.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from solver.devs import records as r
from solver.devs.build import Tables
from solver.devs.network import Network
from solver.devs.records import State
from solver.devs.report.standings import standings
from solver.netlist.primitives import Carrier, Primitive, Station, Terminal

_Event = tuple[str, int]
_ALWAYS: _Event = ("always", 0)


class Deadlock(NamedTuple):
    """``blocks`` are in the order of their names."""

    time: float
    blocks: tuple[Primitive, ...]


def deadlocks(tables: Tables) -> list[Deadlock]:
    """Return the deadlocks of the present state, the earliest first."""
    network, state, needs = tables.network, tables.state, _needs(tables)
    stuck = _never(needs)
    waits = {event: [way for ways in needs[event] if stuck.issuperset(ways) for way in ways] for event in stuck}
    found = []
    for cycle in _cycles(waits):
        movers = sorted({number for what, number in cycle if what in ("takes", "frees", "makes")})
        stores = [network.netlist.stores[number] for what, number in cycle if what in ("room", "parts")]
        if any(_holds_up_parts(network, state, mover) for mover in movers):  # Else the loop has only run dry.
            blocks = (*(network.movers[mover] for mover in movers), *(store for store in stores if not store.hidden))
            named = {block.name: block for block in blocks}  # A feed or a tap has the name of its store.
            time = float(state.movers["moved_at"][movers].max())
            found.append(Deadlock(time, tuple(named[name] for name in sorted(named))))
    return sorted(found, key=lambda deadlock: (deadlock.time, [block.name for block in deadlock.blocks]))


def _needs(tables: Tables) -> dict[_Event, list[list[_Event]]]:
    """For each event, list its conditions. Each condition lists the events of which any one meets it."""
    network, state = tables.network, tables.state
    kinds, waiting = (state.stores[field].tolist() for field in ("kind", "waiting"))
    full = (state.stores["level"] >= state.stores["capacity"]).tolist()
    most_outside = _most_outside(network, full)
    needs: dict[_Event, list[list[_Event]]] = {_ALWAYS: []}
    for store in range(len(kinds)):
        needs["room", store], needs["parts", store] = [[] if full[store] else [_ALWAYS]], [[]]
    for number, (mover, now) in enumerate(zip(network.movers, standings(tables), strict=True)):
        takes, frees, makes = ("takes", number), ("frees", number), ("makes", number)
        works = isinstance(mover, Station | Carrier)
        needs[frees] = [[("room", store) for store in now.held_for]]
        needs[takes] = [[frees]] if works and not now.has_place and not now.busy else []
        if works:
            needs[makes] = [] if now.busy else [[takes, frees] if now.has_more else [takes]]
        else:  # An unlimited source makes no more until its last part has gone.
            needs[makes] = [[frees]] if getattr(mover, "rate", 0) == math.inf and now.held_for else []
        for (store, _), missing in zip(mover.inputs, now.missing, strict=True):
            if missing > 0:
                needs[takes].append([("room" if missing > most_outside[store] else "parts", store)])
            counted = kinds[store] == r.CAPACITOR and isinstance(mover, Station)
            needs["room", store][0] += [makes, frees] if counted else [takes]
        for store, _ in mover.outputs:
            if kinds[store] == r.CAPACITOR:
                needs["parts", store][1:] = [[("room", store)]]
            needs["parts", store][0] += [makes, frees] if store in now.held_for else [makes]
        for store, _ in mover.cards_on_start:
            needs["parts", store][0].append(takes)
        for store, _ in (*mover.cards_on_finish, *getattr(mover, "cards_on_loss", ())):
            needs["parts", store][0] += [makes, frees] if works else [takes]
    for number, queue in enumerate(network.netlist.stores):
        if queue.patience:
            gives_up = _ALWAYS if waiting[number] else ("parts", number)
            needs["room", number][0].append(gives_up)
            for end in [way.store for way in queue.gave_up if way] + [link.store for link in queue.cards_on_loss]:
                needs["parts", end][0].append(gives_up)
    return needs


def _most_outside(network: Network, full: list[bool]) -> list[float]:
    """For each store, bound the parts that could come before it has room. Where arrivals are lost, few can."""
    most = [0.0 if is_full else math.inf for is_full in full]
    for mover in network.movers:
        loses = isinstance(mover, Terminal) and not mover.waits and mover.rate != math.inf
        singly = loses and not getattr(mover, "group", None) and not getattr(mover, "orders", ())
        for store, _ in mover.outputs:
            most[store] += 1 if singly else math.inf
    return most


def _never(needs: dict[_Event, list[list[_Event]]]) -> set[_Event]:
    """Return the events whose conditions can never all be met."""
    unmet = {event: set(range(len(conditions))) for event, conditions in needs.items()}
    serves = defaultdict(list)
    for event, conditions in needs.items():
        for place, ways in enumerate(conditions):
            for way in ways:
                serves[way].append((event, place))
    possible = [event for event, conditions in needs.items() if not conditions]
    for way in possible:
        for event, place in serves[way]:
            if place in unmet[event]:
                unmet[event].remove(place)
                if not unmet[event]:
                    possible.append(event)
    return needs.keys() - possible


def _cycles(waits: dict[_Event, list[_Event]]) -> list[list[_Event]]:
    """Return the groups whose members all wait for each other: the strongly connected components."""
    index = {event: number for number, event in enumerate(waits)}
    arrows = [(index[event], index[way]) for event, ways in waits.items() for way in ways if waits[way]]
    if not arrows:
        return []
    from scipy.sparse import coo_array, csgraph  # Slow to import, and most runs never get here.

    graph = coo_array(([1] * len(arrows), tuple(zip(*arrows, strict=True))), shape=(len(index), len(index)))
    groups = defaultdict(list)
    for event, group in zip(index, csgraph.connected_components(graph, connection="strong")[1], strict=True):
        groups[group].append(event)
    return [group for group in groups.values() if len(group) > 1]


def _holds_up_parts(network: Network, state: State, mover: int) -> bool:
    """Say whether a mover has a part that cannot leave, or parts that wait for it."""
    stores = state.stores[[store for store, _ in network.movers[mover].inputs]]
    waiting = (stores["waiting"] + stores["offered"])[stores["kind"] != r.CARDS]
    return bool(state.movers[mover].blocked or state.movers[mover].backlog or waiting.any())
