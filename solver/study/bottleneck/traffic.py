"""The traffic equations, with capacities: what a line would carry at its mean rates if nothing were blocked."""

import math
from dataclasses import dataclass

import numpy as np

from palette.values.modes import Mode
from solver.netlist.primitives import Holds, Netlist, Station, Terminal
from solver.run.figures import Figures
from solver.run.result import Result

ROUNDING = 1e-9
_MOST_SWEEPS = 2000


@dataclass(frozen=True)
class Loads:
    """For each mover, the most that it can pass and what it is offered. For each store, what comes in."""

    capacity: list[float]
    offered: list[float]
    inflow: list[float]

    def flow(self, mover: int) -> float:
        return min(self.capacity[mover], self.offered[mover])

    def overloaded(self, mover: int) -> bool:
        return self.offered[mover] > self.capacity[mover] * (1 + ROUNDING)


def mean_loads(result: Result) -> Loads:
    """Return the loads of a line that has been run. The run is only used for the means of what varies."""
    capacity = [_capacity(result, index) for index in range(len(result.netlist.movers))]
    return solve_traffic(result.netlist, capacity, max(2, min(_MOST_SWEEPS, 100_000 // len(capacity))))


def solve_traffic(netlist: Netlist, capacity: list[float], most_sweeps: int, *, leftovers: bool = False) -> Loads:
    """Solve for each mover's offered flow by Gauss-Seidel sweeps downstream. Only loops need more than one.

    The takers of a store share its inflow by capacity. With ``leftovers``, one is also offered what an assembly
    beside it cannot use, and a taker of unlimited capacity leaves nothing for the others.
    """
    loads = Loads(capacity, [0.0] * len(capacity), [0.0] * len(netlist.stores))
    pooled = [sum(capacity[taker] * quantity for taker, quantity in takers) for takers in netlist.takers]

    def offer_from(store: int, mover: int, quantity: float) -> float:
        inflow = loads.inflow[store] = sum(loads.flow(giver) * share for giver, share in netlist.givers[store])
        if leftovers:
            return _share_or_leftover(netlist, loads, store, mover, quantity)
        part = capacity[mover] / pooled[store] if 0 < pooled[store] < math.inf else 1 / quantity
        return inflow * part if part else 0.0

    order = downstream_order(netlist)
    for _ in range(most_sweeps):
        settled = True
        for index in order:
            parts = (
                link for link in netlist.movers[index].inputs if netlist.stores[link.store].holds is not Holds.CARDS
            )
            offer = min((offer_from(store, index, quantity) for store, quantity in parts), default=math.inf)
            settled = settled and math.isclose(offer, loads.offered[index], rel_tol=1e-12)
            loads.offered[index] = offer
        if settled:
            break
    return loads


def _share_or_leftover(netlist: Netlist, loads: Loads, store: int, mover: int, quantity: float) -> float:
    """Return a taker's part of what flows into a store: its share by capacity, or all that the others leave."""
    inflow, capacity = loads.inflow[store], loads.capacity
    rivals = [(taker, amount) for taker, amount in netlist.takers[store] if taker != mover]
    wanted = sum(capacity[taker] * amount for taker, amount in rivals)
    if inflow == math.inf or not wanted:
        return inflow / quantity
    fair = inflow / (quantity + wanted / capacity[mover]) if capacity[mover] and wanted < math.inf else 0.0
    if all(len(netlist.movers[taker].inputs) == 1 for taker, _ in rivals):  # Then each takes its full share.
        return fair
    return max(fair, (inflow - sum(loads.flow(taker) * amount for taker, amount in rivals)) / quantity)


def station_capacity(station: Station, control: float) -> float:
    """Return the most that a station can pass in the long run, at a mean value of its control."""
    speed = station.k * control * mean_speed(station.modes)
    if not speed:
        return 0.0
    return speed / station.cycle if station.cycle else math.inf


def flows_freely(netlist: Netlist) -> bool:
    """Say whether mean rates tell the whole story: steady rates into an empty line where no machine can be blocked."""
    if netlist.atomics or netlist.demands or not netlist.sources:
        return False
    signals = [*(source.rate for source in netlist.sources), *(station.control for station in netlist.stations)]
    if not all(isinstance(signal, float) and signal > 0 for signal in signals):
        return False
    return all(
        store.holds is not Holds.CARDS
        and (always_stocked(netlist, index) or (store.capacity == math.inf and not store.initial))
        for index, store in enumerate(netlist.stores)
    ) and all(station.cycle > 0 and _has_plain_modes(station) for station in netlist.stations)


def always_stocked(netlist: Netlist, store: int) -> bool:
    """Say whether a store has an unlimited source to itself, and room enough for every machine that it feeds."""
    givers = [netlist.movers[giver] for giver, _ in netlist.givers[store]]
    if len(givers) != 1 or not isinstance(source := givers[0], Terminal):
        return False
    roomy = netlist.stores[store].capacity >= netlist.machine_places(store)
    return roomy and source.rate == math.inf and len(source.outputs) == 1 and not source.inputs


def downstream_order(netlist: Netlist) -> list[int]:
    """List the movers so that, loops apart, each comes after all that feed it."""
    finished: list[int] = []
    seen: set[int] = set()
    stack = [(index, False) for index, mover in reversed(list(enumerate(netlist.movers))) if mover.inputs]
    stack += [(index, False) for index, mover in enumerate(netlist.movers) if not mover.inputs]
    while stack:
        index, leaving = stack.pop()
        if leaving:
            finished.append(index)
        elif index not in seen:
            seen.add(index)
            stack.append((index, True))
            outputs = netlist.movers[index].outputs
            stack.extend((taker, False) for store, _ in outputs for taker, _ in netlist.takers[store])
    return finished[::-1]


def utilisation(figures: Figures) -> float:
    """Return a station's busy share of the time for which it was able to work."""
    able = figures["busy"] + figures["starved"] + figures["blocked"]
    return float(figures["busy"] / able) if able > 0 else 1.0


def mean_speed(modes: tuple[Mode, ...]) -> float:
    """Return the long-run speed of a machine that never waits. Clocks that race are taken to be exponential."""
    if len(modes) == 1:
        return modes[0].speed
    rates = np.zeros((len(modes), len(modes)))
    for number, mode in enumerate(modes):
        for switch in mode.switches:
            rates[number, switch.to] += 1 / max(switch.after.mean, 1e-12)
    steps = np.eye(len(modes)) + (rates - np.diag(rates.sum(axis=1))) / (2 * rates.sum(axis=1).max() or 1.0)
    for _ in range(60):  # Squaring reaches the limit even where some modes are never left.
        steps = steps @ steps
        steps /= steps.sum(axis=1, keepdims=True)
    return float(steps[0] @ [mode.speed for mode in modes])


def _has_plain_modes(station: Station) -> bool:
    """Say whether ``mean_speed`` is exact, and every mode is left again."""
    return len(station.modes) == 1 or all(
        len(mode.switches) == 1 or {switch.after.family for switch in mode.switches} == {"exponential"}
        for mode in station.modes
    )


def _capacity(result: Result, index: int) -> float:
    mover = result.netlist.movers[index]
    figures = result.blocks[mover.name]
    if isinstance(mover, Terminal):
        if isinstance(mover.rate, float):
            return mover.rate
        span = result.time - result.netlist.settings.warmup
        return float(figures["total"] + figures["lost"] + figures.get("backlog", 0.0)) / span
    if not isinstance(mover, Station) or mover.cycle == 0:
        return math.inf
    if isinstance(mover.control, float) and _has_plain_modes(mover):
        return station_capacity(mover, mover.control)
    used = utilisation(figures)
    return figures["throughput"] / used if used > 0 else math.inf
