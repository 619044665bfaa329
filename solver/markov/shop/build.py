"""From a shop's netlist to the kernels' tables: a record for each block, class and way, and the header of a state."""

import numpy as np

from palette.values.signals import levels_used
from solver.engine import meters as m
from solver.kernels.records import Table, new_record, new_table
from solver.markov.layout import PRODUCTS, STORES, signal_of, table_of, tangible_mode
from solver.markov.records import NONE, Ints, LinkRecord, ModeRecord, PhaseRecord, SwitchRecord
from solver.markov.shop import records as r
from solver.markov.shop.lanes import families_on, lanes, patience_of, ranks
from solver.markov.shop.movers import MoverLayout, family_column
from solver.markov.shop.rows import Rows
from solver.markov.shop.timetable import Timetable
from solver.netlist.primitives import Holds, Mover, Netlist, whole
from solver.netlist.tasks import Rule

_AT_RANDOM = (
    "the order of so many different parts would make too many states, so those that the discipline leaves tied are "
    "served in random order. A capacity of a few parts keeps it exact."
)


class ShopLayout(MoverLayout):
    """A shop's ``tables``. ``width`` is that of a state's header, and ``rows`` packs its items."""

    is_shop = True

    def __init__(self, netlist: Netlist, max_phases: int, before: "ShopLayout | None" = None) -> None:
        super().__init__(netlist, max_phases)
        self.timetable, self.queues = Timetable(netlist), lanes(netlist, max_phases)
        self._slots = new_table(r.SlotRecord, len(netlist.stores) * len(netlist.classes))
        read = {store for mover in self.movers for store in _levels_read(mover)}
        read |= {store for store, was in enumerate(before.stores if before else ()) if was.waiting_at >= 0}
        movers = table_of(r.MoverRecord, [self._mover(index, mover) for index, mover in enumerate(self.movers)])
        stores = table_of(r.StoreRecord, [self._shop_store(at, at in read) for at in range(len(netlist.stores))])
        self._fill_slots()
        ranked = np.full((len(self._links), *self._setups.shape[1:]), NONE, np.int32)
        for mover, record in zip(self.movers, movers, strict=True):
            for link in range(len(mover.inputs)):
                for family in families_on(netlist, mover):
                    for part, rank in ranks(netlist, mover, link, family).items():
                        ranked[record.inputs + link, family_column(family), part] = rank
        self.stores = stores
        self.tables = r.Shop(
            stores, self._slots, self._classes(), movers, self._tasks, table_of(r.WayRecord, self._ways),
            table_of(LinkRecord, self._links), table_of(r.FailureRecord, self._failures), self._crews.needs,
            table_of(ModeRecord, self._modes), table_of(SwitchRecord, self._switches),
            table_of(PhaseRecord, self._phases), self._crews.sizes, np.zeros(len(netlist.pools), np.int32), ranked,
            self._setups, np.array(self.ordered, np.int32), np.array(self._indices, np.int32),
            np.array(self._chances, float), self.tape.array(), **r.Scratch().arrays(),
        )  # fmt: skip
        self.rows = Rows(self.width)
        self.set_time(self.timetable.last_change if netlist.settings.steady else 0.0)

    @property
    def row_width(self) -> int:
        return self.rows.width

    @property
    def most_at_once(self) -> int:
        movers = self.tables.movers
        sizes = (movers["largest"] * movers["makes"], (movers["last_size"] - movers["first_size"]) // 2)
        return max(super().most_at_once, *(int(size.max()) for size in sizes))

    def keeps_order(self, store: int) -> bool:
        return [lane.ordered for lane in self.queues if lane.store == store] == [True]

    def set_time(self, time: float) -> None:
        """Put the machines and the operators of this time on duty."""
        self.time = time
        for station, record in zip(self.netlist.stations, self.tables.movers, strict=False):
            record.k = self.timetable.count(station.staffing or station.k, time)
        self.tables.on_duty[:] = [self.timetable.count(pool.count, time) for pool in self.netlist.pools]

    def start(self) -> Ints:
        header, items = np.zeros(self.width, np.int32), []
        for index, (store, record) in enumerate(zip(self.netlist.stores, self.stores, strict=True)):
            if record.waiting_at >= 0:
                header[record.waiting_at] = count = int(whole(store.initial))
            if store.holds in (Holds.WAITING, Holds.WIP) and count:
                part = store.entering[0] if store.entering else 0
                slot = self._slots[index * len(self.netlist.classes) + part]
                header[record.waiting_at if slot.count_at == NONE else slot.count_at] = count
                where = {"lane": slot.lane, "stage": r.WAITING, "block": index}
                items.append(where | {"part": part, "phase": slot.patience, "fresh": 1, "count": count})
        for index, (station, mover) in enumerate(zip(self.netlist.stations, self.tables.movers, strict=False)):
            header[mover.mode_at] = tangible_mode(station.modes, 0)
            if station.failures and not mover.each:
                items.append({"stage": r.HEALTH, "block": index, "count": 1})
        return self.rows.pack(header, items)

    def _classes(self) -> Table[r.ClassRecord]:
        columns = (m.FINISHED, m.ABANDONED, m.REJECTED)
        counters = [self._new_counter(PRODUCTS, product, *columns) for product in range(len(self.netlist.products))]
        table = new_table(r.ClassRecord, len(self.netlist.classes))
        for index, part in enumerate(self.netlist.classes):
            table[index] = part.product, part.family, part.priority, counters[part.product]
        return table

    def _shop_store(self, index: int, is_read: bool) -> r.StoreRecord:
        store, record = self.netlist.stores[index], self._store(new_record(r.StoreRecord), index, is_read)
        record.is_cards, record.is_hidden, record.is_scrap = store.holds is Holds.CARDS, store.hidden, store.scrap
        record.last_come, record.blocked_lane = Rule.LIFO in store.discipline, self._lane(("blocked", index))
        takers = [row for row in self._inputs if self._links[row].store == index]
        record.first_taker, record.last_taker = self._add_indices(takers)
        record.first_loss, record.last_loss = self._add_links(NONE, store.cards_on_loss), len(self._links)
        if store.holds in (Holds.WAITING, Holds.WIP):
            record.waits_counter = self._new_counter(STORES, index, m.WAITS, m.WAITED, m.GAVE_UP)
        for part in range(len(self.netlist.classes)):
            self._slots[index * len(self.netlist.classes) + part].count_at = NONE
        if record.waiting_at in self.truncated and len(store.parts) > 1 and store.holds is not Holds.EXITS:
            del self.truncated[record.waiting_at]  # An urgent class needs a much lower bound than the rest.
            for part in store.parts:
                self._slots[index * len(self.netlist.classes) + part].count_at = place = self._new_place()
                self.truncated[place] = store
        return record

    def _fill_slots(self) -> None:
        for lane in sorted(self.queues, key=lambda lane: (lane.store, min(lane.parts))):
            store = self.netlist.stores[lane.store]
            if not lane.exact:
                self.exact = False
                self._approximate(store, _AT_RANDOM)
            for part in lane.parts:
                slot = self._slots[lane.store * len(self.netlist.classes) + part]
                slot.lane = self._lane(("queue", lane.store, lane.parts), lane.ordered)
                slot.patience = self._time(store, "patience", part, patience_of(self.netlist, lane.store, part))
                way = store.gave_up[self.netlist.classes[part].product] if store.gave_up else None
                slot.gave_up = self._way(None, way) if way else NONE


def _levels_read(mover: Mover) -> set[int]:
    conditions = [way.when for task in mover.tasks for way in task.ways if way.when is not None]
    return {store for signal in (signal_of(mover), *mover.starts_when, *conditions) for store in levels_used(signal)}
