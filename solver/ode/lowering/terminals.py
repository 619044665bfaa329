"""Sources and demands as stocks and flows.

The plain case is one flow, with a second and a backlog if arrivals wait. Otherwise each stream of arrivals comes to
a gate, which holds the backlog or nothing. From there flows with no limit of their own let it in, and the rest is lost.
"""

import math

from solver.engine import meters as m
from solver.netlist.primitives import Terminal
from solver.ode.arrivals import Stream, group_size, ordered_so_far, streams, typical_rate
from solver.ode.currents import Lane, exits
from solver.ode.lowering.stores import Stores
from solver.ode.lowering.tables import LAST, PRECEDENCE, Tables, is_smooth
from solver.ode.mix import task_shares
from solver.ode.records import UNLIMITED


class Terminals:
    def __init__(self, tables: Tables, stores: Stores) -> None:
        self._tables, self._stores, self._netlist = tables, stores, tables.netlist
        for index, terminal in enumerate(self._netlist.movers):
            if isinstance(terminal, Terminal):
                own = streams(self._netlist, index, terminal)
                is_plain = len(own) == len(own[0].lanes) == 1
                if is_plain and terminal.limit == math.inf and not terminal.orders:
                    self._add_plain(index, terminal, own[0])
                    continue
                for stream in own:
                    self._add_gated(index, terminal, stream)

    def _serve(self, flow: int, index: int, stream: Stream, lane: Lane | None) -> None:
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

    def _add_plain(self, index: int, terminal: Terminal, stream: Stream) -> None:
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

    def _add_gated(self, index: int, terminal: Terminal, stream: Stream) -> None:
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

    def _add_arrivals(self, terminal: Terminal, stream: Stream) -> int:
        """Add the flow of arrivals, and a stock that counts them. Its capacity is their limit, or the orders so far."""
        tables = self._tables
        arrived = tables.add_stock(terminal.limit * group_size(terminal) * stream.share)
        if terminal.orders or terminal.rate == math.inf:
            flow = tables.add_unlimited(terminal, 1.0)
        else:
            self._pace(flow := tables.add_flow(terminal), terminal, stream.share)
        tables.link(flow, [(arrived, 1.0)], +1)
        if terminal.orders:
            tables.stocks[arrived].resize_time, tables.stocks[arrived].capacity = 0.0, math.inf
            tables.stocks[arrived].schedule = tables.tape.signal(ordered_so_far(terminal, stream), terminal)
        return flow
