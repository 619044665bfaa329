"""What the ode engine cannot solve beyond what its traits say: before a run, and in the course of one."""

import math

from solver.diagram.problems import InputError, Problem
from solver.engine.interface import Refusal
from solver.netlist.primitives import Netlist
from solver.ode import tolerances
from solver.ode.build import Network
from solver.ode.cycles import cycles, is_instant
from solver.ode.loop import INSTANT_LOOP, NO_ACTIVE_SET, OVERFLOW
from solver.ode.lowering.tables import is_smooth
from solver.ode.records import INSTANT_FLOW


def refusal(netlist: Netlist) -> Problem | None:
    if netlist.settings.steady:
        return Problem("the ode engine has no exact long run. The markov engine has.", key="run.steady")
    for index, station in enumerate(netlist.stations):
        if is_instant(netlist, index) and is_smooth(station.control):
            return station.problem(
                "the ode engine cannot apply a continuously varying control to a machine that takes no time. "
                "Give it a processing time, or use the devs engine."
            )
        times = [switch.after.mean for mode in station.modes for switch in mode.switches if switch.after.mean]
        times += [] if is_instant(netlist, index) else [cycle.time for cycle in cycles(netlist, index)]
        if (shortest := min(times, default=math.inf)) < tolerances.CLOCK * netlist.settings.until:
            return station.problem(_too_short(shortest, netlist))
    for carrier in netlist.carriers:
        shortest = min((task.time.mean for task in carrier.tasks if task.time.mean), default=math.inf)
        if shortest < tolerances.CLOCK * netlist.settings.until:
            return carrier.problem(_too_short(shortest, netlist))
    return None


def _too_short(time: float, netlist: Netlist) -> str:
    unit, longest = netlist.time_unit, time / tolerances.CLOCK
    return (
        f"the ode engine's clock cannot count its time of {time:g} {unit} in a run of {netlist.settings.until:g} "
        f"{unit}. Run for at most {longest:g} {unit}."
    )


def raise_if_failed(outcome: int, network: Network) -> None:
    """Turn a failure of the event loop into an error that names its block."""
    state, owners = network.state, network.owners
    region = state.region[0]
    now, at_fault = region.now, owners[region.fault]
    if outcome == INSTANT_LOOP:
        flows = [index for index in state.region_flows[: region.flow_count] if state.flows[index].value > INSTANT_FLOW]
        loop = list({owners[index].name: owners[index] for index in sorted(flows)}.values())
        names = ", ".join(mover.name for mover in loop)
        message = f"at t = {now:g}, material goes through {names} in a loop that takes no time."
        raise InputError(loop[0].problem(f"{message} Give a machine in it a processing time."))
    if outcome == OVERFLOW:
        raise InputError(at_fault.problem(f"its flow grows without bound at t = {now:g}."))
    if outcome == NO_ACTIVE_SET:
        message = f"at t = {now:g}, the full and empty stores around it allow no steady flow of fluid."
        raise Refusal(at_fault.problem(f"{message} The devs engine can run this diagram."))
