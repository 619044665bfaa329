"""The values and settings that the devs engine refuses. The features that it lacks are refused by its traits."""

from solver.devs.network import MAX_MACHINES
from solver.devs.shop.limits import too_large
from solver.devs.time_scale import SHORTEST_SHARE, time_scale
from solver.diagram.problems import Problem
from solver.netlist.primitives import Netlist, Terminal

_MAX_PARTS = 1e15  # Up to here a float counts exactly.
_USE_FLUID = "Use the ode or the flow engine."


def refusal(netlist: Netlist) -> Problem | None:
    """Say why the engine cannot run a netlist, if it cannot."""
    problem = uncountable(netlist) or too_large(netlist) or _too_short(netlist) or _gated_order_list(netlist)
    if problem or not netlist.settings.steady:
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
    for mover in (*netlist.stations, *netlist.carriers):
        for _, quantity in mover.inputs:
            if quantity < 0.5 or abs(quantity - round(quantity)) > 1e-9:
                return mover.problem(f"it takes {quantity:g} from a wire, but parts are whole. {_USE_FLUID}")
    for store in netlist.stores:
        if store.initial > _MAX_PARTS:
            return store.problem(f"over {_MAX_PARTS:g} parts cannot be counted one by one. {_USE_FLUID}")
    return None


def _too_short(netlist: Netlist) -> Problem | None:
    scale = netlist.derived(time_scale)
    for block, time in scale.lost:
        if time >= scale.negligible:
            return block.problem(
                f"a time of {time:g} cannot be told from 0 once the clock reads {time / SHORTEST_SHARE:.3g}. "
                "End the run sooner, or count the time from nearer the first event."
            )
    return None


def _gated_order_list(netlist: Netlist) -> Problem | None:
    for _, target in netlist.couplings:
        source = netlist.movers[target.number] if target.among == "movers" else None
        if isinstance(source, Terminal) and source.orders:
            return source.problem("its orders come at their listed times, so it cannot have a gate.")
    return None
