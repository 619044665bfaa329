"""How much work a run takes, in operations: estimated before it, and counted after it.

An operation is one part passing one block, and other events are priced in those. No count depends on the clock, so
every choice that is made from them is the same on any computer.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from palette.settings import AUTO
from palette.values.distributions import Duration
from palette.values.signals import levels_used
from solver.diagram.problems import Problem
from solver.engine import meters as m
from solver.engine.meters import Reading
from solver.engine.progress import duration
from solver.engine.traits import Traits
from solver.netlist.primitives import Holds, Mover, Netlist, Primitive, Station, Terminal
from solver.ode.cycles import is_redrawn
from solver.run import timing
from solver.run.engines import TRAITS, is_random, refusal, traits_of, undeclared_feature, with_settings

OPERATIONS_A_SECOND = 3e6
LONGEST = 12 * 3600.0  # In seconds. An estimate may be out by half, and no run should take over a day.

_TO_START, _TO_START_A_BLOCK = 8000.0, 700.0
_FLUID_EVENT = 4.0
_CHAIN_RESTART = 1000.0
_SWEEPS = 30
_LONG = 1e9  # A run of this many times a block's own time scale is the likelier slip.


class Cost(NamedTuple):
    """``events`` of ``block``, each of ``price`` operations. One that is not ``sure`` may be far too high."""

    block: Primitive
    what: str
    events: float
    price: float = 1.0
    sure: bool = True

    @property
    def operations(self) -> float:
        return self.events * self.price


def operations(netlist: Netlist, until: float | None = None) -> float:
    """Estimate one replication, or one that ends at ``until``. A Markov chain's size is not counted."""
    costs = netlist.derived(_own_costs) if until is None else _costs(netlist, until)
    return _to_start(netlist) + sum(cost.operations for cost in costs)


def seconds(netlist: Netlist) -> float:
    """Estimate the time of one replication, on an ordinary computer."""
    return operations(netlist) / OPERATIONS_A_SECOND


def spent(netlist: Netlist, end: Reading) -> float:
    """Count the operations of a run that has got this far."""
    if netlist.settings.steady:
        return _to_start(netlist)
    costs = netlist.derived(_own_costs) if not netlist.settings.until_empty else _events(netlist, end.time)
    moved = float(end.movers[:, [m.TOTAL, m.LOST, m.BACKLOG]].sum()) if traits_of(netlist).single_parts else 0.0
    return _to_start(netlist) + moved + sum(cost.operations for cost in costs if cost.what != "parts")


def longest_within(netlist: Netlist, budget: float, most: float) -> float:
    """Return the length, up to ``most``, of a run that would take no more than a budget. 0 if none would."""
    until, start = most, _to_start(netlist)
    for _ in range(12 if start < budget else 0):
        if (needed := operations(netlist, until)) <= budget:
            return until
        until *= min(0.8, (budget - start) / (needed - start))
    return 0.0


def obstacle(netlist: Netlist) -> Problem | None:
    """Say why the netlist's engine cannot solve it, or name the block or setting that would make that take days."""
    if netlist.settings.engine == AUTO:
        each = (obstacle(with_settings(netlist, engine=name)) for name in TRAITS)
        return obstacle(with_settings(netlist, engine=traits_of(netlist).name)) if all(each) else None
    return undeclared_feature(netlist) or _too_long(netlist) or refusal(netlist)


def _too_long(netlist: Netlist) -> Problem | None:
    runs = netlist.settings.replications if netlist.settings.replications > 1 and is_random(netlist) else 1
    costs = [cost for cost in netlist.derived(_own_costs) if cost.sure]
    one = (_to_start(netlist) + sum(cost.operations for cost in costs)) / OPERATIONS_A_SECOND
    if one * runs <= LONGEST:
        return None
    if one <= LONGEST:
        text = f"{runs:,} replications would take {duration(one * runs)}, and the limit is half a day. Ask for fewer."
        return Problem(text, key="run.replications")
    worst = max(costs, key=lambda cost: cost.operations)
    return slow_run(netlist, worst.block, f"about {worst.events:.0e} {worst.what}".replace("e+", "e"), one)


def slow_run(netlist: Netlist, block: Primitive | None, load: str, time: float) -> Problem:
    """Word the refusal of a run that would take ``time`` seconds, because of a block's ``load``."""
    until, traits = netlist.settings.until, traits_of(netlist)
    span = "" if netlist.settings.until_empty else f" in a run until {until:g} {netlist.time_unit}".rstrip()
    cure = "Check its values and their units, or shorten the run"
    cure += ", or use an engine that moves fluid." if traits.single_parts and load.endswith("parts") else "."
    takes = f"would take the {traits.name} engine {duration(time)}, and the limit is half a day."
    if block is None:
        return Problem(f"a run until {until:g} {takes} Shorten it, or look for a very short time.", key="run.until")
    if _LONG <= until < math.inf:
        text = f"a run until {until:g} {takes} {block.name} alone has {load}. Shorten the run."
        return Problem(text, key="run.until")
    return block.problem(f"it has {load}{span}. That {takes} {cure}")


def guess_end(netlist: Netlist) -> float:
    """Guess when a line whose supply runs out will be empty."""
    counts = _passes(netlist, math.inf)
    work = [
        count * station.cycle / station.k / (timing.final_value(station.control, netlist) or 1.0)
        for station, count in zip(netlist.stations, counts, strict=False)
        if count < math.inf
    ]
    last = max([timing.last_change(netlist), *work]) + timing.passage_time(netlist) + timing.longest_time(netlist)
    return max(last, 2 * netlist.settings.warmup) or 1.0


