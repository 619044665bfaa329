"""Sample-path optimisation by a linear program: the least capacities that reach a throughput.

The trajectory's binaries force each station to go as fast as it can. But where no two movers compete for a store,
going as fast as possible gives the most output by every time, so a program that may go slower gains nothing by it.
What is left is linear: a flow for each mover and interval, within its capacity, and levels within the stores.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from palette.values.errors import shown, suggest
from solver.diagram.problems import InputError
from solver.engine import meters as m
from solver.engine.interface import Refusal
from solver.engine.meters import Floats
from solver.engine.progress import Progress
from solver.flow.events.simulation import Simulation
from solver.flow.lowering import FluidNetwork, has_random_modes
from solver.flow.milp.highs import Highs, Program
from solver.flow.milp.sample_path import SamplePath, draw_path
from solver.flow.records import Indices
from solver.flow.refusals import USE_SEARCH, sizing_refusal
from solver.flow.tolerances import INSTANT_THRESHOLD
from solver.netlist.primitives import Holds, Netlist

MAX_VARIABLES = 3_000_000
_SIZED = (Holds.WAITING, Holds.WIP)
_AMPLE = 1e15  # A capacity that is never reached, but that an unlimited source can still fill.
_ROUNDING = 1e-9


def least_capacities(
    netlist: Netlist, names: Sequence[str], min_throughput: float, progress: Progress
) -> dict[str, float]:
    """Return the capacities with the least total that reach a throughput.

    That is the mean over the replications, from the warm-up's end, on the sample paths that the flow engine runs.
    Raises ``InputError`` if no capacity reaches it, and ``Refusal`` if the line is not one for a linear program.
    """
    for name in names:
        if name not in netlist.store_index or netlist.stores[netlist.store_index[name]].holds not in _SIZED:
            known = (store.name for store in netlist.stores if store.holds in _SIZED and not store.hidden)
            raise InputError(f"there is no buffer or capacitor {shown(name)}.{suggest(name, known)}")
    sized = [netlist.store_index[name] for name in names]
    stores = [replace(store, capacity=_AMPLE) if i in sized else store for i, store in enumerate(netlist.stores)]
    settings = replace(netlist.settings, method="iterate", steady=False)
    netlist = replace(netlist, stores=tuple(stores), settings=settings)
    if problem := sizing_refusal(netlist):
        raise Refusal(problem)
    network = FluidNetwork(netlist)
    runs = settings.replications if has_random_modes(netlist) else 1
    most = MAX_VARIABLES // (runs * (len(network.movers) + len(network.rooms)))
    paths = [draw_path(network, replication, most, progress) for replication in range(runs)]

    span = settings.until - settings.warmup
    best = sum(_output(network, replication, progress) for replication in range(runs)) / (runs * span)
    if min_throughput > best * (1.0 + _ROUNDING):
        raise InputError(
            f"no capacity of {', '.join(names)} gives a throughput of {min_throughput:g}. The most is {best:.6g}."
        )
    with Highs(settings.time_limit, progress) as highs:
        rooms = _Sizing(network, sized, paths, highs).least_rooms(min(min_throughput, best) * span * runs)
    return {
        name: room + netlist.machine_places(store)
        for name, store, room in zip(names, sized, rooms.tolist(), strict=True)
    }


def _output_weights(network: FluidNetwork) -> Floats:
    """Return what a unit of each mover's flow adds to the line's good output."""
    netlist, weights = network.netlist, np.zeros(len(network.movers))
    for store, mover, share in network.exits:
        weights[mover] += 0.0 if netlist.stores[store].scrap else share
    weights[[netlist.mover_index[demand.name] for demand in netlist.demands]] = 1.0
    return weights


def _output(network: FluidNetwork, replication: int, progress: Progress) -> float:
    """Return the output after the warm-up, from a run by critical times."""
    netlist = network.netlist
    run, totals = Simulation(netlist, replication), []
    for stop in (netlist.settings.warmup, netlist.settings.until):
        while run.time < stop:
            progress.check()
            run.advance(stop)
        totals.append(run.read().movers[:, m.TOTAL] * (stop > 0))
    return float((totals[1] - totals[0]) @ _output_weights(network)[: len(netlist.movers)])


class _Sizing:
    """The linear programs that size some stores over a set of sample paths."""

    def __init__(self, network: FluidNetwork, sized: list[int], paths: list[SamplePath], highs: Highs) -> None:
        self._layout, self._sized, self._paths, self._highs = network, sized, paths, highs
        self._least = np.array([network.initial[store] for store in sized])
        self._settings = network.netlist.settings

    def least_rooms(self, output: float) -> Floats:
        """Return the rooms at which the output after the warm-up reaches this much, summed over the paths.

        The program would gladly hold material back until the warm-up is over. So it is asked for the output from
        time 0, with that of the warm-up added to the target. That in turn grows with the rooms, along a few
        straight pieces, which Newton's method follows until it is on the right one.
        """
        rooms, flat = self._least, np.zeros(len(self._sized))
        early, slopes = self._warm_up_output(rooms)[0], flat
        while True:
            found = self._rooms_for(output + early - slopes @ rooms, slopes)
            if found is None and slopes.any():  # The tangent is too steep to come down to the target.
                slopes = flat
                continue
            if found is None:
                raise InputError(f"the throughput is too near the most that the line can give for HiGHS. {USE_SEARCH}")
            expected = early + slopes @ (found - rooms)
            rooms, (early, slopes) = found, self._warm_up_output(found)
            if abs(early - expected) <= _ROUNDING * (output + early):
                return np.maximum(rooms, self._least)

    def _rooms_for(self, output: float, slopes: Floats) -> Floats | None:
        """Return the least rooms at which the output from time 0, less ``slopes`` times the rooms, reaches this."""
        program = Program()
        rooms = program.variables(len(self._sized), low=self._least, cost=1.0)
        total = self._write_flows(program, rooms, self._settings.until, 0.0)
        program.at_most.add(-output, (-1, total), (slopes, rooms))
        solution = self._highs.solve(program)
        return None if solution is None else solution.values[rooms]

    def _warm_up_output(self, sizes: Floats) -> tuple[float, Floats]:
        """Return the output during the warm-up, and how it grows with each room."""
        if not self._settings.warmup:
            return 0.0, np.zeros(len(sizes))
        program = Program()
        rooms = program.variables(len(sizes), low=sizes, high=sizes)
        self._write_flows(program, rooms, self._settings.warmup, -1.0)
        solution = self._highs.solve(program)
        assert solution, "standing still is always possible"
        return -solution.cost, -solution.slopes[rooms]

    def _write_flows(self, program: Program, rooms: Indices, end: float, cost: float) -> Indices:
        """Write the line's course on every path up to a time. Return a variable for the output, at this cost."""
        network, weights, outputs = self._layout, _output_weights(self._layout), []
        for path in self._paths:
            spans = np.diff(path.times[path.times <= end])
            capacities = path.capacities[: len(spans)]
            most = np.where(capacities > INSTANT_THRESHOLD, np.inf, capacities * spans[:, None])
            changes: dict[int, list[tuple[float, Indices]]] = {}
            may_rise = np.zeros((len(network.rooms), len(spans)), bool)
            for index, mover in enumerate(network.movers):
                flows = program.variables(len(spans), high=most[:, index])
                outputs += [(weights[index], flows)] if weights[index] else []
                for store, amount in mover.flows:
                    changes.setdefault(store, []).append((-amount, flows))
                    may_rise[store] |= (amount > 0) & (most[:, index] > 0)
            for store, terms in changes.items():
                first = program.variables(1, low=network.initial[store], high=network.initial[store])
                levels = program.variables(len(spans), high=np.inf if store in self._sized else network.rooms[store])
                program.equal.add(np.zeros(len(spans)), (1, levels), (-1, np.append(first, levels[:-1])), *terms)
                if store in self._sized:
                    peaks = levels[may_rise[store]]
                    program.at_most.add(np.zeros(len(peaks)), (1, peaks), (-1, rooms[self._sized.index(store)]))
        total = program.variables(1, cost=cost)
        program.equal.add(0.0, (-1, total), *outputs)
        return total
