"""Dispatching: the exchange of parts that takes no time, and who is served first.

A *taker* is a station or a demand. One that cannot start joins the wait list of one store that it lacks, and is not
looked at again until that store could serve it. Moves that compete with nothing are made first. Then, of the
takers that share a store, the one with the oldest request goes: the longest idle machine.
"""

import math

from solver.devs.kernel.cards import return_cards
from solver.devs.kernel.line.machines import finish, match_machine_count, start
from solver.devs.kernel.line.requests import make_ready, put_next
from solver.devs.kernel.line.stores import accept, available, hand_out
from solver.devs.kernel.line.terminals import arrive, follow_gate, withdraw
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import new_node, pop, push
from solver.devs.kernel.time_advance import await_arrival, begin_job
from solver.devs.kernel.work_lists import count_event, mark_dirty, update_mover
from solver.devs.network import LOST, TAKE
from solver.devs.records import DEMAND, NONE, STATION, Mover, Nodes, Simulator, State, Store, WaitList
from solver.engine import meters as m
from solver.kernels.jit import inline
from solver.kernels.records import Table


@inline
def reinitialise(state: State, mover: Mover) -> None:
    """Set a mover going: at the start, and after a live change."""
    if mover.kind == STATION:
        match_machine_count(state.sim, state.nodes, mover)
    elif mover.unlimited:
        follow_gate(state, mover)
    elif not mover.jobs:
        begin_job(state.nodes, mover, new_node(state.sim, state.nodes, 0.0, 1.0))


@inline
def end_jobs(state: State, mover: Mover) -> None:
    """Finish a station's parts that are done, or take a terminal's arrival."""
    if mover.kind == STATION:
        finish(state, mover)
    else:
        await_arrival(state.sim, state.nodes, mover)
        arrive(state, mover)


@inline
def dispatch(state: State) -> None:
    """Move parts until none can move. Dirty stores let offers in; then one taker tries; and so on."""
    sim, nodes = state.sim, state.nodes
    while sim.events < sim.event_limit:
        if sim.dirty != NONE:
            store = state.stores[sim.dirty]
            sim.dirty = store.next_dirty
            while store.offered > 0.0 and sim.events < sim.event_limit:
                room = max(store.capacity - store.level, store.wanted - store.waiting)
                if room <= 0.0:
                    break
                accept(state, store, room)
            store.dirty, store.wanted = False, 0.0
            _wake_takers(sim, nodes, state.movers, state.wait_lists, store)
            continue
        if sim.ready != NONE:
            taker = state.movers[sim.ready]
            sim.ready = taker.next_ready
        elif sim.competing:
            request = nodes[sim.competing]
            taker, sim.competing = state.movers[request.owner], pop(nodes, sim.competing)
            for index in range(taker.inputs, taker.outputs):  # Whatever it does, the next in line gets its turn.
                mark_dirty(sim, state.stores[state.links[index].store])
            if taker.requests > 0.0 and request.key.real != taker.requested_at:
                make_ready(sim, nodes, taker)  # The request that won it this place is gone.
                continue
        else:
            return
        if taker.requests > 0.0:
            if not _gather(state, taker):
                continue
            _take(state, taker)
        if taker.requests > 0.0:
            make_ready(sim, nodes, taker)
        else:
            taker.requesting = False


@inline
def _wake_takers(sim: Simulator, nodes: Nodes, movers: Table[Mover], wait_lists: Table[WaitList], store: Store) -> None:
    """Have the first taker on each of a store's wait lists try again, if the store could now serve it."""
    for index in range(store.wait_lists, store.wait_lists_end):
        wait_list = wait_lists[index]
        if wait_list.takers and available(store) >= wait_list.quantity:
            request = wait_list.takers
            wait_list.takers = pop(nodes, request)
            taker = movers[nodes[request].owner]
            if taker.competes:
                sim.competing = push(nodes, sim.competing, request)
            else:
                put_next(sim, taker)


@inline
def _gather(state: State, taker: Mover) -> bool:
    """Say whether all that a taker needs is in its stores.

    If a store lacks some, the taker joins its wait list. If some is only on offer, the stores let that in, and the
    taker tries again.
    """
    at_hand = True
    for index in range(taker.inputs, taker.outputs):
        link = state.links[index]
        store = state.stores[link.store]
        if store.waiting < link.quantity:
            at_hand = False
            if available(store) < link.quantity:
                wait_list = state.wait_lists[link.wait_list]
                wait_list.takers = push(state.nodes, wait_list.takers, taker.request_node)
                return False
    if not at_hand:
        for index in range(taker.inputs, taker.outputs):
            link = state.links[index]
            state.stores[link.store].wanted = link.quantity
            mark_dirty(state.sim, state.stores[link.store])
        put_next(state.sim, taker)
    return at_hand


@inline
def _take(state: State, taker: Mover) -> None:
    """Take from every input at once. An assembly is as old as its oldest part."""
    sim = state.sim
    update_mover(sim, taker)
    count_event(sim, taker)
    if taker.assembles:
        log(sim, taker.port + TAKE, 1.0)
    batch, entered = 1.0, math.inf
    for index in range(taker.inputs, taker.outputs):
        link = state.links[index]
        store = state.stores[link.store]
        if taker.kind != STATION and not taker.competes:
            batch = max(1.0, min(taker.requests, store.waiting))
        entered = min(entered, hand_out(sim, state.nodes, state.bins, store, taker, batch * link.quantity))
        if store.offered > 0.0:
            mark_dirty(sim, store)
    if taker.kind == STATION:
        start(state, taker, entered)
    else:
        taker.meters[m.TOTAL] += batch
        taker.unsent += batch * taker.coupled
        taker.requested_at = sim.now.real
        if not taker.unlimited:
            taker.requests -= batch
    end = taker.cards_on_finish if taker.kind == STATION else taker.links_end
    return_cards(sim, state.links, state.stores, taker.cards_on_start, end, batch)


@inline
def end_instant(state: State) -> None:
    """This instant's arrivals and orders that are still not served, and may not wait, are lost."""
    sim = state.sim
    while sim.pending != NONE:
        link = state.links[sim.pending]
        mover = state.movers[link.mover]
        if mover.kind == DEMAND:
            lost = min(link.pending, mover.requests)
            mover.requests -= lost
        else:
            lost = withdraw(state, link, link.pending)
        sim.pending, link.pending = link.next_pending, 0.0
        if lost > 0.0:
            mover.meters[m.LOST] += lost
            log(sim, mover.port + LOST, lost)
