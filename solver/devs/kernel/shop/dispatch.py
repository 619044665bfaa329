"""Dispatching in a shop: what the loop calls, in the order of an instant.

In every round, parts that are done pick their ways and enter the stores that have room. Choices wait until nothing
more is due, so that all parts that arrive at one instant are there before a machine chooses. Then come, one to a round:

1. operators who stay on for a job's next phase;
2. parts whose way depends on the state of the shop, the longest waiting first;
3. starts, and jobs that wait for operators, by their tickets: see ``planning``;
4. conditions that change just after this time, and parts that give up.

Last of all, arrivals and orders that may not wait are lost.
"""

from solver.devs.kernel.pool import EMPTY, free_node
from solver.devs.kernel.shop import timers
from solver.devs.kernel.shop.conveyors import reach_exit, time_entry
from solver.devs.kernel.shop.cycle import end_phases
from solver.devs.kernel.shop.failures import fail_or_recover
from solver.devs.kernel.shop.machines import follow_staffing
from solver.devs.kernel.shop.operators import crew_of, is_free, nobody
from solver.devs.kernel.shop.parts import wake
from solver.devs.kernel.shop.planning import plan
from solver.devs.kernel.shop.routing import decide, route
from solver.devs.kernel.shop.starting import carry_out
from solver.devs.kernel.shop.states import refresh, set_wear
from solver.devs.kernel.shop.stores import give_up, let_in
from solver.devs.kernel.shop.terminals import arrive, lose_unserved, play_orders
from solver.devs.kernel.shop.trees import first, insert, pop, remove
from solver.devs.kernel.shop.work import ask_again, can_work, follow_shift, let_operators_go, wait, work
from solver.devs.kernel.time_advance import await_arrival
from solver.devs.kernel.work_lists import busy_share, update_mover
from solver.devs.records import DELAY, NONE, STATION, WORKING
from solver.devs.shop.blocks import ShopMover, ShopStore
from solver.devs.shop.records import Shop
from solver.kernels.jit import inline, routine
from solver.kernels.records import Index


@inline
def end_jobs(shop: Shop, mover: ShopMover) -> None:
    """End the phases that are done at a station or in a delay, or take a terminal's arrival."""
    if mover.kind == STATION or mover.kind == DELAY:
        end_phases(shop, mover)
    elif mover.arrivals >= mover.limit:  # A live change has lowered it.
        _stop_arrivals(shop, mover)
    else:
        arrive(shop, mover)
        if mover.arrivals < mover.limit:
            await_arrival(shop.sim, shop.parts, mover)
        else:
            _stop_arrivals(shop, mover)


@inline
def _stop_arrivals(shop: Shop, terminal: ShopMover) -> None:
    free_node(shop.sim, shop.parts, terminal.jobs)
    terminal.jobs = EMPTY
    shop.sim.events += 1


@inline
def fire_timers(shop: Shop) -> None:
    """Fire the timers that are due, but for the late kinds."""
    if timers.next_timer(shop).real <= shop.sim.instant_end:
        _fire_timers(shop)


@routine
def _fire_timers(shop: Shop) -> None:
    sim, parts = shop.sim, shop.parts
    while sim.events < sim.event_limit:
        timer = timers.first_due(shop)
        if not timer or parts[timer].since >= timers.FIRST_LATE:
            return
        kind, number = parts[timer].since, parts[timer].turn
        remove(parts, timer)
        sim.events += 1
        if kind == timers.MACHINE:
            fail_or_recover(shop, shop.machines[number])
        elif kind == timers.SHIFT:
            follow_shift(shop, shop.pools[number])
        elif kind == timers.STAFFING:
            follow_staffing(shop, shop.movers[number])
        elif kind == timers.BELT_EXIT:
            reach_exit(shop, shop.movers[number])
        elif kind == timers.BELT_ENTRY:
            time_entry(shop, shop.movers[number])
        elif kind == timers.BATCH:
            wake(sim, shop.movers[number])
        elif kind == timers.ORDERS:
            play_orders(shop, shop.movers[number])
        else:  # A condition is read as at this very time, and then again as just after it.
            wake(sim, shop.movers[shop.conditions[number].mover])
            timers.set_timer(shop, timer, sim.now, timers.JUMP, number)


