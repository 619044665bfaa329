"""Which products flow where: along each leg of a route, and in what mix along each wire."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from gui.canvas.painting.moment import flows_at, rate_window
from solver.diagram.drawing.itineraries import Leg
from solver.diagram.drawing.leg_drawing import DrawnLeg
from solver.diagram.model import Diagram
from solver.diagram.problems import BlockPath
from solver.engine.meters import Floats
from solver.netlist.primitives import Netlist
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
    return (end.totals_by_product - (start.totals_by_product if start.totals_by_product.size else 0)) / span


class LegFlows:
    """The flow on each of some drawn legs. What a block gives of a product is split among that product's legs from it.

    Where the engine does not tell products apart, the block's whole flow is split among all its legs.
    """

    def __init__(self, drawn: Sequence[DrawnLeg], legs: Sequence[Leg], traced: Netlist, places: list[int]) -> None:
        own: defaultdict[tuple[BlockPath, int], float] = defaultdict(float)
        shared: defaultdict[BlockPath, float] = defaultdict(float)
        for leg in legs:
            own[leg.source, leg.product] += _weight(leg)
            shared[leg.source] += _weight(leg)
        columns = {place: column for column, place in enumerate(places)}
        terms = [
            (number, mover, columns[leg.product], weight / own[leg.source, leg.product], weight / shared[leg.source])
            for number, line in enumerate(drawn)
            for leg in line.legs
            if (mover := traced.mover_index.get("/".join(leg.source))) is not None
            if leg.product in columns and (weight := _weight(leg))
        ]
        table = np.array(terms, dtype=float).reshape(-1, 5)
        self._lines, self._movers, self._products = table[:, :3].astype(int).T
        self._own, self._shared, self._count = table[:, 3], table[:, 4], len(drawn)

    def at(self, trace: Trace, index: int) -> Floats:
        if (by_product := flows_by_product(trace, index)) is None:
            terms = flows_at(trace, index)[self._movers] * self._shared
        else:
            terms = by_product[self._movers, self._products] * self._own
        return np.bincount(self._lines, terms, self._count).astype(float)


def _weight(leg: Leg) -> float:
    return 1.0 if leg.rework is None else min(1.0, max(0.0, leg.rework))
