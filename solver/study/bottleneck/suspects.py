"""The few blocks that could be a line's bottleneck, and the netlist with each of them relieved."""

import math
from dataclasses import replace
from enum import Enum
from typing import NamedTuple, TypeVar

from palette.values.distributions import Duration, scaled
from palette.values.signals import Table
from solver.netlist.primitives import Carrier, Holds, Netlist, Station
from solver.run.result import Result
from solver.study.bottleneck.layout import SeparateLine
from solver.study.bottleneck.measured import utilisation
from solver.study.bottleneck.traffic import Loads

FASTER = 1.1
MOST_STATIONS = 5
SATURATED = 0.9  # Cards are not the limit of a line that keeps one of its machines as busy as this.
_SENSITIVE = 0.1  # A suspect has at least this part of the greatest sensitivity.
_BUSY = 0.8  # Or this part of its utilisation.
_LOADED = 0.3  # A pool or a conveyor with a lower load is no suspect.
_MOST_OTHERS = 3
_Item = TypeVar("_Item")


class Limit(Enum):
    """What can hold a line back."""

    MACHINE = "machine"
    CONVEYOR = "conveyor"
    OPERATORS = "operators"
    CARDS = "cards"
    SUPPLY = "supply"
    DEMAND = "demand"
    UNKNOWN = "unknown"


class Suspect(NamedTuple):
    """``at`` is an index into the movers, the pools or the stores. A trial adds ``extra`` operators or cards."""

    limit: Limit
    at: int
    name: str
    extra: int = 0


def by_sensitivity(netlist: Netlist, sensitivity: dict[int, float]) -> list[int]:
    """List a line's stations, the most sensitive first, and of equals the one furthest upstream."""
    stations = [index for index in sensitivity if index < len(netlist.stations)]
    most = max((sensitivity[index] for index in stations), default=0.0) or 1.0
    return sorted(stations, key=lambda index: -round(sensitivity[index] / most, 4))


def suspect_stations(result: Result, sensitivity: dict[int, float], is_shop: bool) -> list[Suspect]:
    """List the stations of high sensitivity, and those nearly as busy. In a plain line these must have some too."""
    stations, ranked = result.netlist.stations, by_sensitivity(result.netlist, sensitivity)
    sensitive = [index for index in ranked if sensitivity[index] >= _SENSITIVE * sensitivity[ranked[0]]]
    used = {index: utilisation(result.blocks[stations[index].name]) for index in ranked}
    busy = [
        index for index in used if used[index] >= _BUSY * used[ranked[0]] and (is_shop or sensitivity[index] > 1e-13)
    ]
    busy.sort(key=lambda index: -used[index])
    chosen = list(dict.fromkeys([*sensitive[:3], *busy[:2], *sensitive, *busy]))[:MOST_STATIONS]
    return [Suspect(Limit.MACHINE, index, stations[index].name) for index in chosen]


def other_suspects(result: Result, line: SeparateLine, loads: Loads) -> list[Suspect]:
    """List the busiest conveyors and pools, and the cards that are seldom free while every machine has time."""
    netlist, blocks = result.netlist, result.blocks
    conveyors = {
        Suspect(Limit.CONVEYOR, index, mover.name): blocks[mover.name]["throughput"] / loads.capacity[index]
        for index in line.movers
        if isinstance(mover := netlist.movers[index], Carrier) and mover.is_conveyor and loads.capacity[index]
    }
    pools = {}
    for index in line.pools:
        needs = (need for mover in line.movers for need in netlist.movers[mover].needs if need.pool == index)
        extra = max([_a_tenth(loads.pools[index].on_duty), *(need.quantity for need in needs)])
        name = netlist.pools[index].name
        pools[Suspect(Limit.OPERATORS, index, name, extra)] = blocks[name].get("busy", 0.0)
    stations = (netlist.stations[index] for index in line.movers if index < len(netlist.stations))
    saturated = any(utilisation(blocks[station.name]) >= SATURATED for station in stations)
    cards = {
        Suspect(Limit.CARDS, index, store.name, _a_tenth(store.initial)): 1
        - blocks[store.name]["mean_level"] / store.initial
        for index in line.stores
        if (store := netlist.stores[index]).holds is Holds.CARDS and store.initial and not saturated
    }
    return [
        suspect
        for used in (conveyors, pools, cards)
        for suspect in sorted(used, key=used.__getitem__, reverse=True)[:_MOST_OTHERS]
        if used[suspect] >= _LOADED
    ]


def relieved(netlist: Netlist, suspect: Suspect) -> Netlist:
    """Give a suspect more speed, operators or cards, in a way that leaves the random numbers as they were."""
    if suspect.limit is Limit.OPERATORS:
        pool = netlist.pools[suspect.at]
        count: float | Table
        if isinstance(pool.count, Table):
            count = replace(pool.count, values=tuple(heads and heads + suspect.extra for heads in pool.count.values))
        else:
            count = pool.count + suspect.extra
        return replace(netlist, pools=_with(netlist.pools, suspect.at, replace(pool, count=count)))
    if suspect.limit is Limit.CARDS:
        cards = netlist.stores[suspect.at]
        cards = replace(cards, initial=cards.initial + suspect.extra)
        return replace(netlist, stores=_with(netlist.stores, suspect.at, cards))
    mover = netlist.movers[suspect.at]
    if isinstance(mover, Station):
        return replace(netlist, stations=_with(netlist.stations, suspect.at, _faster(mover)))
    at = suspect.at - len(netlist.movers) + len(netlist.carriers)
    tasks = tuple(replace(task, time=scaled(task.time, 1 / FASTER)) for task in mover.tasks)
    return replace(netlist, carriers=_with(netlist.carriers, at, replace(netlist.carriers[at], tasks=tasks)))


def _faster(station: Station) -> Station:
    """Speed up the whole cycle, set-ups too."""
    if len(station.modes) > 1 or not (station.failures or station.needs or len(station.tasks) > 1):
        return replace(station, modes=tuple(replace(mode, speed=mode.speed * FASTER) for mode in station.modes))

    def shorter(time: Duration | None) -> Duration | None:
        return time and scaled(time, 1 / FASTER)

    tasks = tuple(
        replace(
            task,
            time=scaled(task.time, 1 / FASTER),
            setup=shorter(task.setup),
            load=shorter(task.load),
            unload=shorter(task.unload),
        )
        for task in station.tasks
    )
    changeovers = tuple(row._replace(time=scaled(row.time, 1 / FASTER)) for row in station.changeovers)
    return replace(station, tasks=tasks, changeovers=changeovers, transfer=station.transfer / FASTER)


def _a_tenth(count: float) -> int:
    return max(1, math.ceil(count * (FASTER - 1) - 1e-6))


def _with(items: tuple[_Item, ...], at: int, item: _Item) -> tuple[_Item, ...]:
    return (*items[:at], item, *items[at + 1 :])
