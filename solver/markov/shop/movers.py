"""The records of a shop's movers, with their tasks, ways and failures."""

import math
from collections.abc import Hashable

import numpy as np

from palette.values.distributions import Duration
from palette.values.modes import ALWAYS_UP, FAILURE_CLOCKS
from palette.values.signals import levels_used, uses_time
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.kernels.records import new_record, new_table
from solver.markov.layout import MOVERS, Layout, signal_of
from solver.markov.records import ENDLESS, NONE, ZERO
from solver.markov.shop import records as r
from solver.markov.shop.crews import Crews
from solver.markov.shop.lanes import families_on, has_setups, setup_for
from solver.markov.shop.refusals import is_uniform, mixes_classes
from solver.markov.shop.rivals import asks, held_out, idle_together, rivals
from solver.markov.shop.timetable import as_condition
from solver.markov.states import whole_numbers
from solver.markov.states.phase_type import with_transfer
from solver.netlist.primitives import Carrier, Mover, Netlist, Primitive, Station, Terminal
from solver.netlist.tasks import Routing, Task, Way

_ROUTINGS = (Routing.SHARE, Routing.SHORTEST_QUEUE, Routing.ROUND_ROBIN, Routing.FIRST_FREE)


class MoverLayout(Layout):
    """``times`` has the first phase and the number of phases of each duration, by a key that a live change keeps."""

    def __init__(self, netlist: Netlist, max_phases: int) -> None:
        super().__init__(netlist, max_phases)
        self.times: dict[Hashable, tuple[int, int]] = {}
        self.ordered = [False, True]  # By lane. LOOSE and ROUTING_LANE come first.
        self._ways: list[r.WayRecord] = []
        self._failures: list[r.FailureRecord] = []
        self._chances: list[float] = []
        self.lane_keys: dict[Hashable, int] = {}
        self._inputs: list[int] = []  # The links by which movers take.
        self._rotas: dict[tuple[int, ...], int] = {}  # Tasks with the same wires share their turn.
        self._crews = Crews(netlist, self.movers)
        classes, families = len(netlist.classes), 2 + max(part.family for part in netlist.classes)
        self._tasks = new_table(r.TaskRecord, len(self.movers) * classes)
        self._setups = np.full((len(self.movers), families, classes), NONE, np.int32)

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
            self._setups[index, family_column(family), part] = self._time(mover, "set-up time", (part, first), setup)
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


def family_column(family: int | None) -> int:
    """Return a machine's ``Item.family``."""
    return 0 if family is None else 1 + family
