"""What a trace says about each block at one instant, as the canvas shows it."""

import math
from typing import NamedTuple

import numpy as np

from palette.block_type import Role
from solver.diagram.drawing.value_words import brief, rate_words
from solver.diagram.model import Block
from solver.diagram.problems import BlockPath
from solver.engine import meters as m
from solver.engine.meters import Belt, Floats, Reading
from solver.netlist.primitives import Carrier, Holds, Station, Terminal
from solver.run.trace import Trace

_RATE_WINDOW = 1 / 25  # Of the run: whole parts have a rate only over a stretch of time.
_UNLIMITED_SCALE = 100  # An unlimited store fills on a log scale, up to this or to the largest level on show.


_STATES = {**m.SHARES, **m.SHOP_SHARES}
_STATE_NAMES, _STATE_COLUMNS = list(_STATES), list(_STATES.values())
_NOTICEABLE = 0.1  # Set-ups and waits for people are shown from this share on, even if the machines mostly run.

STATE_WORDS = {state: state for state in _STATES} | {"setup": "set-up", "unstaffed": "no operator"}


class Readout(NamedTuple):
    """The words beside a block; how full it is, from 0 to 1; and a machine's commonest state, and any ``also`` seen.

    ``mix`` has each product's share of the fill, and ``belt`` a conveyor's parts with the number that fit on it.
    """

    words: str
    fill: float = 0.0
    state: str | None = None
    also: tuple[str, ...] = ()
    mix: tuple[float, ...] = ()
    belt: tuple[Belt, float] | None = None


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
        spent = reading.movers[:, _STATE_COLUMNS] - trace.readings[max(0, index - 1)].movers[:, _STATE_COLUMNS]
        shares = (spent / np.maximum(spent.sum(axis=1, keepdims=True), 1e-300)).round(2)  # A tie must not flicker.
        self._states: list[int] = shares.argmax(axis=1).tolist()
        self._shares: list[float] = shares.max(axis=1, initial=0).tolist()
        self._also: dict[int, tuple[str, ...]] = {}
        for mover, state in np.argwhere(shares[:, len(m.SHARES) :] >= _NOTICEABLE).tolist():
            if state + len(m.SHARES) != self._states[mover]:
                self._also[mover] = (*self._also.get(mover, ()), list(m.SHOP_SHARES)[state])
        self._pools = {pool.name: number for number, pool in enumerate(self.netlist.pools[: len(reading.pools)])}
        self._atomics = {atomic.name: atomic for atomic in self.netlist.atomics}

    def readout(self, path: BlockPath, block: Block) -> Readout | None:
        name, role = "/".join(path), block.role
        if role is Role.SUBSYSTEM:
            return self._subsystem(path, block)
        if name in self._atomics:
            states, state = self._atomics[name].graph.states, self.reading.extras.get((name, "state"))
            return Readout(states[int(state)].name) if state is not None and 0 <= state < len(states) else None
        if name in self._pools:
            at_work, on_duty = self.reading.pools[self._pools[name], [m.AT_WORK, m.ON_DUTY]].tolist()
            words = f"{brief(at_work)} of {brief(on_duty)} at work" if on_duty else "off duty"
            return Readout(words, _part(at_work, on_duty))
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
        mix, split = (), self.reading.levels_by_product
        if split.size and (total := split[index].sum()) > 0:
            mix = tuple((split[index] / total).tolist())
        if store.capacity == math.inf:
            return Readout(brief(level), self._unlimited_fill(level), mix=mix)
        return Readout(f"{brief(level)} of {brief(store.capacity)}", _part(level, store.capacity), mix=mix)

    def _unlimited_fill(self, level: float) -> float:
        return min(1.0, 0.9 * math.log1p(level) / math.log1p(self._largest))

    def _mover(self, index: int) -> Readout | None:
        mover = self.netlist.movers[index]
        if isinstance(mover, Station):
            if (share := self._shares[index]) <= 0:
                return None
            state = _STATE_NAMES[self._states[index]]
            words = STATE_WORDS[state] if share == 1 else f"{STATE_WORDS[state]} {share:.0%}"
            return Readout(words, 0.0, state, self._also.get(index, ()))
        if isinstance(mover, Carrier):
            return self._carrier(mover, max(0.0, float(self.reading.movers[index, m.HELD])))
        backlog = self.reading.movers[index, m.BACKLOG] if isinstance(mover, Terminal) else 0
        if backlog > 0.005:
            return Readout(f"{brief(backlog)} waiting")
        last = self.trace.readings[-1]
        usual = last.movers[index, m.TOTAL] / last.time if last.time else None
        return Readout(rate_words(self.flows[index], self.netlist.time_unit, usual))

    def _carrier(self, carrier: Carrier, held: float) -> Readout:
        if not carrier.is_conveyor:
            return Readout(f"{brief(held)} inside", self._unlimited_fill(held))
        words = f"{brief(held)} of {brief(carrier.capacity)}"
        if (belt := self.reading.belts.get(carrier.name)) is not None:
            return Readout(words, belt=(belt, carrier.capacity))
        return Readout(words, _part(held, carrier.capacity))

    def _subsystem(self, path: BlockPath, block: Block) -> Readout | None:
        """Add up the levels of the stores inside."""
        inside = block.inside.walk(path) if block.inside else ()
        names = ("/".join(inner) for inner, member in inside if member.role in (Role.STORE, Role.LEVEL))
        levels = [self._levels[self.netlist.store_index[name]] for name in names if name in self.netlist.store_index]
        return Readout(f"{brief(sum(levels))} stored") if levels else None


def rate_window(trace: Trace, index: int) -> tuple[Reading, Reading, float]:
    """Return the readings between which whole parts are counted for a rate, and the time from one to the other."""
    end = trace.readings[index]
    start = trace.readings[trace.index_at(end.time - _RATE_WINDOW * trace.end)]
    return start, end, end.time - start.time or math.inf


def flows_at(trace: Trace, index: int) -> Floats:
    """Return each mover's flow at one reading."""
    start, end, span = rate_window(trace, index)
    flows = (end.movers[:, m.TOTAL] - start.movers[:, m.TOTAL]) / span if trace.discrete else end.movers[:, m.FLOW]
    return np.where(np.isfinite(flows) & (flows > 1e-9), flows, 0.0)


def _part(level: float, whole: float) -> float:
    return min(1.0, level / whole) if whole > 0 else float(level > 0)
