"""The features that a netlist uses. An engine refuses each one that it does not declare in its ``Traits``."""

import math
from collections.abc import Iterator
from enum import Enum

from palette.values.distributions import Duration
from palette.values.signals import Signal, is_stepwise, levels_used, uses_time
from solver.netlist.primitives import Holds, Mover, Netlist, Primitive, Station, Terminal, Valve


class Feature(Enum):
    """Each value completes the sentence "the engine cannot solve ..."."""

    FINITE_STORES = "a store that can be full"
    CAPACITORS = "a capacitor"
    CARDS = "cards"
    PARALLEL_MACHINES = "parallel machines"
    ASSEMBLY = "an assembly"
    SPLITS = "a split by shares"
    DEMANDS = "a demand"
    MODES = "failures or modes"
    RANDOM_TIMES = "a random processing time"
    RANDOM_ARRIVALS = "random arrivals"
    GENERAL_TIMES = "a time that is neither exponential nor Erlang"
    SCHEDULES = "a rate or a control that changes in steps"
    SMOOTH_SIGNALS = "a rate or a control that varies continuously"
    LEVEL_FORMULAS = "a formula of levels"
    LEVEL_NETWORKS = "a level network"
    ATOMIC_MODELS = "an atomic model"


def features(netlist: Netlist) -> dict[Feature, list[Primitive]]:
    """Return each feature in use, in the order of ``Feature``, with the blocks that use it."""
    return netlist.derived(_find_features)


def _find_features(netlist: Netlist) -> dict[Feature, list[Primitive]]:
    found: dict[Feature, list[Primitive]] = {feature: [] for feature in Feature}
    for mover in netlist.movers:
        for feature in _of_mover(mover, netlist):
            found[feature].append(mover)
    for index, store in enumerate(netlist.stores):
        for feature in _of_store(index, netlist):
            found[feature].append(store)
    found[Feature.ATOMIC_MODELS] += netlist.atomics
    return {feature: blocks for feature, blocks in found.items() if blocks}


def _of_store(index: int, netlist: Netlist) -> Iterator[Feature]:
    store = netlist.stores[index]
    if store.capacity < math.inf:
        yield Feature.FINITE_STORES
    if netlist.machine_places(index):
        yield Feature.CAPACITORS
    if store.holds is Holds.CARDS:
        yield Feature.CARDS
    if store.holds is Holds.LEVEL:
        yield Feature.LEVEL_NETWORKS


def _of_mover(mover: Mover, netlist: Netlist) -> Iterator[Feature]:
    if len(mover.outputs) > 1:
        yield Feature.SPLITS
    if isinstance(mover, Station):
        yield from _of_station(mover, netlist)
    elif isinstance(mover, Terminal):
        yield from _of_terminal(mover)
    elif isinstance(mover, Valve):
        yield Feature.LEVEL_NETWORKS
        yield from _of_signal(mover.rate)


def _of_station(station: Station, netlist: Netlist) -> Iterator[Feature]:
    yield from _of_signal(station.control)
    switches = [switch.after for mode in station.modes for switch in mode.switches]
    if station.k > 1:
        yield Feature.PARALLEL_MACHINES
    if sum(amount for store, amount in station.inputs if netlist.stores[store].holds is not Holds.CARDS) != 1:
        yield Feature.ASSEMBLY
    if switches or station.modes[0].speed != 1:
        yield Feature.MODES
    if station.te.cv > 0:
        yield Feature.RANDOM_TIMES
    if station.transfer > 0 or any(map(_is_general, (station.te, *switches))):
        yield Feature.GENERAL_TIMES


def _of_terminal(terminal: Terminal) -> Iterator[Feature]:
    if terminal.inputs:
        yield Feature.DEMANDS
    if terminal.rate != math.inf:
        yield from _of_signal(terminal.rate)
        if terminal.gap.cv > 0:
            yield Feature.RANDOM_ARRIVALS
        if _is_general(terminal.gap):
            yield Feature.GENERAL_TIMES


def _of_signal(signal: Signal) -> Iterator[Feature]:
    if isinstance(signal, float):
        return
    if uses_time(signal):
        yield Feature.SCHEDULES if is_stepwise(signal) else Feature.SMOOTH_SIGNALS
    if levels_used(signal):
        yield Feature.LEVEL_FORMULAS


def _is_general(duration: Duration) -> bool:
    return duration.mean > 0 and duration.family not in ("exponential", "erlang")
