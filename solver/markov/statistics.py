"""Wires a chain's cells to the meters, and turns the outputs into a reading."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.markov.chain import Chain, Moves, Wiring
from solver.markov.rate_functions import Dials
from solver.markov.records import Ints
from solver.markov.report.network import GROUPED, MAX_LEVELS
from solver.netlist.primitives import Netlist

_SUMMED_STORE = [m.LEVEL_AREA, m.WAITING_AREA, m.EMPTY, m.FULL]
_SUMMED_MOVER = [m.TOTAL, m.LOST, *m.SHARES.values(), m.HELD_AREA]
_LONGEST_KEPT = 4096  # A longer distribution is grouped until the run ends, or a trace would fill the memory.


class Gauges:
    """The outputs are the stores' meters, the movers', the ``scalars``, and then whatever ``reserve`` adds."""

    def __init__(self, netlist: Netlist, scalars: list[tuple[str, str]]) -> None:
        self._until = netlist.settings.until
        self._movers_from = len(netlist.stores) * m.STORE_COLUMNS
        self.meters = self._movers_from + len(netlist.movers) * m.MOVER_COLUMNS
        self.scalars = {key: self.meters + number for number, key in enumerate(scalars)}
        self.size = self.meters + len(scalars)
        self.histograms: list[tuple[str, int, slice]] = []  # The store, its lowest level, and the outputs.
        self.modes: list[tuple[int, slice]] = []  # A station's MODE meter, and the chances of its modes.
        self.watched: list[tuple[int, int]] = []
        self.summed = np.zeros(self.meters)
        self.summed[: self._movers_from].reshape(-1, m.STORE_COLUMNS)[:, _SUMMED_STORE] = 1.0
        self.summed[self._movers_from :].reshape(-1, m.MOVER_COLUMNS)[:, _SUMMED_MOVER] = 1.0
        self._terms: list[tuple[ArrayLike, ...]] = []

    def store(self, index: Any, column: int) -> Any:
        return index * m.STORE_COLUMNS + column

    def mover(self, index: Any, column: int) -> Any:
        return self._movers_from + index * m.MOVER_COLUMNS + column

    def reserve(self, count: int) -> slice:
        self.size += count
        return slice(self.size - count, self.size)

    def add(self, output: ArrayLike, cells: np.ndarray, factor: ArrayLike = 1.0, gain: ArrayLike = 0) -> None:
        self._terms.append((output, cells, gain, factor))

    def chain(self, moves: Moves, seen: Ints, views: int, dials: Dials) -> Chain:
        """Finish the wiring."""
        table = np.empty((4, sum(np.size(term[1]) for term in self._terms)))
        start = 0
        for term in self._terms:
            end = start + np.size(term[1])
            table[0, start:end], table[1, start:end], table[2, start:end], table[3, start:end] = term
            start = end
        self._terms.clear()
        table = table[:, table[3] != 0.0]
        output, cell, gain = np.ascontiguousarray(table[:3], np.int32)
        self.shown = self.reserve(min(len(seen), MAX_LEVELS))
        shown = self.shown.stop - self.shown.start
        wiring = Wiring(seen, output, cell, gain, table[3].copy(), len(moves.kind_gain) + views, shown)
        return Chain(moves, wiring, dials, self.size, self.summed, np.array(self.watched, np.int32).reshape(-1, 2))

    def kept(self, part: Floats) -> Floats:
        """Return a part of the outputs that can be kept without holding on to a great many others."""
        return part if self.size <= _LONGEST_KEPT // 4 else part.copy()

    def reading(self, time: float, outputs: Floats, whole: bool = False) -> Reading:
        """With ``whole``, or at the end of the run, no distribution is grouped."""
        for meter, chances in self.modes:
            outputs[meter] = outputs[chances].argmax()
        meters = self.kept(outputs[: self.meters])
        extras: dict[tuple[str, str], float | Floats] = {key: outputs.item(at) for key, at in self.scalars.items()}
        for name, lowest, place in self.histograms:
            p = np.concatenate((np.zeros(lowest), outputs[place])) if lowest else self.kept(outputs[place])
            if len(p) <= _LONGEST_KEPT or whole or time >= self._until:
                extras[name, "p"] = p
            else:
                width = 1 << (4 * len(p) // _LONGEST_KEPT).bit_length()
                extras[name, f"{GROUPED}{width}"] = np.add.reduceat(p, np.arange(0, len(p), width))
        stores = meters[: self._movers_from].reshape(-1, m.STORE_COLUMNS)
        return Reading(time, stores, meters[self._movers_from :].reshape(-1, m.MOVER_COLUMNS), extras)