@routine
def move_parts(shop: Shop) -> bool:
    """Move the parts that need no choice of a taker. Say whether that is done, or the tables must grow first."""
    sim, parts = shop.sim, shop.parts
    while sim.events < sim.event_limit:
        if sim.spare < sim.reserve or sim.spare_jobs < 1:
            return False
        if sim.dirty != NONE:
            store = shop.stores[sim.dirty]
            sim.dirty, store.dirty = store.next_dirty, False
            if store.offered > 0.0 and store.level < store.capacity:
                store.dirty, sim.dirty = True, store.number
                let_in(shop, store)
            else:
                _wake_neighbours(shop, store)
        elif parts[sim.done].next != sim.done:
            route(shop, parts[sim.done].next)
        elif parts[sim.arrived].next != sim.arrived:
            route(shop, parts[sim.arrived].next)
        else:
            break
    return True


@inline
def _wake_neighbours(shop: Shop, store: ShopStore) -> None:
    """Wake the movers that could take from a store, and those whose conditions read its level."""
    for index in range(store.takers, store.takers_end):
        taker = shop.movers[shop.links[shop.members[index]].mover]
        if taker.requests > 0.0 or taker.preempts:
            wake(shop.sim, taker)
    for index in range(store.readers, store.readers_end):
        wake(shop.sim, shop.movers[shop.links[index].mover])


@inline
def follow_condition(shop: Shop, mover: ShopMover) -> None:
    """See to what depends on whether a station is down or off, and on how many of its machines are busy."""
    if mover.kind == STATION:
        if (mover.condition == WORKING) != (mover.seen_condition == WORKING):
            _stop_or_restart(shop, mover)
        if mover.wears and not mover.fails_singly:
            set_wear(shop, shop.machines[mover.all_machines], busy_share(mover))


@routine
def _stop_or_restart(shop: Shop, station: ShopMover) -> None:
    station.seen_condition = station.condition
    wake(shop.sim, station)
    if station.has_crews:
        if can_work(station):
            ask_again(shop, station)
        else:
            let_operators_go(shop, station)
    machine = station.machines if station.wears and station.fails_singly else NONE
    while machine != NONE:
        refresh(shop, shop.machines[machine])
        machine = shop.machines[machine].next


@routine
def serve_next(shop: Shop) -> bool:
    """Make the next choice of this instant, and say whether there was one."""
    sim, parts = shop.sim, shop.parts
    if first(parts, sim.staying):
        job = shop.jobs[parts[pop(parts, sim.staying)].holder]
        mover = shop.movers[job.mover]
        update_mover(sim, mover)
        if can_work(mover) and is_free(shop, crew_of(shop, mover, job.phase), nobody(shop)):
            work(shop, job)
        else:
            wait(shop, job)
        return True
    if sim.undecided != NONE and decide(shop):
        return True
    while sim.woken != NONE:
        mover = shop.movers[sim.woken]
        sim.woken, mover.woken = mover.next_woken, False
        if parts[mover.ticket].parent:
            remove(parts, mover.ticket)
        if mover.inputs != mover.outputs and plan(shop, mover):
            if sim.woken == NONE and not first(parts, sim.tickets):
                carry_out(shop, mover)
                return True
            insert(parts, sim.tickets, mover.ticket)
    while first(parts, sim.tickets):  # Others may since have taken the operators that a ticket counted on.
        node = pop(parts, sim.tickets)
        ticket = parts[node]
        mover, key, since = shop.movers[ticket.turn], ticket.key, ticket.since
        if plan(shop, mover):
            if ticket.key == key and ticket.since == since:
                carry_out(shop, mover)
                return True
            insert(parts, sim.tickets, node)
    return False


@inline
def fire_late_timer(shop: Shop) -> bool:
    """Fire the next of the timers that wait for all else at their instant, and say whether there was one."""
    timer = first(shop.parts, shop.sim.due)
    if timer:
        _fire_late(shop, timer)
    return timer != EMPTY


@routine
def _fire_late(shop: Shop, timer: Index) -> None:
    row = shop.parts[timer]
    remove(shop.parts, timer)
    shop.sim.events += 1
    if row.since == timers.PATIENCE:
        give_up(shop, row.holder)
    else:
        condition = shop.conditions[row.turn]
        condition.timed, condition.jumped_at = False, condition.jump_at
        wake(shop.sim, shop.movers[condition.mover])


@inline
def lose_arrivals(shop: Shop) -> bool:
    """Lose the arrivals or the orders that may not wait, and say whether there were any."""
    sim, found = shop.sim, False
    while sim.losing != NONE:
        terminal = shop.movers[sim.losing]
        sim.losing, terminal.losing = terminal.next_losing, False
        if terminal.backlog + terminal.requests > 0.0:
            lose_unserved(shop, terminal)
            found = True
    return found
