"""The features that a netlist uses. An engine refuses each one that it does not declare in its ``Traits``."""

import math
from collections.abc import Iterator
from enum import Enum

from palette.values.distributions import Duration
from palette.values.signals import Signal, Table, is_stepwise, levels_used, uses_time
from solver.netlist.primitives import Carrier, Holds, Mover, Netlist, Primitive, Station, Terminal, Valve
from solver.netlist.tasks import Routing, Rule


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
    PRODUCTS = "several products, or a route"
    PRODUCT_DEMANDS = "a demand for particular products"
    SEQUENCES = "a sequence of products"
    GROUPS = "arrivals in groups"
    LIMITS = "a limit on the number of arrivals"
    ORDER_LISTS = "an order list"
    PRIORITIES = "priorities"
    PREEMPTION = "pre-emption"
    SHORTEST_TIME = "serving the shortest time first"
    LEAST_SETUP = "serving the least set-up first"
    EARLIEST_DUE = "serving the earliest due date first"
    LAST_COME = "serving the last come first"
    RANDOM_ORDER = "serving in random order"
    PATIENCE = "patience"
    CONDITIONS = "a condition on a wire out"
    START_CONDITIONS = "a condition on a wire from a store"
    SHORTEST_QUEUE = "routing to the shortest queue"
    ROUND_ROBIN = "routing in turn"
    FIRST_FREE = "routing to the first free wire"
    SETUPS = "set-ups"
    LOADING = "load and unload times"
    BATCHES = "batches"
    BATCH_WAITS = "a longest wait for a batch"
    YIELD = "a yield"
    MAKES = "making several parts of one"
    STAFFING = "a table for the number of machines"
    SEPARATE_FAILURES = "machines that fail singly"
    FAILURE_KINDS = "several kinds of failure"
    COUNTED_FAILURES = "failures by the count of parts"
    OPERATORS = "operators"
    REPAIRERS = "repairers"
    OPERATOR_SHIFTS = "operators in shifts"
    DELAYS = "a delay"
    CONVEYORS = "a conveyor"
    UNTIL_EMPTY = "a run until the line is empty"


_OF_RULE = {
    Rule.PRIORITY: Feature.PRIORITIES,
    Rule.SPT: Feature.SHORTEST_TIME,
    Rule.LEAST_SETUP: Feature.LEAST_SETUP,
    Rule.EDD: Feature.EARLIEST_DUE,
    Rule.LIFO: Feature.LAST_COME,
    Rule.RANDOM: Feature.RANDOM_ORDER,
}
_OF_ROUTING = {
    Routing.SHORTEST_QUEUE: Feature.SHORTEST_QUEUE,
    Routing.ROUND_ROBIN: Feature.ROUND_ROBIN,
    Routing.FIRST_FREE: Feature.FIRST_FREE,
}


def features(netlist: Netlist) -> dict[Feature, list[Primitive]]:
    """Return each feature in use, in the order of ``Feature``, with the blocks that use it."""
    return netlist.derived(_find_features)


def _find_features(netlist: Netlist) -> dict[Feature, list[Primitive]]:
    found: dict[Feature, list[Primitive]] = {feature: [] for feature in Feature}
    for mover in netlist.movers:
        for feature in set(_of_mover(mover, netlist)):
            found[feature].append(mover)
    for index, store in enumerate(netlist.stores):
        for feature in _of_store(index, netlist):
            found[feature].append(store)
    found[Feature.ATOMIC_MODELS] += netlist.atomics
    found[Feature.OPERATOR_SHIFTS] += [pool for pool in netlist.pools if isinstance(pool.count, Table)]
    if netlist.settings.until_empty:
        found[Feature.UNTIL_EMPTY] += netlist.sources or netlist.movers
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
    yield from (_OF_RULE[rule] for rule in store.discipline)
    if patience := [time for time in store.patience if time]:
        yield Feature.PATIENCE
        if any(map(_is_general, patience)):
            yield Feature.GENERAL_TIMES


