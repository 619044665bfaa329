"""Builds the kernel's tables from a lowered netlist.

They are filled a column at a time: in Python, setting one row's field costs about as much as setting a column.
"""

import math
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from palette.values.signals import is_stepwise
from solver.engine import meters as m
from solver.flow.events.worklist import new_worklist
from solver.flow.lowering import FluidNetwork
from solver.flow.records import LinkRecord, MoverRecord, RunRecord, State, StoreRecord
from solver.flow.shop.build import build_carriers, build_pools, build_stations
from solver.flow.tolerances import INSTANT
from solver.kernels.event_list import new_event_list
from solver.kernels.random import new_streams
from solver.kernels.records import Table, new_table
from solver.kernels.tape import Tape
from solver.netlist.primitives import Terminal

MAX_REGION = 2000
"""The most movers, or stores, in one region that needs the linear program."""


def build_state(network: FluidNetwork, replication: int, tape: Tape) -> State:
    """Return the state at time 0, with nothing yet on the event list. Modes and signals are written on ``tape``."""
    settings, has_loop = network.netlist.settings, network.has_loop()
    run = new_table(RunRecord, 1)
    run[0].until, run[0].has_loop = settings.until, has_loop
    links = _links(network)
    movers, stores = _movers(network, tape), _stores(network, links)
    readers = [mover for store in range(len(stores)) for mover in network.readers.get(store, [])]
    most_movers, most_stores = (min(len(table), MAX_REGION) if has_loop else 0 for table in (movers, stores))
    rows, columns = 2 * (most_movers + most_stores) + 2, 2 * most_movers + 2
    shop, pools = build_stations(network, movers, tape), build_pools(network, tape)
    carriers, segments = build_carriers(network, movers, len(shop.stations))
    watchers = len(shop.stations) + len(carriers)
    streams = [(mover.owner, "modes") for mover in network.movers] + shop.streams
    return State(
        run=run,
        movers=movers,
        stores=stores,
        links=links,
        mover_links=np.argsort(links["mover"], kind="stable").astype(np.uint32),
        readers=np.array(readers, np.int64),
        instant_movers=np.flatnonzero([mover.nominal_rate == INSTANT for mover in network.movers]).astype(np.int64),
        event_list=new_event_list(len(movers) + len(stores) + watchers + bool(len(pools))),
        tape=tape.array(),
        streams=new_streams(settings.seed, replication, streams),
        meters=np.zeros((len(movers), m.MOVER_COLUMNS)),
        sampled_levels=np.array(network.initial, np.float64),
        dirty_limits=new_worklist(len(stores)),
        dirty_rates=new_worklist(len(movers)),
        dirty_flows=new_worklist(len(stores)),
        transferring=new_worklist(len(stores)),
        leaving_bound=new_worklist(len(stores)),
        stations=shop.stations,
        machines=shop.machines,
        kinds=shop.kinds,
        clocks=shop.clocks,
        needs=shop.needs,
        pools=pools,
        carriers=carriers,
        segments=segments,
        dirty_watchers=new_worklist(watchers),
        maybe_fed=new_worklist(len(movers)),
        region_movers=np.zeros(len(movers), np.int64),
        region_stores=np.zeros(len(stores), np.int64),
        tableau=np.empty((rows, columns), order="F"),  # Not filled in, so it takes memory only as far as it is used.
        basic=np.zeros(rows, np.int64),
        nonbasic=np.zeros(columns, np.int64),
    )


def _links(network: FluidNetwork) -> Table[LinkRecord]:
    """Sort the links by store, with each store's takers before its givers."""
    rows = sorted(
        (store, amount > 0, index, abs(amount))
        for index, mover in enumerate(network.movers)
        for store, amount in mover.flows
    )
    links = new_table(LinkRecord, len(rows))
    for name, column in zip(("store", "gives", "mover", "amount"), zip(*rows, strict=True), strict=False):
        links[name] = column
    links["limit"] = math.inf
    return links


def _movers(network: FluidNetwork, tape: Tape) -> Table[MoverRecord]:
    movers, table = network.movers, new_table(MoverRecord, len(network.movers))
    table["nominal_rate"] = [mover.nominal_rate for mover in movers]
    table["modes_at"] = [tape.modes(mover.modes) for mover in movers]
    table["signal_at"] = [tape.signal(mover.signal, mover.owner) for mover in movers]
    table["smooth"] = [not is_stepwise(mover.signal) for mover in movers]
    table["loses"] = [isinstance(mover.owner, Terminal) and mover.nominal_rate != INSTANT for mover in movers]
    table["first_link"], table["end_link"] = _offsets(len(mover.flows) for mover in movers)
    table["limit"] = [mover.limit for mover in movers]
    table["available"] = table["staffed"] = 1.0
    table["work_due"], table["idle_meter"] = math.inf, m.STARVED
    return table


def _stores(network: FluidNetwork, links: Table[LinkRecord]) -> Table[StoreRecord]:
    count = len(network.rooms)
    table = new_table(StoreRecord, count)
    table["room"], table["level"], table["due"] = network.rooms, network.initial, math.inf
    table["first_link"], table["end_link"] = _offsets(np.bincount(links["store"], minlength=count).tolist())
    table["first_giver"] = table["first_link"] + np.bincount(links["store"][~links["gives"]], minlength=count)
    table["first_reader"], table["end_reader"] = _offsets(len(network.readers.get(i, [])) for i in range(count))
    for carrier in network.carriers.values():
        table[carrier.store].spills = carrier.stops
        if carrier.held is not None:
            table[carrier.held].floor = -math.inf
    return table


def _offsets(lengths: Iterable[int]) -> tuple[list[int], list[int]]:
    """Return where each of several lists starts and ends, when they are laid end to end."""
    ends = list(accumulate(lengths, initial=0))
    return ends[:-1], ends[1:]
