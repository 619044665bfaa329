"""Two stations and the store between them: the system that the exact long run and the trajectory's program solve.

Either station may also be a source or a demand with a rate. All else must be unable to hold them back: grounds,
unlimited sources and demands, and the stores that these keep full or empty.
"""

from dataclasses import dataclass

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.flow.lowering import FluidNetwork, is_unlimited
from solver.flow.statistics import fluid_reading
from solver.flow.tolerances import SAME_RATE
from solver.netlist.primitives import Holds


@dataclass(frozen=True)
class Pair:
    """``movers`` are the upstream and the downstream one, and ``amounts`` what each gives or takes for a part."""

    network: FluidNetwork
    store: int
    movers: tuple[int, int]
    amounts: tuple[float, float]

    @property
    def room(self) -> float:
        return self.network.rooms[self.store]

    def drifts(self, capacities: Floats) -> Floats:
        """Return how fast the level would rise, for each row of the two capacities."""
        inflow, outflow = (capacities * self.amounts).T
        return np.where(abs(inflow - outflow) > SAME_RATE * inflow, inflow - outflow, 0.0)

    def held_rates(self, capacities: Floats) -> Floats:
        """Return the two rates while the store is at the bound toward which it drifts."""
        drifts = self.drifts(capacities)
        return capacities - np.stack([np.maximum(drifts, 0.0), np.maximum(-drifts, 0.0)], axis=1) / self.amounts

    def meters(self, capacities: Floats, signals: Floats, spans: Floats, held: Floats) -> Floats:
        """Return both movers' meters for each of some intervals, of which the store spends ``held`` at that bound."""
        spans, works = spans[:, None], capacities > 0
        lost = (capacities - self.held_rates(capacities)) * held[:, None]
        idle = np.divide(lost, capacities, out=np.zeros_like(lost), where=works)
        meters = np.zeros((*capacities.shape, m.MOVER_COLUMNS))
        meters[..., m.TOTAL], meters[..., m.LOST] = capacities * spans - lost, lost
        meters[..., m.BUSY] = works * spans - idle
        meters[:, 0, m.BLOCKED], meters[:, 1, m.STARVED] = idle.T
        meters[..., m.DOWN], meters[..., m.OFF] = (~works & (signals > 0)) * spans, (signals == 0) * spans
        return meters

    def reading(self, time: float, store: Floats, movers: Floats, *, from_start: bool) -> Reading:
        """Complete the meters of the store and the two movers with those of all the other blocks.

        ``from_start`` counts what the unlimited sources and demands move at time 0.
        """
        netlist, rooms = self.network.netlist, self.network.rooms
        all_stores = np.zeros((len(netlist.stores), m.STORE_COLUMNS))
        all_movers = np.zeros((len(netlist.movers), m.MOVER_COLUMNS))
        all_movers[list(self.movers)] = movers
        all_movers[: len(netlist.stations), m.LOST] = 0.0
        for mover, share in self.network.scrapped.items():
            all_movers[mover, m.SCRAPPED] = share * all_movers[mover, m.TOTAL]
        passed = [m.TOTAL, m.FLOW]
        for index, place in enumerate(netlist.stores):
            givers, takers = self.network.givers[index], netlist.takers[index]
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
        return fluid_reading(netlist, time, all_stores, all_movers, np.zeros((len(netlist.pools), m.POOL_COLUMNS)))
