"""The queue discipline: first in, first out, both for the parts in a store and for those that wait to get in.

These functions alone decide which part goes next. Which taker gets it is decided in ``dispatch``.
"""

from solver.devs.kernel.pool import append, append_or_merge
from solver.devs.records import Nodes, Simulator, Store
from solver.kernels.jit import inline
from solver.kernels.records import Index


@inline
def join_queue(sim: Simulator, nodes: Nodes, store: Store, part: Index) -> None:
    """Give a part that has entered a store its place in the queue."""
    nodes[part].key = sim.now.real
    append_or_merge(sim, nodes, store.parts, part)


@inline
def next_part(nodes: Nodes, store: Store) -> Index:
    """Return the waiting part that is served next."""
    return nodes[store.parts].next


@inline
def join_offers(nodes: Nodes, store: Store, part: Index) -> None:
    """Give a part that is still on its machine, or outside its source, its turn to enter a store."""
    append(nodes, store.offers, part)


@inline
def next_offer(nodes: Nodes, store: Store) -> Index:
    """Return the part that enters a store next."""
    return nodes[store.offers].next
