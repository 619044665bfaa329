"""Which netlists are shops, and how large a shop can be. This imports no numba."""

import math

from solver.diagram.problems import Problem
from solver.netlist.features import Feature, features
from solver.netlist.primitives import Netlist, Station

MAX_NODES = 5_000_000  # About 560 MB.
MAX_MACHINE_RECORDS = 100_000

_PLAIN = {
    Feature.FINITE_STORES,
    Feature.CAPACITORS,
    Feature.CARDS,
    Feature.PARALLEL_MACHINES,
    Feature.ASSEMBLY,
    Feature.SPLITS,
    Feature.DEMANDS,
    Feature.MODES,
    Feature.RANDOM_TIMES,
    Feature.RANDOM_ARRIVALS,
    Feature.GENERAL_TIMES,
    Feature.SCHEDULES,
    Feature.SMOOTH_SIGNALS,
    Feature.LEVEL_FORMULAS,
    Feature.ATOMIC_MODELS,
}


def is_shop(netlist: Netlist) -> bool:
    """Say whether a netlist needs more than a plain line, whose parts are all alike."""
    has_more = netlist.pools or netlist.products[0].name or netlist.settings.until_empty
    return (
        bool(has_more)
        or any(station.failures for station in netlist.stations)
        or not features(netlist).keys() <= _PLAIN
    )


def sets_up(station: Station) -> bool:
    return bool(station.changeovers) or any(task.setup for task in station.tasks)


def remembers(station: Station) -> bool:
    """Say whether each of a station's machines needs a record of its own."""
    return sets_up(station) or any(kind.each for kind in station.failures)


def too_large(netlist: Netlist) -> Problem | None:
    machines = stock = 0
    for station in filter(remembers, netlist.stations):
        if (machines := machines + station.k) > MAX_MACHINE_RECORDS:
            return station.problem(f"with it, over {MAX_MACHINE_RECORDS:,} machines have set-ups or fail singly.")
    for store in netlist.stores:
        if store.patience and (stock := stock + math.floor(store.initial)) > MAX_NODES // 5:
            return store.problem(f"with it, over {MAX_NODES // 5:,} initial parts may give up.")
    return None
