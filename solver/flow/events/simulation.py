"""One run by critical times: builds the tables, calls the kernel, and words its faults."""

import numpy as np

from solver.diagram.problems import InputError, Problem
from solver.engine import meters as m
from solver.engine.meters import Reading
from solver.engine.notes import Note
from solver.flow.build import MAX_REGION, build_state
from solver.flow.events import critical_times
from solver.flow.live_change import carry_over
from solver.flow.lowering import FluidNetwork
from solver.flow.records import NO_FAULT, REGION_TOO_LARGE, ZERO_TIME_LOOP, RunRecord
from solver.flow.statistics import read_meters
from solver.flow.tolerances import INSTANT_THRESHOLD
from solver.kernels.tape import Tape
from solver.netlist.primitives import Netlist

_EFFORT = 200_000.0  # Events in one call of the kernel: some 20 ms.


class Simulation:
    """A run from time 0. With ``before``, it goes on from where that run stands, with the values of this netlist."""

    def __init__(self, netlist: Netlist, replication: int, before: "Simulation | None" = None) -> None:
        self.time = 0.0
        self._network, self._tape = FluidNetwork(netlist), Tape()
        self._state = build_state(self._network, replication, self._tape)
        self._totals_at_start = np.zeros(len(netlist.movers))
        if before:
            reading = before.read()
            self.time, self._totals_at_start = reading.time, reading.movers[:, m.TOTAL]
            carry_over(self._network, self._state, before._network, before._state, reading)
        self._run.now = self.time
        critical_times.make_all_due(self._state.movers, self._state.stores, self._state.event_list, self.time)
        self.advance(self.time)

    @property
    def next_time(self) -> float:
        """The next critical time."""
        return float(self._state.event_list[1].time)

    @property
    def events(self) -> int:
        """The number of changes of mode and of signal, and of stores that ran empty or full."""
        return int(self._run.events)

    def advance(self, to: float) -> list[Note]:
        """Move ``time`` toward ``to`` for a moment, and return any notes on the formulas."""
        arrived = critical_times.advance(self._state, float(to), _EFFORT)
        self.time = float(to) if arrived else max(self.time, float(self._run.now))
        notes = self._tape.findings(self._state.tape, self.time)
        if self._run.fault != NO_FAULT:
            raise InputError(self._fault())
        return notes

    def read(self) -> Reading:
        return read_meters(self._network, self._state, self.time, self._totals_at_start)

    @property
    def _run(self) -> RunRecord:
        return self._state.run[0]

    def _fault(self) -> Problem:
        """Say why the kernel stopped. A store's fault is put down to the first of its movers."""
        state, owners = self._state, [mover.owner for mover in self._network.movers]
        item, when = int(self._run.faulty_item), f"at t = {self._run.now:g}"
        if self._run.fault == ZERO_TIME_LOOP:
            loop = [owner for owner, mover in zip(owners, state.movers, strict=True) if mover.rate > INSTANT_THRESHOLD]
            names = ", ".join(owner.name for owner in loop)
            return loop[0].problem(
                f"{when}, material would pass {names} without end, in a loop that takes no time. "
                "Give a machine a processing time."
            )
        if item >= len(owners):
            item = state.links[state.stores[item - len(owners)].first_link].mover
        if self._run.fault == REGION_TOO_LARGE:
            return owners[item].problem(
                f"{when}, loops and empty or full stores tie it to more than {MAX_REGION:,} other blocks, "
                "which is more than the flow engine can balance at once. The devs engine can run it."
            )
        return owners[item].problem(f"{when}, its rate changes so often that time cannot move on.")
