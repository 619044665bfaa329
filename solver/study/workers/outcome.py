"""One run as a study needs it: flat, and small enough to send back from a worker."""

import os
import threading
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds, Netlist
from solver.run.driver import solve
from solver.run.engines import traits_of
from solver.run.result import Result
from solver.run.trace import Trace

LINE = ""
"""Stands in the place of a block's name for the figures of the whole line. No block can have it."""

Figure = tuple[str, str]
"""A block's name, or ``LINE``, and the key of one of its figures."""

THROUGHPUT: Figure = (LINE, "throughput")
WIP: Figure = (LINE, "wip")
_MOST_CURVES = 50

# The largest Markov chain takes about 2 GB, so a computer with many cores may not solve one on each.
_MEMORY = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 2**34
_CHAINS = threading.Semaphore(max(1, _MEMORY // (3 * 2**30)))


class Outcome(NamedTuple):
    """``lists`` are the figures that are not one number, such as ``p``. ``curves`` are at even steps of time."""

    notes: tuple[Note, ...]
    figures: dict[Figure, float]
    lists: dict[Figure, list[float]]
    curves: dict[Figure, Floats]


def run_once(netlist: Netlist, replication: int, progress: Progress, samples: int = 0) -> Outcome:
    with _CHAINS if traits_of(netlist).probabilities else nullcontext():
        result = solve(netlist, replication, samples, progress)
    return outcome_of(result)._replace(curves=_curves(result.trace) if result.trace else {})


def outcome_of(result: Result) -> Outcome:
    outcome = Outcome(result.notes, {}, {}, {})
    for name, figures in (*result.blocks.items(), (LINE, result.system)):
        for key, value in figures.items():
            (outcome.lists if isinstance(value, list) else outcome.figures)[name, key] = value
    return outcome


def figure_of(result: Result, figure: Figure) -> tuple[float | None, float | None]:
    """Return a figure and its half-width, each None if the result lacks it."""
    name, key = figure
    if name == LINE:
        return result.system.get(key), result.system_half_width.get(key)
    return result.blocks.get(name, {}).get(key), result.half_width.get(name, {}).get(key)


def _curves(trace: Trace) -> dict[Figure, Floats]:
    """Return the line's WIP and throughput, and the levels of its first stores."""
    netlist, curves = trace.netlist, {}
    grounds = [index for index in netlist.store_index.values() if netlist.stores[index].holds is Holds.EXITS]
    if netlist.stations or netlist.sources or netlist.demands:
        queues = [index for index, store in enumerate(netlist.stores) if store.holds in (Holds.WAITING, Holds.WIP)]
        areas = [now.stores[queues, m.WAITING_AREA].sum() + now.movers[:, m.HELD_AREA].sum() for now in trace.readings]
        start = sum(netlist.stores[index].initial for index in queues)
        curves[WIP] = np.append(start, np.diff(areas) / np.diff(trace.times))
        exits = [*(netlist.stores[index].name for index in grounds), *(demand.name for demand in netlist.demands)]
        curves[THROUGHPUT] = sum((trace.curve(name, "throughput") for name in exits), np.zeros(len(areas)))
    stores = [name for name in netlist.order if netlist.store_index.get(name, -1) not in (-1, *grounds)]
    return curves | {(name, "level"): trace.curve(name, "level") for name in stores[:_MOST_CURVES]}
