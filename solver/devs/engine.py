"""The devs engine, as the rest of Wipscope sees it."""

import math
from time import perf_counter

import numpy as np

from solver.devs.build import Tables
from solver.devs.kernel.log import logged_entries
from solver.devs.kernel.loop import simulate_line, simulate_shop
from solver.devs.live_change import carry_over
from solver.devs.network import Network
from solver.devs.randomness import is_random
from solver.devs.refusals import refusal
from solver.devs.report.bars import new_lanes, read_timeline
from solver.devs.report.couplings import ports
from solver.devs.report.event_log import EventLog, Port
from solver.devs.report.notes import fault, findings, network_notes
from solver.devs.report.timeline import History
from solver.devs.shop.build import ShopTables
from solver.devs.shop.growth import grow
from solver.devs.shop.limits import is_shop
from solver.devs.shop.live_change import carry_over_shop, copy_shop_values
from solver.devs.shop.readings import with_shop
from solver.devs.statistics import histogram_of, read_meters
from solver.devs.traits import TRAITS
from solver.diagram.problems import InputError, Problem
from solver.engine import meters as m
from solver.engine.histogram import Histogram, Subject
from solver.engine.interface import Engine
from solver.engine.meters import Reading
from solver.engine.notes import Note
from solver.engine.progress import Progress
from solver.kernels.jit import compile_for
from solver.netlist.primitives import Netlist, Settings

_SLICE_SECONDS = 0.02


class DevsEngine(Engine):
    traits = TRAITS

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        super().__init__(netlist, replication, progress)
        self._ports: tuple[Port, ...] | None = None  # Named only for a run that is watched.
        self._budget = 1000
        self._adopt((ShopTables if is_shop(netlist) else Tables)(Network(netlist), replication))

    @classmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        return refusal(netlist)

    @classmethod
    def is_random(cls, netlist: Netlist) -> bool:
        return is_random(netlist)

    @classmethod
    def precompile(cls) -> None:
        settings = Settings(TRAITS.name, 1.0, 0.0, 0, 1, False, False, None, "", 0.0)
        tables = ShopTables(Network(Netlist((), (), (), (), (), (), (), (), settings, "", (), {}, ())), 0)
        state, meters = tables.state, np.empty((0, 0))
        compile_for(simulate_shop, state, tables.shop, tables.drawn, 0.0, 0)
        compile_for(read_meters, state.stores, state.movers, 0.0, meters, meters)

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
        if self._seen_events() == seen and not self.emptied:
            self.time = limit

    def read(self) -> Reading:
        tables, netlist = self._tables, self.netlist
        stores = np.empty((len(netlist.stores), m.STORE_COLUMNS))
        movers = np.empty((len(netlist.movers), m.MOVER_COLUMNS))
        read_meters(tables.state.stores, tables.state.movers, float(self.time), stores, movers)
        reading = Reading(self.time, stores, movers, self._extras() if netlist.atomics else {})
        return with_shop(reading, tables) if isinstance(tables, ShopTables) else reading

    def change(self, netlist: Netlist) -> None:
        self._reinitialise()
        old, new = self._tables, type(self._tables)(Network(netlist), self.replication)
        if isinstance(old, ShopTables) and isinstance(new, ShopTables):
            copy_shop_values(old, new)
            carry_over(old, new)
            carry_over_shop(old, new)
        else:
            carry_over(old, new)
        self._adopt(new)
        if self._ports is not None:
            self.watch()
        self._reinitialise()

    def watch(self) -> None:
        tables = self._tables
        if self._ports is None:
            tables.state = tables.state._replace(lanes=new_lanes(tables))
        self._ports = ports(tables.network)
        self._sim.logging = tables.state.stores["watched"] = True

    def end_warmup(self) -> None:
        tables = self._tables
        self._sim.exits[:] = 0.0
        tables.state = tables.state._replace(bins=np.zeros(tables.state.bins.shape))  # Unused rows cost no memory.

    def summary(self) -> dict[str, float]:
        stays, last_exit = histogram_of(self._sim.exits), float(self._sim.last_exit)
        figures = {"time_in_system_mean": float(stays.sums.sum() / stays.counts.sum())} if len(stays.bins) else {}
        return figures if math.isnan(last_exit) else figures | {"makespan": last_exit}

    def histograms(self) -> dict[Subject, Histogram]:
        tables, netlist = self._tables, self.netlist
        firsts = {("blocks", netlist.stores[store].name): first for store, first in tables.timed.items()}
        if isinstance(tables, ShopTables) and netlist.products[0].name:
            names = (("products", product.name) for product in netlist.products)
            firsts |= zip(names, tables.shop.products["bins"].tolist(), strict=True)
        bins, size = tables.state.bins, int(self._sim.last_bin) + 1
        found = {subject: histogram_of(bins[first : first + size]) for subject, first in firsts.items()}
        return {("system", ""): histogram_of(self._sim.exits)} | found

    def detail(self) -> History | None:
        if self._ports is None:
            return None
        entries = logged_entries(self._sim)
        events = EventLog(self._ports, entries, int(self._sim.logged) - len(entries))
        return History(events, read_timeline(self._tables, self.time))

    def findings(self) -> list[Note]:
        return list(findings(self._tables))

    def _adopt(self, tables: Tables) -> None:
        self._tables, self._sim = tables, tables.state.sim
        self.note(*network_notes(tables.network))

    def _simulate(self, to: float, budget: int, stay: bool = False) -> bool:
        """Say whether ``to`` was reached. With ``stay``, the time stays at the last event even so."""
        tables, sim = self._tables, self._sim
        if self.emptied:
            return True
        if isinstance(tables, ShopTables):
            arrived = _simulate_shop(tables, float(to), budget)
        else:
            arrived = simulate_line(tables.state, tables.drawn, float(to), budget)
        self.time = to if arrived and not stay else min(to, max(self.time, float(sim.now.real)))
        self.emptied = bool(sim.emptied)
        self.note(*tables.tape.findings(tables.state.tape, self.time))
        if not arrived and sim.fault:
            raise InputError(fault(tables, self.time))
        return arrived or self.emptied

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


def _simulate_shop(tables: ShopTables, to: float, budget: int) -> bool:
    while not (arrived := simulate_shop(tables.state, tables.shop, tables.drawn, to, budget)) and tables.sim.paused:
        grow(tables)
    return arrived
