"""The search for every state that a line can reach, and every transition between them.

A rate is a fixed weight times a *dial*: a mover's rate or control at certain levels, which may change with
time. Transitions that have the same dial and move the same parts are of one *kind*, and a *view* is what
one block's meters see of a state. States, dials, kinds and views are each numbered as they are found.
"""

from typing import NamedTuple

from solver.engine.meters import Floats
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.signals import signal
from solver.markov.numbering import Numbering, number
from solver.markov.records import PASSING, SOURCE, STATION, Clocks, Instant, Ints, Line
from solver.markov.rules import AT_REST, RUNAWAY, choose, level, offer, settle

# A kind is a row: its dial, how the rate depends on that, the rise and fall of the pinned number, the counts.
DIAL, GAIN, RISE, FALL, COUNTS = range(5)
FIXED, SCALED, GATED = range(3)  # The weight alone; times the dial; or only while the dial is above 0.

# A view is a row: the store, or the mover after the stores, and then these. For a store, HELD is the level
# and BUSY the parts that wait.
HELD, MODE, BUSY, VIEW_DIAL, VIEW_WIDTH = range(1, 6)

# A state's ``status`` is one of these, or the place of a number that is beyond its bound.
LASTING, VANISHING = -1, -2


class Findings(NamedTuple):
    """State s has the transitions ``first[s]`` to ``first[s + 1]``. ``cursor`` is the next state and transition."""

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
    """Room to work. ``pin`` is the place of a number that is held at ``pin[1]``, or -1."""

    now: Instant
    drawn: Instant
    row: Ints
    levels: Floats
    bounds: Ints
    pin: Ints


@kernel
def explore(line: Line, clocks: Clocks, found: Findings, desk: Desk, states: int, fan_out: int) -> bool:
    """Expand up to this many states, or until room runs short. Return False at a loop that takes no time."""
    for _ in range(states):
        origin = found.cursor[0] + 0
        if origin == found.states.slots[-1] or found.cursor[1] + fan_out > len(found.target):
            break
        if _cramped(found.states, fan_out) or _cramped(found.kinds, fan_out):
            break
        if _cramped(found.dials, fan_out) or _cramped(found.views, fan_out):
            break
        if not _expand(line, clocks, found, desk, origin):
            return False
        found.cursor[0] += 1
        found.first[origin + 1] = found.cursor[1]
    return True


@kernel
def enter(line: Line, found: Findings, desk: Desk, rows: Ints, counts: Ints, numbers: Ints) -> bool:
    """Let each row settle, and note its number and what it moved. Return False at a loop that takes no time."""
    for index in range(len(rows)):
        _load(line, desk.now, rows[index])
        if settle(line, desk.now) == RUNAWAY:
            return False
        numbers[index] = number(found.states, desk.now.state)
        _assign(counts[index], desk.now.counts)
    return True


@inline
def _cramped(table: Numbering, fan_out: int) -> bool:
    return table.slots[-1] + fan_out > len(table.rows)


@inline
def _expand(line: Line, clocks: Clocks, found: Findings, desk: Desk, origin: int) -> bool:
    now, state = desk.now, found.states.rows[origin]
    _load(line, now, state)
    found.status[origin] = LASTING
    for place in range(len(state)):
        if state[place] > desk.bounds[place]:
            found.status[origin] = place
            return True
    for mover in line.movers:
        if mover.undrawn_at >= 0 and state[mover.undrawn_at]:
            found.status[origin] = VANISHING
            return _follow(line, found, desk, 0, FIXED, 1.0)
    for index in range(len(line.stores)):
        desk.levels[index] = level(line, now, index)
        waiting = state[max(PASSING, line.stores[index].waiting_at)]
        found.seen[origin, index] = _view(found, desk.row, index, int(desk.levels[index]), 0, waiting, 0)
    for index in range(len(line.movers)):
        if not _fire(line, clocks, found, desk, origin, index):
            return False
    return True


