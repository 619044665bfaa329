"""The dots that run along the wires. Each wire has one phase, which grows in proportion to its flow."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solver.diagram.drawing import Route
from solver.diagram.geometry import length
from solver.diagram.problems import BlockPath
from solver.engine.meters import Floats
from solver.netlist.primitives import Netlist

_MOST_DOTS = 300  # On one wire.


class WireFlows:
    """Turns the flows of a trace's movers into those on the wires of a sheet.

    The wires are those of the diagram as it is now, which may have been edited since the trace was made.
    """

    def __init__(self, now: Netlist | None, traced: Netlist, sheet: BlockPath, wires: int) -> None:
        terms = [
            (index, traced.mover_index[now.movers[mover].name], factor)
            for (path, index), flows in (now.wire_flows.items() if now else ())
            for mover, factor in flows
            if now and path == sheet and now.movers[mover].name in traced.mover_index
        ]
        table = np.array(terms, dtype=float).reshape(-1, 3)
        self._wires, self._movers, self._factors = table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2]
        self._count = wires

    def of(self, mover_flows: Floats) -> Floats:
        flows = np.bincount(self._wires, mover_flows[self._movers] * self._factors, minlength=self._count)
        return flows.astype(float)


class Tracks:
    """Some wires laid end to end, so that the places of all their dots come from one interpolation."""

    def __init__(self, routes: Sequence[Route], spacing: float) -> None:
        corners = np.array([corner for route in routes for corner in route.path], dtype=float).reshape(-1, 2)
        self._xs, self._ys = corners[:, 0], corners[:, 1]
        self._along = np.concatenate(([0.0], np.abs(np.diff(corners, axis=0)).sum(axis=1).cumsum()))
        firsts = np.cumsum([0, *(len(route.path) for route in routes)])[:-1]
        lengths = np.array([max(1.0, length(route.path)) for route in routes])
        counts = np.clip(np.round(lengths / spacing), 1, _MOST_DOTS).astype(int)
        numbers = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        self._wires: NDArray[np.int_] = np.repeat(np.array([route.index for route in routes], dtype=int), counts)
        self._gaps = np.repeat(lengths / counts, counts)
        self._starts = np.repeat(self._along[firsts], counts) + numbers * self._gaps

    def dots(self, phases: Floats, flows: Floats) -> tuple[Floats, Floats]:
        """Return where the dots are, on the wires that carry anything."""
        along = (self._starts + phases[self._wires] % self._gaps)[flows[self._wires] > 0]
        if not along.size:
            return along, along
        return np.interp(along, self._along, self._xs), np.interp(along, self._along, self._ys)
