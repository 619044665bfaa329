"""Writes a shop's pools, the crew that each mover needs for each phase, and the order in which takers are served."""

import math
from collections import Counter, defaultdict

from palette.values.cycle import PHASES
from palette.values.signals import Table, peak
from solver.devs.build import Tables
from solver.devs.records import LANES
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.queues import QueueLayout
from solver.devs.shop.records import Crew, Need, Pool
from solver.kernels.records import draft
from solver.netlist.primitives import Carrier, Mover, Station

# A taker that needs nobody is served before any that does. First comes one whose parts may go on at this very instant,
# then one that has its stores to itself, as neither can lose a part to a rival; and then the rest.
_PASSES_ON, _ALONE, _COMPETES, _FIRST_CREW = map(float, range(4))


class OperatorLayout:
    """The first crews, one for each phase, are those of every mover that needs nobody."""

    def __init__(self, tables: Tables, queues: QueueLayout, members: list[int]) -> None:
        self._tables, movers = tables, tables.network.movers
        priorities = sorted({math.inf, *(need.priority for mover in movers for need in mover.needs)})
        self._ranks = {priority: _FIRST_CREW + place for place, priority in enumerate(priorities)}
        self._queues = queues
        self.crews: list[Crew] = []
        self.needs: list[Need] = []
        for _ in PHASES:
            self._crew({}, math.inf)
        users = defaultdict(list)
        for number, mover in enumerate(movers):
            for pool in {need.pool for need in mover.needs}:
                users[pool].append(number)
        self.pools = [self._pool(number, users[number], members) for number in range(len(tables.network.netlist.pools))]

    def add(self, mover: Mover, row: ShopMover) -> None:
        rivals = (taker.mover for store, _ in mover.inputs for taker in self._queues.takers[store])
        row.staffed = any(need.phases - {"repair"} for rival in rivals for need in rival.needs)
        row.rank = _COMPETES if row.competes else _PASSES_ON if row.coupled or _is_instant(mover) else _ALONE
        row.competes = row.competes or row.staffed
        row.has_crews, row.crews = bool(mover.needs), len(self.crews) if mover.needs else 0
        for phase in PHASES if mover.needs else ():
            needs, quantities = [need for need in mover.needs if phase in need.phases], Counter[int]()
            for need in needs:
                quantities[need.pool] += need.quantity
            self._crew(quantities, min((need.priority for need in needs), default=math.inf))

    def _crew(self, quantities: dict[int, int], priority: float) -> None:
        crew = draft(Crew)
        crew.needs, crew.rank, crew.waiting = len(self.needs), self._ranks[priority], next(self._tables.nodes)
        for pool, quantity in quantities.items():
            need = draft(Need)
            need.pool, need.quantity = pool, quantity
            self.needs.append(need)
        crew.needs_end = len(self.needs)
        self.crews.append(crew)

    def _pool(self, number: int, users: list[int], members: list[int]) -> Pool:
        tables, row = self._tables, draft(Pool)
        pool = tables.network.netlist.pools[number]
        count = pool.count if isinstance(pool.count, Table) else float(pool.count)
        row.number, row.shifts, row.pauses = number, tables.tape.signal(count, pool), pool.pauses
        row.users, row.timer, row.port = len(members), next(tables.nodes), tables.network.pool_port(number)
        members += users
        row.users_end = len(members)
        row.first_lane = LANES * (len(tables.network.netlist.stations) + number)
        row.lanes = int(min(peak(count), LANES))
        return row


def _is_instant(mover: Mover) -> bool:
    transfer = mover.transfer if isinstance(mover, Station) else 0.0
    return isinstance(mover, Station | Carrier) and any(task.work + transfer == 0 for task in mover.tasks)
