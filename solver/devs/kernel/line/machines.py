"""A station's k machines, each idle, busy or blocked, with blocking after service.

Machines are counted, and have no records of their own. An idle machine is one of its station's ``requests``.
"""

from solver.devs.kernel import activities as a
from solver.devs.kernel.compensated_time import between
from solver.devs.kernel.line.queues import join_offers
from solver.devs.kernel.line.requests import request_parts
from solver.devs.kernel.line.terminals import draw_output
from solver.devs.kernel.log import log
from solver.devs.kernel.pool import append, consume, new_node, pop
from solver.devs.kernel.time_advance import begin_job
from solver.devs.kernel.timeline import FIRST_PRODUCT, mark
from solver.devs.kernel.work_lists import count_event, mark_dirty, update_store
from solver.devs.network import OUT, REQUEST
from solver.devs.records import CAPACITOR, Mover, Nodes, Simulator, State
from solver.kernels.jit import inline
from solver.kernels.records import Index


@inline
def start(state: State, station: Mover, entered: float) -> None:
    """Have the longest idle machine begin a part, which entered the line at the time ``entered``."""
    sim, nodes = state.sim, state.nodes
    _remove_idle(sim, nodes, station)
    station.busy += 1.0
    part = new_node(sim, nodes, entered, 1.0)
    begin_job(nodes, station, part)
    if sim.logging:
        mark(sim, state.lanes, station, part, a.RUN, FIRST_PRODUCT)


@inline
def finish(state: State, station: Mover) -> None:
    """Offer each part that is done to the store that it draws. Its machine is blocked until the store accepts it."""
    sim, nodes = state.sim, state.nodes
    tie = sim.tolerance * station.speed * sim.now.real  # Parts with no more work left than this are done too.
    while True:
        part = station.jobs
        station.work, station.jobs = nodes[part].key, pop(nodes, part)
        station.busy -= 1.0
        station.blocked += 1.0
        store = state.stores[draw_output(station, state.links, state.streams).store]
        join_offers(nodes, store, part)
        store.offered += 1.0
        mark_dirty(sim, store)
        if sim.logging:
            log(sim, station.port + OUT, 1.0)
            mark(sim, state.lanes, station, part, a.BLOCKED, FIRST_PRODUCT)
        if not station.jobs or between(station.work, nodes[station.jobs].key) > tie:
            break
    count_event(sim, station)


@inline
def release(state: State, station: Mover, part: Index) -> None:
    """Free a machine whose part has been accepted, and that part's place in a capacitor."""
    sim = state.sim
    station.blocked -= 1.0
    station.moved_at = sim.now.real
    if sim.logging:
        mark(sim, state.lanes, station, part, a.IDLE, FIRST_PRODUCT)
    for index in range(station.inputs, station.outputs if station.on_capacitor else station.inputs):
        link = state.links[index]
        store = state.stores[link.store]
        if store.kind == CAPACITOR:
            update_store(sim, store)
            store.level -= link.quantity
            if store.offered > 0.0:
                mark_dirty(sim, store)
    if station.busy + station.blocked < station.k:
        _go_idle(sim, state.nodes, station, 1.0)


@inline
def match_machine_count(sim: Simulator, nodes: Nodes, station: Mover) -> None:
    """Add or take away idle machines to match k. One too many that holds a part goes when the part does."""
    wanted = max(0.0, station.k - station.busy - station.blocked)
    if wanted > station.requests:
        _go_idle(sim, nodes, station, wanted - station.requests)
    while station.requests > wanted:
        _remove_idle(sim, nodes, station)


@inline
def _go_idle(sim: Simulator, nodes: Nodes, station: Mover, count: float) -> None:
    """Add idle machines, which ask for parts."""
    if station.competes:
        append(nodes, station.idle_machines, new_node(sim, nodes, sim.now.real, count))
        station.requested_at = nodes[nodes[station.idle_machines].next].value
    station.requests += count
    request_parts(sim, nodes, station)
    log(sim, station.port + REQUEST, count)


@inline
def _remove_idle(sim: Simulator, nodes: Nodes, station: Mover) -> None:
    """Take the longest idle machine off the idle ones."""
    station.requests -= 1.0
    if station.competes:
        consume(sim, nodes, nodes[station.idle_machines].next, 1.0)
        station.requested_at = nodes[nodes[station.idle_machines].next].value
