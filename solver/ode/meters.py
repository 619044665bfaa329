"""Bringing records up to date, and reading them."""

import math

from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.kernels.by_reference import by_reference
from solver.kernels.jit import inline, kernel, routine
from solver.ode import tolerances
from solver.ode.curves import integral, value_at
from solver.ode.records import GIVERS, INSTANT, TAKERS, Net, Record, Records, record_type

# Where a store's and a mover's figures are. ``level`` is the place that is full when the store is.
STORE_METER = record_type(integers="waiting level", flags="holds_work")
MOVER_METER = record_type(floats="lost", integers="backlog", flags="loses")  # ``lost`` before the last change.


@inline
def bound_scale(place: Record) -> float:
    return max(1.0, place.capacity) if place.capacity < math.inf else 1.0


@routine
def update_place(place: Record, now: float) -> None:
    """Bring a place's meters up to ``now``. Its curve is then out of date."""
    elapsed = now - place.time
    if elapsed == 0.0:
        return
    place.time = now
    before = middle = after = place.level
    area = before * elapsed
    if place.side == 0 and place.first < place.last:
        after, area = value_at(place.curve, elapsed), integral(place.curve, elapsed)
        middle = area / elapsed
    near = tolerances.METERED * bound_scale(place)
    if max(before, middle, after) <= near and not place.wet:
        place.empty += elapsed
    if min(before, middle, after) >= place.capacity - near:
        place.full += elapsed
    if place.outside != GIVERS:
        after = min(after, place.capacity)
    if place.outside != TAKERS:
        place.area += max(area, 0.0)
        if after < 1e-30:  # Also spares a decaying level the slow arithmetic of subnormal numbers.
            after = 0.0
    place.level = after


@routine
def update_pump(net: Net, index: int, now: float) -> None:
    """Bring a pump's meters up to ``now``, and those of its station. Its curves are then out of date."""
    pump = net.pumps[index]
    elapsed = now - pump.time
    if elapsed != 0.0:
        moved = _count_flow(pump, now)
        if index < len(net.stations):
            _count_shares(net.stations[index], pump, net.places[pump.driver], elapsed, moved)


@inline
def _count_flow(pump: Record, now: float) -> float:
    elapsed, pump.time = now - pump.time, now
    moved = max(0.0, integral(pump.curve, elapsed))
    pump.total += moved
    pump.offered += integral(pump.offer, elapsed) if pump.smooth else pump.setting * elapsed
    return moved


@inline
def _count_shares(station: Record, pump: Record, held: Record, elapsed: float, moved: float) -> None:
    held_area = held.area
    if pump.time != held.time:
        held_area += integral(held.curve, pump.time - held.time)
    on, busy = elapsed if pump.setting > 0.0 else 0.0, 0.0
    occupied = (held_area - station.held_area) / station.machines
    if pump.smooth:
        on = min(max(integral(station.on, elapsed), 0.0), elapsed)
        occupied, busy = integral(station.loaded, elapsed), integral(station.working, elapsed)
    elif pump.rate < INSTANT:
        busy = moved / (pump.rate * pump.speed * pump.setting * station.machines)
    station.off += elapsed - on
    if pump.speed == 0.0:
        station.down += on
    elif on > 0.0:
        station.occupied += occupied
        station.busy += busy
        station.work_left -= busy
    station.held_area = held_area


@kernel
def read_meters(
    copy: Net, now: float, store_meters: Records, mover_meters: Records, stores: Floats, movers: Floats
) -> None:
    """Fill in a reading. It brings the records up to date, so it needs a copy: reading must not change a run."""
    net = by_reference(copy)
    for index in range(len(net.pumps)):
        if index < len(mover_meters):
            movers[index, m.FLOW] = max(0.0, value_at(net.pumps[index].curve, now - net.pumps[index].time))
        update_pump(net, index, now)
    for index in range(len(net.places)):
        update_place(net.places[index], now)
    for index in range(len(store_meters)):
        _read_store(net, store_meters[index], stores, index)
    for index in range(len(mover_meters)):
        pump, meter = net.pumps[index], mover_meters[index]
        lost = pump.offered - pump.total if meter.loses else 0.0
        movers[index, m.TOTAL] = pump.total
        movers[index, m.LOST] = meter.lost + (lost if lost > 1e-11 * pump.total else 0.0)
        if meter.backlog >= 0:
            movers[index, m.BACKLOG] = net.places[meter.backlog].level
    for index in range(len(net.stations)):
        _read_station(net.stations[index], now, movers, index)


@inline
def _read_store(net: Net, meter: Record, stores: Floats, row: int) -> None:
    waiting = net.places[meter.waiting]
    level, area = max(0.0, waiting.level), waiting.area
    stores[row, m.WAITING], stores[row, m.WAITING_AREA] = level, area
    if meter.holds_work:
        for index in range(waiting.first, waiting.last):
            link = net.links[index]
            boss = net.pumps[link.pump].boss
            if link.amount < 0.0 and boss < len(net.stations):
                held = net.places[net.pumps[boss].driver]
                level -= link.amount * held.level
                area -= link.amount * held.area
    stores[row, m.LEVEL], stores[row, m.LEVEL_AREA] = level, area
    stores[row, m.EMPTY], stores[row, m.FULL] = waiting.empty, net.places[meter.level].full


@inline
def _read_station(station: Record, now: float, movers: Floats, row: int) -> None:
    running = max(0.0, now - station.off - station.down)
    busy = min(station.busy, running)
    blocked = min(station.occupied, running) - busy
    if blocked < tolerances.LEVEL * busy:  # No more than the error in the two.
        blocked = 0.0
    movers[row, m.BUSY], movers[row, m.BLOCKED] = busy, blocked
    movers[row, m.STARVED] = max(0.0, running - busy - blocked)
    movers[row, m.DOWN], movers[row, m.OFF] = station.down, station.off
    movers[row, m.HELD_AREA], movers[row, m.MODE] = station.held_area, station.mode
