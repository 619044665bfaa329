"""Meters and readings: integrates the curves into running totals, and copies those out."""

import math

from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.kernels.by_reference import by_reference
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.records import Table
from solver.ode import tolerances
from solver.ode.polynomials import integral, value_at
from solver.ode.records import (
    INFLOWS,
    NONE,
    OUTFLOWS,
    UNLIMITED,
    Flow,
    MoverMeter,
    State,
    StationState,
    Stock,
    StoreMeter,
)


@inline
def bound_scale(stock: Stock) -> float:
    """Return the size to which the tolerances of a stock's bounds are relative."""
    return max(1.0, stock.capacity) if stock.capacity < math.inf else 1.0


@routine
def update_stock(stock: Stock, now: float) -> None:
    """Bring a stock's level and meters up to ``now``. Its curve is then out of date."""
    elapsed = now - stock.time
    if elapsed == 0.0:
        return
    stock.time = now
    before = middle = after = stock.level
    area = before * elapsed
    if stock.active_side == 0 and stock.first_link < stock.end_link:
        after, area = value_at(stock.curve, elapsed), integral(stock.curve, elapsed)
        middle = area / elapsed
    near = tolerances.METERED * bound_scale(stock)
    if max(before, middle, after) <= near and not stock.has_held_work:
        stock.empty += elapsed
    if min(before, middle, after) >= stock.capacity - near:
        stock.full += elapsed
    if stock.schedule != NONE:
        stock.room_area += max(area, stock.capacity * elapsed)
    if stock.closed_side != INFLOWS:
        after = min(after, stock.capacity)
    if stock.closed_side != OUTFLOWS:
        stock.area += max(area, 0.0)
        if after < 1e-30:  # Also spares a decaying level the slow arithmetic of subnormal numbers.
            after = 0.0
    stock.level = after


@routine
def update_flow(state: State, index: int, now: float) -> None:
    """Bring a flow's meters up to ``now``, and those of its station. Its curves are then out of date."""
    flow = state.flows[index]
    elapsed = now - flow.time
    if elapsed != 0.0:
        moved = _count_flow(flow, now)
        if index < len(state.stations):
            _count_shares(state, index, elapsed, moved)


@inline
def _count_flow(flow: Flow, now: float) -> float:
    elapsed, flow.time = now - flow.time, now
    moved = max(0.0, integral(flow.curve, elapsed))
    flow.total += moved
    signalled = integral(flow.signal_curve, elapsed) if flow.smooth else flow.signal_value * elapsed
    flow.offered += flow.coefficient * signalled
    return moved


@inline
def _count_shares(state: State, index: int, elapsed: float, moved: float) -> None:
    """Divide the elapsed time among a station's states."""
    station, flow = state.stations[index], state.flows[index]
    held = state.stocks[flow.driver]
    held_area = held.area
    if flow.time != held.time:
        held_area += integral(held.curve, flow.time - held.time)
    on, busy = elapsed if flow.signal_value > 0.0 else 0.0, 0.0
    occupied = (held_area - station.held_area) / station.machines
    if flow.smooth:
        on = min(max(integral(station.on, elapsed), 0.0), elapsed)
        occupied, busy = integral(station.loaded, elapsed), integral(station.working, elapsed)
    elif flow.coefficient < UNLIMITED:
        busy = moved / (flow.coefficient * flow.speed * flow.signal_value * station.machines)
    if held.schedule != NONE:  # Machines that are not staffed are off.
        room_area = held.room_area + max(held_area - held.area, held.capacity * (flow.time - held.time))
        on *= min((room_area - station.room_area) / (station.machines * elapsed), 1.0)
        station.room_area = room_area
    station.off += elapsed - on
    if flow.speed == 0.0:
        station.down += on
    elif on > 0.0:
        station.work_left -= busy
        if station.period > 0.0:
            busy, occupied = _at_mean_cycle(station, busy * station.cycle * flow.coefficient, busy, occupied, on)
        if station.setup_share > 0.0 or station.repair_share > 0.0 or station.availability < 1.0:
            station.setup += busy * station.setup_share
            station.down += busy * station.repair_share + (on - busy) * (1.0 - station.availability)
            stopped = (occupied - busy) * station.availability
            busy *= 1.0 - station.setup_share - station.repair_share
            occupied = busy + stopped
        if station.has_operators and _lacks_operators(state, index):
            station.unstaffed += max(occupied - busy, 0.0)
            occupied = busy
        station.occupied += occupied
        station.busy += busy
    station.held_area = held_area


