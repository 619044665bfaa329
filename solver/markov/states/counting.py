"""A lower bound on the number of a line's states, by counting alone, which spares the search of a chain too large.

Where every block is supplied and works independently, any mix of levels, phases and failures can occur, as long as
each loop of cards has one for every part in it. The mixes are counted by generating functions in the number of parts.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from palette.values.signals import Table
from solver.engine.meters import Floats
from solver.markov.build import LineLayout
from solver.markov.layout import signal_of
from solver.netlist.primitives import Holds, Mover, Netlist, Station

_MOST_CARDS = 2000  # Counting with fewer than there are still gives a lower bound.


def log_fewest_states(layout: LineLayout, bounds: Mapping[int, int]) -> float:
    """Return the natural logarithm of the bound, which is 0 where counting proves nothing."""
    netlist = layout.netlist
    if not _moves_freely(layout):
        return 0.0
    stages = dict(_stages(layout, bounds))
    owners = {netlist.takers[store][0][0]: store for store in stages if _owns_its_station(netlist, store)}
    total = 0.0
    for stores, movers, cards in card_loops(netlist):
        free = cards - sum(layout.machines[mover] for mover in movers if owners.get(mover) not in stores)
        if free < 0:
            return 0.0
        mixes = np.ones(1)
        for most, phases in (stages.pop(store) for store in sorted(stores & stages.keys())):
            mixes = np.convolve(mixes, _ways(min(most, free), phases))[: free + 1]
            total, mixes = total + math.log(mixes.sum()), mixes / mixes.sum()
    total += sum(math.log1p(most * phases) for most, phases in stages.values())
    for index, station in enumerate(netlist.stations):
        switches = [switch for mode in station.modes for switch in mode.switches]
        can_fail = any(switch.to for switch in station.modes[0].switches) and all(s.after.mean for s in switches)
        total += math.log((1 if index in owners else layout.tables.movers[index].phases) * (1 + can_fail))
    return total


def _ways(most: int, phases: int) -> Floats:
    return np.append(1.0, np.full(most, float(phases)))


def _material(netlist: Netlist, mover: Mover) -> list[tuple[int, float]]:
    return [link for link in mover.inputs if netlist.stores[link.store].holds is not Holds.CARDS]


def _owns_its_station(netlist: Netlist, store: int) -> bool:
    """Say whether a store feeds one station, which takes single parts from nowhere else."""
    takers = [netlist.movers[mover] for mover, _ in netlist.takers[store]]
    return len(takers) == 1 and isinstance(takers[0], Station) and _material(netlist, takers[0]) == [(store, 1.0)]


def _stages(layout: LineLayout, bounds: Mapping[int, int]) -> Iterator[tuple[int, tuple[int, int]]]:
    """Yield each store that fills freely, the most parts that it has with its own station, and that one's phases."""
    netlist, movers = layout.netlist, layout.tables.movers
    for index, (store, record) in enumerate(zip(netlist.stores, layout.tables.stores, strict=True)):
        ties = (*netlist.givers[index], *netlist.takers[index])
        if store.holds not in (Holds.WAITING, Holds.WIP) or any(movers[mover].unlimited for mover, _ in ties):
            continue
        in_work = int(sum(layout.machines[mover] * quantity for mover, quantity in netlist.takers[index]))
        room = int(record.capacity) - (in_work if record.is_wip else 0)
        most, phases = max(0, min(room, bounds.get(record.waiting_at, room))), 1
        if _owns_its_station(netlist, index):
            station = movers[netlist.takers[index][0][0]]
            most += min(in_work + min(0, room), bounds.get(station.held_at, in_work))
            phases = int(station.phases)
        yield index, (most * bool(netlist.givers[index]), phases)


def card_loops(netlist: Netlist) -> list[tuple[set[int], set[int], int]]:
    """List the stores and the movers of each loop, and the parts that its cards allow. Loops that overlap are one."""
    loops: list[tuple[set[int], set[int], int]] = []
    for index, cards in enumerate(netlist.stores):
        if cards.holds is not Holds.CARDS:
            continue
        returners = {mover for mover, _ in netlist.givers[index]}
        movers, stores = [mover for mover, _ in netlist.takers[index]], set[int]()
        for mover in movers:
            for store in set() if mover in returners else {link.store for link in netlist.movers[mover].outputs}:
                stores.add(store)
                movers += [taker for taker, _ in netlist.takers[store] if taker not in movers]
        count = min(_MOST_CARDS, int(cards.initial // max(1.0, sum(each for _, each in netlist.takers[index]))))
        joined = [loop for loop in loops if loop[0] & stores]
        loops = [loop for loop in loops if not loop[0] & stores]
        stores, users = stores.union(*(loop[0] for loop in joined)), set(movers).union(*(loop[1] for loop in joined))
        loops.append((stores, users, min([count, *(loop[2] for loop in joined)])))
    return loops


def _moves_freely(layout: LineLayout) -> bool:
    """Say whether parts from the sources reach every mover, and only cards tie one mover's work to another's."""
    netlist = layout.netlist
    signals = (signal_of(mover) for mover in layout.movers)
    if not all(isinstance(each, float | Table) and each != 0 for each in signals):
        return False
    if any(station.cycle == 0 or station.modes[0].speed == 0 for station in netlist.stations):
        return False
    fed = {index for index, store in enumerate(netlist.stores) if store.holds is Holds.CARDS}
    if fed and any(sum(each for _, each in _material(netlist, station)) != 1 for station in netlist.stations):
        return False
    if any(demand.rate == math.inf and len(netlist.takers[demand.inputs[0].store]) > 1 for demand in netlist.demands):
        return False
    supplied = [netlist.mover_index[source.name] for source in netlist.sources]
    for mover in supplied:
        for store in {link.store for link in netlist.movers[mover].outputs} - fed:
            fed.add(store)
            supplied += [taker for taker, _ in netlist.takers[store] if _can_start(layout, taker, fed)]
    return len(supplied) == len(layout.movers)


def _can_start(layout: LineLayout, mover: int, fed: set[int]) -> bool:
    stores = layout.netlist.stores
    return all(
        store in fed
        and (stores[store].capacity >= quantity or (quantity == 1 and stores[store].holds is Holds.WAITING))
        for store, quantity in layout.movers[mover].inputs
    )
