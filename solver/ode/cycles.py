"""A machine's cycle at mean times, with its set-ups and its mean repairs spread over the parts. It imports no numba."""

import math
from collections import defaultdict
from typing import NamedTuple

from palette.values.signals import Table, is_stepwise, levels_used, peak
from solver.netlist.primitives import Netlist, Station
from solver.netlist.tasks import Need, Task
from solver.ode import tolerances
from solver.ode.currents import shortest_time
from solver.ode.mix import task_shares


class Cycle(NamedTuple):
    """How long a part of a task holds its place on a machine. ``work`` is loading, running, transfer and unloading."""

    task: Task
    work: float
    setup: float
    repair: float

    @property
    def time(self) -> float:
        return self.work + self.setup + self.repair


def batch_size(station: Station) -> int:
    return station.batch.most if station.batch else 1


def places(station: Station) -> int:
    """Return the number of parts that a station can work on at once."""
    return station.k * batch_size(station)


def cycles(netlist: Netlist, index: int) -> list[Cycle]:
    """Return the cycle of each task of the station with this index."""
    return netlist.derived(_find_cycles)[index]


def _find_cycles(netlist: Netlist) -> list[list[Cycle]]:
    found = []
    for index, station in enumerate(netlist.stations):
        least = shortest_time(netlist) if len(station.tasks) > 1 else 0.0
        own = []
        for task, setup in zip(station.tasks, _setups(netlist, index), strict=True):
            work = max(task.work + station.transfer, least)
            own.append(Cycle(task, work, setup, _repairs(station, work, setup)))
        found.append(own or [Cycle(Task(0, ()), 0.0, 0.0, 0.0)])
    return found


def _setups(netlist: Netlist, index: int) -> list[float]:
    """Return each task's mean set-up, if the families come in random order."""
    station = netlist.stations[index]
    if len(station.tasks) < 2 or not (station.changeovers or any(task.setup for task in station.tasks)):
        return [0.0] * len(station.tasks)
    last: defaultdict[int, float] = defaultdict(float)
    for part, share in task_shares(netlist, index).items():
        last[netlist.classes[part].family] += share
    rows = {(row.source, row.target): row.time.mean for row in station.changeovers}
    means = []
    for task in station.tasks:
        family, usual = netlist.classes[task.part].family, task.setup.mean if task.setup else 0.0
        means.append(sum(share * rows.get((was, family), usual * (was != family)) for was, share in last.items()))
    return means


def _repairs(station: Station, work: float, setup: float) -> float:
    """Return the time under repair that comes with one cycle."""
    parts = batch_size(station) * (1 if all(kind.each for kind in station.failures) else station.k)
    counted = {"time": work + setup, "work": work, "parts": parts}
    return sum(counted[kind.clock] * kind.repair.mean / max(kind.between.mean, 1e-30) for kind in station.failures)


def idle_availability(station: Station) -> float:
    """Return the share of its idle time that a machine is up, under the failures that modes do not stand for."""
    timed = (kind for kind in station.failures if kind.clock == "time")
    return 1 / (1 + sum(kind.repair.mean / max(kind.between.mean, 1e-30) for kind in timed))


def effort(station: Station, cycle: Cycle, need: Need) -> float:
    """Return the operator time that one part takes, at a speed of 1."""
    task = cycle.task
    phases = {
        "setup": cycle.setup,
        "load": task.load.mean if task.load else 0.0,
        "run": task.time.mean + station.transfer,
        "unload": task.unload.mean if task.unload else 0.0,
    }
    return need.quantity * sum(time for phase, time in phases.items() if phase in need.phases) / batch_size(station)


def waits_in_store(netlist: Netlist, index: int) -> bool:
    """Say whether a station's parts that lack an operator are reported as waiting in its store.

    A machine takes no part without the operators for its first phase, but a fluid one is loaded regardless. The
    figures can put that right where nothing depends on what waits.
    """
    station = netlist.stations[index]
    if not station.needs or [quantity for _, quantity in station.inputs] != [1] or not station.tasks:
        return False
    store, first = netlist.stores[station.inputs[0].store], "load" if station.tasks[0].load else "run"
    is_free = store.capacity == math.inf and not store.patience and is_stepwise(station.control)
    return is_free and not levels_used(station.control) and any(first in need.phases for need in station.needs)


def is_instant(netlist: Netlist, index: int) -> bool:
    """Say whether a station is so quick that neither its time nor the parts on it could show in any figure."""
    own = cycles(netlist, index)
    return len(own) == 1 and own[0].time <= netlist.derived(_negligible_time)


def _negligible_time(netlist: Netlist) -> float:
    rates = [peak(source.rate) for source in netlist.sources if isinstance(source.rate, float | Table)]
    fastest = max([1.0, *(rate for rate in rates if rate < math.inf)])
    return min(tolerances.NO_TIME * netlist.settings.until, tolerances.NO_WIP / fastest)


def is_redrawn(netlist: Netlist, index: int) -> bool:
    """Say whether a station's time is drawn again and again. With several tasks, or with operators, it is the mean."""
    station = netlist.stations[index]
    is_alone = len(station.tasks) == 1 and not station.needs
    return netlist.settings.noise and is_alone and station.te.cv > 0 and not is_instant(netlist, index)
