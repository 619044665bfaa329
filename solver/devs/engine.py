"""The devs engine, as the rest of Wipscope sees it."""

import math
from time import perf_counter

import numpy as np

from palette.values.distributions import Duration
from solver.devs.build import Tables
from solver.devs.kernel.log import logged_entries
from solver.devs.kernel.loop import simulate
from solver.devs.live_change import carry_over
from solver.devs.network import Network
from solver.devs.refusals import refusal
from solver.devs.report.couplings import ports
from solver.devs.report.event_log import EventLog, Port
from solver.devs.report.notes import fault, findings, network_notes
from solver.devs.report.timeline import History
from solver.devs.statistics import read_meters, time_in_system
from solver.devs.traits import TRAITS
from solver.diagram.problems import InputError, Problem
from solver.engine import meters as m
from solver.engine.interface import Engine
from solver.engine.meters import Reading
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.netlist.primitives import Netlist

_SLICE_SECONDS = 0.02


class DevsEngine(Engine):
    traits = TRAITS

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        super().__init__(netlist, replication, progress)
        self._ports: tuple[Port, ...] | None = None  # Named only for a run that is watched.
        self._budget = 1000
        self._adopt(Tables(Network(netlist), replication))

    @classmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        return refusal(netlist)

    @classmethod
    def is_random(cls, netlist: Netlist) -> bool:
        times = (
            *(station.te for station in netlist.stations),
            *(switch.after for station in netlist.stations for mode in station.modes for switch in mode.switches),
            *(terminal.gap for terminal in (*netlist.sources, *netlist.demands) if terminal.rate != math.inf),
            *(state.lifetime for atomic in netlist.atomics for state in atomic.graph.states),
        )
        splits = any(len(mover.outputs) > 1 for mover in netlist.movers)
        return splits or any(isinstance(time, Duration) and time.family != "constant" for time in times)

    def advance(self, to: float) -> None:
        began = perf_counter()
        if not self._simulate(to, self._budget):  # The size of a slice changes no result, so it can follow the clock.
            growth = _SLICE_SECONDS / max(perf_counter() - began, 1e-6)
            self._budget = max(1, int(self._budget * min(growth, 4.0)))

    def step(self, limit: float) -> None:
        """Take the next event, with all that happens at the same instant."""
        seen = self._seen_events()
        while not self._simulate(limit, 1, stay=True) and self._seen_events() == seen:
            self.progress.check()
        if self._seen_events() == seen:
            self.time = limit

    def read(self) -> Reading:
        state, netlist = self._tables.state, self.netlist
        stores = np.empty((len(netlist.stores), m.STORE_COLUMNS))
        movers = np.empty((len(netlist.movers), m.MOVER_COLUMNS))
        read_meters(state.stores, state.movers, self.time, stores, movers)
        return Reading(self.time, stores, movers, self._extras() if netlist.atomics else {})

    def change(self, netlist: Netlist) -> None:
        self._reinitialise()
        tables = Tables(Network(netlist), self.replication)
        carry_over(self._tables, tables)
        self._adopt(tables)
        if self._ports is not None:
            self.watch()
        self._reinitialise()

    def watch(self) -> None:
        self._ports = ports(self._tables.network)
        self._sim.logging = self._tables.state.stores["watched"] = True

    def end_warmup(self) -> None:
        self._sim.exits[:] = 0.0

    def summary(self) -> dict[str, float]:
        return time_in_system(self._sim)

    def detail(self) -> History | None:
        if self._ports is None:
            return None
        entries = logged_entries(self._sim)
        return History(EventLog(self._ports, entries, int(self._sim.logged) - len(entries)), None)

    def findings(self) -> list[Note]:
        return list(findings(self._tables))

    def _adopt(self, tables: Tables) -> None:
        self._tables, self._sim = tables, tables.state.sim
        self.note(*network_notes(tables.network))

    def _simulate(self, to: float, budget: int, stay: bool = False) -> bool:
        """Say whether ``to`` was reached. With ``stay``, the time stays at the last event even so."""
        tables, sim = self._tables, self._sim
        arrived = simulate(tables.state, tables.drawn, float(to), budget)
        self.time = to if arrived and not stay else min(to, max(self.time, float(sim.now.real)))
        self.note(*tables.tape.findings(tables.state.tape, self.time))
        if not arrived and sim.fault:
            raise InputError(fault(tables, self.time))
        return arrived

    def _reinitialise(self) -> None:
        """Run an instant at the present time, in which every block takes part."""
        if self.time > self._sim.now.real:
            self._sim.now = self.time
        self._sim.reinitialise = True
        self._simulate(self.time, 0)

    def _seen_events(self) -> int:
        return int(self._sim.events - self._sim.hidden_events)

    def _extras(self) -> dict[tuple[str, str], float]:
        """Read the drawn models' variables, states and counts of messages, and the parts that wait at their feeds."""
        network, drawn = self._tables.network, self._tables.drawn
        variables, sent = drawn.variables.tolist(), drawn.sent.tolist()
        places = zip(drawn.models["slots"].tolist(), drawn.models["phase"].tolist(), strict=True)
        extras = {}
        for atomic, (first, phase), port in zip(self.netlist.atomics, places, network.first_drawn_port, strict=True):
            for slot, (name, _) in enumerate(atomic.graph.variables, first):
                extras[atomic.name, name] = variables[slot]
            extras.setdefault((atomic.name, "state"), float(phase))
            for number, name in enumerate(atomic.graph.outputs, port):
                extras[atomic.name, f"sent on {name}"] = sent[number]
        for feed in network.ends:
            for index, _ in network.movers[feed].outputs:
                if (store := network.netlist.stores[index]).capacity < math.inf:
                    key = store.name, "backlog"
                    extras[key] = extras.get(key, 0.0) + float(self._tables.state.movers[feed].backlog)
        return extras
