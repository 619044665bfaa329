"""Meters and readings: the time integrals of rates and levels, which are exact because rates are piecewise constant."""

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.flow.lowering import FluidNetwork
from solver.flow.records import MoverRecord, State, StoreRecord
from solver.flow.tolerances import SAME_TIME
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
        meters[index, mover.idle_meter] += (1.0 - mover.busy) * span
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


@kernel
def _meter_all(movers: Table[MoverRecord], stores: Table[StoreRecord], meters: Floats, now: float) -> None:
    for index in range(len(movers)):
        meter_mover(movers[index], meters, index, now)
    for index in range(len(stores)):
        meter_store(stores[index], now)


def snapshot(state: State, time: float) -> State:
    """Return the state with copies of its movers, stores and meters, at a time before the next critical one.

    Splitting the run's own sums would change their rounding, and reading a run must not change it.
    """
    state = state._replace(movers=state.movers.copy(), stores=state.stores.copy(), meters=state.meters.copy())
    _meter_all(state.movers, state.stores, state.meters, time)
    return state


def read_meters(network: FluidNetwork, state: State, time: float, totals_at_start: Floats) -> Reading:
    """Read the netlist's movers and stores, with those that lowering left out.

    ``totals_at_start`` is what each mover had moved when this state was built, which the grounds hold already.
    """
    state, netlist = snapshot(state, time), network.netlist
    count = len(netlist.movers)
    movers = state.meters[:count]
    movers[:, m.FLOW], movers[:, m.MODE] = state.movers["rate"][:count], state.movers["mode"][:count]
    for mover, store in network.backlogs.items():
        movers[mover, m.BACKLOG] = state.stores[store].level
    rows = state.stores[: len(netlist.stores)]
    stores = np.zeros((len(rows), m.STORE_COLUMNS))
    stores[:, m.LEVEL], stores[:, m.LEVEL_AREA] = np.maximum(rows["level"], 0.0), rows["level_area"]
    stores[:, m.EMPTY], stores[:, m.FULL] = rows["time_empty"], rows["time_full"]
    for store, mover, share in network.exits:
        stores[store, m.LEVEL_AREA :] = 0.0
        stores[store, m.LEVEL] += share * (movers[mover, m.TOTAL] - totals_at_start[mover])
    for source, mover, quantity in network.supplies:
        movers[source, [m.TOTAL, m.FLOW]] = quantity * movers[mover, [m.TOTAL, m.FLOW]]
    return fluid_reading(netlist, time, stores, movers)


def fluid_reading(netlist: Netlist, time: float, stores: Floats, movers: Floats) -> Reading:
    """Finish a reading: all that a store holds is waiting, and only stations have shares of time."""
    stores[:, m.WAITING], stores[:, m.WAITING_AREA] = stores[:, m.LEVEL], stores[:, m.LEVEL_AREA]
    movers[len(netlist.stations) :, m.BUSY : m.OFF + 1] = 0.0
    return Reading(time, stores, movers)
