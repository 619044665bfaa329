"""The Parallel DEVS simulator.

An instant is a series of rounds. In each, all imminent models give their output; the models that are imminent or
have input make their internal, external or confluent transition; and each of those gives its time advance.

The couplings among the line's own models are known when the kernel is compiled, so their messages are calls:
``settle`` carries out that whole exchange within the round. Messages to and from drawn models go through bags.
"""

import math

import numpy as np

from solver.devs.controller import settle
from solver.devs.drawn import activate, end_deferrals, output, play_inputs, send, transition
from solver.devs.metering import log
from solver.devs.moments import between, end_of_instant
from solver.devs.network import LEVEL, OUT
from solver.devs.operation import finish, staff
from solver.devs.pace import begin_job, plan, ring
from solver.devs.pool import EMPTY, new_node
from solver.devs.records import ENDLESS, MAX_EVENTS_AT_ONCE, NONE, OPERATION, Board, Line, Row
from solver.devs.rounds import count_event, stir, tally, touch
from solver.devs.terminals import arrive, follow_gate, refuse_the_rest
from solver.kernels.agenda import Agenda, earliest, schedule
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.tape import UNDEFINED


@kernel
def simulate(line: Line, board: Board, to: float, budget: int) -> bool:
    """Run whole instants up to ``to``, and say whether that is done. It stops short after ``budget`` events."""
    clock, agenda, movers = line.clock, board.agenda, line.movers
    last, enough = end_of_instant(to), clock.events + budget
    while not clock.fault and not line.tape[UNDEFINED]:
        time, first = earliest(agenda)
        if not clock.rouse:
            if time > last:
                return True
            if clock.events >= enough:
                break
            clock.now = movers[first].wake if first < len(movers) else _moment_of(line, board, first, time)
        horizon = clock.horizon = end_of_instant(clock.now.real)
        clock.ceiling = clock.events + MAX_EVENTS_AT_ONCE
        if clock.rouse:
            _rouse(line, board)
        while True:
            time, item = earliest(agenda)
            alone = time <= horizon and _is_alone(agenda, item, horizon)
            if not alone:
                item = _next_due(agenda, np.int64(0), horizon)
            while item >= 0:
                if item < len(movers):
                    _fire(line, movers[item])
                else:
                    _fire_drawn(line, board, item - len(movers))
                item = -1 if alone else _next_due(agenda, item + 1, horizon)
            if clock.active != NONE:
                _transitions(line, board)
            settle(line)
            if clock.changed != NONE or len(board.drawn):
                _report(line, board)
            while clock.touched != NONE:
                mover = movers[clock.touched]
                clock.touched, mover.touched = mover.next_touched, False
                before = mover.wake.real
                plan(line, mover)
                if mover.wake.real != before:
                    schedule(agenda, np.int64(mover.number), mover.wake.real)
            if clock.events >= clock.ceiling:
                clock.fault = ENDLESS
                return False
            if earliest(agenda)[0] > horizon and clock.active == NONE:
                if clock.deferred == NONE:
                    break
                end_deferrals(line, board)
        refuse_the_rest(line)
    return False


@inline
def _fire(line: Line, mover: Row) -> None:
    """The output and internal transition of an imminent operation, source or demand."""
    clock = line.clock
    touch(line, mover)
    if mover.due.real <= clock.horizon:
        if between(clock.now, mover.due) > 0.0:  # It keeps its own time, so that sharing an instant shifts nothing.
            mover.worked_at = mover.due
        if mover.kind == OPERATION:
            finish(line, mover)
        else:
            job, mover.jobs = mover.jobs, EMPTY
            begin_job(line, mover, job)
            count_event(clock, mover)
            arrive(line, mover)
    ring(clock, mover)


@inline
def _moment_of(line: Line, board: Board, item: int, time: float) -> complex:
    index = item - len(line.movers)
    return board.drawn[index].wake if index < len(board.drawn) else complex(time, 0.0)


@routine
def _fire_drawn(line: Line, board: Board, index: int) -> None:
    if index < len(board.drawn):
        output(line, board, board.drawn[index])
    else:
        play_inputs(line, board)


@routine
def _transitions(line: Line, board: Board) -> None:
    clock = line.clock
    while clock.active != NONE:
        model = board.drawn[clock.active]
        clock.active, model.active = model.next_active, False
        transition(line, board, model)


@routine
def _report(line: Line, board: Board) -> None:
    """The buffers' output: parts for drawn models, then the levels that have changed."""
    clock = line.clock
    index = clock.touched
    while index != NONE:
        tap = line.movers[index]
        if tap.unsent > 0.0:
            send(line, board, tap.port + OUT, 1.0, tap.unsent)
            tap.unsent = 0.0
        index = tap.next_touched
    while clock.changed != NONE:
        store = line.stores[clock.changed]
        clock.changed, store.changed = store.next_changed, False
        if store.level != line.levels[store.number]:
            for link in range(store.readers, store.readers_end):
                reader = line.movers[line.links[link].mover]
                touch(line, reader)
                reader.stale = True
            if store.level > 0.0 or not math.isnan(line.levels[store.number]):
                log(clock, store.port + LEVEL, store.level)
            line.levels[store.number] = store.level
            if len(board.drawn):
                send(line, board, store.port + LEVEL, store.level, 1.0)


@routine
def _rouse(line: Line, board: Board) -> None:
    """Look at every model afresh: at the start, and when values have changed."""
    clock = line.clock
    clock.rouse = False
    for index in range(len(line.movers)):
        mover = line.movers[index]
        touch(line, mover)
        mover.stale = True
        if mover.kind == OPERATION:
            staff(clock, line.nodes, mover)
        elif mover.unlimited:
            follow_gate(line, mover)
        elif not mover.jobs:
            begin_job(line, mover, new_node(clock, line.nodes, 0.0, 1.0))
    for index in range(len(line.stores)):
        tally(clock, line.stores[index])
        stir(clock, line.stores[index])
    for index in range(len(board.drawn)):
        activate(clock, board.drawn[index])
    _transitions(line, board)
    if clock.next_input < len(board.inputs):
        schedule(board.agenda, len(line.movers) + len(board.drawn), board.inputs[clock.next_input].time)


@inline
def _is_alone(agenda: Agenda, item: int, horizon: float) -> bool:
    """Say whether no item but this one is due: the usual case, and quicker to see than to search."""
    row, rivals = (len(agenda) >> 1) + item, False
    while row > 1:
        rivals |= agenda[row ^ 1]["time"] <= horizon
        row >>= 1
    return not rivals


@inline
def _next_due(agenda: Agenda, item: int, horizon: float) -> int:
    """Return the first item from this one on that is due, or -1. So rounding has no say in the order of a tie."""
    leaves = len(agenda) >> 1
    if item >= leaves:
        return -1
    row = leaves + item
    while agenda[row]["time"] > horizon:
        while row & 1:
            row >>= 1
        if row == 0:
            return -1
        row += 1
    while row < leaves:
        row = 2 * row + (agenda[2 * row]["time"] > horizon)
    return row - leaves
