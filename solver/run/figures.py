"""From two readings of the meters to the figures of each block and of the whole line."""

from typing import Any

from solver.engine import meters as m
from solver.engine.meters import Reading
from solver.netlist.primitives import Holds, Netlist, Station, Terminal

Figures = dict[str, Any]


def block_figures(netlist: Netlist, start: Reading, end: Reading) -> dict[str, Figures]:
    """Return each block's figures between two readings, in the order that the blocks were drawn."""
    span = end.time - start.time or float("inf")  # An empty window has means of 0.
    stores, movers = (end.stores - start.stores).tolist(), (end.movers - start.movers).tolist()
    blocks: dict[str, Figures] = {name: {} for name in netlist.order}
    for name, index in netlist.store_index.items():
        holds, grown, figures = netlist.stores[index].holds, stores[index], blocks[name]
        if holds is Holds.EXITS:
            figures.update(total=grown[m.LEVEL], throughput=grown[m.LEVEL] / span)
            continue
        figures.update(level=float(end.stores[index, m.LEVEL]), mean_level=grown[m.LEVEL_AREA] / span)
        if holds in (Holds.WAITING, Holds.WIP):
            figures.update(
                mean_waiting=grown[m.WAITING_AREA] / span, p_empty=grown[m.EMPTY] / span, p_full=grown[m.FULL] / span
            )
            taken = sum(movers[mover][m.TOTAL] * quantity for mover, quantity in netlist.takers[index])
            if taken > 0:  # Little's law.
                figures.update(cycle_time=grown[m.LEVEL_AREA] / taken, waiting_time=grown[m.WAITING_AREA] / taken)
    for index, mover in enumerate(netlist.movers):
        grown, figures = movers[index], blocks[mover.name]
        figures.update(total=grown[m.TOTAL], throughput=grown[m.TOTAL] / span)
        if isinstance(mover, Station):
            figures.update({key: grown[column] / span for key, column in m.SHARES.items()})
        elif isinstance(mover, Terminal):
            figures["lost"] = grown[m.LOST]
            if mover.waits:
                figures["backlog"] = float(end.movers[index, m.BACKLOG])
    for (name, key), value in end.extras.items():
        blocks[name][key] = float(value) if isinstance(value, int | float) else value.tolist()
    return blocks


def system_figures(netlist: Netlist, start: Reading, end: Reading) -> Figures:
    """Return the flow into the grounds and demands, the mean WIP, and the cycle time by Little's law."""
    span = end.time - start.time
    if not span or not (netlist.stations or netlist.sources or netlist.demands):
        return {}
    stores, movers = end.stores - start.stores, end.movers - start.movers
    grounds = [index for index in netlist.store_index.values() if netlist.stores[index].holds is Holds.EXITS]
    demands = [netlist.mover_index[demand.name] for demand in netlist.demands]
    queues = [index for index, store in enumerate(netlist.stores) if store.holds in (Holds.WAITING, Holds.WIP)]
    throughput = float(stores[grounds, m.LEVEL].sum() + movers[demands, m.TOTAL].sum()) / span
    wip = float(stores[queues, m.WAITING_AREA].sum() + movers[:, m.HELD_AREA].sum()) / span
    return {"throughput": throughput, "wip": wip} | ({"cycle_time": wip / throughput} if throughput > 0 else {})
