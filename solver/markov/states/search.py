"""The search for every state that a line can reach, and every transition between them.

A rate is a fixed weight times a *dial*: a mover's rate or control at certain levels, which may change with
time. Transitions that have the same dial and move the same parts are of one *kind*, and a *view* is what
one block's meters see of a state. States, dials, kinds and views are each numbered as they are found.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.meters import Floats
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.signals import signal
from solver.markov.records import DEMAND, PASSING, SOURCE, STATION, ZERO, Clocks, Instant, Ints, Line, Records
from solver.markov.states.numbering import Numbering, number
from solver.markov.states.rules import level, settle

# A kind is a row: its dial, how the rate depends on that, the rise and fall of the pinned number, the counts.
DIAL, GAIN, RISE, FALL, COUNTS = range(5)
FIXED, SCALED, GATED = range(3)  # The weight alone; times the dial; or only while the dial is above 0.

# A view is a row: the store, or the mover after the stores, and then these. For a store, HELD is the level
# and BUSY the parts that wait.
HELD, MODE, BUSY, VIEW_DIAL, VIEW_WIDTH = range(1, 6)

# A state's ``status`` is one of these, or the place of a number that is beyond its bound.
LASTING, VANISHING = -1, -2

# The cursor: the next row and transition, and the most that one row adds to any table.
ROW, MOVE, FAN_OUT = range(3)
AFTER = GAIN + 1  # Where the state begins in a row of ``Desk.events``.


class Findings(NamedTuple):
    """Row r has the transitions ``first[r]`` to ``first[r + 1]``.

    The rows are the *seeds* that the search starts from, which lead to where they settle, and then the states.
    """

    states: Numbering
    dials: Numbering
    kinds: Numbering
    views: Numbering
    status: Ints
    seen: Ints
    first: Ints
    target: Ints
    kind: Ints
    weight: Floats
    cursor: Ints


class Desk(NamedTuple):
    """Room to work. ``pin`` is the place of a number that is held at ``pin[1]``.

    ``events`` lists what can happen next in the state at hand: a dial, a gain, and the state before it settles.
    """

    now: Instant
    events: Ints
    weights: Floats
    row: Ints
    levels: Floats
    bounds: Ints
    pin: Ints


@kernel
def explore(line: Line, clocks: Clocks, found: Findings, desk: Desk, seeds: Ints, rows: int) -> bool:
    """Expand up to this many rows, or until room runs short. Return False at a loop that takes no time."""
    states, dials, kinds, views, status, seen, first, target, kind, weight, cursor = found
    now, events, weights, row, levels, bounds, pin = desk
    for _ in range(rows):
        origin = cursor[ROW] - len(seeds)
        room = min(len(target) - cursor[MOVE], _room(states), _room(kinds), _room(dials), _room(views))
        if origin == states.slots[-1] or room < cursor[FAN_OUT]:
            break
        state, standing, count = seeds[cursor[ROW]] if origin < 0 else states.rows[origin], VANISHING, 0
        if origin >= 0:
            status[origin] = standing = _status(line, bounds, state)
        if standing == LASTING:
            _look(line, dials, views, state, row, levels, seen[origin])
            count = _list_events(line, clocks, views.rows, seen[origin], state, levels, events, weights)
        elif standing == VANISHING:
            events[0, DIAL], events[0, GAIN], weights[0], count = 0, FIXED, 1.0, 1
            _assign(events[0][AFTER:], state)
        for event in range(count):
            branch, branches = np.int64(0), 1  # A plain 0 would have numba compile ``settle`` twice.
            while branch < branches:
                _assign(now.state, events[event][AFTER:])
                chance, branches = settle(line, now, int(branch))
                if branches == 0:
                    return False
                _describe(row, events[event], now, pin)
                move = cursor[MOVE]
                kind[move], target[move] = number(kinds, row), number(states, now.state)
                weight[move], cursor[MOVE] = weights[event] * chance, move + 1
                branch += 1
        cursor[ROW] += 1
        first[cursor[ROW]] = cursor[MOVE]
    return True


@inline
def _room(table: Numbering) -> int:
    return len(table.rows) - table.slots[-1]


@inline
def _status(line: Line, bounds: Ints, state: Ints) -> int:
    for place in range(len(state)):
        if state[place] > bounds[place]:
            return place
    for index in range(len(line.movers)):
        if state[line.movers[index].undrawn_at]:
            return VANISHING
    return LASTING


@routine
def _look(line: Line, dials: Numbering, views: Numbering, state: Ints, row: Ints, levels: Floats, seen: Ints) -> None:
    """Note each block's view of a lasting state, and the stores' levels."""
    for index in range(len(line.stores)):
        levels[index] = row[HELD] = level(line, state, index)
        row[0], row[MODE], row[VIEW_DIAL] = index, 0, 0
        row[BUSY] = state[max(ZERO, line.stores[index].waiting_at)]
        seen[index] = number(views, row)
    for index in range(len(line.movers)):
        mover = line.movers[index]
        row[0] = index  # A dial is a row: the mover, and the levels that its signal reads.
        for place in range(dials.rows.shape[1] - 1):
            read = mover.first_read + place
            row[1 + place] = int(levels[line.indices[read]]) if read < mover.last_read else 0
        row[VIEW_DIAL] = number(dials, row)
        row[0], row[HELD], row[MODE], row[BUSY] = (
            len(line.stores) + index,
            state[mover.held_at],
            state[mover.mode_at],
            0,
        )
        if mover.role == STATION:
            for place in range(mover.phase_at, mover.phase_at + max(1, mover.phases)):
                row[BUSY] += state[place]
        elif not mover.unlimited:
            for place in range(mover.outputs, mover.on_start):
                row[HELD] += state[line.links[place].blocked_at]
        seen[len(line.stores) + index] = number(views, row)


@routine
def _list_events(
    line: Line, clocks: Clocks, views: Ints, seen: Ints, state: Ints, levels: Floats, events: Ints, weights: Floats
) -> int:
    """List the end of each phase of each mover's work or arrivals, and of its mode's clocks. Return how many."""
    count = 0
    for index in range(len(line.movers)):
        mover, view = line.movers[index], seen[len(line.stores) + index]
        mode, is_station = line.modes[mover.first_mode + state[mover.mode_at]], mover.role == STATION
        tasks, switches = mover.phases if is_station else min(1, mover.phases), mode.last_switch - mode.first_switch
        runs = mover.timed or signal(clocks.tape, mover.signal, 0.0, levels) > 0.0
        for clock in range(tasks + switches):
            if clock < tasks:
                place, gain = mover.phase_at + clock, SCALED
                phase = clocks.phases[mover.first_phase + (clock if is_station else state[place])]
                pace = mode.speed * state[place] if is_station else 1.0
            else:
                switch = clocks.switches[mode.first_switch + clock - tasks]
                place, gain = mover.mode_at + 1 + clock - tasks, GATED if switch.on_work else FIXED
                phase = clocks.phases[switch.first_phase + state[place]]
                pace = views[view, BUSY] / max(mover.k, views[view, HELD] + 0) if switch.on_work else 1.0
            for ends in range(2 if runs or gain == FIXED else 0):
                weights[count] = pace * phase.rate * (phase.exit if ends else 1.0 - phase.exit)
                if weights[count] == 0.0:
                    continue
                events[count, DIAL], events[count, GAIN] = views[view, VIEW_DIAL], gain
                after, count = events[count][AFTER:], count + 1
                _assign(after, state)
                if clock < tasks:
                    _end_phase(mover, after, place, ends)
                elif ends:
                    after[mover.mode_at] = clocks.switches[mode.first_switch + clock - tasks].to
                    for other in range(switches):
                        after[mover.mode_at + 1 + other] = 0
                else:
                    after[place] += 1
    return count


@inline
def _end_phase(mover: Records, state: Ints, place: int, is_last: int) -> None:
    if mover.role == STATION:
        state[place] -= 1
        state[mover.undrawn_at if is_last else place + 1] += 1
    elif is_last:
        state[place] = 0
        state[mover.undrawn_at if mover.role == SOURCE else mover.held_at] += 1
        state[PASSING] = mover.inputs + 1 if mover.role == DEMAND and mover.loses else 0
    else:
        state[place] += 1


@inline
def _describe(kind: Ints, event: Ints, now: Instant, pin: Ints) -> None:
    """Write the kind of a transition, and put the pinned number back."""
    change = now.state[pin[0]] - pin[1]
    now.state[pin[0]] = pin[1]
    kind[DIAL], kind[GAIN], kind[RISE], kind[FALL] = event[DIAL], event[GAIN], max(change, 0), max(-change, 0)
    _assign(kind[COUNTS:], now.counts)


@inline
def _assign(target: Ints, source: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]
