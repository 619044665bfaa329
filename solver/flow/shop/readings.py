"""The meters of pools and of products. A product has its share of the mean mix in each flow and each level."""

import numpy as np

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.flow.lowering import FluidNetwork
from solver.flow.shop.mix import exits
from solver.flow.shop.records import PoolRecord
from solver.kernels.records import Table
from solver.netlist.primitives import Holds


def pool_meters(pools: Table[PoolRecord]) -> Floats:
    meters = np.zeros((len(pools), m.POOL_COLUMNS))
    if len(pools):
        meters[:, m.AT_WORK], meters[:, m.ON_DUTY] = pools["at_work"], np.maximum(pools["at_work"], pools["count"])
        meters[:, m.AT_WORK_AREA], meters[:, m.ON_DUTY_AREA] = pools["at_work_area"], pools["on_duty_area"]
    return meters


class ProductMeters:
    """Works out the products' meters from those of the blocks, going on from those in the reading ``start``."""

    def __init__(self, network: FluidNetwork, start: Reading | None) -> None:
        netlist, mix = network.netlist, network.mix
        product_of = [part.product for part in netlist.classes]
        self._in_store = np.zeros((len(netlist.stores), len(netlist.products)))
        self._in_mover, self._finished, self._rejected = np.zeros((3, len(netlist.movers), len(netlist.products)))
        for index, store in enumerate(netlist.stores):
            if store.holds in (Holds.WAITING, Holds.WIP):
                flows = {part: flow for part, flow in mix.inflows[index].items() if flow}
                flows = flows or dict.fromkeys(store.parts, 1)
                for part, flow in flows.items():
                    self._in_store[index, product_of[part]] += flow / sum(flows.values())
        for index, mover in enumerate(netlist.movers):
            for task, share in mix.tasks[index]:
                self._in_mover[index, product_of[task.part]] += share
                self._rejected[index, product_of[task.part]] += share * (1.0 - task.good)
                for way, parts in exits(mover, task):
                    if (store := netlist.stores[way.store]).holds is Holds.EXITS:
                        table = self._rejected if store.scrap else self._finished
                        table[index, product_of[way.part]] += share * parts
        for demand in netlist.demands:
            self._finished[netlist.mover_index[demand.name]] = self._in_store[demand.inputs[demand.lead].store]
        self._offset = np.zeros((len(netlist.products), m.PRODUCT_COLUMNS))
        if start:
            self._offset = start.products - self.of(start)
            self._offset[:, m.IN_SYSTEM] = 0.0

    def of(self, reading: Reading) -> Floats:
        stores, movers, meters = reading.stores, reading.movers, self._offset.copy()
        meters[:, m.FINISHED] += movers[:, m.TOTAL] @ self._finished
        meters[:, m.REJECTED] += movers[:, m.TOTAL] @ self._rejected
        for column, waiting, held in (
            (m.IN_SYSTEM, m.WAITING, m.HELD),
            (m.IN_SYSTEM_AREA, m.WAITING_AREA, m.HELD_AREA),
        ):
            meters[:, column] += stores[:, waiting] @ self._in_store + movers[:, held] @ self._in_mover
        return meters
