"""Event scheduling: the loop that takes the earliest time from the event list, and runs that instant.

An instant is a series of rounds. In each, all that is due fires; the drawn models make their transitions; parts
move until none can; and each mover that took part gets a new time advance.

Only drawn models exchange messages, in bags, as Parallel DEVS has it. The line's own blocks are compiled to direct
calls on each other's records, which ``dispatch`` carries out within the round.
"""

from solver.devs.drawn_records import DrawnState, Model
from solver.devs.kernel.compensated_time import between, end_of_instant
from solver.devs.kernel.dispatch import dispatch
from solver.devs.kernel.drawn import activate, end_deferrals, output, play_inputs, post, transition
from solver.devs.kernel.log import log
from solver.devs.kernel.machines import finish, match_machine_count
from solver.devs.kernel.pool import EMPTY, new_node
from solver.devs.kernel.terminals import arrive, follow_gate, lose_unserved
from solver.devs.kernel.time_advance import begin_job, draw_work, fire_timers, renew_speed, time_advance
from solver.devs.kernel.work_lists import count_event, mark_dirty, update_mover, update_store
from solver.devs.network import LEVEL, OUT
from solver.devs.records import (
    MAX_EVENTS_AT_ONCE,
    NONE,
    STATION,
    ZERO_TIME_LOOP,
    Mover,
    Nodes,
    Simulator,
    State,
    as_int,
)
from solver.engine.meters import Floats
from solver.kernels.event_list import EventList, earliest, schedule
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.random import Streams
from solver.kernels.records import Table
from solver.kernels.tape import UNDEFINED


@kernel
def simulate(state: State, drawn: DrawnState, to: float, budget: int) -> bool:
    """Run whole instants up to ``to``, and say whether that is done. It stops short after ``budget`` events."""
    sim, nodes, movers, event_list, models = state.sim, state.nodes, state.movers, state.event_list, drawn.models
    tape, streams, levels = state.tape, state.streams, state.levels  # Once, as numba counts each reference.
    first_drawn, input_list = len(movers), len(movers) + len(models)
    last, budget_end = end_of_instant(to), sim.events + budget
    while not tape[UNDEFINED]:
        time, item = earliest(event_list)
        if sim.reinitialise:
            _reinitialise(state, models)
        elif time > last or sim.events >= budget_end:
            return time > last
        elif item < first_drawn:
            sim.now = movers[item].next_event
        else:
            sim.now = models[item - first_drawn].next_event if item < input_list else complex(time, 0.0)
        instant_end = sim.instant_end = end_of_instant(sim.now.real)
        sim.event_limit = sim.events + MAX_EVENTS_AT_ONCE

        while True:  # One round.
            alone = time <= instant_end and _is_alone(event_list, item, instant_end)
            item = item if alone else _next_due(event_list, as_int(0), instant_end)
            while item >= 0:
                if item < first_drawn:
                    _fire(state, movers[item])
                elif item < input_list:
                    output(state, drawn, models[item - first_drawn])
                else:
                    schedule(event_list, item, play_inputs(sim, nodes, drawn))
                item = -1 if alone else _next_due(event_list, item + 1, instant_end)

            while sim.active != NONE:
                model = models[sim.active]
                sim.active, model.active = model.next_active, False
                due = transition(sim, nodes, tape, streams, drawn, model)
                schedule(event_list, first_drawn + model.number, due)
            if sim.reinitialise:  # A drawn model may shut a gate as it starts, so the line waits one round.
                sim.reinitialise = False
                schedule(event_list, input_list, sim.now.real)
                time, item = earliest(event_list)
                continue
            dispatch(state)
            if sim.changed != NONE or len(models):
                _publish(state, drawn)
            _reschedule(sim, event_list, movers, nodes, tape, streams, levels)

            if sim.fault or sim.events >= sim.event_limit:
                sim.fault = sim.fault or ZERO_TIME_LOOP
                return False
            time, item = earliest(event_list)
            if time > instant_end and sim.active == NONE:
                if sim.deferred == NONE:
                    break
                end_deferrals(sim, models)
        lose_unserved(state)
    return False


