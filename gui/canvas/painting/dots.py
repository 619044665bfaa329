"""The dots that run along the wires. Each wire has one phase, which grows in proportion to its flow."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gui.canvas.painting.moment import flows_at, rate_window
from solver.diagram.drawing.geometry import length
from solver.diagram.drawing.wire_drawing import DrawnWire
from solver.diagram.edits.connecting import Wiring
from solver.engine.meters import Floats
from solver.netlist.primitives import Netlist
from solver.run.trace import Trace

_MOST_DOTS = 300  # On one wire.


class WireFlows:
    """Reads from a trace the flow on each wire of a sheet: of material, of cards, or of an atomic model's messages.

    The wires are those of the diagram as it is ``now``, which may have been edited since the trace was made.
    """

    def __init__(self, wiring: Wiring, now: Netlist | None, traced: Netlist) -> None:
        self._count = len(wiring.sheet.wires)
        terms = []
        for (path, index), flows in now.wire_flows.items() if now else ():
            names = [(now.movers[mover].name, factor) for mover, factor in flows if now and path == wiring.path]
            terms += [(index, traced.mover_index[name], factor) for name, factor in names if name in traced.mover_index]
        table = np.array(terms, dtype=float).reshape(-1, 3)
        self._wires, self._movers, self._factors = table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2]
        self._messages = [
            (index, ("/".join(path), f"sent on {port.name}"))
            for index, wire in enumerate(wiring.sheet.wires if traced.atomics else ())
            if now and (wiring.path, index) not in now.wire_flows
            for path, port in wiring.origins(wire)
        ]

    def at(self, trace: Trace, index: int) -> Floats:
        flows = np.zeros(self._count)
        np.add.at(flows, self._wires, flows_at(trace, index)[self._movers] * self._factors)
        start, end, span = rate_window(trace, index)
        for wire, key in self._messages:
            flows[wire] += (end.extras.get(key, 0.0) - start.extras.get(key, 0.0)) / span
        return flows


class Tracks:
    """Some wires laid end to end, so that the places of all their dots come from one interpolation."""

    def __init__(self, wires: Sequence[DrawnWire], spacing: float) -> None:
        corners = np.array([corner for way in wires for corner in way.path], dtype=float).reshape(-1, 2)
        self._xs, self._ys = corners[:, 0], corners[:, 1]
        self._along = np.concatenate(([0.0], np.abs(np.diff(corners, axis=0)).sum(axis=1).cumsum()))
        firsts = np.cumsum([0, *(len(way.path) for way in wires)])[:-1]
        lengths = np.array([max(1.0, length(way.path)) for way in wires])
        counts = np.clip(np.round(lengths / spacing), 1, _MOST_DOTS).astype(int)
        numbers = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        self._wires: NDArray[np.int_] = np.repeat(np.array([way.index for way in wires], dtype=int), counts)
        self._gaps = np.repeat(lengths / counts, counts)
        self._starts = np.repeat(self._along[firsts], counts) + numbers * self._gaps

    def dots(self, phases: Floats, flows: Floats) -> tuple[Floats, Floats]:
        """Return where the dots are, on the wires that carry anything."""
        along = (self._starts + phases[self._wires] % self._gaps)[flows[self._wires] > 0]
        if not along.size:
            return along, along
        return np.interp(along, self._along, self._xs), np.interp(along, self._along, self._ys)
