"""Finds deadlocks: blocks that wait for each other in a circle, while the rest of the line may still run.

A deadlock lasts, so it is looked for when results are wanted and costs the run nothing. Each thing that could
happen, such as a mover taking a part or a store getting room, needs all or any of some others. What cannot be
reached from the things under way never will happen, and a circle among those is a deadlock.
"""

import math
from collections import defaultdict
from typing import NamedTuple

from solver.devs import records as r
from solver.devs.network import Network
from solver.devs.records import Line
from solver.netlist.primitives import Terminal

_Happening = tuple[str, int]
_ALWAYS: _Happening = ("always", 0)


class Deadlock(NamedTuple):
    time: float
    blocks: tuple[str, ...]


def deadlocks(network: Network, line: Line) -> list[Deadlock]:
    needs = _needs(network, line)
    stuck = _never(needs)
    waits = {
        happening: [way for ways in needs[happening] if stuck.issuperset(ways) for way in ways] for happening in stuck
    }
    found = []
    for circle in _circles(waits):
        movers = sorted({number for what, number in circle if what in ("takes", "frees", "makes")})
        stores = [network.netlist.stores[number] for what, number in circle if what in ("room", "parts")]
        if any(_holds_up_parts(network, line, mover) for mover in movers):  # Else the loop has only run dry.
            names = {network.movers[mover].name for mover in movers} | {s.name for s in stores if not s.hidden}
            found.append(Deadlock(float(line.movers["moved_at"][movers].max()), tuple(sorted(names))))
    return sorted(found)


def _needs(network: Network, line: Line) -> dict[_Happening, list[list[_Happening]]]:
    """For each happening, list its conditions. Each condition lists the happenings of which any one meets it."""
    kinds, waiting, offered = (line.stores[field].tolist() for field in ("kind", "waiting", "offered"))
    full = (line.stores["level"] >= line.stores["capacity"]).tolist()
    held_for, most_outside = _held_for(line), _most_outside(network, full)
    needs: dict[_Happening, list[list[_Happening]]] = {_ALWAYS: []}
    for store in range(len(kinds)):
        needs["room", store], needs["parts", store] = [[] if full[store] else [_ALWAYS]], [[]]
    states = line.movers[["kind", "unlimited", "idle", "busy"]].tolist()
    for number, (mover, (kind, unlimited, idle, busy)) in enumerate(zip(network.movers, states, strict=True)):
        takes, frees, makes = ("takes", number), ("frees", number), ("makes", number)
        needs[frees] = [[("room", store) for store in held_for[number]]]
        needs[takes] = [[frees]] if kind == r.OPERATION and not idle and not busy else []
        if kind == r.OPERATION:
            needs[makes] = [] if busy else [[takes]]
        else:  # An unlimited source makes no more until its last part has gone.
            needs[makes] = [[frees]] if kind == r.SOURCE and unlimited and held_for[number] else []
        for store, quantity in mover.inputs:
            counted = kinds[store] == r.CAPACITOR
            missing = quantity - waiting[store] - (0 if counted else offered[store])
            if missing > 0:
                needs[takes].append([("room" if missing > most_outside[store] else "parts", store)])
            needs["room", store][0] += [makes, frees] if counted and kind == r.OPERATION else [takes]
        for store, _ in mover.outputs:
            if kinds[store] == r.CAPACITOR:
                needs["parts", store][1:] = [[("room", store)]]
            needs["parts", store][0] += [makes, frees] if store in held_for[number] else [makes]
        for store, _ in mover.cards_on_start:
            needs["parts", store][0].append(takes)
        for store, _ in mover.cards_on_finish:
            needs["parts", store][0] += [makes, frees] if kind == r.OPERATION else [takes]
    return needs


def _most_outside(network: Network, full: list[bool]) -> list[float]:
    """For each store, bound the parts that could come before it has room. Where arrivals are lost, few can."""
    most = [0.0 if is_full else math.inf for is_full in full]
    for mover in network.movers:
        loses = isinstance(mover, Terminal) and not mover.waits and mover.rate != math.inf
        for store, _ in mover.outputs:
            most[store] += 1 if loses else math.inf
    return most


def _held_for(line: Line) -> defaultdict[int, set[int]]:
    """For each mover, find the stores that it has a part for."""
    following, owners = line.nodes["next"], line.nodes["owner"]
    found = defaultdict(set)
    for store, queue in line.stores[line.stores["offered"] > 0][["number", "offers"]].tolist():
        node = following[queue]
        while node != queue:
            found[int(owners[node])].add(store)
            node = following[node]
    return found


def _never(needs: dict[_Happening, list[list[_Happening]]]) -> set[_Happening]:
    unmet = {happening: set(range(len(conditions))) for happening, conditions in needs.items()}
    serves = defaultdict(list)
    for happening, conditions in needs.items():
        for place, ways in enumerate(conditions):
            for way in ways:
                serves[way].append((happening, place))
    possible = [happening for happening, conditions in needs.items() if not conditions]
    for way in possible:
        for happening, place in serves[way]:
            if place in unmet[happening]:
                unmet[happening].remove(place)
                if not unmet[happening]:
                    possible.append(happening)
    return needs.keys() - possible


def _circles(waits: dict[_Happening, list[_Happening]]) -> list[list[_Happening]]:
    """Return the groups whose members all wait for each other."""
    index = {happening: number for number, happening in enumerate(waits)}
    arrows = [(index[happening], index[way]) for happening, ways in waits.items() for way in ways if waits[way]]
    if not arrows:
        return []
    from scipy.sparse import coo_array, csgraph  # Slow to import, and most runs never get here.

    graph = coo_array(([1] * len(arrows), tuple(zip(*arrows, strict=True))), shape=(len(index), len(index)))
    groups = defaultdict(list)
    for happening, group in zip(index, csgraph.connected_components(graph, connection="strong")[1], strict=True):
        groups[group].append(happening)
    return [group for group in groups.values() if len(group) > 1]


def _holds_up_parts(network: Network, line: Line, mover: int) -> bool:
    stores = line.stores[[store for store, _ in network.movers[mover].inputs]]
    waiting = (stores["waiting"] + stores["offered"])[stores["kind"] != r.CARDS]
    return bool(line.movers["blocked"][mover] or waiting.any())
