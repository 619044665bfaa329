"""The traffic equations by class, which reduce a product mix to one fluid with mean times and mean shares.

The mix at each mover is the one that it would see if nothing held any arrival back.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from palette.values.signals import Table
from solver.netlist.primitives import Link, Mover, Netlist, Station, Terminal
from solver.netlist.tasks import Routing, Task, Way

_ROUNDS = 2000  # Beyond one for each class and mover. Only rework and closed loops need them.


class Mix:
    """``tasks`` has each mover's tasks with their shares of its flow, and ``inflows`` each store's flow by class."""

    def __init__(self, netlist: Netlist) -> None:
        self._netlist = netlist
        self._flows: defaultdict[tuple[int, int], float] = defaultdict(float)
        self.inflows: defaultdict[int, defaultdict[int, float]] = defaultdict(lambda: defaultdict(float))
        if len(netlist.classes) > 1:
            self._solve()
        self.tasks = [self._shares(index, mover) for index, mover in enumerate(netlist.movers)]

    def time(self, index: int) -> float:
        """Return the mean time that a part holds a machine, or spends on a carrier."""
        mover, tasks = self._netlist.movers[index], self.tasks[index]
        work = sum(share * task.work for task, share in tasks)
        return work + mover.transfer + self._setup(mover, tasks) if isinstance(mover, Station) else work

    def scrapped(self, index: int) -> float:
        return sum(share * (1.0 - task.good) for task, share in self.tasks[index])

    def outputs(self, index: int) -> list[Link]:
        """Return the material that a mover gives to each store for each part that it takes."""
        mover, tasks = self._netlist.movers[index], self.tasks[index]
        given: defaultdict[int, float] = defaultdict(float)
        if len(self._netlist.classes) == 1 and mover.routing is Routing.SHARE:
            onward = (1.0 - self.scrapped(index)) * _makes(mover)
            given.update((store, share * onward) for store, share in mover.outputs)
        else:
            for task, share in tasks:
                for way, parts in exits(mover, task):
                    given[way.store] += share * parts
        return [Link(store, amount) for store, amount in given.items() if amount]

    def _shares(self, index: int, mover: Mover) -> list[tuple[Task, float]]:
        if len(mover.tasks) < 2:
            return [(task, 1.0) for task in mover.tasks]
        flows = [self._flows[index, task.part] for task in mover.tasks]
        flows = flows if any(flows) else [1.0] * len(flows)
        total = sum(flows)
        return [(task, flow / total) for task, flow in zip(mover.tasks, flows, strict=True)]

    def _setup(self, station: Station, tasks: list[tuple[Task, float]]) -> float:
        """Return the mean set-up for each part, if the families come in random order."""
        if len(tasks) < 2:
            return 0.0
        classes, last = self._netlist.classes, defaultdict[int, float](float)
        for task, share in tasks:
            last[classes[task.part].family] += share
        rows = {(row.source, row.target): row.time.mean for row in station.changeovers}
        mean = 0.0
        for task, share in tasks:
            family, usual = classes[task.part].family, task.setup.mean if task.setup else 0.0
            mean += share * sum(p * rows.get((was, family), usual) for was, p in last.items() if was != family)
        return mean

    def _solve(self) -> None:
        """Follow the arrivals and the initial parts until they have left. Rival takers share by capacity."""
        netlist = self._netlist
        workers: defaultdict[tuple[int, int], list[tuple[int, Task]]] = defaultdict(list)
        coming: defaultdict[tuple[int, int], float] = defaultdict(float)
        for index, mover in enumerate(netlist.movers):
            brought = _arrivals(mover, netlist) if isinstance(mover, Terminal) and mover.outputs else None
            for task in mover.tasks:
                if brought is None:
                    workers[mover.inputs[mover.lead].store, task.part].append((index, task))
                else:
                    self._pass(index, task, brought.get(task.part, 0.0), coming)
        for index, store in enumerate(netlist.stores):
            if store.initial:
                coming[index, store.entering[0] if store.entering else 0] += store.initial / netlist.settings.until
        negligible = 1e-14 * max(coming.values(), default=0.0)
        for _ in range(_ROUNDS + len(netlist.classes) + len(netlist.movers)):
            arrived, coming = coming, defaultdict(float)
            for (place, part), flow in arrived.items():
                self.inflows[place][part] += flow
                rivals = workers[place, part] if negligible < flow < 1e100 else []
                weights = [_capacity(netlist.movers[index]) or 1.0 for index, _ in rivals]
                for (index, task), weight in zip(rivals, weights, strict=True):
                    mover = netlist.movers[index]
                    self._pass(index, task, flow * weight / sum(weights) / mover.inputs[mover.lead].amount, coming)

    def _pass(self, index: int, task: Task, flow: float, coming: defaultdict[tuple[int, int], float]) -> None:
        self._flows[index, task.part] += flow
        for way, parts in exits(self._netlist.movers[index], task):
            coming[way.store, way.part] += flow * parts


def exits(mover: Mover, task: Task) -> Iterator[tuple[Way, float]]:
    """Yield each way out of a task, with the parts that take it for each part worked on."""
    onward = task.good * _makes(mover)
    if task.rework:
        yield task.rework, task.good * task.rework.share
        onward *= 1.0 - task.rework.share
    weights = [way.share if mover.routing is Routing.SHARE else 1.0 for way in task.ways]
    yield from ((way, onward * weight / sum(weights)) for way, weight in zip(task.ways, weights, strict=True))


def group_size(terminal: Terminal) -> float:
    return terminal.group.mean if terminal.group else 1.0


def _makes(mover: Mover) -> int:
    return mover.makes if isinstance(mover, Station) else 1


def _capacity(mover: Mover) -> float:
    """Return a station's rough rate, or 0 for any other mover and for one that takes no time."""
    if not isinstance(mover, Station) or not mover.cycle:
        return 0.0
    return mover.k / (sum(task.work for task in mover.tasks) / max(len(mover.tasks), 1) + mover.transfer)


def _arrivals(source: Terminal, netlist: Netlist) -> dict[int, float]:
    """Return the mean rate of each product. An unlimited source is taken to keep the machines that it feeds busy."""
    until, rate = netlist.settings.until, source.rate
    counts = Counter(source.sequence)
    for order in source.orders:
        counts[order.product] += order.quantity
    if source.orders:
        return {product: count / until for product, count in counts.items()}
    if isinstance(rate, Table):
        rate = _mean(rate, until)
    elif rate == math.inf or not isinstance(rate, float):
        takers = (netlist.movers[index] for store, _ in source.outputs for index, _ in netlist.takers[store])
        rate = sum(map(_capacity, takers)) or 1.0
    rate = min(rate, source.limit / until) * group_size(source)
    shares = {product: count / counts.total() for product, count in counts.items()} or dict(enumerate(source.mix))
    return {product: rate * share for product, share in (shares or {0: 1.0}).items()}


def _mean(table: Table, until: float) -> float:
    """Return a table's mean over the run or over one round, with each value held until the next."""
    end = min(table.repeat, until)
    times = [min(time, end) for time in (*table.times, end)]
    return sum(value * (b - a) for value, a, b in zip(table.values, times, times[1:], strict=False)) / end
