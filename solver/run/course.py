"""The course of a run in a few equal stretches: enough to tell whether it has settled, and whether a queue grows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.netlist.primitives import Netlist
from solver.run import timing
from solver.run.figures import layout

STRETCHES = 8


class Course(NamedTuple):
    """``wip`` and ``output`` are means between one of ``times`` and the next.

    ``levels`` has a row for each of ``times``: each store's level, and then each mover's backlog. Over replications all
    are means, and ``errors`` are the half-widths of the ``drifts``.
    """

    times: Floats
    wip: Floats
    output: Floats
    levels: Floats
    errors: Floats | None = None

    def drifts(self) -> Floats:
        """Return the whole run's WIP and output less those of its second half, and the rise of WIP in that half."""
        half, quarter = len(self.wip) // 2, max(1, len(self.wip) // 4)
        late = self.wip[-quarter:].mean() - self.wip[-2 * quarter : -quarter].mean()
        return np.array([*(each.mean() - each[half:].mean() for each in (self.wip, self.output)), late])


def checkpoints(netlist: Netlist, stretches: int) -> list[float]:
    """Divide the time after the warm-up. Where tables repeat, a stretch is whole periods, so that any two are alike."""
    settings = netlist.settings
    if settings.steady or settings.until_empty or len(netlist.movers) == len(netlist.valves):
        return []
    span, period = settings.until - settings.warmup, netlist.derived(timing.period)
    step = span / stretches
    if period and span >= 2 * period:
        step = period * max(1.0, step // period)
        stretches = int(span / step + 1e-9)
    times = [max(settings.warmup, settings.until - step * back) for back in range(stretches, -1, -1)]
    return times if len(set(times)) == len(times) else []


def course_of(netlist: Netlist, readings: Sequence[Reading]) -> Course:
    where = netlist.derived(layout)
    times = np.array([reading.time for reading in readings])
    stores, movers = np.array([each.stores for each in readings]), np.array([each.movers for each in readings])
    area = stores[:, where.queues, m.WAITING_AREA].sum(axis=1) + movers[:, :, m.HELD_AREA].sum(axis=1)
    output = stores[:, where.good, m.LEVEL].sum(axis=1) + movers[:, where.demands, m.TOTAL].sum(axis=1)
    levels = np.hstack((stores[:, :, m.LEVEL], movers[:, :, m.BACKLOG]))
    return Course(times, np.diff(area) / np.diff(times), np.diff(output) / np.diff(times), levels)
