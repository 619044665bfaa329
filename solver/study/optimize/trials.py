"""Tries capacities on common random numbers, so that a search sees a function with no noise in it."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from palette.values.errors import shown, suggest
from solver.diagram.names import Names
from solver.diagram.problems import InputError
from solver.engine.interface import Refusal
from solver.engine.progress import Progress
from solver.netlist.endless import endless_flows
from solver.netlist.primitives import Holds, Netlist
from solver.run.engines import is_random, traits_of, with_settings
from solver.run.figures import layout
from solver.study.statistics.replications import can_be_stretched, run_each, runs_needed, stretched
from solver.study.workers.outcome import LINE, THROUGHPUT, Outcome
from solver.study.workers.pool import Pool

Capacities = tuple[float, ...]

_MOST_STATES = 100_000  # A search solves many chains, so it does not go on to larger ones than this.
_USUAL_ROOM, _MUCH_ROOM = 5, 32
_ENOUGH_FAILURES = 600
_ENOUGH_PARTS = 10_000


class Trial(NamedTuple):
    """``level`` is the mean level of the sized stores together. ``fills`` says whether any was ever full."""

    capacities: Capacities
    throughput: float
    level: float
    fills: bool
    states: float

    @property
    def total(self) -> float:
        return sum(self.capacities)

    @property
    def cycle_time(self) -> float:
        return self.level / self.throughput if self.throughput else math.nan


def sizable(netlist: Netlist) -> list[str]:
    """List the capacitors and buffers, as drawn."""
    stores = {name: netlist.stores[index] for name, index in netlist.store_index.items()}
    return [name for name in netlist.order if name in stores and stores[name].holds in (Holds.WAITING, Holds.WIP)]


def extremes(netlist: Netlist, names: Sequence[str], total: float | None) -> list[Netlist]:
    """Return the netlist with stores of a usual size, and with the largest that a search is likely to try."""
    stores = [netlist.store_index[name] for name in _full_names(netlist, names)]
    least = [math.ceil(netlist.stores[index].initial + netlist.machine_places(index)) for index in stores]
    rooms = (_USUAL_ROOM, _MUCH_ROOM) if total is None else (math.ceil(total / len(stores)),)
    return [_resized(netlist, stores, tuple(float(each + room) for each in least)) for room in rooms]


def _resized(netlist: Netlist, indices: Sequence[int], capacities: Capacities) -> Netlist:
    stores = list(netlist.stores)
    for index, capacity in zip(indices, capacities, strict=True):
        stores[index] = replace(stores[index], capacity=capacity)
    return replace(netlist, stores=tuple(stores))


class Trials:
    """``least`` holds each store's smallest capacity. ``exact`` is set if no path is sampled."""

    def __init__(self, netlist: Netlist, names: Sequence[str], pool: Pool, progress: Progress) -> None:
        self.netlist = with_settings(netlist, method="iterate")
        self.names = _full_names(netlist, names)
        self._traits = traits_of(netlist)
        self.whole = self._traits.whole_parts
        self.exact = self._traits.probabilities or netlist.settings.steady
        self._stores = [netlist.store_index[name] for name in self.names]
        self.least: Capacities = tuple(map(self._smallest, self._stores))
        self.replications = range(runs_needed(netlist))
        self.tried: dict[Capacities, Trial] = {}
        self._grounds = [netlist.stores[index].name for index in layout(netlist).good]
        self._pool, self._progress = pool, progress

    def at(self, capacities: Capacities) -> Trial:
        return self.each([capacities])[0]

    def each(self, candidates: Iterable[Capacities]) -> list[Trial]:
        """Try some capacities side by side. None is ever run twice."""
        keys = [tuple(float(f"{capacity:.13g}") for capacity in capacities) for capacities in candidates]
        new = [key for key in dict.fromkeys(keys) if key not in self.tried]
        for capacities, outcomes in zip(new, self.run(new, self.replications), strict=True):
            trials = [self.measure(capacities, outcome) for outcome in outcomes]
            _, throughputs, levels, fills, states = zip(*trials, strict=True)
            self.tried[capacities] = Trial(capacities, fmean(throughputs), fmean(levels), any(fills), max(states))
        return [self.tried[key] for key in keys]

    def run(self, candidates: Sequence[Capacities], replications: range) -> Iterable[list[Outcome]]:
        def hear(fraction: float | None, text: str) -> None:
            self._progress.report(None, f"{len(self.tried):,} sizes tried")

        return run_each([self.resized(each) for each in candidates], replications, self._pool, Progress(hear))

    def resized(self, capacities: Capacities) -> Netlist:
        return _resized(self.netlist, self._stores, capacities)

    def measure(self, capacities: Capacities, outcome: Outcome) -> Trial:
        """The throughput is the flow into the grounds that are not scrap or, with none, to the demands."""
        figures = outcome.figures
        flows = [figures[name, "throughput"] for name in self._grounds] or [figures.get(THROUGHPUT, 0.0)]
        level = sum(figures[name, "mean_level"] for name in self.names)
        fills = any(figures[name, "p_full"] > 1e-12 for name in self.names)
        return Trial(capacities, sum(flows), level, fills, figures.get((LINE, "states"), 0.0))

    def shortened(self) -> "Trials | None":
        """Return the same trials on a much shorter run, if that would still be long enough for a first answer."""
        netlist = self.netlist
        if not is_random(netlist) or not can_be_stretched(netlist):
            return None
        modes = (mode for station in netlist.stations for mode in station.modes if mode.switches)
        spans = [_ENOUGH_FAILURES * min(switch.after.mean for switch in mode.switches) for mode in modes]
        if not self._traits.instant_flow:
            spans += [_ENOUGH_PARTS * station.cycle / station.k for station in netlist.stations]
        factor = max(spans, default=math.inf) / (netlist.settings.until * len(self.replications))
        if not 0 < factor <= 1 / 3:
            return None
        count = math.ceil(factor * len(self.replications))
        shorter = with_settings(stretched(netlist, factor * len(self.replications) / count), replications=count)
        return Trials(shorter, self.names, self._pool, self._progress)

    def unlimited(self) -> Trial | None:
        """Try the stores with no limit. It gives None where that has no answer, or would cost too much."""
        capacities = (math.inf,) * len(self.names)
        return None if self.exact or endless_flows(self.resized(capacities)) else self.at(capacities)

    def doublings(self) -> Iterable[Trial]:
        """Try ever larger capacities, the same for each store, until more makes no difference or costs too much."""
        last, idle = self.at(self.least), 0
        yield last
        ceiling = self.unlimited()
        room = 1.0
        while last.fills or not last.throughput:
            try:
                trial = self.at(tuple(least + room for least in self.least))
            except Refusal:
                return
            yield trial
            if ceiling:
                idle += 2 * (trial.throughput >= ceiling.throughput * (1 - 1e-12))
            elif trial.throughput:
                idle = idle + 1 if trial.throughput <= last.throughput * (1 + 1e-9) else 0
            growth = trial.states / (last.states or 1.0)
            if (
                idle >= 2
                or trial.states * growth > _MOST_STATES
                or room >= (4096 if self.whole and not ceiling else 1e12)
            ):
                return
            last, room = trial, 2 * room

    def _smallest(self, index: int) -> float:
        """A store holds its initial level, and a capacitor one part or, under instant flow, one for each machine."""
        store, instant = self.netlist.stores[index], self._traits.instant_flow
        least = max(store.initial, float(store.holds is Holds.WIP), self.netlist.machine_places(index) * instant)
        return float(math.ceil(least)) if self.whole else least


def _full_names(netlist: Netlist, names: Sequence[str]) -> list[str]:
    known = sizable(netlist)
    paths = Names(netlist.stores[netlist.store_index[name]].path for name in known)
    found = []
    for name in names:
        if (path := paths.find(name)) is None:
            raise InputError(f"{shown(name)} is not a buffer or a capacitor.{suggest(name, known)}")
        found.append("/".join(path))
    if not found:
        raise InputError("name at least one buffer to size.")
    return list(dict.fromkeys(found))
