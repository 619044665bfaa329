"""Processor sharing: the formulas that divide a lane's machines among its classes, by rank and then by their WIP.

A class of WIP W has W * min(1, places left by the ranks above / WIP of its rank) parts on machines. The formulas say
that in terms of what waits, so that they are exactly 1 while nothing does, and lose no digits in a long queue.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from palette.values.formula import Call, Node
from solver.ode.tolerances import TRACE


def _call(op: str, *args: Node) -> Node:
    return Call(op, args)


def _sum(terms: Iterable[Node]) -> Node:
    return reduce(lambda total, term: _call("+", total, term), terms)


class Occupancy(NamedTuple):
    """A lane's levels: what waits, what each station holds, and the WIP of the classes of each rank."""

    waiting: Node
    held: Mapping[int, Node]
    ranks: Sequence[Sequence[Node]]

    def working_share(self, rank: int, station: int) -> Node:
        """Return the share of the WIP of a rank that is on one station's machines."""
        places, waiting = self._split(rank)
        share = _call("/", _call("max", places, _call("-", TRACE, waiting)), _at_least_a_trace(places, waiting))
        if len(self.held) == 1:
            return share
        own = _call("+", self.held[station], TRACE / len(self.held))
        return _call("*", share, _call("/", own, _call("+", _call("abs", _sum(self.held.values())), TRACE)))

    def waiting_share(self, rank: int) -> Node:
        places, waiting = self._split(rank)
        return _call("/", waiting, _at_least_a_trace(places, waiting))

    def _split(self, rank: int) -> tuple[Node, Node]:
        """Return the places that are left for a rank, and how much of it waits."""
        places = _sum(self.held.values())
        if rank:
            places = _call("-", places, _sum(wip for above in self.ranks[:rank] for wip in above))
        places = _call("max", places, 0.0)
        if rank == len(self.ranks) - 1:  # It runs on smoothly below 0, so that one step can find where it empties.
            return places, _call("max", self.waiting, _call("*", -0.5, places))
        return places, _call("max", _call("min", self.waiting, _call("-", _sum(self.ranks[rank]), places)), 0.0)


def _at_least_a_trace(places: Node, waiting: Node) -> Node:
    return _call("max", _call("+", places, waiting), TRACE)
