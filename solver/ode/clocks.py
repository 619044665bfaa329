"""What sets a pump's limit: its signal, and its station's modes and redrawn processing time."""

import math

import numpy as np

from solver.kernels.jit import inline, routine
from solver.kernels.jumps import next_jump
from solver.kernels.modes import enter_mode, mode_speed
from solver.kernels.random import draw
from solver.kernels.signals import signal
from solver.ode.meters import update_pump
from solver.ode.records import INSTANT, Net, Record

IDLE_WEIGHT = 1e-9  # A stopped machine still takes parts, but only those that no other wants.


@inline
def is_ringing(net: Net, index: int, now: float) -> bool:
    return now >= net.pumps[index].alarm or (index < len(net.stations) and now >= net.stations[index].work_due)


@routine
def ring(net: Net, index: int, now: float) -> None:
    """Take all of a pump's timed events that are due."""
    pump = net.pumps[index]
    update_pump(net, index, now)
    if now >= pump.jump:
        pump.jump = next_jump(net.tape, pump.jumps, now, net.patch[0].horizon, net.levels)
        pump.setting = 1.0 if pump.smooth else signal(net.tape, pump.signal, now, net.levels)
        pump.weigh_by = now
    pump.alarm = pump.jump
    if index < len(net.stations):
        station = net.stations[index]
        if now >= station.redraw:
            station.te = draw(net.tape, station.draws, net.streams, 2 * index)
            station.redraw = (np.floor(now / station.period + 1e-6) + 1.0) * station.period
        if pump.rate < INSTANT:
            pump.rate = 1.0 / (station.te + station.transfer)
        while station.entering or now >= station.switch or now >= station.work_due:
            if not station.entering:
                station.mode = station.time_next if now >= station.switch else station.work_next
            left, station.time_next, station.work_left, station.work_next = enter_mode(
                net.tape, station.modes, station.mode, net.streams, 2 * index + 1
            )
            station.entering, station.switch = False, now + left
            station.work_due = now if station.work_left == 0.0 else math.inf
        pump.speed = mode_speed(net.tape, station.modes, station.mode)
        pump.alarm = min(pump.jump, station.redraw, station.switch)
    weight = pump.nominal * max(pump.speed * pump.setting, IDLE_WEIGHT)
    pump.reweighed |= weight != pump.weight
    pump.weight = weight


@inline
def gain(pump: Record) -> float:
    """Return a pump's limit for each unit of its driver's level and of its smooth signal."""
    return pump.rate * pump.speed * pump.setting


@routine
def smooth_signal(net: Net, pump: Record, time: float) -> float:
    """Return a pump's signal when each place is at its ``trial`` level."""
    for tie in range(pump.first, pump.last):
        place = net.places[net.links[net.ties[tie]].place]
        if place.slot >= 0:
            net.levels[place.slot] = max(0.0, place.trial)
    return signal(net.tape, pump.signal, time, net.levels)
