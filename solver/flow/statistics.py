"""Meters and readings: the time integrals of rates and levels, which are exact because rates are piecewise constant."""

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.flow.lowering import FluidNetwork
from solver.flow.records import MoverRecord, State, StoreRecord
from solver.flow.shop.readings import pool_meters
from solver.flow.shop.records import PoolRecord
from solver.flow.tolerances import IMBALANCE, SAME_TIME
from solver.kernels.jit import inline, kernel
from solver.kernels.records import Table
from solver.netlist.primitives import Netlist


@inline
def meter_mover(mover: MoverRecord, meters: Floats, index: int, now: float) -> None:
    """Bring a mover's meters and its work clock up to ``now``. Call it before its rate or capacity changes."""
    span = now - mover.since
    if span > 0.0:
        mover.since = now
        mover.work_left -= mover.busy * span
        meters[index, m.TOTAL] += mover.rate * span
        meters[index, m.BUSY] += mover.busy * span
        meters[index, mover.idle_meter] += (mover.available - mover.busy) * span
        if mover.available < 1.0:
            meters[index, m.OFF] += (1.0 - mover.staffed) * span
            meters[index, m.DOWN if mover.signal_value > 0.0 else m.OFF] += (mover.staffed - mover.available) * span
        if mover.loses:
            meters[index, m.LOST] += (mover.capacity - mover.rate) * span


@inline
def meter_store(store: StoreRecord, now: float) -> None:
    """Bring a store's meters and level up to ``now``. A level within rounding of a bound is put on it."""
    span = now - store.since
    if span > 0.0:
        store.since = now
        still = store.net_flow == 0.0
        store.time_empty += span if store.level == 0.0 and still else 0.0
        store.time_full += span if store.level > store.room or (store.level == store.room and still) else 0.0
        store.level_area += max(store.level + 0.5 * store.net_flow * span, 0.0) * span
        store.level += store.net_flow * span
        rounding = SAME_TIME * now * abs(store.net_flow)
        if abs(store.level) <= rounding:
            store.level = 0.0
        elif abs(store.level - store.room) <= rounding:
            store.level = store.room


@inline
def meter_pool(pool: PoolRecord, now: float) -> None:
    pool.at_work_area += pool.at_work * (now - pool.since)
    pool.on_duty_area += max(pool.at_work, pool.count) * (now - pool.since)
    pool.since = now


@kernel
def _meter_all(
    movers: Table[MoverRecord], stores: Table[StoreRecord], pools: Table[PoolRecord], meters: Floats, now: float
) -> None:
    for index in range(len(pools)):
        meter_pool(pools[index], now)
    for index in range(len(movers)):
        meter_mover(movers[index], meters, index, now)
    for index in range(len(stores)):
        meter_store(stores[index], now)


def snapshot(state: State, time: float) -> State:
    """Return the state with copies of its movers, stores, pools and meters, at a time before the next critical one.

    Splitting the run's own sums would change their rounding, and reading a run must not change it.
    """
    state = state._replace(
        movers=state.movers.copy(), stores=state.stores.copy(), pools=state.pools.copy(), meters=state.meters.copy()
    )
    _meter_all(state.movers, state.stores, state.pools, state.meters, time)
    return state


def read_meters(network: FluidNetwork, state: State, time: float, totals_at_start: Floats) -> Reading:
    """Read the netlist's movers and stores, with those that lowering left out.

    ``totals_at_start`` is what each mover had moved when this state was built, which the other meters count already.
    """
    state, netlist = snapshot(state, time), network.netlist
    count = len(netlist.movers)
    movers = state.meters[:count]
    movers[:, m.FLOW], movers[:, m.MODE] = state.movers["rate"][:count], state.movers["mode"][:count]
    for mover, store in network.backlogs.items():
        movers[mover, m.BACKLOG] = state.stores[store].level
        movers[mover, m.BACKLOG_AREA] += state.stores[store].level_area
    for mover, carrier in network.carriers.items():
        if carrier.held is not None:
            movers[mover, m.HELD] = max(state.stores[carrier.held].level, 0.0)
            movers[mover, m.HELD_AREA] += state.stores[carrier.held].level_area
    moved = state.meters[:, m.TOTAL] - totals_at_start
    for mover, share in network.scrapped.items():
        movers[mover, m.SCRAPPED] += share * moved[mover]
    rows = state.stores[: len(netlist.stores)]
    stores = np.zeros((len(rows), m.STORE_COLUMNS))
    stores[:, m.LEVEL], stores[:, m.LEVEL_AREA] = np.maximum(rows["level"], 0.0), rows["level_area"]
    stores[:, m.EMPTY], stores[:, m.FULL] = rows["time_empty"], rows["time_full"]
    for store, mover, share in network.exits:
        stores[store, m.LEVEL_AREA :] = 0.0
        stores[store, m.LEVEL] += share * moved[mover]
    for source, mover, quantity in network.supplies:
        movers[source, m.TOTAL] += quantity * moved[mover]
        movers[source, m.FLOW] = quantity * state.movers[mover].rate
    return fluid_reading(netlist, time, stores, movers, pool_meters(state.pools))


def unbalanced_store(state: State, time: float, levels_at_start: Floats, totals_at_start: Floats) -> int | None:
    """Find a store whose level is not what came in less what went out: it moved faster than the clock can count."""
    state, links, count = snapshot(state, time), state.links, len(state.stores)
    moved = links["amount"] * (state.meters[:, m.TOTAL] - totals_at_start)[links["mover"]]
    gained = np.bincount(links["store"], np.where(links["gives"], moved, -moved), count)
    passed = np.bincount(links["store"], moved, count) + abs(levels_at_start) + 1.0
    lost = abs(levels_at_start + gained - state.stores["level"])
    wrong = np.flatnonzero((lost > IMBALANCE * passed) & ~state.stores["spills"])
    return int(wrong[0]) if len(wrong) else None


def fluid_reading(netlist: Netlist, time: float, stores: Floats, movers: Floats, pools: Floats) -> Reading:
    """Finish a reading: all that a store holds is waiting, and only stations have shares of time."""
    stores[:, m.WAITING], stores[:, m.WAITING_AREA] = stores[:, m.LEVEL], stores[:, m.LEVEL_AREA]
    movers[len(netlist.stations) :, m.BUSY : m.OFF + 1] = 0.0
    return Reading(time, stores, movers, pools=pools)