@inline
def _fire(line: Line, clocks: Clocks, found: Findings, desk: Desk, origin: int, index: int) -> bool:
    """Add the transitions of one mover: the end of each phase of its work, of its arrivals and of its mode."""
    mover, now, state = line.movers[index], desk.now, found.states.rows[origin]
    dial, is_station = _dial(line, found, desk, index), mover.role == STATION
    runs = mover.timed or signal(clocks.tape, mover.signal, 0.0, desk.levels) > 0.0
    mode = clocks.modes[mover.first_mode + state[mover.mode_at]]
    busy = 0
    for place in range(mover.phase_at, mover.phase_at + (mover.phases if is_station else 0)):
        busy += state[place]
    column = len(line.stores) + index
    found.seen[origin, column] = _view(found, desk.row, column, state[mover.held_at], state[mover.mode_at], busy, dial)

    tasks = mover.phases if is_station else min(1, mover.phases)
    for clock in range(tasks + mode.last_switch - mode.first_switch):
        if clock < tasks:
            place, gain = mover.phase_at + clock, SCALED
            phase = mover.first_phase + (clock if is_station else state[place])
            pace = mode.speed * state[place] if is_station else 1.0
        else:
            switch = clocks.switches[mode.first_switch + clock - tasks]
            place, gain = mover.mode_at + 1 + clock - tasks, GATED if switch.on_work else FIXED
            phase = switch.first_phase + state[place]
            pace = busy / mover.k if switch.on_work else 1.0
        for ends in range(2):
            chance = clocks.phases[phase].exit if ends else 1.0 - clocks.phases[phase].exit
            if pace * chance == 0.0 or (gain != FIXED and not runs):
                continue
            _load(line, now, state)
            if clock < tasks and is_station:
                now.state[place] -= 1
                if ends:
                    offer(line, now, index)
                else:
                    now.state[place + 1] += 1
            elif not ends:
                now.state[place] += 1
            elif clock < tasks:
                _arrive(line, now, index)
            else:
                now.state[mover.mode_at] = clocks.switches[mode.first_switch + clock - tasks].to
                for other in range(mode.last_switch - mode.first_switch):
                    now.state[mover.mode_at + 1 + other] = 0
            if not _follow(line, found, desk, dial, gain, pace * chance * clocks.phases[phase].rate):
                return False
    return True


@inline
def _arrive(line: Line, now: Instant, index: int) -> None:
    mover = line.movers[index]
    now.state[mover.phase_at] = 0
    now.state[mover.held_at] += 1
    now.state[PASSING] = index + 1 if mover.loses else 0
    if mover.role == SOURCE and now.state[mover.held_at] == 1:
        offer(line, now, index)


@inline
def _follow(line: Line, found: Findings, desk: Desk, dial: int, gain: int, weight: float) -> bool:
    """Settle after an event, and record where it leads. A second draw of a wire is left to a vanishing state."""
    drawer = settle(line, desk.now)
    if drawer < 0:
        _record(found, desk, desk.now, dial, gain, weight)
        return drawer == AT_REST
    mover, drawn = line.movers[drawer], desk.drawn
    for link in range(mover.outputs, mover.on_start):
        _assign(drawn.state, desk.now.state)
        _assign(drawn.counts, desk.now.counts)
        _assign(drawn.elders, desk.now.elders)
        drawn.state[mover.undrawn_at] -= 1
        choose(line, drawn, link)
        if settle(line, drawn) == RUNAWAY:
            _assign(desk.now.counts, drawn.counts)
            return False
        _record(found, desk, drawn, dial, gain, weight * line.links[link].share)
    return True


@inline
def _record(found: Findings, desk: Desk, now: Instant, dial: int, gain: int, weight: float) -> None:
    row, edge, change = desk.row, found.cursor[1], 0
    if desk.pin[0] >= 0:
        change = now.state[desk.pin[0]] - desk.pin[1]
        now.state[desk.pin[0]] = desk.pin[1]
    row[DIAL], row[GAIN], row[RISE], row[FALL] = dial, gain, max(change, 0), max(-change, 0)
    for place in range(len(now.counts)):
        row[COUNTS + place] = now.counts[place]
    found.kind[edge] = number(found.kinds, row)
    found.target[edge] = number(found.states, now.state)
    found.weight[edge] = weight
    found.cursor[1] += 1


@inline
def _dial(line: Line, found: Findings, desk: Desk, index: int) -> int:
    """A dial is a row: the mover, and the levels that its signal reads."""
    mover, row = line.movers[index], desk.row
    row[0] = index
    for place in range(found.dials.rows.shape[1] - 1):
        read = mover.first_read + place
        row[1 + place] = int(desk.levels[line.indices[read]]) if read < mover.last_read else 0
    return number(found.dials, row)


@inline
def _view(found: Findings, row: Ints, column: int, held: int, mode: int, busy: int, dial: int) -> int:
    row[0], row[HELD], row[MODE], row[BUSY], row[VIEW_DIAL] = column, held, mode, busy, dial
    return number(found.views, row)


@routine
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
