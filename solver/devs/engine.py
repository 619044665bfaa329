"""The DEVS engine, as the rest of Wipscope sees it."""

import math
from time import perf_counter

import numpy as np

from palette.values.distributions import Duration
from solver.devs import records as r
from solver.devs.changing import carry_over
from solver.devs.kernel import simulate
from solver.devs.metering import logged_entries, read_meters, time_in_system
from solver.devs.network import Delivery, Network
from solver.devs.refusals import refusal
from solver.devs.report.couplings import ports
from solver.devs.report.deadlock import deadlocks
from solver.devs.report.event_log import EventLog, Port
from solver.devs.tables import MAX_TIMED_PARTS, Tables
from solver.devs.traits import TRAITS
from solver.diagram.problems import InputError, Problem
from solver.engine import meters as m
from solver.engine.interface import Engine
from solver.engine.meters import Reading
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds, Netlist, whole

_SLICE_SECONDS = 0.02
_MAX_NAMES = 12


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
            pace = _SLICE_SECONDS / max(perf_counter() - began, 1e-6)
            self._budget = max(1, int(self._budget * min(pace, 4.0)))

    def step(self, limit: float) -> None:
        """Take the next event, with all that happens at the same instant."""
        seen = self._seen_events()
        while not self._simulate(limit, 1, stay=True) and self._seen_events() == seen:
            self.progress.check()
        if self._seen_events() == seen:
            self.time = limit

    def read(self) -> Reading:
        line, netlist = self._tables.line, self.netlist
        stores = np.empty((len(netlist.stores), m.STORE_COLUMNS))
        movers = np.empty((len(netlist.movers), m.MOVER_COLUMNS))
        read_meters(line.stores, line.movers, self.time, stores, movers)
        return Reading(self.time, stores, movers, self._extras() if netlist.atomics else {})

    def change(self, netlist: Netlist) -> None:
        self._rouse()
        tables = Tables(Network(netlist), self.replication)
        carry_over(self._tables, tables)
        self._adopt(tables)
        if self._ports is not None:
            self.watch()
        self._rouse()

    def watch(self) -> None:
        line = self._tables.line
        self._ports = ports(self._tables.network)
        line.clock["logging"] = line.stores["watched"] = True

    def end_warmup(self) -> None:
        self._tables.line.clock["exits"] = 0.0

    def summary(self) -> dict[str, float]:
        return time_in_system(self._tables.line.clock)

    def detail(self) -> EventLog | None:
        if self._ports is None:
            return None
        entries = logged_entries(self._tables.line.clock)
        return EventLog(self._ports, entries, int(self._tables.line.clock["logged"]) - len(entries))

    def findings(self) -> list[str]:
        line, board, atomics = self._tables.line, self._tables.board, self.netlist.atomics
        found = []
        for time, blocks in deadlocks(self._tables.network, line):
            how = "wait for each other" if len(blocks) > 1 else "waits for itself"
            found.append(f"A deadlock at t = {time:.10g}: {_listed(blocks)} {how}, and will not move again.")
        if atomics and not found and not line.clock["rouse"] and board.event_list[1]["time"] == math.inf:
            states = zip(atomics, board.drawn["state"], strict=True)
            waiting = _listed(tuple(f"{model.name} ({model.graph.states[state].name})" for model, state in states))
            found.append(f"Nothing happens after t = {self._clock['now'].real:.10g}. Waiting for input: {waiting}.")
        for atomic, ignored in zip(atomics, board.drawn["ignored"], strict=True):
            if ignored:
                found.append(f"{atomic.name}: {ignored:,.0f} parts came when no transition took them, and are gone.")
        if line.clock["crowded"]:
            found.append(f"With over {MAX_TIMED_PARTS:,} parts waiting, the time in the system is approximate.")
        return found

    def _adopt(self, tables: Tables) -> None:
        self._tables = tables
        self._clock = tables.line.clock
        network = tables.network
        for store in network.netlist.stores:
            cards = store.holds is Holds.CARDS
            for what, amount in (("capacity", store.capacity), ("count" if cards else "initial level", store.initial)):
                if amount - whole(amount) > 1e-9:
                    counted = whole(amount)
                    self.note(f"{store.name}: parts are whole, so its {what} of {amount:g} counts as {counted:g}.")
        feeders = {end.number for mover, end in network.ends.items() if end and network.movers[mover].outputs}
        if feeders and any(route.delivery is Delivery.PART for route in network.routes):
            names = _listed(tuple(network.netlist.atomics[number].name for number in sorted(feeders)))
            self.note(f"The time in the system leaves out drawn models: a part from {names} counts as a new one.")

    def _simulate(self, to: float, budget: int, stay: bool = False) -> bool:
        """Say whether ``to`` was reached. With ``stay``, the time stays at the last event even so."""
        tables, clock = self._tables, self._clock
        arrived = simulate(tables.line, tables.board, float(to), budget)
        self.time = to if arrived and not stay else min(to, max(self.time, float(clock["now"].real)))
        for text in tables.tape.findings(tables.line.tape, self.time):
            self.note(text)
        if not arrived and clock["fault"]:
            raise InputError(self._fault())
        return arrived

    def _rouse(self) -> None:
        """Run an instant at the present time, in which every model takes part."""
        if self.time > self._clock["now"].real:
            self._clock["now"] = self.time
        self._clock["rouse"] = True
        self._simulate(self.time, 0)

    def _seen_events(self) -> int:
        return int(self._clock["events"] - self._clock["unseen"])

    def _extras(self) -> dict[tuple[str, str], float]:
        network, board = self._tables.network, self._tables.board
        variables, sent = board.variables.tolist(), board.sent.tolist()
        places = board.drawn[["slots", "state"]].tolist()
        extras = {}
        for atomic, (first, state), port in zip(self.netlist.atomics, places, network.first_drawn_port, strict=True):
            for slot, (name, _) in enumerate(atomic.graph.variables, first):
                extras[atomic.name, name] = variables[slot]
            extras.setdefault((atomic.name, "state"), float(state))
            for number, name in enumerate(atomic.graph.outputs, port):
                extras[atomic.name, f"sent on {name}"] = sent[number]
        for feed in network.ends:
            for index, _ in network.movers[feed].outputs:
                if (store := network.netlist.stores[index]).capacity < math.inf:
                    key = store.name, "backlog"
                    extras[key] = extras.get(key, 0.0) + float(self._tables.line.movers["blocked"][feed])
        return extras

    def _fault(self) -> Problem:
        tables, clock, atomics = self._tables, self._clock, self.netlist.atomics
        if clock["fault"] == r.NEGATIVE_LIFETIME:
            atomic = atomics[clock["culprit"]]
            state = atomic.graph.states[tables.board.drawn["state"][clock["culprit"]]]
            return atomic.problem(f'the lifetime of its state "{state.name}" is negative at t = {self.time:g}.')
        lately = clock["events"] - r.MAX_EVENTS_AT_ONCE // 2
        movers = [tables.network.movers[i] for i in np.flatnonzero(tables.line.movers["last_event"] > lately)]
        looping = [*(atomics[i] for i in np.flatnonzero(tables.board.drawn["last_event"] > lately)), *movers]
        filled = {link.store for mover in movers for link in mover.outputs}
        between = [self.netlist.stores[link.store] for mover in movers for link in mover.inputs if link.store in filled]
        hidden = {store.name for store in self.netlist.stores if store.hidden}
        names = tuple(dict.fromkeys(block.name for block in (*looping, *between) if block.name not in hidden))
        return Problem(
            f"a loop through {_listed(names)} takes no time: there were over {r.MAX_EVENTS_AT_ONCE:,} events "
            f"at t = {self.time:g}. Give one of them a time above 0.",
            looping[0].path if looping else (),
        )


def _listed(names: tuple[str, ...]) -> str:
    if len(names) > _MAX_NAMES:
        names = (*names[: _MAX_NAMES - 1], f"{len(names) - _MAX_NAMES + 1} more")
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
