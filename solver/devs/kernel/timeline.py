"""Writes the timeline of a watched run: a ring of the last bars, and the open bar of each lane.

Machines and operators that are only counted get their lanes here: a job has the first free lane until it lets go.
"""

from solver.devs.kernel import activities as a
from solver.devs.records import LANES, MAX_BARS, OFF, WORKING, Lane, Mover, Simulator, as_int
from solver.devs.report import timeline
from solver.kernels.jit import routine
from solver.kernels.records import Byte, Index, Table

NO_PRODUCT, FIRST_PRODUCT = as_int(timeline.NO_PRODUCT), as_int(0)


@routine
def draw_bar(sim: Simulator, lanes: Table[Lane], index: int, activity: Byte) -> None:
    """End a lane's open bar, and begin another."""
    lane = lanes[index]
    if lane.shown != a.IDLE and lane.start < sim.now.real:
        row = sim.charted & (MAX_BARS - 1)
        sim.bars[row, 0], sim.bars[row, 1], sim.bars[row, 2] = index, lane.start, sim.now.real
        sim.bars[row, 3], sim.bars[row, 4], sim.bars[row, 5] = lane.shown, lane.product, lane.mover
        sim.charted += 1
    lane.shown, lane.start = activity, sim.now.real


@routine
def set_lane(sim: Simulator, lanes: Table[Lane], index: int, mover: Index, activity: Byte, product: int) -> None:
    """Say what a machine or an operator does from now on."""
    draw_bar(sim, lanes, index, activity)
    lane = lanes[index]
    lane.activity, lane.product, lane.mover = activity, NO_PRODUCT if activity == a.IDLE else product, mover


@routine
def mark(sim: Simulator, lanes: Table[Lane], station: Mover, job: Index, activity: Byte, product: int) -> None:
    """Say what a job on one of a station's counted machines does from now on. With ``IDLE`` it lets go."""
    first, found = LANES * as_int(station.number), -1
    for index in range(first + station.lanes - 1, first - 1, -1):
        if lanes[index].activity == a.IDLE:
            found = index
        elif lanes[index].holder == job:
            found = index
            break
    if found >= 0:
        lanes[found].holder = job
        set_lane(sim, lanes, found, station.number, activity, product)


@routine
def redraw(sim: Simulator, lanes: Table[Lane], station: Mover) -> None:
    """Show on a station's lanes what holds for it as a whole: it is down or off, or its idle machines lack people."""
    first, idle, asking = LANES * as_int(station.number), station.requests, station.asking
    for index in range(first, first + station.lanes):
        activity = lanes[index].activity
        if activity == a.IDLE:
            if idle <= 0.0:
                activity = a.OFF
            elif asking > 0.0:
                activity = a.UNSTAFFED
            idle, asking = idle - 1.0, asking - 1.0
        if station.condition == OFF:
            activity = a.OFF
        elif station.condition != WORKING and activity != a.OFF:
            activity = a.REPAIR if station.repairing else a.DOWN
        if activity != lanes[index].shown:
            draw_bar(sim, lanes, index, activity)
            lanes[index].mover = station.number
