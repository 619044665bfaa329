"""A mixed-integer linear program whose one feasible point is the trajectory of two stations.

An interval runs from one change of capacity to the next. Its binary variable says whether the level stops short of
a bound or reaches it. The numbers in brackets are those of the equations in the flow engine's paper.
"""

import numpy as np

from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Floats, Reading
from solver.engine.notes import Note
from solver.flow.milp.highs import Highs, Program
from solver.flow.milp.sample_path import SamplePath
from solver.flow.records import Indices
from solver.flow.refusals import USE_ITERATE
from solver.flow.two_stations import Pair

MAX_CRITICAL_TIMES = 200_000
# HiGHS's tolerances are absolute, so a small unit of material keeps the slight drift of nearly equal speeds. Its
# presolve now and then calls that program infeasible, which it never is, and then a coarser unit is tried.
_UNITS = np.array([1e-6, 1e-4, 1e-2])
_LEAST_DRIFT = 1e-7  # As a share of the flow.


def _write_program(start: float, room: float, rises: Floats) -> tuple[Program, Indices, Indices]:
    """Return the program, its levels, and the overshoot of each interval in which the level drifts.

    ``rises`` is what each interval would add to the level if the store had no bounds. The paper's Δ are times. Here
    each is multiplied by its drift, into material, so that nearly equal speeds make no huge coefficients. Its
    equations 40 and 43 say only that the time at a bound is the overshoot, which needs no variable of its own.
    """
    program = Program()
    still, drifting = np.flatnonzero(rises == 0), np.flatnonzero(rises)
    signs, reach, count = np.sign(rises[drifting]), abs(rises[drifting]), len(drifting)
    levels = program.variables(len(rises) + 1)  # (47)
    moved = program.variables(count)  # Δp, Δe
    short, overshoot = program.variables(count, cost=1.0), program.variables(count, cost=1.0)  # (48, 49, 52)
    stops_short = program.variables(count, high=1.0, whole=True)
    before, after, zeros = levels[drifting], levels[drifting + 1], np.zeros(count)
    program.equal.add(start, (1, levels[0]))  # (35)
    program.equal.add(zeros, (1, after), (-1, before), (-signs, moved))  # (36, 37)
    program.equal.add(np.zeros(len(still)), (1, levels[still + 1]), (-1, levels[still]))  # (38)
    program.equal.add(reach, (1, moved), (1, overshoot))  # (39, 42)
    program.equal.add(room * (signs > 0) - reach, (signs, before), (1, short), (-1, overshoot))  # (41, 44)
    # (45, 46). An interval can overshoot by its whole reach at most, and fall short by the rest of the room.
    program.at_most.add(zeros, (1, short), (-np.maximum(room - reach, 0.0), stops_short))
    program.at_most.add(reach, (1, overshoot), (reach, stops_short))
    return program, levels, overshoot


def _solve(start: float, room: float, rises: Floats, highs: Highs) -> tuple[Floats, Floats, dict[str, int]]:
    """Return the levels, the overshoots and the program's size, keeping its numbers within what HiGHS resolves."""
    # A room beyond all that the intervals could pile up is never filled, and an interval that crosses the whole store
    # overshoots for certain by all that it has left.
    heights = np.cumsum(np.append(start, rises))
    room = min(room, 2.0 * float(np.max(heights - np.minimum.accumulate(np.minimum(heights, 0.0)))))
    scale = min(room, float(abs(rises).max())) or 1.0
    shortened = np.clip(rises, -room - scale, room + scale)
    for unit in scale * _UNITS:
        program, levels, overshoot = _write_program(start / unit, room / unit, shortened / unit)
        if solution := highs.solve(program):
            break
    else:
        raise InputError(f"HiGHS found no trajectory, as the line's rates differ too widely for it. {USE_ITERATE}")
    found = solution.values[levels] * unit
    for bound in (0.0, room):
        found[abs(found - bound) < 1e-13 * scale] = bound
    sizes = {
        "variables": program.count,
        "binary_variables": len(overshoot),
        "constraints": program.equal.count + program.at_most.count,
    }
    return found, solution.values[overshoot] * unit + abs(rises - shortened)[rises != 0], sizes


class Trajectory:
    """A whole run, solved at once and then played back like one by critical times."""

    def __init__(self, pair: Pair, path: SamplePath, highs: Highs) -> None:
        self.time = 0.0
        self._pair, self._path = pair, path
        self._capacities, self._signals = path.capacities[:, pair.movers], path.signals[:, pair.movers]
        self._drifts, spans = pair.drifts(self._capacities), np.diff(path.times, append=path.times[-1])
        if np.any((self._drifts != 0) & (abs(self._drifts) < _LEAST_DRIFT * self._capacities[:, 0] * pair.amounts[0])):
            station = pair.network.netlist.movers[pair.movers[1]]
            raise Refusal(
                station.problem(f"its speed is too near the other's for HiGHS to tell them apart. {USE_ITERATE}")
            )
        start, rises = pair.network.initial[pair.store], self._drifts * spans
        self._levels, overshoots, self.sizes = _solve(start, pair.room, rises[:-1], highs)
        self._moving = spans.copy()  # For how long the level drifts in each interval.
        drifting = np.flatnonzero(rises)
        self._moving[drifting] -= overshoots / abs(self._drifts[drifting])
        self._moving = np.clip(self._moving, 0.0, spans)
        self._earlier = [np.cumsum(meters, axis=0) - meters for meters in self._meters(slice(None), spans)]

    @property
    def next_time(self) -> float:
        interval, times = self._interval(), self._path.times
        at_bound = float(times[interval] + self._moving[interval])
        return at_bound if at_bound > self.time else float(times[min(interval + 1, len(times) - 1)])

    def advance(self, to: float) -> list[Note]:
        self.time = to
        return list(self._path.notes)

    def read(self) -> Reading:
        interval = self._interval()
        row, gone = slice(interval, interval + 1), self.time - self._path.times[interval]
        store, movers = (
            earlier[interval] + part[0]
            for earlier, part in zip(self._earlier, self._meters(row, np.array([gone])), strict=True)
        )
        moving, drift = self._moving[interval], self._drifts[interval]
        level = np.clip(self._levels[interval] + drift * min(gone, moving), 0.0, self._pair.room)
        held = gone >= moving and np.isclose(level, self._pair.room if drift > 0 else 0.0)
        store[m.LEVEL] = level
        movers[:, m.FLOW] = self._pair.held_rates(self._capacities[row])[0] if held else self._capacities[interval]
        movers[:, m.MODE] = self._path.modes[interval, self._pair.movers]
        return self._pair.reading(self.time, store, movers, from_start=True)

    def _interval(self) -> int:
        return int(np.searchsorted(self._path.times, self.time, side="right")) - 1

    def _meters(self, intervals: slice, spans: Floats) -> tuple[Floats, Floats]:
        """Return what the first stretch of some intervals adds to the store's meters and the movers' (28 to 34)."""
        start, drifts, room = self._levels[intervals], self._drifts[intervals], self._pair.room
        moving = np.minimum(spans, self._moving[intervals])
        end, held = start + drifts * moving, spans - moving
        store = np.zeros((len(spans), m.STORE_COLUMNS))
        store[:, m.LEVEL_AREA] = (start + end) / 2 * moving + end * held
        still = (drifts == 0) | (room == 0)
        store[:, m.EMPTY] = np.where(still, spans * (start == 0), held * (drifts < 0))
        store[:, m.FULL] = np.where(still, spans * (start == room), held * (drifts > 0))
        return store, self._pair.meters(self._capacities[intervals], self._signals[intervals], spans, held)
