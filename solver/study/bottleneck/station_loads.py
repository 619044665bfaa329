"""Each station's load before any run: the traffic equations at the means of the drawn rates."""

import math
from typing import NamedTuple

import numpy as np

from palette.values.formula import OPERATIONS, Call, Node
from palette.values.signals import Signal, Table, levels_used
from solver.netlist.primitives import Holds, Netlist, Station
from solver.study.bottleneck.traffic import ROUNDING, solve_traffic, station_capacity

_SAMPLES = 500
_MOST_SWEEPS = 1000


class Load(NamedTuple):
    """A station in the long run, at mean rates. ``arrivals`` is infinite if its supply is unlimited."""

    station: Station
    capacity: float
    arrivals: float

    @property
    def utilisation(self) -> float:
        return self.arrivals / self.capacity if self.capacity else math.inf

    @property
    def overloaded(self) -> bool:
        return self.utilisation > 1 + ROUNDING

    @property
    def cycle_time(self) -> float:
        """By Little's law. Unless the station is overloaded nothing waits, and its WIP is what is in process."""
        return math.inf if self.overloaded else self.station.k / self.capacity

    @property
    def wip(self) -> float:
        return math.inf if self.overloaded else self.arrivals * self.cycle_time


def station_loads(netlist: Netlist) -> list[Load]:
    """Return the loads as if no store were ever full, or none if cards or levels steer the flows."""
    terminals = (*netlist.sources, *netlist.demands)
    signals = [station.control for station in netlist.stations] + [terminal.rate for terminal in terminals]
    if any(store.holds is Holds.CARDS for store in netlist.stores) or any(map(levels_used, signals)):
        return []
    until = netlist.settings.until
    capacity = [station_capacity(station, _mean(station.control, until)) for station in netlist.stations]
    capacity += [_mean(terminal.rate, until) for terminal in terminals]
    capacity += [0.0] * (len(netlist.movers) - len(capacity))  # A valve moves no parts.
    loads = solve_traffic(netlist, capacity, _MOST_SWEEPS, leftovers=True)
    return [Load(station, capacity[index], loads.offered[index]) for index, station in enumerate(netlist.stations)]


def _mean(signal: Signal, until: float) -> float:
    """Average over one round of a table that repeats, and otherwise over the run."""
    if isinstance(signal, float):
        return signal
    if isinstance(signal, Table):
        end = signal.repeat if signal.repeat < math.inf else until
        edges = np.unique(np.minimum([*signal.times, end], end))
        middles = (edges[:-1] + edges[1:]) / 2
        steps = np.array(signal.values)[np.searchsorted(signal.times, middles) - 1]
        return (
            float(np.diff(edges) @ (np.interp(middles, signal.times, signal.values) if signal.linear else steps)) / end
        )
    return sum(max(0.0, _value(signal, until * (sample + 0.5) / _SAMPLES)) for sample in range(_SAMPLES)) / _SAMPLES


def _value(node: Node, time: float) -> float:
    if not isinstance(node, Call):
        return node if isinstance(node, float) else time
    try:
        return float(OPERATIONS[node.op](*(_value(arg, time) for arg in node.args)))
    except (ArithmeticError, ValueError):
        return 0.0
