"""What a run adds to the traffic equations: each station's utilisation, and the capacities that only a run can tell."""

import math

from solver.netlist.primitives import Mover, Station, Terminal
from solver.run import work
from solver.run.engines import traits_of
from solver.run.figures import Figures
from solver.run.result import Result
from solver.study.bottleneck.capacity import has_setups
from solver.study.bottleneck.layout import SeparateLine
from solver.study.bottleneck.time_averages import has_plain_modes
from solver.study.bottleneck.traffic import Loads, expected_loads, solve_traffic


def mean_loads(result: Result) -> Loads:
    """Return the loads of a line that has been run. The run is only used for the means of what varies."""
    capacities = ((index, _capacity(result, mover)) for index, mover in enumerate(result.netlist.movers))
    measured = {index: capacity for index, capacity in capacities if capacity is not None}
    return solve_traffic(result.netlist, measured) if measured else expected_loads(result.netlist)


def operations(result: Result) -> float:
    """Count the parts that stations and carriers finished. Where they pass at once, it is events that take work."""
    netlist = result.netlist
    if traits_of(netlist).instant_flow:
        return work.operations(netlist)
    return float(sum(result.blocks[each.name]["total"] for each in (*netlist.stations, *netlist.carriers)))


def output(result: Result, line: SeparateLine) -> float:
    """Return one line's throughput of good parts."""
    return float(sum(result.blocks[name]["throughput"] for name in line.outlets))


def occupied(figures: Figures) -> float:
    """Return the share of time for which a station has work in hand: busy, being set up, or waiting for a person."""
    return float(figures["busy"] + figures.get("setup", 0.0) + figures.get("unstaffed", 0.0))


def utilisation(figures: Figures) -> float:
    """Return the share of the time, while it is neither down nor off, for which a station has work in hand."""
    able = occupied(figures) + figures["starved"] + figures["blocked"]
    return occupied(figures) / able if able > 0 else 1.0


def _capacity(result: Result, mover: Mover) -> float | None:
    figures = result.blocks[mover.name]
    if isinstance(mover, Terminal) and not isinstance(mover.rate, float):
        span = result.time - result.netlist.settings.warmup
        return float(figures["total"] + figures["lost"] + figures.get("backlog", 0.0)) / span
    if not isinstance(mover, Station) or mover.cycle == 0:
        return None
    if isinstance(mover.control, float) and has_plain_modes(mover.modes) and not has_setups(mover):
        return None
    used = utilisation(figures)
    return figures["throughput"] / used if used > 0 else math.inf
