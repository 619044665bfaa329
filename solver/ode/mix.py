"""The traffic equations by class, for the mix of classes at each mover. It imports no numba."""

from collections import defaultdict
from collections.abc import Mapping

from solver.netlist.primitives import Netlist, Terminal
from solver.netlist.tasks import Task
from solver.ode.arrivals import product_shares, typical_rate
from solver.ode.currents import exits, first_class

_LEAST_SHARE = 1e-6  # Of a task that seems to get no parts.
_ROUNDS = 200  # Of the traffic equations, beyond one for each class and mover.


def task_shares(netlist: Netlist, mover: int) -> Mapping[int, float]:
    """Return the share of each class among the parts that a mover works on, if nothing held any back."""
    tasks = netlist.movers[mover].tasks
    if len(tasks) < 2:
        return {task.part: 1.0 for task in tasks}
    flows = netlist.derived(_traffic)
    total = sum(flows[mover, task.part] for task in tasks)
    return {
        task.part: max(flows[mover, task.part] / total, _LEAST_SHARE) if total else 1 / len(tasks) for task in tasks
    }


def _traffic(netlist: Netlist) -> defaultdict[tuple[int, int], float]:
    """Solve the traffic equations for each (mover, class), by following the arrivals until they have left."""
    flows: defaultdict[tuple[int, int], float] = defaultdict(float)
    workers: defaultdict[tuple[int, int], list[tuple[int, Task]]] = defaultdict(list)
    coming: defaultdict[tuple[int, int], float] = defaultdict(float)
    for index, mover in enumerate(netlist.movers):
        for task in mover.tasks:
            if isinstance(mover, Terminal) and mover.outputs:
                flows[index, task.part] = typical_rate(mover, netlist) * product_shares(mover).get(task.part, 0.0)
                for way in exits(mover, task, netlist):
                    coming[way.store, way.part] += way.share * flows[index, task.part]
            else:
                workers[mover.inputs[mover.lead].store, task.part].append((index, task))
    for index, store in enumerate(netlist.stores):
        coming[index, first_class(store)] += store.initial / netlist.settings.until
    negligible = 1e-12 * max(coming.values(), default=0.0)
    for _ in range(_ROUNDS + len(netlist.classes) + len(netlist.movers)):
        arrived, coming = coming, defaultdict(float)
        for place, flow in arrived.items():
            for index, task in workers[place] if negligible < flow < 1e100 else ():
                mover = netlist.movers[index]
                worked = flow / len(workers[place]) / mover.inputs[mover.lead].amount
                flows[index, task.part] += worked
                for way in exits(mover, task, netlist):
                    coming[way.store, way.part] += way.share * worked
    return flows
