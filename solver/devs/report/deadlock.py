"""Deadlock detection on an AND-OR wait-for graph: blocks that wait for each other, while the rest may still run.

A deadlock lasts, so it is looked for when results are wanted and costs the run nothing. Each event that could
happen, such as a mover taking a part or a store getting room, needs all or any of some others. What cannot be
reached from the events under way never will happen, and a cycle among those is a deadlock.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from solver.devs import records as r
from solver.devs.network import Network
from solver.devs.records import State
from solver.netlist.primitives import Primitive, Terminal

_Event = tuple[str, int]
_ALWAYS: _Event = ("always", 0)


class Deadlock(NamedTuple):
    """``blocks`` are in the order of their names."""

    time: float
    blocks: tuple[Primitive, ...]


def deadlocks(network: Network, state: State) -> list[Deadlock]:
    """Return the deadlocks of the present state, the earliest first."""
    needs = _needs(network, state)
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


def _needs(network: Network, state: State) -> dict[_Event, list[list[_Event]]]:
    """For each event, list its conditions. Each condition lists the events of which any one meets it."""
    kinds, waiting, offered = (state.stores[field].tolist() for field in ("kind", "waiting", "offered"))
    full = (state.stores["level"] >= state.stores["capacity"]).tolist()
    held_for, most_outside = _held_for(state), _most_outside(network, full)
    needs: dict[_Event, list[list[_Event]]] = {_ALWAYS: []}
    for store in range(len(kinds)):
        needs["room", store], needs["parts", store] = [[] if full[store] else [_ALWAYS]], [[]]
    rows = zip(*(state.movers[field].tolist() for field in ("kind", "unlimited", "requests", "busy")), strict=True)
    for number, (mover, (kind, unlimited, idle, busy)) in enumerate(zip(network.movers, rows, strict=True)):
        takes, frees, makes = ("takes", number), ("frees", number), ("makes", number)
        needs[frees] = [[("room", store) for store in held_for[number]]]
        needs[takes] = [[frees]] if kind == r.STATION and not idle and not busy else []
        if kind == r.STATION:
            needs[makes] = [] if busy else [[takes]]
        else:  # An unlimited source makes no more until its last part has gone.
            needs[makes] = [[frees]] if kind == r.SOURCE and unlimited and held_for[number] else []
        for store, quantity in mover.inputs:
            counted = kinds[store] == r.CAPACITOR
            missing = quantity - waiting[store] - (0 if counted else offered[store])
            if missing > 0:
                needs[takes].append([("room" if missing > most_outside[store] else "parts", store)])
            needs["room", store][0] += [makes, frees] if counted and kind == r.STATION else [takes]
        for store, _ in mover.outputs:
            if kinds[store] == r.CAPACITOR:
                needs["parts", store][1:] = [[("room", store)]]
            needs["parts", store][0] += [makes, frees] if store in held_for[number] else [makes]
        for store, _ in mover.cards_on_start:
            needs["parts", store][0].append(takes)
        for store, _ in mover.cards_on_finish:
            needs["parts", store][0] += [makes, frees] if kind == r.STATION else [takes]
    return needs


def _most_outside(network: Network, full: list[bool]) -> list[float]:
    """For each store, bound the parts that could come before it has room. Where arrivals are lost, few can."""
    most = [0.0 if is_full else math.inf for is_full in full]
    for mover in network.movers:
        loses = isinstance(mover, Terminal) and not mover.waits and mover.rate != math.inf
        for store, _ in mover.outputs:
            most[store] += 1 if loses else math.inf
    return most


def _held_for(state: State) -> defaultdict[int, set[int]]:
    """For each mover, find the stores that it has a part for."""
    following, owners = state.nodes["next"], state.nodes["owner"]
    found = defaultdict(set)
    wanted = state.stores[state.stores["offered"] > 0]
    for store, queue in zip(wanted["number"].tolist(), wanted["offers"].tolist(), strict=True):
        node = following[queue]
        while node != queue:
            found[int(owners[node])].add(store)
            node = following[node]
    return found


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
