"""Breadth-first search for every state that a line can reach, and every transition between them.

A rate is a fixed weight times a *rate function*: a mover's rate or control at certain levels, which may change with
time. Transitions that have the same function and move the same parts are of one *kind*, and a *view* is what one
block's meters see of a state. States, functions, kinds and views are each numbered as they are found.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.meters import Floats
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.records import Record
from solver.kernels.signals import signal
from solver.markov.rate_functions import ON, ONE, VALUE
from solver.markov.records import DEMAND, PASSING, SOURCE, STATION, ZERO, Clocks, Instant, Ints, MoverRecord, Tables
from solver.markov.states.numbering import Numbering, number
from solver.markov.states.rules import level, settle

# A kind is a row: its rate function, which factor of that it takes, the pinned number's rise and fall, the counts.
FUNCTION, FACTOR, RISE, FALL, COUNTS = range(5)
AFTER = FACTOR + 1  # Where the state begins in a row of ``Workspace.events``.

# A view is a row that begins with its block, where the movers are numbered after the stores.
BLOCK, HELD, MODE, BUSY, VIEW_FUNCTION, VIEW_WIDTH = range(6)  # A mover's view.
LEVEL, WAITING = 1, 3  # A store's view, whose other columns are 0.

# A state's ``status`` is one of these, or the place of a number that is beyond its bound.
TANGIBLE, VANISHING = -1, -2


class Cursor(Record):
    row: int  # The next to expand.
    transition: int  # The next to write.
    fan_out: int  # The most that one row adds to any table.


class Pin(NamedTuple):
    """A number of the state that is put back to ``value`` after every transition, for the mean-drift test."""

    place: int
    value: int


class Found(NamedTuple):
    """What the search has found so far. Row r has the transitions ``first[r]`` to ``first[r + 1]``.

    The rows are the *seeds* that the search starts from, which lead to where they settle, and then the states.
    """

    states: Numbering
    functions: Numbering
    kinds: Numbering
    views: Numbering
    status: Ints
    view_of: Ints
    first: Ints
    target: Ints
    kind: Ints
    weight: Floats
    cursor: Cursor


class Workspace(NamedTuple):
    """The search's scratch arrays and its bounds."""

    now: Instant
    events: Ints  # What can happen next: a rate function, a factor, and the state before its immediate moves.
    weights: Floats  # Of each event.
    row: Ints  # A kind, a view or a rate function, while it is put together.
    levels: Floats
    bounds: Ints
    pin: Pin


@kernel
def explore(tables: Tables, clocks: Clocks, found: Found, workspace: Workspace, seeds: Ints, rows: int) -> bool:
    """Expand up to this many rows, or until room runs short. Return False at a loop that takes no time."""
    states, functions, kinds, views, status, view_of, first, target, kind, weight, cursor = found
    now, events, weights, row, levels, bounds, pin = workspace
    for _ in range(rows):
        origin = cursor.row - len(seeds)
        room = min(len(target) - cursor.transition, _room(states), _room(kinds), _room(functions), _room(views))
        if origin == states.used[0] or room < cursor.fan_out:
            break
        state, nature, count = seeds[cursor.row] if origin < 0 else states.rows[origin], VANISHING, 0
        if origin >= 0:
            status[origin] = nature = _status(tables, bounds, state)
        if nature == TANGIBLE:
            _record_views(tables, functions, views, state, row, levels, view_of[origin])
            count = _list_events(tables, clocks, views.rows, view_of[origin], state, levels, events, weights)
        elif nature == VANISHING:
            events[0, FUNCTION], events[0, FACTOR], weights[0], count = 0, ONE, 1.0, 1
            _assign(events[0][AFTER:], state)
        for event in range(count):
            branch, branches = np.int64(0), 1  # A plain 0 would have numba compile ``settle`` twice.
            while branch < branches:
                _assign(now.state, events[event][AFTER:])
                probability, branches = settle(tables, now, int(branch))
                if branches == 0:
                    return False
                _describe(row, events[event], now, pin)
                transition = cursor.transition
                kind[transition], target[transition] = number(kinds, row), number(states, now.state)
                weight[transition], cursor.transition = weights[event] * probability, transition + 1
                branch += 1
        cursor.row += 1
        first[cursor.row] = cursor.transition
    return True


@inline
def _room(table: Numbering) -> int:
    return len(table.rows) - table.used[0]


@inline
def _status(tables: Tables, bounds: Ints, state: Ints) -> int:
    """Return the place of a number that is beyond its bound, or else ``VANISHING`` or ``TANGIBLE``."""
    for place in range(len(state)):
        if state[place] > bounds[place]:
            return place
    for index in range(len(tables.movers)):
        if state[tables.movers[index].unrouted_at]:
            return VANISHING
    return TANGIBLE


