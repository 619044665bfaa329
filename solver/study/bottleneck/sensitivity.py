"""Sensitivity of the throughput to each mover's speed, estimated by a random walk, with no more runs.

The walk follows a delay of the output backward. It stays at a busy machine, moves from a starved one to those that
feed it, and from a blocked one to those that it feeds. The share of time that it spends at a mover is close to the
throughput's elasticity to that mover's speed. On a serial line the walk's peaks are the bottlenecks of the arrow
method of Li and Meerkov; it also covers splits, assembly, loops and cards.
"""

import math
from collections.abc import Iterable

import numpy as np

from palette.values.signals import levels_used
from solver.engine.meters import Floats
from solver.netlist.primitives import Holds, Netlist, Station, Terminal
from solver.run.engines import traits_of
from solver.run.result import Result
from solver.study.bottleneck.layout import always_stocked
from solver.study.bottleneck.measured import utilisation
from solver.study.bottleneck.traffic import ROUNDING, Loads

_Moves = list[tuple[int, int, float]]  # From, to, rate.
_RESTART = 1e-10
_BALKING = 0.1  # A guess, small enough that a trial has to confirm it.
_TIE = 1e-6
_AT_ONCE = 1e3
_DENSE = 300


def sensitivity_by_rates(netlist: Netlist, loads: Loads) -> Floats:
    """For a line that flows freely: the walk goes upstream until it meets a queue that grows, or a source."""
    flows = [loads.flow(index) for index in range(len(netlist.movers))]
    moves: _Moves = []
    for index, station in enumerate(netlist.stations):
        if not loads.overloaded(index):
            scarcest = min(station.inputs, key=lambda link: loads.inflow[link.store] / link.amount)
            moves += _spread(index, 1.0, netlist.givers[scarcest.store], flows)
    return _walk(netlist, moves, flows)


def sensitivity_by_shares(result: Result, loads: Loads, unstable: set[int]) -> Floats:
    """For any line. ``unstable`` are the stores whose queues grow, and so starve no one for long."""
    netlist = result.netlist
    flows = [result.blocks[mover.name]["throughput"] for mover in netlist.movers]
    carded = not traits_of(netlist).instant_flow and any(store.holds is Holds.CARDS for store in netlist.stores)
    moves: _Moves = []
    for index, mover in enumerate(netlist.movers):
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
        able = figures["busy"] + figures["starved"] + figures["blocked"]
        working = max(utilisation(figures), 1 / _AT_ONCE) * (able or 1.0)
        return figures["starved"] / working, figures["blocked"] / working
    if loads.capacity[index] == math.inf:
        return _AT_ONCE, _AT_ONCE
    unserved = (figures["lost"] + figures.get("backlog", 0.0)) / (figures["total"] or ROUNDING)
    if isinstance(mover, Terminal) and levels_used(mover.rate):  # Those who balk are never counted as lost.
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


def _spread(index: int, rate: float, others: Iterable[tuple[int, float]], flows: list[float]) -> _Moves:
    """Share a rate among a store's givers or takers by their flows. With none, it goes outside the line."""
    weights = [(other, min(flows[other] * amount, 1e100) + ROUNDING**2) for other, amount in others]
    whole = sum(weight for _, weight in weights)
    return [(index, other, rate * weight / whole) for other, weight in weights] or [(index, len(flows), rate)]


def _walk(netlist: Netlist, moves: _Moves, flows: list[float]) -> Floats:
    """Return where the walk spends its time, from a start at the exits. The last entry is for outside the line."""
    size = len(flows) + 1
    start = np.zeros(size)
    for index, mover in enumerate(netlist.movers):
        exits = sum(share for store, share in mover.outputs if netlist.stores[store].holds is Holds.EXITS)
        if leaving := exits if mover.outputs else 1.0:
            start[index] = min(flows[index], 1e100) * leaving
    if not start.any():  # A closed loop.
        start[: len(netlist.stations)] = 1.0
    origins, targets, rates = np.array([move for move in moves if move[0] != move[1]]).reshape(-1, 3).T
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
    sensitivity: Floats = np.abs(stay) / np.abs(stay).sum()
    return sensitivity
