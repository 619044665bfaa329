"""The mean-drift test of stability: whether a queue has a long run, without truncating it ever further.

A queue is stable only if it drains when it is very long. So its length is pinned far out, which leaves a much
smaller chain for the rest of the line, and the long run of that chain gives the queue's mean rise and fall.
"""

from collections.abc import Callable

import numpy as np

from solver.diagram.problems import InputError
from solver.engine.interface import Refusal
from solver.engine.progress import Progress
from solver.markov.chain import Chain
from solver.markov.layout import Layout
from solver.markov.states import search
from solver.markov.states.vanishing import TangibleSpace
from solver.markov.steady.stationary import limit
from solver.netlist.primitives import Carrier, Holds, Netlist, Station, Store

Pinned = Callable[[], tuple[TangibleSpace, Chain]]
"""Generates the chain with the number pinned, from the states in which it is at its bound."""

_CRITICAL = 1e-6  # A queue with less capacity to spare than this would need too many states anyway.


def refuse_overload(layout: Layout, place: int, pinned: Pinned, progress: Progress) -> None:
    """Raise ``Refusal`` if the number at ``place`` grows without end."""
    block = layout.truncated[place]
    if isinstance(block, Station | Carrier) or (isinstance(block, Store) and block.capacity < np.inf):
        return
    if isinstance(block, Store) and _is_conserved(layout.netlist, layout.netlist.stores.index(block)):
        return
    try:
        tangible, chain = pinned()
        factors = chain.functions.factors(0.0, tangible.p)
        p, _ = limit(chain.matrix(factors), tangible.p / tangible.p.sum(), progress)
    except InputError:  # A formula has no value so far out, or the rest is too large: nothing is proved.
        return
    transitions = chain.transitions
    flows = (
        np.bincount(transitions.kind, p[chain.origin] * transitions.weight, len(transitions.kind_factor))
        * factors[transitions.kind_factor]
    )
    rise, fall = flows @ tangible.space.kinds[:, [search.RISE, search.FALL]]
    if rise == 0 or rise < fall * (1 - _CRITICAL):
        return
    if isinstance(block, Store) and block.holds is Holds.EXITS:
        raise Refusal(block.problem("a formula reads its total, which grows without end, so no long run exists."))
    what = "it" if isinstance(block, Store) else "its backlog"
    load = "is overloaded" if rise > fall * (1 + _CRITICAL) else "is loaded to exactly its limit"
    raise Refusal(
        block.problem(
            f"{what} {load}: when it is long, it gains {rise:.4g} and loses {fall:.4g} per {layout.netlist.time_unit}. "
            "It grows without end, so no long run exists. Lower the load, limit the queue, or run it over time."
        )
    )


def _is_conserved(netlist: Netlist, store: int) -> bool:
    """Say whether cards or a closed loop limit a store: whether it is in a weighted sum that no move raises."""
    if not any(each.initial for each in netlist.stores) or any(station.makes > 1 for station in netlist.stations):
        return False
    from scipy.optimize import linprog  # Importing it takes a while, and few runs come here.

    changes = []
    for mover in netlist.movers:
        for output in mover.outputs or (None,):
            change = np.zeros(len(netlist.stores))
            for links, sign in ((mover.inputs, -1), (mover.cards_on_start, 1), (mover.cards_on_finish, 1)):
                for link in links:
                    change[link.store] += sign * link.amount
            if output is not None:
                change[output.store] += 1
            changes.append(change)
    weights = [(None if each.capacity < np.inf else index == store, None) for index, each in enumerate(netlist.stores)]
    return bool(linprog(np.zeros(len(weights)), changes, np.zeros(len(changes)), bounds=weights).success)
