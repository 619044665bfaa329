"""A store's equations: the balance of each class, its patience and its bounds."""

import math
from collections import defaultdict
from collections.abc import Iterator

from solver.export.equations.notation import (
    Statement,
    bracketed,
    class_wip,
    is_mixed,
    of,
    of_class,
    of_task,
    rate_of,
    summed,
    times,
    wip_of,
    words,
)
from solver.netlist.primitives import Carrier, Holds, Link, Netlist, Station, Terminal
from solver.netlist.typeset import number, text
from solver.ode.arrivals import product_shares
from solver.ode.currents import exits, first_class, lanes, shortest_time
from solver.ode.cycles import waits_in_store


def store_equations(netlist: Netlist, index: int) -> Iterator[Statement]:
    store, gains = netlist.stores[index], netlist.derived(_gains)
    parts = store.parts if is_mixed(netlist, index) else (min(store.parts, default=0),)
    if not netlist.takers[index] and not any(gains[index, part] for part in parts):
        return
    if store.hidden and not _can_wait(netlist, index):
        for part in parts:
            yield from _wire(netlist, index, part, gains[index, part])
        if not store.capacity:
            yield words("Nothing can wait on this wire, so its inflow is cut to what is taken.")
        return
    for part in parts:
        own, start = class_wip(netlist, index, part), store.initial * (len(parts) == 1 or part == first_class(store))
        losses = [times(each, _taking(netlist, taker, index, part)) for taker, each in _takers(netlist, index, part)]
        losses += [_gave_up(netlist, index, part)] * bool(_patience(netlist, index, part))
        tail = rf", \quad {own}(0) = {number(start)}" if start or len(parts) == 1 else ""
        yield from summed(f"{rate_of(own)} =", gains[index, part], losses, tail)
    wip, name = wip_of(netlist, index), text(store.name)
    if len(parts) > 1:
        yield from summed(f"{wip} =", [class_wip(netlist, index, part) for part in parts])
    if wip != name and not store.hidden:
        machines = [(taker, each) for taker, each in netlist.takers[index] if taker < len(netlist.stations)]
        yield from summed(f"{name} =", [wip], [times(each, _on_machines(netlist, at)) for at, each in machines])
    yield from (_leak(netlist, index, part, mean) for part in parts if (mean := _patience(netlist, index, part)))
    if store.capacity < math.inf:
        yield Statement(rf"{name} \le {number(store.capacity)}")
        yield words("While it is full, its inflow is cut to its outflow.")
    if any(len(lane.takers) > 1 for lane in lanes(netlist)[index]) and store.holds is not Holds.LEVEL:
        yield words("While nothing waits, its inflow is shared out in proportion to capacity.")


def _on_machines(netlist: Netlist, index: int) -> str:
    station = netlist.stations[index]
    return rf"{of('u', station)}\," * waits_in_store(netlist, index) + of("n", station)


def _can_wait(netlist: Netlist, index: int) -> bool:
    """Say whether parts can gather in a hidden store. A delay that needs no operators takes them all at once."""
    takers = (netlist.movers[taker] for taker, _ in netlist.takers[index])
    free = any(isinstance(each, Carrier) and not (each.needs or each.is_conveyor or each.inputs[1:]) for each in takers)
    return netlist.stores[index].capacity > 0 and not free


