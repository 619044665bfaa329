"""From two readings of the meters to the figures of each block and of the whole line."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.netlist.primitives import Carrier, Holds, Netlist, Station, Store, Terminal
from solver.run.stay import mean_stay

Figures = dict[str, Any]


class Layout(NamedTuple):
    """The rows of the meters that make up the whole line: three kinds of store, and the demands among the movers."""

    queues: list[int]
    good: list[int]
    scrap: list[int]
    demands: list[int]


def layout(netlist: Netlist) -> Layout:
    grounds = [index for index in netlist.store_index.values() if netlist.stores[index].holds is Holds.EXITS]
    good, scrap = ([index for index in grounds if netlist.stores[index].scrap == kind] for kind in (False, True))
    queues = [index for index, store in enumerate(netlist.stores) if store.holds in (Holds.WAITING, Holds.WIP)]
    return Layout(queues, good, scrap, [netlist.mover_index[demand.name] for demand in netlist.demands])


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
            taken += grown[m.GAVE_UP]
            figures.update(_waits(netlist.stores[index], grown, taken))
            if taken > 0:  # Little's law.
                figures.update(cycle_time=grown[m.LEVEL_AREA] / taken, waiting_time=grown[m.WAITING_AREA] / taken)
    for index, mover in enumerate(netlist.movers):
        grown, figures = movers[index], blocks[mover.name]
        figures.update(total=grown[m.TOTAL], throughput=grown[m.TOTAL] / span)
        if isinstance(mover, Station):
            figures.update({key: grown[column] / span for key, column in (m.SHARES | m.SHOP_SHARES).items()})
            figures["scrapped"] = grown[m.SCRAPPED]
        elif isinstance(mover, Carrier):
            figures.update(_carrier_levels(mover, netlist, start, end, span))
        elif isinstance(mover, Terminal):
            figures["lost"] = grown[m.LOST]
            if mover.waits:
                figures["backlog"] = float(end.movers[index, m.BACKLOG])
                if grown[m.TOTAL] > 0 and mover.rate != math.inf:  # Little's law.
                    figures["wait_mean"] = grown[m.BACKLOG_AREA] / grown[m.TOTAL]
    for pool, grown in zip(netlist.pools, _grown(start.pools, end.pools), strict=True):
        at_work, on_duty = grown[m.AT_WORK_AREA], grown[m.ON_DUTY_AREA]
        blocks[pool.name].update(mean_busy=at_work / span, busy=at_work / on_duty if on_duty else 0.0)
    for (name, key), value in end.extras.items():
        blocks[name][key] = float(value) if isinstance(value, int | float) else value.tolist()
    return blocks


def _waits(store: Store, grown: list[float], ended: float) -> Figures:
    """Return the figures of the parts that stopped waiting. ``ended`` counts them where the engine does not."""
    waits = grown[m.WAITS]
    figures = {"gave_up": grown[m.GAVE_UP]}
    if ended > 0:
        figures.update(p_gave_up=grown[m.GAVE_UP] / (waits or ended), wait_mean=grown[m.WAITING_AREA] / ended)
    columns = {"wait_mean": m.WAIT_TIME, "p_wait": m.WAITED}
    columns |= {} if store.target is None else {"service_level": m.IN_TARGET}
    return figures | {key: grown[at] / waits for key, at in columns.items() if waits > 0 and not math.isnan(grown[at])}


def _carrier_levels(carrier: Carrier, netlist: Netlist, start: Reading, end: Reading, span: float) -> Figures:
    """Parts that wait for it in a hidden store count as its own, or they would show nowhere."""
    index, hidden = netlist.mover_index[carrier.name], [s for s, _ in carrier.inputs if netlist.stores[s].hidden]
    area = (end.movers - start.movers)[index, m.HELD_AREA] + (end.stores - start.stores)[hidden, m.WAITING_AREA].sum()
    level = end.movers[index, m.HELD] + end.stores[hidden, m.WAITING].sum()
    return {"level": float(level), "mean_level": float(area) / span}


def _grown(start: Floats, end: Floats) -> list[list[float]]:
    """The reading at time 0 has no rows for pools and products."""
    rows: list[list[float]] = (end - start if len(start) else end).tolist()
    return rows


def product_figures(netlist: Netlist, start: Reading, end: Reading) -> dict[str, Figures]:
    """Return the figures of each named product."""
    span = end.time - start.time
    if not span or not netlist.products[0].name:
        return {}
    rows = _grown(start.products, end.products) or [_only_product(netlist, start, end)]
    figures = {}
    for product, grown in zip(netlist.products, rows, strict=True):
        total = grown[m.FINISHED]
        # A sum of 0 means that it is not known, unless the parts were never in the system, even as another product.
        is_timed = grown[m.STAY_TIME] or not (grown[m.IN_SYSTEM_AREA] or netlist.changes_products)
        own = {"total": total, "throughput": total / span, "wip": grown[m.IN_SYSTEM_AREA] / span}
        own |= {"time_in_system_mean": grown[m.STAY_TIME] / total} if total and is_timed else {}
        figures[product.name] = own | _lateness(grown) | {"gave_up": grown[m.ABANDONED], "scrapped": grown[m.REJECTED]}
    return figures


def _only_product(netlist: Netlist, start: Reading, end: Reading) -> list[float]:
    """Return the growth of a product's meters for the whole line, from those of its blocks."""
    stores, movers = end.stores - start.stores, end.movers - start.movers
    queues, good, scrap, demands = netlist.derived(layout)
    grown = [0.0] * m.PRODUCT_COLUMNS
    grown[m.FINISHED] = float(stores[good, m.LEVEL].sum() + movers[demands, m.TOTAL].sum())
    grown[m.IN_SYSTEM_AREA] = float(stores[queues, m.WAITING_AREA].sum() + movers[:, m.HELD_AREA].sum())
    grown[m.ABANDONED] = float(stores[:, m.GAVE_UP].sum())
    grown[m.REJECTED] = float(stores[scrap, m.LEVEL].sum() + movers[:, m.SCRAPPED].sum())
    return grown


def _lateness(grown: Sequence[float]) -> Figures:
    count = grown[m.WITH_DUE]
    return {"on_time": grown[m.ON_TIME] / count, "tardiness_mean": grown[m.TARDINESS] / count} if count else {}


def system_figures(netlist: Netlist, start: Reading, end: Reading) -> Figures:
    """Return the good output, the mean WIP, and the mean stay. A line with no way out has only a WIP."""
    span = end.time - start.time
    if not span or not (netlist.stations or netlist.carriers or netlist.sources or netlist.demands):
        return {}
    line = _only_product(netlist, start, end)
    where = netlist.derived(layout)
    figures = {"throughput": line[m.FINISHED] / span} if where.good or where.scrap or where.demands else {}
    figures["wip"] = line[m.IN_SYSTEM_AREA] / span
    if (stay := mean_stay(netlist, end.stores - start.stores, end.movers - start.movers, span)) is not None:
        figures["cycle_time"] = stay
    by_product = _grown(start.products, end.products)
    return figures | (_lateness([sum(column) for column in zip(*by_product, strict=True)]) if by_product else {})
