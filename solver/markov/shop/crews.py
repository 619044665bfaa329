"""The operators that each mover needs for each activity, and which requests go by their age."""

from collections.abc import Sequence

import numpy as np

from palette.values.cycle import PHASES
from solver.kernels.records import new_table
from solver.markov.shop.records import REPAIR, NeedRecord
from solver.netlist.primitives import Mover, Netlist


class Crews:
    """``sizes`` is by mover, activity and pool, and ``needs`` by mover and then activity."""

    def __init__(self, netlist: Netlist, movers: Sequence[Mover]) -> None:
        self.sizes = np.zeros((len(movers), len(PHASES), len(netlist.pools)), np.int32)
        self.needs = new_table(NeedRecord, len(movers) * len(PHASES))
        priorities = np.full((len(movers), len(PHASES)), np.inf)
        for index, mover in enumerate(movers):
            for need in mover.needs:
                for doing in map(PHASES.index, need.phases):
                    self.sizes[index, doing, need.pool] += need.quantity
                    priorities[index, doing] = min(priorities[index, doing], need.priority)
        needy = np.asarray(self.sizes.any(axis=2))
        self.needs["is_needy"], self.needs["priority"] = needy.ravel(), priorities.ravel()

        # Requests compete only through their pools. A request to start may change its activity as it waits.
        group = list(range(len(netlist.pools)))
        for mover in movers:
            joined = {group[need.pool] for need in mover.needs}
            group = [min(joined) if each in joined else each for each in group]
        varies = any(len(set(row[:REPAIR][used[:REPAIR]])) > 1 for row, used in zip(priorities, needy, strict=True))
        lanes: dict[tuple[int, float], int] = {}
        for index, doing in np.argwhere(needy).tolist():
            key = group[movers[index].needs[0].pool], 0.0 if varies else priorities[index, doing]
            self.needs[index * len(PHASES) + doing].ticket_lane = lanes.setdefault(key, len(lanes))
