"""Overload and instability: tells a line that cannot keep up from one that merely holds some WIP.

Any faster machine gives a little more output over a finite run, by draining its queue once. So a machine can
only be the limit under overload: work is turned away or put off, a queue grows, or the supply has no end.
"""

import math
from collections.abc import Callable, Iterable

from palette.values.signals import levels_used
from solver.netlist.primitives import Carrier, Holds, Mover, Netlist, Station, Terminal
from solver.netlist.tasks import Routing
from solver.run.engines import is_random, traits_of
from solver.run.result import Result
from solver.study.bottleneck.layout import SeparateLine, always_stocked, signals_of
from solver.study.bottleneck.measured import output
from solver.study.bottleneck.time_averages import has_plain_modes
from solver.study.bottleneck.traffic import Loads

_LOSS = 0.01  # A line that turns away less than this share of its supply keeps up with it.
_BACKLOG = 0.02  # A queue of this share of all that passed is more than the ups and downs of shifts and batches.
_NEVER = 0.01
_SELDOM = 0.1


def turns_work_away(result: Result, line: SeparateLine) -> bool:
    """Say whether a line is offered work that it does not take in, or that gives up waiting."""
    netlist = result.netlist
    sources = [
        mover for index in line.movers if isinstance(mover := netlist.movers[index], Terminal) and not mover.inputs
    ]
    if not sources and not netlist.atomics:  # A stock that runs out is a supply; one that circles is not.
        return not output(result, line)
    for source in sources:
        figures = result.blocks[source.name]
        if source.rate == math.inf or figures["lost"] > _LOSS * (figures["total"] + figures["lost"]):
            return True
        if levels_used(source.rate) or _is_backlog(result, figures.get("backlog", 0.0), figures["total"], _BACKLOG):
            return True
    stores = (netlist.stores[index] for index in line.stores)
    return any(result.blocks[store.name].get("p_gave_up", 0.0) > _LOSS for store in stores if store.patience)


def is_overloaded(netlist: Netlist, line: SeparateLine, loads: Loads) -> bool:
    """Say whether the mean rates offer some station or carrier more than it can pass."""
    return any(loads.overloaded(index) for index in line.movers if isinstance(netlist.movers[index], Station | Carrier))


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


def is_shop(netlist: Netlist, line: SeparateLine) -> bool:
    """Say whether a line has more to it than the shares of its machines can show."""
    return bool(line.pools or netlist.settings.until_empty) or any(
        isinstance(mover := netlist.movers[index], Carrier)
        or len(mover.tasks) > 1
        or mover.routing is not Routing.SHARE
        or (isinstance(mover, Station) and mover.batch is not None)
        for index in line.movers
    )


def flows_freely(netlist: Netlist, line: SeparateLine) -> bool:
    """Say whether mean rates tell the whole story: steady rates into an empty line where no machine can be blocked."""
    movers, stores = [netlist.movers[index] for index in line.movers], netlist.stores
    if netlist.atomics or is_shop(netlist, line) or all(mover.inputs for mover in movers):
        return False
    return all(map(_is_steady, movers)) and all(
        stores[index].holds is not Holds.CARDS
        and not stores[index].patience
        and (always_stocked(netlist, index) or (stores[index].capacity == math.inf and not stores[index].initial))
        for index in line.stores
    )


def _is_steady(mover: Mover) -> bool:
    if not all(isinstance(signal, float) and signal > 0 for signal in signals_of(mover)):
        return False
    if isinstance(mover, Station):
        return mover.cycle > 0 and has_plain_modes(mover.modes) and not mover.staffing
    return isinstance(mover, Terminal) and not mover.inputs and mover.limit == math.inf
