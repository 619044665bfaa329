"""What each method cannot take, beyond what the traits say."""

import math
from collections.abc import Iterator

from palette.values.signals import levels_used
from solver.diagram.problems import Problem
from solver.flow.lowering import FluidNetwork, is_unlimited
from solver.flow.steady.fluid_queue import closed_classes
from solver.flow.steady.long_run import mode_rates
from solver.flow.tolerances import INSTANT, SHORTEST_TIME
from solver.flow.traits import TRAITS
from solver.flow.two_stations import Pair
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Holds, Netlist, Station

MAX_STATES = 400
_EXPONENTIAL_AT_CV_1 = ("exponential", "erlang", "gamma", "weibull", "chi_square")

# Each method's name in a message, and the advice that ends the message.
_STEADY = "the flow engine's exact long run"
_NOT_STEADY = "Make a long run without steady, or use the markov engine."
_TRAJECTORY = "the mixed-integer program"
USE_ITERATE = 'The method "iterate" can run this line.'
_SIZING = "sizing by a mathematical program"
USE_SEARCH = 'The method "search" can size this line.'

_OVERFULL = "cannot start with more waiting than there is room for."
_ONLY_BY_EVENTS = {
    Feature.PRODUCTS,
    Feature.LIMITS,
    Feature.ORDER_LISTS,
    Feature.STAFFING,
    Feature.SEPARATE_FAILURES,
    Feature.FAILURE_KINDS,
    Feature.COUNTED_FAILURES,
    Feature.REPAIRERS,
    Feature.DELAYS,
    Feature.CONVEYORS,
}


def refusal(netlist: Netlist) -> Problem | None:
    """Say why the method that the settings choose cannot solve the netlist."""
    if not netlist.settings.steady and (problem := _too_short(netlist) or next(_shop_problems(netlist), None)):
        return problem
    if netlist.settings.steady or netlist.settings.method == "milp":
        pair = steady_pair(netlist) if netlist.settings.steady else program_pair(netlist)
        return pair if isinstance(pair, Problem) else None
    return None


def _too_short(netlist: Netlist) -> Problem | None:
    """Find a time that the clock could not count at the end of the run. A processing time is only a rate."""
    unit, until = netlist.time_unit, netlist.settings.until
    for mover in (*netlist.stations, *netlist.carriers):
        times = _stops(mover) if isinstance(mover, Station) else [task.time.mean for task in mover.tasks]
        if (time := min(filter(None, times), default=math.inf)) < SHORTEST_TIME * until:
            return mover.problem(
                f"the flow engine's clock cannot count its time of {time:g} {unit} in a run of {until:g} {unit}. "
                f"Run for at most {time / SHORTEST_TIME:g} {unit}, or use the devs engine."
            )
    return None


def _stops(station: Station) -> Iterator[float]:
    yield from (switch.after.mean for mode in station.modes for switch in mode.switches)
    for kind in station.failures:
        yield kind.repair.mean
        yield max(kind.between.mean, 1.0) * station.cycle / station.k if kind.clock == "parts" else kind.between.mean


def _shop_problems(netlist: Netlist) -> Iterator[Problem]:
    """Yield the combinations of features that one fluid cannot stand for."""
    for station in netlist.stations:
        if station.tasks and not station.cycle and any(kind.clock == "parts" for kind in station.failures):
            yield station.problem(
                "the flow engine cannot count the parts between failures of a machine that takes no time. "
                "Give it a processing time, or use the devs engine."
            )
    for source in netlist.sources:
        can_wait = source.inputs or any(netlist.stores[store].capacity < math.inf for store, _ in source.outputs)
        if source.orders and can_wait and not source.waits:
            yield source.problem(
                "the flow engine cannot lose the part of an order that finds no room. "
                'Set "When full" to wait, or use the devs engine.'
            )
    for mover in netlist.movers if len(netlist.classes) > 1 else ():
        for (index, _), accepted in zip(mover.inputs, mover.accepts, strict=False):
            store = netlist.stores[index]
            if store.holds is not Holds.CARDS and not accepted.issuperset(store.parts):
                yield mover.problem(
                    "the flow engine mixes the products in a store, so it cannot let this block take only some of "
                    "them. The devs engine can."
                )


def _needs_events(netlist: Netlist, method: str, advice: str) -> Problem | None:
    """Find a feature that only simulation by critical times solves, and say that ``method`` cannot take it."""
    for feature, blocks in features(netlist).items():
        if feature in _ONLY_BY_EVENTS:
            return blocks[0].problem(f"{method} cannot take {feature.value}. {advice}")
    for station in netlist.stations:
        if station.failures:
            return station.problem(f"{method} cannot take these failures. {advice}")
    return None


