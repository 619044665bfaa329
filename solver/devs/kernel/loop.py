"""Event scheduling: the loop that takes the earliest time from the event list, and runs that instant.

An instant is a series of rounds. In each, all that is due fires; the drawn models make their transitions; parts
move until none can; and each mover that took part gets a new time advance. In a shop, machines choose their parts
and operators only when a round leaves nothing due, one choice to a round.

Only drawn models exchange messages, in bags, as Parallel DEVS has it. The line's own blocks are compiled to direct
calls on each other's records.

The loop is compiled twice. Of its arguments ``line`` and ``shop`` one is None, and numba drops the branches for that
one, so a plain line pays for nothing that it does not use.
"""

from solver.devs.drawn_records import DrawnState
from solver.devs.kernel.compensated_time import between, end_of_instant
from solver.devs.kernel.drawn import activate, end_deferrals, output, play_inputs, post, transition
from solver.devs.kernel.line import dispatch as line_dispatch
from solver.devs.kernel.line import handover as line_handover
from solver.devs.kernel.log import log
from solver.devs.kernel.shop import dispatch as shop_dispatch
from solver.devs.kernel.shop import handover as shop_handover
from solver.devs.kernel.shop.emptying import has_emptied
from solver.devs.kernel.shop.reinitialise import reinitialise as reinitialise_shop
from solver.devs.kernel.shop.timers import next_timer, schedule_timers
from solver.devs.kernel.time_advance import draw_work, fire_clocks, renew_speed, reschedule
from solver.devs.kernel.timeline import redraw
from solver.devs.kernel.work_lists import mark_dirty, update_mover, update_store
from solver.devs.network import LEVEL, OUT
from solver.devs.records import MAX_EVENTS_AT_ONCE, NONE, STATION, ZERO_TIME_LOOP, State, as_index, as_int
from solver.devs.shop.records import Shop
from solver.devs.statistics import file_times
from solver.kernels.by_reference import by_reference
from solver.kernels.event_list import earliest, is_alone, next_due, schedule
from solver.kernels.jit import inline, kernel, routine
from solver.kernels.records import Index
from solver.kernels.tape import UNDEFINED


@kernel
def simulate_line(state: State, drawn: DrawnState, to: float, budget: int) -> bool:
    """Run whole instants up to ``to``, and say whether that is done. It stops short after ``budget`` events."""
    line = by_reference(state)
    arrived = _simulate(line, line, None, by_reference(drawn), to, budget)
    file_times(state.sim, state.bins)
    return arrived


@kernel
def simulate_shop(state: State, shop: Shop, drawn: DrawnState, to: float, budget: int) -> bool:
    """As ``simulate_line``. It also stops when the shop has ``emptied``, or has ``paused`` for larger tables."""
    arrived = _simulate(by_reference(state), None, by_reference(shop), by_reference(drawn), to, budget)
    file_times(state.sim, state.bins)
    return arrived


@inline
def _simulate(state: State, line: State | None, shop: Shop | None, drawn: DrawnState, to: float, budget: int) -> bool:
    sim, movers, event_list, models = state.sim, state.movers, state.event_list, drawn.models
    first_drawn, input_list = len(movers), len(movers) + len(models)
    last, budget_end = end_of_instant(sim, to), sim.events + budget
    while not state.tape[UNDEFINED]:
        begun = sim.paused or (not sim.reinitialise and _hand_over(state, line, shop, last, budget_end))
        time, item = earliest(event_list)
        if not begun:
            if sim.reinitialise:
                _reinitialise(state, line, shop, drawn)
            elif time > last or sim.events >= budget_end:
                return time > last
            elif item < first_drawn:
                sim.now = movers[item].next_event
            elif item < input_list:
                sim.now = models[item - first_drawn].next_event
            elif item == input_list:
                sim.now = complex(time, 0.0)
            elif shop is not None:
                sim.now = next_timer(shop)
            sim.instant_end = end_of_instant(sim, sim.now.real)
        if not sim.paused:
            sim.event_limit = sim.events + MAX_EVENTS_AT_ONCE
        if not _run_instant(state, line, shop, drawn, time, item):
            return False
        if shop is not None and shop.sim.until_empty and has_emptied(shop, drawn, earliest(event_list)[0]):
            sim.emptied = not sim.fault
            return False
    return False


@inline
def _hand_over(state: State, line: State | None, shop: Shop | None, last: float, budget_end: int) -> bool:
    """Take the short way for as long as there is one. Say whether more is due at the instant that it has reached."""
    item, begun = earliest(state.event_list)[1], False
    if item < len(state.movers) and state.movers[item].direct and not state.sim.logging:
        if line is not None:
            begun = line_handover.hand_over(line, last, budget_end)
        if shop is not None:
            begun = shop_handover.hand_over(shop, state.event_list, last, budget_end)
    return begun


