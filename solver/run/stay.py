"""Little's law for a line whose parts join, split and drop out: the mean stay of a part that enters.

Each item counts for the entering parts that it holds. An assembly of ten counts for ten, and each of the four pieces
cut from one part for a quarter. The stay is then the weighted WIP over the weighted flow out, good or not.
"""

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.netlist.primitives import Holds, Netlist, Station
from solver.run import timing

_MOST_SWEEPS = 500


def mean_stay(netlist: Netlist, stores: Floats, movers: Floats, span: float) -> float | None:
    """Take the growth of the meters over ``span``. It gives None if no part left."""
    in_store, in_mover = _weights(netlist, stores, movers)
    holds = [store.holds for store in netlist.stores]
    queues = [index for index, kind in enumerate(holds) if kind in (Holds.WAITING, Holds.WIP)]
    grounds = [index for index in netlist.store_index.values() if holds[index] is Holds.EXITS]
    demands = [netlist.mover_index[demand.name] for demand in netlist.demands]
    vanishing = [index for index in queues if not any(netlist.stores[index].gave_up)]
    stores, movers = stores * in_store[:, None], movers * in_mover[:, None]
    area = stores[queues, m.WAITING_AREA].sum() + movers[:, m.HELD_AREA].sum()
    left = stores[grounds, m.LEVEL].sum() + movers[demands, m.TOTAL].sum()
    left += stores[vanishing, m.GAVE_UP].sum() + movers[:, m.SCRAPPED].sum()
    return float(area / span / (left / span)) if left > 0 else None


def _weights(netlist: Netlist, stores: Floats, movers: Floats) -> tuple[Floats, Floats]:
    """Return the entering parts in an item of each store and of each mover, by Gauss-Seidel sweeps downstream."""
    in_store, in_mover = np.ones(len(netlist.stores)), np.ones(len(netlist.movers))
    if not netlist.derived(_joins_or_splits):
        return in_store, in_mover
    feeds: list[list[tuple[Floats, int, float, int]]] = [[] for _ in netlist.stores]  # Weights, index, items, pieces.
    for index, mover in enumerate(netlist.movers):
        pieces = mover.makes if isinstance(mover, Station) else 1
        items = (movers[index, m.TOTAL] - movers[index, m.SCRAPPED]) * pieces
        for store, share in mover.outputs:  # A giver that was idle still decides, if it is the only one.
            feeds[store].append((in_mover, index, share * (items + 1e-12), pieces))
    for index, queue in enumerate(netlist.stores):
        ways = {way.store for way in queue.gave_up if way}
        for store in ways:
            feeds[store].append((in_store, index, stores[index, m.GAVE_UP] / len(ways) + 1e-12, 1))

    def weigh(store: int) -> float:
        if feeds[store]:
            parts = sum(weights[index] * items / pieces for weights, index, items, pieces in feeds[store])
            in_store[store] = parts / sum(items for _, _, items, _ in feeds[store])
        return float(in_store[store])

    fed = timing.downstream(netlist, [netlist.mover_index[source.name] for source in netlist.sources])
    order = [index for index in dict.fromkeys([*fed, *range(len(in_mover))]) if netlist.movers[index].inputs]
    for _ in range(_MOST_SWEEPS):
        before = in_mover.copy()
        for index in order:
            taken = (link for link in netlist.movers[index].inputs if _holds_parts(netlist, link.store))
            in_mover[index] = min(sum(weigh(store) * quantity for store, quantity in taken), 1e100) or 1.0
        if np.allclose(before, in_mover, rtol=1e-10, atol=0):
            break
    for store in range(len(in_store)):
        weigh(store)
    return in_store, in_mover


def _holds_parts(netlist: Netlist, store: int) -> bool:
    return netlist.stores[store].holds in (Holds.WAITING, Holds.WIP)


def _joins_or_splits(netlist: Netlist) -> bool:
    taken = (sum(link.amount for link in each.inputs if _holds_parts(netlist, link.store)) for each in netlist.movers)
    return any(amount not in (0, 1) for amount in taken) or any(station.makes > 1 for station in netlist.stations)
