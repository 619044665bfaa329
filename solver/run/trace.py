"""A run's history, for plots and replay, in memory that does not grow with the run."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.netlist.primitives import Carrier, Holds, Netlist, Station, Terminal

_WINDOWS = 25  # A rate that has no value at an instant is averaged over this fraction of the run.
_MOVER_COLUMNS = {"total": m.TOTAL, "lost": m.LOST, "backlog": m.BACKLOG, "mode": m.MODE, "scrapped": m.SCRAPPED}
_POOL_COLUMNS = {"at_work": m.AT_WORK, "on_duty": m.ON_DUTY}
_SHARES = m.SHARES | m.SHOP_SHARES
PRODUCT_KEYS = ("wip", "throughput", "total")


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
    finished: bool = False

    @property
    def end(self) -> float:
        """Where the time axis ends. In a run until the line is empty it is a guess, which doubles when it is passed."""
        end = self.netlist.settings.until
        if not self.netlist.settings.until_empty or not self.readings or not (now := self.readings[-1].time):
            return end
        return now if self.finished else end * 2.0 ** max(0, math.ceil(math.log2(now / end)))

    @property
    def products(self) -> list[str]:
        """The products that have curves of their own."""
        counted = bool(self.readings) and len(self.readings[-1].products) > 1
        return [product.name for product in self.netlist.products if counted]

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
            store = netlist.stores[netlist.store_index[name]]
            usual = {Holds.EXITS: ["throughput", "total"], Holds.WIP: ["level", "waiting"]}.get(store.holds, ["level"])
            return [*usual, *["gave_up"] * any(store.patience), *own]
        if any(pool.name == name for pool in netlist.pools):
            return [*_POOL_COLUMNS, *own]
        if name not in netlist.mover_index:
            return own
        mover = netlist.movers[netlist.mover_index[name]]
        if isinstance(mover, Carrier):
            return ["level", "throughput", "total", *own]
        if isinstance(mover, Station):
            own = [*m.SHARES, *_shop_keys(mover), *(["mode"] if len(mover.modes) > 1 else []), *own]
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
            level = self.store_column(store, {"waiting": m.WAITING, "gave_up": m.GAVE_UP}.get(key, m.LEVEL))
            if key != "throughput":
                return level
            return self.rate_of(level) if self.discrete else self.flow(netlist.givers[store])
        if key in _POOL_COLUMNS:
            pool = [pool.name for pool in netlist.pools].index(name)
            return _column((reading.pools for reading in self.readings), pool, _POOL_COLUMNS[key])
        mover = netlist.mover_index[name]
        if key == "throughput":
            return self.flow([(mover, 1.0)])
        if key in _SHARES:
            return self.rate_of(self.mover_column(mover, _SHARES[key]))
        if key == "level":  # As in a carrier's figures, those that wait for it in a hidden store count.
            hidden = (store for store, _ in netlist.movers[mover].inputs if netlist.stores[store].hidden)
            return sum((self.store_column(store, m.WAITING) for store in hidden), self.mover_column(mover, m.HELD))
        return self.mover_column(mover, _MOVER_COLUMNS[key])

    def product_curve(self, name: str, key: str) -> Floats:
        """Return one of ``PRODUCT_KEYS`` for one of ``products``. Throughput is always a mean over a window."""
        tables = (reading.products for reading in self.readings)
        values = _column(tables, self.products.index(name), m.IN_SYSTEM if key == "wip" else m.FINISHED)
        return self.rate_of(values) if key == "throughput" else values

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
        starts = np.maximum(self.times - self.end / _WINDOWS, 0.0)
        grown = total - np.interp(starts, self.times, total)
        return np.divide(grown, self.times - starts, out=np.zeros_like(grown), where=self.times > starts)


def _column(tables: Iterable[Floats], row: int, column: int) -> Floats:
    """A reading at time 0 may have no rows."""
    return np.array([table[row, column] if len(table) else 0.0 for table in tables])


def _shop_keys(station: Station) -> list[str]:
    uses = {
        "setup": bool(station.changeovers) or any(task.setup for task in station.tasks),
        "unstaffed": bool(station.needs),
        "scrapped": any(task.good < 1 for task in station.tasks),
    }
    return [key for key, is_used in uses.items() if is_used]
