"""The ODE engine: a station passes speed * min(WIP, k) / te."""

import math

import numpy as np

from palette.values.distributions import FAMILIES
from palette.values.errors import some_of
from palette.values.formula import Time
from solver.diagram.problems import InputError, Problem
from solver.engine import meters as m
from solver.engine.interface import Engine, Refusal
from solver.engine.meters import Reading
from solver.engine.progress import Progress
from solver.kernels.jit import compile_for
from solver.netlist.primitives import Holds, Link, Netlist, Settings, Store, Valve
from solver.ode.change import carry_over
from solver.ode.collocation import PAIRS, collocate
from solver.ode.jacobian import new_workspace
from solver.ode.loop import ARRIVED, ENDLESS, IMPLICIT, OVERFLOW, TANGLED, run_to
from solver.ode.meters import read_meters
from solver.ode.network import Network, is_instant, is_redrawn, is_smooth
from solver.ode.noise import fit_reciprocal
from solver.ode.patch import RUSH
from solver.ode.traits import TRAITS

_SLICE = 60_000.0  # Pumps worked out in one call of the kernel: about 20 ms.


class OdeEngine(Engine):
    """Steps go from event to event and never stop at a sampling time, so sampling cannot change a run."""

    traits = TRAITS

    def __init__(self, netlist: Netlist, replication: int, progress: Progress) -> None:
        super().__init__(netlist, replication, progress)
        self._next_event = 0.0
        self._start(Network(netlist, replication))

    @classmethod
    def refusal(cls, netlist: Netlist) -> Problem | None:
        if netlist.atomics:
            return netlist.atomics[0].problem("the ode engine cannot run an atomic model. The devs engine can.")
        if netlist.settings.steady:
            return Problem("the ode engine has no exact long run. The markov engine has.", key="run.steady")
        for station in netlist.stations:
            if is_instant(station, netlist) and is_smooth(station.control):
                return station.problem(
                    "the ode engine cannot apply a continuously varying control to a machine that takes no time. "
                    "Give it a processing time, or use the devs engine."
                )
        return None

    @classmethod
    def is_random(cls, netlist: Netlist) -> bool:
        return any(
            is_redrawn(station, netlist) or any(way.after.cv for mode in station.modes for way in mode.switches)
            for station in netlist.stations
        )

    @classmethod
    def precompile(cls) -> None:
        """Compile the implicit step alone. Any netlist serves, as all give arrays of the same types."""
        stores = tuple(Store(name, (name,), name, Holds.LEVEL, math.inf, 1.0) for name in "AB")
        valve = Valve("R", ("R",), "R", (Link(0, 1.0),), (Link(1, 1.0),), (), (), Time())
        settings = Settings("ode", 1.0, 0.0, 1, 1, False, False, None, "iterate", 1.0)
        net = Network(Netlist(stores, (), (), (), (valve,), (), (), (), settings, "", (), {}, ()), 0).net
        compile_for(collocate, net, new_workspace(net, PAIRS))

    def advance(self, to: float) -> None:
        to = float(to)  # A whole number would have the kernels compiled again.
        if to >= self._next_event:
            net, patch = self._net, self._net.patch[0]
            patch["budget"] = _SLICE
            while (outcome := run_to(net, to)) == IMPLICIT:
                collocate(net, self._workspace)
            self._next_event = float(net.event_list["time"][1])
            self._report(outcome, float(patch["now"]))
            if outcome != ARRIVED:  # There may be more to do at the instant that it has reached.
                to = min(float(patch["now"]), math.nextafter(to, 0.0))
        self.time = max(self.time, to)

    def read(self) -> Reading:
        network = self._network
        self._finish_instant()
        for original, copy in self._mirrors:
            np.copyto(copy, original)
        stores = np.zeros((len(network.store_meters), m.STORE_COLUMNS))
        movers = np.zeros((len(network.mover_meters), m.MOVER_COLUMNS))
        read_meters(self._copy, self.time, network.store_meters, network.mover_meters, stores, movers)
        return Reading(self.time, stores, movers)

    def change(self, netlist: Netlist) -> None:
        self.read()
        network = Network(netlist, self.replication)
        carry_over(self._network, self._copy, network, self.time)
        self._start(network)

    def _start(self, network: Network) -> None:
        net = network.net
        self._network, self._net, self._workspace = network, net, new_workspace(net, PAIRS)
        copies = {name: np.empty_like(getattr(net, name)) for name in ("places", "pumps", "stations")}
        self._copy = net._replace(**copies)
        # As bytes, as numpy copies records one field at a time.
        self._mirrors = [(getattr(net, name).view(np.uint8), copy.view(np.uint8)) for name, copy in copies.items()]
        self._note_approximations(network.netlist)
        net.patch["now"] = self._next_event = self.time
        self._finish_instant()

    def _finish_instant(self) -> None:
        while self._next_event <= self.time:
            self.progress.check()
            self.advance(self.time)

    def _report(self, outcome: int, now: float) -> None:
        net, movers = self._net, self._network.netlist.movers
        patch = net.patch[0]
        for text in self._network.tape.findings(net.tape, now):
            self.note(text)
        if patch.approximate:
            self.note("Where a continuously varying rate shares a full or empty store, the shares move in small steps.")
        if outcome == ENDLESS:
            rushing = [index for index in net.patch_pumps[: patch.pumps] if net.pumps[index].flow > RUSH]
            loop = [movers[index] for index in sorted({index % len(movers) for index in rushing})]
            names = ", ".join(mover.name for mover in loop)
            message = f"at t = {now:g}, material goes through {names} in a loop that takes no time."
            raise InputError(loop[0].problem(f"{message} Give a machine in it a processing time."))
        if outcome == OVERFLOW:
            raise InputError(movers[patch.fault % len(movers)].problem(f"its flow grows without bound at t = {now:g}."))
        if outcome == TANGLED:
            message = f"at t = {now:g}, the full and empty stores around it allow no steady flow of fluid."
            raise Refusal(movers[patch.fault % len(movers)].problem(f"{message} The devs engine can run this diagram."))

    def _note_approximations(self, netlist: Netlist) -> None:
        if random := [terminal.name for terminal in (*netlist.sources, *netlist.demands) if terminal.gap.cv]:
            self.note(f"{some_of(random)}: random arrivals flow evenly, at their mean rate.")
        redrawn = [station for station in netlist.stations if is_redrawn(station, netlist)]
        if redrawn:
            period = netlist.settings.redraw
            self.note(
                f"{some_of([station.name for station in redrawn])}: the random processing time is redrawn every "
                f"{f'{period:g} {netlist.time_unit}' if period else 'mean processing time'}, for the whole station, "
                "and fitted so that 1/te has the station's mean and cv."
            )
        elif means := [station.name for station in netlist.stations if station.te.cv]:
            self.note(f"{some_of(means)}: the mean of the random processing time is used.")
        for station in redrawn:
            wanted, reached = station.te.cv / math.sqrt(station.k), fit_reciprocal(station.te, station.k).cv
            if reached < 0.999 * wanted:
                self.note(
                    f"{station.name}: with {FAMILIES[station.te.family].label.lower()} times of this shape, 1/te "
                    f"cannot have a cv of {wanted:.3g}. It has {reached:.3g}."
                )
