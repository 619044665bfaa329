"""Builds a shop's tables from a lowered netlist, and makes more room for a carrier's segments."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from palette.values.modes import FAILURE_CLOCKS
from solver.engine.meters import Floats
from solver.flow.lowering import FluidNetwork
from solver.flow.records import MoverRecord
from solver.flow.shop.records import (
    CarrierRecord,
    KindRecord,
    MachineRecord,
    NeedRecord,
    PoolRecord,
    SegmentRecord,
    StationRecord,
)
from solver.kernels.records import Table, draft, new_table, table_of
from solver.kernels.tape import Tape
from solver.netlist.primitives import Primitive, Station

_SPARE_SEGMENTS = 16


class StationTables(NamedTuple):
    """``streams`` names the random numbers of each machine, which follow those of the movers."""

    stations: Table[StationRecord]
    machines: Table[MachineRecord]
    kinds: Table[KindRecord]
    needs: Table[NeedRecord]
    clocks: Floats
    streams: list[tuple[Primitive, str]]


def build_stations(network: FluidNetwork, movers: Table[MoverRecord], tape: Tape) -> StationTables:
    """Make the records of the stations that have kinds of failure or a table for k, and let them watch their movers."""
    rows: list[StationRecord] = []
    machines: list[MachineRecord] = []
    kinds: list[KindRecord] = []
    needs: list[NeedRecord] = []
    streams: list[tuple[Primitive, str]] = []
    clocks = 0
    for index, station in enumerate(network.netlist.stations):
        if not station.failures and not station.staffing:
            continue
        rows.append(row := draft(StationRecord))
        movers[index].watcher = len(rows)
        row.mover, row.k, row.each = index, station.k, any(kind.each for kind in station.failures)
        row.staffing_at = tape.signal(station.staffing or float(station.k), station)
        row.first_machine, row.first_kind, row.first_need = len(machines), len(kinds), len(needs)
        for number in range(station.k if row.each else 1):
            machines.append(machine := draft(MachineRecord))
            machine.first_clock, machine.stream = clocks, len(movers) + len(streams)
            streams.append((station, f"modes {number}" if number else "modes"))
            clocks += len(station.failures)
        kinds += _kinds(station, tape)
        needs += _needs(station)
        row.priority = min((need.priority for need in station.needs), default=math.inf)
        row.end_machine, row.end_kind, row.end_need = len(machines), len(kinds), len(needs)
    return StationTables(
        table_of(StationRecord, rows),
        table_of(MachineRecord, machines),
        table_of(KindRecord, kinds),
        table_of(NeedRecord, needs),
        np.full(clocks, math.nan),
        streams,
    )


def _kinds(station: Station, tape: Tape) -> list[KindRecord]:
    rows = [draft(KindRecord) for _ in station.failures]
    for row, kind in zip(rows, station.failures, strict=True):
        row.between_at, row.repair_at = tape.duration(kind.between), tape.duration(kind.repair)
        row.clock = FAILURE_CLOCKS.index(kind.clock)
    return rows


def _needs(station: Station) -> list[NeedRecord]:
    quantities: Counter[int] = Counter()
    for need in station.needs:
        quantities[need.pool] += need.quantity
    rows = [draft(NeedRecord) for _ in quantities]
    for row, (pool, quantity) in zip(rows, quantities.items(), strict=True):
        row.pool, row.quantity = pool, quantity
    return rows


def build_pools(network: FluidNetwork, tape: Tape) -> Table[PoolRecord]:
    pools = network.netlist.pools
    table = new_table(PoolRecord, len(pools))
    for row, pool in zip(table, pools, strict=True):
        row.count_at = tape.signal(float(pool.count) if isinstance(pool.count, int) else pool.count, pool)
        row.pauses = pool.pauses
    return table


def build_carriers(
    network: FluidNetwork, movers: Table[MoverRecord], stations: int
) -> tuple[Table[CarrierRecord], Table[SegmentRecord]]:
    """Make the carriers' records and segments. As watchers, they are numbered after the ``stations``."""
    table, queues = new_table(CarrierRecord, len(network.carriers)), []
    for number, carrier in enumerate(network.carriers.values()):
        row = table[number]
        row.time, row.top_rate, row.speed, row.stops = carrier.time, carrier.top_rate, 1.0, carrier.stops
        row.entry, row.arrival, row.store = carrier.entry, carrier.arrival, carrier.store
        if carrier.held is not None:
            movers[carrier.entry].watcher = stations + number + 1
        if carrier.stops:
            movers[carrier.arrival].watcher = stations + number + 1
        queues.append(queue := new_table(SegmentRecord, len(carrier.lumps)))
        queue["position"], queue["lump"] = np.reshape(carrier.lumps, (-1, 2)).T
    return table, lay_out(table, queues)


def in_transit(carrier: CarrierRecord, segments: Table[SegmentRecord]) -> Table[SegmentRecord]:
    """Return a copy of a carrier's segments, the first to arrive first."""
    return segments[int(carrier.first) + (int(carrier.head) + np.arange(int(carrier.length))) % int(carrier.slots)]


def lay_out(carriers: Table[CarrierRecord], queues: Sequence[Table[SegmentRecord]]) -> Table[SegmentRecord]:
    """Give each carrier a ring with room for its segments twice over, or as large as it had, and return them all."""
    sizes = [max(2 * len(queue) + _SPARE_SEGMENTS, int(row.slots)) for row, queue in zip(carriers, queues, strict=True)]
    segments, first = new_table(SegmentRecord, sum(sizes)), 0
    for carrier, queue, size in zip(carriers, queues, sizes, strict=True):
        carrier.first, carrier.slots, carrier.head, carrier.length = first, size, 0, len(queue)
        segments[first : first + len(queue)] = queue
        first += size
    return segments
