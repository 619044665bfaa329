"""Finds where material would move without end at one instant, whatever the engine."""

import math

from solver.diagram.problems import Problem
from solver.netlist.primitives import Carrier, Holds, Mover, Netlist, Station, Terminal


def endless_flows(netlist: Netlist) -> list[Problem]:
    """Name each way from an unlimited source to endless room along which nothing takes any time."""
    movers = netlist.movers
    instant = {index for index, mover in enumerate(movers) if _takes_no_time(mover)}

    def unchecked(index: int) -> bool:
        fed = all(any(giver in instant for giver, _ in netlist.givers[store]) for store, _ in movers[index].inputs)
        return fed and (
            _is_delay(movers[index])
            or all(
                netlist.stores[store].capacity == math.inf
                or any(taker in instant for taker, _ in netlist.takers[store])
                for store, _ in movers[index].outputs
            )
        )

    while held_back := {index for index in instant if not unchecked(index)}:
        instant -= held_back
    if not any(not movers[index].inputs for index in instant):
        return []  # A closed loop may hold no parts; the engine finds out.
    runaway = [movers[index] for index in sorted(instant)]
    names = ", ".join(mover.name for mover in runaway)
    rooms = [netlist.stores[store] for mover in runaway for store, _ in mover.outputs]
    room = next((store for store in rooms if store.capacity == math.inf and store.holds is not Holds.EXITS), None)
    if delay := next(filter(_is_delay, runaway), None):
        return [delay.problem("it holds any number, so an unlimited supply would put endless parts in it at once.")]
    cure = f"Give {room.name} a capacity" if room else "Give a machine a processing time"
    message = (
        f"endless parts would pass {names} at one instant, as nothing takes any time. {cure}, or limit the supply."
    )
    return [runaway[0].problem(message)]


def _takes_no_time(mover: Mover) -> bool:
    """Say whether a mover can take parts in without limit at one instant."""
    if isinstance(mover, Terminal):
        return mover.rate == math.inf and mover.limit == math.inf
    if isinstance(mover, Station):
        return bool(mover.tasks) and mover.cycle == 0
    return _is_delay(mover) and not mover.needs and not mover.starts_when


def _is_delay(mover: Mover) -> bool:
    return isinstance(mover, Carrier) and not mover.is_conveyor
