"""Sensitivity of the throughput to each mover's speed, estimated by a random walk, with no more runs.

The walk follows a delay of the output backward. It stays at a busy machine, moves from a starved one to those that
feed it, and from a blocked one to those that it feeds. The share of time that it spends at a mover is close to the
throughput's elasticity to that mover's speed. On a serial line the walk's peaks are the bottlenecks of the arrow
method of Li and Meerkov; it also covers splits, assembly, loops and cards.
"""

import math
import sys
from collections.abc import Iterable

import numpy as np

from palette.values.signals import levels_used
from solver.netlist.primitives import Carrier, Holds, Mover, Netlist, Station, Terminal
from solver.run.engines import traits_of
from solver.run.result import Result
from solver.study.bottleneck.layout import SeparateLine, always_stocked
from solver.study.bottleneck.measured import occupied, utilisation
from solver.study.bottleneck.traffic import ROUNDING, Loads

Sensitivity = dict[int, float]
"""For a line's movers in downstream order, and then ``OUTSIDE``. The values add up to 1."""

OUTSIDE = sys.maxsize
_Moves = list[tuple[int, int, float]]  # From, to, rate.
_RESTART = 1e-10
_BALKING = 0.1  # A guess, small enough that a trial has to confirm it.
_TIE = 1e-6
_AT_ONCE = 1e3
_DENSE = 300


def sensitivity_by_rates(netlist: Netlist, line: SeparateLine, loads: Loads) -> Sensitivity:
    """For a line that flows freely: the walk goes upstream until it meets a queue that grows, or a source."""
    flows = {index: loads.flow(index) for index in line.movers}
    moves: _Moves = []
    for index in line.movers:
        if isinstance(station := netlist.movers[index], Station) and not loads.overloaded(index):
            scarcest = min(station.inputs, key=lambda link: loads.inflow[link.store] / link.amount)
            moves += _spread(index, 1.0, netlist.givers[scarcest.store], flows)
    return _walk(netlist, moves, flows)


def sensitivity_by_shares(result: Result, line: SeparateLine, loads: Loads, unstable: set[int]) -> Sensitivity:
    """For any line. ``unstable`` are the stores whose queues grow, and so starve no one for long."""
    netlist = result.netlist
    flows = {index: result.blocks[netlist.movers[index].name]["throughput"] for index in line.movers}
    carded = not traits_of(netlist).instant_flow and any(netlist.stores[at].holds is Holds.CARDS for at in line.stores)
    moves: _Moves = []
    for index in line.movers:
        mover = netlist.movers[index]
        starved, blocked = _waits(result, index, loads)
        if carded and isinstance(mover, Station):  # A card is held for a whole cycle, however many machines there are.
            starved, blocked = starved / mover.k, blocked / mover.k
        scarce = {
            store: _tightness(_waiting(result, store) / quantity)
            for store, quantity in mover.inputs
            if store not in unstable and not always_stocked(netlist, store)
        }
        if isinstance(mover, Station) and any(_waiting(result, store) < ROUNDING for store in scarce):
            starved = max(starved, _TIE)  # Fluid that it only just keeps up with: faster, it would starve.
        crowded = {store: _tightness(_room(result, store)) for store, _ in mover.outputs}
        if isinstance(mover, Terminal) and not mover.inputs:
            crowded |= dict.fromkeys(sorted(levels_used(mover.rate)), 1.0)
        for rate, stores, others in ((starved, scarce, netlist.givers), (blocked, crowded, netlist.takers)):
            whole = sum(stores.values())
            for store, weight in stores.items():
                if weight:
                    moves += _spread(index, rate * weight / whole, others[store], flows)
    return _walk(netlist, moves, flows)


