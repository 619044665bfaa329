"""One run as a study needs it: flat, and small enough to send back from a worker."""

import threading
from collections.abc import Mapping
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from solver.engine import meters as m
from solver.engine.histogram import Histogram, Subject
from solver.engine.meters import Floats
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist
from solver.run.course import Course
from solver.run.driver import solve
from solver.run.engines import traits_of
from solver.run.figures import layout
from solver.run.result import Result
from solver.run.trace import Trace
from solver.study.workers.memory import physical_memory

LINE = ""
"""Stands in the place of a block's name for the figures of the whole line. No block can have it."""

MEASURE = " "
"""Stands there for the measures, whose keys are their names."""

Figure = tuple[str, str]
"""A block's name, ``LINE`` or ``MEASURE``, and the key of one of its figures."""

THROUGHPUT: Figure = (LINE, "throughput")
WIP: Figure = (LINE, "wip")
_MOST_CURVES = 50

# The largest Markov chain takes about 2 GB, so a computer with many cores may not solve one on each.
_CHAINS = threading.Semaphore(max(1, physical_memory() // (3 * 2**30)))


class Outcome(NamedTuple):
    """``lists`` are the figures that are not one number, such as ``p``. ``curves`` are at even steps of time.

    ``products`` are by a product's name, which a block may have too. The rest are those of the ``Result``.
    """

    notes: tuple[Note, ...]
    figures: dict[Figure, float]
    lists: dict[Figure, list[float]]
    curves: dict[Figure, Floats]
    products: dict[Figure, float]
    histograms: Mapping[Subject, Histogram]
    course: Course | None
    time: float
    operations: float
    measures: Mapping[str, float] = {}


def run_once(netlist: Netlist, replication: int, progress: Progress, samples: int = 0) -> Outcome:
    with _CHAINS if traits_of(netlist).probabilities else nullcontext():
        result = solve(netlist, replication, samples, progress)
    return outcome_of(result)._replace(curves=_curves(result.trace, samples) if result.trace else {})


def outcome_of(result: Result) -> Outcome:
    products = {(name, key): value for name, figures in result.products.items() for key, value in figures.items()}
    outcome = Outcome(
        result.notes, {}, {}, {}, products, result.histograms, result.course, result.time, result.operations
    )
    for name, figures in (*result.blocks.items(), (LINE, result.system)):
        for key, value in figures.items():
            (outcome.lists if isinstance(value, list) else outcome.figures)[name, key] = value
    return outcome._replace(measures=result.measures)


def figure_of(result: Result, figure: Figure, product: bool = False) -> tuple[float | None, float | None]:
    """Return a figure and its half-width, each None if the result lacks it."""
    name, key = figure
    if product:
        return result.products.get(name, {}).get(key), result.products_half_width.get(name, {}).get(key)
    if name == MEASURE:
        return result.measures.get(key), result.measures_half_width.get(key)
    if name == LINE:
        return result.system.get(key), result.system_half_width.get(key)
    return result.blocks.get(name, {}).get(key), result.half_width.get(name, {}).get(key)


def _curves(trace: Trace, samples: int) -> dict[Figure, Floats]:
    """Return the line's WIP and good output, and the levels of its first stores."""
    netlist, curves = trace.netlist, {}
    queues, good, scrap, _ = netlist.derived(layout)
    if len(netlist.movers) > len(netlist.valves):
        areas = [now.stores[queues, m.WAITING_AREA].sum() + now.movers[:, m.HELD_AREA].sum() for now in trace.readings]
        start = sum(netlist.stores[index].initial for index in queues)
        curves[WIP] = np.append(start, np.diff(areas) / np.diff(trace.times))
        exits = [*(netlist.stores[index].name for index in good), *(demand.name for demand in netlist.demands)]
        curves[THROUGHPUT] = sum((trace.curve(name, "throughput") for name in exits), np.zeros(len(areas)))
    stores = [name for name in netlist.order if netlist.store_index.get(name, -1) not in (-1, *good, *scrap)]
    curves |= {(name, "level"): trace.curve(name, "level") for name in stores[:_MOST_CURVES]}
    if not netlist.settings.until_empty:
        return curves
    times = np.linspace(0, netlist.settings.until, samples + 1)  # Each run ends at its own time.
    return {figure: np.interp(times, trace.times, curve, right=0.0) for figure, curve in curves.items()}
