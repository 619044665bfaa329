"""The search for every state that a line can reach, and every transition between them.

A rate is a fixed weight times a *dial*: a mover's rate or control at certain levels, which may change with
time. Transitions that have the same dial and move the same parts are of one *kind*, and a *view* is what
one block's meters see of a state. States, dials, kinds and views are each numbered as they are found.
"""

from typing import NamedTuple

from solver.engine.meters import Floats
from solver.kernels.jit import inline, kernel
from solver.kernels.signals import signal
from solver.markov.numbering import Numbering, number
from solver.markov.records import DEMAND, PASSING, SOURCE, STATION, ZERO, Clocks, Instant, Ints, Line, Records
from solver.markov.rules import RUNAWAY, choose, level, settle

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
    """Room to work. ``pin`` is the place of a number that is held at ``pin[1]``, or -1.

    ``events`` lists what can happen next in the state at hand: a dial, a gain, and the state before it settles.
    """

    now: Instant
    paused: Instant
    events: Ints
    weights: Floats
    row: Ints
    levels: Floats
    bounds: Ints
    pin: Ints


@kernel
def explore(line: Line, clocks: Clocks, found: Findings, desk: Desk, seeds: Ints, rows: int) -> bool:
    """Expand up to this many rows, or until room runs short. Return False at a loop that takes no time."""
    cursor = found.cursor
    for _ in range(rows):
        origin = cursor[ROW] - len(seeds)
        room = min(len(found.target) - cursor[MOVE], _room(found.states), _room(found.kinds))
        if origin == found.states.slots[-1] or min(room, _room(found.dials), _room(found.views)) < cursor[FAN_OUT]:
            break
        state, status, events = seeds[cursor[ROW]] if origin < 0 else found.states.rows[origin], VANISHING, 0
        if origin >= 0:
            found.status[origin] = status = _status(line, desk.bounds, state)
        if status == LASTING:
            events = _look(line, clocks, found.dials, found.views, desk, state, found.seen[origin])
        elif status == VANISHING:
            desk.events[0, DIAL], desk.events[0, GAIN], desk.weights[0], events = 0, FIXED, 1.0, 1
            _assign(desk.events[0][AFTER:], state)
        for event in range(events):
            if not _follow(line, found, desk, event):
                return False
        cursor[ROW] += 1
        found.first[cursor[ROW]] = cursor[MOVE]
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


@inline
def _look(line: Line, clocks: Clocks, dials: Numbering, views: Numbering, desk: Desk, state: Ints, seen: Ints) -> int:
    """Note each block's view of a lasting state, list the events that can end it, and return how many."""
    row, events = desk.row, 0
    for index in range(len(line.stores)):
        desk.levels[index] = row[HELD] = level(line, state, index)
        row[0], row[MODE], row[VIEW_DIAL] = index, 0, 0
        row[BUSY] = state[max(ZERO, line.stores[index].waiting_at)]
        seen[index] = number(views, row)
    for index in range(len(line.movers)):
        mover = line.movers[index]
        row[0] = index  # A dial is a row: the mover, and the levels that its signal reads.
        for place in range(dials.rows.shape[1] - 1):
            read = mover.first_read + place
            row[1 + place] = int(desk.levels[line.indices[read]]) if read < mover.last_read else 0
        dial, held, busy = number(dials, row), state[mover.held_at] + 0, 0
        for place in range(mover.phase_at, mover.phase_at + max(1, mover.phases) * (mover.role == STATION)):
            busy += state[place]
        for place in range(mover.outputs, mover.on_start * (mover.role == SOURCE and not mover.unlimited)):
            held += state[line.links[place].blocked_at]
        row[0], row[HELD], row[MODE] = len(line.stores) + index, held, state[mover.mode_at]
        row[BUSY], row[VIEW_DIAL] = busy, dial
        seen[len(line.stores) + index] = number(views, row)
        first = events
        runs = mover.timed or signal(clocks.tape, mover.signal, 0.0, desk.levels) > 0.0
        events = _list_events(line, clocks, desk, state, mover, busy / mover.k, runs, events)
        for event in range(first, events):
            desk.events[event, DIAL] = dial
    return events


