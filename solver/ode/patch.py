"""Gathers the patch: the places and pumps whose curves an event changes.

A change reaches the next station as a change of slope, the one after as one of curvature, and so on. So it
changes no curve more than ``DEGREE`` stations away, and an event costs the same on a line of any length.
"""

import math

import numpy as np

from solver.kernels.event_list import earliest, schedule
from solver.kernels.jit import inline, routine
from solver.ode import tolerances
from solver.ode.clocks import IDLE_WEIGHT, gain, is_ringing, ring, smooth_signal
from solver.ode.curves import shift
from solver.ode.meters import update_place, update_pump
from solver.ode.records import DEGREE, GIVERS, INSTANT, TAKERS, Net, Record
from solver.ode.sharing import find_binders, is_empty, is_full

RUSH = math.sqrt(INSTANT)  # A flow above this moves its fluid in no time.
_STIFF = 2.0  # Explicit steps of this many time constants are as short as they are for stability, not accuracy.
_CALM = 200.0  # An implicit step is tried only with this many time constants to go before a timed event.


@routine
def gather(net: Net, now: float) -> None:
    """Take all that is due off the event list, with whatever it affects, and find each pump's binder."""
    patch = net.patch[0]
    patch.now = now
    patch.stamp += 1
    patch.places = patch.pumps = patch.pins = patch.clusters = 0
    patch.implicit = patch.smooth = patch.jolted = patch.rushing = False
    stiff, here = False, patch.places  # A depth of 0. Written as a number, it would have helpers compiled twice.
    while earliest(net.event_list)[0] <= now:
        item = earliest(net.event_list)[1]
        schedule(net.event_list, item, math.inf)
        if item < len(net.places):
            place = net.places[item]
            place.due = math.inf
            stiff |= now >= place.expiry and patch.credit >= 0.0 and _is_stiff(net, place)
            _add_place(net, item, here)
        else:
            pump = net.pumps[item - len(net.places)]
            pump.due = math.inf
            _add_cluster(net, item - len(net.places), here)
            if pump.reweighed and pump.helper >= 0:
                _add_cluster(net, pump.helper, here)
            pump.reweighed = False
    patch.implicit = (stiff or patch.implicit) and not patch.jolted

    position = 0
    while position < patch.places:
        place = net.places[net.patch_places[position]]
        position += 1
        if place.depth >= DEGREE and not (patch.implicit or patch.smooth):  # An implicit step reaches any distance.
            break
        for index in range(place.first, place.last):
            link = net.links[index]
            if (link.reads or place.pinned) and net.pumps[link.pump].seen != patch.stamp:
                _add_cluster(net, link.pump, place.depth + 1)
    _align_neighbours(net)


@inline
def _is_stiff(net: Net, place: Record) -> bool:
    patch = net.patch[0]
    decay, end = 0.0, patch.until
    for index in range(place.first, place.last):
        pump = net.pumps[net.links[index].pump]
        end = min(end, pump.alarm)
        if net.links[index].reads:
            decay += gain(pump)
    return decay * (patch.now - place.time) > _STIFF and decay * (end - patch.now) > _CALM


@inline
def _add_place(net: Net, index: int, depth: int) -> None:
    patch, place = net.patch[0], net.places[index]
    if place.seen == patch.stamp:
        return
    update_place(place, patch.now)
    place.seen, place.depth, place.trial, place.side = patch.stamp, depth, place.level, 0
    net.patch_places[patch.places] = index
    patch.places += 1
    if (place.outside == GIVERS and place.level <= place.capacity) or (place.outside == TAKERS and place.level >= 0.0):
        place.outside = 0
    was_pinned, place.pinned = place.pinned, is_empty(place) or is_full(place)
    if was_pinned and not place.pinned:
        for link in range(place.first, place.last):
            net.links[link].grant = math.inf


@inline
def _add_pump(net: Net, index: int) -> None:
    patch, pump = net.patch[0], net.pumps[index]
    if pump.seen != patch.stamp:
        pump.seen = patch.stamp
        net.patch_pumps[patch.pumps] = index
        patch.pumps += 1


@routine
def _add_cluster(net: Net, first: int, depth: int) -> None:
    patch = net.patch[0]
    if net.pumps[first].seen == patch.stamp:
        return
    cluster = net.clusters[patch.clusters]
    patch.clusters += 1
    cluster.first_pump = position = patch.pumps
    cluster.first_pin = patch.pins
    _add_pump(net, first)
    while position < patch.pumps:
        index = net.patch_pumps[position]
        position += 1
        for tie in range(net.pumps[index].first, net.pumps[index].last):
            link = net.links[net.ties[tie]]
            place = net.places[link.place]
            _add_place(net, link.place, depth)
            if place.pinned and link.amount != 0.0 and place.joined != patch.stamp:
                place.joined = patch.stamp
                net.pins[patch.pins] = link.place
                patch.pins += 1
                for other in range(place.first, place.last):
                    if net.links[other].amount != 0.0:
                        _add_pump(net, net.links[other].pump)
        _set_limit(net, index)
    cluster.last_pump, cluster.last_pin = patch.pumps, patch.pins
    if not find_binders(net, cluster):
        patch.tangled, patch.fault = True, first
    for position in range(cluster.first_pump, cluster.last_pump):
        patch.rushing |= net.pumps[net.patch_pumps[position]].flow > RUSH


@inline
def _set_limit(net: Net, index: int) -> None:
    patch, pump = net.patch[0], net.pumps[index]
    if is_ringing(net, pump.boss, patch.now):
        ring(net, pump.boss, patch.now)
        patch.jolted = True
    update_pump(net, index, patch.now)
    patch.implicit |= pump.stride > 0.0 and patch.now >= pump.expiry
    pump.limit = gain(pump)
    if pump.rate >= INSTANT:
        pump.limit *= net.pumps[pump.boss].weight
    elif pump.driver >= 0:
        pump.limit *= net.places[pump.driver].level
    if pump.smooth:
        patch.smooth = True
        pump.limit *= smooth_signal(net, pump, patch.now)
        if pump.driver < 0 and patch.now >= pump.weigh_by:
            pump.weigh_by = patch.now + tolerances.WEIGHING * patch.until
            midway = max(patch.now, min(0.5 * (patch.now + pump.weigh_by), patch.until, np.nextafter(pump.jump, 0.0)))
            pump.weight = max(smooth_signal(net, pump, midway), IDLE_WEIGHT)


@inline
def _align_neighbours(net: Net) -> None:
    """Move the origins of the flows that cross the patch's edge to the present."""
    patch = net.patch[0]
    for position in range(patch.places):
        place = net.places[net.patch_places[position]]
        for link in range(place.first, place.last):
            index = net.links[link].pump
            pump = net.pumps[index]
            elapsed = patch.now - pump.time
            if elapsed != 0.0:
                update_pump(net, index, patch.now)
                shift(pump.curve, elapsed)
                if pump.smooth:
                    shift(pump.offer, elapsed)
                if pump.smooth and index < len(net.stations):
                    shift(net.stations[index].on, elapsed)
                    shift(net.stations[index].loaded, elapsed)
                    shift(net.stations[index].working, elapsed)
