"""Each station's load before any run: the traffic equations at the means of the drawn rates."""

import math
from typing import NamedTuple

from palette.values.signals import levels_used
from solver.netlist.primitives import Holds, Netlist, Station
from solver.study.bottleneck.layout import signals_of
from solver.study.bottleneck.traffic import ROUNDING, expected_loads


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
        size = self.station.batch.most if self.station.batch else 1
        return math.inf if self.overloaded else self.station.k * size / self.capacity

    @property
    def wip(self) -> float:
        return math.inf if self.overloaded else self.arrivals * self.cycle_time


def station_loads(netlist: Netlist) -> list[Load]:
    """Return the loads as if no store were ever full, or none if cards or levels steer the flows."""
    signals = [
        signal for mover in (*netlist.stations, *netlist.sources, *netlist.demands) for signal in signals_of(mover)
    ]
    if any(store.holds is Holds.CARDS for store in netlist.stores) or any(map(levels_used, signals)):
        return []
    loads = expected_loads(netlist)
    return [Load(station, loads.capacity[at], loads.offered[at]) for at, station in enumerate(netlist.stations)]
