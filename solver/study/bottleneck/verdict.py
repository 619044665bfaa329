"""Names the machine whose extra speed would raise throughput most, or says that supply or demand is the limit.

Every run asks, so it must be cheap. Mean rates settle a line where nothing can be blocked. On any other, the
shares of time pick a few candidates, and only if they leave a doubt is each of them run faster, on common
random numbers. No choice depends on the clock, so the answer is the same on any computer.
"""

import math
from dataclasses import replace

from palette.values.errors import some_of
from solver.diagram.problems import InputError
from solver.engine.meters import Floats
from solver.engine.notes import Kind
from solver.engine.progress import Progress
from solver.netlist.primitives import Holds, Netlist, Terminal
from solver.run.driver import solve
from solver.run.engines import traits_of
from solver.run.result import Result
from solver.study.bottleneck.layout import downstream_order
from solver.study.bottleneck.measured import mean_loads, utilisation
from solver.study.bottleneck.overload import flows_freely, growing_queues, is_overloaded
from solver.study.bottleneck.sensitivity import sensitivity_by_rates, sensitivity_by_shares
from solver.study.statistics.notes import Occasional
from solver.study.statistics.replications import (
    can_be_stretched,
    is_random,
    run_each,
    runs_needed,
    stretched,
    with_settings,
)
from solver.study.workers.outcome import LINE, Outcome
from solver.study.workers.pool import Pool

FASTER = 1.1
_MOST_CANDIDATES = 5
_CANDIDATE = 0.1  # A candidate has at least this part of the greatest sensitivity.
_BUSY = 0.8  # Or this part of its utilisation.
_NEGLIGIBLE = 0.01
_GAIN = 0.005  # Where supply or demand has most of the sensitivity, a faster machine must gain this much to count.
_MOST_REPLICATIONS = 25
_MOST_STATES = 20_000  # A larger chain is not solved again: its shares are exact, and they decide.
_LONG_RUN = 1e6  # Operations. The trials of a longer run are shortened, to cost about as much as it did.
_SHORT_RUN = 1e5  # A random run of fewer is made again, up to this long.
_FEW_PARTS = 2000  # For each station. Trials cut shorter than this would tell less than the shares do.
_MOST_STRETCH = 50

_Verdict = tuple[str | None, str]


def with_bottleneck(result: Result, pool: Pool, progress: Progress) -> Result:
    """Return the result of a whole run with its ``bottleneck`` and ``evidence``."""
    if not result.netlist.stations or result.time <= result.netlist.settings.warmup:
        return result
    if not _operations(result):
        return replace(result, evidence="No machine finished a part, so none can be named.")
    if _is_deadlocked(result):
        return replace(result, evidence="The line runs into a deadlock, which no faster machine would cure.")
    longer = _longer_run(result, progress.part(0.0, 0.2))
    name, evidence = _Analysis(longer or result).verdict(pool, progress.part(0.2, 1.0))
    if longer:
        evidence += " A longer run was used to tell."
    return replace(result, bottleneck=name, evidence=evidence)


def stores_by_wip(result: Result) -> list[tuple[str, float]]:
    """Rank the capacitors and buffers by their mean level. The fullest need not stand before the bottleneck."""
    levels = [(name, figures["mean_level"]) for name, figures in result.blocks.items() if "mean_waiting" in figures]
    return sorted(levels, key=lambda pair: -pair[1])


def faster(netlist: Netlist, index: int) -> Netlist:
    """Speed up one station through its modes, which leaves its random numbers as they were."""
    station = netlist.stations[index]
    station = replace(station, modes=tuple(replace(mode, speed=mode.speed * FASTER) for mode in station.modes))
    return replace(netlist, stations=(*netlist.stations[:index], station, *netlist.stations[index + 1 :]))


def _operations(result: Result) -> float:
    return float(sum(result.blocks[station.name]["total"] for station in result.netlist.stations))


def _is_deadlocked(result: Result) -> bool:
    """Say whether the line deadlocks in every replication, or more likely than not. A level network is no line."""
    levels = {store.path for store in result.netlist.stores if store.holds is Holds.LEVEL}
    return result.system.get("p_deadlock", 1.0) > 0.5 and any(
        note.kind is Kind.DEADLOCK and not isinstance(note, Occasional) and levels.isdisjoint(note.blocks)
        for note in result.notes
    )


