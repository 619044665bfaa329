"""The Parallel DEVS simulator.

An instant is a series of rounds. In each, all imminent models give their output; the models that are imminent or
have input make their internal, external or confluent transition; and each of those gives its time advance.

The couplings among the line's own models are known when the kernel is compiled, so their messages are calls:
``settle`` carries out that whole exchange within the round. Messages to and from drawn models go through bags.
"""

from solver.devs.controller import settle
from solver.devs.drawn import activate, end_deferrals, output, play_inputs, post, transition
from solver.devs.metering import log
from solver.devs.moments import between, end_of_instant
from solver.devs.network import LEVEL, OUT
from solver.devs.operation import finish, staff
from solver.devs.pace import begin_job, draw_work, plan, renew_speed, ring
from solver.devs.pool import EMPTY, new_node
from solver.devs.records import ENDLESS, MAX_EVENTS_AT_ONCE, NONE, OPERATION, Board, Line, Row, Table, wide
from solver.devs.rounds import count_event, stir, tally, touch
from solver.devs.terminals import arrive, follow_gate, refuse_the_rest
from solver.kernels.event_list import EventList, earliest, schedule
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.tape import UNDEFINED


@kernel
def simulate(line: Line, board: Board, to: float, budget: int) -> bool:
    """Run whole instants up to ``to``, and say whether that is done. It stops short after ``budget`` events."""
    clock, nodes, movers, event_list, drawn = line.clock, line.nodes, line.movers, board.event_list, board.drawn
    tape, streams, levels = line.tape, line.streams, line.levels  # Once, as numba counts each reference.
    first_drawn, input_list = len(movers), len(movers) + len(drawn)
    last, enough = end_of_instant(to), clock.events + budget
    while not tape[UNDEFINED]:
        time, item = earliest(event_list)
        if clock.rouse:
            _rouse(line, drawn)
        elif time > last or clock.events >= enough:
            return time > last
        elif item < first_drawn:
            clock.now = movers[item].wake
        else:
            clock.now = drawn[item - first_drawn].wake if item < input_list else complex(time, 0.0)
        horizon = clock.horizon = end_of_instant(clock.now.real)
        clock.ceiling = clock.events + MAX_EVENTS_AT_ONCE

        while True:
            alone = time <= horizon and _is_alone(event_list, item, horizon)
            item = item if alone else _next_due(event_list, wide(0), horizon)
            while item >= 0:
                if item < first_drawn:
                    _fire(line, movers[item])
                elif item < input_list:
                    output(line, board, drawn[item - first_drawn])
                else:
                    schedule(event_list, item, play_inputs(clock, nodes, board))
                item = -1 if alone else _next_due(event_list, item + 1, horizon)

            while clock.active != NONE:
                model = drawn[clock.active]
                clock.active, model.active = model.next_active, False
                due = transition(clock, nodes, tape, streams, board, model)
                schedule(event_list, first_drawn + model.number, due)
            if clock.rouse:  # A drawn model may shut a gate as it starts, so the line waits one round.
                clock.rouse = False
                schedule(event_list, input_list, clock.now.real)
                time, item = earliest(event_list)
                continue
            settle(line)
            if clock.changed != NONE or len(drawn):
                _report(line, board)

            while clock.touched != NONE:
                mover = movers[clock.touched]
                clock.touched, mover.touched, before = mover.next_touched, False, mover.wake.real
                if mover.stale:
                    renew_speed(clock, mover, tape, streams, levels)
                draw_work(mover, nodes, tape, streams)
                plan(mover, nodes)
                if mover.wake.real != before:
                    schedule(event_list, wide(mover.number), mover.wake.real)

            if clock.fault or clock.events >= clock.ceiling:
                clock.fault = clock.fault or ENDLESS
                return False
            time, item = earliest(event_list)
            if time > horizon and clock.active == NONE:
                if clock.deferred == NONE:
                    break
                end_deferrals(clock, drawn)
        refuse_the_rest(line)
    return False


@inline
def _fire(line: Line, mover: Row) -> None:
    """The output and internal transition of an imminent operation, source or demand."""
    clock = line.clock
    touch(clock, mover)
    if mover.due.real <= clock.horizon:
        if between(clock.now, mover.due) > 0.0:  # It keeps its own time, so that sharing an instant shifts nothing.
            mover.worked_at = mover.due
        if mover.kind == OPERATION:
            finish(line, mover)
        else:
            begin_job(line.nodes, mover, mover.jobs)
            mover.jobs = EMPTY
            count_event(clock, mover)
            arrive(line, mover)
    ring(clock, mover)


@routine
def _report(line: Line, board: Board) -> None:
    """The buffers' output: parts for drawn models, then the levels that have changed."""
    clock = line.clock
    index = clock.touched
    while index != NONE:
        tap = line.movers[index]
        if tap.unsent > 0.0:
            post(clock, line.nodes, board, tap.port + OUT, 1.0, tap.unsent)
            tap.unsent = 0.0
        index = tap.next_touched
    while clock.changed != NONE:
        store = line.stores[clock.changed]
        clock.changed, store.changed = store.next_changed, False
        if store.level != line.levels[store.number]:
            for link in range(store.readers, store.readers_end):
                reader = line.movers[line.links[link].mover]
                touch(clock, reader)
                reader.stale = True
            if store.level > 0.0 or line.levels[store.number] > 0.0:
                log(clock, store.port + LEVEL, store.level)
            line.levels[store.number] = store.level
            if len(board.drawn):
                post(clock, line.nodes, board, store.port + LEVEL, store.level, 1.0)


@routine
def _rouse(line: Line, drawn: Table) -> None:
    """Look at every model afresh: at the start, and when values have changed."""
    clock = line.clock
    for index in range(len(line.movers)):
        mover = line.movers[index]
        touch(clock, mover)
        mover.stale = True
        if mover.kind == OPERATION:
            staff(clock, line.nodes, mover)
        elif mover.unlimited:
            follow_gate(line, mover)
        elif not mover.jobs:
            begin_job(line.nodes, mover, new_node(clock, line.nodes, 0.0, 1.0))
    for index in range(len(line.stores)):
        tally(clock, line.stores[index])
        stir(clock, line.stores[index])
    for index in range(len(drawn)):
        activate(clock, drawn[index])


@inline
def _is_alone(event_list: EventList, item: int, horizon: float) -> bool:
    """Say whether no item but this one is due: the usual case, and quicker to see than to search."""
    row, rivals = (len(event_list) >> 1) + item, False
    while row > 1:
        rivals |= event_list[row ^ 1]["time"] <= horizon
        row >>= 1
    return not rivals


@inline
def _next_due(event_list: EventList, item: int, horizon: float) -> int:
    """Return the first item from this one on that is due, or -1. So rounding has no say in the order of a tie."""
    leaves = len(event_list) >> 1
    if item >= leaves:
        return -1
    row = leaves + item
    while event_list[row]["time"] > horizon:
        while row & 1:
            row >>= 1
        if row == 0:
            return -1
        row += 1
    while row < leaves:
        row = 2 * row + (event_list[2 * row]["time"] > horizon)
    return row - leaves