def _to_start(netlist: Netlist) -> float:
    return _TO_START + _TO_START_A_BLOCK * (len(netlist.order) + len(netlist.classes))


def _own_costs(netlist: Netlist) -> list[Cost]:
    return _costs(netlist, math.inf if netlist.settings.until_empty else netlist.settings.until)


def _costs(netlist: Netlist, until: float) -> list[Cost]:
    if netlist.settings.steady:
        return []
    costs = list(_events(netlist, guess_end(netlist) if until == math.inf else until))
    if traits_of(netlist).single_parts:
        held_back = bool(netlist.atomics) or any(levels_used(signal) for _, signal in timing.signals(netlist))
        for mover, count in zip(netlist.movers, _passes(netlist, until), strict=True):
            paced = isinstance(mover, Terminal) and mover.rate != math.inf
            sure = isinstance(mover, Terminal) and paced and not levels_used(mover.rate) and not netlist.atomics
            count = _most(mover, until, netlist) if paced else count  # An arrival that is lost is an event too.
            costs += [Cost(mover, "parts", count, sure=sure or not held_back)] if count < math.inf else []
    return costs


def _events(netlist: Netlist, until: float) -> Iterator[Cost]:
    """Yield all but the moves of whole parts."""
    traits = traits_of(netlist)
    price = _event_price(traits)
    for block, table in timing.tables(netlist):
        steps = len(table.times) * max(1.0, until / table.repeat)
        yield Cost(block, "steps of its table", steps, price)
    if traits.probabilities:
        return
    for index, station in enumerate(netlist.stations):
        if spells := timing.spells(station):
            changes = min(until / max(first.mean + second.mean, 1e-30) for first, second in spells)
            on_time = not any(switch.on_work for mode in station.modes for switch in mode.switches)
            on_time = on_time and all(kind.clock == "time" for kind in station.failures)
            most = sum(until / max(first.mean + second.mean, 1e-30) for first, second in spells)
            yield Cost(station, "changes of mode", 2 * changes, price, sure=on_time)
            yield Cost(station, "changes of mode", max(0.0, most - 2 * changes), price, sure=False)
        if "redraw" in traits.settings and is_redrawn(netlist, index):
            yield Cost(station, "draws of its time", until / (netlist.settings.redraw or station.te.mean), price)
    if not (traits.whole_parts or traits.instant_flow):  # An integrator's steps lengthen once the line has filled.
        for station in netlist.stations:
            steps = min(until / (station.cycle or math.inf), 200.0 + 5 * len(netlist.stations))
            yield Cost(station, "steps", steps, price, sure=False)
    for atomic in netlist.atomics:
        lives = [state.lifetime.mean for state in atomic.graph.states if isinstance(state.lifetime, Duration)]
        if total := sum(life for life in lives if life < math.inf):
            yield Cost(atomic, "events", until * len(lives) / total, 3.0, sure=False)


def _event_price(traits: Traits) -> float:
    return _CHAIN_RESTART if traits.probabilities else 1.0 if traits.single_parts else _FLUID_EVENT


def _most(mover: Mover, until: float, netlist: Netlist) -> float:
    """Return the most parts that a mover could pass if it never waited."""
    if isinstance(mover, Terminal):
        ordered = sum(order.quantity for order in mover.orders if order.time <= until)
        arrivals = min(timing.integral(mover.rate, until, netlist), mover.limit)
        return ordered + arrivals * (mover.group.mean if mover.group else 1.0)
    quickest = min((task.work for task in mover.tasks), default=0.0)
    if not isinstance(mover, Station) or not quickest + mover.transfer:
        return math.inf
    speed = mover.k * max(mode.speed for mode in mover.modes) * (mover.batch.most if mover.batch else 1)
    return speed and timing.integral(mover.control, until, netlist) * speed / (quickest + mover.transfer)


def _passes(netlist: Netlist, until: float) -> list[float]:
    """Estimate the parts that each mover passes: first what it is offered, then what full stores and cards allow."""
    movers, stores = netlist.movers, netlist.stores
    most = [_most(mover, until, netlist) for mover in movers]
    fed = timing.downstream(netlist, [netlist.mover_index[source.name] for source in netlist.sources])
    closed = sorted(set(range(len(movers))) - set(fed))
    counts = [0.0] * len(movers)
    for index in closed:  # Parts may circle there for ever.
        counts[index] = most[index]

    def supply(store: int) -> float:
        given = (counts[giver] * share * getattr(movers[giver], "makes", 1) for giver, share in netlist.givers[store])
        return stores[store].initial + sum(given)

    def room(store: int) -> float:
        return stores[store].capacity + sum(counts[taker] * quantity for taker, quantity in netlist.takers[store])

    def offered(index: int) -> float:
        inputs = (link for link in movers[index].inputs if stores[link.store].holds is not Holds.CARDS)
        return min([most[index], *(supply(store) / quantity for store, quantity in inputs)])

    def allowed(index: int) -> float:
        limits = [supply(store) / quantity for store, quantity in movers[index].inputs]
        exits = movers[index].outputs
        return min([counts[index], *limits, sum(room(store) for store, _ in exits) if exits else math.inf])

    for rule, order in ((offered, fed), (allowed, [*closed, *fed, *reversed(fed), *reversed(closed)])):
        for _ in range(_SWEEPS):
            before = list(counts)
            for index in order:
                counts[index] = rule(index)
            if all(math.isclose(old, new, rel_tol=0.01) for old, new in zip(before, counts, strict=True)):
                break
    return counts
