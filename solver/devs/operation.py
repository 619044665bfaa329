"""The operation: k machines, each idle, busy, or blocked with a part that no buffer has accepted yet."""

from solver.devs.metering import log
from solver.devs.moments import SAME, between
from solver.devs.network import OUT, REQUEST
from solver.devs.pace import begin_job
from solver.devs.pool import append, free_node, new_node, pop, unlink
from solver.devs.records import CAPACITOR, Line, Row, Table
from solver.devs.rounds import count_event, enlist, stir, tally
from solver.devs.terminals import draw_output
from solver.kernels.jit import inline


@inline
def start(clock: Row, nodes: Table, mover: Row, entered: float) -> None:
    """The external transition on ``in``: the longest idle machine begins a part."""
    _end_rest(clock, nodes, mover)
    mover.busy += 1.0
    begin_job(nodes, mover, new_node(clock, nodes, entered, 1.0))


@inline
def finish(line: Line, mover: Row) -> None:
    """The output and internal transition: each part that is done draws its wire, and is offered on ``out``."""
    clock, nodes = line.clock, line.nodes
    while True:
        part = mover.jobs
        mover.work, mover.jobs = nodes[part].key, pop(nodes, part)
        mover.busy -= 1.0
        mover.blocked += 1.0
        store = line.stores[draw_output(mover, line.links, line.streams).store]
        append(nodes, store.offers, part)
        store.offered += 1.0
        stir(clock, store)
        log(clock, mover.port + OUT, 1.0)
        if not mover.jobs or between(mover.work, nodes[mover.jobs].key) > SAME * mover.speed * clock.now.real:
            break
    count_event(clock, mover)


@inline
def release(line: Line, mover: Row) -> None:
    """The external transition on ``accepted``: a part has left, so its machine asks for the next on ``done``."""
    clock = line.clock
    mover.blocked -= 1.0
    mover.moved_at = clock.now.real
    for index in range(mover.inputs, mover.outputs if mover.counted else mover.inputs):
        link = line.links[index]
        store = line.stores[link.store]
        if store.kind == CAPACITOR:
            tally(clock, store)
            store.level -= link.amount
            if store.offered > 0.0:
                stir(clock, store)
    if mover.busy + mover.blocked < mover.k:
        _begin_rest(clock, line.nodes, mover, 1.0)


@inline
def staff(clock: Row, nodes: Table, mover: Row) -> None:
    """Add or take away idle machines to match k. One too many that holds a part goes when the part does."""
    wanted = max(0.0, mover.k - mover.busy - mover.blocked)
    if wanted > mover.idle:
        _begin_rest(clock, nodes, mover, wanted - mover.idle)
    while mover.idle > wanted:
        _end_rest(clock, nodes, mover)


@inline
def _begin_rest(clock: Row, nodes: Table, mover: Row, count: float) -> None:
    if mover.contested:
        append(nodes, mover.rests, new_node(clock, nodes, clock.now.real, count))
        mover.idle_since = nodes[nodes[mover.rests].next].value
    mover.idle += count
    enlist(clock, nodes, mover)
    log(clock, mover.port + REQUEST, count)


@inline
def _end_rest(clock: Row, nodes: Table, mover: Row) -> None:
    mover.idle -= 1.0
    if mover.contested:
        first = nodes[mover.rests].next
        nodes[first].count -= 1.0
        if nodes[first].count == 0.0:
            unlink(nodes, first)
            free_node(clock, nodes, first)
            mover.idle_since = nodes[nodes[mover.rests].next].value
