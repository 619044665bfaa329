"""Overload and instability: tells a line that cannot keep up from one that merely holds some WIP.

Any faster machine gives a little more output over a finite run, by draining its queue once. So a machine can
only be the limit under overload: work is turned away or put off, a queue grows, or the supply has no end.
"""

import math
from collections.abc import Callable, Iterable

from palette.values.signals import levels_used
from solver.netlist.primitives import Holds, Netlist
from solver.run.engines import traits_of
from solver.run.result import Result
from solver.study.bottleneck.layout import always_stocked
from solver.study.bottleneck.time_averages import has_plain_modes
from solver.study.bottleneck.traffic import Loads
from solver.study.statistics.replications import is_random

_LOSS = 0.01  # A line that turns away less than this share of its supply keeps up with it.
_BACKLOG = 0.02  # A queue of this share of all that passed is more than the ups and downs of shifts and batches.
_NEVER = 0.01
_SELDOM = 0.1


def is_overloaded(result: Result, loads: Loads) -> bool:
    """Say whether more is offered to the line than it takes."""
    netlist = result.netlist
    if not netlist.sources and not netlist.atomics:  # A stock that runs out is a supply; one that circles is not.
        return not result.system.get("throughput")
    for source in netlist.sources:
        figures = result.blocks[source.name]
        if source.rate == math.inf or figures["lost"] > _LOSS * (figures["total"] + figures["lost"]):
            return True
        if levels_used(source.rate) or _is_backlog(result, figures.get("backlog", 0.0), figures["total"], _BACKLOG):
            return True
    return any(map(loads.overloaded, range(len(netlist.stations))))


def growing_queues(result: Result, loads: Loads) -> set[int]:
    """Find the stores that never fill, and whose queues grow by more than random variation."""
    netlist = result.netlist
    capped = _capped_by_cards(netlist)
    roomy = (
        index
        for name, index in netlist.store_index.items()
        if result.blocks[name].get("p_full", 1.0) <= _NEVER and netlist.takers[index] and index not in capped
    )
    return {index for index in roomy if _grows(result, loads, index)}


def _grows(result: Result, loads: Loads, index: int) -> bool:
    netlist, store = result.netlist, result.netlist.stores[index]
    takers = [(netlist.movers[taker], quantity) for taker, quantity in netlist.takers[index]]
    starved = max(result.blocks[taker.name].get("starved", 1.0) for taker, _ in takers)
    taken = sum(result.blocks[taker.name]["total"] * quantity for taker, quantity in takers)
    waiting = result.blocks[store.name]["level"] - netlist.machine_places(index)
    if _is_backlog(result, waiting, taken, _BACKLOG if starved > _NEVER else 0.0):
        return True
    # Mean rates overstate what a blocked machine passes on, so unless sources feed the store the run must agree.
    from_sources = not any(netlist.movers[giver].inputs for giver, _ in netlist.givers[index])
    inflow = sum(
        result.blocks[netlist.movers[giver].name]["throughput"] * share for giver, share in netlist.givers[index]
    )
    agrees = starved < _SELDOM and inflow >= loads.inflow[index] * (1 - _NEVER)
    if not (agrees or (from_sources and store.capacity == math.inf)):
        return False
    can_block = _ahead(netlist, index, lambda _, ahead: store.capacity == math.inf > netlist.stores[ahead].capacity)
    machines = [taker for each in (index, *can_block) for taker, _ in netlist.takers[each]]
    return any(loads.overloaded(taker) and len(netlist.movers[taker].inputs) == 1 for taker in machines)


def _is_backlog(result: Result, waiting: float, passed: float, share: float) -> bool:
    settings = result.netlist.settings
    if settings.steady or waiting <= max(share * passed, 1.0):
        return False
    return waiting > 2 * math.sqrt(passed) or not (traits_of(result.netlist).probabilities or is_random(result.netlist))


def _capped_by_cards(netlist: Netlist) -> set[int]:
    """Find the stores between a machine that takes cards and one that returns them: their queues cannot grow."""
    capped: set[int] = set()
    for cards, store in enumerate(netlist.stores):
        if store.holds is Holds.CARDS:
            capped |= _until_returned(netlist, cards, [giver for giver, _ in netlist.givers[cards]])
    return capped


def _until_returned(netlist: Netlist, cards: int, returners: Iterable[int]) -> set[int]:
    return _ahead(netlist, cards, lambda mover, _: mover not in returners)


def _ahead(netlist: Netlist, start: int, passable: Callable[[int, int], bool]) -> set[int]:
    """Find the stores downstream of one, over the (mover, store) steps that are ``passable``."""
    found: set[int] = set()
    front = [start]
    while front:
        for mover, _ in netlist.takers[front.pop()]:
            new = {store for store, _ in netlist.movers[mover].outputs if passable(mover, store)} - found
            found |= new
            front += new
    return found


def flows_freely(netlist: Netlist) -> bool:
    """Say whether mean rates tell the whole story: steady rates into an empty line where no machine can be blocked."""
    if netlist.atomics or netlist.demands or not netlist.sources:
        return False
    signals = [*(source.rate for source in netlist.sources), *(station.control for station in netlist.stations)]
    if not all(isinstance(signal, float) and signal > 0 for signal in signals):
        return False
    return all(
        store.holds is not Holds.CARDS
        and (always_stocked(netlist, index) or (store.capacity == math.inf and not store.initial))
        for index, store in enumerate(netlist.stores)
    ) and all(station.cycle > 0 and has_plain_modes(station.modes) for station in netlist.stations)
