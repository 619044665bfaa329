"""Which queues have a waiting-time distribution: first come, first served, and no part depends on one behind it.

The wait of the last part in such a queue is the time that the queue would take to empty if no more came.
"""

import math

from palette.values.signals import levels_used
from solver.markov.layout import signal_of
from solver.netlist.primitives import Carrier, Holds, Mover, Netlist, Station, Terminal
from solver.netlist.tasks import Routing


def first_come_queues(netlist: Netlist) -> list[int]:
    """List the stores. One with several classes must also keep their order, which is not asked here."""
    return [index for index in netlist.store_index.values() if _is_first_come(netlist, index)]


def _is_first_come(netlist: Netlist, index: int) -> bool:
    store = netlist.stores[index]
    if store.holds not in (Holds.WAITING, Holds.WIP) or store.discipline or not netlist.takers[index]:
        return False
    if store.cards_on_loss or any(way and way.store == index for other in netlist.stores for way in other.gave_up):
        return False
    if any(time and (time.family != "exponential" or len(store.parts) > 1) for time in store.patience):
        return False
    for taker, quantity in netlist.takers[index]:
        mover = netlist.movers[taker]
        accepted = mover.accepts[[link.store for link in mover.inputs].index(index)]
        is_picky = isinstance(mover, Terminal) and (mover.mix or mover.sequence)
        if quantity != 1 or getattr(mover, "batch", None) or is_picky or accepted != set(store.parts):
            return False
    givers = [mover for mover, _ in netlist.givers[index]]
    if not all(_delivers_at_once(netlist.movers[mover], store.capacity) for mover in givers):
        return False
    movers, stores = _influences(netlist, index)
    return index not in stores and not movers & {*givers} and not any(w and w.store in stores for w in store.gave_up)


def _delivers_at_once(giver: Mover, capacity: float) -> bool:
    """Say whether a part comes to the queue only at an event of its giver's own, and is never held back."""
    ways = [way for task in giver.tasks for way in task.ways]
    if any(way.when is not None for way in ways) or giver.routing is Routing.FIRST_FREE:
        return False
    if isinstance(giver, Terminal):
        return giver.rate != math.inf and (capacity == math.inf or not giver.waits)
    return capacity == math.inf and isinstance(giver, Station | Carrier) and all(t.time.mean for t in giver.tasks)


def _influences(netlist: Netlist, queue: int) -> tuple[set[int], set[int]]:
    """Return the movers and the stores that can change when a queue's takers start, other than by filling it."""
    takers = [mover for mover, _ in netlist.takers[queue]]
    movers, stores = list(takers), set[int]()
    for index in movers:
        mover = netlist.movers[index]
        ways = [way for task in mover.tasks for way in task.exits]
        signals = [signal_of(mover), *mover.starts_when, *(way.when for way in ways if way.when is not None)]
        tied = {store for store, _ in mover.inputs if store != queue}
        tied |= {way.store for way in ways if netlist.stores[way.store].capacity < math.inf}
        tied |= {store for signal in signals for store in levels_used(signal)}
        tied |= {way.store for way in ways if mover.routing is Routing.SHORTEST_QUEUE}
        pools = {need.pool for need in mover.needs}
        others = {other for other, each in enumerate(netlist.movers) if any(n.pool in pools for n in each.needs)}
        for store in _with_feeding_queues(netlist, tied) - stores:
            stores.add(store)
            others |= {other for other, _ in (*netlist.givers[store], *netlist.takers[store])}
            others |= {at for at, each in enumerate(netlist.stations) if store in dict(each.cards_on_loss)}
        movers += sorted(others - set(movers))
    return set(movers), stores


def _with_feeding_queues(netlist: Netlist, stores: set[int]) -> set[int]:
    """Add the queues from which parts that give up, or their cards, come to these stores."""
    found = list(stores)
    for store in found:
        for index, other in enumerate(netlist.stores):
            ends = {way.store for way in other.gave_up if way} | {link.store for link in other.cards_on_loss}
            found += [index] if store in ends and index not in found else []
    return set(found)
