"""Parts enter and leave a store: a buffer, a capacitor, cards or a ground.

A store has two queues: the parts that it holds, and those on offer, which are still on their machines or outside
their sources. A taker can reach through to the offers, and that is how a part crosses a buffer of 0.
"""

import math

from solver.devs.kernel.cards import return_cards
from solver.devs.kernel.line.machines import release
from solver.devs.kernel.line.queues import join_offers, join_queue, next_offer, next_part
from solver.devs.kernel.line.terminals import offer, supply_of
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import consume, free_node, new_node, unlink
from solver.devs.kernel.work_lists import count_event, update_meters, update_mover, update_store
from solver.devs.network import OUT
from solver.devs.records import CAPACITOR, CARDS, GROUND, STATION, Mover, Nodes, Simulator, State, Store
from solver.devs.statistics import record_exit, record_wait
from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.kernels.jit import inline


@inline
def available(store: Store) -> float:
    """Return how many parts a taker could have. A capacitor counts its machines' parts, so none passes a full one."""
    return store.waiting if store.kind == CAPACITOR else store.waiting + store.offered


@inline
def accept(state: State, store: Store, room: float) -> None:
    """Let in the next part on offer, which frees its machine. A source with no rival fills all the room at once."""
    sim, nodes = state.sim, state.nodes
    part = next_offer(nodes, store)
    giver = state.movers[nodes[part].owner]
    unlink(nodes, part)
    count = 1.0
    if giver.kind == STATION:
        update_mover(sim, giver)
        release(state, giver, part)
        return_cards(sim, state.links, state.stores, giver.cards_on_finish, giver.links_end, count)
    else:
        update_meters(sim, giver)
        arrivals = nodes[part]
        if arrivals.count == store.offered:
            count = min(room, arrivals.count)
        giver.backlog -= count
        arrivals.count -= count
        if arrivals.count > 0.0:
            join_offers(nodes, store, part)
        if giver.unlimited:
            offer(state, giver, min(count, supply_of(giver)))
        part = new_node(sim, nodes, sim.now.real, count)
        count_event(sim, giver)
        if not giver.coupled:
            log(sim, giver.port + OUT, count)
    giver.meters[m.TOTAL] += count
    update_store(sim, store)
    store.offered -= count
    store.level += count
    if store.kind == GROUND:
        if not giver.coupled and not store.scrap:
            record_exit(sim, nodes[part].value, count)
        free_node(sim, nodes, part)
    else:
        store.waiting += count
        join_queue(sim, nodes, store, part)


@inline
def hand_out(sim: Simulator, nodes: Nodes, bins: Floats, store: Store, taker: Mover, count: float) -> float:
    """Give waiting parts to a taker, and return the earliest time at which one of them entered the line."""
    update_store(sim, store)
    log(sim, store.port + OUT, count)
    store.waiting -= count
    if store.kind != CAPACITOR or taker.kind != STATION:
        store.level -= count
    earliest = math.inf
    while count > 0.0 and store.kind != CARDS:
        first = next_part(nodes, store)
        batch = nodes[first]
        taken = min(count, batch.count)
        earliest = min(earliest, batch.value)
        record_wait(sim, bins, store, sim.now.real - batch.key.real, taken, taken)
        if taker.kind != STATION and not taker.coupled:
            record_exit(sim, batch.value, taken)
        count -= taken
        consume(sim, nodes, first, taken)
    return earliest
