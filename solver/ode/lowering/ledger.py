"""The meters that are sums over several stocks or flows, such as a product's WIP. A plain line has none."""

from collections.abc import Iterable

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.netlist.primitives import Netlist
from solver.ode.records import State

_STOCK_FIELDS, _FLOW_FIELDS = ("level", "area"), ("value", "total", "signal_value", "offered")
_STATION_FIELDS = ("unstaffed", "unattended")
_GROWING = ("area", "total", "offered", "unstaffed")
_NO_POOLS, _NO_PRODUCTS = np.zeros((0, m.POOL_COLUMNS)), np.zeros((0, m.PRODUCT_COLUMNS))
_NOISE = 1e-12  # Parts. A flow that gets only what no other can take still gets a trace.


class Ledger:
    """Each cell that has terms replaces what the kernel reads there. ``table`` names a table of a ``Reading``."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._shapes = {
            "stores": (len(netlist.stores), m.STORE_COLUMNS),
            "movers": (len(netlist.movers), m.MOVER_COLUMNS),
            "pools": (len(netlist.pools), m.POOL_COLUMNS),
            "products": (len(netlist.products) if netlist.products[0].name else 0, m.PRODUCT_COLUMNS),
        }
        self._starts = _starts({table: rows * columns for table, (rows, columns) in self._shapes.items()})
        self._terms: list[tuple[int, str, int, float]] = []
        self._mixed_up: set[int] = set()

    def add(self, table: str, row: int, column: int, field: str, record: int, factor: float = 1.0) -> None:
        """Add a field of a stock, a flow or a station to a cell."""
        self._terms.append((self._starts[table] + row * self._shapes[table][1] + column, field, record, factor))

    def count_flow(self, mover: int, flow: int) -> None:
        """Count a flow as part of a mover's."""
        self.add("movers", mover, m.TOTAL, "total", flow)
        self.add("movers", mover, m.FLOW, "value", flow)

    def count_parts(self, part: int, column: int, flow: int, factor: float = 1.0) -> None:
        """Count a flow toward the product of a class."""
        if self._shapes["products"][0] and factor:
            self.add("products", self._netlist.classes[part].product, column, "total", flow, factor)
            self.mix_up([part] * (column != m.FINISHED))

    def count_wip(self, part: int, stock: int) -> None:
        """Count a stock toward the WIP of the product of a class."""
        if self._shapes["products"][0]:
            self.add("products", self._netlist.classes[part].product, m.IN_SYSTEM, "level", stock)
            self.add("products", self._netlist.classes[part].product, m.IN_SYSTEM_AREA, "area", stock)

    def mix_up(self, parts: Iterable[int]) -> None:
        """Record that parts of these classes do not all finish as they came, so Little's law gives no time for them."""
        self._mixed_up.update(self._netlist.classes[part].product for part in parts)

    def close(self, stocks: int, flows: int) -> None:
        sizes = dict.fromkeys(_STOCK_FIELDS, stocks) | dict.fromkeys(_FLOW_FIELDS, flows)
        starts = _starts(sizes | dict.fromkeys(_STATION_FIELDS, len(self._netlist.stations)))
        self._cells = np.array([cell for cell, _, _, _ in self._terms], np.int64)
        self._sources = np.array([starts[field] + record for _, field, record, _ in self._terms], np.int64)
        self._factors = np.array([factor for _, _, _, factor in self._terms])
        self._carried = np.zeros(self._starts[""])
        self._owned, self._grows = np.zeros((2, self._starts[""]), bool)
        self._owned[self._cells], self._is_idle = True, not self._terms
        self._grows[[cell for cell, field, _, _ in self._terms if field in _GROWING]] = True

    def continue_from(self, old: "Ledger", old_state: State, state: State) -> None:
        """After a live change, keep what has been counted at the old factors."""
        self._grows |= old._grows
        self._owned |= old._grows
        self._is_idle &= old._is_idle
        self._carried = np.where(self._grows, old._sums(old_state) - self._sums(state), 0.0)

    def reading(self, time: float, stores: Floats, movers: Floats, state: State) -> Reading:
        """Complete the kernel's reading, from the state that it has brought up to date."""
        if self._is_idle:
            return Reading(time, stores, movers, pools=_NO_POOLS, products=_NO_PRODUCTS)
        tables = {"stores": stores, "movers": movers}
        tables |= {table: np.zeros(self._shapes[table]) for table in ("pools", "products")}
        sums = self._sums(state)
        sums[sums < _NOISE] = 0.0
        for table, cells in tables.items():
            own = slice(self._starts[table], self._starts[table] + cells.size)
            np.copyto(cells.reshape(-1), sums[own], where=self._owned[own])
        whole = [row for row in range(len(tables["products"])) if row not in self._mixed_up]
        tables["products"][whole, m.STAY_TIME] = tables["products"][whole, m.IN_SYSTEM_AREA]
        return Reading(time, stores, movers, pools=tables["pools"], products=tables["products"])

    def _sums(self, state: State) -> Floats:
        fields = [state.stocks[field] for field in _STOCK_FIELDS] + [state.flows[field] for field in _FLOW_FIELDS]
        fields += [state.stations[field] for field in _STATION_FIELDS]
        terms = np.concatenate(fields)[self._sources] * self._factors
        return self._carried + np.bincount(self._cells, terms, len(self._carried))


def _starts(sizes: dict[str, int]) -> dict[str, int]:
    """Lay stretches end to end. The key "" has their whole length."""
    return dict(zip([*sizes, ""], np.cumsum([0, *sizes.values()]).tolist(), strict=True))