def _gains(netlist: Netlist) -> defaultdict[tuple[int, int], list[str]]:
    """Return the terms of each inflow by (store, class). A store with one equation has all under its first class."""
    gains: defaultdict[tuple[int, int], defaultdict[str, float]] = defaultdict(lambda: defaultdict(float))

    def add(store: int, part: int, amount: float, flow: str) -> None:
        if amount:
            gains[store, part if is_mixed(netlist, store) else min(netlist.stores[store].parts, default=0)][flow] += (
                amount
            )

    def add_cards(links: tuple[Link, ...], flow: str, factor: float = 1.0) -> None:
        for store, count in links:
            add(store, 0, count * factor, flow)

    for index, mover in enumerate(netlist.movers):
        flow = of("i", mover)
        for task in mover.tasks:
            own, factor = of_task("i", netlist, index, task.part), 1.0
            if isinstance(mover, Terminal) and not mover.orders:
                own, factor = flow, product_shares(mover).get(task.part, 0.0)
            for way in exits(mover, task, netlist):
                add(way.store, way.part, way.share * factor, own)
            add_cards(mover.cards_on_loss if isinstance(mover, Station) else (), own, 1 - task.good)
        add_cards(() if mover.tasks else mover.outputs, flow)
        add_cards(mover.cards_on_finish, flow)
        taken = bracketed([flow, rate_of(of("n", mover))]) if isinstance(mover, Station | Carrier) else flow
        add_cards(mover.cards_on_start, taken)
    for index, store in enumerate(netlist.stores):
        for part in (part for part in store.parts if _patience(netlist, index, part)):
            add_cards(store.cards_on_loss, _gave_up(netlist, index, part))
            if onward := store.gave_up and store.gave_up[netlist.classes[part].product]:
                add(onward.store, onward.part, 1.0, _gave_up(netlist, index, part))
    return defaultdict(list, {at: [times(each, flow) for flow, each in terms.items()] for at, terms in gains.items()})


def _takers(netlist: Netlist, index: int, part: int) -> list[tuple[int, float]]:
    own = [lane.takers for lane in lanes(netlist)[index] if part in lane.parts or not is_mixed(netlist, index)]
    return [(taker, each) for taker, each in netlist.takers[index] if taker in own[0]]


def _is_task_of(netlist: Netlist, taker: int, index: int) -> bool:
    mover = netlist.movers[taker]
    return mover.inputs[mover.lead].store == index


def _term(symbol: str, netlist: Netlist, taker: int, index: int, part: int) -> str:
    """Return a taker's symbol for one class of a store."""
    mover = netlist.movers[taker]
    if _is_task_of(netlist, taker, index):
        return of_task(symbol, netlist, taker, part)
    return of_class(symbol, mover, netlist, part) if is_mixed(netlist, index) else of(symbol, mover)


def _taking(netlist: Netlist, taker: int, index: int, part: int) -> str:
    return _term("a" if isinstance(netlist.movers[taker], Carrier) else "i", netlist, taker, index, part)


def _held(netlist: Netlist, index: int, part: int) -> list[tuple[float, str]]:
    machines = [(taker, each) for taker, each in _takers(netlist, index, part) if taker < len(netlist.stations)]
    return [(each, _term("n", netlist, taker, index, part)) for taker, each in machines]


def _wire(netlist: Netlist, index: int, part: int, gains: list[str]) -> Iterator[Statement]:
    """A wire between two movers holds nothing, so what comes along it is passed on or put on a machine."""
    losses = [times(each, _taking(netlist, taker, index, part)) for taker, each in _takers(netlist, index, part)]
    if held := [times(each, rate_of(term)) for each, term in _held(netlist, index, part)]:
        yield from summed(f"{held[0]} =", gains, losses)
    else:
        yield from summed(f"{losses[0] if losses else 0} =", gains)


def _patience(netlist: Netlist, index: int, part: int) -> float:
    """Return a class's mean patience, or 0 if it never gives up."""
    patience = netlist.stores[index].patience
    own = patience[netlist.classes[part].product] if patience else None
    return max(own.mean, shortest_time(netlist)) if own else 0.0


def _gave_up(netlist: Netlist, index: int, part: int) -> str:
    store = netlist.stores[index]
    return of_class("g", store, netlist, part) if is_mixed(netlist, index) else of("g", store)


def _leak(netlist: Netlist, index: int, part: int, patience: float) -> Statement:
    waiting = " - ".join([class_wip(netlist, index, part), *(times(*held) for held in _held(netlist, index, part))])
    return Statement(rf"{_gave_up(netlist, index, part)} = \frac{{{waiting}}}{{{number(patience)}}}")
