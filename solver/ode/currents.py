"""A shop as several currents: which classes of part queue together, and where each goes at mean rates.

The engine, its notes and the exported equations all read this, so it imports no numba.
"""

from collections import defaultdict
from typing import NamedTuple

from palette.values.signals import peak
from solver.netlist.primitives import Carrier, Holds, Mover, Netlist, Station, Store
from solver.netlist.tasks import Rule, Task, Way
from solver.ode import tolerances

_FEWEST_STAGES, _MOST_STAGES, _ALL_STAGES = 8, 100, 400


class Lane(NamedTuple):
    """Classes that wait in one store for the same movers. ``ranks`` groups them by urgency, the most urgent first."""

    store: int
    takers: tuple[int, ...]
    ranks: tuple[tuple[int, ...], ...]

    @property
    def parts(self) -> tuple[int, ...]:
        return tuple(part for rank in self.ranks for part in rank)


def exits(mover: Mover, task: Task, netlist: Netlist) -> list[Way]:
    """Return where a task's parts go. Each ``share`` is the number that go there for each part worked on."""
    ways = task.ways if len(netlist.classes) > 1 else [Way(store, 0, share) for store, share in mover.outputs]
    reworked = task.rework.share if task.rework else 0.0
    made = task.good * (1 - reworked) * (mover.makes if isinstance(mover, Station) else 1)
    found = [way._replace(share=way.share * made) for way in ways]
    return found + ([task.rework._replace(share=task.good * reworked)] if task.rework else [])


def first_class(store: Store) -> int:
    """Return the class of a store's initial parts."""
    return store.entering[0] if store.entering else 0


def lanes(netlist: Netlist) -> list[list[Lane]]:
    """Return each store's lanes. A store of cards, a level or a ground has one, whatever is in it."""
    return netlist.derived(_find_lanes)


def lanes_for(netlist: Netlist, store: int, taker: int) -> list[Lane]:
    return [lane for lane in lanes(netlist)[store] if taker in lane.takers]


def class_name(netlist: Netlist, part: int) -> str:
    """Return a class as its product and, on a route, its step."""
    product, _, _, step, travelling = netlist.classes[part]
    name = netlist.products[product].name
    return name if step is None else f"{name} {'to ' * travelling}{step + 1}"


def _find_lanes(netlist: Netlist) -> list[list[Lane]]:
    found = []
    for index, store in enumerate(netlist.stores):
        takers = tuple(taker for taker, _ in netlist.takers[index])
        if len(netlist.classes) == 1 or store.holds not in (Holds.WAITING, Holds.WIP) or not store.parts:
            found.append([Lane(index, takers, ((0,),))])
            continue
        together: defaultdict[tuple[tuple[int, ...], int | None], list[int]] = defaultdict(list)
        for part in store.parts:
            own = tuple(taker for taker in takers if part in _accepted(netlist.movers[taker], index))
            mixes = own and all(_shares_by_wip(netlist, taker, index) for taker in own)
            together[own, None if mixes else part].append(part)
        found.append([Lane(index, own, _ranks(netlist, index, own, parts)) for (own, _), parts in together.items()])
    return found


def _accepted(mover: Mover, store: int) -> frozenset[int]:
    return next(parts for link, parts in zip(mover.inputs, mover.accepts, strict=True) if link.store == store)


def _shares_by_wip(netlist: Netlist, taker: int, store: int) -> bool:
    """Only machines that hold single parts for some time have a WIP to go by. Other takers share by their mix."""
    mover = netlist.movers[taker]
    if not isinstance(mover, Station) or mover.inputs[mover.lead] != (store, 1.0):
        return False
    return all(task.work + mover.transfer > shortest_time(netlist) for task in mover.tasks)


def _ranks(netlist: Netlist, store: int, takers: tuple[int, ...], parts: list[int]) -> tuple[tuple[int, ...], ...]:
    keys = {part: urgency(netlist, store, takers[0], part) if takers else () for part in parts}
    return tuple(tuple(part for part in parts if keys[part] == key) for key in sorted(set(keys.values())))


def urgency(netlist: Netlist, store: int, taker: int, part: int) -> tuple[float, ...]:
    """Return a class's place in a queue, the least first, by the leading rules that go by its class alone."""
    mover = netlist.movers[taker]
    key = [netlist.classes[part].priority] if isinstance(mover, Station) and mover.preempt else []
    for rule in netlist.stores[store].discipline:
        if rule is Rule.PRIORITY:
            key.append(netlist.classes[part].priority)
        elif rule is Rule.SPT:
            key.append(next((task.time.mean for task in mover.tasks if task.part == part), 0.0))
        else:
            break
    return tuple(key)


def shortest_time(netlist: Netlist) -> float:
    """Return the time that stands in for one of 0, where a rate must be finite."""
    return netlist.derived(_find_shortest_time)


def _find_shortest_time(netlist: Netlist) -> float:
    until = netlist.settings.until
    longest = max((station.cycle for station in netlist.stations), default=0.0)
    return max(tolerances.STAND_IN * min(longest or 1.0, until), tolerances.NO_TIME * until)


def stages(task: Task, netlist: Netlist) -> int:
    """Return the length of the chain of first-order delays that has a task's mean time, and as nearly its cv."""
    if not task.time.mean:
        return 0
    most = _MOST_STAGES
    if task.time.family != "erlang":
        most = min(max(_ALL_STAGES // sum(len(other.tasks) for other in netlist.carriers), _FEWEST_STAGES), most)
    return max(1, round(min(task.time.cv**-2, most))) if task.time.cv else most


def carrier_room(carrier: Carrier, netlist: Netlist) -> float:
    """Return the most parts that a carrier can hold: a conveyor's capacity, or as many as its operators can attend."""
    attended = [peak(netlist.pools[need.pool].count) / need.quantity for need in carrier.needs if "run" in need.phases]
    return min([carrier.capacity, *attended])
