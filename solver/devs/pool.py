"""Queues and heaps, all made of nodes from one pool, so that the kernel never allocates.

The pool starts as zeros, which cost no memory until they are used, and a freed node is the first to be used again.
A queue is a ring through a node of its own. A heap is a skew heap, named by its top node.
"""

import numpy as np

from solver.devs.records import Row, Table
from solver.kernels.jit import inline

Node = np.uint32
EMPTY = np.uint32(0)  # The heap with nothing in it. Node 0 is scratch space.


@inline
def new_node(clock: Row, nodes: Table, value: float, count: float) -> Node:
    node: Node = clock.free
    row = nodes[node]
    clock.free = row.next if row.next else node + 1  # A node that was never used is followed by more.
    clock.spare -= 1
    row.value, row.count = value, count
    return node


@inline
def free_node(clock: Row, nodes: Table, node: Node) -> None:
    nodes[node].next = clock.free
    clock.free = node
    clock.spare += 1


@inline
def append(nodes: Table, queue: Node, node: Node) -> None:
    last = nodes[queue].back
    nodes[node].next, nodes[node].back = queue, last
    nodes[last].next = node
    nodes[queue].back = node


@inline
def unlink(nodes: Table, node: Node) -> None:
    after, before = nodes[node].next, nodes[node].back
    nodes[before].next = after
    nodes[after].back = before


@inline
def push(nodes: Table, heap: Node, node: Node) -> Node:
    """Return the heap with a node added. The lowest key is on top, and of equal keys the lowest owner."""
    nodes[node].next = nodes[node].back = EMPTY
    return _meld(nodes, heap, node) if heap else node


@inline
def pop(nodes: Table, heap: Node) -> Node:
    """Return the heap without its top."""
    left, right = nodes[heap].next, nodes[heap].back
    return _meld(nodes, left, right) if right else left


@inline
def _meld(nodes: Table, one: Node, other: Node) -> Node:
    tail = nodes[EMPTY]
    while one and other:
        a, b = nodes[one], nodes[other]
        if b.key.real < a.key.real or (b.key.real == a.key.real and b.owner < a.owner):
            one, other = other, one
        tail.next = one
        tail = nodes[one]
        one, tail.back = tail.back, tail.next
    tail.next = one if one else other
    top: Node = nodes[EMPTY].next
    return top
