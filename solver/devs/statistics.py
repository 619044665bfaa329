"""The meters, which are time-weighted totals, and a histogram of the time that parts spend in the system.

The histogram's bins are each under 1% wide, so the memory does not grow with the run. A bin keeps the sum of its
times too: the mean is exact, and so is a percentile where the times are fixed.
"""

import numpy as np

from solver.devs.records import DEMAND, DOWN, OFF, STATION, TIME_BINS, Mover, Simulator, Store
from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.kernels.jit import inline, kernel
from solver.kernels.records import Table

PERCENTILES = (50, 90, 95, 99)
_FINE_BITS = 45  # A float without these bits keeps 7 of its mantissa: 128 bins for each doubling.


@inline
def meter_store(store: Store, span: float) -> None:
    """Add a span of time, in which it did not change, to a store's meters."""
    meters = store.meters
    meters[m.LEVEL_AREA] += span * store.level
    meters[m.WAITING_AREA] += span * store.waiting
    meters[m.EMPTY] += span * (store.level == 0.0)
    meters[m.FULL] += span * (store.level >= store.capacity)


@inline
def meter_station(mover: Mover, span: float) -> None:
    """Add a span of time, in which it did not change, to a station's meters."""
    meters, held = mover.meters, mover.busy + mover.blocked
    meters[m.HELD_AREA] += span * held
    if mover.condition == OFF:
        meters[m.OFF] += span
    elif mover.condition == DOWN:
        meters[m.DOWN] += span
    else:
        each = span / held if held > mover.k else span * mover.one_in_k  # Machines taken away still finish their parts.
        meters[m.BUSY] += each * mover.busy
        meters[m.BLOCKED] += each * mover.blocked
        meters[m.STARVED] += each * mover.requests


@kernel
def read_meters(
    stores: Table[Store], movers: Table[Mover], time: float, store_meters: Floats, mover_meters: Floats
) -> None:
    """Fill in the meters as of ``time``. Each is put back as it was, so that reading a run changes nothing."""
    for index in range(len(store_meters)):
        store = stores[index]
        for column in range(m.STORE_COLUMNS):
            store_meters[index, column] = store.meters[column]
        meter_store(store, max(0.0, time - store.metered_at))
        for column in range(m.STORE_COLUMNS):
            store_meters[index, column], store.meters[column] = store.meters[column], store_meters[index, column]
        store_meters[index, m.LEVEL], store_meters[index, m.WAITING] = store.level, store.waiting
    for index in range(len(mover_meters)):
        mover = movers[index]
        for column in range(m.MOVER_COLUMNS):
            mover_meters[index, column] = mover.meters[column]
        if mover.kind == STATION:
            meter_station(mover, max(0.0, time - mover.metered_at))
            for column in range(m.MOVER_COLUMNS):
                mover_meters[index, column], mover.meters[column] = mover.meters[column], mover_meters[index, column]
            mover_meters[index, m.MODE] = mover.mode
        elif not mover.unlimited:
            mover_meters[index, m.BACKLOG] = mover.requests if mover.kind == DEMAND else mover.backlog


@inline
def record_exit(sim: Simulator, entered: float, count: float) -> None:
    """Count the time in the system of parts that leave now."""
    stay = sim.now.real - entered
    below = (np.float64(sim.until).view(np.int64) >> _FINE_BITS) - (np.float64(stay).view(np.int64) >> _FINE_BITS)
    row = min(max(int(below), 0), TIME_BINS - 1)
    sim.exits[row, 0] += count
    sim.exits[row, 1] += count * stay


def time_in_system(sim: Simulator) -> dict[str, float]:
    """Return the mean and the percentiles over the parts that have left, if any have."""
    bins = sim.exits[::-1]
    counts, sums = bins[bins[:, 0] > 0].T
    if not len(counts):
        return {}
    running = counts.cumsum()
    figures = {"time_in_system_mean": float(sums.sum() / running[-1])}
    for percent in PERCENTILES:
        row = running.searchsorted(running[-1] * percent / 100)
        figures[f"time_in_system_p{percent}"] = float(sums[row] / counts[row])
    return figures
