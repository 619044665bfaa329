"""A run's history, for plots and replay, in memory that does not grow with the run."""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.netlist.primitives import Holds, Netlist, Station, Terminal

_WINDOWS = 25  # A rate that has no value at an instant is averaged over this fraction of the run.


@dataclass(frozen=True)
class Trace:
    """Readings in order of time. It never changes, so any thread may read it.

    ``discrete`` says that totals grow in jumps, so that a flow is the mean over a window and not its value at an
    instant. ``changes`` marks each time at which a value was changed during the run.
    """

    netlist: Netlist
    readings: tuple[Reading, ...]
    discrete: bool
    changes: tuple[tuple[float, str], ...] = ()

    def averaged(self) -> "Trace":
        """Return the trace with each flow averaged over a window, as those of whole parts are."""
        return replace(self, discrete=True)

    @cached_property
    def times(self) -> Floats:
        return np.array([reading.time for reading in self.readings])

    def index_at(self, time: float) -> int:
        """Return the index of the last reading that is not after ``time``."""
        return max(0, bisect_right(self.readings, time, key=lambda reading: reading.time) - 1)

    def keys(self, name: str) -> list[str]:
        """List what can be plotted for a block, the most telling first."""
        netlist = self.netlist
        extras = self.readings[-1].extras if self.readings else {}
        own = [key for (block, key), value in extras.items() if block == name and np.ndim(value) == 0]
        if name in netlist.store_index:
            holds = netlist.stores[netlist.store_index[name]].holds
            return [
                *{Holds.EXITS: ["throughput", "total"], Holds.WIP: ["level", "waiting"]}.get(holds, ["level"]),
                *own,
            ]
        if name not in netlist.mover_index:
            return own
        mover = netlist.movers[netlist.mover_index[name]]
        if isinstance(mover, Station):
            own = [*m.SHARES, *(["mode"] if len(mover.modes) > 1 else []), *own]
        elif isinstance(mover, Terminal):
            own = ["backlog" if mover.waits else "lost", *own]
        return ["throughput", "total", *own]

    def curve(self, name: str, key: str) -> Floats:
        """Return one of a block's ``keys`` at each of ``times``."""
        netlist = self.netlist
        if key not in self.keys(name):
            raise KeyError(f"{name}.{key}")
        if self.readings and (name, key) in self.readings[-1].extras:
            return np.array([reading.extras.get((name, key), np.nan) for reading in self.readings])
        if name in netlist.store_index:
            store = netlist.store_index[name]
            level = self.store_column(store, m.WAITING if key == "waiting" else m.LEVEL)
            if key != "throughput":
                return level
            return self.rate_of(level) if self.discrete else self.flow(netlist.givers[store])
        mover = netlist.mover_index[name]
        if key == "throughput":
            return self.flow([(mover, 1.0)])
        if key in m.SHARES:
            return self.rate_of(self.mover_column(mover, m.SHARES[key]))
        return self.mover_column(mover, {"total": m.TOTAL, "lost": m.LOST, "backlog": m.BACKLOG, "mode": m.MODE}[key])

    def store_column(self, store: int, column: int) -> Floats:
        return np.array([reading.stores[store, column] for reading in self.readings])

    def mover_column(self, mover: int, column: int) -> Floats:
        return np.array([reading.movers[mover, column] for reading in self.readings])

    def flow(self, terms: Iterable[tuple[int, float]]) -> Floats:
        """Return a sum of movers' flows, each times its factor, as ``Netlist.wire_flows`` gives for a wire."""
        column = m.TOTAL if self.discrete else m.FLOW
        total = sum(
            (factor * self.mover_column(mover, column) for mover, factor in terms), np.zeros(len(self.readings))
        )
        return self.rate_of(total) if self.discrete else total

    def rate_of(self, total: Floats) -> Floats:
        """Return how fast a meter grew, over a window that ends at each of ``times``."""
        if not self.readings:
            return total
        starts = np.maximum(self.times - self.netlist.settings.until / _WINDOWS, 0.0)
        grown = total - np.interp(starts, self.times, total)
        return np.divide(grown, self.times - starts, out=np.zeros_like(grown), where=self.times > starts)
