"""How a machine ranks the parts in a store, and which queues keep their order.

The order of arrival matters only among classes that a discipline leaves tied, so each set of those has a lane of its
own. A long lane of several classes has too many orders, and is served in random order instead.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from palette.values.distributions import Duration
from solver.markov.states.counting import card_loops
from solver.markov.states.phase_type import phase_count
from solver.netlist.primitives import Holds, Mover, Netlist, Station, whole
from solver.netlist.tasks import Rule, Task

_MOST_ORDERS, _MOST_IN_ALL = 70_000, 3_000_000  # The orders that one lane may have, and all lanes together.


class Lane(NamedTuple):
    """Classes that wait together in a store. One that is not ``ordered`` is served at random."""

    store: int
    parts: frozenset[int]
    ordered: bool
    exact: bool


def has_setups(mover: Mover) -> bool:
    return isinstance(mover, Station) and bool(mover.changeovers or any(task.setup for task in mover.tasks))


def setup_for(netlist: Netlist, mover: Mover, family: int | None, task: Task) -> Duration | None:
    """Return the set-up that a task needs on a machine whose last part was of this family, or that has had none."""
    wanted = netlist.classes[task.part].family
    rows = mover.changeovers if isinstance(mover, Station) else ()
    usual = None if family in (None, wanted) else task.setup
    time = next((row.time for row in rows if (row.source, row.target) == (family, wanted)), usual)
    return time if time and time.mean else None


def families_on(netlist: Netlist, mover: Mover) -> list[int | None]:
    """List what a mover's machines may last have been set up for, beginning with nothing."""
    return [None, *sorted({netlist.classes[task.part].family for task in mover.tasks if has_setups(mover)})]


def ranks(netlist: Netlist, mover: Mover, link: int, family: int | None) -> dict[int, int]:
    """Rank the classes that a mover takes by one of its inputs, from 0. Equal ranks are left tied."""
    store = netlist.stores[mover.inputs[link].store]
    tasks = {task.part: task for task in mover.tasks if link == mover.lead}

    def score(rule: Rule, part: int) -> float:
        if rule is Rule.PRIORITY:
            return netlist.classes[part].priority
        if rule is Rule.SPT and part in tasks:
            return tasks[part].time.mean
        setup = setup_for(netlist, mover, family, tasks[part]) if rule is Rule.LEAST_SETUP and part in tasks else None
        return setup.mean if setup else 0.0

    keys = {part: tuple(score(rule, part) for rule in store.discipline) for part in mover.accepts[link]}
    order = sorted(set(keys.values()))
    return {part: order.index(key) for part, key in keys.items()}


def lanes(netlist: Netlist, max_phases: int) -> list[Lane]:
    """List the lanes of every queue. The shortest are the first to keep their order."""
    found = []
    for index, store in enumerate(netlist.stores):
        for parts in _tied_classes(netlist, index) if store.holds in (Holds.WAITING, Holds.WIP) else ():
            patience = (patience_of(netlist, index, part) for part in parts)
            kinds = sum(max(1, phase_count(time, max_phases)) if time else 1 for time in patience)
            found.append((math.log(kinds) * (1 + _room(netlist, index)) if kinds > 1 else 0.0, index, parts))
    result, spent = [], 0.0
    for cost, index, parts in sorted(found, key=lambda lane: lane[:2]):
        if Rule.RANDOM in netlist.stores[index].discipline:
            result.append(Lane(index, parts, ordered=False, exact=True))
            continue
        kept = cost <= min(math.log(_MOST_ORDERS), math.log(_MOST_IN_ALL) - spent)
        spent += cost if kept else 0.0
        result.append(Lane(index, parts, kept, kept))
    return result


def patience_of(netlist: Netlist, store: int, part: int) -> Duration | None:
    times = netlist.stores[store].patience
    return times[netlist.classes[part].product] if times else None


def _tied_classes(netlist: Netlist, store: int) -> list[frozenset[int]]:
    groups = [frozenset({part}) for part in netlist.stores[store].parts]
    for tied in _ties(netlist, store):
        joined = frozenset[int]().union(*(group for group in groups if group & tied))
        groups = [*(group for group in groups if not group & tied), joined]
    return sorted(groups, key=min)


def _ties(netlist: Netlist, store: int) -> Iterator[set[int]]:
    for mover in (netlist.movers[index] for index, _ in netlist.takers[store]):
        link = [each.store for each in mover.inputs].index(store)
        families = families_on(netlist, mover)
        if len(families) > 1 and _starts_at_once(netlist, mover):
            families.remove(None)
        for family in families:
            ranked = ranks(netlist, mover, link, family)
            yield from ({part for part in ranked if ranked[part] == rank} for rank in set(ranked.values()))


def _starts_at_once(netlist: Netlist, mover: Mover) -> bool:
    """Say whether a machine takes the very first part that comes, so that it never chooses before it has a family."""
    single = len(mover.inputs) == 1 and mover.inputs[0].amount == 1 and not (mover.needs or mover.starts_when)
    givers = [netlist.movers[giver] for giver, _ in netlist.givers[mover.inputs[0].store]]
    in_bulk = any(getattr(giver, "batch", None) or getattr(giver, "rate", 0) == math.inf for giver in givers)
    return single and isinstance(mover, Station) and not (mover.batch or mover.staffing or in_bulk)


def _room(netlist: Netlist, index: int) -> float:
    """Return the most parts that can wait in a store, as far as its capacity, its cards and the supply show."""
    rooms = [whole(netlist.stores[index].capacity) - netlist.machine_places(index)]
    if all(station.makes == 1 for station in netlist.stations):
        rooms += [cards for stores, _, cards in card_loops(netlist) if index in stores]
        stock = sum(whole(store.initial) for store in netlist.stores if store.holds is not Holds.CARDS)
        rooms.append(stock + sum(math.inf if source.group else source.limit for source in netlist.sources))
    return max(0.0, min(rooms))
