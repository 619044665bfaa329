"""The stocks, flows and links of a network while they are gathered, and the state that they make."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

import numpy as np

from palette.values.formula import Node, Slot, walk
from palette.values.signals import Signal, is_stepwise, levels_used
from solver.kernels.random import new_streams
from solver.kernels.records import Record, Table, new_table
from solver.kernels.tape import Tape
from solver.netlist.primitives import Holds, Netlist, Primitive
from solver.ode import tolerances
from solver.ode.lowering.ledger import Ledger
from solver.ode.records import NONE, UNLIMITED, Flow, FlowLink, MoverMeter, State, StationState, Stock, new_state
from solver.ode.regularisation import ramped, timed_part

PRECEDENCE = 1e9  # A weight this many times another is served first.
LAST = 1e-24  # The weight of a flow that gets only what no other can take.
_LARGE = 128  # Stocks that drive flows. Up to here, explicit steps soon reach the end of any transient.

_Key = TypeVar("_Key")
_Row = TypeVar("_Row", bound=Record)


def is_smooth(signal: Signal) -> bool:
    """Say whether a signal varies between its jumps, with the time or with a level."""
    return bool(levels_used(signal)) or not is_stepwise(signal)


def precedence(places: Mapping[_Key, tuple[float, ...]]) -> dict[_Key, float]:
    """Return weights by which the least place is served first. Many places lie closer, to stay within range."""
    order = sorted(set(places.values()))
    ratio = min(PRECEDENCE, 1e36 ** (1 / max(len(order) - 1, 1)))
    return {key: ratio ** -order.index(place) for key, place in places.items()}


class Tables:
    """The first stocks are what waits in each store, then each store's WIP, then what each mover holds.

    The first flows are the movers, and then a second for each: a station's loading, or the arrivals of a terminal that
    waits. Those that are not needed have no links, so that the rows of netlists of one shape correspond. A shop's
    further rows follow. Adding one may move a table, so a row is looked up afresh after that.
    """

    def __init__(self, netlist: Netlist) -> None:
        self.netlist, self.tape, self.ledger = netlist, Tape(), Ledger(netlist)
        self._one = self.tape.signal(1.0, netlist.movers[0])
        self.stock_count = 2 * len(netlist.stores) + len(netlist.movers)
        self.owners: list[Primitive] = [*netlist.movers] * 2
        """The block of each flow."""
        self.stocks, self.flows = self._new_stocks(self.stock_count), self._new_flows(len(self.owners))
        self.stations = new_table(StationState, len(netlist.stations))
        self.mover_meters = new_table(MoverMeter, len(netlist.movers))
        self.mover_meters["backlog"] = NONE
        self.amounts: defaultdict[tuple[int, int], float] = defaultdict(float)
        self.priorities: dict[tuple[int, int], float] = {}
        self.mix: dict[int, float] = {}
        """A flow's share of its leader's weight, where it is one of several currents."""
        self.efforts: dict[tuple[int, int], float] = {}
        self.sums = set(range(self.wip_stock(0), self.held_stock(0)))
        """Stocks that only add up others, or part of them. They never hold a flow back by being empty."""
        self.has_smooth_signal = False
        self._reads: set[tuple[int, int]] = set()

    def wip_stock(self, store: int) -> int:
        """Return the stock for a capacitor's WIP: what waits, and what is on its machines."""
        return len(self.netlist.stores) + store

    def level_stock(self, store: int) -> int:
        """Return the stock whose level a store reports."""
        return self.wip_stock(store) if self.netlist.stores[store].holds is Holds.WIP else store

    def held_stock(self, mover: int) -> int:
        """Return the stock for the parts on a station's machines or in a carrier, or for a backlog."""
        return 2 * len(self.netlist.stores) + mover

    def second_flow(self, mover: int) -> int:
        """Return the flow that loads a station, or that brings arrivals to a backlog."""
        return len(self.netlist.movers) + mover

    def slot(self, stock: int) -> Slot:
        """Return a stock's level, for a formula given to ``set_share``."""
        return Slot(len(self.netlist.stores) + stock)

    def add_stock(self, capacity: float = math.inf) -> int:
        if self.stock_count == len(self.stocks):
            self.stocks = _grown(self.stocks, self._new_stocks)
        self.stocks[self.stock_count].capacity = capacity
        self.stock_count += 1
        return self.stock_count - 1

    def add_flow(self, owner: Primitive) -> int:
        if len(self.owners) == len(self.flows):
            self.flows = _grown(self.flows, self._new_flows)
        self.owners.append(owner)
        return len(self.owners) - 1

    def add_unlimited(self, owner: Primitive, weight: float) -> int:
        """Add a flow with no limit of its own."""
        flow = self.add_flow(owner)
        self.flows[flow].coefficient, self.flows[flow].nominal_weight = UNLIMITED, weight
        return flow

    def add_limit(self, owner: Primitive, rate: Signal) -> tuple[int, int]:
        """Add a stock that holds nothing and a flow into it, so that its takers together get at most ``rate``."""
        stock, flow = self.add_stock(0.0), self.add_flow(owner)
        self.link(flow, [(stock, 1.0)], +1)
        self.set_signal(flow, rate)
        return stock, flow

    def link(self, flow: int, links: Iterable[tuple[int, float]], sign: int) -> None:
        for stock, amount in links:
            self.amounts[stock, flow] += sign * amount

    def follow(self, follower: int, leader: int) -> None:
        """Make a flow with no limit of its own, whose share of a short supply goes by its leader's capacity."""
        record = self.flows[follower]
        record.coefficient, record.leader, record.timer = UNLIMITED, leader, math.inf
        if self.flows[leader].follower == NONE:
            self.flows[leader].follower = follower

    def drive(self, flow: int, stock: int, tolerance: float = tolerances.DRIVER_NOISE) -> None:
        """Make a flow's limit proportional to a stock's level."""
        self.flows[flow].driver, self.stocks[stock].absolute_tolerance = stock, tolerance
        self._reads.add((stock, flow))

    def set_signal(self, flow: int, signal: Signal) -> None:
        """Make a flow's limit proportional to a rate or a control of the diagram."""
        record, owner = self.flows[flow], self.owners[flow]
        if signal == 1.0:
            return
        record.signal = record.jump_signal = self.tape.signal(ramped(signal), owner)
        record.smooth = is_smooth(signal)
        self.has_smooth_signal |= bool(record.smooth)
        if levels_used(signal):
            record.jump_signal = self.tape.signal(timed_part(signal), owner)
            self.read_levels(flow, signal)

    def read_levels(self, flow: int, signal: Signal) -> None:
        self._reads.update((self.level_stock(store), flow) for store in levels_used(signal))

    def set_share(self, flow: int, share: Node) -> None:
        """Make a flow's limit proportional to a continuous formula of ``slot``s."""
        self.flows[flow].signal, self.flows[flow].smooth = self.tape.signal(share, self.owners[flow]), True
        stocks = (node.index - len(self.netlist.stores) for node in walk(share) if isinstance(node, Slot))
        self._reads.update((stock, flow) for stock in stocks)

    def assemble(self, replication: int, loop_priority: Callable[[int, int], float]) -> State:
        """Make the table of links, index it by stock and by flow, and put the state together."""
        netlist = self.netlist
        stocks = self.stocks = self.stocks[: self.stock_count]
        flows = self.flows = self.flows[: len(self.owners)]
        pairs = sorted({pair for pair, amount in self.amounts.items() if amount} | self._reads)
        links = new_table(FlowLink, len(pairs))
        links["stock"], links["flow"] = np.reshape(pairs, (-1, 2)).T
        links["amount"] = [self.amounts[pair] for pair in pairs]
        links["effort"] = [self.efforts.get(pair, 0.0) for pair in pairs]
        links["priority"] = [self.priorities.get(p, 1.0) * self.mix.get(p[1], 1.0) * loop_priority(*p) for p in pairs]
        links["reads"] = [pair in self._reads for pair in pairs]
        links["allocation"] = math.inf
        flow_links = np.argsort(links["flow"], kind="stable")
        for records, owners in ((stocks, links["stock"]), (flows, links["flow"][flow_links])):
            edges = np.searchsorted(owners, np.arange(len(records) + 1))
            records["first_link"], records["end_link"] = edges[:-1], edges[1:]

        driven = (flows["driver"][links["flow"]] == links["stock"]) & (flows["coefficient"][links["flow"]] < UNLIMITED)
        stocks["can_empty"][links["stock"][(links["amount"] < 0) & ~driven]] = True
        stocks["can_empty"][list(self.sums)] = False
        stocks["is_read"][links["stock"][links["reads"]]] = True

        uses = [(station, purpose) for station in netlist.stations for purpose in ("times", "modes")]
        streams = new_streams(netlist.settings.seed, replication, uses)
        tape = self.tape.array()
        state = new_state(stocks, flows, links, flow_links, self.stations, tape, streams, len(netlist.stores))
        region, until = state.region[0], netlist.settings.until
        region.until, region.horizon = until, 2 * until
        region.longest_smooth = tolerances.LONGEST_SMOOTH * until if self.has_smooth_signal else math.inf
        region.is_large = stocks["is_read"].sum() > _LARGE
        self.ledger.close(len(stocks), len(flows))
        return state

    @staticmethod
    def _new_stocks(rows: int) -> Table[Stock]:
        stocks = new_table(Stock, rows)
        stocks["capacity"] = stocks["expiry"] = stocks["due"] = stocks["resize_time"] = math.inf
        stocks["store"] = stocks["schedule"] = NONE
        stocks["absolute_tolerance"] = tolerances.LEVEL_NOISE
        return stocks

    def _new_flows(self, rows: int) -> Table[Flow]:
        flows = new_table(Flow, rows)
        flows["coefficient"] = flows["speed"] = flows["signal_value"] = flows["nominal_weight"] = 1.0
        flows["driver"] = flows["follower"] = NONE
        flows["leader"] = flows["sibling"] = np.arange(rows)
        flows["signal"] = flows["jump_signal"] = self._one
        flows["due"] = math.inf
        return flows


def _grown(table: Table[_Row], new: Callable[[int], Table[_Row]]) -> Table[_Row]:
    larger = new(2 * len(table))
    larger[: len(table)] = table
    return larger
