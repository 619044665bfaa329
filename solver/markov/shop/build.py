"""From a shop's netlist to the kernels' tables: a record for each block, class and way, and the header of a state."""

import math
from collections.abc import Hashable

import numpy as np

from palette.values.distributions import Duration
from palette.values.modes import ALWAYS_UP, FAILURE_CLOCKS
from palette.values.signals import levels_used, uses_time
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.kernels.records import Table, new_record, new_table
from solver.markov.layout import MOVERS, PRODUCTS, STORES, Layout, signal_of, table_of, tangible_mode
from solver.markov.records import ENDLESS, NONE, ZERO, Ints, LinkRecord, ModeRecord, PhaseRecord, SwitchRecord
from solver.markov.shop import records as r
from solver.markov.shop.crews import Crews
from solver.markov.shop.lanes import families_on, has_setups, lanes, patience_of, ranks, setup_for
from solver.markov.shop.refusals import is_uniform, mixes_classes
from solver.markov.shop.rivals import asks, held_out, idle_together, rivals
from solver.markov.shop.rows import Rows
from solver.markov.shop.timetable import Timetable, as_condition
from solver.markov.states import whole_numbers
from solver.markov.states.phase_type import with_transfer
from solver.netlist.primitives import Carrier, Holds, Mover, Netlist, Primitive, Station, Terminal, whole
from solver.netlist.tasks import Routing, Rule, Task, Way

_ROUTINGS = (Routing.SHARE, Routing.SHORTEST_QUEUE, Routing.ROUND_ROBIN, Routing.FIRST_FREE)
_AT_RANDOM = (
    "the order of so many different parts would make too many states, so those that the discipline leaves tied are "
    "served in random order. A capacity of a few parts keeps it exact."
)