@inline
def _fire(state: State, mover: Mover) -> None:
    """Carry out what is due at a mover: finish parts or take an arrival, and then fire its timers."""
    sim = state.sim
    update_mover(sim, mover)
    if mover.job_due.real <= sim.instant_end:
        if between(sim.now, mover.job_due) > 0.0:  # It keeps its own time, so that sharing an instant shifts nothing.
            mover.worked_at = mover.job_due
        if mover.kind == STATION:
            finish(state, mover)
        else:
            begin_job(state.nodes, mover, mover.jobs)
            mover.jobs = EMPTY
            count_event(sim, mover)
            arrive(state, mover)
    fire_timers(sim, mover)


@inline
def _reschedule(
    sim: Simulator,
    event_list: EventList,
    movers: Table[Mover],
    nodes: Nodes,
    tape: Floats,
    streams: Streams,
    levels: Floats,
) -> None:
    """Give each mover that took part in this round its next time on the event list."""
    while sim.updated != NONE:
        mover = movers[sim.updated]
        sim.updated, mover.updated, before = mover.next_updated, False, mover.next_event.real
        if mover.speed_stale:
            renew_speed(sim, mover, tape, streams, levels)
        draw_work(mover, nodes, tape, streams)
        time_advance(mover, nodes)
        if mover.next_event.real != before:
            schedule(event_list, as_int(mover.number), mover.next_event.real)


@routine
def _publish(state: State, drawn: DrawnState) -> None:
    """Send the drawn models their parts, and make the levels that have changed known to all who read them."""
    sim = state.sim
    index = sim.updated
    while index != NONE:
        tap = state.movers[index]
        if tap.unsent > 0.0:
            post(sim, state.nodes, drawn, tap.port + OUT, 1.0, tap.unsent)
            tap.unsent = 0.0
        index = tap.next_updated
    while sim.changed != NONE:
        store = state.stores[sim.changed]
        sim.changed, store.changed = store.next_changed, False
        if store.level != state.levels[store.number]:
            for link in range(store.readers, store.readers_end):
                reader = state.movers[state.links[link].mover]
                update_mover(sim, reader)
                reader.speed_stale = True
            if store.level > 0.0 or state.levels[store.number] > 0.0:
                log(sim, store.port + LEVEL, store.level)
            state.levels[store.number] = store.level
            if len(drawn.models):
                post(sim, state.nodes, drawn, store.port + LEVEL, store.level, 1.0)


@routine
def _reinitialise(state: State, models: Table[Model]) -> None:
    """Put every block on the work lists: at the start, and after a live change."""
    sim = state.sim
    for index in range(len(state.movers)):
        mover = state.movers[index]
        update_mover(sim, mover)
        mover.speed_stale = True
        if mover.kind == STATION:
            match_machine_count(sim, state.nodes, mover)
        elif mover.unlimited:
            follow_gate(state, mover)
        elif not mover.jobs:
            begin_job(state.nodes, mover, new_node(sim, state.nodes, 0.0, 1.0))
    for index in range(len(state.stores)):
        update_store(sim, state.stores[index])
        mark_dirty(sim, state.stores[index])
    for index in range(len(models)):
        activate(sim, models[index])


@inline
def _is_alone(event_list: EventList, item: int, instant_end: float) -> bool:
    """Say whether no item but this one is due: the usual case, and quicker to see than to search."""
    row, rivals = (len(event_list) >> 1) + item, False
    while row > 1:
        rivals |= event_list[row ^ 1].time <= instant_end
        row >>= 1
    return not rivals


@inline
def _next_due(event_list: EventList, item: int, instant_end: float) -> int:
    """Return the first item from this one on that is due, or -1. So rounding has no say in the order of a tie."""
    leaves = len(event_list) >> 1
    if item >= leaves:
        return -1
    row = leaves + item
    while event_list[row].time > instant_end:
        while row & 1:
            row >>= 1
        if row == 0:
            return -1
        row += 1
    while row < leaves:
        row = 2 * row + (event_list[2 * row].time > instant_end)
    return row - leaves
