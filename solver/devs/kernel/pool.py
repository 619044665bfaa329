"""A memory pool of nodes, and the linked lists and skew heaps made of them, so that the kernel never allocates.

The pool starts as zeros, which cost no memory until they are used, and a freed node is the first to be used again.
A list is a ring through a node of its own, which names it. A heap is named by its top node.
"""

from solver.devs.records import Nodes, Simulator, as_index
from solver.kernels.jit import inline
from solver.kernels.records import Index

EMPTY = as_index(0)  # The heap with nothing in it. Node 0 is scratch space.


@inline
def new_node(sim: Simulator, nodes: Nodes, value: float, count: float) -> Index:
    """Take a node from the pool."""
    node = sim.free
    row = nodes[node]
    sim.free = row.next if row.next else node + 1  # A node that was never used is followed by more.
    sim.spare -= 1
    row.value, row.count = value, count
    return node


@inline
def free_node(sim: Simulator, nodes: Nodes, node: Index) -> None:
    """Give back a node that is in no list or heap."""
    nodes[node].next = sim.free
    sim.free = node
    sim.spare += 1


@inline
def append(nodes: Nodes, ring: Index, node: Index) -> None:
    """Put a node at the end of a list."""
    last = nodes[ring].back
    nodes[node].next, nodes[node].back = ring, last
    nodes[last].next = node
    nodes[ring].back = node


@inline
def unlink(nodes: Nodes, node: Index) -> None:
    """Take a node out of its list."""
    after, before = nodes[node].next, nodes[node].back
    nodes[before].next = after
    nodes[after].back = before


@inline
def append_or_merge(sim: Simulator, nodes: Nodes, ring: Index, node: Index) -> None:
    """As ``append``. But when the pool runs low, the node is merged into the last, which gets the mean times."""
    last = nodes[ring].back
    if sim.spare > 0 or last == ring:
        append(nodes, ring, node)
        return
    kept, new = nodes[last], nodes[node]
    kept.count += new.count
    kept.value += (new.value - kept.value) * new.count / kept.count
    kept.key += (new.key.real - kept.key.real) * new.count / kept.count
    sim.merged = True
    free_node(sim, nodes, node)


@inline
def consume(sim: Simulator, nodes: Nodes, node: Index, count: float) -> None:
    """Take some of the things that a node in a list stands for, and free it if none is left."""
    nodes[node].count -= count
    if nodes[node].count == 0.0:
        unlink(nodes, node)
        free_node(sim, nodes, node)


@inline
def push(nodes: Nodes, heap: Index, node: Index) -> Index:
    """Return the heap with a node added. The lowest key is on top, and of equal keys the lowest owner."""
    nodes[node].next = nodes[node].back = EMPTY
    return _meld(nodes, heap, node) if heap else node


@inline
def pop(nodes: Nodes, heap: Index) -> Index:
    """Return the heap without its top."""
    left, right = nodes[heap].next, nodes[heap].back
    return _meld(nodes, left, right) if right else left


@inline
def _meld(nodes: Nodes, one: Index, other: Index) -> Index:
    """Join two heaps, and return the new top."""
    tail = nodes[EMPTY]
    while one and other:
        a, b = nodes[one], nodes[other]
        if b.key.real < a.key.real or (b.key.real == a.key.real and b.owner < a.owner):
            one, other = other, one
        tail.next = one
        tail = nodes[one]
        one, tail.back = tail.back, tail.next
    tail.next = one if one else other
    return nodes[EMPTY].next
