"""Which products flow where: along each leg of a route, and in what mix along each wire."""

from collections.abc import Iterator, Sequence

import numpy as np

from gui.canvas.painting.moment import flows_at, rate_window
from solver.diagram.drawing.leg_drawing import DrawnLeg
from solver.diagram.model import Diagram
from solver.engine.meters import Floats
from solver.netlist.primitives import Mover, Netlist, Station
from solver.netlist.tasks import Task, Way
from solver.run.trace import Trace


def product_places(traced: Netlist, diagram: Diagram) -> list[int]:
    """Return where each product of a run stands in the diagram as it is now, which gives its colour; or else -1."""
    places = {str(product.get("name")): number for number, product in enumerate(diagram.products)}
    return [places.get(product.name, -1) for product in traced.products]


def flows_by_product(trace: Trace, index: int) -> Floats | None:
    """Return each mover's flow of each product, or None if the engine does not tell them apart."""
    start, end, span = rate_window(trace, index)
    if not end.totals_by_product.size:
        return None
    return _growth(start.totals_by_product, end.totals_by_product) / span


class LegFlows:
    """The flow on each of some drawn legs: what its block's tasks send on to that step of that product.

    Where the engine does not count by task, a block's flow is split evenly among its tasks.
    """

    def __init__(self, drawn: Sequence[DrawnLeg], traced: Netlist, places: list[int]) -> None:
        lines = {(leg.source, leg.product, leg.step): number for number, line in enumerate(drawn) for leg in line.legs}
        tasks = [(number, mover, task) for number, mover in enumerate(traced.movers) for task in mover.tasks]
        terms = []
        for row, (number, mover, task) in enumerate(tasks):
            for way, share in _shares(mover, task):
                part = traced.classes[way.part]
                if part.step is not None and (key := (mover.path, places[part.product], part.step)) in lines:
                    terms.append((lines[key], row, number, share, share / len(mover.tasks)))
        table = np.array(terms, dtype=float).reshape(-1, 5)
        self._lines, self._tasks, self._movers = table[:, :3].astype(int).T
        self._of_task, self._of_mover, self._count = table[:, 3], table[:, 4], len(drawn)

    def at(self, trace: Trace, index: int) -> Floats:
        start, end, span = rate_window(trace, index)
        if end.totals_by_task.size:
            terms = _growth(start.totals_by_task, end.totals_by_task)[self._tasks] / span * self._of_task
        else:
            terms = flows_at(trace, index)[self._movers] * self._of_mover
        return np.bincount(self._lines, terms, self._count).astype(float)


def _growth(before: Floats, after: Floats) -> Floats:
    return after - before if before.size else after


def _shares(mover: Mover, task: Task) -> Iterator[tuple[Way, float]]:
    """Yield each way out of a task, with the parts that take it for each that the mover works on."""
    again = task.rework.share if task.rework else 0.0
    if task.rework:
        yield task.rework, task.good * again
    for way in task.ways:
        yield way, task.good * (1 - again) * way.share * (mover.makes if isinstance(mover, Station) else 1)
