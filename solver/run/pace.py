"""Watches the speed of a run, and stops one that would take over a day though its estimate did not show it."""

import math
from time import thread_time

from solver.engine import meters as m
from solver.engine.interface import Engine, Refusal
from solver.netlist.primitives import Primitive
from solver.run import timing, work

_WATCH_SECONDS = 3.0
_MARGIN = 2.0


class Pace:
    """Only the processor time inside the engine counts, so a pause or a busy computer changes nothing."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._seconds = 0.0
        self._since = 0.0

    def advance(self, to: float) -> None:
        """Advance the engine by one slice. Raises ``Refusal``."""
        engine, began = self._engine, thread_time()
        engine.advance(to)
        self._seconds += min(thread_time() - began, _WATCH_SECONDS / 10)  # A longer slice was compiling a kernel.
        if self._seconds >= _WATCH_SECONDS:
            left, gained = engine.netlist.settings.until - engine.time, engine.time - self._since
            needed = self._seconds * left / gained if gained else math.inf
            if needed > _MARGIN * work.LONGEST and self._keeps_its_pace():
                raise Refusal(work.slow_run(engine.netlist, *self._busiest(), needed))
            self._seconds, self._since = 0.0, engine.time

    def _keeps_its_pace(self) -> bool:
        """A line that runs out, or a smooth solution that settles, may cover all the rest in one step."""
        engine, netlist = self._engine, self._engine.netlist
        if netlist.settings.until_empty or not engine.time:
            return False
        if timing.period(netlist) or timing.has_formula_of_time(netlist):
            return True
        if engine.traits.probabilities or (timing.runs_out(netlist) and engine.traits.single_parts):
            return False
        return engine.traits.single_parts or engine.is_random(netlist) or any(map(timing.spells, netlist.stations))

    def _busiest(self) -> tuple[Primitive | None, str]:
        engine, netlist = self._engine, self._engine.netlist
        moved = engine.read().movers[:, [m.TOTAL, m.LOST, m.BACKLOG]].sum(axis=1)
        if engine.traits.single_parts and len(moved) and moved.max() > 1e5:
            parts = moved.max() * netlist.settings.until / engine.time
            return netlist.movers[int(moved.argmax())], f"about {parts:.0e} parts".replace("e+", "e")
        varying = (block for block, signal in timing.signals(netlist) if not isinstance(signal, float))
        return next(varying, next(iter(netlist.atomics), None)), "too many changes"
