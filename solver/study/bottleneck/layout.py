"""How a netlist is laid out: the order of its movers, and the separate lines on its sheet."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from palette.values.signals import Signal, levels_used
from solver.netlist.primitives import Carrier, End, Holds, Mover, Netlist, Station, Terminal, Valve


class SeparateLine(NamedTuple):
    """Blocks that affect each other, as indices into the netlist. ``movers`` are in downstream order.

    ``name`` is that of its first source, or else of its first mover. ``outlets`` name where good parts leave.
    """

    name: str
    movers: tuple[int, ...]
    stores: tuple[int, ...]
    pools: tuple[int, ...]
    outlets: tuple[str, ...]


def separate_lines(netlist: Netlist) -> list[SeparateLine]:
    """List the lines that have a machine, a delay or a conveyor, in the order drawn.

    A run until empty has one makespan, so all its blocks count as one line.
    """
    parents: dict[tuple[str, int], tuple[str, int]] = {}

    def root(item: tuple[str, int]) -> tuple[str, int]:
        while (parent := parents.get(item, item)) != item:
            parents[item] = parents.get(parent, parent)
            item = parent
        return ("movers", 0) if netlist.settings.until_empty else item

    for one, other in _ties(netlist):
        if (first := root(one)) != (second := root(other)):
            parents[first] = second
    members: dict[tuple[str, int], dict[str, list[int]]] = {}
    everything = {
        "movers": downstream_order(netlist),
        "stores": range(len(netlist.stores)),
        "pools": range(len(netlist.pools)),
    }
    for among, indices in everything.items():
        for index in indices:
            members.setdefault(root((among, index)), {key: [] for key in everything})[among].append(index)
    drawn = {name: place for place, name in enumerate(netlist.order)}
    lines = []
    for line in members.values():
        movers, stores = [netlist.movers[at] for at in line["movers"]], [netlist.stores[at] for at in line["stores"]]
        if any(isinstance(mover, Station | Carrier) for mover in movers):
            name = min(movers, key=lambda mover: (bool(mover.inputs), drawn[mover.name])).name
            outlets = [
                store.name for store in stores if store.holds is Holds.EXITS and not (store.scrap or store.hidden)
            ]
            outlets += [mover.name for mover in movers if isinstance(mover, Terminal) and mover.inputs]
            lines.append(
                SeparateLine(name, tuple(line["movers"]), tuple(line["stores"]), tuple(line["pools"]), tuple(outlets))
            )
    return sorted(lines, key=lambda line: drawn[line.name])


def _ties(netlist: Netlist) -> Iterator[tuple[tuple[str, int], tuple[str, int]]]:
    for index, mover in enumerate(netlist.movers):
        links = (*mover.inputs, *mover.outputs, *mover.cards_on_start, *mover.cards_on_finish)
        watched = (store for signal in signals_of(mover) for store in levels_used(signal))
        yield from ((("movers", index), ("stores", store)) for store in (*(link.store for link in links), *watched))
        yield from ((("movers", index), ("pools", need.pool)) for need in mover.needs)
    for index, store in enumerate(netlist.stores):
        yield from ((("stores", index), ("stores", way.store)) for way in store.gave_up if way)
    yield from ((_item(source), _item(target)) for source, target in netlist.couplings)


def _item(end: End) -> tuple[str, int]:
    return end.among, end.number


def signals_of(mover: Mover) -> list[Signal]:
    """List the rates, controls and conditions that steer a mover."""
    own = [mover.control] if isinstance(mover, Station) else [mover.rate] if isinstance(mover, Terminal | Valve) else []
    return [*own, *mover.starts_when, *(way.when for task in mover.tasks for way in task.ways if way.when is not None)]


def always_stocked(netlist: Netlist, store: int) -> bool:
    """Say whether a store has an unlimited source to itself, and room enough for every machine that it feeds."""
    givers = [netlist.movers[giver] for giver, _ in netlist.givers[store]]
    if len(givers) != 1 or not isinstance(source := givers[0], Terminal):
        return False
    roomy = netlist.stores[store].capacity >= netlist.machine_places(store)
    return roomy and source.rate == math.inf and len(source.outputs) == 1 and not source.inputs


def downstream_order(netlist: Netlist) -> list[int]:
    """List the movers so that, loops apart, each comes after all that feed it."""
    finished: list[int] = []
    seen: set[int] = set()
    stack = [(index, False) for index, mover in reversed(list(enumerate(netlist.movers))) if mover.inputs]
    stack += [(index, False) for index, mover in enumerate(netlist.movers) if not mover.inputs]
    while stack:
        index, leaving = stack.pop()
        if leaving:
            finished.append(index)
        elif index not in seen:
            seen.add(index)
            stack.append((index, True))
            outputs = netlist.movers[index].outputs
            stack.extend((taker, False) for store, _ in outputs for taker, _ in netlist.takers[store])
    return finished[::-1]
