"""The values and settings that the devs engine refuses. The features that it lacks are refused by its traits."""

from solver.devs.network import MAX_MACHINES
from solver.diagram.problems import Problem
from solver.netlist.primitives import Netlist

_MAX_PARTS = 1e15  # Up to here a float counts exactly.
_USE_FLUID = "Use the ode or the flow engine."


def refusal(netlist: Netlist) -> Problem | None:
    """Say why the engine cannot run a netlist, if it cannot."""
    if (problem := uncountable(netlist)) or not netlist.settings.steady:
        return problem
    block = (*netlist.movers, *netlist.atomics)[0]
    other = "Set a long run with a warm-up" if netlist.atomics else "Use the markov engine"
    return block.problem(f"the devs engine follows it event by event, so it has no exact long run. {other}.")


def uncountable(netlist: Netlist) -> Problem | None:
    """Name the first block whose parts or machines cannot be counted one by one, if there is one."""
    machines = 0
    for station in netlist.stations:
        machines += station.k
        if machines > MAX_MACHINES:
            return station.problem(f"with it, the line has over {MAX_MACHINES:,} machines. {_USE_FLUID}")
        for _, quantity in station.inputs:
            if quantity < 0.5 or abs(quantity - round(quantity)) > 1e-9:
                return station.problem(f"it takes {quantity:g} from a wire, but parts are whole. {_USE_FLUID}")
    for store in netlist.stores:
        if store.initial > _MAX_PARTS:
            return store.problem(f"over {_MAX_PARTS:g} parts cannot be counted one by one. {_USE_FLUID}")
    return None
