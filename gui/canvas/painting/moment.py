"""What a trace says about each block at one instant, as the canvas shows it."""

import math
from typing import NamedTuple

import numpy as np

from palette.block_type import Role
from solver.diagram.drawing.value_words import brief
from solver.diagram.model import Block
from solver.diagram.problems import BlockPath
from solver.engine import meters as m
from solver.engine.meters import Floats, Reading
from solver.netlist.primitives import Holds, Station, Terminal
from solver.run.trace import Trace

_RATE_WINDOW = 1 / 25  # Of the run: whole parts have a rate only over a stretch of time.
_UNLIMITED_SCALE = 100  # An unlimited store fills on a log scale, up to this or to the largest level on show.


class Readout(NamedTuple):
    """The words beside a block; how full it is, from 0 to 1; and a machine's state, as a key of ``SHARES``."""

    words: str
    fill: float = 0.0
    state: str | None = None


class Moment:
    """Blocks are found by name, so a trace of an older diagram shows on those that are still there."""

    def __init__(self, trace: Trace, index: int) -> None:
        self.trace, self.index, self.netlist = trace, index, trace.netlist
        self.reading = reading = trace.readings[index]
        self.flows = flows_at(trace, index)
        levels = np.maximum(np.nan_to_num(reading.stores[:, m.LEVEL]), 0.0)
        self._levels: list[float] = np.where(levels < 1e-9, 0.0, levels).tolist()
        held = [(store.holds, level) for store, level in zip(self.netlist.stores, self._levels, strict=True)]
        self._largest = max(
            [_UNLIMITED_SCALE, *(level for holds, level in held if holds in (Holds.WAITING, Holds.WIP))]
        )
        self._network = sum(level for holds, level in held if holds is Holds.LEVEL)
        times = list(m.SHARES.values())
        spent = reading.movers[:, times] - trace.readings[max(0, index - 1)].movers[:, times]
        shares = (spent / np.maximum(spent.sum(axis=1, keepdims=True), 1e-300)).round(2)  # A tie must not flicker.
        self._states: list[int] = shares.argmax(axis=1).tolist()
        self._shares: list[float] = shares.max(axis=1, initial=0).tolist()
        self._atomics = {atomic.name: atomic for atomic in self.netlist.atomics}

    def readout(self, path: BlockPath, block: Block) -> Readout | None:
        name, role = "/".join(path), block.role
        if role is Role.SUBSYSTEM:
            return self._subsystem(path, block)
        if name in self._atomics:
            states, state = self._atomics[name].graph.states, self.reading.extras.get((name, "state"))
            return Readout(states[int(state)].name) if state is not None and 0 <= state < len(states) else None
        if name in self.netlist.store_index:
            return self._store(self.netlist.store_index[name])
        return self._mover(self.netlist.mover_index[name]) if name in self.netlist.mover_index else None

    def _store(self, index: int) -> Readout:
        store, level = self.netlist.stores[index], self._levels[index]
        match store.holds:
            case Holds.EXITS:
                return Readout(f"{brief(level)} out")
            case Holds.CARDS:
                return Readout(f"{brief(level)} free", _part(level, store.initial))
            case Holds.LEVEL:
                return Readout(brief(level), _part(level, self._network))
        if store.capacity == math.inf:
            return Readout(brief(level), 0.9 * math.log1p(level) / math.log1p(self._largest))
        return Readout(f"{brief(level)} of {brief(store.capacity)}", _part(level, store.capacity))

    def _mover(self, index: int) -> Readout | None:
        mover = self.netlist.movers[index]
        if isinstance(mover, Station):
            if (share := self._shares[index]) <= 0:
                return None
            state = list(m.SHARES)[self._states[index]]
            return Readout(state if share == 1 else f"{state} {share:.0%}", state=state)
        backlog = self.reading.movers[index, m.BACKLOG] if isinstance(mover, Terminal) else 0
        if backlog > 0.005:
            return Readout(f"{brief(backlog)} waiting")
        return Readout(f"{brief(self.flows[index])}/{self.netlist.time_unit}")

    def _subsystem(self, path: BlockPath, block: Block) -> Readout | None:
        """Add up the levels of the stores inside."""
        inside = block.inside.walk(path) if block.inside else ()
        names = ("/".join(inner) for inner, member in inside if member.role in (Role.STORE, Role.LEVEL))
        levels = [self._levels[self.netlist.store_index[name]] for name in names if name in self.netlist.store_index]
        return Readout(f"{brief(sum(levels))} stored") if levels else None


def rate_window(trace: Trace, index: int) -> tuple[Reading, Reading, float]:
    """Return the readings between which whole parts are counted for a rate, and the time from one to the other."""
    end = trace.readings[index]
    start = trace.readings[trace.index_at(end.time - _RATE_WINDOW * trace.netlist.settings.until)]
    return start, end, end.time - start.time or math.inf


def flows_at(trace: Trace, index: int) -> Floats:
    """Return each mover's flow at one reading."""
    start, end, span = rate_window(trace, index)
    flows = (end.movers[:, m.TOTAL] - start.movers[:, m.TOTAL]) / span if trace.discrete else end.movers[:, m.FLOW]
    return np.where(np.isfinite(flows) & (flows > 1e-9), flows, 0.0)


def _part(level: float, whole: float) -> float:
    return min(1.0, level / whole) if whole > 0 else float(level > 0)
