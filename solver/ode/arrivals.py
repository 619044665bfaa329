"""What sources bring and demands ask for, at mean rates. It imports no numba."""

import math
from collections import Counter, defaultdict
from itertools import accumulate
from typing import NamedTuple

from palette.values.signals import Table
from solver.netlist.primitives import Netlist, Terminal
from solver.ode.currents import Lane, lanes_for


class Stream(NamedTuple):
    """Arrivals that wait or are lost together, with each product's share of all. A demand's are met from ``lanes``."""

    products: dict[int, float]
    lanes: list[Lane | None]

    @property
    def share(self) -> float:
        return sum(self.products.values()) or 1.0


def streams(netlist: Netlist, index: int, terminal: Terminal) -> list[Stream]:
    shares, classes = product_shares(terminal), netlist.classes
    if not terminal.outputs:
        own = lanes_for(netlist, terminal.inputs[terminal.lead].store, index)
        if not shares:
            return [Stream({}, [*own] or [None])]
        return [
            Stream({product: share}, [lane for lane in own if classes[lane.parts[0]].product == product] or [None])
            for product, share in shares.items()
        ]
    together: defaultdict[object, dict[int, float]] = defaultdict(dict)
    in_line = terminal.waits or terminal.rate == math.inf  # One that cannot enter holds back the rest.
    for task in terminal.tasks:
        key = task.part if terminal.orders else in_line or tuple(way.store for way in task.ways)
        together[key][task.part] = shares[task.part]
    return [Stream(products, [None]) for products in together.values()]


def ordered_so_far(terminal: Terminal, stream: Stream) -> Table:
    """Return the parts of a stream that an order list has brought, over time."""
    placed = terminal.orders[: int(min(terminal.limit, len(terminal.orders)))]
    own = [order for order in placed if order.product in stream.products]
    so_far = accumulate(float(order.quantity) for order in own)
    rows = {0.0: 0.0} | dict(zip((order.time for order in own), so_far, strict=True))
    return Table(tuple(rows), tuple(rows.values()), linear=False, repeat=math.inf)


def product_shares(terminal: Terminal) -> dict[int, float]:
    """Return each product's share of a terminal's parts. It is empty for a demand that takes any."""
    counts = Counter(terminal.sequence)
    for order in terminal.orders:
        counts[order.product] += order.quantity
    if counts:
        return {product: count / counts.total() for product, count in sorted(counts.items())}
    mix = {product: share for product, share in enumerate(terminal.mix) if share}
    return mix or ({} if terminal.inputs and not terminal.outputs else {0: 1.0})


def group_size(terminal: Terminal) -> float:
    return terminal.group.mean if terminal.group and not terminal.orders else 1.0


def typical_rate(terminal: Terminal, netlist: Netlist) -> float:
    """Return a rough rate in parts, which serves only to weigh one current against another."""
    if terminal.orders:
        return sum(order.quantity for order in terminal.orders) / netlist.settings.until
    rate = sum(terminal.rate.values) / len(terminal.rate.values) if isinstance(terminal.rate, Table) else terminal.rate
    return group_size(terminal) * (rate if isinstance(rate, float) and 0 < rate < math.inf else 1.0)
