"""The most that one mover can pass in the long run, for a mix of classes, and the operators that this takes.

Batches are taken to be full, and no machine waits for another's operator, so a capacity is an upper bound.
Set-ups are the exception: they are estimated as if parts came in random order and were served as they came.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from palette.values.distributions import Duration
from palette.values.signals import Table
from solver.netlist.primitives import Carrier, Mover, Netlist, Station, Terminal
from solver.netlist.tasks import Need
from solver.study.bottleneck.time_averages import mean_speed, time_average

Mix = Mapping[int, float]
"""Each class's share of a mover's parts."""


class Effort(NamedTuple):
    """What a mover asks of a pool: operator time ``per_part``, and operators for failures that come by the clock."""

    pool: int
    per_part: float
    standing: float = 0.0


class Capacity(NamedTuple):
    rate: float
    efforts: tuple[Effort, ...] = ()


def capacity_of(netlist: Netlist, mover: Mover, mix: Mix) -> Capacity:
    if isinstance(mover, Station):
        return _of_station(netlist, mover, mix)
    if isinstance(mover, Carrier):
        time = sum(mix.get(task.part, 0.0) * task.time.mean for task in mover.tasks)
        needs = [need for need in mover.needs if "run" in need.phases]
        places = min([mover.capacity, *(_crews(netlist, need, mover.capacity) for need in needs)])
        return Capacity(_rate(places, time), tuple(Effort(need.pool, need.quantity * time) for need in needs))
    return Capacity(_of_terminal(mover, netlist.settings.until) if isinstance(mover, Terminal) else 0.0)


def source_mix(source: Terminal) -> Mix:
    weights: Counter[int] = Counter(source.sequence)
    for order in source.orders:
        weights[order.product] += order.quantity
    if weights:
        return {product: weight / weights.total() for product, weight in weights.items()}
    return {product: share for product, share in enumerate(source.mix) if share} or {0: 1.0}


def has_setups(mover: Mover) -> bool:
    return isinstance(mover, Station) and bool(mover.changeovers or any(task.setup for task in mover.tasks))


def _of_terminal(terminal: Terminal, until: float) -> float:
    if terminal.orders:
        parts = sum(order.quantity for order in terminal.orders if order.time <= until)
        return _rate(parts, until if until < math.inf else terminal.orders[-1].time)
    arrivals = time_average(terminal.rate, until)
    if terminal.limit < math.inf and until < math.inf:
        arrivals = min(arrivals, terminal.limit / until)
    return arrivals * (terminal.group.mean if terminal.group else 1.0)


def _of_station(netlist: Netlist, station: Station, mix: Mix) -> Capacity:
    until, size = netlist.settings.until, station.batch.most if station.batch else 1
    phases = {"setup": _mean_setup(netlist, station, mix) / size, "load": 0.0, "run": 0.0, "unload": 0.0}
    for task in station.tasks:
        for phase, time in (("load", task.load), ("run", task.time), ("unload", task.unload)):
            phases[phase] += mix.get(task.part, 0.0) * _mean(time) / size
    work = phases["load"] + phases["run"] + phases["unload"] + station.transfer / size
    machines = time_average(station.staffing, until) if station.staffing else station.k
    speed = time_average(station.control, until) * mean_speed(station.modes)
    if not speed:
        return Capacity(0.0)
    working_share = 1.0
    if station.needs or station.failures:
        working_share = time_average(station.control, until, bool) * mean_speed(station.modes, bool)
    pace = speed / working_share  # While it is neither off nor down.

    by_clock = dict.fromkeys(("time", "work", "parts"), 0.0)  # Time under repair, for each unit on that clock.
    for kind in station.failures:
        by_clock[kind.clock] += kind.repair.mean / max(kind.between.mean, 1.0 if kind.clock == "parts" else 1e-12)
    stopped = 1.0 if any(kind.each for kind in station.failures) else machines  # Machines that one repair stops.
    down = by_clock["work"] * work / pace + by_clock["parts"] * stopped
    held = (phases["setup"] + work) / pace * (1 + by_clock["time"]) + down
    rate, efforts = _rate(machines * working_share, held), []
    for need in station.needs:
        attended = sum(time for phase, time in phases.items() if phase in need.phases) / pace
        if attended:
            rate = min(rate, _crews(netlist, need, station.k) / attended)
        repairs = need.quantity / (stopped or 1.0) * ("repair" in need.phases)
        standing = repairs * machines * by_clock["time"] / (1 + by_clock["time"])
        efforts.append(Effort(need.pool, need.quantity * attended + repairs * down / (1 + by_clock["time"]), standing))
    return Capacity(rate, tuple(efforts))


def _mean_setup(netlist: Netlist, station: Station, mix: Mix) -> float:
    """Return the mean set-up before a cycle, if each cycle's family is drawn afresh from the mix."""
    if not has_setups(station):
        return 0.0
    shares: defaultdict[int, float] = defaultdict(float)
    usual: defaultdict[int, float] = defaultdict(float)  # A family's share, times its mean set-up.
    for task in station.tasks:
        family, share = netlist.classes[task.part].family, mix.get(task.part, 0.0)
        shares[family] += share
        usual[family] += share * _mean(task.setup)
    mean = sum(time * (1 - shares[family]) for family, time in usual.items())
    for source, target, time in station.changeovers:
        if source is not None and source != target:
            mean += shares[source] * (shares[target] * time.mean - usual[target])
    return max(mean, 0.0)


def _crews(netlist: Netlist, need: Need, most: float) -> float:
    """Return the mean number of whole crews on duty, counting no more than can be used."""
    count = netlist.pools[need.pool].count
    signal = count if isinstance(count, Table) else float(count)
    return time_average(signal, netlist.settings.until, lambda heads: min(most, heads // need.quantity))


def _rate(amount: float, time: float) -> float:
    return amount / time if time else math.inf if amount else 0.0


def _mean(time: Duration | None) -> float:
    return time.mean if time else 0.0