@routine
def _lacks_operators(state: State, station: int) -> bool:
    """Say whether a pool holds back any of a station's flows."""
    index = station
    while True:
        flow = state.flows[index]
        if flow.constraint >= 0 and state.stocks[flow.constraint].is_pool:
            return True
        index = flow.sibling
        if index == station:
            return False


@inline
def _at_mean_cycle(
    station: StationState, earned: float, busy: float, occupied: float, on: float
) -> tuple[float, float]:
    """Return the times busy and occupied by the utilisation law, for a station whose processing time is redrawn.

    The draws keep the mean of 1/te, so their own mean is too long, and machines would seem busier than their output
    makes them. The difference goes to starved and blocked in the proportion that they have. While there is neither,
    or no room for it, it is carried forward, so no share is ever negative.
    """
    station.unbooked += earned
    idle, booked = on - busy, on
    if idle > tolerances.LEVEL * on:
        booked = min(max(station.unbooked, 0.0), on)
        blocked = occupied - busy if occupied - busy > tolerances.METERED * on else 0.0
        occupied = booked + (on - booked) * min(blocked / idle, 1.0)
    station.unbooked -= booked
    return booked, max(occupied, booked)


@kernel
def read_meters(
    copy: State,
    now: float,
    store_meters: Table[StoreMeter],
    mover_meters: Table[MoverMeter],
    stores: Floats,
    movers: Floats,
) -> None:
    """Fill in a reading. It brings the records up to date, so it needs a copy: reading must not change a run."""
    state = by_reference(copy)
    for index in range(len(state.flows)):
        state.flows[index].value = max(0.0, value_at(state.flows[index].curve, now - state.flows[index].time))
        update_flow(state, index, now)
    for index in range(len(state.stocks)):
        update_stock(state.stocks[index], now)
    for index in range(len(store_meters)):
        _read_store(state, store_meters[index], stores, index)
    for index in range(len(mover_meters)):
        flow, meter = state.flows[index], mover_meters[index]
        lost = flow.offered - flow.total if meter.loses else 0.0
        movers[index, m.TOTAL], movers[index, m.FLOW] = flow.total, flow.value
        movers[index, m.LOST] = meter.lost + (lost if lost > 1e-11 * flow.total else 0.0)
        if meter.backlog >= 0:
            movers[index, m.BACKLOG] = state.stocks[meter.backlog].level
            movers[index, m.BACKLOG_AREA] = state.stocks[meter.backlog].area
    for index in range(len(state.stations)):
        _read_station(state.stations[index], now, movers, index)
        if state.stations[index].has_operators:
            state.stations[index].unattended = _unattended(state, index)


@inline
def _unattended(state: State, station: int) -> float:
    pace, index = state.stations[station].pace, station
    if pace == 0.0 or not _lacks_operators(state, station):
        return 0.0
    parts = state.stocks[state.flows[station].driver].level
    while True:
        flow = state.flows[index]
        if flow.cycle > 0.0 or flow.sibling == index:
            parts -= flow.value / (flow.coefficient * pace)
        index = flow.sibling
        if index == station:
            return max(parts, 0.0)


@inline
def _read_store(state: State, meter: StoreMeter, stores: Floats, row: int) -> None:
    waiting = state.stocks[meter.waiting]
    level, area = max(0.0, waiting.level), waiting.area
    stores[row, m.WAITING], stores[row, m.WAITING_AREA] = level, area
    if meter.holds_work:
        for index in range(waiting.first_link, waiting.end_link):
            link = state.links[index]
            leader = state.flows[link.flow].leader
            if link.amount < 0.0 and leader < len(state.stations) and state.flows[leader].follower == link.flow:
                held = state.stocks[state.flows[leader].driver]
                level -= link.amount * held.level
                area -= link.amount * held.area
    stores[row, m.LEVEL], stores[row, m.LEVEL_AREA] = level, area
    stores[row, m.EMPTY], stores[row, m.FULL] = waiting.empty, state.stocks[meter.level].full


@inline
def _read_station(station: StationState, now: float, movers: Floats, row: int) -> None:
    running = max(0.0, now - station.off - station.down - station.setup - station.unstaffed)
    busy = min(station.busy, running)
    blocked = min(station.occupied, running) - busy
    if blocked < tolerances.LEVEL * busy:  # No more than the error in the two.
        blocked = 0.0
    movers[row, m.BUSY], movers[row, m.BLOCKED] = busy, blocked
    movers[row, m.STARVED] = max(0.0, running - busy - blocked)
    movers[row, m.DOWN], movers[row, m.OFF] = station.down, station.off
    movers[row, m.SETUP], movers[row, m.UNSTAFFED] = station.setup, station.unstaffed
    movers[row, m.HELD_AREA], movers[row, m.MODE] = station.held_area, station.mode
