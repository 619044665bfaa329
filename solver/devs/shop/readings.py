"""Reads the meters of a shop's pools and products, and what the window draws of it. Nothing here changes a run."""

from dataclasses import replace

import numpy as np

from solver.devs.records import CAPACITOR, CONVEYOR
from solver.devs.shop.blocks import ShopMover
from solver.devs.shop.build import ShopTables
from solver.devs.shop.records import Shop
from solver.engine import meters as m
from solver.engine.meters import Belt, Floats, Reading

_MAX_CELLS_BY_PRODUCT = 20_000  # In one reading, of which a trace keeps hundreds.
_MAX_PARTS_ON_BELT = 200


def with_shop(reading: Reading, tables: ShopTables) -> Reading:
    shop, time = tables.shop, reading.time
    reading = replace(reading, pools=_pools(shop, time), products=_products(shop, time))
    if not shop.sim.logging:
        return reading
    names = [mover.name for mover in tables.network.netlist.movers]
    conveyors = shop.movers[shop.movers["kind"] == CONVEYOR]
    tasks = shop.tasks[1 : shop.movers[len(names) - 1].tasks_end if names else 1]
    belts = {names[belt.number]: _belt(shop, belt, time) for belt in conveyors}
    reading = replace(reading, belts=belts, totals_by_task=tasks["total"].copy())
    products = len(shop.products)
    if products == 1 or products * (len(shop.stores) + len(names)) > _MAX_CELLS_BY_PRODUCT:
        return reading
    totals = np.zeros((len(names), products))
    np.add.at(totals, (tasks["mover"], tasks["product"]), tasks["total"])
    return replace(reading, levels_by_product=_levels(shop), totals_by_product=totals)


def _pools(shop: Shop, time: float) -> Floats:
    pools, meters = shop.pools, np.empty((len(shop.pools), m.POOL_COLUMNS))
    span, on_duty = np.maximum(0.0, time - pools["metered_at"]), np.maximum(pools["count"], pools["at_work"])
    meters[:, m.AT_WORK], meters[:, m.ON_DUTY] = pools["at_work"], on_duty
    meters[:, m.AT_WORK_AREA] = pools["at_work_area"] + span * pools["at_work"]
    meters[:, m.ON_DUTY_AREA] = pools["on_duty_area"] + span * on_duty
    return meters


def _products(shop: Shop, time: float) -> Floats:
    meters: Floats = shop.products["meters"].copy()
    meters[:, m.IN_SYSTEM_AREA] += np.maximum(0.0, time - shop.products["metered_at"]) * meters[:, m.IN_SYSTEM]
    return meters


def _levels(shop: Shop) -> Floats:
    """The places that a job holds in a capacitor count for the product of its first part."""
    levels = np.zeros((len(shop.stores), len(shop.products)))
    np.add.at(levels, (shop.queues["store"], shop.queues["product"]), shop.queues["of_class"])
    jobs = shop.jobs[shop.jobs["units"] > 0]
    jobs = jobs[shop.movers["on_capacitor"][jobs["mover"]]]
    if len(jobs):
        held = np.zeros((len(shop.movers), len(shop.products)))
        np.add.at(held, (jobs["mover"], shop.tasks["product"][jobs["task"]]), jobs["units"])
        for station in shop.movers[np.unique(jobs["mover"])]:
            for link in shop.links[station.inputs : station.outputs]:
                if shop.stores[link.store].kind == CAPACITOR:
                    levels[link.store] += link.quantity * held[station.number]
    return levels


def _belt(shop: Shop, belt: ShopMover, time: float) -> Belt:
    """A part is where its time on the belt has brought it, or one place behind the part before it if that is less."""
    parts, place = shop.parts, 1 / float(belt.k)
    clock = (belt.stopped_at.real if belt.blocked and not belt.accumulating else time) - belt.stood_still
    positions, products = ([1.0], [int(belt.at_exit)]) if belt.blocked else ([], [])
    node = parts[belt.belt].next
    while node != belt.belt and len(positions) < _MAX_PARTS_ON_BELT:
        part = parts[node]
        farthest = positions[-1] - place if positions else 1 - (parts[belt.timer].key.real - time) / belt.travel
        positions.append(max(0.0, min(1.0, farthest, (clock - part.key.real) / belt.travel)))
        products.append(int(shop.tasks[part.task].product))
        node = part.next
    return Belt(np.array(positions), np.array(products, np.intp))
