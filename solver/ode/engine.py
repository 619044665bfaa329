"""The ode engine: a station passes speed * min(WIP, k) / te."""

import math
from typing import Any

import numpy as np

from solver.diagram.problems import Problem
from solver.engine import meters as m
from solver.engine.interface import Engine
from solver.engine.meters import Reading
from solver.engine.progress import Progress
from solver.kernels.jit import compile_for
from solver.netlist.primitives import Netlist
from solver.ode import notes, refusals
from solver.ode.build import Network
from solver.ode.cycles import is_redrawn
from solver.ode.integrators.jacobian import new_workspace
from solver.ode.integrators.radau import radau_step
from solver.ode.live_change import carry_over
from solver.ode.loop import ARRIVED, IMPLICIT, run_to
from solver.ode.records import empty_state
from solver.ode.statistics import read_meters
from solver.ode.traits import TRAITS

_BUDGET = 60_000.0  # Flows updated in one call of the kernel: about 20 ms.


class OdeEngine(Engine):
    """Steps go from event to event and never stop at a sampling time, so sampling cannot change a run."""

    traits = TRAITS

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        super().__init__(netlist, replication, progress)
        self._next_event = 0.0
        self._start(Network(netlist, replication))

    @classmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        return refusals.refusal(netlist)

    @classmethod
    def is_random(cls, netlist: Netlist) -> bool:
        return any(
            is_redrawn(netlist, index) or any(way.after.cv for mode in station.modes for way in mode.switches)
            for index, station in enumerate(netlist.stations)
        )

    @classmethod
    def precompile(cls) -> None:
        state = empty_state()
        compile_for(radau_step, state, new_workspace(state))

    def advance(self, to: float) -> None:
        to = float(to)  # A whole number would have the kernels compiled again.
        if to >= self._next_event:
            network, state, region = self._network, self._network.state, self._region
            region.budget = _BUDGET
            while (outcome := run_to(state, to)) == IMPLICIT:
                radau_step(state, self._workspace)
            self._next_event, now = float(state.event_list["time"][1]), float(region.now)
            self.note(*network.tape.findings(state.tape, now))
            if region.newly_stepped:
                region.newly_stepped = False
                self.note(*notes.stepped_shares(network))
            if outcome != ARRIVED:
                refusals.raise_if_failed(outcome, network)
                to = min(now, math.nextafter(to, 0.0))  # There may be more to do at the instant that it has reached.
        self.time = max(self.time, to)

    def read(self) -> Reading:
        network = self._network
        self._finish_instant()
        for original, copy in self._copied_bytes:
            np.copyto(copy, original)
        stores = np.zeros((len(network.store_meters), m.STORE_COLUMNS))
        movers = np.zeros((len(network.mover_meters), m.MOVER_COLUMNS))
        read_meters(self._copy, self.time, network.store_meters, network.mover_meters, stores, movers)
        return network.ledger.reading(self.time, stores, movers, self._copy)

    def change(self, netlist: Netlist) -> None:
        self.read()  # This brings the copy up to the present.
        network = Network(netlist, self.replication)
        carry_over(self._network, self._copy, network, self.time)
        self._start(network)

    def _start(self, network: Network) -> None:
        state = network.state
        self._network, self._region, self._workspace = network, state.region[0], new_workspace(state)
        # Reading works on a copy of these tables. It is refreshed as bytes, as numpy copies records field by field.
        originals = [np.asarray(table) for table in (state.stocks, state.flows, state.stations)]
        copies: list[Any] = [np.empty_like(table) for table in originals]
        self._copy = state._replace(stocks=copies[0], flows=copies[1], stations=copies[2])
        self._copied_bytes = [(a.view(np.uint8), b.view(np.uint8)) for a, b in zip(originals, copies, strict=True)]
        self.note(*notes.approximations(network.netlist))
        self._region.now = self._next_event = self.time
        self._finish_instant()

    def _finish_instant(self) -> None:
        """Take every event that is due at the present time."""
        while self._next_event <= self.time:
            self.progress.check()
            self.advance(self.time)