def _of_mover(mover: Mover, netlist: Netlist) -> Iterator[Feature]:
    conditions = [way.when for task in mover.tasks for way in task.ways if way.when is not None]
    if len(mover.outputs) > 1:
        yield Feature.SPLITS
    if len(netlist.classes) > 1 and not isinstance(mover, Valve):
        yield Feature.PRODUCTS
    if conditions:
        yield Feature.CONDITIONS
    if mover.starts_when:
        yield Feature.START_CONDITIONS
    if mover.routing in _OF_ROUTING:
        yield _OF_ROUTING[mover.routing]
    if isinstance(mover, Station | Carrier):
        yield from _of_work(mover, netlist)
    if isinstance(mover, Station):
        yield from _of_station(mover)
    elif isinstance(mover, Carrier):
        yield Feature.CONVEYORS if mover.is_conveyor else Feature.DELAYS
    elif isinstance(mover, Terminal):
        yield from _of_terminal(mover)
    elif isinstance(mover, Valve):
        yield Feature.LEVEL_NETWORKS
        yield from _of_signal(mover.rate)


def _of_work(mover: Station | Carrier, netlist: Netlist) -> Iterator[Feature]:
    times = [time for task in mover.tasks for time in (task.time, task.setup, task.load, task.unload) if time]
    if sum(amount for store, amount in mover.inputs if netlist.stores[store].holds is not Holds.CARDS) != 1:
        yield Feature.ASSEMBLY
    if any(time.cv for time in times):
        yield Feature.RANDOM_TIMES
    if any(map(_is_general, times)):
        yield Feature.GENERAL_TIMES
    for need in mover.needs:
        if need.phases - {"repair"}:
            yield Feature.OPERATORS
        if "repair" in need.phases:
            yield Feature.REPAIRERS


def _of_station(station: Station) -> Iterator[Feature]:
    tasks, failures = station.tasks, station.failures
    switches = [switch.after for mode in station.modes for switch in mode.switches]
    times = (
        *switches,
        *(changeover.time for changeover in station.changeovers),
        *(kind.repair for kind in failures),
        *(kind.between for kind in failures if kind.clock != "parts"),
    )
    uses = {
        Feature.PARALLEL_MACHINES: station.k > 1,
        Feature.MODES: switches or station.modes[0].speed != 1,
        Feature.GENERAL_TIMES: station.transfer > 0 or any(map(_is_general, times)),
        Feature.PREEMPTION: station.preempt,
        Feature.SETUPS: station.changeovers or any(task.setup for task in tasks),
        Feature.LOADING: any(task.load or task.unload for task in tasks),
        Feature.BATCHES: station.batch,
        Feature.BATCH_WAITS: station.batch and station.batch.least > 1 and station.batch.wait < math.inf,
        Feature.YIELD: any(task.good < 1 for task in tasks),
        Feature.MAKES: station.makes > 1,
        Feature.STAFFING: station.staffing,
        Feature.SEPARATE_FAILURES: any(kind.each for kind in failures),
        Feature.FAILURE_KINDS: len(failures) > 1,
        Feature.COUNTED_FAILURES: any(kind.clock == "parts" for kind in failures),
    }
    yield from (feature for feature, used in uses.items() if used)
    yield from _of_signal(station.control)


def _of_terminal(terminal: Terminal) -> Iterator[Feature]:
    paced = terminal.rate != math.inf and not terminal.orders
    uses = {
        Feature.DEMANDS: terminal.inputs,
        Feature.RANDOM_ARRIVALS: paced and terminal.gap.cv > 0,
        Feature.GENERAL_TIMES: paced and _is_general(terminal.gap),
        Feature.PRODUCT_DEMANDS: terminal.inputs and (terminal.mix or terminal.sequence),
        Feature.SEQUENCES: terminal.sequence,
        Feature.GROUPS: terminal.group,
        Feature.LIMITS: terminal.limit < math.inf,
        Feature.ORDER_LISTS: terminal.orders,
    }
    yield from (feature for feature, used in uses.items() if used)
    yield from _of_signal(terminal.rate)


def _of_signal(signal: Signal) -> Iterator[Feature]:
    if isinstance(signal, float):
        return
    if uses_time(signal):
        yield Feature.SCHEDULES if is_stepwise(signal) else Feature.SMOOTH_SIGNALS
    if levels_used(signal):
        yield Feature.LEVEL_FORMULAS


def _is_general(duration: Duration) -> bool:
    return duration.mean > 0 and duration.family not in ("exponential", "erlang")
