"""The matrices of an implicit step. Its unknowns are the free places on whose levels some limit depends."""

from typing import NamedTuple

import numpy as np

from solver.kernels.jit import inline, routine
from solver.ode.clocks import gain, smooth_signal
from solver.ode.cuts import spread
from solver.ode.records import INSTANT, NONE, Integers, Net, Record, Records, record_type
from solver.ode.skyline import Complexes, Skyline, cell, factorise, lay_out, new_skyline

_ENTRY = record_type(floats="slope", integers="row column")


class Workspace(NamedTuple):
    """Newton's method still converges without the entries for which there is no room, on shorter steps."""

    unknowns: Integers
    entries: Records
    sky: Skyline
    sides: Complexes


def new_workspace(net: Net, matrices: int) -> Workspace:
    size = len(net.places)
    entries, sides = np.empty(40 * len(net.links), _ENTRY), np.empty((matrices, size), np.complex128)
    return Workspace(np.zeros(size, np.int64), entries, new_skyline(matrices, size), sides)


@routine
def differentiate(net: Net, work: Workspace) -> tuple[int, int]:
    """List the unknowns, and how each one's net inflow changes with the others. Return the two counts."""
    patch = net.patch[0]
    size = 0
    for position in range(patch.places):
        place = net.places[net.patch_places[position]]
        place.row = NONE
        if place.read and place.side == 0:
            place.row, work.unknowns[size], work.sky.first[size] = size, net.patch_places[position], size
            size += 1
    count = 0 * size  # Written as a number, it would have a helper compiled twice.
    for number in range(patch.clusters):
        cluster = net.clusters[number]
        for position in range(cluster.first_pump, cluster.last_pump):
            pump = net.pumps[net.patch_pumps[position]]
            pump.jitter = 0.0
            for tie in range(pump.first, pump.last):
                link = net.links[net.ties[tie]]
                if not link.reads or net.places[link.place].row == NONE:
                    continue
                slope = _slope_of_limit(net, pump, link.place)
                pump.jitter += 2e-14 * abs(slope) * net.places[link.place].level
                if pump.binder == NONE:
                    for other in range(cluster.first_pump, cluster.last_pump):
                        net.pumps[net.patch_pumps[other]].flow = 0.0
                    pump.flow = slope
                    spread(net, cluster)
                    count = _add_column(net, work, cluster, net.places[link.place].row, count)
    return size, count


@inline
def drive(net: Net, pump: Record) -> float:
    """Return a pump's limit at the trial levels, for each unit of its smooth signal."""
    if pump.rate >= INSTANT:
        return pump.limit
    return gain(pump) * net.places[pump.driver].trial if pump.driver >= 0 else gain(pump)


@inline
def _slope_of_limit(net: Net, pump: Record, index: int) -> float:
    if not pump.smooth:
        return gain(pump)
    place, steepest = net.places[index], 0.0
    for nudge in (1e-11, -1e-11):  # At the foot of a ramp, the side that is not flat is the one that matters.
        place.trial = place.level + nudge * max(1.0, place.level)
        limit = drive(net, pump) * smooth_signal(net, pump, net.patch[0].now)
        slope = (limit - pump.limit) / (place.trial - place.level)
        steepest = slope if abs(slope) > abs(steepest) else steepest
    place.trial = place.level
    return steepest


@inline
def _add_column(net: Net, work: Workspace, cluster: Record, column: int, count: int) -> int:
    for position in range(cluster.first_pump, cluster.last_pump):
        pump = net.pumps[net.patch_pumps[position]]
        for tie in range(pump.first, pump.last):
            link = net.links[net.ties[tie]]
            row, slope = net.places[link.place].row, link.amount * pump.flow
            if row != NONE and slope != 0.0 and count < len(work.entries):
                entry = work.entries[count]
                entry.row, entry.column, entry.slope = row, column, slope
                work.sky.first[max(row, column)] = min(work.sky.first[max(row, column)], row, column)
                count += 1
    return count


@routine
def factorise_shifted(work: Workspace, matrix: int, shift: complex, size: int, count: int) -> None:
    """Factorise ``shift`` times the identity, less the Jacobian. Matrix 0 comes first, and clears the rest."""
    sky = work.sky
    if matrix == 0:
        lay_out(sky, size)
    for row in range(size):
        sky.cells[matrix, sky.diagonal[row]] = shift
    for index in range(count):
        entry = work.entries[index]
        if min(entry.row, entry.column) >= sky.first[max(entry.row, entry.column)]:
            sky.cells[matrix, cell(sky, entry.row, entry.column)] -= entry.slope
    factorise(sky, matrix, size)
