"""Finds what cannot work in a shop, though each value is good alone: a crew too small, a batch that never gathers."""

import math
from collections.abc import Iterator
from dataclasses import replace

from palette.values.signals import Table, peak
from solver.diagram.problems import Problem
from solver.netlist.primitives import Carrier, Holds, Mover, Netlist, Station, Terminal


def shop_problems(netlist: Netlist) -> Iterator[Problem]:
    for station in netlist.stations:
        yield from _operators(station, netlist)
        yield from _cycle(station, netlist)
    for carrier in netlist.carriers:
        yield from _operators(carrier, netlist)
        if len(_material(carrier, netlist)) > 1:
            yield _warning(carrier, "it joins a part from each wire into one. To merge them, put a buffer before it.")
    for source in netlist.sources:
        if netlist.settings.until_empty and not _ends(source):
            yield source.problem("it never stops, so the line is never empty. Give it a limit or an order list.")
        full = any(netlist.stores[store].capacity < math.inf for store, _ in source.outputs)
        if source.orders and full and not source.waits:
            yield _warning(source, 'an order that finds no room is lost. To keep it, set "When full" to wait.')


def _operators(mover: Station | Carrier, netlist: Netlist) -> Iterator[Problem]:
    for need in mover.needs:
        pool = netlist.pools[need.pool]
        if need.quantity > (most := peak(pool.count)):
            yield mover.problem(f"it needs {need.quantity} from {pool.name}, which never has more than {most:g}.")
        if "repair" in need.phases and isinstance(mover, Station) and len(mover.modes) > 1:
            yield mover.problem(f'{pool.name} can repair "failures", but not modes.')
        elif not need.phases & _phases(mover):
            phases = " or ".join(sorted(need.phases))
            yield _warning(mover, f"it has no {phases}, so it never needs anyone from {pool.name}.")


def _phases(mover: Station | Carrier) -> set[str]:
    phases = {"run"} | {name for task in mover.tasks for name in ("setup", "load", "unload") if getattr(task, name)}
    if isinstance(mover, Station):
        phases |= {name for name, has in (("setup", mover.changeovers), ("repair", mover.failures)) if has}
    return phases


def _cycle(station: Station, netlist: Netlist) -> Iterator[Problem]:
    if not station.batch and not station.preempt:
        return
    material = _material(station, netlist)
    if len(material) > 1 or material[0][1] != 1:
        yield station.problem("an assembly can neither run batches nor pre-empt. Use a second transistor for that.")
    elif station.batch and station.preempt:
        yield station.problem("a batch cannot be pre-empted. Keep one of the two.")
    elif station.batch and station.batch.wait == math.inf:
        for index, amount in station.inputs:
            if (most := _most_at_hand(index, netlist) // amount) < station.batch.least:
                place = "its wire" if netlist.stores[index].hidden else netlist.stores[index].name
                message = (
                    f"a batch of {station.batch.least} can never gather, as {place} has room for only {most:g}. "
                    "Make room, lower the least batch, or give it a longest wait."
                )
                yield Problem(message, station.path, "batch")


def _most_at_hand(index: int, netlist: Netlist) -> float:
    """A machine can reach through a buffer to the parts that are blocked behind it."""
    store = netlist.stores[index]
    if store.holds is not Holds.WAITING:
        return store.initial if store.holds is Holds.CARDS else store.capacity
    return store.capacity + sum(_most_blocked(netlist.movers[giver]) for giver, _ in netlist.givers[index])


def _most_blocked(giver: Mover) -> float:
    if isinstance(giver, Station):
        return giver.k * giver.makes * (giver.batch.most if giver.batch else 1)
    if isinstance(giver, Terminal):
        return math.inf if giver.waits or giver.rate == math.inf or giver.group or giver.orders else 1
    return 1 if isinstance(giver, Carrier) and giver.is_conveyor else math.inf


def _material(mover: Mover, netlist: Netlist) -> list[tuple[int, float]]:
    return [link for link in mover.inputs if netlist.stores[link.store].holds is not Holds.CARDS]


def _ends(source: Terminal) -> bool:
    rate = source.rate
    run_out = isinstance(rate, Table) and rate.repeat == math.inf and not rate.values[-1]
    return source.limit < math.inf or rate == 0 or run_out


def _warning(mover: Mover, message: str) -> Problem:
    return replace(mover.problem(message), warning=True)
