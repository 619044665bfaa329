"""Limits on a chain's size, and the choices that keep to them: the phases of a fit, and the first truncation."""

import math
from collections.abc import Iterator

from palette.values.distributions import Duration
from solver.markov.states.phase_type import phase_count, with_transfer
from solver.netlist.primitives import Holds, Mover, Netlist, Station, Store, Terminal, whole

MAX_STATES = 2_500_000
MAX_STATE_NUMBERS = 160_000_000  # States times the numbers that describe one: 640 MB.
MAX_TRANSITIONS = 30_000_000
MAX_FIT_STATES = 500_000
LARGE_FIT = 150_000  # Over time, a chain with fitted durations is not widened beyond this many states.
LARGE_POOR_FIT = 50_000  # Nor one with a poor fit beyond this, in the long run either.
TAIL = 1e-9

_MOST_PHASES = 50
_FIT_BUDGET = 600_000  # States times phases, as more phases also mean shorter steps.
_TYPICAL_QUEUE, _TYPICAL_IN_DELAY = 40, 24
_FIRST_LOG_SIZE = 4.3
LARGE_STORE = 1000  # Beyond this, a capacity or a number of machines is truncated as if it were endless.
_MODEST = 50  # The same, where the chain could not be had otherwise.
_MANY_MACHINE_STATES = 100_000


def is_open_ended(store: Store, large: int = LARGE_STORE) -> bool:
    """Say whether a queue is unlimited, or so large that it is truncated as if it were."""
    return store.holds in (Holds.WAITING, Holds.WIP) and store.capacity > large


def largest_untruncated(netlist: Netlist, max_phases: int) -> int:
    """Return the capacity or number of machines above which it is truncated, as few of them may ever be used."""
    if any(source.rate == math.inf for source in netlist.sources):
        return LARGE_STORE
    stations = [station for station in netlist.stations if _MODEST < station.k <= LARGE_STORE]
    phases = [max(1, phase_count(with_transfer(station.te, station.transfer), max_phases)) for station in stations]
    spreads = math.prod(math.comb(station.k + count, count) for station, count in zip(stations, phases, strict=True))
    too_many = spreads > _MANY_MACHINE_STATES or log_size(netlist, max_phases, 4) > math.log10(MAX_STATES)
    return _MODEST if too_many else LARGE_STORE


def most_phases(netlist: Netlist) -> int:
    """Return the most phases that a fitted duration may have, if the chain is to be solved in seconds."""
    max_phases = _MOST_PHASES
    while max_phases > 1 and log_size(netlist, max_phases, _TYPICAL_QUEUE) > math.log10(_FIT_BUDGET / max_phases):
        max_phases -= 1 + max_phases // 12
    return max_phases


def first_margin(netlist: Netlist, max_phases: int) -> int:
    """Return how far beyond its start an open-ended number is first allowed to go."""
    return next((margin for margin in (64, 32, 16, 8) if log_size(netlist, max_phases, margin) < _FIRST_LOG_SIZE), 4)


def log_size(netlist: Netlist, max_phases: int, queue: int) -> float:
    """Estimate log10 of the number of states, with ``queue`` levels in each open-ended store or backlog."""
    return sum(math.log10(factor) for factor in _value_counts(netlist, max_phases, queue))


def breadth(mover: Mover, max_phases: int) -> int:
    """Return a mover's machines times their phases, as a measure of what it adds to a chain."""
    if isinstance(mover, Terminal):
        return phase_count(mover.gap, max_phases) * (mover.rate != math.inf)
    return _work_phases(mover, max_phases) * (mover.k if isinstance(mover, Station) else 1)


def _work_phases(mover: Mover, max_phases: int) -> int:
    transfer, rows = (mover.transfer, mover.changeovers) if isinstance(mover, Station) else (0.0, ())
    times = [row.time for row in rows]
    for task in mover.tasks:
        times += filter(None, (with_transfer(task.time, transfer), task.setup, task.load, task.unload))
    return sum(phase_count(time, max_phases) for time in times)


def _value_counts(netlist: Netlist, max_phases: int, queue: int) -> Iterator[float]:
    """Yield the number of values that each part of the state can take."""

    def count(duration: Duration) -> int:
        return max(1, phase_count(duration, max_phases))

    stock = sum(whole(store.initial) for store in netlist.stores)
    closed = not netlist.sources or any(store.holds is Holds.CARDS for store in netlist.stores)
    for store in netlist.stores:
        if store.holds in (Holds.WAITING, Holds.WIP):
            room = queue + whole(store.initial) if is_open_ended(store) else whole(store.capacity)
            kinds = len(store.parts) * max((count(time) for time in store.patience if time), default=1)
            yield math.comb(int(min(room, stock) if closed else room) + kinds, min(kinds, 200))
    for station in netlist.stations:
        blocking = sum(netlist.stores[link.store].capacity < math.inf for link in station.outputs)
        conditions = max(1, _work_phases(station, max_phases)) + blocking
        health = math.prod(count(kind.between) if kind.clock != "parts" else 1 for kind in station.failures)
        health *= 1 + sum(count(kind.repair) for kind in station.failures)
        if any(kind.each for kind in station.failures):
            conditions, health = conditions * health, 1
        yield health
        yield math.comb(station.k + conditions - 1, min(station.k, conditions - 1, 200))
        yield sum(math.prod(count(switch.after) for switch in mode.switches) for mode in station.modes)
    for delay in netlist.carriers:
        phases = max(1, _work_phases(delay, max_phases))
        yield math.comb((min(queue, _TYPICAL_IN_DELAY) if phases > 1 else queue) + phases, min(phases, 200))
    for terminal in (*netlist.sources, *netlist.demands):
        if terminal.rate != math.inf:
            yield count(terminal.gap) * (1 + queue * terminal.waits)
