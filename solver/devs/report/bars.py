"""Makes the lanes of a watched run, and reads its timeline from them."""

import numpy as np

from solver.devs import records as r
from solver.devs.build import Tables
from solver.devs.report.timeline import NO_PRODUCT, Activity, Lane, Timeline
from solver.devs.shop.build import ShopTables
from solver.kernels.records import Table, new_table


def new_lanes(tables: Tables) -> Table[r.Lane]:
    netlist = tables.network.netlist
    lanes = new_table(r.Lane, r.LANES * (len(netlist.stations) + len(netlist.pools)))
    lanes["activity"] = lanes["shown"] = Activity.IDLE
    lanes["product"] = NO_PRODUCT
    return lanes


def read_timeline(tables: Tables, time: float) -> Timeline:
    state, netlist = tables.state, tables.network.netlist
    counts = state.movers["lanes"][: len(netlist.stations)].tolist()
    counts += tables.shop.pools["lanes"].tolist() if isinstance(tables, ShopTables) else []
    names: list[Lane] = []
    numbers = np.full(len(state.lanes), -1)
    for place, (block, count) in enumerate(zip((*netlist.stations, *netlist.pools), counts, strict=True)):
        numbers[r.LANES * place : r.LANES * place + count] = range(len(names), len(names) + count)
        names += [Lane(block.name, number + 1, count, place >= len(netlist.stations)) for number in range(count)]

    charted = int(state.sim.charted)
    closed = state.sim.bars[: min(charted, r.MAX_BARS)]
    since = float(closed[charted % r.MAX_BARS, 2]) if charted > r.MAX_BARS else 0.0
    going = np.flatnonzero((state.lanes["shown"] != Activity.IDLE) & (state.lanes["start"] < time))
    lanes = state.lanes[going]
    ends = np.full(len(going), time)
    columns = going, lanes["start"], ends, lanes["shown"], lanes["product"], lanes["mover"]
    bars = np.vstack((closed, np.stack(columns, 1)))
    bars = bars[bars[:, 2] > since]
    lane, start, end, activity, product, mover = bars[np.lexsort((bars[:, 1], bars[:, 0]))].T
    return Timeline(
        tuple(names),
        numbers[lane.astype(np.intp)],
        np.maximum(start, since),
        end.copy(),
        activity.astype(np.intp),
        product.astype(np.intp),
        mover.astype(np.intp),
        since,
        time,
    )
