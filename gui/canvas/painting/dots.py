"""The dots that run along the wires and routes. Each track has one phase, which grows in proportion to its flow."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from gui.canvas.painting.moment import flows_at, rate_window
from gui.canvas.painting.product_flows import flows_by_product
from palette.block_type import Role
from palette.blocks.buffer import GAVE_UP
from solver.diagram.drawing.geometry import Path, length
from solver.diagram.edits.connecting import Wiring
from solver.engine import meters as m
from solver.engine.meters import Floats
from solver.netlist.primitives import Netlist
from solver.run.trace import Trace

_MOST_DOTS = 300  # On one wire.
_GOLDEN = 0.618034  # Its multiples spread evenly, so that any few dots show the mix.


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
        wires, blocks = wiring.sheet.wires, wiring.sheet.by_name
        stores = ((n, "/".join((*wiring.path, w.source))) for n, w in enumerate(wires) if w.source_port == GAVE_UP.name)
        self._giving_up = [(index, traced.store_index[name]) for index, name in stores if name in traced.store_index]
        self._admits = np.ones((self._count, len(traced.products)))
        for index, wire in enumerate(wires if len(traced.products) > 1 else ()):
            if isinstance(listed := wire.values.get("products"), list):
                self._admits[index] = [product.name in listed for product in traced.products]
            if any(end in blocks and blocks[end].role is Role.CARDS for end in (wire.source, wire.target)):
                self._admits[index] = 0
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
        for wire, store in self._giving_up:
            flows[wire] = (end.stores[store, m.GAVE_UP] - start.stores[store, m.GAVE_UP]) / span
        return flows

    def mixes(self, trace: Trace, index: int) -> Floats:
        """Return each wire's running total of its products' shares: all 0 where they are not known."""
        flows = np.zeros_like(self._admits)
        if (by_product := flows_by_product(trace, index)) is not None:
            np.add.at(flows, self._wires, by_product[self._movers] * self._factors[:, None])
        totals: Floats = (flows * self._admits).cumsum(axis=1)
        return totals / np.maximum(totals[:, -1:], 1e-300)


class Tracks:
    """Numbered paths laid end to end, so that the places of all their dots come from one interpolation."""

    def __init__(self, paths: Mapping[int, Path], spacing: float) -> None:
        corners = np.array([corner for path in paths.values() for corner in path], dtype=float).reshape(-1, 2)
        self._xs, self._ys = corners[:, 0], corners[:, 1]
        self._along = np.concatenate(([0.0], np.abs(np.diff(corners, axis=0)).sum(axis=1).cumsum()))
        firsts = np.cumsum([0, *map(len, paths.values())])[:-1]
        lengths = np.array([max(1.0, length(path)) for path in paths.values()])
        counts = np.clip(np.round(lengths / spacing), 1, _MOST_DOTS).astype(int)
        numbers = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        self._tracks: NDArray[np.int_] = np.repeat(np.array(list(paths), dtype=int), counts)
        self._numbers = numbers
        self._gaps = np.repeat(lengths / counts, counts)
        self._starts = np.repeat(self._along[firsts], counts) + numbers * self._gaps

    def dots(self, phases: Floats, flows: Floats) -> tuple[Floats, Floats]:
        """Return where the dots are, on the tracks that carry anything."""
        along = (self._starts + phases[self._tracks] % self._gaps)[flows[self._tracks] > 0]
        if not along.size:
            return along, along
        return np.interp(along, self._along, self._xs), np.interp(along, self._along, self._ys)

    def tracks(self, flows: Floats) -> NDArray[np.int_]:
        """Return the track of each of ``dots``."""
        return self._tracks[flows[self._tracks] > 0]

    def products(self, phases: Floats, flows: Floats, mixes: Floats) -> NDArray[np.int_]:
        """Return a product for each of ``dots``, which it keeps as it moves: one past the last if none is known."""
        serials = (self._numbers - phases[self._tracks] // self._gaps)[flows[self._tracks] > 0]
        products: NDArray[np.int_] = (mixes[self.tracks(flows)] <= (serials * _GOLDEN % 1)[:, None]).sum(axis=1)
        return products
