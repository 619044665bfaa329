"""The traffic equations of a multiclass network, with capacities: what it would carry if no store were ever full.

They are solved by Gauss-Seidel sweeps downstream, and only loops and pools need more than one. An overloaded mover
passes each class in proportion to what it is offered. An overloaded pool slows all its movers by one factor.
Cards, patience and initial stock play no part.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from palette.values.signals import Table, levels_used
from solver.netlist.primitives import Holds, Mover, Netlist, Station, Terminal
from solver.netlist.tasks import Routing, Task, Way
from solver.study.bottleneck.capacity import Mix, capacity_of, has_setups, source_mix
from solver.study.bottleneck.layout import downstream_order, signals_of
from solver.study.bottleneck.time_averages import has_plain_modes, time_average

ROUNDING = 1e-9
_PLENTY = 1e150  # Stands for an unlimited supply, so that its mix is not lost.
_ENDLESS = 1e100
_MOST_SWEEPS = 2000
_MOST_UPDATES = 300_000  # Of one class at one mover, after the first sweeps.


class PoolLoad(NamedTuple):
    """The mean number of operators ``on_duty``, and the number ``needed`` for all that their movers could pass."""

    on_duty: float
    needed: float

    @property
    def load(self) -> float:
        return _ratio(self.needed, self.on_duty)


@dataclass(frozen=True)
class Loads:
    """For each mover, the most that it can pass, what it is offered and in what mix. For each store, what comes in.

    A source is offered without end. The loads of the ``estimated`` movers rest on a guess, there or upstream: at
    set-ups, at racing clocks, at the part that a rule, a level or a shared pool gives them, or at who gives up.
    """

    capacity: list[float]
    offered: list[float]
    inflow: list[float]
    mixes: list[Mix]
    pools: list[PoolLoad]
    estimated: frozenset[int]

    def flow(self, mover: int) -> float:
        return min(self.capacity[mover], self.offered[mover])

    def load(self, mover: int) -> float:
        return _ratio(self.offered[mover], self.capacity[mover])

    def overloaded(self, mover: int) -> bool:
        return self.offered[mover] > self.capacity[mover] * (1 + ROUNDING)


def expected_loads(netlist: Netlist) -> Loads:
    """Return the loads at the time averages of all that varies, from the netlist alone."""
    return netlist.derived(solve_traffic)


def solve_traffic(netlist: Netlist, measured: Mapping[int, float] | None = None) -> Loads:
    """``measured`` has the capacities of some movers, which replace those worked out."""
    return _Sweeps(netlist, measured or {}).solve()


class _Sweeps:
    def __init__(self, netlist: Netlist, measured: Mapping[int, float]) -> None:
        self.netlist, self.movers, self.measured = netlist, netlist.movers, measured
        self.mixes = [_first_mix(mover) for mover in self.movers]
        self.own = [capacity_of(netlist, mover, mix) for mover, mix in zip(self.movers, self.mixes, strict=True)]
        self.offered = [0.0 if mover.inputs else _PLENTY for mover in self.movers]
        self.given: list[dict[int, dict[int, float]]] = [{} for _ in netlist.stores]  # By class, then by giver.
        self.slowing = [1.0] * len(netlist.pools)
        self.on_duty = [
            time_average(pool.count if isinstance(pool.count, Table) else float(pool.count), netlist.settings.until)
            for pool in netlist.pools
        ]
        self.served: list[list[int]] = [[] for _ in netlist.pools]
        for index, mover in enumerate(self.movers):
            for pool in {need.pool for need in mover.needs}:
                self.served[pool].append(index)
        self.stale = set(range(len(self.movers)))

    def solve(self) -> Loads:
        order = downstream_order(self.netlist)
        updates = 0
        for sweep in range(_MOST_SWEEPS):
            for index in order:
                if index in self.stale:
                    self.stale.remove(index)
                    self._update(index)
                    updates += len(self.mixes[index]) * (sweep > 1)
            for pool in range(len(self.slowing)):
                self._share_pool(pool)
            if not self.stale or updates > _MOST_UPDATES:
                break
        pools = [PoolLoad(count, self._needed(pool, 1.0)) for pool, count in enumerate(self.on_duty)]
        return Loads(
            [self._capacity(index) for index in range(len(self.movers))],
            list(map(_endless, self.offered)),
            [_endless(sum(sum(rates.values()) for rates in given.values())) for given in self.given],
            self.mixes,
            pools,
            frozenset(self._estimated()),
        )

    def _capacity(self, index: int, but_for: int | None = None) -> float:
        slowing = (self.slowing[effort.pool] for effort in self.own[index].efforts if effort.pool != but_for)
        return self.measured.get(index, self.own[index].rate) * min(slowing, default=1.0)

    def _flow(self, index: int) -> float:
        return min(self._capacity(index), self.offered[index])

    def _update(self, index: int) -> None:
        mover, before = self.movers[index], (self._flow(index), self._capacity(index))
        material = [place for place, link in enumerate(mover.inputs) if self._holds_parts(link.store)]
        offers = {place: self._offer(index, place) for place in material}
        self.offered[index] = min((sum(offer.values()) for offer in offers.values()), default=_PLENTY)
        lead = offers.get(mover.lead, {})
        if len(mover.tasks) > 1 and (whole := sum(lead.values())):
            self.mixes[index] = {part: rate / whole for part, rate in lead.items()}
            self.own[index] = capacity_of(self.netlist, mover, self.mixes[index])
        flow = self._flow(index)
        if _differ(flow, before[0]) or _differ(self._capacity(index), before[1]):
            rivals = (taker for store, _ in mover.inputs for taker, _ in self.netlist.takers[store])
            self.stale.update(taker for taker in rivals if taker != index)
        sent: defaultdict[tuple[int, int], float] = defaultdict(float)
        for task in mover.tasks:
            for way, parts in self._yields(mover, task):
                sent[way.store, way.part] += flow * self.mixes[index].get(task.part, 0.0) * parts
        for (store, part), rate in sent.items():
            rates = self.given[store].setdefault(part, {})
            if _differ(rate, rates.get(index, 0.0)):
                self.stale.update(taker for taker, _ in self.netlist.takers[store])
            rates[index] = rate

    def _holds_parts(self, store: int) -> bool:
        return self.netlist.stores[store].holds is not Holds.CARDS

    def _offer(self, index: int, place: int) -> dict[int, float]:
        """Return a taker's part of each class that comes in: its share by capacity, or all that the others leave."""
        store, quantity = self.movers[index].inputs[place]
        others = [(taker, amount) for taker, amount in self.netlist.takers[store] if taker != index]
        capacity, offer = self._capacity(index), {}
        for part in self.movers[index].accepts[place] & self.given[store].keys():
            inflow = sum(self.given[store][part].values())
            rivals = [(taker, amount) for taker, amount in others if part in self._accepts(taker, store)]
            wanted = sum(min(self._capacity(taker), _PLENTY) * amount for taker, amount in rivals)
            if inflow > _ENDLESS or not wanted:
                offer[part] = inflow / quantity
                continue
            offer[part] = inflow / (quantity + wanted / min(capacity, _PLENTY)) if capacity else 0.0
            if any(len(self.movers[taker].inputs) > 1 for taker, _ in rivals):  # An assembly may not use its share.
                used = sum(self._flow(taker) * amount for taker, amount in rivals)
                offer[part] = max(offer[part], (inflow - used) / quantity)
        return offer

    def _accepts(self, index: int, store: int) -> frozenset[int]:
        mover = self.movers[index]
        return next(parts for link, parts in zip(mover.inputs, mover.accepts, strict=True) if link.store == store)

    def _yields(self, mover: Mover, task: Task) -> Iterator[tuple[Way, float]]:
        """Yield each way out, with the parts that take it for each part worked on."""
        onward = task.good * (mover.makes if isinstance(mover, Station) else 1)
        if task.rework:
            yield task.rework, task.good * task.rework.share
            onward *= 1 - task.rework.share
        weights = [way.share for way in task.ways]
        if mover.routing in (Routing.SHORTEST_QUEUE, Routing.FIRST_FREE):  # These even out the loads.
            takers = (self.netlist.takers[way.store] for way in task.ways)
            weights = [min(sum(self._capacity(taker) for taker, _ in each), _PLENTY) or ROUNDING for each in takers]
        yield from ((way, onward * weight / sum(weights)) for way, weight in zip(task.ways, weights, strict=True))

    def _needed(self, pool: int, slowing: float) -> float:
        return sum(
            min(self._capacity(index, but_for=pool) * slowing, self.offered[index]) * effort.per_part
            + effort.standing * slowing
            for index in self.served[pool]
            for effort in self.own[index].efforts
            if effort.pool == pool
        )

    def _share_pool(self, pool: int) -> None:
        """Find the slowing at which a pool just keeps up, by bisection, and go half way there lest it swing."""
        low, high, most = 0.0, 1.0, self.on_duty[pool] * (1 + ROUNDING)
        if self._needed(pool, 1.0) > most:
            for _ in range(40):
                middle = (low + high) / 2
                low, high = (low, middle) if self._needed(pool, middle) > most else (middle, high)
        if not math.isclose(high, self.slowing[pool], rel_tol=1e-7):
            self.slowing[pool] = (self.slowing[pool] + high) / 2
            self.stale.update(self.served[pool])
        elif high == 1:
            self.slowing[pool] = 1.0

    def _estimated(self) -> set[int]:
        netlist = self.netlist
        front = [index for index in range(len(self.movers)) if self._is_guessed(index)]
        front += [
            taker for store in netlist.stores for way in store.gave_up if way for taker, _ in netlist.takers[way.store]
        ]
        found = set(front)
        while front:
            new = {taker for store, _ in self.movers[front.pop()].outputs for taker, _ in netlist.takers[store]} - found
            found |= new
            front += new
        return found

    def _is_guessed(self, index: int) -> bool:
        mover, netlist = self.movers[index], self.netlist
        stores = [store for store, _ in mover.inputs if self._holds_parts(store)]
        kinds = ({self._accepts(taker, store) for taker, _ in netlist.takers[store]} for store in stores)
        return bool(
            has_setups(mover)
            or (isinstance(mover, Station) and not has_plain_modes(mover.modes))
            or mover.routing in (Routing.SHORTEST_QUEUE, Routing.FIRST_FREE)
            or mover.starts_when
            or any(way.when is not None for task in mover.tasks for way in task.ways)
            or any(map(levels_used, signals_of(mover)))
            or any(self.slowing[need.pool] < 1 and len(self.served[need.pool]) > 1 for need in mover.needs)
            or any(netlist.stores[store].patience for store in stores)
            or any(sum(map(len, each)) > len(frozenset().union(*each)) for each in kinds)  # Takers overlap in part.
        )


def _first_mix(mover: Mover) -> Mix:
    if isinstance(mover, Terminal) and not mover.inputs:
        return source_mix(mover)
    return {task.part: 1 / len(mover.tasks) for task in mover.tasks}


def _differ(one: float, other: float) -> bool:
    return not math.isclose(one, other, rel_tol=1e-12)


def _endless(rate: float) -> float:
    return math.inf if rate > _ENDLESS else rate


def _ratio(amount: float, limit: float) -> float:
    return 0.0 if not amount or limit == math.inf else amount / limit if limit else math.inf
