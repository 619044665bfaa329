"""Ordered sets of nodes, as treaps: insertion, removal and the n-th part each cost the logarithm of the size.

A tree is named by a node of its own, whose ``next`` is the root and whose ``back`` is the first in order. In any other
node those are the left and the right child. A node's place in the heap order is a hash of its number, so the shape
of a tree takes nothing from a run's random numbers, and changes no result.
"""

from solver.devs.kernel.pool import EMPTY
from solver.devs.shop.records import Part
from solver.kernels.jit import inline, routine
from solver.kernels.records import Index, Table

Parts = Table[Part]


@inline
def first(parts: Parts, tree: Index) -> Index:
    """Return the first node of a tree, or ``EMPTY``."""
    return parts[tree].back


@inline
def plant(parts: Parts, tree: Index, node: Index) -> None:
    """Put a node into a tree that is empty."""
    row = parts[node]
    row.next, row.back, row.parent, row.weight = EMPTY, EMPTY, tree, row.count
    parts[tree].next = parts[tree].back = node


@routine
def insert(parts: Parts, tree: Index, node: Index) -> None:
    row, above, at = parts[node], tree, parts[tree].next
    left = leftmost = True
    while at:
        other = parts[at]
        other.weight += row.count
        left = _precedes(row, other)
        leftmost = leftmost and left
        above, at = at, other.next if left else other.back
    row.next, row.back, row.parent, row.weight = EMPTY, EMPTY, above, row.count
    if left:
        parts[above].next = node
    else:
        parts[above].back = node
    if leftmost:
        parts[tree].back = node
    while row.parent != tree and _height(node) > _height(row.parent):
        _rotate_up(parts, node)


@routine
def remove(parts: Parts, node: Index) -> None:
    """Take a node out of whichever tree it is in."""
    row = parts[node]
    while row.next and row.back:
        _rotate_up(parts, row.next if _height(row.next) > _height(row.back) else row.back)
    child, above = row.next if row.next else row.back, row.parent
    _replace_child(parts, above, node, child)
    tree = lighten(parts, above, row.count)
    if parts[tree].back == node:
        parts[tree].back = _leftmost(parts, child) if child else EMPTY if above == tree else above
    row.parent = EMPTY


@inline
def lighten(parts: Parts, node: Index, count: float) -> Index:
    """Take a count off the weight of a node and of all above it, and return the tree."""
    while parts[node].parent:
        parts[node].weight -= count
        node = parts[node].parent
    return node


@inline
def pop(parts: Parts, tree: Index) -> Index:
    """Take the first node out of a tree that has one."""
    node = first(parts, tree)
    remove(parts, node)
    return node


@routine
def following(parts: Parts, node: Index) -> Index:
    """Return the next node in order, or ``EMPTY``."""
    if parts[node].back:
        return _leftmost(parts, parts[node].back)
    above = parts[node].parent
    while parts[above].next != node:
        node, above = above, parts[above].parent
    return above if parts[above].parent else EMPTY


@inline
def weight_up_to(parts: Parts, tree: Index, key: float) -> float:
    """Count the parts whose key, in its real part, is no more than this."""
    at, weight = parts[tree].next, 0.0
    while at:
        row = parts[at]
        if row.key.real <= key:
            weight += parts[row.next].weight + row.count
        at = row.back if row.key.real <= key else row.next
    return weight


@inline
def node_at(parts: Parts, tree: Index, place: float) -> Index:
    """Return the node of the part that has so many before it."""
    at = parts[tree].next
    while True:
        row = parts[at]
        before = parts[row.next].weight
        if place < before:
            at = row.next
        elif place < before + row.count:
            return at
        else:
            at, place = row.back, place - before - row.count


@inline
def _precedes(one: Part, other: Part) -> bool:
    if one.key.real != other.key.real:
        return one.key.real < other.key.real
    if one.key.imag != other.key.imag:
        return one.key.imag < other.key.imag
    return one.since < other.since if one.since != other.since else one.turn < other.turn


@inline
def _height(node: Index) -> int:
    mixed = (int(node) * 0x2C1B3C6D) & 0xFFFFFFFF
    return ((mixed ^ (mixed >> 15)) * 0x297A2D39) & 0xFFFFFFFF


@inline
def _leftmost(parts: Parts, node: Index) -> Index:
    while parts[node].next:
        node = parts[node].next
    return node


@inline
def _replace_child(parts: Parts, above: Index, old: Index, new: Index) -> None:
    if parts[above].next == old:
        parts[above].next = new
    else:
        parts[above].back = new
    if new:
        parts[new].parent = above


@routine
def _rotate_up(parts: Parts, node: Index) -> None:
    """Have a node change places with its parent."""
    row = parts[node]
    above = row.parent
    parent = parts[above]
    _replace_child(parts, parent.parent, above, node)
    if parent.next == node:
        moved, row.back = row.back, above
    else:
        moved, row.next = row.next, above
    _replace_child(parts, above, node, moved)
    parent.parent, row.weight = node, parent.weight
    parent.weight = parent.count + parts[parent.next].weight + parts[parent.back].weight