def _longer_run(result: Result, progress: Progress) -> Result | None:
    """The shares of a short random run are mostly luck, and a longer one takes only milliseconds."""
    netlist, operations = result.netlist, _operations(result)
    traits = traits_of(netlist)
    event_driven = traits.single_parts or traits.instant_flow  # An integrator's cost is not bounded by the operations.
    if not event_driven or flows_freely(netlist) or not is_random(netlist):
        return None
    if 2 * operations * result.replications > _SHORT_RUN or not can_be_stretched(netlist):
        return None
    offered = sum(
        result.blocks[each.name]["total"] + result.blocks[each.name]["lost"]
        for each in (*netlist.sources, *netlist.demands)
    )
    factor = min(_SHORT_RUN / max(operations, offered / 5), _MOST_STRETCH)
    try:
        longer = (
            solve(with_settings(stretched(netlist, factor), replications=1), 0, 0, progress) if factor > 1 else None
        )
    except InputError:
        return None
    return None if longer is None or _is_deadlocked(longer) else longer


class _Analysis:
    def __init__(self, result: Result) -> None:
        self.result = result
        self.netlist = result.netlist
        self.stations = result.netlist.stations
        self.figures = [result.blocks[mover.name] for mover in result.netlist.movers]
        self.loads = mean_loads(result)
        operations = _operations(result)
        costly = operations > _LONG_RUN and can_be_stretched(self.netlist)
        self._stretch = max(_LONG_RUN / operations, 1 / (_MOST_CANDIDATES + 1)) if costly else 1.0  # Of the trials.

    def verdict(self, pool: Pool, progress: Progress) -> _Verdict:
        if flows_freely(self.netlist):
            sensitivity = sensitivity_by_rates(self.netlist, self.loads)
            top = self._ranked(sensitivity)[0]
            return self._overloaded(top) if sensitivity[top] > 1e-6 else self._outside(sensitivity)
        unstable = growing_queues(self.result, self.loads)
        sensitivity = sensitivity_by_shares(self.result, self.loads, unstable)
        machines = float(sensitivity[: len(self.stations)].sum())
        if machines < _NEGLIGIBLE or not (unstable or is_overloaded(self.result, self.loads)):
            return self._outside(sensitivity)
        candidates = self._candidates(sensitivity)
        gains = self._trials(candidates, pool, progress) if len(candidates) > 1 or machines < 0.5 else None
        if gains is None:
            return self._busiest(candidates[0]) if machines > _GAIN / (FASTER - 1) else self._outside(sensitivity)
        lasting = {index: gain - self._drained(index) for index, gain in gains.items()}
        most = max(lasting.values())
        if most <= (_GAIN if machines < 0.5 else _GAIN / 10):
            return self._outside(sensitivity) if machines < 0.5 else self._busiest(candidates[0])
        return self._confirmed(next(index for index in candidates if lasting[index] >= most * (1 - 1e-6)), gains)

    def _candidates(self, sensitivity: Floats) -> list[int]:
        """List the stations of high sensitivity, and those that have any and are nearly as busy."""
        ranked = self._ranked(sensitivity)
        sensitive = [index for index in ranked if sensitivity[index] >= _CANDIDATE * sensitivity[ranked[0]]]
        used = {index: utilisation(self.figures[index]) for index in ranked if sensitivity[index] > 1e-13}
        busy = sorted(
            (index for index in used if used[index] >= _BUSY * used[ranked[0]]), key=lambda index: -used[index]
        )
        return list(dict.fromkeys([*sensitive[:3], *busy[:2], *sensitive, *busy]))[:_MOST_CANDIDATES]

    def _ranked(self, sensitivity: Floats) -> list[int]:
        """List the stations, the most sensitive first, and of equals the one furthest upstream."""
        stations = [index for index in downstream_order(self.netlist) if index < len(self.stations)]
        most = sensitivity[stations].max() or 1.0
        return sorted(stations, key=lambda index: -round(float(sensitivity[index] / most), 4))

    def _trials(self, candidates: list[int], pool: Pool, progress: Progress) -> dict[int, float] | None:
        """Return each candidate's relative gain from more speed, or None if that is too costly or cannot be found."""
        if self.result.system.get("states", 0) > _MOST_STATES:
            return None
        if self._stretch < 1 and _operations(self.result) * self._stretch < _FEW_PARTS * len(self.stations):
            return None
        netlist = stretched(self.netlist, self._stretch)
        count = min(math.ceil(runs_needed(netlist) / _MOST_CANDIDATES), _MOST_REPLICATIONS)
        known = self._stretch == 1 and runs_needed(netlist) == 1 and self.result.system.get("throughput")
        trials = [*([] if known else [netlist]), *(faster(netlist, index) for index in candidates)]
        try:
            outputs = [sum(map(self._output, runs)) for runs in run_each(trials, range(count), pool, progress)]
        except InputError:  # A faster machine can make a chain too large, or a queue endless.
            return None
        base = known or outputs.pop(0)
        return {index: output / base - 1 for index, output in zip(candidates, outputs, strict=True)} if base else None

    def _output(self, outcome: Outcome) -> float:
        if self.result.system.get("throughput"):
            return outcome.figures[LINE, "throughput"]
        return sum(outcome.figures[station.name, "throughput"] for station in self.stations)

    def _drained(self, index: int) -> float:
        """Return the gain that a faster machine shows once, only because it holds fewer parts."""
        traits, figures = traits_of(self.netlist), self.figures[index]
        if self.netlist.settings.steady or traits.instant_flow:
            return 0.0
        held = self.stations[index].k * figures["busy"] * (FASTER - 1)
        last_part = traits.single_parts and runs_needed(self.netlist) == 1  # It may finish just inside the run.
        return float(held + last_part) / (figures["total"] * self._stretch or 1.0)

    def _overloaded(self, index: int) -> _Verdict:
        name, unit, offered = self.stations[index].name, self.netlist.time_unit, self.loads.offered[index]
        supply = "always has work" if offered == math.inf else f"is offered {offered:.4g}"
        limit = f"it can make {self.loads.capacity[index]:.4g} per {unit} and {supply}"
        return name, f"{name} limits throughput: {limit}.{self._equals(index)}"

    def _busiest(self, index: int) -> _Verdict:
        name = self.stations[index].name
        return name, f"{name} limits throughput: {self._shares(index)}, and the line waits for it.{self._equals(index)}"

    def _confirmed(self, index: int, gains: dict[int, float]) -> _Verdict:
        name, rivals = self.stations[index].name, [other for other in gains if other != index]
        evidence = f"{name} limits throughput: {FASTER - 1:.0%} more speed there gives {gains[index]:.1%} more output"
        if rivals:
            rival = max(rivals, key=lambda other: gains[other])
            evidence += f", against {max(gains[rival], 0.0):.1%} at {self.stations[rival].name}"
        return name, f"{evidence}."

    def _outside(self, sensitivity: Floats) -> _Verdict:
        netlist = self.netlist
        busiest = max(range(len(self.stations)), key=lambda index: utilisation(self.figures[index]))
        top = len(self.stations) + int(sensitivity[len(self.stations) :].argmax())
        mover = netlist.movers[top] if top < len(netlist.movers) and sensitivity[top] > _NEGLIGIBLE else None
        limit = "The supply"
        if isinstance(mover, Terminal) and mover.rate != math.inf:
            limit = f"The demand at {mover.name}" if mover.inputs else f"The supply from {mover.name}"
        used = f"{self.stations[busiest].name}, works {utilisation(self.figures[busiest]):.0%} of the time that it can"
        return None, f"{limit} limits throughput, not a machine: the busiest, {used}."

    def _shares(self, index: int) -> str:
        figures = self.figures[index]
        return f"it is starved {figures['starved']:.0%} and blocked {figures['blocked']:.0%} of the time"

    def _equals(self, index: int) -> str:
        """Name the stations that are just as heavily loaded, and so would hold back any gain."""

        def load(station: int) -> float:
            return self.loads.flow(station) / (self.loads.capacity[station] or 1.0)

        names = [
            station.name
            for other, station in enumerate(self.stations)
            if other != index and math.isclose(load(other), 1) and not self.loads.overloaded(other)
            if math.isclose(self.loads.capacity[other], self.loads.capacity[index])
        ]
        if not names:
            return ""
        return f" {some_of(names, 3)} {'is' if len(names) == 1 else 'are'} no faster, and would have to be sped up too."
