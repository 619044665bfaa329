"""Finds when the patch's curves stop telling the truth, and puts those times on the event list."""

import math

import numpy as np

from solver.kernels.event_list import schedule
from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.clocks import gain
from solver.ode.curves import first_zero, is_zero
from solver.ode.meters import bound_scale
from solver.ode.records import DEGREE, GIVERS, INSTANT, TAKERS, Net, Record
from solver.ode.taylor import limit_term


@routine
def watch(net: Net) -> None:
    patch = net.patch[0]
    soonest = np.nextafter(patch.now, math.inf)
    for position in range(patch.places):
        index = net.patch_places[position]
        place = net.places[index]
        due = place.expiry
        if place.side == 0 and (place.floored or place.capacity < math.inf):
            due = min(due, _bound_reached(net, place))
        set_due(net, place, index, max(due, soonest))
    for number in range(patch.clusters):
        cluster = net.clusters[number]
        slack = 1e-18
        for position in range(cluster.first_pump, cluster.last_pump):
            pump = net.pumps[net.patch_pumps[position]]
            slack = max(slack, tolerances.REVIEW * abs(pump.curve[0]))
            if pump.smooth:
                slack = max(slack, pump.jitter + tolerances.SIGNAL_NOISE / (pump.expiry - patch.now))
        for position in range(cluster.first_pump, cluster.last_pump):
            index = net.patch_pumps[position]
            pump = net.pumps[index]
            due = min(pump.expiry, _binder_changes(net, pump, slack))
            if index < len(net.stations) and net.stations[index].work_left < math.inf:
                net.stations[index].work_due = max(_work_done(net, pump, net.stations[index]), soonest)
                due = min(due, net.stations[index].work_due)
            if pump.loads and (pump.total > 0.0 or not is_zero(pump.curve)):
                _wet_capacitors(net, pump)
            set_due(net, pump, len(net.places) + index, max(due, soonest))


@inline
def set_due(net: Net, record: Record, item: int, due: float) -> None:
    if due != record.due:
        record.due = due
        schedule(net.event_list, item, due)


@inline
def _bound_reached(net: Net, place: Record) -> float:
    """Return when a free place runs empty or full, or comes back within its bounds."""
    patch, expiry = net.patch[0], math.inf
    for link in range(place.first, place.last):
        expiry = min(expiry, net.pumps[net.links[link].pump].expiry)
    low, high = 0.0 if place.floored else -math.inf, place.capacity
    if place.outside == GIVERS:
        low, high = high, math.inf
    elif place.outside == TAKERS:
        low, high = -math.inf, 0.0
    wait = math.inf
    for sign, room in ((1.0, place.level - low), (-1.0, high - place.level)):
        if room < math.inf and expiry < math.inf:
            for power in range(1, DEGREE + 1):
                patch.guard[power] = sign * place.curve[power]
            patch.guard[0] = room + tolerances.OVERSHOOT * bound_scale(place)
            wait = min(wait, first_zero(patch.guard, min(wait, expiry - patch.now)))
    return patch.now + wait


@inline
def _binder_changes(net: Net, pump: Record, slack: float) -> float:
    """Return when a pump that is cut reaches its limit, or takes more than its share of a place that cuts others."""
    patch = net.patch[0]
    span, wait = pump.expiry - patch.now, math.inf
    if pump.binder >= 0 and pump.rate < INSTANT:
        for power in range(DEGREE + 1):
            limit = pump.ceiling[power] if pump.stride > 0.0 else limit_term(net, pump, power)
            patch.guard[power] = limit - pump.curve[power]
        patch.guard[0] = max(patch.guard[0], 0.0) + slack
        wait = first_zero(patch.guard, span)
    for tie in range(pump.first, pump.last):
        link = net.links[net.ties[tie]]
        place = net.places[link.place]
        if link.amount * place.side > 0.0 and pump.binder != link.place:
            lead = net.links[place.lead]
            scale = 1.0 / max(link.weight, lead.weight)
            for power in range(DEGREE + 1):
                allowed = link.weight * net.pumps[lead.pump].curve[power]
                patch.guard[power] = scale * (allowed - lead.weight * pump.curve[power])
            patch.guard[0] = max(patch.guard[0], 0.0) + slack
            wait = min(wait, first_zero(patch.guard, span))
    return patch.now + wait


@inline
def _work_done(net: Net, pump: Record, station: Record) -> float:
    """Return when a station's work clock runs out."""
    patch = net.patch[0]
    if gain(pump) == 0.0 or pump.rate >= INSTANT:
        return math.inf
    for power in range(DEGREE):
        busy = station.working[power] if pump.smooth else pump.curve[power] / (gain(pump) * station.machines)
        patch.guard[power + 1] = -busy / (power + 1)
    patch.guard[0] = max(station.work_left, 1e-300)
    return patch.now + first_zero(patch.guard, pump.expiry - patch.now)


@inline
def _wet_capacitors(net: Net, pump: Record) -> None:
    pump.loads = False
    for tie in range(pump.first, pump.last):
        link = net.links[net.ties[tie]]
        net.places[link.place].wet |= link.amount < 0.0 and net.places[link.place].counts_work