def _waits(result: Result, index: int, loads: Loads) -> tuple[float, float]:
    """Return the time that a mover is starved and blocked, for each unit of time that it works."""
    mover = result.netlist.movers[index]
    figures = result.blocks[mover.name]
    if isinstance(mover, Station):
        able = occupied(figures) + figures["starved"] + figures["blocked"]
        working = max(utilisation(figures), 1 / _AT_ONCE) * (able or 1.0)
        return figures["starved"] / working, figures["blocked"] / working
    if isinstance(mover, Carrier):  # Its spare time counts as blocked as far as parts stand still in it.
        time = sum(loads.mixes[index].get(task.part, 0.0) * task.time.mean for task in mover.tasks)
        used = max(figures["throughput"] / (loads.capacity[index] or math.inf), 1 / _AT_ONCE)
        standing = max(figures["mean_level"] - figures["throughput"] * time, 0.0)
        room = max(mover.capacity - figures["mean_level"], 0.0) if mover.is_conveyor else 1.0
        spare, backed_up = max(1 / used - 1, 0.0), standing / (standing + room or 1.0)
        return spare * (1 - backed_up), spare * backed_up
    if not isinstance(mover, Terminal) or loads.capacity[index] == math.inf:
        return _AT_ONCE, _AT_ONCE
    unserved = (figures["lost"] + figures.get("backlog", 0.0)) / (figures["total"] or ROUNDING)
    unserved += sum(
        result.blocks.get(result.netlist.stores[at].name, {}).get("p_gave_up", 0.0) for at, _ in mover.outputs
    )
    if levels_used(mover.rate):  # Those who balk are never counted as lost.
        unserved += _BALKING
    return min(unserved, _AT_ONCE), min(unserved, _AT_ONCE)


def _tightness(slack: float) -> float:
    return 1 / (0.1 + max(slack, 0.0)) ** 2


def _waiting(result: Result, store: int) -> float:
    figures = result.blocks.get(result.netlist.stores[store].name, {})
    return float(figures["mean_waiting"] if "mean_waiting" in figures else figures.get("mean_level", 0.0))


def _room(result: Result, index: int) -> float:
    store = result.netlist.stores[index]
    return float(store.capacity - result.blocks.get(store.name, {}).get("mean_level", 0.0))


def _spread(index: int, rate: float, others: Iterable[tuple[int, float]], flows: dict[int, float]) -> _Moves:
    """Share a rate among a store's givers or takers by their flows. With none, it goes outside the line."""
    weights = [(other, min(flows[other] * amount, 1e100) + ROUNDING**2) for other, amount in others]
    whole = sum(weight for _, weight in weights)
    return [(index, other, rate * weight / whole) for other, weight in weights] or [(index, OUTSIDE, rate)]


def _good_exits(netlist: Netlist, mover: Mover) -> float:
    """Return the good parts that leave the line at a mover, for each that it works on."""
    if not mover.outputs:
        return 1.0
    grounds = ((netlist.stores[store], share) for store, share in mover.outputs)
    share = sum(share for store, share in grounds if store.holds is Holds.EXITS and not store.scrap)
    good = sum(task.good for task in mover.tasks) / len(mover.tasks) if mover.tasks else 1.0
    return share * good * (mover.makes if isinstance(mover, Station) else 1)


def _walk(netlist: Netlist, moves: _Moves, flows: dict[int, float]) -> Sensitivity:
    """Return where the walk spends its time, from a start where the good parts leave."""
    places = {index: place for place, index in enumerate((*flows, OUTSIDE))}
    size = len(places)
    start = np.array([*(min(flow, 1e100) * _good_exits(netlist, netlist.movers[at]) for at, flow in flows.items()), 0])
    if not start.any():  # A closed loop.
        start[:-1] = [isinstance(netlist.movers[index], Station | Carrier) for index in flows]
    steps = [(places[origin], places[target], rate) for origin, target, rate in moves if origin != target]
    origins, targets, rates = np.array(steps).reshape(-1, 3).T
    everywhere = np.arange(size)
    rows = np.concatenate([origins, targets, everywhere]).astype(int)
    columns = np.concatenate([origins, origins, everywhere]).astype(int)
    entries = np.concatenate([rates, -rates, np.full(size, _RESTART)])
    if size <= _DENSE:  # Not worth the time that scipy takes to import.
        matrix = np.zeros((size, size))
        np.add.at(matrix, (rows, columns), entries)
        stay = np.linalg.solve(matrix, start)
    else:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import spsolve

        stay = spsolve(csc_array((entries, (rows, columns)), shape=(size, size)), start)
    return dict(zip(places, (np.abs(stay) / np.abs(stay).sum()).tolist(), strict=True))
