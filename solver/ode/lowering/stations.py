"""Stations as stocks and flows, and the pools of operators that they share.

A station is a stock for the parts on its machines, between a flow with no limit that loads them and one that finishes
them at a rate in proportion to their number. So what waits is kept apart from what is in process, and assembly, cards
and parallel machines need no rules of their own.

With several tasks, each has a flow that finishes its parts. The station's own flow then moves nothing: it keeps the
modes, the control and the meters for them all. A pool is a limit on the operator time that these flows use together.
"""

import math
from dataclasses import replace

from palette.values.distributions import scaled
from solver.engine import meters as m
from solver.netlist.primitives import Holds, Station
from solver.netlist.tasks import Need
from solver.ode import tolerances
from solver.ode.currents import Lane, lanes_for, urgency
from solver.ode.cycles import (
    Cycle,
    batch_size,
    cycles,
    effort,
    idle_availability,
    is_instant,
    is_redrawn,
    places,
    waits_in_store,
)
from solver.ode.lowering.stores import Stores
from solver.ode.lowering.tables import PRECEDENCE, Tables, is_smooth, precedence
from solver.ode.mix import task_shares
from solver.ode.records import UNLIMITED
from solver.ode.redraw import fit_reciprocal
from solver.ode.regularisation import duty


class Pools:
    def __init__(self, tables: Tables) -> None:
        self._tables, self._stocks, self._precedence = tables, [], []
        needs = [need for mover in tables.netlist.movers for need in mover.needs]
        for index, pool in enumerate(tables.netlist.pools):
            stock, flow = tables.add_limit(pool, pool.count)
            tables.stocks[stock].is_pool = True
            self._stocks.append(stock)
            self._precedence.append(precedence({need: (need.priority,) for need in needs if need.pool == index}))
            fields = {m.AT_WORK: "value", m.AT_WORK_AREA: "total", m.ON_DUTY: "signal_value", m.ON_DUTY_AREA: "offered"}
            for column, field in fields.items():
                tables.ledger.add("pools", index, column, field, flow)

    def employ(self, flow: int, need: Need, time: float) -> None:
        """Make each part of a flow take this much operator time, at a speed of 1."""
        pair = self._stocks[need.pool], flow
        self._tables.amounts[pair] -= time
        self._tables.efforts[pair] = -self._tables.amounts[pair]
        self._tables.priorities[pair] = self._precedence[need.pool][need]