@inline
def _list_events(
    line: Line, clocks: Clocks, desk: Desk, state: Ints, mover: Records, share: float, runs: bool, events: int
) -> int:
    """Add the end of each phase of a mover's work or arrivals, and of the clocks of its mode."""
    mode, is_station = line.modes[mover.first_mode + state[mover.mode_at]], mover.role == STATION
    tasks, switches = mover.phases if is_station else min(1, mover.phases), mode.last_switch - mode.first_switch
    for clock in range(tasks + switches):
        if clock < tasks:
            place, gain = mover.phase_at + clock, SCALED
            phase = clocks.phases[mover.first_phase + (clock if is_station else state[place])]
            pace = mode.speed * state[place] if is_station else 1.0
        else:
            switch = clocks.switches[mode.first_switch + clock - tasks]
            place, gain = mover.mode_at + 1 + clock - tasks, GATED if switch.on_work else FIXED
            phase = clocks.phases[switch.first_phase + state[place]]
            pace = share if switch.on_work else 1.0
        for ends in range(2 if runs or gain == FIXED else 0):
            weight = pace * phase.rate * (phase.exit if ends else 1.0 - phase.exit)
            if weight == 0.0:
                continue
            desk.events[events, GAIN], desk.weights[events] = gain, weight
            after, events = desk.events[events][AFTER:], events + 1
            _assign(after, state)
            if clock < tasks and is_station:
                after[place] -= 1
                after[mover.undrawn_at if ends else place + 1] += 1
            elif not ends:
                after[place] += 1
            elif clock < tasks:
                after[place] = 0
                after[mover.undrawn_at if mover.role == SOURCE else mover.held_at] += 1
                after[PASSING] = mover.inputs + 1 if mover.role == DEMAND and mover.loses else 0
            else:
                after[mover.mode_at] = clocks.switches[mode.first_switch + clock - tasks].to
                for other in range(switches):
                    after[mover.mode_at + 1 + other] = 0
    return events


@inline
def _follow(line: Line, found: Findings, desk: Desk, event: int) -> bool:
    """Settle after an event, by each wire if one is drawn. A second draw is left to a vanishing state."""
    now, paused = desk.now, desk.paused
    _load(line, now, desk.events[event][AFTER:])
    link, last, weight = -1, -1, desk.weights[event]
    while True:
        outcome = settle(line, now)
        if outcome == RUNAWAY:
            return False
        if link < 0 <= outcome:
            link, last = line.movers[outcome].outputs, line.movers[outcome].on_start
            _copy(paused, now)
        else:
            _record(found, desk, event, weight)
            if link == last:
                return True
            _copy(now, paused)
        choose(line, now, link)
        weight = desk.weights[event] * line.links[link].share
        link += 1


@inline
def _record(found: Findings, desk: Desk, event: int, weight: float) -> None:
    now, row, move, change = desk.now, desk.row, found.cursor[MOVE], 0
    if desk.pin[0] >= 0:
        change = now.state[desk.pin[0]] - desk.pin[1]
        now.state[desk.pin[0]] = desk.pin[1]
    row[DIAL], row[GAIN] = desk.events[event, DIAL], desk.events[event, GAIN]
    row[RISE], row[FALL] = max(change, 0), max(-change, 0)
    _assign(row[COUNTS:], now.counts)
    found.kind[move] = number(found.kinds, row)
    found.target[move] = number(found.states, now.state)
    found.weight[move] = weight
    found.cursor[MOVE] += 1


@inline
def _copy(target: Instant, source: Instant) -> None:
    _assign(target.state, source.state)
    _assign(target.counts, source.counts)
    _assign(target.elders, source.elders)


@inline
def _load(line: Line, now: Instant, state: Ints) -> None:
    _assign(now.state, state)
    for place in range(len(now.counts)):
        now.counts[place] = 0
    for queue in range(len(line.queues)):
        elders = 0
        while state[line.queues[queue].first + elders]:
            elders += 1
        now.elders[queue] = elders


@inline
def _assign(target: Ints, source: Ints) -> None:
    for place in range(len(source)):
        target[place] = source[place]
