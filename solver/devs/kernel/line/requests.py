"""A taker's turn to try for parts."""

from solver.devs.kernel.pool import push
from solver.devs.records import Mover, Nodes, Simulator
from solver.kernels.jit import inline


@inline
def request_parts(sim: Simulator, nodes: Nodes, mover: Mover) -> None:
    """Have a taker try for parts, unless it is waiting for them already."""
    if not mover.requesting:
        mover.requesting = True
        make_ready(sim, nodes, mover)


@inline
def make_ready(sim: Simulator, nodes: Nodes, mover: Mover) -> None:
    """Give a taker its turn to try for parts: at once, or by its oldest request if it competes."""
    if mover.competes:
        nodes[mover.request_node].key = mover.requested_at
        sim.competing = push(nodes, sim.competing, mover.request_node)
    else:
        put_next(sim, mover)


@inline
def put_next(sim: Simulator, mover: Mover) -> None:
    """Have a taker try before any that competes."""
    mover.next_ready, sim.ready = sim.ready, mover.number