def steady_pair(netlist: Netlist) -> Pair | Problem:
    """Return the two stations, or why they have no exact long run."""
    pair = _find_pair(netlist, _STEADY, _NOT_STEADY)
    if isinstance(pair, Problem):
        return pair
    stations = [pair.network.movers[index] for index in pair.movers]
    if math.prod(len(mover.modes) for mover in stations) > MAX_STATES:
        return stations[0].owner.problem(f"{_STEADY} takes at most {MAX_STATES} pairs of modes. {_NOT_STEADY}")
    for mover in stations:
        times = [switch.after for mode in mover.modes for switch in mode.switches]
        if not all(
            time.family in _EXPONENTIAL_AT_CV_1 and math.isclose(time.cv, 1.0) and not time.base for time in times
        ):
            return mover.owner.problem(f"{_STEADY} needs exponential times between modes. {_NOT_STEADY}")
        if not isinstance(mover.signal, float):
            return mover.owner.problem(f"{_STEADY} needs a rate or control that stays the same. Run without steady.")
        if len(closed_classes(mode_rates(mover))) > 1:
            return mover.owner.problem(
                "the modes in which it ends up differ from run to run, so there is no one long run."
            )
    return pair


def program_pair(netlist: Netlist) -> Pair | Problem:
    """Return the two stations, or why the mixed-integer program cannot solve them."""
    pair = _find_pair(netlist, _TRAJECTORY, USE_ITERATE)
    if isinstance(pair, Pair):
        for store, room in zip(netlist.stores, pair.network.rooms, strict=True):
            if store.initial > room:
                return store.problem(f"{_TRAJECTORY} {_OVERFULL} {USE_ITERATE}")
    return pair


def sizing_refusal(netlist: Netlist) -> Problem | None:
    """Say why a linear program cannot size the network's stores. A study asks directly, so this checks the features."""
    for feature, blocks in features(netlist).items():
        if not TRAITS.covers(feature):
            return blocks[0].problem(f"{_SIZING} cannot take {feature.value}. Search with another engine.")
    network = FluidNetwork(netlist)
    if problem := _needs_events(netlist, _SIZING, USE_SEARCH) or _depends_on_flow(network, _SIZING, USE_SEARCH):
        return problem
    for index, store in enumerate(netlist.stores):
        room = network.rooms[index]
        if len(netlist.takers[index]) > 1 or (len(netlist.givers[index]) > 1 and room < math.inf):
            return store.problem(f"{_SIZING} cannot share a store between several machines. {USE_SEARCH}")
        if store.initial > room:
            return store.problem(f"{_SIZING} {_OVERFULL} {USE_SEARCH}")
    return None


def _find_pair(netlist: Netlist, method: str, advice: str) -> Pair | Problem:
    """Return the pair, or the block that is in the way, in a message about ``method`` that ends with ``advice``."""
    if problem := _needs_events(netlist, method, advice):
        return problem
    network = FluidNetwork(netlist)
    needs = f"{method} is for two stations with one store between them"
    limited = [index for index, mover in enumerate(netlist.movers) if not is_unlimited(mover)]
    if len(limited) != 2:
        culprit = netlist.movers[limited[-1] if limited else 0]
        count = f"counting sources and demands with a rate, this line has {len(limited)}"
        return culprit.problem(f"{needs}; {count}. {advice}")
    for index in limited:
        if network.movers[index].nominal_rate == INSTANT:
            return netlist.movers[index].problem(f"{needs}, with no backlog and no processing time of 0. {advice}")
    between = [index for index in range(len(netlist.stores)) if not _is_outside(network, index)]
    if not between:
        return netlist.movers[limited[1]].problem(f"{needs}, and no store ties it to the other. {advice}")
    store = netlist.stores[between[-1]]
    ends = [*network.givers[between[-1]], *netlist.takers[between[-1]]]
    linked = len(network.givers[between[-1]]) == 1 and sorted(mover for mover, _ in ends) == limited
    if len(between) > 1 or not linked or store.holds is Holds.CARDS:
        return store.problem(f"{needs}, and no other ties. {advice}")
    (up, share), (down, quantity) = ends
    return _depends_on_flow(network, method, advice) or Pair(network, between[0], (up, down), (share, quantity))


def _is_outside(network: FluidNetwork, store: int) -> bool:
    """Say whether a store can never hold a station back."""
    netlist = network.netlist
    givers, takers = (
        [netlist.movers[index] for index, _ in links[store]] for links in (network.givers, netlist.takers)
    )
    ends = [mover for mover in (*givers, *takers) if is_unlimited(mover)]
    if netlist.stores[store].holds is Holds.EXITS or not (givers or takers):
        return not ends
    if not (len(givers) == len(takers) == len(ends) == 1):
        return False
    return len((*ends[0].inputs, *ends[0].outputs, *ends[0].cards_on_start, *ends[0].cards_on_finish)) == 1


def _depends_on_flow(network: FluidNetwork, method: str, advice: str) -> Problem | None:
    """Find what keeps the capacities from being drawn beforehand, and say that ``method`` cannot take it."""
    for mover in network.movers:
        if any(switch.on_work for mode in mover.modes for switch in mode.switches):
            return mover.owner.problem(f"{method} needs modes on the time clock, not the work clock. {advice}")
        if levels_used(mover.signal):
            return mover.owner.problem(f"{method} cannot take a formula that reads a level. {advice}")
    return None