@routine
def _record_views(
    tables: Tables, functions: Numbering, views: Numbering, state: Ints, row: Ints, levels: Floats, view_of: Ints
) -> None:
    """Fill in each block's view of a tangible state, and the stores' levels."""
    for index in range(len(tables.stores)):
        levels[index] = row[LEVEL] = level(tables, state, index)
        row[BLOCK], row[MODE], row[VIEW_FUNCTION] = index, 0, 0
        row[WAITING] = state[max(ZERO, tables.stores[index].waiting_at)]
        view_of[index] = number(views, row)
    for index in range(len(tables.movers)):
        mover = tables.movers[index]
        row[0] = index  # A rate function is a row: the mover, and the levels that its signal reads.
        for place in range(functions.rows.shape[1] - 1):
            read = mover.first_read + place
            row[1 + place] = int(levels[tables.indices[read]]) if read < mover.last_read else 0
        row[VIEW_FUNCTION] = number(functions, row)
        row[BLOCK], row[BUSY] = len(tables.stores) + index, 0
        row[HELD], row[MODE] = state[mover.held_at], state[mover.mode_at]
        if mover.role == STATION:
            for place in range(mover.busy_at, mover.busy_at + max(1, mover.phases)):
                row[BUSY] += state[place]
        elif not mover.unlimited:
            for place in range(mover.outputs, mover.on_start):
                row[HELD] += state[tables.links[place].blocked_at]
        view_of[len(tables.stores) + index] = number(views, row)


@routine
def _list_events(
    tables: Tables,
    clocks: Clocks,
    views: Ints,
    view_of: Ints,
    state: Ints,
    levels: Floats,
    events: Ints,
    weights: Floats,
) -> int:
    """List the timed events: the end of each phase of work, of arrivals and of a mode. Return how many."""
    count = 0
    for index in range(len(tables.movers)):
        mover, view = tables.movers[index], view_of[len(tables.stores) + index]
        mode, is_station = tables.modes[mover.first_mode + state[mover.mode_at]], mover.role == STATION
        tasks, switches = mover.phases if is_station else min(1, mover.phases), mode.last_switch - mode.first_switch
        runs = mover.timed or signal(clocks.tape, mover.signal, 0.0, levels) > 0.0
        for clock in range(tasks + switches):
            if clock < tasks:
                place, factor = mover.busy_at + clock if is_station else mover.phase_at, VALUE
                phase = clocks.phases[mover.first_phase + (clock if is_station else state[place])]
                speed = mode.speed * state[place] if is_station else 1.0
            else:
                switch = clocks.switches[mode.first_switch + clock - tasks]
                place, factor = mover.mode_at + 1 + clock - tasks, ON if switch.on_work else ONE
                phase = clocks.phases[switch.first_phase + state[place]]
                speed = views[view, BUSY] / max(mover.k, views[view, HELD] + 0) if switch.on_work else 1.0
            for ends in range(2 if runs or factor == ONE else 0):
                weights[count] = speed * phase.rate * (phase.exit if ends else 1.0 - phase.exit)
                if weights[count] == 0.0:
                    continue
                events[count, FUNCTION], events[count, FACTOR] = views[view, VIEW_FUNCTION], factor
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
def _end_phase(mover: MoverRecord, state: Ints, place: int, is_last: int) -> None:
    """Move on to the next phase, or after the last, finish a part or make an arrival or an order."""
    if mover.role == STATION:
        state[place] -= 1
        state[mover.unrouted_at if is_last else place + 1] += 1
    elif is_last:
        state[place] = 0
        state[mover.unrouted_at if mover.role == SOURCE else mover.held_at] += 1
        state[PASSING] = mover.inputs + 1 if mover.role == DEMAND and mover.loses else 0
    else:
        state[place] += 1


@inline
def _describe(kind: Ints, event: Ints, now: Instant, pin: Pin) -> None:
    """Write the kind of a transition, and put the pinned number back."""
    change = now.state[pin.place] - pin.value
    now.state[pin.place] = pin.value
    kind[FUNCTION], kind[FACTOR], kind[RISE], kind[FALL] = (
        event[FUNCTION],
        event[FACTOR],
        max(change, 0),
        max(-change, 0),
    )
    _assign(kind[COUNTS:], now.counts)


@inline
def _assign(target: Ints, source: Ints) -> None:
    """Copy a row. A loop compiles sooner than an assignment to a slice."""
    for place in range(len(source)):
        target[place] = source[place]
