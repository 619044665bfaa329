"""What the exact long run and the mathematical programs cannot take.

Simulation by critical times takes every feature that the traits declare, and so refuses nothing here.
"""

import math

from palette.values.signals import levels_used
from solver.diagram.problems import Problem
from solver.flow.lowering import FluidNetwork, is_unlimited
from solver.flow.steady.fluid_queue import closed_classes
from solver.flow.steady.long_run import mode_rates
from solver.flow.tolerances import INSTANT
from solver.flow.traits import TRAITS
from solver.flow.two_stations import Pair
from solver.netlist.features import features
from solver.netlist.primitives import Holds, Netlist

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


def refusal(netlist: Netlist) -> Problem | None:
    """Say why the method that the settings choose cannot solve the netlist."""
    if netlist.settings.steady or netlist.settings.method == "milp":
        pair = steady_pair(netlist) if netlist.settings.steady else program_pair(netlist)
        return pair if isinstance(pair, Problem) else None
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
        if not all(time.family in _EXPONENTIAL_AT_CV_1 and math.isclose(time.cv, 1.0) for time in times):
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
    if problem := _depends_on_flow(network, _SIZING, USE_SEARCH):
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
    between = [index for index in range(len(netlist.stores)) if not _is_outside(netlist, index)]
    if not between:
        return netlist.movers[limited[1]].problem(f"{needs}, and no store ties it to the other. {advice}")
    store = netlist.stores[between[-1]]
    ends = [*netlist.givers[between[-1]], *netlist.takers[between[-1]]]
    linked = len(netlist.givers[between[-1]]) == 1 and sorted(mover for mover, _ in ends) == limited
    if len(between) > 1 or not linked or store.holds is Holds.CARDS:
        return store.problem(f"{needs}, and no other ties. {advice}")
    (up, share), (down, quantity) = ends
    return _depends_on_flow(network, method, advice) or Pair(network, between[0], (up, down), (share, quantity))


def _is_outside(netlist: Netlist, store: int) -> bool:
    """Say whether a store can never hold a station back."""
    givers, takers = (
        [netlist.movers[index] for index, _ in links[store]] for links in (netlist.givers, netlist.takers)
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