class Stations:
    """``loaders`` has, for each station, each flow that loads it with the stock that it fills."""

    def __init__(self, tables: Tables, stores: Stores, pools: Pools) -> None:
        self._tables, self._stores, self._pools, self._netlist = tables, stores, pools, tables.netlist
        self.loaders: list[list[tuple[int, int]]] = []
        records = tables.stations
        records["work_due"] = records["redraw_time"] = math.inf
        records["entering"], records["availability"] = True, 1.0
        for index, station in enumerate(self._netlist.stations):
            self._add_machines(index, station)
            self._add_loaders(index, station)
        for index, station in enumerate(self._netlist.stations):
            if len(station.tasks) > 1:
                self._add_tasks(index, station)
            else:
                self._add_only_task(index, station)
        self._report_unattended()

    def _report_unattended(self) -> None:
        """Move the parts that lack an operator from their machines' meters to those of their store."""
        ledger, stores = self._tables.ledger, {}
        for index, station in enumerate(self._netlist.stations):
            if waits_in_store(self._netlist, index):
                store, count = station.inputs[0].store, places(station)
                is_buffer = self._netlist.stores[store].holds is Holds.WAITING
                stores[store] = [(m.WAITING, m.WAITING_AREA), *[(m.LEVEL, m.LEVEL_AREA)] * is_buffer]
                ledger.add("movers", index, m.HELD_AREA, "area", self._tables.held_stock(index))
                ledger.add("movers", index, m.HELD_AREA, "unstaffed", index, -count)
                for now, area in stores[store]:
                    ledger.add("stores", store, now, "unattended", index)
                    ledger.add("stores", store, area, "unstaffed", index, count)
        for store, columns in stores.items():
            for now, area in columns:
                ledger.add("stores", store, now, "level", store)
                ledger.add("stores", store, area, "area", store)

    def _add_machines(self, index: int, station: Station) -> None:
        tables, record, held = self._tables, self._tables.stations[index], self._tables.held_stock(index)
        tables.set_signal(index, station.control)
        tables.stocks[held].capacity = record.machines = places(station)
        record.modes, record.duty = tables.tape.modes(station.modes), tables.tape.signal(duty(station.control), station)
        record.stepwise, record.has_operators = not is_smooth(station.control), bool(station.needs)
        if station.staffing:
            counts = tuple(count * batch_size(station) for count in station.staffing.values)
            tables.stocks[held].schedule = tables.tape.signal(replace(station.staffing, values=counts), station)
            tables.stocks[held].resize_time = 0.0
        own, shares = cycles(self._netlist, index), task_shares(self._netlist, index)
        record.cycle = sum(cycle.time * shares.get(cycle.task.part, 1.0) for cycle in own)
        if record.cycle and any(cycle.setup or cycle.repair for cycle in own):
            record.setup_share = sum(cycle.setup * shares[cycle.task.part] for cycle in own) / record.cycle
            record.repair_share = sum(cycle.repair * shares[cycle.task.part] for cycle in own) / record.cycle
        if station.failures:
            record.availability = idle_availability(station)
        instant = is_instant(self._netlist, index)
        tables.flows[index].nominal_weight = station.k * PRECEDENCE if instant else places(station) / record.cycle

    def _add_loaders(self, index: int, station: Station) -> None:
        """Where a station takes from several lanes, its free machines go to them by rank, and then by their mix."""
        tables, whole, lead = self._tables, self._tables.held_stock(index), station.inputs[station.lead].store
        own: list[Lane | None] = [*lanes_for(self._netlist, lead, index)] if station.tasks else []
        self.loaders.append([])
        for lane in own or [None]:
            flow = tables.add_flow(station) if self.loaders[index] else tables.second_flow(index)
            held = tables.add_stock() if len(own) > 1 else whole
            tables.follow(flow, index)
            tables.flows[flow].before_first_load = not is_instant(self._netlist, index)
            tables.link(flow, [(stock, 1.0) for stock in {held, whole}], +1)
            self._stores.take(flow, index, lane)
            self.loaders[index].append((flow, held))
            if lane:
                self._stores.held[lane][index] = held
                if len(lane.parts) == 1:
                    tables.ledger.count_wip(lane.parts[0], held)
        if len(own) > 1:
            loaded = {flow: lane.parts for (flow, _), lane in zip(self.loaders[index], own, strict=True) if lane}
            shares = task_shares(self._netlist, index)
            ranks = {flow: urgency(self._netlist, lead, index, parts[0]) for flow, parts in loaded.items()}
            for flow, weight in precedence(ranks).items():
                tables.priorities[whole, flow] = weight * sum(shares[part] for part in loaded[flow])
                self._join(flow, index)

    def _add_only_task(self, index: int, station: Station) -> None:
        tables, record, held = self._tables, self._tables.stations[index], self._tables.held_stock(index)
        (cycle,) = cycles(self._netlist, index)
        tables.link(index, [(held, 1.0)], -1)
        self._finish(index, index, cycle)
        if is_instant(self._netlist, index):
            tables.flows[index].driver, tables.flows[index].coefficient = held, UNLIMITED
        else:
            tables.drive(index, held)
        record.te = cycle.time
        if is_redrawn(self._netlist, index):  # The rest of the cycle varies with the run, so its mean rate is kept.
            stretch = cycle.time / (station.te.mean + station.transfer)
            fitted = fit_reciprocal(station.te, station.k).distribution
            record.te, record.transfer = station.te.mean * stretch, station.transfer * stretch
            record.distribution = tables.tape.duration(scaled(fitted, stretch))
            record.period, record.redraw_time = self._netlist.settings.redraw or station.te.mean, 0.0

    def _add_tasks(self, index: int, station: Station) -> None:
        tables, stores, whole = self._tables, self._stores, self._tables.held_stock(index)
        shares, by_part = task_shares(self._netlist, index), {c.task.part: c for c in cycles(self._netlist, index)}
        tables.stations[index].te, tables.flows[index].smooth = 1.0, True
        tables.drive(index, whole, tolerances.LEVEL_NOISE)
        tables.sums.add(whole)
        for lane in lanes_for(self._netlist, station.inputs[station.lead].store, index):
            held = stores.held[lane][index]
            tables.sums.add(held)
            for rank, part in ((rank, part) for rank, parts in enumerate(lane.ranks) for part in parts):
                flow, cycle = tables.add_flow(station), by_part[part]
                record = tables.flows[flow]
                record.leader, record.timer, record.cycle, record.coefficient = (
                    index,
                    math.inf,
                    cycle.time,
                    1 / cycle.time,
                )
                if len(lane.parts) > 1:
                    driver = stores.wip[lane.store, part]
                    tables.drive(flow, driver, tolerances.LEVEL_NOISE)
                    tables.set_share(flow, stores.occupancy(lane).working_share(rank, index))
                else:
                    tables.drive(flow, driver := held)
                    tables.set_share(flow, 1.0)
                tables.read_levels(flow, station.control)
                tables.link(flow, [(stock, 1.0) for stock in {driver, held, whole}], -1)
                tables.mix[flow] = shares[part]
                tables.ledger.count_flow(index, flow)
                self._join(flow, index)
                self._finish(flow, index, cycle)

    def _join(self, flow: int, station: int) -> None:
        """Put a flow on the ring of those that are always updated with their station."""
        flows = self._tables.flows
        flows[flow].sibling, flows[station].sibling = flows[station].sibling, flow

    def _finish(self, flow: int, index: int, cycle: Cycle) -> None:
        tables, station, scrapped = self._tables, self._netlist.stations[index], 1 - cycle.task.good
        self._stores.deliver(flow, station, cycle.task)
        self._stores.release(flow, station)
        if scrapped:
            tables.link(flow, [(cards, count * scrapped) for cards, count in station.cards_on_loss], +1)
            tables.ledger.add("movers", index, m.SCRAPPED, "total", flow, scrapped)
            tables.ledger.count_parts(cycle.task.part, m.REJECTED, flow, scrapped)
        for need in station.needs:
            self._pools.employ(flow, need, effort(station, cycle, need))
            tables.flows[flow].is_attended = True
