"""Writes what each mover does with each class of part: its tasks, their ways, and the conditions on its wires."""

import math
from collections.abc import Sequence

from palette.values.distributions import Duration
from palette.values.signals import Signal, levels_used, uses_time
from solver.devs.build import Tables, jumps_move
from solver.devs.records import NONE
from solver.devs.shop.blocks import ShopLink, ShopMover
from solver.devs.shop.queues import QueueLayout
from solver.devs.shop.records import Condition, Task, Way
from solver.kernels.records import draft
from solver.netlist import tasks as lowered
from solver.netlist.primitives import Holds, Mover, Station
from solver.netlist.tasks import Routing


class TaskLayout:
    """``task_at`` has, for each input link and each queue of its store, a task or ``NONE``."""

    def __init__(self, tables: Tables, queues: QueueLayout, lists: list[int]) -> None:
        self._tables, self._queues, self._lists, self._netlist = tables, queues, lists, tables.network.netlist
        used_up = draft(Task)
        used_up.setup = used_up.load = used_up.unload = NONE
        self.rows: list[Task] = [used_up]
        self.ways: list[Way] = []
        self.conditions: list[Condition] = []
        self.task_at: list[int] = []
        self._places: dict[Duration, int] = {}

    def add(self, mover: Mover, row: ShopMover, links: Sequence[ShopLink]) -> dict[int, int]:
        """Write a mover's tasks, and return their numbers by class."""
        row.routing, row.lead = list(Routing).index(mover.routing), row.inputs + mover.lead
        row.conditions = len(self.conditions)
        for formula in mover.starts_when:
            self._condition(mover, row, formula)
        row.conditions_end, row.tasks = len(self.conditions), len(self.rows)
        exits = {link.store: link.number for link in links[row.outputs : row.cards_on_start]}
        conditions: dict[int, int] = {}
        rotas: dict[tuple[int, ...], int] = {}
        for task in mover.tasks:
            written = self._task(mover, row, task)
            written.rota = rotas.setdefault(tuple(way.store for way in task.ways), written.number)
            for way in task.exits:
                if way.when is not None and way.store not in conditions:
                    conditions[way.store] = self._condition(mover, row, way.when)
                self._way(way, exits[way.store], NONE if way.when is None else conditions[way.store])
        row.tasks_end = len(self.rows)
        numbers = {task.part: number for number, task in enumerate(mover.tasks, row.tasks)}
        for link, accepts in zip(links[row.inputs : row.outputs], mover.accepts, strict=True):
            self._index(mover, link, {part: numbers[part] if link.number == row.lead else 0 for part in accepts})
        return numbers

    def place(self, duration: Duration | None) -> int:
        """Return a duration's place on the tape, or ``NONE`` if it takes no time."""
        return self._written(duration) if duration and duration.mean else NONE

    def _written(self, duration: Duration) -> int:
        if duration not in self._places:
            self._places[duration] = self._tables.tape.duration(duration)
        return self._places[duration]

    def _task(self, mover: Mover, owner: ShopMover, task: lowered.Task) -> Task:
        row, classes = draft(Task), self._netlist.classes
        row.number, row.mover, own = len(self.rows), owner.number, classes[task.part]
        row.product, row.family, row.priority = own.product, own.family, own.priority
        row.becomes = classes[task.ways[0].part].product if task.ways else own.product
        row.time = self._written(task.time)
        row.setup, row.load, row.unload = map(self.place, (task.setup, task.load, task.unload))
        row.time_mean, row.setup_mean = rounded(task.time.mean), rounded(task.setup.mean if task.setup else 0.0)
        row.run, row.good = task.time.mean + (mover.transfer if isinstance(mover, Station) else 0.0), task.good
        row.ways, row.ways_end = len(self.ways), len(self.ways) + len(task.ways)
        row.rework = row.ways_end if task.rework else NONE
        row.next_queue = NONE
        if len(task.ways) == 1:
            row.next_queue, row.next_store = self._queues.row_of[task.ways[0][:2]], task.ways[0].store
        conditional = not task.ways or any(way.when is not None for way in task.ways)
        row.deliberates = conditional or (mover.routing is Routing.FIRST_FREE and len(task.ways) > 1)
        row.undecided = next(self._tables.nodes)
        self._lists.append(row.undecided)
        self.rows.append(row)
        return row

    def _way(self, way: lowered.Way, link: int, condition: int) -> None:
        row = draft(Way)
        row.queue, row.link, row.condition = self._queues.row_of[way.store, way.part], link, condition
        row.share, row.open = way.share, True
        self.ways.append(row)

    def _condition(self, mover: Mover, owner: ShopMover, formula: Signal) -> int:
        row, tables = draft(Condition), self._tables
        row.number, row.mover, row.formula = len(self.conditions), owner.number, tables.tape.signal(formula, mover)
        row.reads = len(tables.link_rows)
        for store in sorted(levels_used(formula)):
            tables.add_link(owner.number, store, math.nan)
        row.reads_end, row.timer = len(tables.link_rows), next(tables.nodes)
        row.uses_time, row.jumps_move = uses_time(formula), jumps_move(formula)
        self.conditions.append(row)
        return row.number

    def _index(self, mover: Mover, link: ShopLink, tasks: dict[int, int]) -> None:
        """Only a station that runs single parts can resume one that was interrupted."""
        stores, queues = self._netlist.stores, self._queues
        parts = sum(amount for store, amount in mover.inputs if stores[store].holds is not Holds.CARDS)
        resumes = isinstance(mover, Station) and not mover.batch and parts == 1
        rows = queues.rows_of(link.store)
        link.tasks = len(self.task_at) - rows.start
        for queue in rows:
            taken = resumes or not queues.rows[queue].interrupted
            self.task_at.append(tasks.get(queues.classes[queue], NONE) if taken else NONE)


def rounded(mean: float) -> float:
    """Round a mean so that those which are equal but for rounding tie."""
    return float(f"{mean:.12g}")
