"""Sources and demands as stocks and flows.

The plain case is one flow, with a second and a backlog if arrivals wait. Otherwise each stream of arrivals comes to
a gate, which holds the backlog or nothing. From there flows with no limit of their own let it in, and the rest is lost.
"""

import math
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

from palette.values.signals import Table
from solver.engine import meters as m
from solver.netlist.primitives import Terminal
from solver.ode.currents import Lane, exits, group_size, product_shares, task_shares, typical_rate
from solver.ode.lowering.stores import Stores
from solver.ode.lowering.tables import LAST, PRECEDENCE, Tables, is_smooth
from solver.ode.records import UNLIMITED


class _Stream(NamedTuple):
    """Arrivals that wait or are lost together, with each product's share of all. A demand's are met from ``lanes``."""

    products: dict[int, float]
    lanes: list[Lane | None]

    @property
    def share(self) -> float:
        return sum(self.products.values()) or 1.0


class Terminals:
    def __init__(self, tables: Tables, stores: Stores) -> None:
        self._tables, self._stores, self._netlist = tables, stores, tables.netlist
        for index, terminal in enumerate(self._netlist.movers):
            if isinstance(terminal, Terminal):
                streams = self._streams(index, terminal)
                is_plain = len(streams) == len(streams[0].lanes) == 1
                if is_plain and terminal.limit == math.inf and not terminal.orders:
                    self._add_plain(index, terminal, streams[0])
                    continue
                for stream in streams:
                    self._add_gated(index, terminal, stream)

    def _streams(self, index: int, terminal: Terminal) -> list[_Stream]:
        shares, classes = product_shares(terminal), self._netlist.classes
        if not terminal.outputs:
            own = self._stores.lanes_for(terminal.inputs[terminal.lead].store, index)
            if not shares:
                return [_Stream({}, [*own] or [None])]
            return [
                _Stream({product: share}, [lane for lane in own if classes[lane.parts[0]].product == product] or [None])
                for product, share in shares.items()
            ]
        together: defaultdict[object, dict[int, float]] = defaultdict(dict)
        in_line = terminal.waits or terminal.rate == math.inf  # One that cannot enter holds back the rest.
        for task in terminal.tasks:
            key = task.part if terminal.orders else in_line or tuple(way.store for way in task.ways)
            together[key][task.part] = shares[task.part]
        return [_Stream(products, [None]) for products in together.values()]

    def _serve(self, flow: int, index: int, stream: _Stream, lane: Lane | None) -> None:
        """Make a flow bring a source's parts, or take a demand's."""
        terminal = self._netlist.movers[index]
        self._stores.take(flow, index, lane)
        self._tables.link(flow, terminal.cards_on_finish, +1)
        if lane:
            self._tables.ledger.count_parts(lane.parts[0], m.FINISHED, flow)
        for task in terminal.tasks if terminal.outputs else ():
            if task.part in stream.products:
                self._stores.put(flow, exits(terminal, task, self._netlist), stream.products[task.part] / stream.share)

    def _pace(self, flow: int, terminal: Terminal, share: float) -> None:
        record = self._tables.flows[flow]
        record.coefficient = record.nominal_weight = share * group_size(terminal)
        self._tables.set_signal(flow, terminal.rate)

    def _add_plain(self, index: int, terminal: Terminal, stream: _Stream) -> None:
        tables, backlog, arrivals = self._tables, self._tables.held_stock(index), self._tables.second_flow(index)
        self._serve(index, index, stream, stream.lanes[0])
        tables.mover_meters[index].backlog = backlog
        if terminal.rate == math.inf:  # It has what the others leave.
            tables.flows[index].coefficient, tables.flows[index].nominal_weight = UNLIMITED, 1 / PRECEDENCE
        elif terminal.waits:
            tables.follow(index, arrivals)
            tables.link(arrivals, [(backlog, 1.0)], +1)
            tables.link(index, [(backlog, 1.0)], -1)
            self._pace(arrivals, terminal, 1.0)
        else:
            tables.mover_meters[index].loses = True
            self._pace(index, terminal, 1.0)

    def _add_gated(self, index: int, terminal: Terminal, stream: _Stream) -> None:
        tables, unlimited = self._tables, terminal.rate == math.inf
        gate = tables.add_stock(math.inf if terminal.waits and not unlimited else 0.0)
        arrivals, lost = self._add_arrivals(terminal, stream), tables.add_unlimited(terminal, LAST)
        tables.link(arrivals, [(gate, 1.0)], +1)
        tables.link(lost, [] if terminal.waits or unlimited else [(gate, 1.0)], -1)
        weight = 1 / PRECEDENCE if unlimited else stream.share * typical_rate(terminal, self._netlist)
        for lane in stream.lanes:
            flow = tables.add_unlimited(terminal, weight)
            if not (unlimited or terminal.orders or is_smooth(terminal.rate)):
                tables.follow(flow, arrivals)
            if lane and len(stream.lanes) > 1:
                tables.priorities[gate, flow] = task_shares(self._netlist, index)[lane.parts[0]]
            tables.link(flow, [(gate, 1.0)], -1)
            tables.ledger.count_flow(index, flow)
            self._serve(flow, index, stream, lane)
        cells = {m.LOST: ("total", lost), m.BACKLOG: ("level", gate), m.BACKLOG_AREA: ("area", gate)}
        for column, (field, record) in cells.items():
            tables.ledger.add("movers", index, column, field, record)

    def _add_arrivals(self, terminal: Terminal, stream: _Stream) -> int:
        """Add the flow of arrivals, and a stock that counts them. Its capacity is their limit, or the orders so far."""
        tables = self._tables
        arrived = tables.add_stock(terminal.limit * group_size(terminal) * stream.share)
        if terminal.orders or terminal.rate == math.inf:
            flow = tables.add_unlimited(terminal, 1.0)
        else:
            self._pace(flow := tables.add_flow(terminal), terminal, stream.share)
        tables.link(flow, [(arrived, 1.0)], +1)
        if terminal.orders:
            placed = terminal.orders[: int(min(terminal.limit, len(terminal.orders)))]
            own = [order for order in placed if order.product in stream.products]
            so_far = accumulate(float(order.quantity) for order in own)
            rows = {0.0: 0.0} | dict(zip((order.time for order in own), so_far, strict=True))
            tables.stocks[arrived].resize_time, tables.stocks[arrived].capacity = 0.0, math.inf
            table = Table(tuple(rows), tuple(rows.values()), linear=False, repeat=math.inf)
            tables.stocks[arrived].schedule = tables.tape.signal(table, terminal)
        return flow