@inline
def _run_instant(
    state: State, line: State | None, shop: Shop | None, drawn: DrawnState, time: float, item: int
) -> bool:
    """Run rounds until nothing is left to happen now. ``item`` is the earliest, at ``time``. Say if that is done."""
    sim, event_list, models = state.sim, state.event_list, drawn.models
    input_list, instant_end = len(state.movers) + len(models), sim.instant_end
    while True:
        if time <= instant_end and not sim.paused:
            _fire_all(state, line, shop, drawn, item)
        while sim.active != NONE:
            model = models[sim.active]
            sim.active, model.active = model.next_active, False
            due = transition(sim, state.nodes, state.tape, state.streams, drawn, model)
            schedule(event_list, len(state.movers) + model.number, due)
        if sim.reinitialise:  # A drawn model may shut a gate as it starts, so the line waits one round.
            sim.reinitialise = False
            schedule(event_list, input_list, sim.now.real)
            if shop is not None:
                _reschedule(state, shop)
            time, item = earliest(event_list)
            continue

        if line is not None:
            line_dispatch.dispatch(line)
        if shop is not None:
            sim.paused = not shop_dispatch.move_parts(shop)
            if sim.paused:
                return False
        if len(models):
            _send_parts(state, drawn)
        if line is not None and sim.changed != NONE:
            _publish_levels(state, drawn)
        _reschedule(state, shop)
        if sim.fault or sim.events >= sim.event_limit:
            sim.fault = sim.fault or ZERO_TIME_LOOP
            return False

        time, item = earliest(event_list)
        if time <= instant_end or sim.active != NONE:
            continue
        if shop is not None:
            if shop_dispatch.serve_next(shop):
                continue
            if sim.changed != NONE:
                _publish_levels(state, drawn)
                continue
        if sim.deferred != NONE:
            end_deferrals(sim, models)
            continue
        if shop is not None:
            if shop_dispatch.fire_late_timer(shop) or shop_dispatch.lose_arrivals(shop):
                continue
            schedule_timers(shop, event_list)
        if line is not None:
            line_dispatch.end_instant(line)
        return True


@inline
def _fire_all(state: State, line: State | None, shop: Shop | None, drawn: DrawnState, item: int) -> None:
    """Fire every item that is due, in the order of their numbers. ``item`` is the earliest."""
    sim, event_list = state.sim, state.event_list
    first_drawn, input_list = len(state.movers), len(state.movers) + len(drawn.models)
    alone = is_alone(event_list, item, sim.instant_end)
    item = item if alone else next_due(event_list, as_int(0), sim.instant_end)
    while item >= 0:
        if item < first_drawn:
            _fire(state, line, shop, as_index(item))
        elif item < input_list:
            output(state, line, shop, drawn, drawn.models[item - first_drawn])
        elif item == input_list:
            schedule(event_list, item, play_inputs(sim, state.nodes, drawn))
        item = -1 if alone else next_due(event_list, item + 1, sim.instant_end)
    if shop is not None:
        shop_dispatch.fire_timers(shop)


@inline
def _fire(state: State, line: State | None, shop: Shop | None, number: Index) -> None:
    """Carry out what is due at a mover: finish work or take an arrival, and then fire its clocks."""
    sim, mover = state.sim, state.movers[number]
    update_mover(sim, mover)
    if mover.job_due.real <= sim.instant_end:
        if between(sim.now, mover.job_due) > 0.0:  # It keeps its own time, so that sharing an instant shifts nothing.
            mover.worked_at = mover.job_due
        if line is not None:
            line_dispatch.end_jobs(line, mover)
        if shop is not None:
            shop_dispatch.end_jobs(shop, shop.movers[number])
    fire_clocks(sim, mover)


@inline
def _reschedule(state: State, shop: Shop | None) -> None:
    """Give each mover that took part in this round its next time on the event list."""
    sim, nodes, tape, streams = state.sim, state.nodes, state.tape, state.streams
    while sim.updated != NONE:
        mover = state.movers[sim.updated]
        sim.updated = mover.next_updated
        if mover.speed_stale:
            renew_speed(sim, mover, tape, streams, state.levels)
        if shop is not None:
            shop_dispatch.follow_condition(shop, shop.movers[mover.number])
        mover.updated = False
        draw_work(mover, nodes, tape, streams)
        reschedule(sim, state.event_list, mover, nodes)
        if sim.logging and mover.kind == STATION:
            redraw(sim, state.lanes, mover)
    if shop is not None:
        schedule_timers(shop, state.event_list)


@routine
def _send_parts(state: State, drawn: DrawnState) -> None:
    """Send the drawn models the parts that their taps have taken, each as its product's number."""
    index = state.sim.updated
    while index != NONE:
        tap = state.movers[index]
        if tap.unsent > 0.0:
            post(state.sim, state.nodes, drawn, tap.port + OUT, tap.unsent_product + 1.0, tap.unsent)
            tap.unsent = 0.0
        index = tap.next_updated


@routine
def _publish_levels(state: State, drawn: DrawnState) -> None:
    """Make the levels that have changed known to all who read them."""
    sim = state.sim
    while sim.changed != NONE:
        store = state.stores[sim.changed]
        sim.changed, store.changed = store.next_changed, False
        if store.level != store.published:
            for link in range(store.readers, store.readers_end):
                reader = state.movers[state.links[link].mover]
                update_mover(sim, reader)
                reader.speed_stale = True
            if store.level > 0.0 or store.published > 0.0:
                log(sim, store.port + LEVEL, store.level)
            store.published = state.levels[store.number] = store.level
            if len(drawn.models):
                post(sim, state.nodes, drawn, store.port + LEVEL, store.level, 1.0)


@routine
def _reinitialise(state: State, line: State | None, shop: Shop | None, drawn: DrawnState) -> None:
    """Put every block on the work lists: at the start, and after a live change."""
    sim = state.sim
    sim.instant_end = end_of_instant(sim, sim.now.real)
    sim.event_limit = sim.events + MAX_EVENTS_AT_ONCE
    for index in range(len(state.movers)):
        update_mover(sim, state.movers[index])
        state.movers[index].speed_stale = True
        if line is not None:
            line_dispatch.reinitialise(line, line.movers[index])
    for index in range(len(state.stores)):
        update_store(sim, state.stores[index])
        mark_dirty(sim, state.stores[index])
        state.levels[index] = state.stores[index].level
    if shop is not None:
        reinitialise_shop(shop)
    for index in range(len(drawn.models)):
        activate(sim, drawn.models[index])