class ShopLayout(Layout):
    """A shop's ``tables``. ``width`` is that of a state's header, and ``rows`` packs its items.

    ``times`` has the first phase and the number of phases of each duration, by a key that a live change keeps.
    """

    is_shop = True

    def __init__(self, netlist: Netlist, max_phases: int, before: "ShopLayout | None" = None) -> None:
        super().__init__(netlist, max_phases)
        self.timetable, self.times = Timetable(netlist), dict[Hashable, tuple[int, int]]()
        self.ordered, self.queues = [False, True], lanes(netlist, max_phases)  # LOOSE and ROUTING_LANE come first.
        self._ways: list[r.WayRecord] = []
        self._failures: list[r.FailureRecord] = []
        self._chances: list[float] = []
        self.lane_keys: dict[Hashable, int] = {}
        self._inputs: list[int] = []  # The links by which movers take.
        self._rotas: dict[tuple[int, ...], int] = {}  # Tasks with the same wires share their turn.
        self._crews = Crews(netlist, self.movers)
        classes, families = len(netlist.classes), 2 + max(part.family for part in netlist.classes)
        self._tasks = new_table(r.TaskRecord, len(self.movers) * classes)
        self._slots = new_table(r.SlotRecord, len(netlist.stores) * classes)
        self._setups = np.full((len(self.movers), families, classes), NONE, np.int32)

        read = {store for mover in self.movers for store in _levels_read(mover)}
        read |= {store for store, was in enumerate(before.stores if before else ()) if was.waiting_at >= 0}
        movers = table_of(r.MoverRecord, [self._mover(index, mover) for index, mover in enumerate(self.movers)])
        stores = table_of(r.StoreRecord, [self._shop_store(at, at in read) for at in range(len(netlist.stores))])
        self._fill_slots()
        ranked = np.full((len(self._links), families, classes), NONE, np.int32)
        for mover, record in zip(self.movers, movers, strict=True):
            for link in range(len(mover.inputs)):
                for family in families_on(netlist, mover):
                    for part, rank in ranks(netlist, mover, link, family).items():
                        ranked[record.inputs + link, _column(family), part] = rank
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

    def _lane(self, key: Hashable, ordered: bool = True) -> int:
        """Return the lane with this key, which is made on first use."""
        if key not in self.lane_keys:
            self.lane_keys[key] = len(self.ordered)
            self.ordered.append(ordered)
        return self.lane_keys[key]

    def _time(self, block: Primitive, what: str, key: Hashable, duration: Duration | None) -> int:
        """Return a duration's first phase, or NONE if it takes no time."""
        key = block.name, what, key
        if key not in self.times:
            self.times[key] = self._add_phases(block, what, duration) if duration and duration.mean else (NONE, 0)
        return self.times[key][0]

    def _add_chances(self, chances: list[float]) -> tuple[int, int]:
        self._chances += chances
        return len(self._chances) - len(chances), len(self._chances)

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

    def _mover(self, index: int, mover: Mover) -> r.MoverRecord:
        signal, record = signal_of(mover), new_record(r.MoverRecord)
        record.unlimited, record.is_uniform, record.timed = signal == math.inf, is_uniform(mover), uses_time(signal)
        record.signal = self.tape.signal(0.0 if record.unlimited else signal, mover)
        record.first_read, record.last_read = self._add_indices(sorted(levels_used(signal)))
        record.held_at, record.present_at = self._new_place(), self._new_place()
        record.down_at = record.phase_at = record.sequence_at = record.arrived_at = ZERO
        record.smallest = record.largest = record.makes = record.most = 1
        record.limit, record.first_phase, record.routing = ENDLESS, NONE, _ROUTINGS.index(mover.routing)
        record.first_mode = len(self._modes)
        record.mode_at = self._add_modes(mover, mover.modes if isinstance(mover, Station) else ALWAYS_UP)
        record.inputs = self._add_links(index, mover.inputs)
        self._inputs += range(record.inputs, len(self._links))
        record.on_start = self._add_links(index, mover.cards_on_start)
        record.on_finish = self._add_links(index, mover.cards_on_finish)
        record.on_loss = self._add_links(index, mover.cards_on_loss if isinstance(mover, Station) else ())
        record.last_link, record.lead = len(self._links), record.inputs + mover.lead
        conditions = [self.tape.signal(as_condition(when), mover) for when in mover.starts_when]
        record.first_condition, record.last_condition = self._add_indices(conditions)
        record.has_needs, record.has_setups = bool(mover.needs), has_setups(mover)
        if isinstance(mover, Station):
            self._fill_station(record, index, mover)
        elif isinstance(mover, Terminal):
            self._fill_terminal(record, index, mover)
        else:
            record.role, record.k = r.DELAY, 1
            self.truncated[int(record.held_at)] = mover
        together = idle_together(self.netlist, index)
        record.competes, record.asks = len(rivals(self.netlist, index)) > 1, asks(self.netlist, index)
        transfer = mover.transfer if isinstance(mover, Station) else 0.0
        record.is_instant = not isinstance(mover, Terminal) and any(not task.work + transfer for task in mover.tasks)
        differ = record.has_setups or (record.each and (record.has_needs or self._has_memory(record)))
        record.idle_lane = self._lane(("idle", min(together)), bool(len(together) > 1 or differ))
        for task in mover.tasks:
            self._fill_task(index, mover, task)
        return record

    def _has_memory(self, record: r.MoverRecord) -> bool:
        """Say whether two idle machines that are both up, or both down, can differ in their failures."""
        kinds = self._failures[record.first_failure : record.last_failure]
        return len(kinds) > 1 or kinds[0].steps > 1 or self._phases[kinds[0].repair].exit < 1

    def _fill_station(self, record: r.MoverRecord, index: int, station: Station) -> None:
        record.role, record.most, record.makes, record.preempts = r.STATION, station.k, station.makes, station.preempt
        record.loss_counter, record.down_at = self._new_counter(MOVERS, index, m.SCRAPPED), self._new_place()
        if station.k > self.large:
            self.truncated[int(record.held_at)] = station
        if batch := station.batch:
            record.smallest, record.largest, record.by_family = batch.least, batch.most, not batch.mixes_families
            record.radix = len(self.netlist.classes) * mixes_classes(self.netlist, station)
        record.each, record.first_failure, unit = any(kind.each for kind in station.failures), len(self._failures), 1
        for kind in station.failures:
            self._failures.append(row := new_record(r.FailureRecord))
            row.clock, row.unit = FAILURE_CLOCKS.index(kind.clock), unit
            name = "" if len(station.failures) == 1 else f" ({kind.name})"
            if kind.clock == "parts":
                row.first, last = self._add_chances(whole_numbers.hazards(kind.between).tolist())
                row.steps = last - row.first
            else:
                row.first, row.steps = self._add_phases(station, f"time between failures{name}", kind.between)
            row.repair, unit = self._time(station, f"repair time{name}", None, kind.repair), unit * int(row.steps)
            if unit > ENDLESS:
                raise Refusal(station.problem("its failures have too many states for markov. The devs engine can."))
        record.last_failure = len(self._failures)

    def _fill_terminal(self, record: r.MoverRecord, index: int, terminal: Terminal) -> None:
        record.role = r.DEMAND if terminal.inputs else r.SOURCE
        record.loss_counter = self._new_counter(MOVERS, index, m.LOST)
        record.phase_at, record.sequence_at, record.arrived_at = (self._new_place() for _ in range(3))
        record.loses, record.limit = not terminal.waits and not record.unlimited, int(min(terminal.limit, ENDLESS))
        record.ahead = 1 if record.is_uniform else held_out(self.netlist, terminal)
        if not record.unlimited:
            record.first_phase = self._time(terminal, "time between arrivals", None, terminal.gap)
            if terminal.waits:
                self.truncated[int(record.held_at)] = terminal
        record.first_mix, record.last_mix = self._add_chances(list(terminal.mix))
        record.first_turn, record.last_turn = self._add_indices(terminal.sequence)
        sizes = whole_numbers.probabilities(terminal.group).tolist() if terminal.group else []
        record.first_size, record.last_size = self._add_chances(sizes)

    def _fill_task(self, index: int, mover: Mover, task: Task) -> None:
        record, part = self._tasks[index * len(self.netlist.classes) + task.part], task.part
        run = with_transfer(task.time, mover.transfer if isinstance(mover, Station) else 0.0)
        record.run = self._time(mover, "time" if isinstance(mover, Carrier) else "cycle time", part, run)
        record.load = self._time(mover, "load time", part, task.load)
        record.unload = self._time(mover, "unload time", part, task.unload)
        record.good, record.rework = task.good, self._way(mover, task.rework) if task.rework else NONE
        record.first_way = len(self._ways)
        for way in task.ways:
            self._way(mover, way)
        record.last_way, rota = len(self._ways), (index, *(way.store for way in task.ways))
        if mover.routing is Routing.ROUND_ROBIN:
            record.turn_at = self._rotas[rota] = self._rotas.get(rota) or self._new_place()
        if isinstance(mover, Station) and mover.preempt:
            record.lane = self._lane(("running", index, self.netlist.classes[part].priority))
        for family in families_on(self.netlist, mover):
            setup = setup_for(self.netlist, mover, family, task)
            first = next(
                f for f in families_on(self.netlist, mover) if setup_for(self.netlist, mover, f, task) == setup
            )
            self._setups[index, _column(family), part] = self._time(mover, "set-up time", (part, first), setup)
            self.times[mover.name, "set-up time", (part, family)] = self.times[mover.name, "set-up time", (part, first)]

    def _way(self, mover: Mover | None, way: Way) -> int:
        self._ways.append(record := new_record(r.WayRecord))
        record.store, record.part, record.share, record.condition = way.store, way.part, way.share, NONE
        if mover and way.when is not None:
            record.condition = self.tape.signal(as_condition(way.when), mover)
        if isinstance(mover, Terminal):
            mixed = sum(each.store == way.store for task in mover.tasks for each in task.ways) > 1
            may_grow = mover.waits and mover.rate != math.inf and self.netlist.stores[way.store].capacity < math.inf
            record.backlog_lane = self._lane(("backlog", mover.name, way.store), not (mixed and may_grow))
            if mixed and may_grow:
                self.exact = False
                self._approximate(mover, "the products in its backlog enter in random order, and not as they came.")
        return len(self._ways) - 1


def _column(family: int | None) -> int:
    return 0 if family is None else 1 + family


def _levels_read(mover: Mover) -> set[int]:
    conditions = [way.when for task in mover.tasks for way in task.ways if way.when is not None]
    return {store for signal in (signal_of(mover), *mover.starts_when, *conditions) for store in levels_used(signal)}
