"""Carries a shop's own tables over to the values of a netlist of the same shape."""

from collections import Counter

import numpy as np

from solver.devs.live_change import copy_values
from solver.devs.shop import records as s
from solver.devs.shop.blocks import ShopMoverValues, ShopStoreValues
from solver.devs.shop.build import ShopTables
from solver.devs.shop.growth import extended, grow
from solver.kernels.records import Table


def carry_over_shop(old: ShopTables, new: ShopTables) -> None:
    """Give ``new``, which already has the line's state, that of the shop. The kernel retimes the jobs in work."""
    before, after = old.shop, new.shop
    copy_values(before.queues, after.queues, s.QueueValues)
    copy_values(before.tasks, after.tasks, s.TaskValues)
    copy_values(before.conditions, after.conditions, s.ConditionValues)
    copy_values(before.products, after.products, s.ProductValues)
    lanes = np.maximum(before.pools["lanes"], after.pools["lanes"])
    copy_values(before.pools, after.pools, s.PoolValues)
    before.pools["lanes"] = lanes
    machines, clocks = _with_new_machines(before, after.machines)
    for number, stations in enumerate(zip(old.network.netlist.stations, new.network.netlist.stations, strict=True)):
        if stations[0].failures != stations[1].failures:
            machines["draws_clocks"][machines["mover"] == number] = True
    new.shop = after._replace(
        jobs=before.jobs,
        machines=machines,
        clocks=np.concatenate((before.clocks, np.zeros(clocks - len(before.clocks)))),
        queues=before.queues,
        tasks=before.tasks,
        conditions=before.conditions,
        pools=before.pools,
        open_orders=before.open_orders,
        products=before.products,
    )
    added = len(machines) - len(before.machines)
    grow(new, nodes=2 * added + int(new.sim.reserve), jobs=added)


def copy_shop_values(old: ShopTables, new: ShopTables) -> None:
    """Write the new values into the records that a shop shares with the line, before those are carried over."""
    copy_values(old.state.movers, new.state.movers, ShopMoverValues)
    copy_values(old.state.stores, new.state.stores, ShopStoreValues)
    old.sim.reserve = new.sim.reserve


def _with_new_machines(shop: s.Shop, wanted: Table[s.Machine]) -> tuple[Table[s.Machine], int]:
    """Return the machines with those that a higher k adds, and the count of all their clocks."""
    single = ~shop.machines["stands_for_all"]
    known = Counter(shop.machines["mover"][single].tolist())
    fresh = [row for row in wanted if not row.stands_for_all and row.place >= known[int(row.mover)]]
    machines, clocks = extended(shop.machines, s.Machine, len(fresh)), len(shop.clocks)
    for number, row in enumerate(fresh, len(shop.machines)):
        machine, station = machines[number], shop.movers[row.mover]
        machine.number, machine.mover, machine.place, machine.clocks = number, row.mover, row.place, clocks
        machine.next, station.machines = station.machines, number
        clocks += int(station.failures_end - station.failures) if station.fails_singly else 0
    return machines, clocks
