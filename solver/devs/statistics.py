"""The meters, which are time-weighted totals, and histograms of the waits and of the time in the system.

A histogram's bins grow in proportion to their times, so the memory does not grow with the run. A bin keeps the sum of
its times too: the mean is exact, and so is a percentile where the times are fixed.
"""

import numpy as np

from solver.devs.records import (
    DEMAND,
    DOWN,
    OFF,
    SOURCE,
    STATION,
    TIME_BINS,
    UNFILED_TIMES,
    Mover,
    Simulator,
    Store,
    as_index,
)
from solver.engine import meters as m
from solver.engine.histogram import Histogram
from solver.engine.meters import Floats
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.records import Index, Table

FINE_BITS = 45  # A float without these bits keeps 7 of its mantissa: 128 bins for each doubling.


@inline
def meter_store(store: Store, span: float) -> None:
    """Add a span of time, in which it did not change, to a store's meters."""
    meters = store.meters
    meters[m.LEVEL_AREA] += span * store.level
    meters[m.WAITING_AREA] += span * store.waiting
    meters[m.EMPTY] += span * (store.level == 0.0)
    meters[m.FULL] += span * (store.level >= store.capacity)


@inline
def meter_mover(mover: Mover, span: float) -> None:
    """Add a span of time, in which it did not change, to a mover's meters."""
    if mover.kind == STATION:
        if mover.in_shop:
            _meter_shop_station(mover, span)
        else:
            _meter_plain_station(mover, span)
    elif mover.kind > DEMAND:
        mover.meters[m.HELD_AREA] += span * mover.held
    elif not mover.unlimited:
        mover.meters[m.BACKLOG_AREA] += span * _backlog(mover)


@inline
def _backlog(terminal: Mover) -> float:
    return terminal.backlog if terminal.kind == SOURCE else terminal.requests


@inline
def _meter_plain_station(mover: Mover, span: float) -> None:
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


@inline
def _meter_shop_station(mover: Mover, span: float) -> None:
    meters, staffed = mover.meters, mover.occupied + mover.requests
    meters[m.HELD_AREA] += span * mover.held
    if mover.condition == OFF:
        meters[m.OFF] += span
        return
    each = span / staffed if staffed > mover.k else span * mover.one_in_k
    meters[m.OFF] += each * max(0.0, mover.k - staffed)
    if mover.condition == DOWN:
        meters[m.DOWN] += each * staffed
        return
    unstaffed = mover.unstaffed + mover.asking
    meters[m.BUSY] += each * mover.busy
    meters[m.BLOCKED] += each * mover.blocked
    meters[m.DOWN] += each * mover.down
    meters[m.SETUP] += each * mover.setting_up
    meters[m.UNSTAFFED] += each * unstaffed
    meters[m.STARVED] += each * (staffed - mover.busy - mover.blocked - mover.down - mover.setting_up - unstaffed)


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
        meter_mover(mover, max(0.0, time - mover.metered_at))
        for column in range(m.MOVER_COLUMNS):
            mover_meters[index, column], mover.meters[column] = mover.meters[column], mover_meters[index, column]
        if mover.kind == STATION:
            mover_meters[index, m.MODE] = mover.mode
        elif mover.kind > DEMAND:
            mover_meters[index, m.HELD] = mover.held
        elif not mover.unlimited:
            mover_meters[index, m.BACKLOG] = _backlog(mover)


@inline
def _bin_of(sim: Simulator, time: float, bits: int, last: int) -> Index:
    below = (np.float64(sim.horizon).view(np.int64) >> bits) - (np.float64(time).view(np.int64) >> bits)
    return as_index(min(max(int(below), 0), last))


@inline
def record_time(sim: Simulator, bins: Floats, first: Index, time: float, count: float) -> None:
    """Have a time counted in the histogram that starts at this row of ``bins``."""
    row = sim.unfiled
    sim.times[row, 0], sim.times[row, 1], sim.times[row, 2] = first, time, count
    sim.unfiled = row + 1
    if row + 1 == UNFILED_TIMES:
        file_times(sim, bins)


@routine
def file_times(sim: Simulator, bins: Floats) -> None:
    """Count the recorded times. Bins are seldom in the cache, and many at a time are fetched side by side."""
    for index in range(sim.unfiled):
        time, count = sim.times[index, 1], sim.times[index, 2]
        row = as_index(int(sim.times[index, 0])) + _bin_of(sim, time, sim.coarse_bits, sim.last_bin)
        bins[row, 0] += count
        bins[row, 1] += count * time
    sim.unfiled = 0


@inline
def record_wait(sim: Simulator, bins: Floats, store: Store, wait: float, count: float, served: float) -> None:
    """Count the wait of parts that stop waiting now, of which some are served."""
    meters = store.meters
    meters[m.WAITS] += count
    meters[m.WAIT_TIME] += count * wait
    meters[m.WAITED] += count * (wait > 0.0)
    meters[m.IN_TARGET] += served * (wait - store.target <= sim.instant_end - sim.now.real)
    record_time(sim, bins, store.bins, wait, count)


@inline
def record_exit(sim: Simulator, entered: float, count: float) -> None:
    """Count the time in the system of good parts that leave now."""
    stay = sim.now.real - entered
    row = _bin_of(sim, stay, FINE_BITS, TIME_BINS - 1)
    sim.exits[row, 0] += count
    sim.exits[row, 1] += count * stay
    sim.last_exit = sim.now.real


def histogram_of(bins: Floats) -> Histogram:
    """Return the histogram that these rows hold, the longest times first."""
    rows = np.flatnonzero(bins[:, 0])[::-1]
    return Histogram(-rows.astype(np.int64), bins[rows, 0], bins[rows, 1])
