"""The paper's system: two stations and the store between them.

Either station may also be a source or a demand with a rate. All else must be unable to hold them back: grounds,
unlimited sources and demands, and the stores that these keep full or empty.
"""

from dataclasses import dataclass

import numpy as np

from solver.diagram.problems import Problem
from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.flow.layout import Layout, fluid_reading, is_unlimited
from solver.flow.milp.sample_path import depends_on_flow
from solver.flow.network import INSTANT, SAME_RATE
from solver.netlist.primitives import Holds, Netlist


@dataclass(frozen=True)
class Pair:
    """``movers`` are the upstream and the downstream one, and ``amounts`` what each gives or takes for a part."""

    layout: Layout
    store: int
    movers: tuple[int, int]
    amounts: tuple[float, float]

    @property
    def room(self) -> float:
        return self.layout.rooms[self.store]

    def drifts(self, capacities: Floats) -> Floats:
        """Return how fast the level would rise, for each row of the two capacities."""
        inflow, outflow = (capacities * self.amounts).T
        return np.where(abs(inflow - outflow) > SAME_RATE * inflow, inflow - outflow, 0.0)

    def held_rates(self, capacities: Floats) -> Floats:
        """Return the two rates while the store is at the bound toward which it drifts."""
        drifts = self.drifts(capacities)
        return capacities - np.stack([np.maximum(drifts, 0.0), np.maximum(-drifts, 0.0)], axis=1) / self.amounts

    def meters(self, capacities: Floats, gates: Floats, spans: Floats, held: Floats) -> Floats:
        """Return both movers' meters for each of some spells, of which the store spends ``held`` at that bound."""
        spans, works = spans[:, None], capacities > 0
        lost = (capacities - self.held_rates(capacities)) * held[:, None]
        idle = np.divide(lost, capacities, out=np.zeros_like(lost), where=works)
        meters = np.zeros((*capacities.shape, m.MOVER_COLUMNS))
        meters[..., m.TOTAL], meters[..., m.LOST] = capacities * spans - lost, lost
        meters[..., m.BUSY] = works * spans - idle
        meters[:, 0, m.BLOCKED], meters[:, 1, m.STARVED] = idle.T
        meters[..., m.DOWN], meters[..., m.OFF] = (~works & (gates > 0)) * spans, (gates == 0) * spans
        return meters

    def reading(self, time: float, store: Floats, movers: Floats, *, from_start: bool) -> Reading:
        """Complete the meters of the store and the two movers with those of all the other blocks.

        ``from_start`` counts what the unlimited sources and demands move at time 0.
        """
        netlist, rooms = self.layout.netlist, self.layout.rooms
        all_stores = np.zeros((len(netlist.stores), m.STORE_COLUMNS))
        all_movers = np.zeros((len(netlist.movers), m.MOVER_COLUMNS))
        all_movers[list(self.movers)] = movers
        all_movers[: len(netlist.stations), m.LOST] = 0.0
        passed = [m.TOTAL, m.FLOW]
        for index, place in enumerate(netlist.stores):
            givers, takers = netlist.givers[index], netlist.takers[index]
            if place.holds is Holds.EXITS:
                all_stores[index, m.LEVEL] = sum(share * all_movers[giver, m.TOTAL] for giver, share in givers)
            elif index != self.store:
                level = place.initial
                if givers:
                    supplied = is_unlimited(netlist.movers[givers[0][0]])
                    (end, own), (mover, amount) = (givers[0], takers[0]) if supplied else (takers[0], givers[0])
                    level = rooms[index] if supplied else 0.0
                    all_movers[end, passed] = all_movers[mover, passed] * amount / own
                    all_movers[end, m.TOTAL] += from_start * abs(level - place.initial) / own
                row = level, level * time, time * (level == 0), time * (level >= rooms[index])
                all_stores[index, [m.LEVEL, m.LEVEL_AREA, m.EMPTY, m.FULL]] = row
        all_stores[self.store] = store
        return fluid_reading(netlist, time, all_stores, all_movers)


def find_pair(netlist: Netlist, solver: str, cure: str) -> Pair | Problem:
    """Return the pair, or the block that is in the way, in a message about ``solver`` that ends with ``cure``."""
    layout = Layout(netlist)
    needs = f"{solver} is for two stations with one store between them"
    limited = [index for index, mover in enumerate(netlist.movers) if not is_unlimited(mover)]
    if len(limited) != 2:
        culprit = netlist.movers[limited[-1] if limited else 0]
        count = f"counting sources and demands with a rate, this line has {len(limited)}"
        return culprit.problem(f"{needs}; {count}. {cure}")
    for index in limited:
        if layout.pumps[index].base == INSTANT:
            return netlist.movers[index].problem(f"{needs}, with no backlog and no processing time of 0. {cure}")
    between = [index for index in range(len(netlist.stores)) if not _is_outside(netlist, index)]
    if not between:
        return netlist.movers[limited[1]].problem(f"{needs}, and no store ties it to the other. {cure}")
    store = netlist.stores[between[-1]]
    ends = [*netlist.givers[between[-1]], *netlist.takers[between[-1]]]
    linked = len(netlist.givers[between[-1]]) == 1 and sorted(mover for mover, _ in ends) == limited
    if len(between) > 1 or not linked or store.holds is Holds.CARDS:
        return store.problem(f"{needs}, and no other ties. {cure}")
    (up, share), (down, quantity) = ends
    return depends_on_flow(layout, solver, cure) or Pair(layout, between[0], (up, down), (share, quantity))


def _is_outside(netlist: Netlist, store: int) -> bool:
    """Say whether a store can never hold a station back."""
    givers, takers = (
        [netlist.movers[index] for index, _ in links[store]] for links in (netlist.givers, netlist.takers)
    )
    ends = [mover for mover in (*givers, *takers) if is_unlimited(mover)]
    if netlist.stores[store].holds is Holds.EXITS or not (givers or takers):
        return not ends
    if not (len(givers) == len(takers) == len(ends) == 1):
        return False
    return len((*ends[0].inputs, *ends[0].outputs, *ends[0].cards_on_start, *ends[0].cards_on_finish)) == 1
